"""The Galician hybrid's acoustic segmentation, and a refiner that follows it."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
import scipy  # its subpackages load on first use
from pydantic import Field

from htkseg.core.arrays import Bools, Floats
from htkseg.core.segmentation import Segmentation
from htkseg.features.cues import STEP, compute_cues
from htkseg.features.variation import VARIATION_NAMES
from htkseg.refine.grid import in_order
from htkseg.refine.protocol import Parameters, Refiner, Waveform

_APART = 8  # frames on each side that a peak must top
_AGREEMENT = 5  # frames within which two functions' peaks are one transition
_FAINTEST = 0.05


def acoustic_boundaries(cues: Mapping[str, Floats]) -> tuple[Floats, Floats]:
    """Return the seconds at which the spectrum changes, whatever was said, and a confidence for
    each.

    Candidates are the peaks of the averaged SVF. A confidence is the geometric mean of the peak's
    height and the share of the single SVFs that peak there too.
    """
    average = cues["SVF"]
    frames = np.flatnonzero(_peaks(average))
    votes = [
        scipy.ndimage.maximum_filter1d(_peaks(cues[name]), 2 * _AGREEMENT + 1)
        for name in VARIATION_NAMES
    ]
    confidences = np.sqrt(average[frames] * np.mean([vote[frames] for vote in votes], axis=0))
    return frames[confidences > 0] * STEP, confidences[confidences > 0]


def _peaks(values: Floats) -> Bools:
    peaks: Bools = (values == scipy.ndimage.maximum_filter1d(values, 2 * _APART + 1)) & (
        values > _FAINTEST
    )
    peaks[1:] &= values[1:] > values[:-1]
    peaks[[0, -1]] = False
    return peaks


class Spectral(Refiner):
    """Moves each boundary to the acoustic candidate of most confidence, discounted by its
    distance."""

    name: ClassVar[str] = "spectral"
    shorthand: ClassVar[str] = "reach_ms"

    reach_ms: float = Field(default=40, gt=0)
    least_confidence: float = Field(default=0.3, ge=0, le=1)

    def refine(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        candidates, confidences = acoustic_boundaries(compute_cues(waveform.samples, waveform.rate))
        old, reach = segmentation.times, self.reach_ms / 1000
        times, best = old.copy(), np.zeros(len(old))
        # A candidate serves only the boundary nearest to it, so no two can share one or cross.
        owners = np.searchsorted((old[:-1] + old[1:]) / 2, candidates)
        scores = confidences * (1 - abs(candidates - old[owners]) / reach)
        for i in np.flatnonzero(confidences >= self.least_confidence):
            if scores[i] > best[owners[i]]:
                best[owners[i]], times[owners[i]] = scores[i], candidates[i]
        return in_order(segmentation, times)
