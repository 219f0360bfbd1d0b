"""How inner loops are compiled by numba, and the one piece of arithmetic that they share."""

import logging
from collections.abc import Callable
from functools import wraps
from itertools import count
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload, register_jitable

from htkseg.core.kernel_cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Enough freedom to vectorise, while infinities keep their meaning.
_FAST_MATH = {"contract", "reassoc", "nsz", "arcp"}
_CALLS_TO_LOAD, _CALLS_TO_COMPILE = 100, 5000

_log = logging.getLogger(__name__)


def kernel(function: _Function) -> _Function:
    """Compile on first use, free of the GIL, and keep the result on disk for later runs."""
    return _compiled(function)


def bare_kernel(function: _Function) -> _Function:
    """A kernel that neither makes nor returns an array, and so need count no references.

    Counting takes two atomic operations for each array that a loop hands on or swaps, which can
    cost more than the loop's arithmetic.
    """
    return _compiled(function, **_if_known(_nrt=False))


def jitable(function: _Function) -> _Function:
    """Leave this function as Python when Python calls it, and compile it into kernels that do.

    This suits one that only makes arrays and calls kernels, and one that only kernels call. numba
    takes far longer to compile numpy's functions than plain loops, and optimises a kernel again
    within each kernel that calls it.
    """
    return _jitable(function, _FAST_MATH)


def strictly_rounded(function: _Function) -> _Function:
    """As `jitable`, but its arithmetic is neither fused nor reordered."""
    return _jitable(function, False)


def kernel_once_busy(function: _Function) -> _Function:
    """Run this function as Python, and as a kernel once it is called often enough to pay for it.

    That is far sooner if the kernel is on disk already. The function should only make arrays and
    call kernels, so that both ways give the very same result.
    """
    compiled, calls, needed = kernel(function), count(1), _CALLS_TO_COMPILE

    @wraps(function)
    def either(*arguments: Any) -> Any:
        nonlocal needed
        number = next(calls)
        if number == _CALLS_TO_LOAD and KernelCache(function).holds(compiled, arguments):
            needed = number
        return (function if number < needed else compiled)(*arguments)

    return cast(_Function, either)


def preferring(faster: _Function) -> Callable[[_Function], _Function]:
    """As `jitable`, but kernels get `faster` instead, unless this numba fails to compile it."""

    def decorate(function: _Function) -> _Function:
        options = {"fastmath": _FAST_MATH, "error_model": "numpy"}
        vars(faster)["jit_options"] = options
        vars(function)["jit_options"] = options | {"preferring": faster}

        @wraps(function)
        def choose(*types: Any) -> Callable[..., Any]:
            try:
                numba.njit(types, **_if_known(no_cpython_wrapper=True, no_cfunc_wrapper=True))(
                    faster
                )
            except Exception:
                _log.debug("Using plain loops for %s", function.__name__, exc_info=True)
                return function
            return faster

        overload(function, jit_options=options, strict=False)(choose)
        return function

    return decorate


def _jitable(function: _Function, fastmath: set[str] | bool) -> _Function:
    options = vars(function)["jit_options"] = {"fastmath": fastmath, "error_model": "numpy"}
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
