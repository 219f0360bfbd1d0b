"""Joint posteriors of all boundaries, each among candidates around its first estimate."""

from typing import Any

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.jit import bare_kernel, fast_exp, jitable

FORBIDDEN = -1e30  # the score of a segment that may not be

_SHORTEST_FRAMES = 4
_COST_OF_A_MISSING_FRAME = 5.0


@jitable
def shortness_cost(length: Any) -> Any:
    """Return the penalty for a phone of this many frames.

    It all but forbids one under 10 ms, yet leaves a path where time is that short.
    """
    return _COST_OF_A_MISSING_FRAME * np.maximum(0, _SHORTEST_FRAMES - length)


def boundary_posteriors(scores: Floats) -> Floats:
    """Return each boundary's posterior over its candidates, by forward-backward.

    Overwrites `scores`.

    `scores[i, a, b]` is the log score of phone `i` lasting from candidate `a` of boundary
    `i` to candidate `b` of the next. A path's score is the sum over its phones.
    """
    phones, count = len(scores), scores.shape[1]
    forward, peaks, reached = np.zeros((3, count))
    _forward(scores, forward, peaks, reached, np.empty(count * count))
    posteriors = np.empty((phones + 1, count))
    posteriors[phones] = np.exp(forward - forward.max())
    posteriors[phones] /= posteriors[phones].sum()
    _backward(scores, posteriors)
    return posteriors


@bare_kernel
def _forward(
    scores: Floats, forward: Floats, peaks: Floats, reached: Floats, weights: Floats
) -> None:
    """Leave the last boundary's log scores in `forward`, and in `scores` the probability of each
    phone's start, given its end. The other arrays are room to work in."""
    count = len(forward)
    for i in range(len(scores)):
        # Each end is scaled by its own peak, since later phones may favour a poor end.
        for b in range(count):
            peaks[b], reached[b] = -np.inf, 0.0
        for a in range(count):
            row = weights[a * count :]
            for b in range(count):
                row[b] = value = scores[i, a, b] + forward[a]
                peaks[b] = value if value > peaks[b] else peaks[b]
        for a in range(count):
            row = weights[a * count :]
            for b in range(count):
                row[b] -= peaks[b]
        for k in range(len(weights)):
            weights[k] = fast_exp(weights[k])
        for a in range(count):
            row = weights[a * count :]
            for b in range(count):
                reached[b] += row[b]
        for b in range(count):
            forward[b], reached[b] = peaks[b] + np.log(reached[b]), 1 / reached[b]
        for a in range(count):
            row = weights[a * count :]
            for b in range(count):
                scores[i, a, b] = row[b] * reached[b]


@bare_kernel
def _backward(starts_given_ends: Floats, posteriors: Floats) -> None:
    """Fill each row of `posteriors` from the one after it."""
    count = posteriors.shape[1]
    for i in range(len(starts_given_ends) - 1, -1, -1):
        for a in range(count):
            total = 0.0
            for b in range(count):
                total += starts_given_ends[i, a, b] * posteriors[i + 1, b]
            posteriors[i, a] = total


def medians(posteriors: Floats) -> Floats:
    """Return each row's median candidate, interpolated."""
    below = np.cumsum(posteriors, axis=1)
    rows, crossing = np.arange(len(posteriors)), np.argmax(below >= 0.5, axis=1)
    return crossing + 0.5 - (below[rows, crossing] - 0.5) / posteriors[rows, crossing]


def mass_near(posteriors: Floats, centres: Floats, reach: float) -> Floats:
    """Return each row's probability within `reach` candidates of its centre."""
    distance = abs(np.arange(posteriors.shape[1]) - centres[:, None])
    return np.minimum(1, (posteriors * np.clip(reach + 0.5 - distance, 0, 1)).sum(axis=1))
