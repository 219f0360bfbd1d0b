"""Scores a state only for the blocks of frames in which the beam holds it.

In training that is under half of them. A block is too small a job for BLAS, so its product
is written in LLVM's portable vectors, which keep the whole block in registers.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from htkseg.core.arrays import Floats, Ints
from htkseg.core.jit import bare_kernel, fast_exp32, kernel

BLOCK = 32  # frames

_STRANDS = 2  # independent sums, so that one addition need not wait for the last
_PEAK_AND_SUM = 2  # the first rows of `Deferred.room`; a state's Gaussians follow
_CACHE_LINE = 64  # bytes


class Deferred(NamedTuple):
    """Row `r` of the scores has the Gaussians `offsets[r]` to `offsets[r + 1] - 1`, and
    `coefficients[gaussian, term]` weigh the moments of `features`."""

    features: Floats
    coefficients: Floats
    offsets: Ints
    gaussians: Floats  # filled along with the scores
    columns: Floats  # `[term, frame]`: the moments of one block, which stay in the cache
    room: Floats


@kernel
def deferred_scores(
    features: Floats, coefficients: Floats, offsets: Ints, gaussians: Floats
) -> Deferred:
    terms, maximum = coefficients.shape[1], 0
    for row in range(len(offsets) - 1):
        maximum = max(maximum, offsets[row + 1] - offsets[row])
    size = (terms + _PEAK_AND_SUM + maximum + 1) * BLOCK
    memory = np.zeros(size + _CACHE_LINE, np.float32)
    # A vector that straddles two cache lines takes twice as long to load.
    start = -np.int64(memory.ctypes.data) % _CACHE_LINE // memory.itemsize
    work = memory[start : start + size].reshape(-1, BLOCK)
    return Deferred(features, coefficients, offsets, gaussians, work[:terms], work[terms:])


_NOTHING = np.empty((0, 0), np.float32)
ALL_SCORED = Deferred(_NOTHING, _NOTHING, np.empty(0, np.int64), _NOTHING, _NOTHING, _NOTHING)


def padded(coefficients: Floats) -> Floats:
    """With a whole number of terms for each strand."""
    return np.pad(coefficients, ((0, 0), (0, -coefficients.shape[1] % _STRANDS)))


@bare_kernel
def begin_block(deferred: Deferred, first: int) -> None:
    """Call before `score_block`, once for each block."""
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
            _products(coefficients, one, other, columns, room)
            _put(room[0], scores[one], first)
            _put(room[1], scores[other], first)
        return
    peak, total, own = room[0], room[1], room[_PEAK_AND_SUM:]
    for row in rows:
        low, count = offsets[row], offsets[row + 1] - offsets[row]
        for g in range(0, count, 2):
            _products(coefficients, low + g, low + min(g + 1, count - 1), columns, own[g:])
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


@bare_kernel
def _put(block: Floats, row: Floats, first: int) -> None:
    start = np.uint64(first)
    for i in range(np.uint64(min(BLOCK, len(row) - first))):
        row[start + i] = block[i]


@kernel
def _log(x: np.float32) -> np.float32:
    """For x of 1 or more, to six digits, in a form that vectorises."""
    f, bits = np.float32, np.float32(x).view(np.int32)
    mantissa = np.int32(bits & 0x7FFFFF | 0x3F800000).view(np.float32)
    z = (mantissa - f(1)) / (mantissa + f(1))
    w = z * z
    series = f(2) + w * (
        f(2 / 3) + w * (f(2 / 5) + w * (f(2 / 7) + w * (f(2 / 9) + w * f(2 / 11))))
    )
    return z * series + f(np.int32(bits >> 23) - np.int32(127)) * f(0.693147181)


@intrinsic
def _products(_: Any, coefficients: Any, first: Any, second: Any, columns: Any, out: Any) -> Any:
    """`out[:2] = coefficients[[first, second]] @ columns`, for contiguous float32 arrays.

    Two at a time share the loading of the columns, which takes longer than the arithmetic.
    """
    signature = types.void(coefficients, types.intp, types.intp, columns, out)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        weights, moments, result = (
            context.make_array(signature.args[i])(context, builder, values[i]) for i in (0, 3, 4)
        )
        vector = ir.VectorType(ir.FloatType(), BLOCK)
        terms = builder.extract_value(weights.shape, 1)
        number, zeros = terms.type, ir.Constant(vector, None)
        rows = [builder.gep(weights.data, [builder.mul(row, terms)]) for row in values[1:3]]
        frames, out = (builder.bitcast(a.data, vector.as_pointer()) for a in (moments, result))
        everywhere = ir.Constant(ir.VectorType(ir.IntType(32), BLOCK), None)
        sums = [[cgutils.alloca_once_value(builder, zeros) for _ in range(_STRANDS)] for _ in rows]
        with cgutils.for_range_slice(builder, number(0), terms, number(_STRANDS)) as (first, _):
            for strand in range(_STRANDS):
                term = builder.add(first, number(strand))
                moment = builder.load(builder.gep(frames, [term]), align=4)
                for row, totals in zip(rows, sums, strict=True):
                    weight = builder.load(builder.gep(row, [term]))
                    weight = builder.insert_element(zeros, weight, number(0))
                    weight = builder.shuffle_vector(weight, zeros, everywhere)
                    product = builder.fmul(weight, moment, flags=["contract"])
                    total = builder.fadd(builder.load(totals[strand]), product, flags=["contract"])
                    builder.store(total, totals[strand])
        for which, totals in enumerate(sums):
            whole = reduce(builder.fadd, map(builder.load, totals))
            builder.store(whole, builder.gep(out, [number(which)]), align=4)

    return signature, generate
