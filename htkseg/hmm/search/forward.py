"""The forward pass under a beam, which multiplies probabilities and rescales at each frame."""

from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.jit import bare_kernel, fast_exp, jitable
from htkseg.hmm.search.block_products import BLOCK
from htkseg.hmm.search.deferred import Deferred, begin_block, score_block
from htkseg.hmm.search.network import Network, first_room

_FAINT, _GLARING = 1e-30, 1e30

_SortedArcs = tuple[Floats, Floats, Ints, Ints, Ints, Floats]


class Forward(NamedTuple):
    """The forward probability of state `s` at frame `t` is `alpha[origin[t] + s]`."""

    alpha: Floats
    origin: Ints
    low: Ints
    high: Ints
    log_probability: float


class _Room(NamedTuple):
    """What the forward pass works in."""

    before: Floats  # the last frame's probabilities, offset by one state
    reached: Floats
    weighted: Floats
    likelihoods: Floats  # of each row, for a block of frames
    made_for: Ints  # which block that is
    cell: Ints  # where each state's likelihoods begin
    tops: Floats
    fresh: Ints


@jitable
def forward_pass(
    network: Network, scores: Floats, deferred: Deferred, scale: float, beam: float, hurry: bool
) -> Forward:
    """Return the forward probabilities of the states that stay within `beam` of the best.

    With `hurry`, states that could not reach the end in time are dropped, so the beam cannot lose
    every path.
    """
    frames, count = scores.shape[1], len(network.row)
    origin, arcs = np.empty(frames, np.int64), _sort_arcs(network)
    lows, highs = np.empty(frames, np.int64), np.empty(frames, np.int64)
    size = first_room(frames, count)
    while True:
        forward = Forward(np.empty(size), origin, lows, highs, 0.0)
        room = _Room(
            np.zeros(count + 1),
            network.initial.copy(),
            np.empty(count),
            np.empty(len(scores) * BLOCK),
            np.full(len(scores), -1),
            network.row * np.uint32(BLOCK),
            np.empty(frames),
            np.empty(len(scores), np.int64),
        )
        total, fitted = _advance(network, arcs, scores, deferred, scale, beam, hurry, forward, room)
        if fitted:
            return Forward(forward.alpha, origin, lows, highs, total)
        size = min(frames * count, 4 * size)


@bare_kernel
def _advance(
    network: Network,
    arcs: _SortedArcs,
    scores: Floats,
    deferred: Deferred,
    scale: float,
    beam: float,
    hurry: bool,
    forward: Forward,
    own: _Room,
) -> tuple[float, bool]:
    """Fill `forward`. Returns the log probability, and False if `alpha` was too small.

    Indices are unsigned, or numba's test for negative ones would keep the loops from vectorising.
    """
    frames, count, one = scores.shape[1], len(network.row), np.uint64(1)
    stay, step, jumps, jump_source, jump_target, jump_probability = arcs
    alpha, origin, lows, highs, _ = forward
    before, reached, weighted, likelihoods, made_for, cell, tops, fresh = own
    used, low, high, ready, total, minimum = 0, 0, count - 1, 0, 0.0, np.exp(-beam)
    masses = 1.0
    while high > 0 and not network.initial[high]:
        high -= 1
    for t in range(frames):
        first, stop = np.uint64(low), np.uint64(high + 1)
        block, within = t - t % BLOCK, np.uint64(t % BLOCK)
        if not within or low < lows[t - 1]:
            ready = low
        entered = 0
        for state in range(ready, high + 1):
            if made_for[network.row[state]] != block:
                made_for[network.row[state]], fresh[entered] = block, network.row[state]
                entered += 1
        if len(deferred.offsets) and entered:
            if not within:
                begin_block(deferred, block)
            score_block(deferred, fresh[:entered], block, scores)
        if not within:
            _find_tops(scores, fresh[:entered], block, tops)
        for row in range(entered):
            _exponentiate(scores, fresh[row], block, tops, scale, likelihoods)
        ready = max(ready, high + 1)

        if t:
            for s in range(first, stop):
                reached[s] = before[s + one] * stay[s] + before[s] * step[s]
            for j in range(jumps[first], jumps[stop]):
                reached[jump_target[j]] += before[jump_source[j] + one] * jump_probability[j]
        if hurry:
            for s in range(first, stop):
                reached[s] *= network.frames_to_end[s] < frames - t
        mass = 0.0
        for s in range(first, stop):
            weighted[s] = reached[s] * likelihoods[cell[s] + within]
            mass += weighted[s]
        if not _FAINT < mass < _GLARING:  # `tops` was no guide to the states reached
            best, mass = _weigh_alone(reached, network.row, scores, t, scale, first, stop, weighted)
            total += scale * (best - tops[t])
            if not (mass > 0 and best > -np.inf):
                return -np.inf, True
        total, masses = total + scale * tops[t], masses * mass
        if not _FAINT < masses < _GLARING:  # a logarithm now and then, and not for each frame
            total, masses = total + np.log(masses), 1.0

        floor, share = mass * minimum, 1 / mass
        while weighted[low] <= floor and low < high:
            low += 1
        while weighted[high] <= floor and low < high:
            high -= 1
        if used + high + 1 - low > len(alpha):
            return 0.0, False
        if t:
            for state in range(lows[t - 1], low):
                before[state + 1] = 0
            for state in range(high + 1, highs[t - 1] + 1):
                before[state + 1] = 0
        first, place = np.uint64(low), np.uint64(used)
        for i in range(np.uint64(high + 1 - low)):
            value = weighted[first + i]
            before[first + i + one] = alpha[place + i] = value * share if value > floor else 0.0
        origin[t], lows[t], highs[t], used = used - low, low, high, used + high + 1 - low
        low, high = network.lowest[low], network.highest[high]
    ending = 0.0
    for last in range(count):
        ending += before[last + 1] * network.final[last]
    return total + np.log(masses) + np.log(ending), True


