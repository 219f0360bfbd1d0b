import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.jit import fast_exp


@given(st.floats(-690, 699))
def test_fast_exp_is_close_to_exp(x):
    assert fast_exp(x) == pytest.approx(math.exp(x), rel=2e-7, abs=0)


@pytest.mark.parametrize("x", [-691.0, -1e30, -math.inf])
def test_fast_exp_of_the_impossible_is_tiny(x):
    assert 0 <= fast_exp(x) < 1e-299
