"""Cepstra of windowed frames. Each function returns c1 to cN, then c0."""

from collections.abc import Callable
from functools import cache

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.features.frames import mel_spectra
from htkseg.features.settings import FeatureSettings


def mfcc(frames: Floats, settings: FeatureSettings) -> Floats:
    return np.log(np.maximum(mel_spectra(frames, settings), 1)) @ _cosines(settings)


CEPSTRA: dict[str, Callable[[Floats, FeatureSettings], Floats]] = {"MFCC": mfcc}


def _lifter(settings: FeatureSettings) -> Floats:
    orders = np.r_[1 : settings.cepstra + 1, 0]
    if not settings.lifter:
        return np.ones(len(orders))
    return 1 + settings.lifter / 2 * np.sin(np.pi * orders / settings.lifter)


@cache
def _cosines(settings: FeatureSettings) -> Floats:
    count = settings.channels
    angles = np.outer(np.arange(count) + 0.5, np.r_[1 : settings.cepstra + 1, 0]) * np.pi / count
    return (np.sqrt(2 / count) * np.cos(angles) * _lifter(settings)).astype(np.float32)
