"""Spectral variation functions: how unlike the sound before each frame is the sound after it."""

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.jit import kernel

VARIATION_NAMES = ("SVF1", "SVF2", "SVF3", "SVF4")

_SHORT, _MIDDLE, _LONG = 8, 15, 25  # frames on each side


def spectral_variations(log_spectra: Floats, log_energy: Floats) -> dict[str, Floats]:
    """Return each spectral variation function of a recording.

    `log_spectra` has a row for each channel.

    In order: abrupt change, slow change, change of shape at any level, and change of level.
    """
    functions = (
        _change(log_spectra, _SHORT),
        _change(log_spectra, _LONG),
        _change(log_spectra - log_spectra.mean(axis=0), _MIDDLE),
        _change(log_energy[None], _SHORT),
    )
    return dict(zip(VARIATION_NAMES, functions, strict=True))


@kernel
def _change(rows: Floats, span: int) -> Floats:
    """Return the distance between the means of `span` frames on each side.

    The end frames repeat.
    """
    count = rows.shape[1]
    squares, sums = np.zeros(count), np.zeros(count + 2 * span + 1)
    for row in rows:
        total = 0.0
        for t in range(count + 2 * span):
            total += row[min(max(t - span, 0), count - 1)]
            sums[t + 1] = total
        before, here, beyond, after = sums, sums[span:], sums[span + 1 :], sums[2 * span + 1 :]
        for t in range(count):
            squares[t] += (after[t] - beyond[t] - here[t] + before[t]) ** 2
    return (np.sqrt(squares) / span).astype(np.float32)
