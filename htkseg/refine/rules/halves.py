"""How one half of a rule picks a point in its phone."""

import math
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from htkseg.core.arrays import Bools, Floats
from htkseg.features.cues import STEP
from htkseg.refine.rules.parameters import DISTANCE, POSITION, Tracks
from htkseg.refine.rules.syntax import NEIGHBOURS, Condition, Joined, Not, Premise, Range, Search

# By rule and boundary, for each rule that fired: the time of its point in each phone.
Conclusions: TypeAlias = Mapping[tuple[str, int], Mapping[int, float]]

_ROUNDING = 1e-6


class Pick(NamedTuple):
    """The point that one half of a rule chose.

    `miss` is how far the search fell short of its value, and `distance` is from the boundary.
    """

    miss: float
    distance: float
    time: float


class Half:
    """The frames of the phone on one side of a boundary, counted from that boundary outwards.

    Side 0 is the left. With `edge`, a frame on the boundary itself counts too.
    """

    def __init__(
        self,
        tracks: Tracks,
        times: Floats,
        conclusions: Conclusions,
        boundary: int,
        side: int,
        edge: bool,
    ) -> None:
        self._tracks, self._conclusions = tracks, conclusions
        self._boundary, self._phone = boundary, boundary - 1 + side
        self._start, self._end = times[self._phone : self._phone + 2].tolist()
        self._origin = self._start if side else self._end
        first = math.ceil(self._start / STEP + (-_ROUNDING if edge and side else _ROUNDING))
        last = math.floor(self._end / STEP + (_ROUNDING if edge and not side else -_ROUNDING))
        frames = np.arange(max(first, 0), min(last + 1, len(tracks)))
        self._frames = frames if side else frames[::-1]
        self._times = self._frames * STEP

    def pick(self, condition: Condition) -> Pick | None:
        """Return the first search's frame at which the whole condition holds, else the nearest
        such."""
        if not len(self._frames):
            return None
        found: list[tuple[int, float]] = []
        holds = self._holds(condition, found)
        for index, miss in (*found, (int(holds.argmax()), 0.0)):
            if holds[index]:
                time = float(self._times[index])
                return Pick(miss, abs(time - self._origin), time)
        return None

    def _holds(self, condition: Condition, found: list[tuple[int, float]]) -> Bools:
        """Return where a condition holds.

        A search holds at its one frame, which it adds to `found` with its miss.
        """
        match condition:
            case Range(parameter, low, high):
                values = self._values(parameter)
                return (values >= low - _ROUNDING) & (values <= high + _ROUNDING)
            case Search(parameter, value, among):
                misses = np.abs(self._values(parameter) - value)
                if among:
                    misses[~self._holds(among, [])] = np.inf
                best, holds = int(misses.argmin()), np.zeros(len(misses), bool)
                holds[best] = misses[best] < np.inf
                if holds[best]:
                    found.append((best, float(misses[best])))
                return holds
            case Not(operand):
                return ~self._holds(operand, [])
            case Joined(operator, (first, *others)):
                holds = self._holds(first, found)
                for other in others:
                    own = self._holds(other, found)
                    holds = holds & own if operator == "&" else holds | own
                return holds
        assert isinstance(condition, Premise)
        return self._premise(condition)

    def _premise(self, premise: Premise) -> Bools:
        boundary = self._boundary + NEIGHBOURS[premise.boundary]
        points = self._conclusions.get((premise.rule, boundary))
        if not points or premise.relation == "fired":
            return np.full(len(self._times), bool(points))
        # Points in other phones all lie on the same side of this one, so any of them will do.
        time = points.get(self._phone, min(points.values()))
        return self._times < time if premise.relation == "before" else self._times > time

    def _values(self, parameter: str) -> Floats:
        if parameter == POSITION:
            return (self._times - self._start) / (self._end - self._start)
        if parameter == DISTANCE:
            return np.abs(self._times - self._origin) * 1000
        return self._tracks[parameter][self._frames]
