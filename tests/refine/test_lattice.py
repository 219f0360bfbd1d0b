from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax

from htkseg.refine.lattice import FORBIDDEN, boundary_posteriors, mass_near, medians
from tests.builders import generators


@given(
    generators,
    st.integers(1, 4),
    st.integers(1, 5),
    st.sampled_from([1, 30, 3000]),
    st.sampled_from([0, 0.5, 0.9]),
)
def test_posteriors_agree_with_enumeration(rng, phones, count, spread, forbidden):
    scores = rng.normal(-spread, spread, (phones, count, count)).astype(np.float32)
    banned, open_path = rng.random(scores.shape) < forbidden, rng.integers(count, size=phones + 1)
    banned[range(phones), open_path[:-1], open_path[1:]] = False
    scores[banned] = FORBIDDEN
    paths = np.array(list(product(range(count), repeat=phones + 1)))
    weights = softmax(scores[range(phones), paths[:, :-1], paths[:, 1:]].sum(axis=1, dtype=float))
    expected = [np.bincount(column, weights, count) for column in paths.T]
    np.testing.assert_allclose(boundary_posteriors(scores), expected, atol=1e-5)


def test_medians_are_interpolated():
    rows = np.array([[0, 1, 0], [0.5, 0.5, 0], [0.25, 0.125, 0.625], [1, 0, 0]])
    np.testing.assert_allclose(medians(rows), [1, 0.5, 1.7, 0])


def test_mass_near_counts_the_covered_part_of_each_candidate():
    rows = np.full((3, 10), 0.1)
    np.testing.assert_allclose(mass_near(rows, np.array([5, 4.3, 0]), 2), [0.4, 0.4, 0.25])
