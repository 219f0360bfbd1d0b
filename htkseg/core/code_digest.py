"""A digest of all that decides a kernel's machine code, and of nothing else.

It is taken from the loaded bytecode, and follows every global that the code names: other kernels,
helpers, constants and named tuples. File paths, dates, comments and docstrings play no part.
"""

import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_PACKAGE = __name__.partition(".")[0]


def code_digest(*values: Any) -> str:
    """Return a hex digest of these functions, numba types and constants, and of all they use."""
    text = "\n".join(_describe(values, set()))
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _describe(value: Any, seen: set[FunctionType]) -> Iterator[str]:
    if isinstance(value, FunctionType):
        yield from _describe_function(value, seen)
    elif isinstance(value, CodeType):
        yield from _describe_code(value, None, seen)
    elif isinstance(value, type):
        yield f"{value.__module__}.{value.__qualname__}{getattr(value, '_fields', '')}"
        yield from _describe(getattr(value, "_field_defaults", {}), seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, dict):
        yield from _describe(sorted(value.items()), seen)
    elif isinstance(value, tuple | list):
        yield f"{len(value)}{getattr(value, '_fields', '')}"
        for item in value:
            yield from _describe(item, seen)
    elif hasattr(value, "__wrapped__"):  # a kernel or an intrinsic
        yield from _describe(value.__wrapped__, seen)
    else:
        yield repr(value)
        # The name of numba's type for a named tuple leaves out the names of the fields.
        for part in "instance_class", "types":
            if hasattr(value, part):
                yield from _describe(getattr(value, part), seen)


def _describe_function(function: FunctionType, seen: set[FunctionType]) -> Iterator[str]:
    yield f"{function.__module__}.{function.__qualname__}"
    is_ours = "jit_options" in vars(function) or function.__module__.startswith(_PACKAGE)
    if function in seen or not is_ours:
        return
    seen.add(function)
    yield from _describe_code(function.__code__, function.__doc__, seen)
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _describe((vars(function).get("jit_options"), function.__defaults__, cells), seen)
    names = sorted(_names_in(function.__code__))
    for name in names:
        if name in function.__globals__:
            value = function.__globals__[name]
            yield from _describe((name, value), seen)
            if isinstance(value, ModuleType) and value.__name__.startswith(_PACKAGE):
                yield from _describe([vars(value).get(attribute) for attribute in names], seen)


def _describe_code(code: CodeType, docstring: str | None, seen: set[FunctionType]) -> Iterator[str]:
    yield f"{code.co_code.hex()}{code.co_exceptiontable.hex()}{code.co_names}{code.co_varnames}"
    yield from _describe([None if item is docstring else item for item in code.co_consts], seen)


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(item) for item in code.co_consts if isinstance(item, CodeType))
    return set(code.co_names).union(*inner)