@jitable
def _weigh_alone(
    reached: Floats,
    row: Ints,
    scores: Floats,
    t: int,
    scale: float,
    first: np.uint64,
    stop: np.uint64,
    weighted: Floats,
) -> tuple[float, float]:
    """Weigh by likelihoods relative to the best state reached. Return its score, and the sum."""
    best, mass = -np.inf, 0.0
    for s in range(first, stop):
        best = max(best, scores[row[s], t]) if reached[s] > 0 else best
    for s in range(first, stop):
        weighted[s] = reached[s] * fast_exp(min(0.0, scale * (scores[row[s], t] - best)))
        mass += weighted[s]
    return best, mass


@jitable
def _sort_arcs(network: Network) -> _SortedArcs:
    """Sort the arcs into self-loops, steps to the next state, and jumps.

    Nearly all arcs stay in a state or step to the next. The few that jump are listed apart: those
    into state `s` are `jumps[s]` to `jumps[s + 1] - 1`.
    """
    count, arcs = len(network.row), len(network.source)
    stay, step, jumps = np.zeros(count), np.zeros(count), np.zeros(count + 1, np.uint32)
    source, target = np.empty(arcs, np.uint32), np.empty(arcs, np.uint32)
    result = stay, step, jumps, source, target, np.empty(arcs)
    _fill_sorted(network.arcs, network.source, network.probability, result)
    return result


@bare_kernel
def _fill_sorted(arcs: Ints, sources: Ints, probabilities: Floats, result: _SortedArcs) -> None:
    stay, step, jumps, source, target, probability = result
    made = 0
    for s in range(len(stay)):
        for arc in range(arcs[s], arcs[s + 1]):
            if sources[arc] == s:
                stay[s] += probabilities[arc]
            elif sources[arc] == s - 1:
                step[s] += probabilities[arc]
            else:
                source[made], target[made], probability[made] = sources[arc], s, probabilities[arc]
                made += 1
        jumps[s + 1] = made


@jitable
def _find_tops(scores: Floats, rows: Ints, block: int, tops: Floats) -> None:
    """Write into `tops` the best score among these rows, at each frame of a block."""
    start, count = np.uint64(block), np.uint64(min(BLOCK, len(tops) - block))
    for t in range(start, start + count):
        tops[t] = -1e30
    for row in rows:
        for t in range(start, start + count):
            tops[t] = scores[row, t] if scores[row, t] > tops[t] else tops[t]


@jitable
def _exponentiate(
    scores: Floats, row: int, block: int, tops: Floats, scale: float, likelihoods: Floats
) -> None:
    """Write one row's likelihoods for a block of frames, relative to each frame's top score."""
    start, place = np.uint64(block), np.uint64(row * BLOCK)
    for i in range(np.uint64(min(BLOCK, len(tops) - block))):
        below_best = scale * (scores[row, start + i] - tops[start + i])
        likelihoods[place + i] = fast_exp(min(below_best, 600.0))
