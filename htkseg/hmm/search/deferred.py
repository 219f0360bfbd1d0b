"""Scores a state only for the blocks of frames in which the beam holds it.

In training that is under half of them.
"""

from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.jit import bare_kernel, fast_exp32, jitable
from htkseg.hmm.search.block_products import BLOCK, STRANDS, block_products

_PEAK_AND_SUM = 2  # the first rows of `Deferred.room`; a state's Gaussians follow
_CACHE_LINE = 64  # bytes


class Deferred(NamedTuple):
    """All that is needed to score Gaussians later, a block of frames at a time.

    Row `r` of the scores has the Gaussians `offsets[r]` to `offsets[r + 1] - 1`, and
    `coefficients[gaussian, term]` weigh the moments of `features`.
    """

    features: Floats
    coefficients: Floats
    offsets: Ints
    gaussians: Floats  # filled along with the scores
    columns: Floats  # `[term, frame]`: the moments of one block, which stay in the cache
    room: Floats


@jitable
def deferred_scores(
    features: Floats, coefficients: Floats, offsets: Ints, gaussians: Floats
) -> Deferred:
    """Return a `Deferred` for these Gaussians, with its working memory."""
    terms, maximum = coefficients.shape[1], (offsets[1:] - offsets[:-1]).max()
    size = (terms + _PEAK_AND_SUM + maximum + 1) * BLOCK
    memory = np.zeros(size + _CACHE_LINE, np.float32)
    # A vector that straddles two cache lines takes twice as long to load.
    start = -np.int64(memory.ctypes.data) % _CACHE_LINE // memory.itemsize
    work = memory[start : start + size].reshape(-1, BLOCK)
    return Deferred(features, coefficients, offsets, gaussians, work[:terms], work[terms:])


_NOTHING = np.empty((0, 0), np.float32)
ALL_SCORED = Deferred(_NOTHING, _NOTHING, np.empty(0, np.int64), _NOTHING, _NOTHING, _NOTHING)


def padded(coefficients: Floats) -> Floats:
    """Return the coefficients with zero columns added, up to a multiple of `STRANDS`."""
    return np.pad(coefficients, ((0, 0), (0, -coefficients.shape[1] % STRANDS)))


@bare_kernel
def begin_block(deferred: Deferred, first: int) -> None:
    """Compute the moments of the block that starts at frame `first`, before `score_block` needs
    them."""
    features, columns = deferred.features, deferred.columns
    start, size = np.uint64(first), np.uint64(features.shape[1])
    for i in range(np.uint64(min(BLOCK, len(features) - first))):
        for term in range(size):
            columns[term, i] = features[start + i, term]
    for term in range(size):
        for i in range(BLOCK):
            columns[size + term, i] = columns[term, i] * columns[term, i]
    for i in range(BLOCK):
        columns[size + size, i] = 1


@bare_kernel
def score_block(deferred: Deferred, rows: Ints, first: int, scores: Floats) -> None:
    """Fill these rows of `scores` for the block that starts at frame `first`."""
    _, coefficients, offsets, gaussians, columns, room = deferred
    if len(gaussians) == len(scores):  # one Gaussian a state
        for pair in range(0, len(rows), 2):
            one, other = rows[pair], rows[min(pair + 1, len(rows) - 1)]
            block_products(coefficients, one, other, columns, room)
            _put(room[0], scores[one], first)
            _put(room[1], scores[other], first)
        return
    peak, total, own = room[0], room[1], room[_PEAK_AND_SUM:]
    for row in rows:
        low, count = offsets[row], offsets[row + 1] - offsets[row]
        for g in range(0, count, 2):
            block_products(coefficients, low + g, low + min(g + 1, count - 1), columns, own[g:])
        for i in range(BLOCK):
            peak[i], total[i] = own[0, i], 0
        for g in range(1, count):
            for i in range(BLOCK):
                peak[i] = own[g, i] if own[g, i] > peak[i] else peak[i]
        for g in range(count):
            _put(own[g], gaussians[low + g], first)
            for i in range(BLOCK):
                total[i] += fast_exp32(own[g, i] - peak[i])
        for i in range(BLOCK):
            peak[i] += _log(total[i])
        _put(peak, scores[row], first)


@jitable
def _put(block: Floats, row: Floats, first: int) -> None:
    start = np.uint64(first)
    for i in range(np.uint64(min(BLOCK, len(row) - first))):
        row[start + i] = block[i]


@jitable
def _log(x: np.float32) -> np.float32:
    """Return log(x) to six digits, for x of 1 or more, in a form that vectorises."""
    f, bits = np.float32, np.float32(x).view(np.int32)
    mantissa = np.int32(bits & 0x7FFFFF | 0x3F800000).view(np.float32)
    z = (mantissa - f(1)) / (mantissa + f(1))
    w = z * z
    series = f(2) + w * (
        f(2 / 3) + w * (f(2 / 5) + w * (f(2 / 7) + w * (f(2 / 9) + w * f(2 / 11))))
    )
    return z * series + f(np.int32(bits >> 23) - np.int32(127)) * f(0.693147181)
