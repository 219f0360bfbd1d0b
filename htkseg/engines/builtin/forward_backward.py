"""State posteriors by the forward-backward algorithm, under a beam.

The forward pass multiplies probabilities, rescaled at each frame. The backward pass hands
each state's posterior to its predecessors, in proportion to what they gave it going forward.
So it needs no likelihoods, and touches only the few states whose posterior matters.
"""

from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.errors import AlignmentError
from htkseg.core.jit import fast_exp, kernel
from htkseg.engines.builtin.network import Network

_NARROWEST_BEAM = 40.0  # the transitions alone can hold the true path back this far
_WIDEST_BEAM = 600.0  # what a float64 can span, with room for one frame's change
_NEGLIGIBLE = 1e-6


class Posteriors(NamedTuple):
    """A sparse list, last frame first. `entering` is the part that begins its unit there."""

    frame: Ints
    state: Ints
    occupancy: Floats
    entering: Floats


class _Forward(NamedTuple):
    """The forward probability of state `s` at frame `t` is `alpha[origin[t] + s]`."""

    alpha: Floats
    origin: Ints
    low: Ints
    high: Ints
    log_probability: float


def forward_backward(
    network: Network, scores: Floats, scale: float, beam: float, counts: Floats
) -> tuple[Posteriors, float]:
    """The posteriors, and the log probability of all paths.

    `scores[row, frame]` are log likelihoods. They count `scale` times, and so does `beam`,
    which widens until a path survives. Expected transition counts are added to `counts`.
    """
    width = max(beam * scale, _NARROWEST_BEAM)
    while True:
        last_try = width >= _WIDEST_BEAM
        forward = _forward(network, scores, scale, min(width, _WIDEST_BEAM), last_try)
        if forward.log_probability > -np.inf:
            return _backward(network, forward, counts), forward.log_probability
        if last_try:
            raise AlignmentError("no path through its transcript fits the audio")
        width *= 3


@kernel
def _forward(network: Network, scores: Floats, scale: float, beam: float, hurry: bool) -> _Forward:
    """With `hurry`, states that could not reach the end in time are dropped, so the beam
    cannot lose every path."""
    frames, count = scores.shape[1], len(network.row)
    arcs, source, probability, row = network.arcs, network.source, network.probability, network.row
    alpha, origin = np.empty(32 * frames + count), np.empty(frames, np.int64)
    lows, highs = np.empty(frames, np.int64), np.empty(frames, np.int64)
    before, reached, logs = np.zeros(count), np.empty(count), np.empty(count)
    used, low, high, total, least = 0, 0, count - 1, 0.0, np.exp(-beam)
    for t in range(frames):
        width, top = high + 1 - low, -np.inf
        for i in range(np.uint64(width)):
            s = i + np.uint64(low)
            value = network.initial[s] if t == 0 else 0.0
            for arc in range(arcs[s], arcs[s + np.uint64(1)]):
                value += before[source[arc]] * probability[arc]
            if hurry and network.frames_to_end[s] >= frames - t:
                value = 0.0
            reached[i] = value
            logs[i] = scores[row[s], np.uint64(t)] if value > 0 else -np.inf
            top = max(top, logs[i])
        if not top > -np.inf:
            return _Forward(alpha, origin, lows, highs, -np.inf)
        for i in range(width):
            reached[i] *= fast_exp(scale * (logs[i] - top))
        best = 0.0
        for i in range(width):
            best = max(best, reached[i])
        total += scale * top + np.log(best)

        first, last, floor = 0, width - 1, best * least
        while reached[first] <= floor:
            first += 1
        while reached[last] <= floor:
            last -= 1
        if used + count > len(alpha):
            alpha = np.concatenate((alpha, alpha))
        if t:
            before[lows[t - 1] : highs[t - 1] + 1] = 0
        low, high = low + first, low + last
        kept, now, saved = reached[first : last + 1], before[low:], alpha[used:]
        for i in range(len(kept)):
            now[i] = saved[i] = kept[i] / best if kept[i] > floor else 0.0
        origin[t], lows[t], highs[t], used = used - low, low, high, used + len(kept)
        low, high = network.lowest[low], network.highest[high]
    ending = (before * network.final).sum()
    return _Forward(alpha, origin, lows, highs, total + np.log(ending))


@kernel
def _backward(network: Network, forward: _Forward, counts: Floats) -> Posteriors:
    frames, count, alpha = len(forward.origin), len(network.row), forward.alpha
    arcs, source, probability = network.arcs, network.source, network.probability
    room = 8 * frames + count
    frame, state = np.empty(room, np.int32), np.empty(room, np.int32)
    occupancy, entering = np.empty(room, np.float32), np.empty(room, np.float32)
    now, earlier, shares = np.zeros(count), np.zeros(count), np.empty(len(source))
    low, high, made, total = forward.low[-1], forward.high[-1], 0, 0.0
    for s in range(low, high + 1):
        now[s] = alpha[forward.origin[-1] + s] * network.final[s]
        total += now[s]
    for s in range(low, high + 1):
        now[s] /= total
        counts[network.final_cell[s]] += now[s]

    for t in range(frames - 1, -1, -1):
        if made + count > len(frame):
            frame, state = np.concatenate((frame, frame)), np.concatenate((state, state))
            occupancy = np.concatenate((occupancy, occupancy))
            entering = np.concatenate((entering, entering))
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
    return Posteriors(frame[:made], state[:made], occupancy[:made], entering[:made])


@kernel
def median_starts(posteriors: Posteriors, unit: Ints) -> Floats:
    """For each unit of a chain, the median frame of its start, interpolated between frames."""
    starts, later = np.zeros(unit[-1] + 1), np.zeros(unit[-1] + 1)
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
    return starts


@kernel
def mass_near(posteriors: Posteriors, unit: Ints, starts: Floats, reach: float) -> Floats:
    """For each unit of a chain, the probability that it begins within `reach` of `starts`."""
    mass = np.zeros(len(starts))
    for i in range(len(posteriors.frame)):
        u = unit[posteriors.state[i]]
        overlap = reach + 0.5 - abs(posteriors.frame[i] - starts[u])
        mass[u] += posteriors.entering[i] * min(1.0, max(0.0, overlap))
    return mass
