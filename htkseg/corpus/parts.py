"""From a recording's timed turns to the parts of it that are aligned."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from htkseg.core.errors import InputError
from htkseg.core.utterance import Part, Turn, Utterance
from htkseg.corpus.channels import Channels
from htkseg.corpus.passages import CuesBySpeaker
from htkseg.formats.transcripts.cues import Cue
from htkseg.formats.utterance_audio import utterance_duration

_PADDING = 0.15  # seconds; utterances are often marked so tightly that they clip a sound
_SLACK = 0.5  # seconds by which an utterance may overlap its speaker's next


def parts_of(
    whole: Utterance, turns: CuesBySpeaker, channels: Channels
) -> tuple[list[Utterance], dict[str, str]]:
    """An utterance for each turn and, by name, why any of them cannot be aligned."""
    try:
        duration = utterance_duration(whole)
    except InputError:
        duration = math.inf  # reading the audio will say what is wrong with it
    parts: list[Utterance] = []
    faults: dict[str, str] = {}
    for position, (tier, cues) in enumerate(turns.items(), 1):
        usable = _in_turn([cue for cue in cues if not _fault(cue, duration)])
        placed = [(cue, "") for cue in _padded(usable, duration)]
        placed += [(cue, fault) for cue in cues if (fault := _fault(cue, duration))]
        for cue, fault in sorted(placed, key=lambda pair: pair[0].start):
            utterance = replace(
                whole,
                name=f"{whole.name}#{len(parts) + 1}",
                speaker=f"{whole.speaker}/{tier}" if tier and not cue.turns else whole.speaker,
                text=cue.text,
                channel=channels.of(tier, position),
                part=Part(whole.name, cue.start, cue.end, tier),
                turns=cue.turns,
            )
            parts.append(utterance)
            if fault:
                faults[utterance.name] = fault
    return parts, faults


def _fault(cue: Cue, duration: float) -> str:
    if cue.end < cue.start:
        return "the utterance ends before it starts"
    if cue.end == cue.start:
        return "the utterance has no length"
    if cue.start >= duration or cue.end <= 0:
        return f"the utterance lies outside the audio, which lasts {duration:.2f} s"
    return ""


def _in_turn(cues: Sequence[Cue]) -> list[Cue]:
    """In order, and joined where one speaker's overlap too far to tell where each begins."""
    kept: list[Cue] = []
    for cue in sorted(cues, key=lambda cue: cue.start):
        if kept and kept[-1].end - cue.start > min(_SLACK, _length(cue), _length(kept[-1])) / 2:
            last = kept.pop()
            own = [each.turns or (Turn(each.text, each.speaker),) for each in (last, cue)]
            turns = own[0] + own[1] if last.turns or cue.turns else ()
            text = f"{last.text}\n{cue.text}"
            cue = Cue(last.start, max(last.end, cue.end), text, cue.speaker, turns)
        kept.append(cue)
    return kept


def _padded(cues: Sequence[Cue], duration: float) -> Iterator[Cue]:
    """Neighbours share the room between them."""
    for i, cue in enumerate(cues):
        earliest = (cues[i - 1].end + cue.start) / 2 if i else 0.0
        latest = (cue.end + cues[i + 1].start) / 2 if i + 1 < len(cues) else duration
        padding = 0 if cue.turns else _PADDING  # turns already fill the gap between two cues
        start, end = max(cue.start - padding, earliest), min(cue.end + padding, latest)
        yield cue._replace(start=max(start, 0.0), end=min(end, duration))


def _length(cue: Cue) -> float:
    return cue.end - cue.start
