"""Diagonal Gaussians as linear functions of `[x, x², 1]`.

One matrix product then scores every Gaussian on every frame, and the same vectors, summed,
are the statistics that estimate them.
"""

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.jit import bare_kernel


def coefficients(means: Floats, variances: Floats, weights: Floats | float = 1.0) -> Floats:
    """Return a row for each Gaussian, whose product with `[x, x², 1]` is its weighted log
    density."""
    precisions = 1 / variances
    spread = (means**2 * precisions + np.log(2 * np.pi * variances)).sum(axis=1)
    constants = np.log(np.maximum(weights, 1e-30)) - spread / 2
    return np.column_stack((means * precisions, -precisions / 2, constants)).astype(np.float32)


def moments_of(features: Floats) -> Floats:
    """Return `[x, x², 1]` for each frame `x` of the features."""
    moments = np.empty((len(features), 2 * features.shape[1] + 1), np.float32)
    fill_moments(np.ascontiguousarray(features), moments)
    return moments


@bare_kernel
def fill_moments(features: Floats, moments: Floats) -> None:
    """Write `[x, x², 1]` into a row of `moments` for each frame `x`."""
    size = features.shape[1]
    for t in range(len(features)):
        values, plain, squared = features[t], moments[t], moments[t, size:]
        for i in range(size):
            plain[i] = values[i]
        for i in range(size):
            squared[i] = values[i] * values[i]
        squared[size] = 1


def split_sums(sums: Floats) -> tuple[Floats, Floats, Floats]:
    """Split summed moments into the sums of x, the sums of x², and a column of frame counts."""
    size = sums.shape[-1] // 2
    return sums[..., :size], sums[..., size:-1], sums[..., -1:]
