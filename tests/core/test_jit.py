import math

import numba
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba.extending import intrinsic

from htkseg.core.jit import fast_exp, kernel_once_busy, preferring


@given(st.floats(-690, 699))
def test_fast_exp_is_close_to_exp(x):
    assert fast_exp(x) == pytest.approx(math.exp(x), rel=2e-7, abs=0)


@pytest.mark.parametrize("x", [-691.0, -1e30, -math.inf])
def test_fast_exp_of_the_impossible_is_tiny(x):
    assert 0 <= fast_exp(x) < 1e-299


@pytest.mark.parametrize(("method", "result"), [("neg", -3), ("no_longer_there", 3)])
def test_plain_code_stands_in_for_an_intrinsic_that_no_longer_compiles(method, result):
    @intrinsic
    def negated(_, x):
        return x(x), lambda context, builder, signature, values: getattr(builder, method)(*values)

    @preferring(lambda x: negated(x))
    def same(x):
        return x

    assert numba.njit(lambda x: same(x))(3) == result


def test_a_function_is_compiled_once_it_is_busy_and_loaded_sooner(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("htkseg.core.jit._CALLS_TO_LOAD", 2)
    monkeypatch.setattr("htkseg.core.jit._CALLS_TO_COMPILE", 4)
    for calls_as_python in 3, 1:
        doubled = kernel_once_busy(lambda x: x + x)
        assert sum(doubled(2**62) > 0 for _ in range(5)) == calls_as_python  # machine integers wrap
