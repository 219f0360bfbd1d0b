"""Single-precision arithmetic that a kernel may neither fuse nor reorder.

Linear prediction magnifies rounding errors ten thousand times, so LPC cepstra agree with
HTK's only if every step before them rounds as its does.
"""

import numpy as np
from numba.extending import register_jitable

_as_written = register_jitable(fastmath=False, error_model="numpy")


@_as_written
def plus_product(total: np.float32, a: np.float32, b: np.float32) -> np.float32:
    return total + a * b


@_as_written
def difference(a: np.float32, b: np.float32) -> np.float32:
    return a - b


@_as_written
def product(a: np.float32, b: np.float32) -> np.float32:
    return a * b


@_as_written
def quotient(a: np.float32, b: np.float32) -> np.float32:
    return a / b
