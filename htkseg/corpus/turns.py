"""Transcripts that say who speaks when: TextGrids with a tier a speaker, and subtitles."""

import re
from collections.abc import Sequence
from itertools import count, pairwise
from pathlib import Path
from statistics import median

from htkseg.core.annotation import Annotation, IntervalTier
from htkseg.core.errors import InputError
from htkseg.corpus.transcripts import NOT_WORDS, SHORTEST_GAP, is_text_tier
from htkseg.formats.labels import candidate_tiers
from htkseg.formats.srt import SRT_SUFFIX, Cue, parse_srt
from htkseg.formats.webvtt import WEBVTT_SUFFIX, parse_webvtt

SUBTITLE_PARSERS = {SRT_SUFFIX: parse_srt, WEBVTT_SUFFIX: parse_webvtt}

# What each speaker says, in the order of their tiers. Subtitles without voices have only None.
Turns = dict[str | None, list[Cue]]

_UNNAMED = "unnamed"
_NOT_SPEECH = re.compile(
    r"(.*[\W_])?(notes?|comments?|remarks?|translations?|gloss(es)?|syllables?|tones?)"
    r"|.* \(original( \d+)?\)"
)
_LONGEST_WORD = 1.0  # seconds, as a median; in a script without spaces an utterance is one token
_MOSTLY = 0.9


def subtitle_turns(text: str, path: Path) -> Turns:
    cues = [c for c in SUBTITLE_PARSERS[path.suffix.lower()](text, path) if _is_speech(c.text)]
    if not cues:
        raise InputError(path, "is empty: no subtitle has any words")
    nameless = _UNNAMED if any(cue.voice for cue in cues) else None
    turns: Turns = {}
    for cue in cues:
        turns.setdefault(cue.voice or nameless, []).append(cue)
    return turns


def textgrid_turns(grid: Annotation, *, phones: bool) -> Turns | None:
    """None if the transcript is a tier of words or phones, whose times are not to be read."""
    tiers = [tier for tier in grid.tiers if isinstance(tier, IntervalTier)]
    filled = Annotation(grid.start, grid.end, tuple(tier for tier in tiers if _cues(tier)))
    aligned = candidate_tiers(filled, "words")
    aligned += candidate_tiers(filled, "phones") if phones else []
    speakers = [tier for tier in tiers if _may_be_speaker(tier)]
    if aligned:
        # A result for several speakers still has their own tiers, as the transcript.
        names = {tier.name.rpartition(" - ")[0] for tier in aligned}
        if len(names) < 2 or not names <= {tier.name.strip() for tier in speakers}:
            return None
    if any(is_text_tier(tier.name) and _cues(tier) for tier in speakers):
        speakers = [tier for tier in speakers if is_text_tier(tier.name)]
    if all(_is_word_by_word(cues) for tier in speakers if (cues := _cues(tier))):
        return None
    turns: Turns = {}
    for tier in speakers:
        name = tier.name.strip() or _UNNAMED
        free = (name if n == 1 else f"{name} ({n})" for n in count(1))
        turns[next(each for each in free if each not in turns)] = _cues(tier)
    said = [cue for cues in turns.values() for cue in cues]
    # One interval over the whole grid tells nothing of time, and scripts often make up its end.
    if len(turns) == len(said) == 1 and said[0].start <= grid.start and said[0].end >= grid.end:
        return None
    return turns


def _may_be_speaker(tier: IntervalTier) -> bool:
    alone = Annotation(0, 0, (tier,))
    if candidate_tiers(alone, "words") or candidate_tiers(alone, "phones"):
        return False
    return not _NOT_SPEECH.fullmatch(tier.name.strip().lower())


def _cues(tier: IntervalTier) -> list[Cue]:
    spoken = (segment for segment in tier.segments if _is_speech(segment.label))
    return [Cue(s.start, s.end, " ".join(s.label.split())) for s in spoken]


def _is_speech(label: str) -> bool:
    return label.strip() not in NOT_WORDS and any(map(str.isalnum, label))


def _is_word_by_word(cues: Sequence[Cue]) -> bool:
    """Short single tokens that run on, as words and phones do, whatever the tier is called."""
    single = sum(" " not in cue.text for cue in cues)
    touching = sum(after.start - before.end < SHORTEST_GAP for before, after in pairwise(cues))
    return (
        single >= _MOSTLY * len(cues)
        and 2 * touching >= max(len(cues) - 1, 1)
        and median(cue.end - cue.start for cue in cues) < _LONGEST_WORD
    )
