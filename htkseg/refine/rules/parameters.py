"""What a rule can measure at each frame."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.features.cues import CUE_NAMES, STEP
from htkseg.refine.spectral import acoustic_boundaries

POSITION, DISTANCE, CANDIDATE = "Dur", "Dist", "CAND"
_SLOPES = {f"D{cue}": cue for cue in CUE_NAMES}
PARAMETERS = (*CUE_NAMES, *_SLOPES, POSITION, DISTANCE, CANDIDATE)

_SLOPE_REACH = round(0.005 / STEP)  # frames on each side


class Tracks:
    """A recording's cues, their slopes and its candidates, each made when first asked for."""

    def __init__(self, compute_cues: Callable[[], dict[str, Floats]]) -> None:
        self._compute_cues = compute_cues
        self._derived: dict[str, Floats] = {}

    def __len__(self) -> int:
        return len(self._cues[CUE_NAMES[0]])

    def __getitem__(self, name: str) -> Floats:
        if name in self._cues:
            return self._cues[name]
        if name not in self._derived:
            is_slope = name in _SLOPES
            self._derived[name] = _slope(self[_SLOPES[name]]) if is_slope else self._candidates()
        return self._derived[name]

    @cached_property
    def _cues(self) -> dict[str, Floats]:
        return self._compute_cues()

    def _candidates(self) -> Floats:
        times, confidences = acoustic_boundaries(self._cues)
        track = np.zeros(len(self))
        track[np.clip(np.rint(times / STEP).astype(int), 0, len(track) - 1)] = confidences
        return track


def _slope(cue: Floats) -> Floats:
    """Return a cue's slope: 0.5 where flat, and 0 or 1 at the recording's steepest fall or rise."""
    padded = np.pad(cue, _SLOPE_REACH, "edge")
    rise = padded[2 * _SLOPE_REACH :] - padded[: -2 * _SLOPE_REACH]
    slope: Floats = 0.5 + rise / (2 * (np.abs(rise).max() or 1))
    return slope
