"""Likelihoods of Gaussian mixtures, and the sums that re-estimate them."""

from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.gaussians import coefficients, moments_of
from htkseg.core.hmm import Mixtures
from htkseg.core.jit import fast_exp, kernel

_NEGLIGIBLE = 1e-5


class MixtureScores(NamedTuple):
    """Log likelihoods, a column a frame, of some states and of their weighted Gaussians."""

    states: Floats
    gaussians: Floats
    rows: Ints
    offsets: Ints
    moments: Floats


class MixtureScorer:
    def __init__(self, mixtures: Mixtures) -> None:
        self._mixtures = mixtures
        self._coefficients = coefficients(mixtures.means, mixtures.variances, mixtures.weights)

    def score(self, features: Floats, states: Ints) -> MixtureScores:
        moments = moments_of(features)
        rows, offsets = self._mixtures.rows_of(states)
        gaussians = self._coefficients[rows] @ moments.T
        if len(rows) == len(states):
            return MixtureScores(gaussians, gaussians, rows, offsets, moments)
        peaks, sums = _sum_exponentials(gaussians, offsets)
        peaks += np.log(sums, out=sums)
        return MixtureScores(peaks, gaussians, rows, offsets, moments)

    def empty_sums(self) -> Floats:
        """A row for each Gaussian: the sums of x, of x², and the frame count."""
        return np.zeros(self._coefficients.shape)

    def accumulate(
        self, scores: MixtureScores, frame: Ints, row: Ints, occupancy: Floats, sums: Floats
    ) -> None:
        """Add each listed frame to the state at that row of `scores`."""
        _accumulate(scores, frame, row, occupancy, sums)


@kernel
def _sum_exponentials(gaussians: Floats, offsets: Ints) -> tuple[Floats, Floats]:
    frames = gaussians.shape[1]
    peaks = np.empty((len(offsets) - 1, frames), np.float32)
    sums = np.empty((len(offsets) - 1, frames), np.float32)
    for state in range(len(peaks)):
        peak, total = peaks[state], sums[state]
        for t in range(frames):
            peak[t], total[t] = -np.inf, 0
        for g in range(offsets[state], offsets[state + 1]):
            values = gaussians[g]
            for t in range(frames):
                peak[t] = values[t] if values[t] > peak[t] else peak[t]
        for g in range(offsets[state], offsets[state + 1]):
            values = gaussians[g]
            for t in range(frames):
                total[t] += fast_exp(np.float64(values[t] - peak[t]))
    return peaks, sums


@kernel
def _accumulate(
    scores: MixtureScores, frame: Ints, row: Ints, occupancy: Floats, sums: Floats
) -> None:
    for i in range(len(frame)):
        t, first, stop = frame[i], scores.offsets[row[i]], scores.offsets[row[i] + 1]
        moments = scores.moments[t]
        for g in range(first, stop):
            weight = np.float64(occupancy[i])
            if stop - first > 1:
                weight *= fast_exp(np.float64(scores.gaussians[g, t] - scores.states[row[i], t]))
            if weight > _NEGLIGIBLE:
                total = sums[scores.rows[g]]
                for k in range(len(moments)):
                    total[k] += weight * moments[k]
