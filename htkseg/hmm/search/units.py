"""Spells a graph out into HMMs, choosing each by its context where the models have one."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.errors import AlignmentError
from htkseg.core.graph import OUTSIDE, Graph
from htkseg.core.hmm import NO_CONTEXT, SHORT_PAUSE, Contexts, HmmSet

_MANY_CONTEXTS = 50


class PhoneNetwork(NamedTuple):
    """A graph with one unit a phone, in the order of speaking.

    `hmm` indexes `HmmSet.units`, and `node` the graph's nodes. The arcs are sorted by target,
    those to OUTSIDE first.
    """

    hmm: Ints
    node: Ints
    source: Ints
    target: Ints
    probability: Floats


# Passes of training change the Gaussians, but neither the graphs nor which HMM is which.
_SPELT: WeakKeyDictionary[Graph, tuple[object, object, PhoneNetwork]] = WeakKeyDictionary()


def spell_out(graph: Graph, hmms: HmmSet) -> PhoneNetwork:
    """Return the graph with one HMM for each phone, chosen by its context.

    The result is shared between calls, and must not be changed.
    """
    known = _SPELT.get(graph)
    if known is None or known[0] is not hmms.phones or known[1] is not hmms.contexts:
        known = _SPELT[graph] = (hmms.phones, hmms.contexts, _spell_out(graph, hmms))
    return known[2]


def _spell_out(graph: Graph, hmms: HmmSet) -> PhoneNetwork:
    index = hmms.phone_numbers
    try:
        phones = np.array([index[phone] for node in graph.nodes for phone in node.phones])
    except KeyError as error:
        raise AlignmentError(f"the model has no phone '{error.args[0]}'") from None
    lengths = np.array([len(node.phones) for node in graph.nodes])
    ends, node = np.cumsum(lengths), np.repeat(np.arange(len(lengths)), lengths)
    inner = np.flatnonzero(node[1:] == node[:-1])
    source = np.concatenate((np.append(ends - 1, OUTSIDE)[graph.sources], inner))
    target = np.concatenate((np.append(ends - lengths, OUTSIDE)[graph.targets], inner + 1))
    probability = np.concatenate((graph.probabilities, np.ones(len(inner))))
    network = PhoneNetwork(phones, node, source, target, probability)
    if hmms.contexts is not None:
        network = _in_context(network, hmms.contexts, index.get(SHORT_PAUSE))
    order = np.argsort(network.target, kind="stable")
    arcs = (network.source[order], network.target[order], network.probability[order])
    return PhoneNetwork(network.hmm, network.node, *arcs)


def chain_of(hmm: Ints) -> PhoneNetwork:
    """Return the network that allows only these HMMs, one after another."""
    units = np.arange(len(hmm))
    source, target = np.append(units[-1], units - 1), np.append(OUTSIDE, units)
    return PhoneNetwork(hmm, units, source, target, np.ones(len(source)))


def visits(graph: Graph, node_of_phone: list[int]) -> list[int]:
    """Return the nodes of a path, counted by their phones, since a node may follow itself."""
    nodes, position = [], 0
    while position < len(node_of_phone):
        nodes.append(node_of_phone[position])
        position += len(graph.nodes[nodes[-1]].phones)
    return nodes


def _in_context(plain: PhoneNetwork, contexts: Contexts, short_pause: int | None) -> PhoneNetwork:
    """Copy each unit for each HMM that its neighbours call for.

    A copy stands for one left neighbour and the right neighbours that give it the same HMM,
    so every path of phones is still exactly one path. Context passes through a short pause.
    """
    phones, nodes = plain.hmm.tolist(), plain.node.tolist()
    arcs = list(zip(plain.source.tolist(), plain.target.tolist(), strict=True))

    def seen(neighbour: int, unit: int) -> int:
        visible = neighbour != OUTSIDE and (
            contexts.across_words or nodes[neighbour] == nodes[unit]
        )
        return phones[neighbour] if visible else NO_CONTEXT

    def is_clear(unit: int) -> bool:
        return unit != OUTSIDE and phones[unit] == short_pause and contexts.across_words

    lefts: list[set[int]] = [set() for _ in phones]
    rights: list[set[int]] = [set() for _ in phones]
    for source, target in sorted(arcs, key=lambda arc: not is_clear(arc[1])):
        if target != OUTSIDE:
            lefts[target] |= lefts[source] if is_clear(source) else {seen(source, target)}
    for source, target in sorted(arcs, key=lambda arc: not is_clear(arc[0])):
        if source != OUTSIDE:
            rights[source] |= rights[target] if is_clear(target) else {seen(target, source)}

    hmm: list[int] = []
    node: list[int] = []
    copies = [
        _copies(phone, lefts[unit], rights[unit], is_clear(unit), contexts, hmm)
        for unit, phone in enumerate(phones)
    ]
    for unit, own in enumerate(copies):
        node += [nodes[unit]] * len(own)

    links = []
    outside = [_Copy(OUTSIDE, frozenset(), frozenset())]
    for (source, target), probability in zip(arcs, plain.probability.tolist(), strict=True):
        for before in outside if source == OUTSIDE else copies[source]:
            for after in outside if target == OUTSIDE else copies[target]:
                left = before.lefts if is_clear(source) else {seen(source, target)}
                right = after.rights if is_clear(target) else {seen(target, source)}
                if (target == OUTSIDE or left <= after.lefts) and (
                    source == OUTSIDE or right <= before.rights
                ):
                    links.append((before.number, after.number, probability))
    return PhoneNetwork(np.array(hmm), np.array(node), *map(np.array, zip(*links, strict=True)))


class _Copy(NamedTuple):
    number: int
    lefts: frozenset[int]
    rights: frozenset[int]


def _copies(
    phone: int, lefts: set[int], rights: set[int], clear: bool, contexts: Contexts, hmm: list[int]
) -> list[_Copy]:
    """Return the copies of one unit. Their HMMs are appended to `hmm`."""
    # In a loop, most units have many neighbours and one HMM for them all.
    if not clear and len(lefts) * len(rights) > _MANY_CONTEXTS:
        models = contexts.table[:, phone]
        if models.min() == models.max():
            hmm.append(models.item(0))
            return [_Copy(len(hmm) - 1, frozenset(lefts), frozenset(rights))]
    groups: dict[tuple[int, int, frozenset[int]], set[int]] = {}
    for left in sorted(lefts):
        by_hmm: dict[tuple[int, int], set[int]] = {}
        for right in sorted(rights):
            # A pause that context passes through must remember both of its neighbours.
            apart = (right if clear else 0, contexts.table.item(left, phone, right))
            by_hmm.setdefault(apart, set()).add(right)
        for (_, model), same in by_hmm.items():
            groups.setdefault((left if clear else 0, model, frozenset(same)), set()).add(left)
    made = []
    for (_, model, own_rights), own_lefts in groups.items():
        made.append(_Copy(len(hmm), frozenset(own_lefts), own_rights))
        hmm.append(model)
    return made
