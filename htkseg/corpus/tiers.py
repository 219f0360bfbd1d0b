"""Choosing the tiers that hold the transcript, and naming their speakers."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import count, pairwise
from statistics import median

import numpy as np

from htkseg.core.errors import InputError
from htkseg.core.progress import some_of
from htkseg.core.utterance import Turn
from htkseg.corpus.passages import UNNAMED, is_speech
from htkseg.corpus.tier_names import (
    holds,
    holds_no_speech,
    holds_text,
    matches,
    may_be_initials,
    may_translate,
)
from htkseg.corpus.transcript_file import TranscriptFile, Transcription
from htkseg.formats.transcripts.cues import Cue, TextTier

SHORTEST_GAP = 1e-4  # seconds; anything less between two intervals is rounding

_REFERENCE = re.compile(r"[^\W\d]\S{0,80}[-_.#]\d+[a-z]?")  # frog_story.012
_LONGEST_WORD = 1.0  # seconds, as a median; in a script without spaces an utterance is one token
_MOSTLY = 0.9


class NoSuchTierError(InputError):
    """None of a file's tiers is one that the user asked for."""


def read_tiers(tiers: Sequence[TextTier], file: TranscriptFile) -> Transcription:
    """Return the transcript among the tiers of an ELAN file or of a table."""
    tiers = [tier._replace(cues=[c for c in tier.cues if is_speech(c.text)]) for tier in tiers]
    if file.reader.tiers and any(tier.name for tier in tiers):
        return with_times(asked_for(tiers, file))
    chosen = [tier for tier in speech_tiers(tiers) if tier.cues]
    units = [
        t for t in tiers if t.cues and holds("phones" if file.reader.phones else "words", t.name)
    ]
    by_unit = bool(units) and (file.reader.phones or not chosen)
    if by_unit:
        chosen = units
    if not chosen:
        if filled := [tier for tier in tiers if tier.cues]:
            cause = f"has no obvious transcript in its tiers ({_listed(filled)})"
            raise InputError(file.path, f"{cause}; choose one with --tier")
        raise InputError(file.path, "is empty: no annotation has any words")
    tell_choice(chosen, tiers, file)
    timed = with_times(chosen)
    if by_unit or all(is_word_by_word(tier.cues) for tier in chosen):
        return Transcription(list(_in_turns(timed)))
    return timed


def asked_for(tiers: Sequence[TextTier], file: TranscriptFile) -> list[TextTier]:
    """Return the tiers that `--tier` names, or else those of the speakers that it names."""
    patterns = file.reader.tiers
    chosen = [tier for tier in tiers if matches(tier.name, patterns)]
    chosen += [
        tier
        for tier in speech_tiers(tiers)
        if not chosen and tier.participant and matches(tier.participant, patterns)
    ]
    if not chosen:
        wanted = " or ".join(map(repr, patterns))
        raise NoSuchTierError(file.path, f"has no tier {wanted}; its tiers are {_listed(tiers)}")
    if not any(tier.cues for tier in chosen):
        raise InputError(file.path, f"is empty: no interval of {_listed(chosen)} has a label")
    return chosen


def speech_tiers(tiers: Sequence[TextTier]) -> list[TextTier]:
    """Return the tiers of utterances: no words, phones, translations, glosses or references."""
    possible = [tier for tier in tiers if _may_be_speech(tier, tiers)]
    texts = [tier for tier in possible if holds_text(tier.name) or holds_text(tier.kind)]
    if any(tier.cues for tier in texts):
        named = {tier.participant for tier in texts} | {""}
        possible = [tier for tier in possible if tier in texts or tier.participant not in named]
    chosen: list[TextTier] = []
    for tier in sorted(possible, key=lambda tier: (bool(tier.parent), may_translate(tier.name))):
        parents = (t for t in possible if tier.parent and t.name == tier.parent)
        is_dependent = tier not in texts and any(parent.cues for parent in parents)
        if not is_dependent and not any(_repeats(tier, other) for other in chosen):
            chosen.append(tier)
    return [tier for tier in possible if any(tier is each for each in chosen)]


