"""Whole feature vectors: cepstra, c0, energy and their derivatives, in HTK's order."""

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.jit import bare_kernel
from htkseg.core.neural_states import FrontEnd
from htkseg.features.cepstra import CEPSTRA
from htkseg.features.frames import cut_frames, fft_size
from htkseg.features.settings import FeatureSettings

_BLOCK_SAMPLES = 1 << 17  # frames are worked on in blocks that stay in the processor's cache


def extract(samples: Floats, settings: FeatureSettings, network: FrontEnd | None = None) -> Floats:
    """Return a recording's features, one float32 row a frame.

    `samples` are at `settings.rate`, with full scale at 1.

    Speaker normalisation needs the speaker's other recordings, and is not applied here.
    With a model's `network`, the features are its outputs.
    """
    if network:
        return network.extract(samples)
    count, statics = settings.frames_in(len(samples)), settings.statics
    features = np.empty((count, settings.size + settings.has("N")), np.float32)
    if count:
        _fill_statics(np.ascontiguousarray(samples, np.float32), features, settings)
        if settings.has("D"):
            _differentiate(features, 0, statics, settings.delta_window)
        if settings.has("A"):
            _differentiate(features, statics, statics, settings.acceleration_window)
    return np.delete(features, statics - 1, axis=1) if settings.has("N") else features


def _fill_statics(samples: Floats, features: Floats, settings: FeatureSettings) -> None:
    count, cepstra = len(features), settings.cepstra + settings.has("0")
    block = min(count, max(1, _BLOCK_SAMPLES // fft_size(settings)))
    frames, energy = np.zeros((block, fft_size(settings)), np.float32), np.empty(count, np.float32)
    for first in range(0, count, block):
        rows = frames[: count - first]
        cut_frames(samples, first, rows, energy[first:], settings)
        values = CEPSTRA[settings.base](rows, settings)
        features[first : first + block, :cepstra] = values[:, :cepstra]
    if settings.has("Z"):
        features[:, :cepstra] -= features[:, :cepstra].mean(axis=0, dtype=np.float64)
    if settings.has("E"):
        features[:, cepstra] = _log_energy(energy, settings)


def _log_energy(energy: Floats, settings: FeatureSettings) -> Floats:
    logs = np.log(np.maximum(energy, 1e-3))
    if not settings.normalise_energy:
        return logs
    below_peak = np.minimum(logs.max() - logs, settings.silence_floor_db * np.log(10) / 10)
    return 1 - below_peak * settings.energy_scale


@bare_kernel
def _differentiate(features: Floats, first: int, width: int, reach: int) -> None:
    """Write the regression slopes of `width` columns from `first` into the columns after."""
    last = len(features) - 1
    norm = reach * (reach + 1) * (2 * reach + 1) / 3
    for t in range(len(features)):
        slopes = features[t, first + width : first + 2 * width]
        for i in range(width):
            slopes[i] = 0
        for lag in range(1, reach + 1):
            after, before = features[min(t + lag, last), first:], features[max(t - lag, 0), first:]
            weight = np.float32(lag / norm)
            for i in range(width):
                slopes[i] += weight * (after[i] - before[i])
