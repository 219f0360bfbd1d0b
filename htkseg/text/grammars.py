"""The ATR report's grammars: keywords in order, with garbage before, between and after."""

from collections.abc import Sequence

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.graph import OUTSIDE, Graph, Node
from htkseg.core.transcript import Transcript

GRAMMARS = (1, 2, 3)

_SILENCE = Node((SILENCE,))


class _Builder:
    """Every stretch but a word may be passed over, at no cost."""

    def __init__(self) -> None:
        self._nodes: list[Node] = []
        self._arcs: list[tuple[int, int, float]] = []
        self._ends = [OUTSIDE]

    def add(
        self, choices: Sequence[tuple[Node, float]], optional: bool = False, loop: bool = False
    ) -> None:
        own = list(range(len(self._nodes), len(self._nodes) + len(choices)))
        for index, (node, weight) in zip(own, choices, strict=True):
            self._nodes.append(node)
            self._arcs += [(source, index, weight) for source in self._ends + own * loop]
        self._ends = own + self._ends * optional

    def finish(self, labels: tuple[str | None, ...]) -> Graph:
        arcs = self._arcs + [(end, OUTSIDE, 1.0) for end in self._ends if end != OUTSIDE]
        sources, targets, weights = map(np.array, zip(*arcs, strict=True))
        return Graph(tuple(self._nodes), sources, targets, weights, labels)


def keywords_of(transcript: Transcript) -> list[range]:
    """Return the words of each keyword: one or, in a transcript of phones, all up to a silence."""
    stops = [
        index
        for index, word in enumerate(transcript.words, 1)
        if word.label is not None or word.pause_after or index == len(transcript.words)
    ]
    return list(map(range, [0, *stops], stops))


def keyword_graph(transcript: Transcript, units: Sequence[str], grammar: int) -> Graph:
    """Return the graph of the keywords in order, with garbage `units` around them.

    Around each keyword, grammar 1 allows one of `units` once, 2 any run of them and of
    silences, and 3 any run of them, with silence only at the recording's ends.
    """
    garbage = [(Node((unit,)), 1.0) for unit in units] + [(_SILENCE, 1.0)] * (grammar == 2)
    edge = [(_SILENCE, 1.0)] * (grammar == 3)
    builder = _Builder()
    builder.add(edge, optional=True)
    builder.add(garbage, optional=True, loop=grammar > 1)
    for keyword in keywords_of(transcript):
        for index in keyword:
            variants = transcript.words[index].pronunciations
            builder.add([(Node(w.phones, index), w.probability) for w in variants if w.probability])
        builder.add(garbage, optional=True, loop=grammar > 1)
    builder.add(edge, optional=True)
    return builder.finish(tuple(word.label for word in transcript.words))


def garbage_graph(units: Sequence[str]) -> Graph:
    """Return the graph of any run of `units` and silences, which a keyword is scored against."""
    builder = _Builder()
    builder.add([(Node((unit,)), 1.0) for unit in (*units, SILENCE)], loop=True)
    return builder.finish(())
