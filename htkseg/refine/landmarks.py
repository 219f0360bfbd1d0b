"""Moves the edges of stops and pauses to the steps in level that define them.

Models that have seen no labels cannot learn these conventions: they take a fading sound and
its echo for speech, and cut a silent closure anywhere.
"""

from typing import ClassVar

import numpy as np
from pydantic import Field

from htkseg.core.arrays import Floats
from htkseg.core.segmentation import Segmentation
from htkseg.refine.grid import in_order
from htkseg.refine.levels import FALL_SPAN, STEP, frame_levels, level_rises
from htkseg.refine.parameters import SILENCE_CLASS, class_numbers, class_table, validate_class_table
from htkseg.refine.protocol import Parameters, Refiner, TrainingSet, Waveform

# These count frames of a millisecond.
_BURST_SPAN = 10
_SLACK = 6  # a landmark may lie this far on the unexpected side of a boundary
_MARGIN = 5  # at a phone's far end, where a step belongs to the next boundary
_SHORTEST = 10
_KEPT_SHARE = 0.3  # of a fading phone, whose start may be a fall too

_SONORANTS = frozenset({"vowel", "diphthong", "semivowel", "nasal"})
_STOPS = frozenset({"voiced_stop", "unvoiced_stop", "stop"})
_CLOSING = _STOPS | {"affricate"}
_NOISES = frozenset({"voiced_fricative", "unvoiced_fricative", "fricative", "affricate"})


class Landmarks(Refiner):
    """Moves the edges of stops and pauses to steps in level.

    It is for phone sets in which a stop's label covers both its closure and its release.
    """

    name: ClassVar[str] = "landmarks"
    shorthand: ClassVar[str] = "reach_ms"

    reach_ms: float = Field(default=40, ge=0, le=200)
    fall_db: float = Field(default=3, ge=0, le=100)
    burst_db: float = Field(default=10, ge=0, le=100)

    def learn(self, training_set: TrainingSet) -> Parameters:
        return class_table(training_set.classes)

    def validate_parameters(self, parameters: Parameters) -> None:
        validate_class_table(parameters)

    def refine(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        classes = parameters["class_names"][class_numbers(parameters, segmentation.labels)].tolist()
        hop = max(1, round(waveform.rate * STEP))
        levels, step = frame_levels(waveform.samples, hop), hop / waveform.rate
        falls, rises = -level_rises(levels, FALL_SPAN), level_rises(levels, _BURST_SPAN)
        times = segmentation.times.copy()
        frames = np.rint(times / step).astype(int).tolist()
        for i in range(1, len(classes)):
            left, right = classes[i - 1 : i + 1]
            start, here, end = frames[i - 1 : i + 2]
            if _fades(left, right):
                first = max(
                    here - round(self.reach_ms / 1000 / step),
                    start + max(_SHORTEST, round(_KEPT_SHARE * (here - start))),
                )
                found = _peak(falls, first, min(here + _SLACK, end - _SHORTEST), self.fall_db)
            elif right in _CLOSING and (
                left == SILENCE_CLASS or (left in _STOPS and not self._released(rises, start, here))
            ):
                # Nothing marks the start of this closure, so the stop begins with its burst.
                first = max(here - _SLACK, start + _SHORTEST)
                found = _peak(rises, first, end - _MARGIN, self.burst_db)
                if found is not None:  # the voice may follow a burst almost at once
                    found = min(found, max(here, end - _SHORTEST))
            else:
                continue
            if found is not None:
                times[i] = found * step
        return in_order(segmentation, times)

    def _released(self, rises: Floats, start: int, end: int) -> bool:
        return _peak(rises, start + _MARGIN, end - _SLACK, self.burst_db) is not None


def _fades(left: str, right: str) -> bool:
    """Return whether a voice dies away into a pause, or friction into a closure."""
    return left in _SONORANTS if right == SILENCE_CLASS else left in _NOISES and right in _CLOSING


def _peak(values: Floats, first: int, stop: int, minimum: float) -> int | None:
    """Return the frame of the greatest value in this range, if it is over `minimum`."""
    first = max(first, 0)
    part = values[first : max(first, stop)]
    return first + int(part.argmax()) if len(part) and part.max() > minimum else None
