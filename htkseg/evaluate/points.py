"""The points at which one recording is scored, and a system's error at each."""

import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from htkseg.core.annotation import SILENCE, SILENCE_SYMBOLS, Segment
from htkseg.core.arrays import Floats

SHORTEST_PAUSE = 1e-4  # seconds; a smaller gap is rounding in the label file


class ScoredPoint(NamedTuple):
    """An edge of a reference unit, whose neighbours there are `previous` and `following`.

    `time` is the reference's, in seconds. `error_ms` is positive when the system is late.
    It and `partner`, the system's label, are None when the system has no such unit.
    `speaker` is the one that the reference's tier names, if any.
    """

    file: str
    label: str
    previous: str
    following: str
    edge: Literal["start", "end"]
    time: float
    error_ms: float | None
    partner: str | None
    speaker: str = ""

    @property
    def sides(self) -> tuple[str, str]:
        """The labels before and after the boundary."""
        return (self.previous, self.label) if self.edge == "start" else (self.label, self.following)


def spoken_units(segments: Iterable[Segment], tier: str) -> list[Segment]:
    """Return the segments that are not silence, with labels in the form in which they are
    compared."""
    units = []
    for segment in segments:
        label = unicodedata.normalize("NFC", segment.label.strip())
        if label not in SILENCE_SYMBOLS:
            # Phones keep their case: S and s differ in X-SAMPA.
            label = label.lower() if tier == "words" else label
            units.append(Segment(segment.start, segment.end, label))
    return units


def unit_edges(
    file: str, reference: Sequence[Segment], partners: Sequence[Segment | None], speaker: str = ""
) -> list[ScoredPoint]:
    """Return the start and the end of every reference unit, given the system's unit for each."""
    points, previous = [], SILENCE
    for index, (unit, found) in enumerate(zip(reference, partners, strict=True)):
        is_last = index + 1 == len(reference)
        pauses = is_last or reference[index + 1].start - unit.end > SHORTEST_PAUSE
        context = (file, unit.label, previous, SILENCE if pauses else reference[index + 1].label)
        start_error = end_error = partner = None
        if found is not None:
            start_error = 1000 * (found.start - unit.start)
            end_error = 1000 * (found.end - unit.end)
            partner = found.label
        points.append(ScoredPoint(*context, "start", unit.start, start_error, partner, speaker))
        points.append(ScoredPoint(*context, "end", unit.end, end_error, partner, speaker))
        previous = SILENCE if pauses else unit.label
    return points


def is_scored(point: ScoredPoint) -> bool:
    """Whether this edge counts: every start does, and an end before silence, so none counts
    twice."""
    return point.edge == "start" or point.following == SILENCE


def errors_of(points: Iterable[ScoredPoint]) -> Floats:
    """Return each point's error in milliseconds, or NaN for a miss."""
    return np.array([point.error_ms for point in points], dtype=float)


def found_errors(points: Iterable[ScoredPoint]) -> Floats:
    """Return the errors without the misses, rounded so that exactly 10 ms falls on its bin's
    edge."""
    return np.round([point.error_ms for point in points if point.error_ms is not None], 6)
