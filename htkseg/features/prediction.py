"""Linear prediction. Frames run along the last axis, so that the recursions vectorise."""

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.jit import kernel
from htkseg.features.rounding import plus_product, product, quotient

_FRAMES_AT_ONCE = 64  # their samples stay in the processor's cache for all the lags


@kernel
def autocorrelate(frames: Floats, length: int, order: int) -> Floats:
    """Return the autocorrelation of each frame's first `length` samples, a row for each lag up to
    `order`."""
    lags = np.empty((order + 1, len(frames)), np.float32)
    samples = np.zeros((length, _FRAMES_AT_ONCE), np.float32)
    totals = np.empty(_FRAMES_AT_ONCE, np.float32)
    for first in range(0, len(frames), _FRAMES_AT_ONCE):
        part = frames[first : first + _FRAMES_AT_ONCE]
        for t in range(len(part)):
            for i in range(length):
                samples[i, t] = part[t, i]
        for lag in range(order + 1):
            totals[:] = 0
            later = samples[lag:]
            for i in range(len(later)):
                for t in range(_FRAMES_AT_ONCE):
                    totals[t] = plus_product(totals[t], samples[i, t], later[i, t])
            for t in range(len(part)):
                lags[lag, first + t] = totals[t]
    return lags


@kernel
def all_pole_cepstra(lags: Floats, count: int) -> Floats:
    """Return rows c1 to c`count` of the filters that fit these autocorrelations, then the log gain.

    There must be more than `count` lags.
    """
    predictor, error = _durbin(lags)
    cepstra = np.empty((count + 1, len(error)), np.float32)
    for n in range(count):
        row = cepstra[n]
        for t in range(len(row)):
            row[t] = predictor[n, t]
        for i in range(n):
            weight, earlier = np.float32((n - i) / (n + 1)), cepstra[n - i - 1]
            for t in range(len(row)):
                row[t] += weight * predictor[i, t] * earlier[t]
    for t in range(len(error)):
        cepstra[count, t] = np.log(error[t])
    return cepstra


@kernel
def _durbin(lags: Floats) -> tuple[Floats, Floats]:
    """Return the weights that predict a sample from those before it, and the energy left over."""
    order, frames = len(lags) - 1, lags.shape[1]
    predictor = np.zeros((order, frames), np.float32)
    previous, error = predictor.copy(), lags[0].copy()
    for n in range(order):
        predictor, previous = previous, predictor
        reflection = predictor[n]
        for t in range(frames):
            reflection[t] = lags[n + 1, t]
        for i in range(n):
            weights, lag = previous[i], lags[n - i]
            for t in range(frames):
                reflection[t] = plus_product(reflection[t], -weights[t], lag[t])
        for t in range(frames):
            # Digital silence, or a signal already predicted exactly, leaves nothing to fit.
            stable = abs(reflection[t]) < error[t]
            k = reflection[t] = quotient(reflection[t], error[t]) if stable else np.float32(0)
            error[t] = product(error[t], plus_product(np.float32(1), -k, k))
        for i in range(n):
            new, old, mirrored = predictor[i], previous[i], previous[n - i - 1]
            for t in range(frames):
                new[t] = plus_product(old[t], -reflection[t], mirrored[t])
    return predictor, error
