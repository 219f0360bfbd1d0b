"""An HTK dictionary as a lexicon in the phones of the imported models."""

import re
from collections.abc import Collection, Mapping
from functools import cache
from pathlib import Path

from htkseg.core.annotation import SILENCE, SILENCE_SYMBOLS
from htkseg.core.errors import InputError
from htkseg.core.hmm import SHORT_PAUSE
from htkseg.core.progress import some_of
from htkseg.core.transcript import SPOKEN_NOISE, Pronunciation
from htkseg.fileio.limits import LEXICON_BYTES
from htkseg.fileio.text import read_text
from htkseg.formats.lexicon import Entry, parse_lexicon
from htkseg.formats.mmf_names import NAME, unescape_name
from htkseg.text.lexicon import CMUDICT, PURE_SILENCE, Lexicon, load_lexicon
from htkseg.text.tokens import caseless_spelling

_NULL_WORD = re.compile(r"^[ \t]*\S+[ \t]+\[\][ \t]*$", re.MULTILINE)
_FINAL_PAUSE = re.compile(r"(?<=\S) (sp|sil)$")
_CONTEXTS = re.compile(r"^[^-+]+-|\+[^-+]+$")
_PAUSES = SILENCE_SYMBOLS | {SILENCE, SHORT_PAUSE}


def read_dictionary(path: Path, phones: Mapping[str, str]) -> tuple[Lexicon, list[str]]:
    """The lexicon, and notes on it. `phones` gives our phone for each of HTK's."""
    decoded = read_text(path, max_bytes=LEXICON_BYTES)
    notes = [f"{path.name} was read as {decoded.guessed}"] if decoded.guessed else []
    entries = parse_lexicon(_without_repeats(_NULL_WORD.sub("", decoded.text)), path)
    kept, lacking = _in_phones(entries, phones)
    if 2 * len(kept) < len(entries):
        raise InputError(path, f"does not fit the models, which lack {some_of(lacking)}")
    if lacking:
        count = len(entries) - len(kept)
        notes.append(f"Entries left out, as the models lack {some_of(lacking)}: {count}")
    # The HTK Book's `silence sil` must not hide the English word.
    spoken = {caseless_spelling(word) for word, variant in kept if variant.phones != PURE_SILENCE}
    return Lexicon(
        entry
        for entry in dict.fromkeys(kept)
        if entry.pronunciation.phones != PURE_SILENCE or caseless_spelling(entry.word) not in spoken
    ), notes


def cmudict_for(phones: Mapping[str, str]) -> Lexicon | None:
    """CMUdict respelled, if the models have its phones only with stress or in lower case."""
    plain = load_lexicon(CMUDICT).phones
    if plain <= set(phones.values()):
        return None
    if not plain <= {name.upper().rstrip("012") for name in phones}:
        return None
    entries = list(load_lexicon(CMUDICT, strip_stress=False)._entries())
    return Lexicon(dict.fromkeys(_in_phones(entries, phones)[0]))


def _without_repeats(text: str) -> str:
    """Blank each line that only adds a pause to the one before; most of a dictionary may."""
    lines, previous = text.split("\n"), None
    for number, line in enumerate(lines):
        bare = _FINAL_PAUSE.sub("", line)
        if bare == previous:
            lines[number] = ""
        previous = bare
    return "\n".join(lines)


def _in_phones(
    entries: Collection[Entry], phones: Mapping[str, str]
) -> tuple[list[Entry], list[str]]:
    """The entries that the models can say, without their pauses, and the phones they lack."""
    known = {name.swapcase(): phone for name, phone in phones.items()} if _caseless(phones) else {}
    known |= {SPOKEN_NOISE: SPOKEN_NOISE, "sp": SILENCE, "sil": SILENCE, **phones}
    lacking = set()

    @cache
    def ours(written: str) -> str | None:
        match = NAME.fullmatch(written.encode())
        name = unescape_name(match) if match else written
        # HDMan may have added contexts, and the models may not tell stresses apart.
        for spelling in name, written, _CONTEXTS.sub("", name), re.sub("[012]$", "", name):
            if spelling in known:
                return known[spelling]
        lacking.add(name)
        return None

    kept = []
    for word, variant in entries:
        said = [ours(phone) for phone in variant.phones]
        if None not in said:
            spoken = tuple(phone for phone in said if phone and phone not in _PAUSES)
            kept.append(Entry(word, Pronunciation(spoken or PURE_SILENCE, variant.probability)))
    return kept, sorted(lacking)


def _caseless(names: Collection[str]) -> bool:
    """Whether these are ARPAbet, in which case means nothing. In X-SAMPA it does."""
    return {"AA", "HH", "IY"} <= {name.upper().rstrip("012") for name in names}
