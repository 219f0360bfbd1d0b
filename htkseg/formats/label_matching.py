"""Which labels belong to which recording, by their names."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping

from htkseg.formats.ctm import nist_name
from htkseg.formats.labels import LabelSource
from htkseg.formats.registry import CTM


def match_labels(
    wanted: Collection[str], sources: Mapping[str, LabelSource], inexact: Collection[str] = ()
) -> dict[str, LabelSource]:
    """The source for each of the `wanted` keys that has one.

    Names inside an MLF or CTM, and the wanted keys that are `inexact`, may have more or fewer
    folders than their partners. Where that leaves a doubt, reading the source raises.
    """
    found = {key: sources[key] for key in wanted if key in sources}
    spare = {key: source for key, source in sources.items() if key not in found}
    # Copying between file systems changes the case of names and the form of their accents,
    # and a CTM has a spelling of its own.
    for spell in folded, nist_name:
        spellings = Counter(map(spell, wanted) if spare else ())
        respelt = {
            spell(key): key
            for key, source in spare.items()
            if spellings[spell(key)] == 1 and (spell is folded or source.format is CTM)
        }
        for key in wanted if respelt else ():
            if key not in found and spell(key) in respelt:
                found[key] = spare.pop(respelt[spell(key)])

    whole, endings = defaultdict(list), defaultdict(list)
    for name in spare:
        whole[folded(name)].append(name)
        for ending in _endings(name):
            endings[ending].append(name)
    fitting: dict[str, list[str]] = {}
    for key in wanted:
        if key not in found:
            shorter = next((whole[end] for end in _endings(key) if end in whole), [])
            names = endings.get(folded(key)) or shorter
            fitting[key] = [name for name in names if spare[name].is_entry or key in inexact]
    claims = defaultdict(list)
    for key, names in fitting.items():
        for name in names:
            claims[name].append(key)
    for key, names in fitting.items():
        if not names:
            continue
        source, rivals = spare[names[0]], claims[names[0]]
        if len(names) > 1:
            source = source.refused(f"both {names[0]} and {names[1]} could be the labels for {key}")
        elif len(rivals) > 1:
            cause = f"its labels for {names[0]} could be those of {rivals[0]} or of {rivals[1]}"
            source = source.refused(f"{cause}; name the folder too")
        found[key] = source
    return found


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).lower()


def _endings(key: str) -> list[str]:
    """`a/b/c` and then `b/c` and `c`."""
    parts = folded(key).split("/")
    return ["/".join(parts[first:]) for first in range(len(parts))]
