"""Small objects for tests, built in memory."""

from types import SimpleNamespace

import numpy as np
from hypothesis import strategies as st

from htkseg.core.corpus_audio import CorpusAudio, Recording, Shard
from htkseg.core.graph import OUTSIDE
from htkseg.core.hmm import Hmm, HmmSet, Mixtures
from htkseg.core.packed_arrays import PackedArrays
from htkseg.core.segmentation import Segmentation, WordSpan
from htkseg.core.transcript import Pronunciation, Transcript, Word
from htkseg.features.settings import FeatureSettings
from htkseg.features.store import FeatureSet, FeatureShard

RATE = 16000

generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)


class SerialWorkspace:
    """One worker, which keeps its files in `folder` or else in memory."""

    def __init__(self, folder=None):
        self.progress = SimpleNamespace(advance=lambda units: None)
        self.stage, self._folder = "", folder

    def map(self, function, tasks, units=1):
        return map(function, tasks)

    def new_folder(self, name):
        return self._folder


def transcript_of(*words):
    """Each word as "a b|c": equally likely pronunciations. A final comma writes a pause."""
    built = []
    for word in words:
        variants = word.rstrip(",").split("|")
        pronunciations = tuple(
            Pronunciation(tuple(variant.split()), 1 / len(variants)) for variant in variants
        )
        built.append(Word(word, pronunciations, word.endswith(",")))
    return Transcript(tuple(built))


def segmentation_of(labels, times, word_spans=()):
    times = np.array(times, float)
    return Segmentation(tuple(labels), times, np.full(len(times), np.nan), tuple(word_spans))


def hmms_of(means, transitions, variance=1.0):
    """One Gaussian a state. `means` and `transitions` are keyed by phone."""
    phones, rows = {}, []
    for number, (phone, own) in enumerate(means.items()):
        phones[phone] = Hmm(tuple(range(len(rows), len(rows) + len(own))), number)
        rows += list(own)
    rows = np.array(rows, float).reshape(len(rows), -1)
    stream = Mixtures.single(rows, np.full(rows.shape, variance))
    matrices = tuple(transitions[phone] for phone in means)
    return HmmSet(phones, matrices, (stream,), np.full(rows.shape[1], 1e-3))


def features_of(arrays, per_shard=8):
    """Recordings named "0", "1" and so on, whose frame `n` begins at `n / 100` seconds."""
    arrays = [np.array(a, np.float32) for a in arrays]
    arrays = [a if a.ndim == 2 else a[:, None] for a in arrays]
    recordings = [Recording(str(i), "speaker", len(a) / 100) for i, a in enumerate(arrays)]
    parts = [slice(first, first + per_shard) for first in range(0, len(arrays), per_shard)]
    shards = tuple(
        FeatureShard(number, tuple(recordings[part]), PackedArrays.of(arrays[part], None))
        for number, part in enumerate(parts)
    )
    return FeatureSet(FeatureSettings(times="raw"), shards)


def speech_of(spoken, rate=RATE):
    """A shard for each pair of speaker and samples, its recording named by its number."""
    shards = tuple(
        Shard(
            number,
            (Recording(str(number), speaker, len(samples) / rate),),
            PackedArrays.of([np.rint(samples * 32768).astype(np.int16)], None),
        )
        for number, (speaker, samples) in enumerate(spoken)
    )
    return CorpusAudio(rate, shards)


def tones(pitches, times, rng, rate=RATE):
    """A tone from each time to the next, over faint noise. A pitch of 0 is silence."""
    clock = np.arange(round(times[-1] * rate)) / rate
    pitch = np.array(pitches)[np.searchsorted(times[1:-1], clock, "right")]
    tone = 0.2 * np.sin(2 * np.pi * np.cumsum(pitch) / rate) * (pitch > 0)
    return (tone + rng.normal(0, 0.01, len(clock))).astype(np.float32)


def routes(graph, node=OUTSIDE):
    """Every way on from `node` to the end, as its node numbers and its probability."""
    for source, target, probability in zip(
        graph.sources, graph.targets, graph.probabilities, strict=True
    ):
        if source == node and target == OUTSIDE:
            yield (), probability
        elif source == node:
            for rest, later in routes(graph, target):
                yield (int(target), *rest), probability * later


def spoken_words(words, start=0.0):
    """A word a second, as "cat/K AE1 T" or just its spelling for one phone. `_` is a pause."""
    labels, times, spans = [""] * (start > 0), [0.0, start][: 1 + (start > 0)], []
    for word in words:
        spelling, _, phones = word.partition("/")
        own = [""] if word == "_" else phones.split() or ["x"]
        spans += [WordSpan(spelling, len(labels), len(labels) + len(own))] * (word != "_")
        labels += own
        times += (times[-1] + np.arange(1, len(own) + 1) / len(own)).tolist()
    return segmentation_of(labels, times, spans)
