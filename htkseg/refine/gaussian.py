"""Bonafonte, Nogueiras and Rodriguez-Garrido (1996): make each segment homogeneous.

Each segment of the recording is its own Gaussian. A boundary moves by one frame whenever
that makes its two segments likelier, until none moves.
"""

from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from htkseg.core.arrays import Floats, Ints
from htkseg.core.jit import kernel
from htkseg.core.segmentation import Segmentation
from htkseg.features.extract import extract
from htkseg.features.settings import FeatureSettings
from htkseg.refine.grid import from_frames, running_sums, to_frames
from htkseg.refine.protocol import Knowledge, Refiner, Sound


class Gaussian(Refiner):
    name: ClassVar[str] = "gaussian"
    shorthand: ClassVar[str] = "criterion"

    criterion: Literal["euc"] = "euc"
    sweeps: int = Field(default=15, ge=1)
    shortest_ms: float = Field(default=10, gt=0)
    features: FeatureSettings = FeatureSettings(kind="MFCC_0", shift_ms=2, window_ms=10, lifter=0)

    def refine(
        self, sound: Sound, segmentation: Segmentation, knowledge: Knowledge
    ) -> Segmentation:
        settings = self.features.model_copy(update={"rate": sound.rate})
        cepstra = extract(sound.samples, settings)
        frames = to_frames(segmentation, settings, len(cepstra))
        if frames is None:
            return segmentation
        shortest = max(1, round(self.shortest_ms / 1000 / settings.step))
        _sweep(running_sums(cepstra), frames, self.sweeps, shortest)
        return from_frames(segmentation, settings, frames)


@kernel
def _sweep(sums: Floats, frames: Ints, sweeps: int, shortest: int) -> None:
    for _ in range(sweeps):
        moved = False
        for j in range(1, len(frames) - 1):
            start, here, end = frames[j - 1], frames[j], frames[j + 1]
            best = _fit(sums, start, here) + _fit(sums, here, end)
            for there, shrunk in ((here - 1, here - 1 - start), (here + 1, end - here - 1)):
                if shrunk >= shortest:
                    fit = _fit(sums, start, there) + _fit(sums, there, end)
                    if fit > best:
                        best, frames[j], moved = fit, there, True
        if not moved:
            break


@kernel
def _fit(sums: Floats, start: int, end: int) -> float:
    """Minus the squared distances to the segment's mean, but for a term that no move changes."""
    total = np.float64(0)
    for i in range(sums.shape[1]):
        total += (sums[end, i] - sums[start, i]) ** 2
    return total / (end - start)
