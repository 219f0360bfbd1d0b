"""Every sequence of phones that a transcript allows, and a timed path through them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Bools, Floats, Ints
from htkseg.core.hmm import GARBAGE, SHORT_PAUSE
from htkseg.core.segmentation import Segmentation, WordSpan

OUTSIDE = -1  # an arc from here starts a path, and an arc to here ends one
NO_WORD = -1


class Node(NamedTuple):
    """One pronunciation of word number `word`, or a pause.

    With a `tag` it is the noise that stands for the bracketed words from `word` on.
    """

    phones: tuple[str, ...]
    word: int = NO_WORD
    tag: str | None = None


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes in the order of speaking, and arcs from `sources[i]` to `targets[i]`.

    `words` has the label of each word, or None in a transcript of phones. An arc that skips a
    word or enters garbage has a price: minus the log of that mismatch's share in its probability.
    """

    nodes: tuple[Node, ...]
    sources: Ints
    targets: Ints
    probabilities: Floats
    words: tuple[str | None, ...]
    prices: Floats | None = None

    def price_of(self, sources: Ints, targets: Ints) -> Floats:
        """Return the price of going from each of these nodes to its target; 0 if there is no such
        arc."""
        if self.prices is None:
            return np.zeros(len(sources))
        width = np.int64(len(self.nodes) + 1)
        keys, asked = self.sources * width + self.targets, sources * width + targets
        order = np.argsort(keys)
        arcs = order[np.minimum(np.searchsorted(keys, asked, sorter=order), len(keys) - 1)]
        return np.where(keys[arcs] == asked, self.prices[arcs], 0.0)

    def only(self, arcs: Bools) -> "Graph":
        """Return the graph of these arcs, and of the nodes that they lead to."""
        reached = np.zeros(len(self.nodes) + 1, bool)
        reached[OUTSIDE] = True
        for arc in np.flatnonzero(arcs)[np.argsort(self.sources[arcs], kind="stable")].tolist():
            reached[self.targets[arc]] |= reached[self.sources[arc]]
        kept = arcs & reached[self.sources]
        number = np.append(np.cumsum(reached[:-1]) - 1, OUTSIDE)
        nodes = tuple(node for node, used in zip(self.nodes, reached, strict=False) if used)
        ends = number[self.sources[kept]], number[self.targets[kept]]
        return Graph(nodes, *ends, self.probabilities[kept], self.words)

    def as_written(self) -> "Graph":
        """Return the graph without its arcs for skipped words and garbage."""
        return self if self.prices is None else self.only(self.prices == 0)

    def through(self, nodes: Sequence[int]) -> "Graph":
        """Return the graph that allows only this path."""
        steps = np.arange(len(nodes))
        ends = np.append(OUTSIDE, steps), np.append(steps, OUTSIDE)
        path = tuple(self.nodes[node] for node in nodes)
        return Graph(path, *ends, np.ones(len(nodes) + 1), self.words)


@dataclass(frozen=True, eq=False)
class Alignment:
    """The nodes that were spoken, and the frame at which each of their phones begins.

    `frames` may be fractional, and ends with the frame count. `confidence` runs beside it.
    `score` is the mean log likelihood of a frame, and `words` are the graph's.
    """

    nodes: tuple[Node, ...]
    frames: Floats
    confidence: Floats
    score: float
    words: tuple[str | None, ...]
    fit: float = np.nan  # see Segmentation
    scores: Floats | None = None  # of each phone; see Segmentation

    @property
    def phones(self) -> list[str]:
        return [phone for node in self.nodes for phone in node.phones]

    def to_segmentation(self, origin: float, frame_shift: float, duration: float) -> Segmentation:
        """Return the alignment in seconds, with neighbouring pauses joined into one silence."""
        labels: list[str] = []
        kept, spans, position, words = [], [], 0, self.words
        for node in self.nodes:
            first = len(labels)
            for phone in node.phones:
                label = SILENCE if phone == SHORT_PAUSE else phone
                joins = label == SILENCE and node.word == NO_WORD and labels[-1:] == [SILENCE]
                if not joins:
                    labels.append(label)
                    kept.append(position)
                position += 1
            if node.word != NO_WORD and (word := node.tag or words[node.word]) is not None:
                spans.append(WordSpan(word, first, len(labels)))
            elif node.phones == (GARBAGE,) and words and words[0] is not None:
                spans.append(WordSpan(GARBAGE, first, len(labels)))
        kept.append(position)
        times, confidence = origin + self.frames[kept] * frame_shift, self.confidence[kept]
        times[0], times[-1], confidence[[0, -1]] = 0.0, duration, np.nan
        scores = None if self.scores is None else self.scores[kept[:-1]]
        return Segmentation(
            tuple(labels), times, confidence, tuple(spans), fit=self.fit, scores=scores
        )
