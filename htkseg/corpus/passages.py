"""From a transcript's passages, timed or not, to what can be aligned."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from htkseg.core.utterance import Turn
from htkseg.corpus.label_files import NOT_WORDS
from htkseg.corpus.transcript_file import Transcription
from htkseg.formats.transcripts.cues import Cue, Passages

UNNAMED = "unnamed"

# What each speaker says, in the order of their tiers. Subtitles without names have only None.
CuesBySpeaker = dict[str | None, list[Cue]]

_SECONDS_A_WORD = 0.2  # of fast speech


def is_speech(label: str) -> bool:
    """Whether an interval's label is more than silence or punctuation."""
    return label.strip() not in NOT_WORDS and any(map(str.isalnum, label))


def is_timed(passages: Passages) -> bool:
    """Whether enough of the passages have times to place the others between them."""
    return 2 * sum(isinstance(passage, Cue) for passage in passages) >= len(passages)


def as_turns(passages: Passages) -> tuple[Turn, ...]:
    """Return a turn for each run of passages by one speaker, without their times."""
    runs = groupby(_all_named(passages), key=lambda passage: passage.speaker)
    return tuple(Turn("\n".join(each.text for each in run), speaker) for speaker, run in runs)


def cues_by_speaker(transcription: Transcription) -> CuesBySpeaker:
    """Return each speaker's cues. A passage without times is placed between its neighbours."""
    cues: CuesBySpeaker = {speaker: [] for speaker in transcription.speakers}
    for cue in _all_timed(_all_named(transcription.passages)):
        cues.setdefault(cue.speaker, []).append(cue)
    return cues


def _all_named(passages: Passages) -> Passages:
    if not any(passage.speaker for passage in passages):
        return passages
    return [each if each.speaker else each._replace(speaker=UNNAMED) for each in passages]


def _all_timed(passages: Passages) -> Iterator[Cue]:
    last, waiting = Cue(0.0, 0.0, ""), list[Turn]()
    for passage in passages:
        if isinstance(passage, Turn):
            waiting.append(passage)
            continue
        yield from _between(waiting, last, passage)
        yield passage
        last, waiting = passage, []
    yield from _between(waiting, last, Cue(math.inf, math.inf, ""))


def _between(turns: Sequence[Turn], before: Cue, after: Cue) -> Iterator[Cue]:
    """Without room in the gap, they were said during their neighbours."""
    words = sum(len(turn.text.split()) for turn in turns)
    speakers = list(dict.fromkeys(turn.speaker for turn in turns))
    if turns and after.start - before.end >= _SECONDS_A_WORD * words:
        text = "\n".join(turn.text for turn in turns)
        yield Cue(before.end, after.start, text, speakers[0], tuple(turns) if speakers[1:] else ())
        return
    for speaker in speakers:
        text = "\n".join(turn.text for turn in turns if turn.speaker == speaker)
        yield Cue(before.start, max(before.end, after.end), text, speaker)
