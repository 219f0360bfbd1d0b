"""Walks through a long recording a window at a time, to find where it is safe to cut.

Each window is aligned with the words that may come next, allowing for garbage and skips. Only
what lies up to the last anchor, a run of words found as written, is believed. The next window
starts there, so time grows with the length of the recording, and memory not at all.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats, Ints
from htkseg.core.errors import AlignmentError
from htkseg.core.graph import NO_WORD
from htkseg.core.hmm import GARBAGE
from htkseg.core.transcript import Transcript
from htkseg.features.extract import extract
from htkseg.features.settings import FeatureSettings
from htkseg.features.speakers import speaker_norms, static_sums
from htkseg.hmm.search.decode import align
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.settings import AlignSettings
from htkseg.text.graph import PauseSettings
from htkseg.text.mismatches import MismatchSettings, tolerant_graph

_WINDOW = 40.0  # seconds
_MARGIN = 5.0  # at a window's end, where what follows could still change the path
_ANCHOR_PHONES = 16
_BEAM = 600.0
_LOOK_AHEAD = 900  # phones: more than anyone says in a window
# When the place is lost, the text is searched much further on, for a much longer match: a
# sentence or two may well come twice.
_FAR_AHEAD, _FAR_ANCHOR_PHONES, _LATE_START = 3000, 120, 1e-6
_MEMORY = 0.5  # how much of the earlier windows' speaker statistics is kept
_PAUSES = PauseSettings(between_phones=0.01)
_MISMATCHES = MismatchSettings(garbage=1e-4, skip=1e-2, among_phones=1e-3)


class Stretch(NamedTuple):
    """Word number `word` or, for NO_WORD, silence or garbage."""

    start: float
    end: float
    word: int
    label: str = SILENCE


@dataclass(frozen=True)
class AnchorSearch:
    """`scorer` has monophones and garbage. `read` gives the samples between two times."""

    scorer: Scorer
    settings: FeatureSettings
    transcript: Transcript
    read: Callable[[float, float], Floats]

    def walk(self, duration: float) -> Iterator[Stretch]:
        """The whole recording, in order. Words that were not found are left out."""
        lengths = [len(word.pronunciations[0].phones) for word in self.transcript.words]
        phones_before = np.array([0, *accumulate(lengths)])
        time, word, heard = 0.0, 0, np.zeros(2 * self.settings.statics + 1)
        while time < duration:
            last = time + _WINDOW + _MARGIN >= duration
            end = duration if last else time + _WINDOW
            samples = self.read(time, end)
            features = extract(samples, self.settings, self.scorer.hmms.network)
            sums = static_sums(features, self.settings) + _MEMORY * heard
            if self.settings.normalise == "speaker":
                speaker_norms([("", sums)], self.settings)[""].apply(features)
            near, far = (
                min(len(lengths), int(np.searchsorted(phones_before, phones_before[word] + reach)))
                for reach in (_LOOK_AHEAD, _FAR_AHEAD)
            )
            limit, path = end if last else end - _MARGIN, [Stretch(time, end, NO_WORD)]
            if samples.any():
                path = self._path(features, word, near, 0, time, end)
            accepted = _until_last_anchor(path, phones_before, word, limit)
            passed_over = sum(s.end - s.start for s in accepted if s.label == GARBAGE)
            if (not accepted or passed_over > _MARGIN) and word < far and samples.any():
                later = self._path(features, word, far, _LATE_START, time, end)
                anchored = _until_last_anchor(later, phones_before, word, limit)
                if (
                    _phones_in(anchored, lengths) - _phones_in(accepted, lengths)
                    >= _FAR_ANCHOR_PHONES
                ):
                    path, accepted = later, anchored
            if last:
                accepted = path
            if spoken := [stretch.word for stretch in accepted if stretch.word != NO_WORD]:
                word, heard = spoken[-1] + 1, sums
            accepted = accepted or list(_as_garbage(path, end - 2 * _MARGIN))
            yield from accepted
            time = accepted[-1].end

    def _path(
        self, features: Floats, first: int, stop: int, late_start: float, start: float, end: float
    ) -> list[Stretch]:
        # After the last word a graph still needs one. If found, it counts as garbage.
        words = self.transcript.words[first:stop] or self.transcript.words[-1:]
        graph = tolerant_graph(
            replace(self.transcript, words=words),
            _PAUSES,
            _MISMATCHES,
            open_ended=True,
            late_start=late_start,
        )
        try:
            found = align(
                self.scorer,
                features,
                graph,
                self.settings.frame_shift,
                AlignSettings(beam=_BEAM, scale=0.1),
            )
        except AlignmentError:  # too little audio is left
            return [Stretch(start, end, NO_WORD)]
        edges = np.cumsum([0, *(len(node.phones) for node in found.nodes)])
        times = start + self.settings.origin + found.frames[edges] * self.settings.frame_shift
        times[[0, -1]] = start, end
        return [
            Stretch(a, b, first + node.word)
            if node.word != NO_WORD and first < stop
            else Stretch(a, b, NO_WORD, SILENCE if node.phones == (SILENCE,) else GARBAGE)
            for node, a, b in zip(found.nodes, times.tolist(), times[1:].tolist(), strict=False)
        ]


def _until_last_anchor(
    path: list[Stretch], phones_before: Ints, first: int, limit: float
) -> list[Stretch]:
    """Or up to a pause shortly before its end, since the next window then starts cleanly."""
    run_from, previous, at_word, at_pause = NO_WORD, NO_WORD, 0, 0
    for index, (_, end, word, label) in enumerate(path):
        if end > limit:
            break
        if word != NO_WORD:
            run_from = run_from if run_from != NO_WORD and word == previous + 1 else word
            previous = word
            # A few last words can never make a long run.
            closes = run_from == first and word + 2 == len(phones_before)
            if closes or phones_before[word + 1] - phones_before[run_from] >= _ANCHOR_PHONES:
                at_word = index + 1
        elif label == GARBAGE:
            run_from = NO_WORD
        elif index and at_word == index:
            at_pause = index + 1
    near = at_pause and path[at_word - 1].end - path[at_pause - 1].end < 2 * _MARGIN
    return path[: at_pause if near else at_word]


def _phones_in(path: list[Stretch], lengths: list[int]) -> int:
    return sum(lengths[stretch.word] for stretch in path if stretch.word != NO_WORD)


def _as_garbage(path: list[Stretch], limit: float) -> Iterator[Stretch]:
    """A window with no anchor: whatever was heard in it is not the transcript's."""
    inside = [stretch for stretch in path if stretch.start < limit]
    for silent, group in groupby(inside, lambda s: s.word == NO_WORD and s.label == SILENCE):
        run = list(group)
        yield Stretch(
            run[0].start, min(run[-1].end, limit), NO_WORD, SILENCE if silent else GARBAGE
        )
