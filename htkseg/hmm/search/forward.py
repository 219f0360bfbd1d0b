"""The forward pass under a beam, which multiplies probabilities and rescales at each frame."""

from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.jit import bare_kernel, fast_exp, kernel
from htkseg.hmm.search.deferred import BLOCK, Deferred, begin_block, score_block
from htkseg.hmm.search.network import Network, first_room

_FAINT, _GLARING = 1e-30, 1e30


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


@kernel
def forward_pass(
    network: Network, scores: Floats, deferred: Deferred, scale: float, beam: float, hurry: bool
) -> Forward:
    """With `hurry`, states that could not reach the end in time are dropped, so the beam
    cannot lose every path."""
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
    arcs: tuple[Floats, Floats, Ints, Ints, Ints, Floats],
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
    stay, frame_shift, jumps, jump_source, jump_target, jump_probability = arcs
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
                reached[s] = before[s + one] * stay[s] + before[s] * frame_shift[s]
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
            best = _weigh_alone(reached, network.row, scores[:, t], scale, low, high, weighted)
            mass, total = weighted[low : high + 1].sum(), total + scale * (best - tops[t])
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


@bare_kernel
def _weigh_alone(
    reached: Floats, row: Ints, scores: Floats, scale: float, low: int, high: int, weighted: Floats
) -> float:
    """Weigh by likelihoods relative to the best state reached, and return its score."""
    best = -np.inf
    for s in range(low, high + 1):
        best = max(best, scores[row[s]]) if reached[s] > 0 else best
    for s in range(low, high + 1):
        weighted[s] = reached[s] * fast_exp(min(0.0, scale * (scores[row[s]] - best)))
    return best


@kernel
def _sort_arcs(network: Network) -> tuple[Floats, Floats, Ints, Ints, Ints, Floats]:
    """Nearly all arcs stay in a state or step to the next. The few that jump are listed apart:
    those into state `s` are `jumps[s]` to `jumps[s + 1] - 1`."""
    count, made = len(network.row), 0
    stay, frame_shift, jumps = np.zeros(count), np.zeros(count), np.zeros(count + 1, np.uint32)
    source, target = np.empty_like(network.source), np.empty_like(network.source)
    probability = np.empty_like(network.probability)
    for s in range(count):
        for arc in range(network.arcs[s], network.arcs[s + 1]):
            if network.source[arc] == s:
                stay[s] += network.probability[arc]
            elif network.source[arc] == s - 1:
                frame_shift[s] += network.probability[arc]
            else:
                source[made], target[made] = network.source[arc], s
                probability[made] = network.probability[arc]
                made += 1
        jumps[s + 1] = made
    return stay, frame_shift, jumps, source, target, probability


@bare_kernel
def _find_tops(scores: Floats, rows: Ints, block: int, tops: Floats) -> None:
    """The best score among these rows, at each frame of a block."""
    start, count = np.uint64(block), np.uint64(min(BLOCK, len(tops) - block))
    tops[block : block + BLOCK] = -1e30
    for row in rows:
        for t in range(start, start + count):
            tops[t] = scores[row, t] if scores[row, t] > tops[t] else tops[t]


@bare_kernel
def _exponentiate(
    scores: Floats, row: int, block: int, tops: Floats, scale: float, likelihoods: Floats
) -> None:
    """One row's likelihoods for a block of frames, relative to each frame's top."""
    start, place = np.uint64(block), np.uint64(row * BLOCK)
    for i in range(np.uint64(min(BLOCK, len(tops) - block))):
        below_best = scale * (scores[row, start + i] - tops[start + i])
        likelihoods[place + i] = fast_exp(min(below_best, 600.0))
