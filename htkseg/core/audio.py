"""Decoded sound."""

from dataclasses import dataclass

from htkseg.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Audio:
    """One channel of float32 samples, full scale at 1.

    `duration` is that of the original, which resampling may miss by part of a sample.
    """

    samples: Floats
    rate: int
    duration: float
