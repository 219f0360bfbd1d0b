"""Likelihoods of semicontinuous states, and the sums that re-estimate them."""

from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.gaussians import coefficients, moments_of
from htkseg.core.hmm import Codebook
from htkseg.core.jit import kernel


class CodebookScores(NamedTuple):
    """Log likelihoods, a column a frame, of the states `scored`.

    `chosen` has a row a frame: its best Gaussians. `densities` are theirs, over the first's.
    """

    states: Floats
    scored: Ints
    chosen: Ints
    densities: Floats
    moments: Floats


class CodebookScorer:
    """The `AcousticModel` of semicontinuous states, which uses each frame's best Gaussians only."""

    def __init__(self, codebook: Codebook) -> None:
        self._best = min(int(codebook.best), len(codebook.means))
        self._coefficients = coefficients(codebook.means, codebook.variances)
        self._weights = np.maximum(codebook.weights, 1e-20).astype(np.float32)

    def score(self, features: Floats, states: Ints) -> CodebookScores:
        moments, scored = moments_of(features), states.astype(np.int64)
        chosen, values = _likeliest(moments @ self._coefficients.T, self._best)
        densities = np.exp(np.maximum(values - values[:, :1], -40))
        mixed = _mix(np.ascontiguousarray(self._weights[scored].T), chosen, densities)
        total = np.add(np.log(mixed, out=mixed).T, values[:, 0], order="C")
        return CodebookScores(total, scored, chosen, densities, moments)

    def empty_sums(self) -> Floats:
        """Return a row for each Gaussian: the sums of x, of x², the frame count, and each state's
        part."""
        size, moments = self._coefficients.shape
        return np.zeros((size, moments + len(self._weights)))

    def accumulate(
        self, scores: CodebookScores, frame: Ints, row: Ints, occupancy: Floats, sums: Floats
    ) -> None:
        """Add each listed frame to the state at that row of `scores`."""
        _accumulate(scores, self._weights, frame, row, occupancy, sums)


@kernel
def _likeliest(gaussians: Floats, best: int) -> tuple[Ints, Floats]:
    """Return each row's `best` greatest values in falling order, after their columns."""
    chosen = np.zeros((len(gaussians), best), np.int32)
    values = np.full((len(gaussians), best), -np.inf, np.float32)
    for t in range(len(gaussians)):
        row, own, top = gaussians[t], chosen[t], values[t]
        minimum = top[best - 1]
        for g in range(len(row)):
            if row[g] > minimum:
                place = best - 1
                while place and top[place - 1] < row[g]:
                    top[place], own[place] = top[place - 1], own[place - 1]
                    place -= 1
                top[place], own[place] = row[g], g
                minimum = top[best - 1]
    return chosen, values


@kernel
def _mix(weights: Floats, chosen: Ints, densities: Floats) -> Floats:
    mixed = np.zeros((len(chosen), weights.shape[1]), np.float32)
    for t in range(len(chosen)):
        total = mixed[t]
        for m in range(chosen.shape[1]):
            own, density = weights[chosen[t, m]], densities[t, m]
            for state in range(len(total)):
                total[state] += own[state] * density
    return mixed


@kernel
def _accumulate(
    scores: CodebookScores, weights: Floats, frame: Ints, row: Ints, occupancy: Floats, sums: Floats
) -> None:
    chosen, densities, size = scores.chosen, scores.densities, scores.moments.shape[1]
    shares = np.zeros(chosen.shape)
    for i in range(len(frame)):
        t, state, total = frame[i], scores.scored[row[i]], 0.0
        for m in range(chosen.shape[1]):
            total += weights[state, chosen[t, m]] * densities[t, m]
        for m in range(chosen.shape[1]):
            share = occupancy[i] / total * weights[state, chosen[t, m]] * densities[t, m]
            shares[t, m] += share
            sums[chosen[t, m], size + state] += share
    for t in range(len(chosen)):
        for m in range(chosen.shape[1]):
            own, moments, share = sums[chosen[t, m]], scores.moments[t], shares[t, m]
            for k in range(size):
                own[k] += share * moments[k]
