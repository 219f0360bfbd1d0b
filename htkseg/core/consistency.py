"""Checks on arrays that come from a file. Kernels trust their input, and check no index."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

_LARGEST = 1e18  # its square is still a float32
_TYPES = {"float": ("f4", "f8"), "int": ("i4", "i8")}


def require(holds: object, part: str) -> None:
    """Raise ValueError, naming this part of a model, unless the condition holds."""
    if not holds:
        raise ValueError(f"inconsistent {part}")


def require_array(
    array: NDArray[Any] | None,
    part: str,
    shape: tuple[int | None, ...],
    kind: Literal["float", "int", "text"] = "float",
    within: tuple[float, float] = (-_LARGEST, _LARGEST),
) -> NDArray[Any]:
    """Return the array if it is as described, or raise ValueError.

    None in `shape` is any length but 0.
    """
    if array is None:
        raise ValueError(f"it lacks {part}")
    require(array.size and array.ndim == len(shape), part)
    require(all(want in (None, size) for want, size in zip(shape, array.shape, strict=True)), part)
    if kind == "text":
        require(array.dtype.kind == "U", part)
        codes = np.ascontiguousarray(array).view(np.uint32)
        require(codes.max() < 0x110000 and not (codes >> 11 == 0xD800 >> 11).any(), part)
    else:
        require(array.dtype.str[1:] in _TYPES[kind], part)
        require(within[0] <= array.min().item() and array.max().item() <= within[1], part)  # or NaN
    return array
