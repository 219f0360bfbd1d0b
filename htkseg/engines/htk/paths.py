"""From graphs to the single sequences of models that HERest trains on."""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from htkseg.core.errors import AlignmentError
from htkseg.core.graph import OUTSIDE, Graph
from htkseg.core.hmm import NO_CONTEXT, SHORT_PAUSE, HmmSet
from htkseg.engines.htk.features import FeatureFile
from htkseg.hmm.search.network import Topologies
from htkseg.hmm.search.scoring import require_frames


class InContext(NamedTuple):
    """A phone and its neighbours, numbered as in `HmmSet.phones`."""

    left: int
    phone: int
    right: int


def only_path(graph: Graph) -> list[int] | None:
    """Return the nodes of a graph whose only freedom is short pauses, or None for any other."""
    firm = np.array([node.phones != (SHORT_PAUSE,) for node in graph.nodes])
    rank = np.cumsum(firm)
    before = np.append(rank, 0)[graph.sources]
    after = np.append(rank, rank[-1] + 1)[graph.targets]
    if (after - before == np.append(firm, True)[graph.targets]).all():
        return np.flatnonzero(firm).tolist()
    return None


def likeliest_path(graph: Graph) -> list[int]:
    """Return the nodes of the graph's most probable path, without audio.

    The graph may have loops.
    """
    onward: dict[int, list[tuple[int, float]]] = {}
    arcs = zip(graph.sources.tolist(), graph.targets.tolist(), graph.probabilities, strict=True)
    for source, target, probability in arcs:
        if probability > 0:
            onward.setdefault(source, []).append((target, -math.log(probability)))
    waiting = sorted((cost, target, OUTSIDE) for target, cost in onward[OUTSIDE])
    came_from: dict[int, int] = {}
    while OUTSIDE not in came_from:
        cost, node, source = heapq.heappop(waiting)
        if node not in came_from:
            came_from[node] = source
            for target, more in onward.get(node, ()):
                heapq.heappush(waiting, (cost + more, target, node))
    path = [came_from[OUTSIDE]]
    while came_from[path[-1]] != OUTSIDE:
        path.append(came_from[path[-1]])
    return path[::-1]


def phones_along(graph: Graph, path: Sequence[int], hmms: HmmSet) -> list[InContext]:
    """Return the path's phones, with the tee model wherever the graph offers a short pause.

    HTK refuses tee models at either end and side by side, and none is put there.
    """
    pauses = {index for index, node in enumerate(graph.nodes) if node.phones == (SHORT_PAUSE,)}
    arcs = set(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
    offered: dict[int, list[int]] = {}
    for source, target in arcs:
        if target in pauses:
            offered.setdefault(source, []).append(target)
    numbers, nodes = hmms.phone_numbers, [node for node in path if node not in pauses]
    try:
        spoken = [(numbers[p], at) for at, n in enumerate(nodes) for p in graph.nodes[n].phones]
    except KeyError as error:
        raise AlignmentError(f"the model has no phone '{error.args[0]}'") from None

    across = hmms.contexts is None or hmms.contexts.across_words
    padded, phones = [(NO_CONTEXT, -1), *spoken, (NO_CONTEXT, -1)], []
    for before, (phone, at), after in zip(padded, spoken, padded[2:], strict=False):
        left, right = (p if across or own == at else NO_CONTEXT for p, own in (before, after))
        phones.append(InContext(left, phone, right))
        if after[1] > at and any((p, nodes[at + 1]) in arcs for p in offered.get(nodes[at], ())):
            phones.append(InContext(NO_CONTEXT, numbers[SHORT_PAUSE], NO_CONTEXT))
    return phones


def why_unfit(hmms: HmmSet, graph: Graph, file: FeatureFile, frame_shift: float) -> AlignmentError:
    """Return the error for a recording that HTK found no path for, since HTK gives no reason."""
    if file.problem:
        return AlignmentError(file.problem)
    try:
        topologies = Topologies(hmms)
        require_frames(topologies.expand(topologies.spell_out(graph))[0], file.frames, frame_shift)
    except AlignmentError as error:
        return error
    return AlignmentError("no path through its transcript fits the audio")
