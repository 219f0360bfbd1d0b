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
    `scores[i]` is how well phone `i` matches the sound: the mean log likelihood ratio of its
    frames against a free phone loop, so 0 at best. It is NaN where unknown, and None if all are.
    `syllable_spans` are like `word_spans`, and empty unless syllables were asked for.
    """

    labels: tuple[str, ...]
    times: Floats
    confidence: Floats
    word_spans: tuple[WordSpan, ...] = ()
    marks: tuple[Point, ...] = ()
    moves: tuple[Move, ...] = ()
    skipped: tuple[tuple[int, str], ...] = ()
    fit: float = math.nan
    scores: Floats | None = None
    syllable_spans: tuple[WordSpan, ...] = ()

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
        return self._segments(self._with_silences(self.word_spans))

    @property
    def syllables(self) -> tuple[Segment, ...]:
        """Every syllable and the silences between, in order. Empty if none are known."""
        return self._segments(self._with_silences(self.syllable_spans))

    @property
    def phone_scores(self) -> Floats:
        """`scores` as an array, even where none is known."""
        return np.full(len(self.labels), np.nan) if self.scores is None else self.scores

    def moved_to(self, times: Floats) -> "Segmentation":
        """The same labels with other boundaries, and the marks that are still in their phones."""
        times = np.asarray(times, np.float64)
        phones = np.searchsorted(self.times, [mark.time for mark in self.marks]) - 1
        placed = zip(self.marks, phones, strict=True)
        marks = tuple(mark for mark, i in placed if times[i] < mark.time < times[i + 1])
        return replace(self, times=times, marks=marks)

    def to_annotation(self) -> Annotation:
        """The tier `phones`, with `words`, `syllables`, `cuts` and `skipped` if there are any."""
        tiers: list[Tier] = [IntervalTier("words", self.words)] if self.word_spans else []
        if self.syllable_spans:
            tiers.append(IntervalTier("syllables", self.syllables))
        tiers.append(IntervalTier("phones", self.phones))
        if self.marks:
            tiers.append(PointTier("cuts", self.marks))
        if self.skipped:
            # A point tier has one point at a time, so words skipped together share it.
            runs = groupby(self.skipped, itemgetter(0))
            points = (Point(float(self.times[i]), " ".join(w for _, w in run)) for i, run in runs)
            tiers.append(PointTier("skipped", tuple(points)))
        return Annotation(float(self.times[0]), self.duration, tuple(tiers))

    def _with_silences(self, labelled: tuple[WordSpan, ...]) -> list[WordSpan]:
        spans, covered = [], 0
        for span in labelled:
            if span.first > covered:
                spans.append(WordSpan(SILENCE, covered, span.first))
            spans.append(span)
            covered = span.stop
        if spans and covered < len(self.labels):
            spans.append(WordSpan(SILENCE, covered, len(self.labels)))
        return spans

    def _segments(self, spans: list[WordSpan]) -> tuple[Segment, ...]:
        times, scores = self.times.tolist(), self.phone_scores.tolist()
        confidence = [None if math.isnan(value) else value for value in self.confidence.tolist()]

        def score(first: int, stop: int) -> float | None:
            """The mean over the phones that have a score, each weighted by its duration."""
            total = seconds = 0.0
            for i in range(first, stop):
                if not math.isnan(scores[i]):
                    total += scores[i] * (times[i + 1] - times[i])
                    seconds += times[i + 1] - times[i]
            return total / seconds if seconds else None

        return tuple(
            Segment(times[first], times[stop], label, confidence[first], score(first, stop))
            for label, first, stop in spans
        )
