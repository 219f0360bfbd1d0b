"""State posteriors by the forward-backward algorithm, under a beam.

The backward pass hands each state's posterior to its predecessors, in proportion to what they gave
it going forward. So it needs no likelihoods, and touches only the few states that matter.
"""

from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.errors import AlignmentError
from htkseg.core.jit import bare_kernel, jitable
from htkseg.hmm.search.deferred import ALL_SCORED, Deferred
from htkseg.hmm.search.forward import Forward, forward_pass
from htkseg.hmm.search.network import Network

_NARROWEST_BEAM = 40.0  # the transitions alone can hold the true path back this far
_WIDEST_BEAM = 600.0  # what a float64 can span, with room for one frame's change
_NEGLIGIBLE = 1e-6


class Posteriors(NamedTuple):
    """The state posteriors as a sparse list, last frame first.

    `entering` is the part of each that begins its unit there.
    """

    frame: Ints
    state: Ints
    occupancy: Floats
    entering: Floats


def forward_backward(
    network: Network, scores: Floats, scale: float, beam: float, counts: Floats
) -> tuple[Posteriors, float]:
    """Return the posteriors, and the log probability of all paths.

    `scores[row, frame]` are log likelihoods. They count `scale` times, and so does `beam`,
    which widens until a path survives. Expected transition counts are added to `counts`.
    """
    found = widening_posteriors(network, scores, ALL_SCORED, float(scale), float(beam), counts)
    if not found[1] > -np.inf:
        raise AlignmentError("no path through its transcript fits the audio")
    return found


@jitable
def widening_posteriors(
    network: Network, scores: Floats, deferred: Deferred, scale: float, beam: float, counts: Floats
) -> tuple[Posteriors, float]:
    """Run forward-backward with wider and wider beams, until a path survives.

    The log probability is -inf if none does. `deferred` scores are made as the beam reaches them.
    """
    width = max(beam * scale, _NARROWEST_BEAM)
    while True:
        last_try = width >= _WIDEST_BEAM
        forward = forward_pass(network, scores, deferred, scale, min(width, _WIDEST_BEAM), last_try)
        if forward.log_probability > -np.inf:
            return _backward(network, forward, counts), forward.log_probability
        if last_try:
            places, shares = np.empty(0, np.int32), np.empty(0, np.float32)
            return Posteriors(places, places, shares, shares), -np.inf
        width *= 3


@jitable
def _backward(network: Network, forward: Forward, counts: Floats) -> Posteriors:
    room, count = (forward.high - forward.low + 1).sum(), len(network.row)
    frame, state = np.empty(room, np.int32), np.empty(room, np.int32)
    occupancy, entering = np.empty(room, np.float32), np.empty(room, np.float32)
    work = np.zeros(count), np.zeros(count), np.empty(len(network.source))
    made = _hand_back(
        network, forward, counts, Posteriors(frame, state, occupancy, entering), *work
    )
    return Posteriors(frame[:made], state[:made], occupancy[:made], entering[:made])


@bare_kernel
def _hand_back(
    network: Network,
    forward: Forward,
    counts: Floats,
    posteriors: Posteriors,
    now: Floats,
    earlier: Floats,
    shares: Floats,
) -> int:
    """Run the backward pass.

    Fill `posteriors`, add to `counts`, and return the number of posteriors.
    """
    frames, count, alpha = len(forward.origin), len(network.row), forward.alpha
    arcs, source, probability = network.arcs, network.source, network.probability
    frame, state, occupancy, entering = posteriors
    low, high, made, total = forward.low[-1], forward.high[-1], 0, 0.0
    for s in range(low, high + 1):
        now[s] = alpha[forward.origin[-1] + s] * network.final[s]
        total += now[s]
    for s in range(low, high + 1):
        now[s] /= total
        counts[network.final_cell[s]] += now[s]

    for t in range(frames - 1, -1, -1):
        origin, first, last = forward.origin[t - 1], forward.low[t - 1], forward.high[t - 1]
        next_low, next_high = count, -1
        for s in range(low, high + 1):
            posterior, now[s] = now[s], 0.0
            if posterior < _NEGLIGIBLE:
                continue
            entered = posterior
            if t:
                total = entered = 0.0
                for arc in range(arcs[s], arcs[s + 1]):
                    before = np.int64(source[arc])
                    alive = first <= before <= last
                    shares[arc] = alpha[origin + before] * probability[arc] if alive else 0.0
                    total += shares[arc]
                for arc in range(arcs[s], arcs[s + 1]):
                    share, before = shares[arc] / total * posterior, np.int64(source[arc])
                    earlier[before] += share
                    counts[network.cell[arc]] += share
                    entered += share if network.unit[before] != network.unit[s] else 0.0
                    next_low, next_high = min(next_low, int(before)), max(next_high, int(before))
            frame[made], state[made], occupancy[made], entering[made] = t, s, posterior, entered
            made += 1
        now, earlier, low, high = earlier, now, next_low, next_high
    return made


def median_starts(posteriors: Posteriors, unit: Ints) -> Floats:
    """Return the median start of each unit of a chain, in frames, interpolated between them."""
    starts = np.zeros(unit[-1] + 1)
    _fill_medians(posteriors, unit, np.zeros(len(starts)), starts)
    return starts


@bare_kernel
def _fill_medians(posteriors: Posteriors, unit: Ints, later: Floats, starts: Floats) -> None:
    frame, state, mass = posteriors.frame, posteriors.state, 0.0
    for i in range(len(frame)):
        u = unit[state[i]]
        mass += posteriors.entering[i]
        if i + 1 < len(frame) and frame[i + 1] == frame[i] and unit[state[i + 1]] == u:
            continue  # a model may be entered at several states
        if later[u] < 0.5 <= later[u] + mass:
            starts[u] = frame[i] + 0.5 - (0.5 - later[u]) / mass
        later[u] += mass
        mass = 0.0
    starts[0] = 0


def mass_near(posteriors: Posteriors, unit: Ints, starts: Floats, reach: float) -> Floats:
    """Return the probability that each unit of a chain begins within `reach` of its `starts`."""
    units = unit[posteriors.state]
    overlap = np.clip(reach + 0.5 - np.abs(posteriors.frame - starts[units]), 0, 1)
    return np.bincount(units, posteriors.entering * overlap, len(starts)).astype(np.float64)
