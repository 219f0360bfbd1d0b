"""The best path through a network, under a beam."""

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.jit import bare_kernel
from htkseg.hmm.search.network import Network, first_room

_IMPOSSIBLE = -1e30


def viterbi(network: Network, scores: Floats, scale: float, beam: float) -> tuple[Ints, float]:
    """Return the state at each frame, and the path's log probability.

    `scores[row, frame]` are log likelihoods, which count `scale` times. The path is empty
    if none that ends stayed within `beam` of the best.
    """
    frames, count = scores.shape[1], len(network.row)
    with np.errstate(divide="ignore"):  # an arc may be barred
        weight, size = np.log(network.probability), first_room(frames, count)
    path, origin = np.empty(frames, np.int64), np.empty(frames, np.int64)
    while True:
        before, now = np.full(count, _IMPOSSIBLE), np.full(count, _IMPOSSIBLE)
        room = weight, before, now, np.empty(size, np.uint32), origin
        best, fitted = _search(network, scores, float(scale), float(beam), room, path)
        if fitted:
            return path if best > -np.inf else path[:0], best
        size = min(frames * count, 4 * size)


@bare_kernel
def _search(
    network: Network,
    scores: Floats,
    scale: float,
    beam: float,
    room: tuple[Floats, Floats, Floats, Ints, Ints],
    path: Ints,
) -> tuple[float, bool]:
    """Fill `path`. Returns its log probability, and False if there was too little room."""
    frames, count = scores.shape[1], len(network.row)
    arcs, source, row = network.arcs, network.source, network.row
    weight, before, now, taken, origin = room
    used, low, high, old_low, old_high = 0, 0, count - 1, 0, -1
    for t in range(frames):
        if used + high + 1 - low > len(taken):
            return 0.0, False
        origin[t], best = used - low, _IMPOSSIBLE
        for s in range(np.uint64(low), np.uint64(high + 1)):
            value, choice = _IMPOSSIBLE, arcs[s]
            if t == 0 and network.initial[s] > 0:
                value = np.log(network.initial[s])
            for arc in range(arcs[s], arcs[s + np.uint64(1)]):
                candidate = before[source[arc]] + weight[arc]
                choice = arc if candidate > value else choice
                value = max(value, candidate)
            now[s] = value + scale * scores[row[s], np.uint64(t)]
            taken[np.uint64(used)] = choice
            used += 1
            best = max(best, now[s])
        if not best > _IMPOSSIBLE / 2:
            return -np.inf, True
        floor = max(best - beam, _IMPOSSIBLE / 2)
        while now[low] < floor:
            now[low], low = _IMPOSSIBLE, low + 1
        while now[high] < floor:
            now[high], high = _IMPOSSIBLE, high - 1
        for old in range(old_low, old_high + 1):
            before[old] = _IMPOSSIBLE
        before, now, old_low, old_high = now, before, low, high
        low, high = network.lowest[low], network.highest[high]

    state, best = np.int64(-1), _IMPOSSIBLE / 2
    for last in range(old_low, old_high + 1):
        if network.final[last] > 0 and before[last] + np.log(network.final[last]) > best:
            state, best = np.int64(last), before[last] + np.log(network.final[last])
    if state < 0:
        return -np.inf, True
    for t in range(frames - 1, -1, -1):
        path[t] = state
        if t:
            state = source[taken[origin[t] + state]]
    return best, True
