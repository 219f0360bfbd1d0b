"""Subtitles show some words several times over. These functions leave each said once."""

import re
from collections.abc import Sequence
from itertools import pairwise

from htkseg.formats.transcripts.cues import Cue
from htkseg.formats.transcripts.speaker_names import split_names

_BRIEF = 0.05  # seconds; YouTube scrolls its captions with a cue of 10 ms
_LONGEST_GAP_IN_A_PHRASE = 0.3  # seconds
_LONGEST_WORD = 1.0  # seconds
_MOSTLY = 0.8
_SENTENCE_END = re.compile(r"[.?!。？！]\W*$")


def without_highlighting(cues: Sequence[Cue], highlights: Sequence[int | None]) -> list[Cue]:
    """Join the cues that show one text while a highlight moves along it, as Whisper's do.

    `highlights` has the place in each cue's text at which its highlight begins, if it has one.
    """
    joined: list[Cue] = []
    reached: int | None = None
    for cue, place in zip(cues, highlights, strict=True):
        is_same = bool(joined) and joined[-1][2:] == cue[2:]
        # A highlight that goes back means that the sentence is said again.
        moves_on = place is not None and (reached is None or place > reached)
        if is_same and (moves_on or (place is None and reached is not None)):
            joined[-1] = joined[-1]._replace(end=cue.end)
            reached = reached if place is None else place
        else:
            joined.append(cue)
            reached = place
    return joined


def without_rolling(cues: Sequence[Cue]) -> list[Cue]:
    """Keep only the new words of captions that scroll or grow, as YouTube's and television's do."""
    fresh = [*cues[:1], *(cue._replace(text=_new_text(last, cue)) for last, cue in pairwise(cues))]
    repeats = [cue for cue, new in zip(cues, fresh, strict=True) if cue.text != new.text]
    scrolls = any(cue.end - cue.start < _BRIEF for cue in repeats)
    if scrolls or (len(repeats) > 1 and 2 * len(repeats) >= len(cues)):
        cues = fresh
    return _one_at_a_time([cue for cue in cues if cue.text])


def with_speakers(cues: Sequence[Cue]) -> list[Cue]:
    """Make speakers of the names at the heads of cues, as Zoom and WhisperX write them.

    A cue without a name belongs to whoever was named last.
    """
    if any(cue.speaker for cue in cues):
        return list(cues)
    owners = [number for number, cue in enumerate(cues) for _ in cue.text.split("\n")]
    starts = {i for i, number in enumerate(owners) if not i or owners[i - 1] != number}
    lines = split_names([line for cue in cues for line in cue.text.split("\n")], starts)
    said: dict[tuple[int, str | None], list[str]] = {}
    speaker = None
    for number, line in zip(owners, lines, strict=True):
        speaker = line.speaker or speaker
        if line.text:
            said.setdefault((number, speaker), []).append(line.text)
    return [cues[n]._replace(text="\n".join(own), speaker=who) for (n, who), own in said.items()]


def in_phrases(cues: Sequence[Cue]) -> list[Cue]:
    """Join cues of one word each, whose times a recogniser only estimated, up to each pause."""
    words = sum(len(c.text.split()) == 1 and c.end - c.start < _LONGEST_WORD for c in cues)
    if words < _MOSTLY * len(cues):
        return list(cues)
    runs: list[list[Cue]] = []
    for cue in cues:
        last = runs[-1][-1] if runs else None
        if (
            last is None
            or last.speaker != cue.speaker
            or abs(cue.start - last.end) > _LONGEST_GAP_IN_A_PHRASE
            or _SENTENCE_END.search(last.text[-5:])
        ):
            runs.append([])
        runs[-1].append(cue)
    return [run[0]._replace(end=run[-1].end, text=" ".join(c.text for c in run)) for run in runs]


def _new_text(last: Cue, cue: Cue) -> str:
    if cue.start - last.end > _LONGEST_GAP_IN_A_PHRASE and "\n" not in cue.text:
        return cue.text
    shown, lines = last.text.split("\n"), cue.text.split("\n")
    # A cue that lasts has something new, even if the speaker repeats a line.
    most = min(len(shown), len(lines) - (cue.end - cue.start >= _BRIEF), 4)
    if kept := next((n for n in range(most, 0, -1) if shown[-n:] == lines[:n]), 0):
        return "\n".join(lines[kept:])
    return cue.text.removeprefix(last.text + " ") if last.text else cue.text


def _one_at_a_time(cues: list[Cue]) -> list[Cue]:
    """YouTube's other kind of caption stays on the screen while the next one is spoken."""
    pairs = list(pairwise(cues))
    lingering = [a.speaker == b.speaker and a.start < b.start < a.end - 0.5 for a, b in pairs]
    if len(pairs) < 3 or sum(lingering) < _MOSTLY * len(pairs):
        return cues
    cut = (a._replace(end=b.start) if a.start < b.start < a.end else a for a, b in pairs)
    return [*cut, cues[-1]]
