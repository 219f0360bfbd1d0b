"""The value that every stage takes and returns."""

import math
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import (
    SILENCE,
    Annotation,
    IntervalTier,
    Point,
    PointTier,
    Segment,
    Tier,
)
from htkseg.core.arrays import Floats

CONFIDENCE_REACH = 0.02  # a confidence is the chance of being within this many seconds


class WordSpan(NamedTuple):
    """A word that covers the phones `first` to `stop - 1`."""

    label: str
    first: int
    stop: int


class Move(NamedTuple):
    """`rule` moved `times[boundary]` by this many `seconds`."""

    boundary: int
    rule: str
    seconds: float


@dataclass(frozen=True, eq=False)
class Segmentation:
    """A recording cut into phones, without gaps.

    Phone `i` has `labels[i]` and lasts from `times[i]` to `times[i + 1]` seconds.
    `confidence[i]` belongs to `times[i]`, and is NaN where there is none. Words are spans
    of phones, so they follow whenever a boundary moves. `marks` are the cut points that rules
    set inside phones, and `moves` the trace of what rules did to boundaries. `skipped` has
    each word of the transcript that was not spoken, after the boundary where it would have been.
    `fit` is how much likelier a frame of its phones is than as garbage, in mean log likelihood.
    """

    labels: tuple[str, ...]
    times: Floats
    confidence: Floats
    word_spans: tuple[WordSpan, ...] = ()
    marks: tuple[Point, ...] = ()
    moves: tuple[Move, ...] = ()
    skipped: tuple[tuple[int, str], ...] = ()
    fit: float = math.nan

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    @property
    def phones(self) -> tuple[Segment, ...]:
        """Every phone and silence, in order."""
        spans = [WordSpan(label, i, i + 1) for i, label in enumerate(self.labels)]
        return self._segments(spans)

    @property
    def words(self) -> tuple[Segment, ...]:
        """Every word and the silences between, in order. Empty if no words are known."""
        spans, covered = [], 0
        for span in self.word_spans:
            if span.first > covered:
                spans.append(WordSpan(SILENCE, covered, span.first))
            spans.append(span)
            covered = span.stop
        if spans and covered < len(self.labels):
            spans.append(WordSpan(SILENCE, covered, len(self.labels)))
        return self._segments(spans)

    def moved_to(self, times: Floats) -> "Segmentation":
        """The same labels with other boundaries, and the marks that are still in their phones."""
        times = np.asarray(times, np.float64)
        phones = np.searchsorted(self.times, [mark.time for mark in self.marks]) - 1
        placed = zip(self.marks, phones, strict=True)
        marks = tuple(mark for mark, i in placed if times[i] < mark.time < times[i + 1])
        return replace(self, times=times, marks=marks)

    def to_annotation(self) -> Annotation:
        """The tiers `words`, where known, `phones`, and `cuts` and `skipped` if any."""
        tiers: list[Tier] = [IntervalTier("words", self.words)] if self.word_spans else []
        tiers.append(IntervalTier("phones", self.phones))
        if self.marks:
            tiers.append(PointTier("cuts", self.marks))
        if self.skipped:
            # A point tier has one point at a time, so words skipped together share it.
            runs = groupby(self.skipped, itemgetter(0))
            points = (Point(float(self.times[i]), " ".join(w for _, w in run)) for i, run in runs)
            tiers.append(PointTier("skipped", tuple(points)))
        return Annotation(float(self.times[0]), self.duration, tuple(tiers))

    def _segments(self, spans: list[WordSpan]) -> tuple[Segment, ...]:
        times = self.times.tolist()
        confidence = [None if math.isnan(value) else value for value in self.confidence.tolist()]
        return tuple(
            Segment(times[first], times[stop], label, confidence[first])
            for label, first, stop in spans
        )
