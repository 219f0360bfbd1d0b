"""One recording's share of a training pass in a single kernel, for the usual kind of model.

Its stages take a tenth of a millisecond each. Called one by one from Python, they would leave the
threads waiting on each other for the GIL.
"""

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.gaussians import fill_moments
from htkseg.core.jit import bare_kernel, kernel_once_busy
from htkseg.hmm.search.deferred import deferred_scores
from htkseg.hmm.search.forward_backward import widening_posteriors
from htkseg.hmm.search.mixtures import DENSE, MixtureScores, add_frames, spread_out
from htkseg.hmm.search.network import expand
from htkseg.hmm.search.units import PhoneNetwork


@kernel_once_busy
def accumulate_utterance(
    phones: PhoneNetwork,
    shapes: tuple[Ints, Ints, Ints, Floats, int],
    mixtures: tuple[Ints, Floats],
    features: Floats,
    scale: float,
    beam: float,
    counts: Floats,
    sums: Floats,
) -> tuple[float, Ints, Floats, Floats]:
    """Add one recording's Baum-Welch statistics to `counts` and `sums`.

    Return its log probability, which is -inf if there is no path.

    Where posteriors are dense, a matrix product is quicker, and is left to the caller: it then
    also returns rows of `sums`, their occupancy of each frame, and the frames' moments.
    """
    network, states = expand(phones, *shapes)
    (firsts, coefficients), frames = mixtures, len(features)
    offsets = np.zeros(len(states) + 1, np.int64)
    count = _count_gaussians(states, firsts, offsets)
    rows, own = np.empty(count, np.int64), np.empty((count, coefficients.shape[1]), np.float32)
    _gather_gaussians(states, firsts, offsets, coefficients, rows, own)

    single, nothing = len(rows) == len(states), np.empty((0, 0), np.float32)
    gaussians = np.empty((len(rows), frames), np.float32)
    table = gaussians if single else np.empty((len(states), frames), np.float32)
    deferred = deferred_scores(features, own, offsets, gaussians)
    found, log_probability = widening_posteriors(network, table, deferred, scale, beam, counts)
    if not log_probability > -np.inf:
        return -np.inf, rows[:0], nothing, nothing

    moments = np.empty((frames, 2 * features.shape[1] + 1), np.float32)
    fill_moments(features, moments)
    at = network.row[found.state]
    if single and len(at) > DENSE * frames:
        occupancy = spread_out(table.shape, found.frame, at, found.occupancy)
        return log_probability, rows, occupancy, moments
    scores = MixtureScores(table, gaussians, rows, offsets, moments)
    add_frames(scores, found.frame, at, found.occupancy, sums)
    return log_probability, rows[:0], nothing, nothing


@bare_kernel
def _count_gaussians(states: Ints, firsts: Ints, offsets: Ints) -> int:
    """Fill in where each of these states' Gaussians will begin, and return their number."""
    for row in range(len(states)):
        offsets[row + 1] = offsets[row] + firsts[states[row] + 1] - firsts[states[row]]
    return offsets[len(states)]


@bare_kernel
def _gather_gaussians(
    states: Ints, firsts: Ints, offsets: Ints, coefficients: Floats, rows: Ints, own: Floats
) -> None:
    """Fill `rows` with these states' Gaussians by number, and `own` with their coefficients."""
    for row in range(len(states)):
        for g in range(offsets[row], offsets[row + 1]):
            rows[g] = firsts[states[row]] + g - offsets[row]
            for term in range(own.shape[1]):
                own[g, term] = coefficients[rows[g], term]
