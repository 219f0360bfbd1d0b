"""A recording's level each millisecond, and the steps in it."""

import numpy as np

from htkseg.core.arrays import Floats

STEP = 0.001  # seconds; spans count frames of this length
FALL_SPAN = 25  # long enough to hide the pulses of a creaky voice

_SMOOTHING = 5
_PREEMPHASIS = 0.97
_FLOOR = 1e-10  # about the power of 16-bit rounding
_LOUD_DB = 20  # below the peak


def frame_levels(samples: Floats, hop: int) -> Floats:
    """Return each frame's power in dB, with the hum of voicing played down."""
    whole = samples[: len(samples) // hop * hop]
    emphasised = np.append(np.zeros_like(whole[:1]), whole[1:] - _PREEMPHASIS * whole[:-1])
    frames = emphasised.reshape(-1, hop)
    power = np.einsum("ij,ij->i", frames, frames) / hop
    if len(power):  # scipy's moving average would take a tenth of a short run to import
        padded = np.pad(power, _SMOOTHING // 2, mode="symmetric")
        power[:] = np.convolve(padded, np.ones(_SMOOTHING), "valid") / _SMOOTHING
    return 10 * np.log10(np.maximum(power, _FLOOR))


def level_rises(levels: Floats, span: int) -> Floats:
    """Return, at each frame edge, the dB by which the next `span` frames top the last `span`.

    It is 0 near the ends.
    """
    # Means of dB peak at a step. Means of power would be nearly flat for a whole span beside it.
    sums = np.append(0, np.cumsum(levels, dtype=np.float64))
    means, rises = (sums[span:] - sums[:-span]) / span, np.zeros(len(sums))
    rises[span:-span] = means[span:] - means[:-span]
    return rises


def clarity(samples: Floats, rate: int) -> float:
    """How many dB loud sounds fall in 25 ms, at their steepest. Noise and echoes both lower it.

    Studio speech has 13 to 25, and speech in a room or in loud noise about 4.
    """
    levels = frame_levels(samples, max(1, round(rate * STEP)))
    if len(levels) <= 2 * FALL_SPAN:
        return 0.0
    falls, before = -level_rises(levels, FALL_SPAN)[FALL_SPAN:-1], levels[:-FALL_SPAN]
    return float(np.percentile(falls[before > np.percentile(before, 98) - _LOUD_DB], 95))
