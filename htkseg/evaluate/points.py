"""The points at which one recording is scored, and a system's error at each."""

import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from htkseg.core.annotation import SILENCE, SILENCE_SYMBOLS, Segment
from htkseg.core.pairing import pair_labels

_SHORTEST_PAUSE = 1e-4  # seconds; a smaller gap is rounding in the label file


class ScoredPoint(NamedTuple):
    """An edge of a reference unit, whose neighbours there are `previous` and `following`.

    `time` is the reference's, in seconds. `error_ms` is positive when the system is late.
    It and `partner`, the system's label, are None when the system has no such unit.
    """

    file: str
    label: str
    previous: str
    following: str
    edge: Literal["start", "end"]
    time: float
    error_ms: float | None
    partner: str | None

    @property
    def left(self) -> str:
        """The label before the boundary."""
        return self.previous if self.edge == "start" else self.label

    @property
    def right(self) -> str:
        """The label after the boundary."""
        return self.label if self.edge == "start" else self.following


def spoken_units(segments: Iterable[Segment], tier: str) -> list[Segment]:
    """The segments that are not silence, with labels in the form in which they are compared."""
    units = []
    for segment in segments:
        label = unicodedata.normalize("NFC", segment.label.strip())
        if label not in SILENCE_SYMBOLS:
            # Phones keep their case: S and s differ in X-SAMPA.
            label = label.lower() if tier == "words" else label
            units.append(Segment(segment.start, segment.end, label))
    return units


def score_points(
    file: str, reference: Sequence[Segment], system: Sequence[Segment]
) -> list[ScoredPoint]:
    """The start of every reference unit, and its end where silence follows.

    Both sequences come from `spoken_units`.
    """
    pairs = pair_labels([unit.label for unit in reference], [unit.label for unit in system])
    points, previous = [], SILENCE
    for index, unit in enumerate(reference):
        is_last = index + 1 == len(reference)
        pauses = is_last or reference[index + 1].start - unit.end > _SHORTEST_PAUSE
        context = (file, unit.label, previous, SILENCE if pauses else reference[index + 1].label)
        start_error = end_error = partner = None
        if index in pairs:
            found = system[pairs[index]]
            start_error, end_error = (
                1000 * (found.start - unit.start),
                1000 * (found.end - unit.end),
            )
            partner = found.label
        points.append(ScoredPoint(*context, "start", unit.start, start_error, partner))
        if pauses:
            points.append(ScoredPoint(*context, "end", unit.end, end_error, partner))
        previous = SILENCE if pauses else unit.label
    return points
