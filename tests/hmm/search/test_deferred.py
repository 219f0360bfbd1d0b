import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.hmm import Mixtures
from htkseg.hmm.search.block_products import BLOCK, block_products
from htkseg.hmm.search.deferred import begin_block, deferred_scores, score_block
from htkseg.hmm.search.mixtures import MixtureScorer
from tests.builders import generators


@given(generators, st.integers(1, 80), st.integers(1, 9), st.integers(1, 5))
def test_scores_made_block_by_block_are_those_made_at_once(rng, frames, size, maximum):
    offsets = np.cumsum([0, *rng.integers(1, maximum + 1, 4)])
    shape = (offsets[-1], size)
    mixtures = Mixtures(
        rng.normal(size=shape), rng.uniform(0.5, 2, shape), rng.random(shape[0]), offsets
    )
    features, states = rng.normal(size=(frames, size)).astype(np.float32), np.array([2, 0, 3])
    scorer = MixtureScorer(mixtures)
    expected = scorer.score(features, states)
    gaussians = np.empty_like(expected.gaussians)
    table = gaussians if expected.states is expected.gaussians else np.empty_like(expected.states)
    coefficients = scorer.for_deferring[1][expected.rows]
    deferred = deferred_scores(features, coefficients, expected.offsets, gaussians)
    for first in range(0, frames, BLOCK):
        begin_block(deferred, first)
        score_block(deferred, np.arange(len(states)), first, table)
    np.testing.assert_allclose(table, expected.states, atol=1e-4)
    np.testing.assert_allclose(gaussians, expected.gaussians, atol=1e-4)


def test_the_plain_loops_that_stand_by_give_the_product():
    rng, out = np.random.default_rng(0), np.ones((2, BLOCK))
    coefficients, columns = rng.normal(size=(3, 4)), rng.normal(size=(4, BLOCK))
    block_products(coefficients, 2, 0, columns, out)
    np.testing.assert_allclose(out, coefficients[[2, 0]] @ columns)
