"""Builds the graphs that engines train on and align with."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Annotated

import numpy as np
from pydantic import Field

from htkseg.core.annotation import SILENCE
from htkseg.core.graph import NO_WORD, OUTSIDE, Graph, Node
from htkseg.core.hmm import SHORT_PAUSE
from htkseg.core.segmentation import Segmentation
from htkseg.core.settings import Settings
from htkseg.core.transcript import SPOKEN_NOISE, Transcript
from htkseg.text.tokens import caseless_spelling

_SILENCE = Node((SILENCE,))
_SHORT_PAUSE = Node((SHORT_PAUSE,))


class PauseSettings(Settings):
    """The chance of a silence, before the audio is heard."""

    ends: float = Field(default=0.9, gt=0, lt=1)
    written: float = Field(default=0.999, ge=0, le=1)
    between_words: float = Field(default=0.1, ge=0, le=1)
    between_phones: float = Field(default=1e-6, ge=0, le=1)
    after_words: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(default_factory=dict)


class _Builder:
    """Joins sets of alternatives one after another."""

    def __init__(self) -> None:
        self._nodes: list[Node] = []
        self._arcs: list[tuple[int, int, float]] = []
        self._loose_ends = [(OUTSIDE, 1.0)]

    def add(self, choices: Sequence[tuple[Node, float]], skip: float = 0.0) -> None:
        ends = [(end, weight * skip) for end, weight in self._loose_ends if skip]
        for node, probability in choices:
            if probability:
                index = len(self._nodes)
                self._nodes.append(node)
                for end, weight in self._loose_ends:
                    self._arcs.append((end, index, weight * probability))
                ends.append((index, 1.0))
        self._loose_ends = ends

    @property
    def loose_ends(self) -> Sequence[tuple[int, float]]:
        return self._loose_ends

    def add_bypass(self, node: Node, ends: Sequence[tuple[int, float]]) -> None:
        """Offer `node` in place of all that was added since the loose ends were `ends`."""
        others, self._loose_ends = self._loose_ends, list(ends)
        self.add([(node, 1.0)])
        self._loose_ends += others

    def add_pause(self, silence: float, short_pause: float = 0.0) -> None:
        choices = [(_SILENCE, silence), (_SHORT_PAUSE, (1 - silence) * short_pause)]
        self.add(choices, skip=(1 - silence) * (1 - short_pause))

    def finish(self, labels: Iterable[str | None]) -> Graph:
        self._arcs += [(end, OUTSIDE, weight) for end, weight in self._loose_ends]
        sources, targets, probabilities = map(np.array, zip(*self._arcs, strict=True))
        return Graph(tuple(self._nodes), sources, targets, probabilities, tuple(labels))


def full_graph(transcript: Transcript, pauses: PauseSettings, short_pause: float = 0.0) -> Graph:
    """Every pronunciation, and an optional pause wherever one may fall.

    `short_pause` is the chance of the short pause model between two words.
    """
    builder, probabilities = _Builder(), pause_probabilities(transcript, pauses, short_pause)
    builder.add_pause(*next(probabilities))
    tags, before = tag_nodes(transcript), []
    for index, (word, after) in enumerate(zip(transcript.words, probabilities, strict=True)):
        before.append(builder.loose_ends)
        builder.add(
            [(Node(variant.phones, index), variant.probability) for variant in word.pronunciations]
        )
        if tag := tags.get(index):
            builder.add_bypass(tag, before[tag.word])
        builder.add_pause(*after)
    return builder.finish(word.label for word in transcript.words)


def tag_nodes(transcript: Transcript) -> dict[int, Node]:
    """The noise that may stand for each run of bracketed words, by the number of its last word."""
    nodes, first = {}, 0
    for tag, run in groupby(word.tag for word in transcript.words):
        stop = first + len(list(run))
        if tag:
            nodes[stop - 1] = Node((SPOKEN_NOISE,), first, tag)
        first = stop
    return nodes


def pause_probabilities(
    transcript: Transcript, pauses: PauseSettings, short_pause: float
) -> Iterator[tuple[float, float]]:
    """Before the first word and after each: the chance of silence, and else of a short pause."""
    yield pauses.ends, 0
    for word in transcript.words[:-1]:
        if word.pause_after:
            yield pauses.written, 0
        elif word.label is None:
            yield pauses.between_phones, 0
        elif pauses.after_words:
            spelling = caseless_spelling(word.label)
            yield pauses.after_words.get(spelling, pauses.between_words), short_pause
        else:
            yield pauses.between_words, short_pause
    yield pauses.ends, 0


def first_variants(transcript: Transcript) -> tuple[Node, ...]:
    """The first pronunciation of each word, with silence at both ends and where it is written."""
    nodes, tags = [_SILENCE], tag_nodes(transcript)
    for index, word in enumerate(transcript.words):
        if word.tag and index not in tags:
            continue
        nodes.append(tags.get(index) or Node(word.pronunciations[0].phones, index))
        if word.pause_after or index + 1 == len(transcript.words):
            nodes.append(_SILENCE)
    return tuple(nodes)


def fixed_graph(transcript: Transcript, spoken: Sequence[Node], short_pause: float = 0.0) -> Graph:
    """Only the `spoken` nodes, with an optional short pause where two words meet."""
    builder, previous = _Builder(), _SILENCE
    for node in spoken:
        if node == _SHORT_PAUSE:
            continue
        if NO_WORD not in (previous.word, node.word) and transcript.words[node.word].label:
            builder.add_pause(0.0, short_pause)
        builder.add([(node, 1.0)])
        previous = node
    return builder.finish(word.label for word in transcript.words)


def chain_graph(segmentation: Segmentation) -> Graph:
    """Only this segmentation's phones and silences, for timing them again."""
    builder = _Builder()
    for index, phone in enumerate(segmentation.labels):
        builder.add([(Node((phone,), index), 1.0)])
    return builder.finish((None,) * len(segmentation.labels))
