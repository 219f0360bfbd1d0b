"""Likelihoods of Gaussian mixtures, and the sums that re-estimate them."""

from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.gaussians import coefficients, moments_of
from htkseg.core.hmm import Mixtures
from htkseg.core.jit import bare_kernel, fast_exp, fast_exp32, jitable
from htkseg.hmm.search.deferred import padded

_NEGLIGIBLE = 1e-5
DENSE = 12  # states a frame, as early in training, beyond which a matrix product is quicker


class MixtureScores(NamedTuple):
    """Log likelihoods, a column a frame, of some states and of their weighted Gaussians."""

    states: Floats
    gaussians: Floats
    rows: Ints
    offsets: Ints
    moments: Floats


class MixtureScorer:
    """The `AcousticModel` of states that are mixtures of diagonal Gaussians."""

    def __init__(self, mixtures: Mixtures) -> None:
        self._mixtures = mixtures
        self._coefficients = coefficients(mixtures.means, mixtures.variances, mixtures.weights)
        self.for_deferring = mixtures.offsets.astype(np.int64), padded(self._coefficients)

    def score(self, features: Floats, states: Ints) -> MixtureScores:
        moments = moments_of(features)
        rows, offsets = self._mixtures.rows_of(states)
        gaussians = self._coefficients[rows] @ moments.T
        if len(rows) == len(states):
            return MixtureScores(gaussians, gaussians, rows, offsets, moments)
        peaks, sums = (np.empty((len(states), len(features)), np.float32) for _ in range(2))
        _sum_exponentials(gaussians, offsets, peaks, sums)
        peaks += np.log(sums, out=sums)
        return MixtureScores(peaks, gaussians, rows, offsets, moments)

    def empty_sums(self) -> Floats:
        """Return a row for each Gaussian: the sums of x, of x², and the frame count."""
        return np.zeros(self._coefficients.shape)

    def accumulate(
        self, scores: MixtureScores, frame: Ints, row: Ints, occupancy: Floats, sums: Floats
    ) -> None:
        """Add each listed frame to the state at that row of `scores`."""
        if scores.states is scores.gaussians and len(frame) > DENSE * len(scores.moments):
            sums[scores.rows] += (
                spread_out(scores.states.shape, frame, row, occupancy) @ scores.moments
            )
        else:
            add_frames(scores, frame, row, occupancy, sums)


@bare_kernel
def _sum_exponentials(gaussians: Floats, offsets: Ints, peaks: Floats, sums: Floats) -> None:
    """Fill in each state's best Gaussian score, and the sum of all its likelihoods over that."""
    frames = gaussians.shape[1]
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
                total[t] += fast_exp32(values[t] - peak[t])


@jitable
def spread_out(shape: tuple[int, ...], frame: Ints, row: Ints, occupancy: Floats) -> Floats:
    """Return a sparse list of occupancies as a matrix, with a row a state and a column a frame."""
    matrix = np.zeros(shape, np.float32)
    _add_occupancies(frame, row, occupancy, matrix)
    return matrix


@bare_kernel
def _add_occupancies(frame: Ints, row: Ints, occupancy: Floats, matrix: Floats) -> None:
    for i in range(len(frame)):
        matrix[row[i], frame[i]] += occupancy[i]


@bare_kernel
def add_frames(
    scores: MixtureScores, frame: Ints, row: Ints, occupancy: Floats, sums: Floats
) -> None:
    """Add each listed frame's moments to its state's Gaussians, by their shares of its
    likelihood."""
    size = np.uint64(sums.shape[1])
    for i in range(len(frame)):
        t, state = np.uint64(frame[i]), np.uint64(row[i])
        first, stop = (
            np.uint64(scores.offsets[state]),
            np.uint64(scores.offsets[state + np.uint64(1)]),
        )
        for g in range(first, stop):
            weight = np.float64(occupancy[i])
            if stop - first > 1 and weight > _NEGLIGIBLE:
                weight *= fast_exp(np.float64(scores.gaussians[g, t] - scores.states[state, t]))
            if weight > _NEGLIGIBLE:
                own = np.uint64(scores.rows[g])
                for k in range(size):
                    sums[own, k] += weight * scores.moments[t, k]