def with_times(tiers: Sequence[TextTier]) -> Transcription:
    """Make a speaker of each tier, named after its participant where that tells them apart."""
    participants = Counter(tier.participant for tier in tiers)
    speakers: list[str] = []
    for tier in tiers:
        is_own = tier.participant and participants[tier.participant] == 1
        name = tier.participant if is_own else tier.name.strip().removesuffix(" - words") or UNNAMED
        free = (name if n == 1 else f"{name} ({n})" for n in count(1))
        speakers.append(next(each for each in free if each not in speakers))
    if speakers == [UNNAMED]:
        return Transcription(list(tiers[0].cues))
    named = zip(tiers, speakers, strict=True)
    cues = [cue._replace(speaker=speaker) for tier, speaker in named for cue in tier.cues]
    return Transcription(list(cues), tuple(speakers))


def tell_choice(
    chosen: Sequence[TextTier], tiers: Sequence[TextTier], file: TranscriptFile
) -> None:
    """Say which tiers were read, if others have labels too."""
    names = {tier.name for tier in chosen}
    if others := [tier for tier in tiers if tier.cues and tier.name not in names]:
        template = "read {}, and left {} alone. To choose other tiers, use --tier."
        file.remark(template, _listed(chosen), _listed(others))


def is_word_by_word(cues: Sequence[Cue]) -> bool:
    """Short single tokens that run on, as words and phones do, whatever the tier is called."""
    single = sum(len(cue.text.split()) == 1 for cue in cues)
    touching = sum(after.start - before.end < SHORTEST_GAP for before, after in pairwise(cues))
    return (
        single >= _MOSTLY * len(cues)
        and 2 * touching >= max(len(cues) - 1, 1)
        and median(cue.end - cue.start for cue in cues) < _LONGEST_WORD
    )


def _may_be_speech(tier: TextTier, tiers: Sequence[TextTier]) -> bool:
    if holds("words", tier.name) or holds("phones", tier.name):
        return False
    if holds_no_speech(tier.name) and not (
        may_be_initials(tier.name) and _takes_turns(tier, tiers)
    ):
        return False
    if tier.kind == "htkseg" or (holds_no_speech(tier.kind) and not holds_text(tier.name)):
        return False
    # Numbers on a tier of their own may be read aloud, but not those that others depend on.
    is_parent = any(other.parent == tier.name and other.cues for other in tiers if other.parent)
    texts = (cue.text for cue in tier.cues)
    if tier.cues and all(_REFERENCE.fullmatch(t) or (is_parent and t.isdecimal()) for t in texts):
        return False
    parent = next((other for other in tiers if tier.parent and other.name == tier.parent), None)
    return parent is None or not (holds("words", parent.name) or holds("phones", parent.name))


def _takes_turns(tier: TextTier, tiers: Sequence[TextTier]) -> bool:
    """Whether it mostly has labels where the others have none, as a translation never does."""
    others = [t for t in tiers if t is not tier and not t.name.startswith(f"{tier.name} - ")]
    edges = np.array([cue[:2] for other in others for cue in other.cues]).reshape(-1, 2)
    starts, ends = np.sort(edges, axis=0).T
    middles = [(cue.start + cue.end) / 2 for cue in tier.cues]
    alone = np.searchsorted(starts, middles) == np.searchsorted(ends, middles)
    return not tier.parent and 2 * int(alone.sum()) > len(middles)


def _repeats(tier: TextTier, other: TextTier) -> bool:
    """Whether it is a second version of the same speech, as in another script or language."""
    is_related = tier.parent and tier.parent in (other.name, other.parent)
    if not is_related and not (tier.participant and tier.participant == other.participant):
        return False
    if tier.participant and other.participant and tier.participant != other.participant:
        return False
    times = {cue[:2] for cue in other.cues}
    shared = sum(cue[:2] in times for cue in tier.cues)
    return 2 * shared > len(tier.cues) or bool(other.cues and tier.parent == other.name)


def _in_turns(timed: Transcription) -> list[Turn]:
    """A speaker keeps the word until they pause, so that overlap does not shuffle sentences."""
    runs: list[list[Cue]] = []
    for cue in (each for each in timed.passages if isinstance(each, Cue)):
        last = runs[-1][-1] if runs else None
        if last is None or last.speaker != cue.speaker or cue.start - last.end > _LONGEST_WORD / 4:
            runs.append([])
        runs[-1].append(cue)
    runs.sort(key=lambda run: run[0].start)
    several = len(timed.speakers) > 1
    return [
        Turn(" ".join(c.text for c in run), run[0].speaker if several else None) for run in runs
    ]


def _listed(tiers: Sequence[TextTier]) -> str:
    return some_of(repr(tier.name) for tier in tiers) or "none"
