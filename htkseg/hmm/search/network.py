"""Expands a graph of phones into a network of HMM states, as flat arrays for the kernels."""

from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.graph import OUTSIDE, Graph
from htkseg.core.hmm import HmmSet
from htkseg.core.jit import bare_kernel, jitable
from htkseg.hmm.search.units import PhoneNetwork, spell_out


class Network(NamedTuple):
    """States, in the order of speaking, and the arcs into each.

    The arcs into state `s` are `arcs[s]` to `arcs[s + 1] - 1`. `cell` is the place in the
    stacked transition matrices where an arc is counted. In one frame, the states from `a`
    to `b` lead only to states from `lowest[a]` to `highest[b]`.
    """

    row: Ints  # of the scores
    unit: Ints
    arcs: Ints
    source: Ints
    probability: Floats
    cell: Ints
    initial: Floats
    final: Floats
    final_cell: Ints
    lowest: Ints
    highest: Ints
    frames_to_end: Ints


class Topologies:
    """The states and transitions of a set's HMMs, stacked into arrays."""

    def __init__(self, hmms: HmmSet) -> None:
        self._hmms, models = hmms, hmms.units
        width = max(len(matrix) for matrix in hmms.transitions)
        self.sizes = np.array([len(model.states) for model in models], np.int32)
        self.matrix = np.array([model.transitions for model in models], np.int32)
        self.states = np.zeros((len(models), width - 2), np.int32)
        for number, model in enumerate(models):
            self.states[number, : len(model.states)] = model.states
        self.transitions = np.zeros((len(hmms.transitions), width, width))
        for number, matrix in enumerate(hmms.transitions):
            self.transitions[number, : len(matrix), : len(matrix)] = matrix
            # Skipping a whole model is the graph's business.
            self.transitions[number, 0] /= matrix[0, :-1].sum()
        self.state_count = hmms.state_count
        self.shapes = self.sizes, self.states, self.matrix, self.transitions, self.state_count

    def spell_out(self, graph: Graph) -> PhoneNetwork:
        return spell_out(graph, self._hmms)

    def no_counts(self) -> Floats:
        """Return zeros for the transition counts, laid out as `Network.cell` expects."""
        return np.zeros(self.transitions.size)

    def expand(self, phones: PhoneNetwork) -> tuple[Network, Ints]:
        """Return the network, and the set's state behind each row of scores that it needs."""
        return expand(phones, *self.shapes)


@jitable
def first_room(frames: int, states: int) -> int:
    """Return how many trellis cells a search allots at first.

    What it never writes takes no memory.
    """
    return min(frames * states, 1024 * frames + states)


@jitable
def expand(
    phones: PhoneNetwork,
    sizes: Ints,
    states: Ints,
    matrix: Ints,
    transitions: Floats,
    state_count: int,
) -> tuple[Network, Ints]:
    """Return the network of HMM states, and the state of the set behind each row of its scores."""
    first = np.zeros(len(phones.hmm) + 1, np.int32)
    count = _number_states(phones.hmm, sizes, first)
    max_arcs = (len(phones.hmm) + len(phones.source)) * (transitions.shape[1] - 2) ** 2
    row, unit = np.empty(count, np.uint32), np.empty(count, np.int32)
    arcs, source = np.zeros(count + 1, np.uint32), np.empty(max_arcs, np.uint32)
    probability, cell = np.empty(max_arcs), np.empty(max_arcs, np.int32)
    initial, final, final_cell = np.zeros(count), np.zeros(count), np.zeros(count, np.int32)
    lowest, highest = np.empty(count, np.int32), np.empty(count, np.int32)
    frames_to_end = np.empty(count, np.int32)
    row_of, needed = np.zeros(state_count, np.int32), np.empty(state_count, np.int32)
    room = row, unit, arcs, source, probability, cell, initial, final, final_cell
    made, rows = _connect(phones, sizes, states, matrix, transitions, first, row_of, needed, room)
    _reach(arcs, source, final, lowest, highest, frames_to_end)
    network = Network(
        row, unit, arcs, source[:made], probability[:made], cell[:made],
        initial, final, final_cell, lowest, highest, frames_to_end,
    )  # fmt: skip
    return network, needed[:rows]


