"""How inner loops are compiled by numba, and the one piece of arithmetic that they share."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from htkseg.core.kernel_cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Enough freedom to vectorise, while infinities keep their meaning.
_FAST_MATH = {"contract", "reassoc", "nsz", "arcp"}


def kernel(function: _Function) -> _Function:
    """Compile on first use, free of the GIL, and keep the result on disk for later runs."""
    return _compiled(function)


def bare_kernel(function: _Function) -> _Function:
    """A kernel that neither makes nor returns an array, and so need count no references.

    Counting takes two atomic operations for each array that a loop hands on or swaps, which can
    cost more than the loop's arithmetic.
    """
    return _compiled(function, **_if_known(_nrt=False))


def strictly_rounded(function: _Function) -> _Function:
    """Let kernels call this function, and neither fuse nor reorder its arithmetic."""
    options = vars(function)["jit_options"] = {"fastmath": False, "error_model": "numpy"}
    return cast(_Function, register_jitable(**options)(function))


def _if_known(**options: Any) -> dict[str, Any]:
    """Return those of numba's undocumented options that this version of it has."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _compiled(function: _Function, **options: Any) -> _Function:
    options |= {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    options |= _if_known(no_cfunc_wrapper=True)  # an entry point for C, which nothing calls
    vars(function)["jit_options"] = options  # for `code_digest`
    dispatcher = numba.njit(**options)(function)
    # If a later numba keeps its cache elsewhere, this has no effect, and every run compiles.
    dispatcher._cache = KernelCache(function)
    return cast(_Function, dispatcher)


@kernel
def fast_exp(x: float) -> float:
    """exp(x) to seven digits, for x below 700; about 1e-300 for any x under -690.

    Loops that call it vectorise, which those that call the C library's do not.
    """
    power = max(x, -690.0) * 1.4426950408889634
    whole = np.floor(power + 0.5)
    r = (power - whole) * 0.6931471805599453
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r / 720)))))
    return series * np.int64((np.int64(whole) + 1023) << 52).view(np.float64)


@kernel
def fast_exp32(x: np.float32) -> np.float32:
    """The same in single precision, twice as fast, for x up to 0; about 1e-35 under -80."""
    f = np.float32
    power = max(x, f(-80)) * f(1.442695041)
    whole = np.floor(power + f(0.5))
    r = (power - whole) * f(0.693147181)
    series = f(1) + r * (f(1) + r * (f(1 / 2) + r * (f(1 / 6) + r * (f(1 / 24) + r * f(1 / 120)))))
    return series * np.int32((np.int32(whole) + np.int32(127)) << np.int32(23)).view(np.float32)
