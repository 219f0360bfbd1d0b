import numpy as np
import pytest

import htkseg
from htkseg.core.corpus_audio import Recording
from htkseg.core.graph import OUTSIDE, Graph, Node
from htkseg.core.hmm import Codebook, Hmm, HmmSet, Mixtures
from htkseg.core.packed_arrays import PackedArrays
from htkseg.features.settings import FeatureSettings
from htkseg.features.store import FeatureSet, FeatureShard
from htkseg.hmm.filler_training import train_fillers, validate_fillers
from htkseg.hmm.fillers import KINDS, with_fillers
from htkseg.hmm.search.decode import align
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.settings import AlignSettings
from htkseg.hmm.topology import left_to_right

SIZE = FeatureSettings().size


def three_steps(shared=False):
    """Silence and `a`, whose states have the means 0, 5 and 10."""
    means = np.repeat([[0.0], [5.0], [10.0]], SIZE, axis=1)
    ones = np.ones_like(means)
    stream = (
        Codebook(means, ones, np.eye(3) * 0.7 + 0.1, 3) if shared else Mixtures.single(means, ones)
    )
    phones = {"": Hmm((0, 0, 0), 0), "a": Hmm((0, 1, 2), 0)}
    return HmmSet(phones, (left_to_right(3, 0.6),), (stream,), np.full(SIZE, 0.01))


def climbing(times, shift=0.0):
    levels = np.tile(np.repeat([0.0, 5.0, 10.0], 4), times)[:, None] + shift
    return (levels + np.random.default_rng(0).normal(size=(len(levels), SIZE))).astype(np.float32)


def features_of(frames):
    shard = FeatureShard(0, (Recording("r", "s", 1.0),), PackedArrays.of([frames], None))
    return FeatureSet(FeatureSettings(), (shard,))


def test_a_node_that_follows_itself_counts_each_time():
    ends = np.array([OUTSIDE, 0, 0]), np.array([0, 0, OUTSIDE])
    graph = Graph((Node(("a",)),), *ends, np.ones(3), ())
    path = align(Scorer(three_steps()), climbing(3), graph, 0.01, AlignSettings())
    assert path.phones == ["a"] * 3
    assert path.frames.tolist() == [0, 12, 24, 36]


def test_training_finds_the_three_steps():
    (states,) = train_fillers(three_steps(), features_of(climbing(400, shift=1.0)))
    means = np.bincount(states.owners, states.weights * states.means.mean(axis=1))
    assert means == pytest.approx([6, 1, 6, 11], abs=0.3)


def test_under_a_second_of_speech_trains_nothing():
    assert train_fillers(three_steps(), features_of(climbing(2))) == ()


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_joins_mixtures_and_codebooks(kind, shared):
    hmms = three_steps(shared)
    stored = train_fillers(hmms, features_of(climbing(20)))
    validate_fillers(stored, hmms)
    joined, (unit,) = with_fillers(hmms, kind, {}, stored)
    joined.validate(SIZE)
    assert len(joined.phones[unit].states) == (1 if kind == "one-state" else 3)
    stream = joined.streams[0]
    assert np.add.reduceat(stream.weights.ravel(), stream.offsets[:-1]) == pytest.approx(1)


def test_only_the_sentence_model_cannot_be_derived():
    assert with_fillers(three_steps(), "one-state", {}, ()).units
    with pytest.raises(htkseg.HtksegError, match="trained on sentences"):
        with_fillers(three_steps(), "trained", {}, ())


def test_stored_states_of_another_shape_are_refused():
    with pytest.raises(ValueError, match="garbage"):
        validate_fillers(three_steps().streams, three_steps())
