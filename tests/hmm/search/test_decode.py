import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.errors import AlignmentError
from htkseg.engines.builtin.engine import BuiltinEngine
from htkseg.engines.protocol import Estimation
from htkseg.hmm.search.forward_backward import forward_backward
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.search.units import chain_of
from htkseg.hmm.search.viterbi import viterbi
from htkseg.hmm.settings import AlignSettings
from htkseg.hmm.topology import left_to_right
from htkseg.text.graph import PauseSettings, chain_graph, full_graph
from tests.builders import (
    SerialWorkspace,
    features_of,
    generators,
    hmms_of,
    segmentation_of,
    transcript_of,
)
from tests.hmm.enumeration import all_paths, random_graph, random_hmms, weigh

ENGINE = BuiltinEngine(SerialWorkspace())


def models(distance=10, states=1, variance=1.0):
    means = {"": [-distance] * states, "a": [0] * states, "b": [distance] * states}
    return hmms_of(means, dict.fromkeys(means, left_to_right(states, 0.5)), variance)


def chain(phones):
    return chain_graph(segmentation_of(phones, range(len(phones) + 1)))


def aligned(hmms, frames, graph, **settings):
    return dict(ENGINE.align(hmms, features_of([frames]), {"0": graph}, AlignSettings(**settings)))[
        "0"
    ]


@pytest.mark.parametrize("posterior", [False, True])
def test_chooses_the_pronunciation_and_the_pauses_that_were_spoken(posterior):
    graph = full_graph(transcript_of("b|a", "a|b a", "b"), PauseSettings())
    frames = np.repeat([-10, 0, 10, 0, -10, 10], [3, 4, 5, 2, 6, 3])
    found = aligned(models(), frames, graph, posterior=posterior)
    assert found.phones == ["", "a", "b", "a", "", "b"]
    np.testing.assert_allclose(found.frames, [0, 3, 7, 12, 14, 20, 23], atol=1e-3)
    assert found.score == pytest.approx(-np.log(2 * np.pi) / 2, abs=1e-3)


@pytest.mark.parametrize("distance", [12, 25, 100, 1000])
def test_a_beam_that_loses_every_path_is_widened(distance):
    hmms, graph = models(distance), chain("ab")
    features = np.zeros((8, 1), np.float32)  # nothing sounds like the "b" that must end it
    scorer = Scorer(hmms)
    network, states = scorer.topologies.expand(scorer.topologies.spell_out(graph))
    scores = scorer.score(features, states).total
    assert len(viterbi(network, scores, 1.0, 40.0)[0]) == 0

    for posterior in (False, True):
        found = aligned(hmms, features, graph, beam=1, posterior=posterior)
        np.testing.assert_allclose(found.frames, [0, 7, 8], atol=1e-3)
    counts = np.zeros(scorer.topologies.transitions.size)
    _, total = forward_backward(network, scores, 1.0, 1.0, counts)
    assert total == pytest.approx(weigh(all_paths(hmms, graph, features))[0], rel=1e-5)


@given(generators, st.sampled_from([1, 10, 300]), st.sampled_from([1.0, 0.1]))
def test_any_audio_that_is_long_enough_is_aligned(rng, loudness, scale):
    hmms, graph = random_hmms(rng), random_graph(rng)
    features = rng.normal(0, loudness, (rng.integers(40, 200), 2))
    found = aligned(hmms, features, graph, beam=1, scale=scale, posterior=True)
    assert (np.diff(found.frames) > 0.99).all()
    assert ((found.confidence[1:-1] >= 0) & (found.confidence[1:-1] <= 1)).all()


def test_a_long_recording_that_keeps_many_states_alive():
    hmms, count = models(distance=0), 200
    found = aligned(hmms, np.zeros(10 * count), chain("ab" * (count // 2)), posterior=True)
    assert len(found.phones) == count
    assert (np.diff(found.frames) > 0.99).all()


@pytest.mark.parametrize("frames", [0, 1, 5])
def test_short_audio_fails_alone_and_says_how_much_is_needed(frames):
    hmms, features = models(states=3), features_of([np.zeros(frames), np.zeros(6)])
    graphs = dict.fromkeys("01", full_graph(transcript_of("a b"), PauseSettings()))
    results = dict(ENGINE.align(hmms, features, graphs, AlignSettings()))
    assert isinstance(results["0"], AlignmentError)
    assert "needs at least 0.06 s" in str(results["0"])
    assert results["1"].phones == ["a", "b"]
    assert list(ENGINE.reestimate(hmms, features, graphs, Estimation()).failures) == ["0"]


def test_audio_longer_than_models_without_self_loops_allow():
    hmms = hmms_of({"": [0], "a": [0]}, dict.fromkeys(["", "a"], left_to_right(1, 0.0)))
    assert "no path" in str(aligned(hmms, np.zeros(3), chain("aa")))
    result = ENGINE.reestimate(hmms, features_of([np.zeros(3)]), {"0": chain("aa")}, Estimation())
    assert "no path" in str(result.failures["0"])
    assert result.hmms is hmms


def test_a_phone_without_a_model_is_named():
    assert "no phone 'z'" in str(aligned(models(), np.zeros(9), chain("az")))


def test_a_search_too_wide_for_its_first_room_starts_again():
    """Flat models keep every state of a long transcript within the beam."""
    phones, frames = 1300, 4000
    hmms = hmms_of({"a": [[0.0]]}, {"a": left_to_right(1, 0.5)})
    scorer = Scorer(hmms)
    network, states = scorer.topologies.expand(chain_of(np.zeros(phones, int)))
    network = network._replace(initial=np.ones(phones))
    scores = scorer.score(np.zeros((frames, 1), np.float32), states).total
    path, _ = viterbi(network, scores, 1.0, np.inf)
    posteriors, _ = forward_backward(network, scores, 1.0, 600, scorer.topologies.no_counts())
    assert (len(path), path[-1]) == (frames, phones - 1)
    assert np.bincount(posteriors.frame, posteriors.occupancy) == pytest.approx(1, abs=0.05)
