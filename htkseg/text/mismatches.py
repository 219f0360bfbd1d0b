"""Graphs for transcripts that lack some of the speech, or hold words that were never said."""

import math

import numpy as np
from pydantic import Field

from htkseg.core.annotation import SILENCE
from htkseg.core.graph import OUTSIDE, Graph, Node
from htkseg.core.hmm import GARBAGE, SHORT_PAUSE
from htkseg.core.settings import Settings
from htkseg.core.transcript import Transcript, Word
from htkseg.text.graph import PauseSettings, pause_probabilities, tag_nodes

_SKIPPED_IN_A_ROW = 2  # straight from word to word; longer runs are skipped during a pause
_SKIPPED_IN_A_PAUSE = 3  # for each further silence

_SHARE_IN_A_PAUSE = 0.6  # of their price, since words go unspoken in runs
_A_PHONE = 0.15  # of the price of skipping, for each beyond two
_MAX_LENGTH = 3.0
# Among thousands of spoken words a few always look absent, so in a long recording a skip costs
# more, and most for a word that was found once. The keys are `Word.located`.
_BY_LOCATION = {None: 1.0, False: 1.75, True: 3.0}

_Ends = list[tuple[int, float, float]]  # a node, the probability of going on from it, and the price


class MismatchSettings(Settings):
    """The chances, before the audio is heard. With all at 0 the transcript is trusted."""

    garbage: float = Field(default=0, ge=0, lt=1)  # of untranscribed speech beside a word
    skip: float = Field(default=0, ge=0, lt=1)  # that a word was not spoken
    among_phones: float = Field(default=0, ge=0, lt=1)  # of either, in a transcript of phones

    def probabilities(self, transcript: Transcript) -> tuple[float, float]:
        of_phones = transcript.words[0].label is None
        return (self.among_phones,) * 2 if of_phones else (self.garbage, self.skip)


def tolerant_graph(
    transcript: Transcript,
    pauses: PauseSettings,
    mismatches: MismatchSettings,
    short_pause: float = 0.0,
) -> Graph:
    """As `full_graph`, but any gap may also hold garbage, and any word may be skipped."""
    garbage, skip = mismatches.probabilities(transcript)
    nodes: list[Node] = []
    arcs: list[tuple[int, int, float, float]] = []

    def join(ends: _Ends, target: int) -> None:
        arcs.extend((end, target, weight, price) for end, weight, price in ends)

    def add(node: Node, ends: _Ends) -> _Ends:
        if not ends:
            return []
        join(ends, len(nodes))
        nodes.append(node)
        return [(len(nodes) - 1, 1.0, 0.0)]

    ends: _Ends = [(OUTSIDE, 1.0, 0.0)]
    gaps: list[_Ends] = []  # the ways out of each gap
    silences: list[_Ends] = []
    tags, skips = tag_nodes(transcript), [skip ** _dearness(word) for word in transcript.words]
    for index, (pause, brief) in enumerate(pause_probabilities(transcript, pauses, short_pause)):
        leap = silences[index - _SKIPPED_IN_A_PAUSE] if index >= _SKIPPED_IN_A_PAUSE else []
        passage = math.prod(skips[index - _SKIPPED_IN_A_PAUSE : index]) ** _SHARE_IN_A_PAUSE
        silence = add(Node((SILENCE,)), _times(ends, pause) + _priced(leap, passage))
        short = add(Node((SHORT_PAUSE,)), _times(ends, (1 - pause) * brief))
        onward = _times(ends, (1 - pause) * (1 - brief)) + silence + short
        talk = add(Node((GARBAGE,)), _priced(_times(ends, 1 - pause) + silence, garbage))
        after_talk = add(Node((SILENCE,)), _times(talk, 0.5))
        if talk:  # it may go on after a pause
            join(_priced(after_talk, garbage), talk[0][0])
        gaps.append(onward + _times(talk, 0.5) + after_talk)
        silences.append(silence)
        entries = list(gaps[index])
        for count in range(1, min(index, _SKIPPED_IN_A_ROW) + 1):
            entries += _priced(gaps[index - count], math.prod(skips[index - count : index]))
        if index == len(transcript.words):
            join([entry for entry in entries if entry[0] != OUTSIDE], OUTSIDE)
            break
        ends = []
        for phones, probability in transcript.words[index].pronunciations:
            ends += add(Node(phones, index), _times(entries, probability))
        if tag := tags.get(index):
            ends += add(tag, gaps[tag.word])
    sources, targets, probabilities, prices = map(np.array, zip(*arcs, strict=True))
    labels = tuple(word.label for word in transcript.words)
    return Graph(tuple(nodes), sources, targets, probabilities, labels, prices)


def without_skips(graph: Graph) -> Graph:
    """Only garbage is left to depart from the transcript."""
    if graph.prices is None:
        return graph
    is_garbage = np.array([*(node.phones == (GARBAGE,) for node in graph.nodes), False])
    return graph.only((graph.prices == 0) | is_garbage[graph.targets])


def _dearness(word: Word) -> float:
    """How many times the price of skipping a short word this one costs.

    Poor sound counts against a word in each of its phones, so its price must grow with them too.
    """
    phones = min(len(variant.phones) for variant in word.pronunciations)
    return min(1 + _A_PHONE * max(phones - 2, 0), _MAX_LENGTH) * _BY_LOCATION[word.located]


def _times(ends: _Ends, factor: float) -> _Ends:
    return [(end, weight * factor, price) for end, weight, price in ends] if factor else []


def _priced(ends: _Ends, mismatch: float) -> _Ends:
    """The same ways on, if they take a mismatch of this probability."""
    return [(end, w, price - math.log(mismatch)) for end, w, price in _times(ends, mismatch)]
