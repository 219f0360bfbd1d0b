"""Finds roughly when each word of a long recording is spoken, so that it can be cut into parts."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from htkseg.alignment.passages import RELUCTANT, loses_a_passage, with_passages_of
from htkseg.core.arrays import Floats
from htkseg.core.errors import AlignmentError
from htkseg.core.neural_states import FrontEnd
from htkseg.core.stopping import stop_if_asked
from htkseg.core.transcript import Word
from htkseg.features.extract import extract
from htkseg.features.loudness import energy_of, loudness_of
from htkseg.features.settings import FeatureSettings
from htkseg.features.speakers import Norm, speaker_norms
from htkseg.hmm.search.best_path import SHORTEST_GARBAGE
from htkseg.hmm.search.evidence import trust_in
from htkseg.hmm.search.long_search import BLOCK, Frames, LongSearch, Prices, WordPath
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.settings import AlignSettings

TOLERANT = Prices()
STRICT = Prices(word=1e4, run=1e9)
KEYWORDS = STRICT._replace(talk=1)

_BLOCKS_READ_AT_ONCE = 6
_CONTEXT = 200  # frames on either side, which derivatives and a network may look at
_KEPT_A_BLOCK = 0.6  # of the speaker statistics, since the speaker may change
_FAIR_TRUST = 0.5
_SLOW = 0.095  # seconds a phone

ReadAudio = Callable[[float, float], Floats]  # the samples between two times


class Located(NamedTuple):
    """In seconds: a row of start and end for each word, NaN if it was not found, and a row for
    each stretch of untranscribed talk."""

    words: Floats
    talk: Floats


@dataclass(frozen=True)
class Locator:
    """A model whose `scorer` has garbage and every phone that will be asked for."""

    scorer: Scorer
    front_end: FeatureSettings
    settings: AlignSettings

    def locate(
        self,
        read: ReadAudio,
        duration: float,
        words: Sequence[Word],
        prices: Prices,
        expected: Floats | None = None,
    ) -> Located:
        """`expected` has a row for each word: the times between which it should lie."""
        shift, origin = self.front_end.frame_shift, self.front_end.origin
        windows = None if expected is None else (expected - origin) / shift
        with _frames_of(read, duration, self.front_end, self.scorer.hmms.network) as frames:
            search = LongSearch(self.scorer, frames, words, prices, self.settings, windows)
            path = search.path(self.settings.evidence)
            scale = self.settings.fit_scale(self.scorer.hmms)
            trust = trust_in(path.fit(), scale)
            lost = any(
                word.tag is None for word, s in zip(words, path.starts, strict=True) if s < 0
            )
            if lost and prices != TOLERANT:
                path = search.path(self.settings.evidence * trust, wide=True)
            elif lost and trust < _FAIR_TRUST:
                path = search.path(self.settings.evidence * trust)
            # A phone squeezed to a fraction of the speaker's usual length is likely on the wrong
            # side of a pause, as at the edges of words that are read from a list.
            elif not lost and _frames_a_phone(path, words) * shift >= _SLOW:
                search = LongSearch(
                    self.scorer, frames, words, prices, self.settings, windows, slow=True
                )
                slower = search.path(self.settings.evidence)
                path = slower if (slower.starts >= 0).sum() >= (path.starts >= 0).sum() else path
            if prices == TOLERANT and loses_a_passage(path):
                search = LongSearch(self.scorer, frames, words, RELUCTANT, self.settings, windows)
                path = with_passages_of(search.path(self.settings.evidence), path, scale)
        spans = np.column_stack((path.starts, path.stops))
        talk = np.flatnonzero(np.diff(path.talk, prepend=False, append=False)).reshape(-1, 2)
        talk = talk[np.diff(talk)[:, 0] * shift >= SHORTEST_GARBAGE]
        return Located(np.where(spans < 0, np.nan, origin + spans * shift), origin + talk * shift)


def _frames_a_phone(path: WordPath, words: Sequence[Word]) -> float:
    """The median over the words."""
    phones = [len(word.pronunciations[0].phones) for word in words]
    return float(np.median((path.stops - path.starts) / phones))


@contextmanager
def _frames_of(
    read: ReadAudio, duration: float, front_end: FeatureSettings, network: FrontEnd | None
) -> Iterator[Frames]:
    """The recording's features, which wait in a temporary file."""
    with tempfile.TemporaryFile(prefix="htkseg-") as file:
        count, width, energies = 0, 0, []
        for features in _features(read, duration, front_end, network):
            file.write(features.astype(np.float32).tobytes())
            count, width = count + len(features), features.shape[1]
            if (energy := energy_of(features, front_end, network)) is not None:
                energies.append(energy.copy())
        if not count:
            raise AlignmentError("the audio is too short for its transcript")

        def as_extracted(frames: slice) -> Floats:
            file.seek(frames.start * width * 4)
            data = bytearray(file.read((frames.stop - frames.start) * width * 4))
            return np.frombuffer(data, np.float32).reshape(-1, width)

        energy = np.concatenate(energies) if energies else None
        frames = Frames(count, as_extracted, loudness_of(energy, front_end.frame_shift))
        if front_end.normalise == "speaker":
            norms = _running_norms(frames, front_end)

            def normalised(block: slice) -> Floats:
                return norms[block.start // BLOCK].apply(as_extracted(block))

            frames = Frames(count, normalised, frames.loudness)
        yield frames


def _features(
    read: ReadAudio, duration: float, front_end: FeatureSettings, network: FrontEnd | None
) -> Iterator[Floats]:
    shift, size = front_end.frame_shift, _BLOCKS_READ_AT_ONCE * BLOCK
    for first in range(0, int(duration / shift), size):
        stop_if_asked()
        before = min(first, _CONTEXT)
        samples = read((first - before) * shift, min((first + size + _CONTEXT) * shift, duration))
        yield extract(samples, front_end, network)[before : before + size]


def _running_norms(frames: Frames, front_end: FeatureSettings) -> list[Norm]:
    """For each block, from the speech in and near it."""
    sums = []
    for first in range(0, frames.count, BLOCK):
        block = slice(first, first + BLOCK)
        statics = frames.read(block)[:, : front_end.statics].astype(np.float64)
        # However long the pauses are, they do not count.
        if frames.loudness:
            heard = frames.loudness.of(block)
            statics = statics[heard.audible if front_end.speech_only else ~heard.quiet]
        sums.append(np.concatenate((statics.sum(axis=0), (statics**2).sum(axis=0), [len(statics)])))
    own, blocks = np.array(sums), np.arange(len(sums))
    near = (_KEPT_A_BLOCK ** abs(blocks - block) @ own + own.mean(axis=0) for block in blocks)
    return list(speaker_norms(((str(n), each) for n, each in enumerate(near)), front_end).values())
