"""Every sequence of phones that a transcript allows, and a timed path through them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats, Ints
from htkseg.core.hmm import GARBAGE, SHORT_PAUSE
from htkseg.core.segmentation import Segmentation, WordSpan

OUTSIDE = -1  # an arc from here starts a path, and an arc to here ends one
NO_WORD = -1


class Node(NamedTuple):
    """One pronunciation of word number `word`, or a pause."""

    phones: tuple[str, ...]
    word: int = NO_WORD


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes in the order of speaking, and arcs from `sources[i]` to `targets[i]`.

    `words` has the label of each word, or None in a transcript of phones.
    """

    nodes: tuple[Node, ...]
    sources: Ints
    targets: Ints
    probabilities: Floats
    words: tuple[str | None, ...]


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

    @property
    def phones(self) -> list[str]:
        return [phone for node in self.nodes for phone in node.phones]

    def to_segmentation(self, origin: float, frame_shift: float, duration: float) -> Segmentation:
        """Put it on the recording's clock, with neighbouring pauses joined into one silence."""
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
            if node.word != NO_WORD and (word := words[node.word]) is not None:
                spans.append(WordSpan(word, first, len(labels)))
            elif node.phones == (GARBAGE,) and words and words[0] is not None:
                spans.append(WordSpan(GARBAGE, first, len(labels)))
        kept.append(position)
        times, confidence = origin + self.frames[kept] * frame_shift, self.confidence[kept]
        times[0], times[-1], confidence[[0, -1]] = 0.0, duration, np.nan
        return Segmentation(tuple(labels), times, confidence, tuple(spans), fit=self.fit)