@bare_kernel
def _number_states(hmm: Ints, sizes: Ints, first: Ints) -> int:
    """Fill in the first state of each unit, and return the number of states."""
    for u in range(len(hmm)):
        first[u + 1] = first[u] + sizes[hmm[u]]
    return first[len(hmm)]


@bare_kernel
def _connect(
    phones: PhoneNetwork,
    sizes: Ints,
    states: Ints,
    matrix: Ints,
    transitions: Floats,
    first: Ints,
    row_of: Ints,
    needed: Ints,
    room: tuple[Ints, Ints, Ints, Ints, Floats, Ints, Floats, Floats, Ints],
) -> tuple[int, int]:
    """Fill `room`, the first fields of a `Network`. Return how many arcs and rows it has."""
    row, unit, arcs, source, probability, cell, initial, final, final_cell = room
    hmm, width = phones.hmm, transitions.shape[1]
    rows = made = begin = 0

    while phones.target[begin] == OUTSIDE:
        u = phones.source[begin]
        m, size = matrix[hmm[u]], sizes[hmm[u]]
        for i in range(1, size + 1):
            final[first[u] + i - 1] += phones.probability[begin] * transitions[m, i, size + 1]
            final_cell[first[u] + i - 1] = (m * width + i) * width + size + 1
        begin += 1

    for u in range(len(hmm)):
        m, size, end = matrix[hmm[u]], sizes[hmm[u]], begin
        while end < len(phones.target) and phones.target[end] == u:
            end += 1
        for j in range(1, size + 1):
            s, state = first[u] + j - 1, states[hmm[u], j - 1]
            if row_of[state] == 0:
                needed[rows] = state
                rows += 1
                row_of[state] = rows
            row[s], unit[s] = row_of[state] - 1, u
            for i in range(1, size + 1):
                if transitions[m, i, j] > 0:
                    source[made], probability[made] = first[u] + i - 1, transitions[m, i, j]
                    cell[made] = (m * width + i) * width + j
                    made += 1
            for link in range(begin, end):
                before, entry = phones.source[link], phones.probability[link] * transitions[m, 0, j]
                if before == OUTSIDE:
                    initial[s] += entry
                    continue
                other, leave = matrix[hmm[before]], sizes[hmm[before]] + 1
                for i in range(1, leave):
                    if entry * transitions[other, i, leave] > 0:
                        source[made] = first[before] + i - 1
                        probability[made] = entry * transitions[other, i, leave]
                        cell[made] = (other * width + i) * width + leave
                        made += 1
            arcs[s + 1] = made
        begin = end
    return made, rows


@bare_kernel
def _reach(
    arcs: Ints, source: Ints, final: Floats, lowest: Ints, highest: Ints, frames_to_end: Ints
) -> None:
    """Fill the last three arrays, which `Network` describes."""
    count = len(final)
    for s in range(count):
        lowest[s], highest[s], frames_to_end[s] = s, s, 0 if final[s] > 0 else 1 << 30
    changed = True
    while changed:  # more than one sweep only where arcs lead back
        changed = False
        for s in range(count - 1, -1, -1):
            for arc in range(arcs[s], arcs[s + 1]):
                before = np.int64(source[arc])
                lowest[before], highest[before] = min(lowest[before], s), max(highest[before], s)
                if frames_to_end[s] + 1 < frames_to_end[before]:
                    frames_to_end[before] = frames_to_end[s] + 1
                    changed = changed or bool(before > s)
    for s in range(1, count):
        highest[s] = max(highest[s], highest[s - 1])
        lowest[count - 1 - s] = min(lowest[count - 1 - s], lowest[count - s])
