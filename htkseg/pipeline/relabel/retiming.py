"""Puts new boundaries into the user's own tiers, and changes nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import SILENCE, Annotation, IntervalTier, PointTier, Segment, Tier
from htkseg.core.arrays import Floats
from htkseg.core.labels import segmentation_of, shared_boundaries
from htkseg.core.result import SpeakerTiers
from htkseg.core.segmentation import Segmentation
from htkseg.prepare.labelling import Voice

_ON_A_BOUNDARY = 5e-4  # a word's edge this near to a phone's is that edge, rounded


class Retiming(NamedTuple):
    """A voice, and its segmentation before and after."""

    voice: Voice
    before: Segmentation
    after: Segmentation


@dataclass(frozen=True, eq=False, repr=False)
class Retimed(Segmentation):
    """A segmentation with the user's own symbols for silence, whose TextGrid is their `tiers`.

    Several speakers share one timeline, where phones that `overlap` are joined by a plus.
    """

    tiers: tuple[Tier, ...] = ()
    instants: tuple[Segment, ...] = ()  # phones that take no time, such as HTK's skipped `sp`
    overlap: bool = False
    voices: tuple[Voice, ...] = ()

    @property
    def phones(self) -> tuple[Segment, ...]:
        return tuple(sorted((*super().phones, *self.instants), key=lambda s: (s.start, s.end)))

    def by_speaker(self) -> tuple[SpeakerTiers, ...]:
        if len(self.voices) < 2:
            return super().by_speaker()
        own = ((voice.speaker, voice.segmentation(self.duration, ())) for voice in self.voices)
        return tuple(SpeakerTiers(speaker, each.phones, each.words) for speaker, each in own)

    def to_annotation(self) -> Annotation:
        return Annotation(0.0, self.duration, self.tiers)


def retimed(retimings: Sequence[Retiming]) -> Retimed:
    voices = [_moved(retiming) for retiming in retimings]
    # Praat cannot hold an interval that takes no time.
    tiers: list[Tier] = [
        IntervalTier(tier.name, tuple(segment for segment in tier.segments if segment.duration))
        for voice in voices
        for tier in (*voice.words, voice.phones)
    ]
    for retiming in retimings:
        tiers += [t for t in retiming.after.to_annotation().tiers if isinstance(t, PointTier)]
    phones, overlap = voices[0].phones.segments, False
    if len(voices) > 1:
        phones, overlap = _one_timeline([retiming.after for retiming in retimings], voices)
    words = [word for voice in voices for tier in voice.words[:1] for word in tier.segments]
    words.sort(key=lambda word: word.start)
    typed = segmentation_of(phones, words, retimings[0].after.duration, ())
    known = {t: c for _, _, s in retimings for t, c in zip(s.times, s.confidence, strict=True)}
    confidence = np.array([known.get(time, np.nan) for time in typed.times])
    instants = tuple(phone for phone in phones if phone.label and not phone.duration)
    places = {time: boundary for boundary, time in enumerate(typed.times)}
    trace = tuple(
        move._replace(boundary=places[after.times[move.boundary]])
        for _, _, after in retimings
        for move in after.moves
        if after.times[move.boundary] in places
    )
    return Retimed(
        typed.labels,
        typed.times,
        confidence,
        typed.word_spans,
        moves=trace,
        tiers=tuple(tiers),
        instants=instants,
        overlap=overlap,
        voices=tuple(voices),
    )


def words_following(retiming: Retiming) -> tuple[IntervalTier, ...]:
    """Move the voice's words onto `retiming.after`, another labelling with phones of its own."""
    voice, before, after = retiming
    shared = shared_boundaries(before, after)
    shared[[0, -1]] = 0, len(after.times) - 1
    old, new = before.times[shared >= 0], after.times[shared[shared >= 0]]
    return tuple(_warped(tier, old, new, _ON_A_BOUNDARY) for tier in voice.words)


def _moved(retiming: Retiming) -> Voice:
    voice, old, new = retiming.voice, retiming.before.times, retiming.after.times
    if retiming.after is retiming.before:
        return voice
    words = tuple(_warped(tier, old, new, _ON_A_BOUNDARY) for tier in voice.words)
    return Voice(voice.speaker, _warped(voice.phones, old, new, 0), words)


def _warped(tier: IntervalTier, old: Floats, new: Floats, reach: float) -> IntervalTier:
    """Move a tier from the `old` boundaries to the `new`.

    An edge within `reach` of a boundary goes with it, and any other keeps its place in its phone.
    """
    edges = np.array([(segment.start, segment.end) for segment in tier.segments]).reshape(-1, 2)
    distinct = np.unique(edges)
    nearest = old[np.rint(np.interp(distinct, old, np.arange(len(old)))).astype(int)]
    alone = np.diff(distinct, prepend=-np.inf) > 2 * reach
    alone &= np.diff(distinct, append=np.inf) > 2 * reach
    snapped = np.where(alone & (abs(nearest - distinct) <= reach), nearest, distinct)
    outside = (distinct <= old[0]) | (distinct >= old[-1])
    moved = np.where(outside, distinct, np.interp(snapped, old, new))
    times = moved[np.searchsorted(distinct, edges)].tolist()
    segments = (
        replace(segment, start=start, end=end, confidence=None)
        for segment, (start, end) in zip(tier.segments, times, strict=True)
    )
    return IntervalTier(tier.name, tuple(segments))


def _one_timeline(
    segmentations: Sequence[Segmentation], voices: Sequence[Voice]
) -> tuple[tuple[Segment, ...], bool]:
    edges = np.unique(np.concatenate([each.times for each in segmentations]))
    middles = (edges[:-1] + edges[1:]) / 2
    columns = []
    for each, voice in zip(segmentations, voices, strict=True):
        typed = voice.segmentation(each.duration, ())
        spoken, names = (
            [s.labels[i] for i in np.searchsorted(s.times[1:-1], middles)] for s in (each, typed)
        )
        columns.append(
            [name if said else SILENCE for said, name in zip(spoken, names, strict=True)]
        )
    heard = [list(filter(None, labels)) for labels in zip(*columns, strict=True)]
    phones = tuple(
        Segment(start, end, "+".join(labels))
        for (start, end), labels in zip(pairwise(edges.tolist()), heard, strict=True)
    )
    return phones, any(len(labels) > 1 for labels in heard)
