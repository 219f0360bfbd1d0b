from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from htkseg.core.hmm import Mixtures
from htkseg.engines.builtin.engine import BuiltinEngine
from htkseg.engines.builtin.update import split_heaviest
from htkseg.engines.protocol import Estimation, Smoothing
from htkseg.hmm.topology import Topology, left_to_right, prototypes
from htkseg.text.graph import chain_graph
from tests.builders import SerialWorkspace, features_of, generators, segmentation_of
from tests.hmm.enumeration import random_graph, random_hmms, random_mixtures

ENGINE = BuiltinEngine(SerialWorkspace())


def chain(phones):
    return chain_graph(segmentation_of(phones, range(len(phones) + 1)))


def flat(phones, states, features):
    return ENGINE.flat_start(prototypes(phones, Topology(states=states), 1), features, 1e-4)


def trained(hmms, features, graphs, passes):
    scores = []
    for _ in range(passes):
        hmms, score, failures = ENGINE.reestimate(hmms, features, graphs, Estimation(beam=1e4))
        assert not failures
        scores.append(score)
    return hmms, scores


def of_phone(hmms, phone):
    """The means, variances and self loops of a phone's states."""
    model = hmms.phones[phone]
    own = hmms.streams[0].select(np.array(model.states))
    return own.means[:, 0], own.variances[:, 0], np.diag(hmms.transitions[model.transitions])[1:-1]


def isolated(segments, states=1, classes=None, kept=(), **smoothing):
    """The models before and after hearing one recording, given as (phone, frames) pairs."""
    labels, parts = zip(*segments, strict=True)
    features = features_of([np.concatenate(parts)])
    segmentation = segmentation_of(labels, np.cumsum([0, *map(len, parts)]) / 100)
    estimation = Estimation(smoothing=Smoothing(**smoothing), classes=classes or {})
    before = flat("abc", states, features)
    return before, ENGINE.train_isolated(before, features, {"0": segmentation}, estimation, kept)


def test_flat_start_gives_every_state_the_moments_of_the_corpus():
    arrays = [np.random.default_rng(n).normal([3, -1], [2, 0.5], (n, 2)) for n in (40, 0, 75)]
    hmms = ENGINE.flat_start(prototypes("ab", Topology(), 2), features_of(arrays, 2), 0.01)
    frames = np.concatenate(arrays)
    np.testing.assert_allclose(hmms.streams[0].means, [frames.mean(axis=0)] * 9, rtol=1e-4)
    np.testing.assert_allclose(hmms.streams[0].variances, [frames.var(axis=0)] * 9, rtol=1e-4)
    np.testing.assert_allclose(hmms.variance_floor, frames.var(axis=0) / 100, rtol=1e-4)


@settings(max_examples=30)
@given(generators)
def test_baum_welch_never_lowers_the_likelihood(rng):
    hmms = replace(random_hmms(rng), variance_floor=np.full(2, 0.05))
    features = features_of([rng.normal(size=(rng.integers(35, 60), 2)) for _ in range(5)], 2)
    hmms, scores = trained(hmms, features, {str(i): random_graph(rng) for i in range(5)}, 6)
    assert np.diff(scores).min() > -1e-4
    assert scores[-1] > scores[0]
    hmms.validate(2)
    for matrix in hmms.transitions:
        np.testing.assert_allclose(matrix[:-1].sum(axis=1), 1, atol=1e-4)


def test_baum_welch_recovers_known_models_from_a_flat_start():
    rng = np.random.default_rng(1)
    truth = {
        "a": ([-6, -3], [1.0, 0.5], [0.8, 0.6]),
        "b": ([0, 3], [0.4, 0.8], [0.7, 0.75]),
        "c": ([6, 9], [0.6, 1.0], [0.65, 0.8]),
    }
    said = [[str(phone) for phone in rng.permutation(list(truth))] for _ in range(400)]
    arrays = [
        np.concatenate(
            [
                rng.normal(mean, np.sqrt(variance), rng.geometric(1 - stay))
                for phone in phones
                for mean, variance, stay in zip(*truth[phone], strict=True)
            ]
        )
        for phones in said
    ]
    features, graphs = features_of(arrays, 100), {str(i): chain(p) for i, p in enumerate(said)}
    hmms, _ = trained(flat("abc", 2, features), features, graphs, 15)
    for phone, (means, variances, stays) in truth.items():
        found = of_phone(hmms, phone)
        np.testing.assert_allclose(found[0], means, atol=0.1)
        np.testing.assert_allclose(found[1], variances, rtol=0.15)
        np.testing.assert_allclose(found[2], stays, atol=0.05)


