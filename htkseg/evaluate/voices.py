"""The units of one recording, speaker by speaker, and which of a system's answer to which."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from htkseg.core.annotation import Segment
from htkseg.core.hmm import GARBAGE
from htkseg.core.pairing import pair_labels
from htkseg.evaluate.points import spoken_units
from htkseg.formats.label_matching import folded
from htkseg.formats.labels import LabelSource, TierKind, candidate_tiers, read_labels

Voices = Mapping[str, list[Segment]]  # by speaker, who is "" where the tier names none
Place = tuple[str, int]  # a speaker, and the index of one of their units

_SPEAKER_TIER = re.compile(r"(.+) - (?:phone|word)s?", re.IGNORECASE)


def read_voices(source: LabelSource, tier: TierKind) -> Voices:
    """Read a recording's units, speaker by speaker.

    Several tiers are speakers only if named like `A - phones`: others may be rival versions.
    """
    annotation = source.read()
    tiers = candidate_tiers(annotation, tier)
    named = {m[1]: each for each in tiers if (m := _SPEAKER_TIER.fullmatch(each.name.strip()))}
    if tiers and len(named) == len(tiers):
        return {speaker: spoken_units(each.segments, tier) for speaker, each in named.items()}
    return {"": spoken_units(read_labels(replace(source, read=lambda: annotation), tier), tier)}


def without_garbage(voices: Voices) -> Voices:
    """Return each speaker's units, less those that mark untranscribed speech."""
    return {name: [u for u in units if u.label != GARBAGE] for name, units in voices.items()}


def pair_voices(reference: Voices, system: Voices) -> tuple[dict[Place, Segment], list[Segment]]:
    """Return the partner of each reference unit that has one, and the system's units left over.

    Speakers pair by name, and the rest are pooled in order of time. Garbage is no unit, and
    takes no place. Where the reference has it, what the system says cannot be judged.
    """
    spoken, unclaimed = without_garbage(reference), dict(without_garbage(system))
    groups: list[tuple[list[str], list[Segment]]] = []
    pooled = []
    for speaker in reference:
        twin = next((name for name in unclaimed if folded(name) == folded(speaker)), None)
        if twin is None:
            pooled.append(speaker)
        else:
            groups.append(([speaker], unclaimed.pop(twin)))
    groups.append((pooled, _in_order(unclaimed.values())))

    partners: dict[Place, Segment] = {}
    extra: list[Segment] = []
    for speakers, offered in groups:
        places = [(speaker, index) for speaker in speakers for index in range(len(spoken[speaker]))]
        if len(speakers) > 1:
            places.sort(key=lambda place: spoken[place[0]][place[1]].start)
        unknown = [u for speaker in speakers for u in reference[speaker] if u.label == GARBAGE]
        found = [unit for unit in offered if not _lies_in(unit, unknown)]
        pairs = pair_labels([spoken[s][i].label for s, i in places], [u.label for u in found])
        partners |= {places[ours]: found[theirs] for ours, theirs in pairs.items()}
        taken = set(pairs.values())
        extra += [unit for index, unit in enumerate(found) if index not in taken]
    return partners, extra


def _in_order(voices: Iterable[list[Segment]]) -> list[Segment]:
    first, *others = [*voices] or [[]]
    if not others:
        return first
    return sorted((unit for each in (first, *others) for unit in each), key=lambda u: u.start)


def _lies_in(unit: Segment, stretches: Iterable[Segment]) -> bool:
    return any(each.start < (unit.start + unit.end) / 2 < each.end for each in stretches)
