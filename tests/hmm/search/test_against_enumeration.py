from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.special import softmax

from htkseg.core.errors import AlignmentError
from htkseg.engines.builtin.accumulate import embedded
from htkseg.engines.protocol import Estimation
from htkseg.hmm.search.decode import align
from htkseg.hmm.search.forward_backward import forward_backward
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.search.viterbi import viterbi
from htkseg.hmm.settings import AlignSettings
from tests.builders import features_of, generators
from tests.hmm.enumeration import (
    all_paths,
    gaussian_logs,
    random_graph,
    random_hmms,
    state_logs,
    weigh,
)

WIDE = 1e4
lengths = st.sampled_from([7, 6, 5, 4, 2, 1])
scales = st.sampled_from([1.0, 0.3, 0.05])


class Problem:
    def __init__(self, rng, frames, scale=1.0):
        self.hmms, self.graph = random_hmms(rng), random_graph(rng)
        self.features = rng.normal(size=(frames, 2)).astype(np.float32)
        self.paths = all_paths(self.hmms, self.graph, self.features, scale)
        self.scorer = Scorer(self.hmms)
        topologies = self.scorer.topologies
        self.network, self.states = topologies.expand(topologies.spell_out(self.graph))
        self.scores = self.scorer.score(self.features, self.states).total

    @property
    def best(self):
        return max(path.log_probability for path in self.paths)

    def as_defined(self, states):
        """The units and the set's states behind these states of the network."""
        return self.network.unit[states].tolist(), self.states[self.network.row[states]].tolist()


def entries(path):
    return np.flatnonzero(np.diff(path.units, prepend=-1))


def assert_same_sums(found, expected):
    for key in found | expected:
        assert found[key] == pytest.approx(expected[key], abs=2e-4), key


@given(generators, lengths)
def test_likelihoods_of_mixtures_in_streams(rng, frames):
    hmms, features = random_hmms(rng), rng.normal(0, 3, (frames, 2)).astype(np.float32)
    states = rng.permutation(hmms.state_count)[:3]
    found = Scorer(hmms).score(features, states).total
    np.testing.assert_allclose(found, state_logs(hmms, features)[states], atol=1e-4)


@given(generators, lengths, scales)
def test_forward_backward(rng, frames, scale):
    problem = Problem(rng, frames, scale)
    assume(problem.paths)
    total, weights = weigh(problem.paths)
    occupancy, entering = Counter(), Counter()
    expected_counts = np.zeros(problem.scorer.topologies.transitions.shape)
    for path, weight in zip(problem.paths, weights, strict=True):
        for frame, (unit, state) in enumerate(zip(path.units, path.states, strict=True)):
            occupancy[frame, unit, state] += weight
            expected_counts[path.transitions[frame]] += weight
            if frame == 0 or path.units[frame - 1] != unit:
                entering[frame, unit, state] += weight

    counts = np.zeros_like(expected_counts)
    found, log_probability = forward_backward(
        problem.network, problem.scores, scale, WIDE, counts.ravel()
    )

    assert log_probability == pytest.approx(total, abs=1e-4)
    keys = list(zip(found.frame.tolist(), *problem.as_defined(found.state), strict=True))
    assert_same_sums(Counter(dict(zip(keys, found.occupancy, strict=True))), occupancy)
    assert_same_sums(Counter(dict(zip(keys, found.entering, strict=True))), entering)
    np.testing.assert_allclose(counts, expected_counts, atol=2e-4)


@given(generators, lengths, scales)
def test_viterbi(rng, frames, scale):
    problem = Problem(rng, frames, scale)
    assume(problem.paths)
    path, log_probability = viterbi(problem.network, problem.scores, scale, WIDE)
    assert log_probability == pytest.approx(problem.best, abs=1e-4)
    winners = [p for p in problem.paths if p.log_probability > problem.best - 1e-4]
    assert problem.as_defined(path) in [(list(p.units), list(p.states)) for p in winners]


@given(generators, lengths, st.sampled_from([0.5, 2.0, 5.0]))
def test_viterbi_under_a_narrow_beam_gives_a_true_path_or_none(rng, frames, beam):
    problem = Problem(rng, frames)
    path, log_probability = viterbi(problem.network, problem.scores, 1.0, beam)
    known = {(p.units, p.states): p.log_probability for p in problem.paths}
    expected = known[tuple(map(tuple, problem.as_defined(path)))] if len(path) else -np.inf
    assert log_probability == pytest.approx(expected, abs=1e-4)


@given(generators, lengths, scales)
def test_boundary_medians_and_confidence(rng, frames, scale):
    problem = Problem(rng, frames, scale)
    assume(problem.paths)
    winners = {p.route for p in problem.paths if p.log_probability > problem.best - 1e-4}
    assume(len(winners) == 1)
    (route,) = winners
    settings = AlignSettings(beam=WIDE, scale=scale, posterior=True, confidence_scale=0.3)

    found = align(problem.scorer, problem.features, problem.graph, 0.02, settings)

    def chance_of_starting_before(places, paths):
        # A start at frame `n` is spread evenly from n - 0.5 to n + 0.5.
        paths = [path for path in paths if path.route == route]
        starts = np.array([entries(path) for path in paths])
        return (weigh(paths)[1] @ np.clip(places - starts + 0.5, 0, 1))[1:]

    assert found.nodes == tuple(problem.graph.nodes[node] for node in route)
    assert (found.frames[0], found.frames[-1]) == (0, frames)
    medians = found.frames[:-1]
    np.testing.assert_allclose(chance_of_starting_before(medians, problem.paths), 0.5, atol=1e-3)
    softer = all_paths(problem.hmms, problem.graph, problem.features, 0.3)
    early, late = (chance_of_starting_before(medians + side, softer) for side in (-1, 1))
    np.testing.assert_allclose(found.confidence[1:-1], late - early, atol=1e-3)


@given(generators, lengths)
def test_sums_of_each_gaussian(rng, frames):
    problem = Problem(rng, frames)
    assume(problem.paths)
    hmms, occupancy = problem.hmms, np.zeros((problem.hmms.state_count, frames))
    for path, weight in zip(problem.paths, weigh(problem.paths)[1], strict=True):
        occupancy[path.states, range(frames)] += weight
    (task,) = features_of([problem.features]).tasks({"0": problem.graph})

    statistics = embedded(problem.scorer, 0.01, Estimation(beam=WIDE), task)

    for stream, columns, sums in zip(hmms.streams, hmms.columns, statistics.sums, strict=True):
        x = problem.features[:, columns]
        by_state = np.split(gaussian_logs(stream, x), stream.offsets[1:-1])
        shares = np.concatenate([softmax(logs, axis=0) for logs in by_state])
        moments = np.column_stack((x, x**2, np.ones(frames)))
        np.testing.assert_allclose(sums, shares * occupancy[stream.owners] @ moments, atol=1e-3)


@given(generators, st.integers(1, 4))
def test_audio_is_too_short_exactly_when_no_path_fits(rng, frames):
    problem = Problem(rng, frames)
    arguments = (problem.scorer, problem.features, problem.graph, 0.01, AlignSettings())
    if problem.paths:
        assert align(*arguments).frames[-1] == frames
    else:
        with pytest.raises(AlignmentError, match="too short"):
            align(*arguments)