def test_a_split_state_recovers_a_known_mixture():
    rng = np.random.default_rng(2)
    features = features_of([rng.permutation(np.r_[rng.normal(-3, 1, 1500), rng.normal(3, 1, 500)])])
    hmms = ENGINE.split_mixtures(flat("a", 1, features), 2)
    hmms, _ = trained(hmms, features, {"0": chain("a")}, 60)
    own = hmms.streams[0].select(np.array(hmms.phones["a"].states))
    order = np.argsort(own.means[:, 0])
    np.testing.assert_allclose(own.means[order, 0], [-3, 3], atol=0.15)
    np.testing.assert_allclose(own.variances[order, 0], 1, atol=0.15)
    np.testing.assert_allclose(own.weights[order], [0.75, 0.25], atol=0.01)


def test_the_heaviest_gaussian_is_split_by_a_fifth_of_its_deviation():
    means, variances = np.array([[0.0], [10.0]]), np.array([[1.0], [25.0]])
    split = split_heaviest(Mixtures(means, variances, np.array([0.2, 0.8]), np.array([0, 2])), 3)
    found = sorted(zip(split.means[:, 0], split.variances[:, 0], split.weights, strict=True))
    np.testing.assert_allclose(found, [(0, 1, 0.2), (9, 25, 0.4), (11, 25, 0.4)])


@given(generators, st.integers(1, 7))
def test_splitting_keeps_each_states_weight_and_mean_and_drops_nothing(rng, count):
    old = random_mixtures(rng, 4, 2)
    new = split_heaviest(old, count)
    np.testing.assert_array_equal(np.diff(new.offsets), np.maximum(np.diff(old.offsets), count))
    np.testing.assert_allclose(np.bincount(new.owners, new.weights), 1)
    centres = [np.add.reduceat(m.means * m.weights[:, None], m.offsets[:-1]) for m in (old, new)]
    np.testing.assert_allclose(*centres, atol=1e-12)


def test_isolated_training_cuts_each_phone_into_equal_parts():
    before, after = isolated([("a", [1, 3, 1, 3, 5, 9, 5, 9]), ("b", [4, 4, 4, 4])], states=2)
    np.testing.assert_allclose(of_phone(after, "a"), [[2, 7], [1, 4], [0.75, 0.75]], atol=1e-3)
    np.testing.assert_allclose(of_phone(after, "b")[1], before.variance_floor[0])


def test_kept_unheard_and_unknown_phones_change_nothing():
    segments = [("a", [1, 3]), ("b", [7, 9]), ("z", [50, 60])]
    before, after = isolated(segments, kept=["b"])
    assert of_phone(after, "a")[0] == pytest.approx(2)
    for phone in ("b", "c", ""):
        np.testing.assert_allclose(of_phone(after, phone), of_phone(before, phone))
    before, after = isolated(segments, kept=["a", "b"])
    assert after is before


def test_isolated_training_passes_over_a_recording_without_frames():
    features = features_of([[], [1, 3]])
    segmentations = {"0": segmentation_of("a", [0, 0.001]), "1": segmentation_of("a", [0, 0.02])}
    hmms = ENGINE.train_isolated(flat("a", 1, features), features, segmentations, Estimation())
    assert of_phone(hmms, "a")[0] == pytest.approx(2)


def test_smoothing_draws_a_states_mean_toward_its_phones():
    _, hmms = isolated([("a", [0, 0, 8, 8]), ("b", [50, 50])], states=2, means=2)
    np.testing.assert_allclose(of_phone(hmms, "a")[0], [2, 6], atol=1e-4)


def test_smoothing_draws_a_phones_mean_toward_its_class():
    segments = [("a", [0, 0]), ("b", [12, 12]), ("c", [-30, -30])]
    _, hmms = isolated(segments, classes={"a": "x", "b": "x", "c": "y"}, means=1e9, phones=2)
    class_mean = (24 + 2 * -6) / (4 + 2)
    assert of_phone(hmms, "a")[0] == pytest.approx(class_mean / 2, abs=1e-4)


def test_smoothing_draws_variances_toward_that_within_all_states():
    _, hmms = isolated([("a", [-1, 1]), ("b", [17, 23])], variances=2)
    assert [of_phone(hmms, p)[1][0] for p in "ab"] == pytest.approx([3, 7], abs=1e-4)


def test_smoothing_draws_transitions_toward_those_of_speech_and_not_of_silence():
    _, hmms = isolated([("", [0] * 100), ("a", [1] * 2), ("b", [2] * 8)], transitions=2)
    assert of_phone(hmms, "a")[2] == pytest.approx((1 + 2 * 0.8) / (2 + 2), abs=1e-3)


def test_training_neither_adds_nor_loses_a_transition():
    features = features_of([np.arange(3)])
    hmms = ENGINE.flat_start(prototypes("a", Topology(skips=True), 1), features, 0.01)
    hmms, _ = trained(hmms, features, {"0": chain("a")}, 10)
    for matrix in hmms.transitions:
        np.testing.assert_array_equal(matrix > 0, left_to_right(3, 0.5, skips=True) > 0)
