"""Single-precision arithmetic that a kernel may neither fuse nor reorder.

Linear prediction magnifies rounding errors ten thousand times, so LPC cepstra agree with
HTK's only if every step before them rounds as its does.
"""

import numpy as np

from htkseg.core.jit import strictly_rounded


@strictly_rounded
def plus_product(total: np.float32, a: np.float32, b: np.float32) -> np.float32:
    return total + a * b


@strictly_rounded
def difference(a: np.float32, b: np.float32) -> np.float32:
    return a - b


@strictly_rounded
def product(a: np.float32, b: np.float32) -> np.float32:
    return a * b


@strictly_rounded
def quotient(a: np.float32, b: np.float32) -> np.float32:
    return a / b
