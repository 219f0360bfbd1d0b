"""Graphs for transcripts that lack some of the speech, or hold words that were never said."""

import numpy as np
from pydantic import Field

from htkseg.core.annotation import SILENCE
from htkseg.core.graph import OUTSIDE, Graph, Node
from htkseg.core.hmm import GARBAGE, SHORT_PAUSE
from htkseg.core.settings import Settings
from htkseg.core.transcript import Transcript
from htkseg.text.graph import PauseSettings, pause_probabilities

_SKIPPED_IN_A_ROW = 2  # straight from word to word; longer runs are skipped during a pause
_SKIPPED_IN_A_PAUSE = 3  # for each further silence

_Ends = list[tuple[int, float]]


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
    *,
    open_ended: bool = False,
    late_start: float = 0.0,
) -> Graph:
    """As `full_graph`, but any gap may also hold garbage, and any word may be skipped.

    If it is `open_ended`, the audio may stop anywhere in the transcript. `late_start` is the
    chance that it begins at any one later word.
    """
    garbage, skip = mismatches.probabilities(transcript)
    nodes: list[Node] = []
    arcs: list[tuple[int, int, float]] = []

    def add(node: Node, ends: _Ends, probability: float) -> _Ends:
        if not (ends and probability):
            return []
        arcs.extend((end, len(nodes), weight * probability) for end, weight in ends)
        nodes.append(node)
        return [(len(nodes) - 1, 1.0)]

    ends: _Ends = [(OUTSIDE, 1.0)]
    gaps: list[_Ends] = []  # the ways out of each gap
    silences: list[_Ends] = []
    for index, (pause, brief) in enumerate(pause_probabilities(transcript, pauses, short_pause)):
        if index and late_start:
            ends = [*ends, (OUTSIDE, late_start)]
        leap = silences[index - _SKIPPED_IN_A_PAUSE] if index >= _SKIPPED_IN_A_PAUSE else []
        silence = add(Node((SILENCE,)), _times(ends, pause) + _times(leap, skip), 1)
        short = add(Node((SHORT_PAUSE,)), ends, (1 - pause) * brief)
        onward = _times(ends, (1 - pause) * (1 - brief)) + silence + short
        talk = add(Node((GARBAGE,)), _times(ends, 1 - pause) + silence, garbage)
        after_talk = add(Node((SILENCE,)), talk, 0.5)
        # Talk may go on after a pause. Not with an open end, where it could then oust every word.
        if after_talk and not open_ended:
            arcs.append((after_talk[0][0], talk[0][0], garbage))
        gaps.append(onward + _times(talk, 0.5) + after_talk)
        silences.append(silence)
        back = range(min(index, _SKIPPED_IN_A_ROW) + 1)
        ends = [end for count in back for end in _times(gaps[index - count], skip**count)]
        if index < len(transcript.words):
            variants = transcript.words[index].pronunciations
            ends = [
                e
                for variant in variants
                for e in add(Node(variant.phones, index), ends, variant.probability)
            ]
    if open_ended:
        ends = [(node, 1.0) for node in range(len(nodes))]
    arcs += [(end, OUTSIDE, weight) for end, weight in ends if end != OUTSIDE]
    sources, targets, probabilities = map(np.array, zip(*arcs, strict=True))
    labels = tuple(word.label for word in transcript.words)
    return Graph(tuple(nodes), sources, targets, probabilities, labels)


def _times(ends: _Ends, factor: float) -> _Ends:
    return [(end, weight * factor) for end, weight in ends] if factor else []
