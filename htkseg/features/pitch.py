"""The fundamental frequency every millisecond, by normalised cross-correlation."""

import numpy as np
import scipy  # its subpackages load on first use

from htkseg.core.arrays import Floats
from htkseg.core.jit import kernel

PITCH_RATE = 4000  # keeps the low harmonics, which are all that is needed

_SHIFT = PITCH_RATE // 1000
_WINDOW = 20 * _SHIFT
_SHORTEST, _LONGEST = PITCH_RATE // 500, PITCH_RATE // 60 + 1  # periods, in samples
_VOICED = 0.65  # the least correlation of one period with the next
_QUIET = 10 ** (-40 / 10)  # of the peak power: anything periodic below this is hum
_OCTAVE_COST = 0.06  # multiples of the period correlate as well as the period does
_MEDIAN = 15  # frames


def track_pitch(samples: Floats, count: int) -> Floats:
    """Return the pitch in hertz at each of `count` milliseconds, or 0 where unvoiced.

    `samples` are at `PITCH_RATE`.
    """
    margin = _WINDOW // 2 + _LONGEST
    after = margin + _SHIFT + max(0, count * _SHIFT - len(samples))
    hertz, power = _correlate(np.pad(samples.astype(np.float64), (margin, after)), count)
    hertz[power <= _QUIET * power.max()] = 0
    return np.asarray(scipy.ndimage.median_filter(hertz, _MEDIAN, mode="nearest"))


@kernel
def _correlate(padded: Floats, count: int) -> tuple[Floats, Floats]:
    """Return each frame's best-correlated pitch in hertz, and its power.

    Each lag compares windows half of it before and after the frame, so that none is late.
    """
    hertz, power = np.zeros(count, np.float32), np.zeros(count)
    squares = np.zeros(len(padded) + 1)
    squares[1:] = np.cumsum(padded * padded)
    lags = np.arange(_SHORTEST - 1, _LONGEST + 2)
    costs = _OCTAVE_COST * np.log2(lags)
    products, match = np.zeros(len(lags)), np.zeros(len(lags))
    for t in range(count):
        start = _LONGEST + t * _SHIFT
        power[t] = squares[start + _WINDOW] - squares[start]
        for k, lag in enumerate(lags):
            early = start - lag // 2
            late, total = early + lag, products[k]
            if t == 0:
                for i in range(_WINDOW):
                    total += padded[early + i] * padded[late + i]
            else:
                for i in range(-_SHIFT, 0):
                    total += padded[early + _WINDOW + i] * padded[late + _WINDOW + i]
                    total -= padded[early + i] * padded[late + i]
            products[k] = total
            both = squares[early + _WINDOW] - squares[early]
            both += squares[late + _WINDOW] - squares[late]
            match[k] = 2 * total / (both + 1e-9)
        best = -np.inf
        for k in range(1, len(lags) - 1):
            before, here, after = match[k - 1], match[k], match[k + 1]
            if here > _VOICED / 2 and before < here >= after:
                offset = (after - before) / (2 * (2 * here - before - after))
                peak = here + (after - before) * offset / 4
                if peak > _VOICED and peak - costs[k] > best:
                    best, hertz[t] = peak - costs[k], PITCH_RATE / (lags[k] + offset)
    return hertz, power
