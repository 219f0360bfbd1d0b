"""Joint posteriors of all boundaries, each among candidates around its first estimate."""

from typing import Any

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.jit import fast_exp, kernel

FORBIDDEN = -1e30  # the score of a segment that may not be

_SHORTEST_FRAMES = 4
_COST_OF_A_MISSING_FRAME = 5.0


@kernel
def shortness_cost(length: Any) -> Any:
    """All but forbids a phone of under 10 ms, yet leaves a path where time is that short."""
    return _COST_OF_A_MISSING_FRAME * np.maximum(0, _SHORTEST_FRAMES - length)


@kernel
def boundary_posteriors(scores: Floats) -> Floats:
    """A row of probabilities for each boundary. Overwrites `scores`.

    `scores[i, a, b]` is the log score of phone `i` lasting from candidate `a` of boundary
    `i` to candidate `b` of the next. A path's score is the sum over its phones.
    """
    phones, count = len(scores), scores.shape[1]
    forward, reached = np.zeros(count), np.empty(count)  # the first in logs
    weights = np.empty((count, count))
    for i in range(phones):
        peaks = _exponentiate(scores[i], forward, weights)
        reached[:] = 0
        for a in range(count):
            for b in range(count):
                reached[b] += weights[a, b]
        forward[:] = peaks + np.log(reached)
        # What is left in `scores` is the chance of each start, given the end.
        share = 1 / reached
        for a in range(count):
            for b in range(count):
                scores[i, a, b] = weights[a, b] * share[b]
    posteriors = np.empty((phones + 1, count))
    posteriors[phones] = np.exp(forward - forward.max())
    posteriors[phones] /= posteriors[phones].sum()
    for i in range(phones - 1, -1, -1):
        for a in range(count):
            total = 0.0
            for b in range(count):
                total += scores[i, a, b] * posteriors[i + 1, b]
            posteriors[i, a] = total
    return posteriors


@kernel
def _exponentiate(scores: Floats, before: Floats, weights: Floats) -> Floats:
    """Scale each end by its own peak, and return those: later phones may favour a poor end."""
    count = len(before)
    peaks = np.full(count, -np.inf)
    for a in range(count):
        for b in range(count):
            weights[a, b] = value = scores[a, b] + before[a]
            peaks[b] = value if value > peaks[b] else peaks[b]
    for a in range(count):
        for b in range(count):
            weights[a, b] -= peaks[b]
    flat = weights.ravel()
    for k in range(len(flat)):
        flat[k] = fast_exp(flat[k])
    return peaks


def medians(posteriors: Floats) -> Floats:
    """Each row's median candidate, interpolated."""
    below = np.cumsum(posteriors, axis=1)
    rows, crossing = np.arange(len(posteriors)), np.argmax(below >= 0.5, axis=1)
    return crossing + 0.5 - (below[rows, crossing] - 0.5) / posteriors[rows, crossing]


def mass_near(posteriors: Floats, centres: Floats, reach: float) -> Floats:
    """Each row's probability within `reach` candidates of its centre."""
    distance = abs(np.arange(posteriors.shape[1]) - centres[:, None])
    return np.minimum(1, (posteriors * np.clip(reach + 0.5 - distance, 0, 1)).sum(axis=1))
