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
from htkseg.core.jit import fast_exp32, kernel

BLOCK = 32  # frames

_STRANDS = 4  # independent sums, so that one addition need not wait for the last


class Deferred(NamedTuple):
    """`columns[block, term, frame]` are the moments, and `coefficients[gaussian, term]` their
    weights. Row `r` of the scores has the Gaussians `offsets[r]` to `offsets[r + 1] - 1`."""

    columns: Floats
    coefficients: Floats
    offsets: Ints
    gaussians: Floats  # filled along with the scores


def _empty(*shape: int) -> Floats:
    return np.empty(shape, np.float32)


ALL_SCORED = Deferred(_empty(0, 0, 0), _empty(0, 0), np.empty(0, np.int64), _empty(0, 0))


def padded(coefficients: Floats) -> Floats:
    """With a whole number of terms for each strand."""
    return np.pad(coefficients, ((0, 0), (0, -coefficients.shape[1] % _STRANDS)))


@kernel
def columns_of(moments: Floats, terms: int) -> Floats:
    columns = np.zeros((-(-len(moments) // BLOCK), terms, BLOCK), np.float32)
    for block in range(len(columns)):
        first = np.uint64(block * BLOCK)
        for term in range(np.uint64(moments.shape[1])):
            for i in range(np.uint64(min(BLOCK, len(moments) - block * BLOCK))):
                columns[block, term, i] = moments[first + i, term]
    return columns


@kernel
def score_block(deferred: Deferred, row: int, first: int, scores: Floats, room: Floats) -> None:
    """Fill `scores[row]` for the block that starts at frame `first`. `room` is 3 by BLOCK."""
    start, count = np.uint64(first), np.uint64(min(BLOCK, scores.shape[1] - first))
    low, high = deferred.offsets[row], deferred.offsets[row + 1]
    for g in range(low, high):
        _product(deferred.coefficients, g, deferred.columns, first // BLOCK, room)
        for i in range(count):
            deferred.gaussians[g, start + i] = room[0, i]
        for i in range(BLOCK):
            room[1, i] = room[0, i] if g == low or room[0, i] > room[1, i] else room[1, i]
    if high - low > 1:
        room[2] = 0
        for g in range(low, high):
            for i in range(count):
                room[2, i] += fast_exp32(deferred.gaussians[g, start + i] - room[1, i])
        for i in range(BLOCK):
            room[1, i] += _log(room[2, i])
    for i in range(count):
        scores[row, start + i] = room[1, i]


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
def _product(_: Any, coefficients: Any, gaussian: Any, columns: Any, block: Any, out: Any) -> Any:
    """`out[0] = coefficients[gaussian] @ columns[block]`, for contiguous float32 arrays."""
    signature = types.void(coefficients, types.intp, columns, types.intp, out)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        weights, moments, result = (
            context.make_array(signature.args[i])(context, builder, values[i]) for i in (0, 2, 4)
        )
        vector, terms = (
            ir.VectorType(ir.FloatType(), BLOCK),
            builder.extract_value(weights.shape, 1),
        )
        number, zeros = terms.type, ir.Constant(vector, None)
        row = builder.gep(weights.data, [builder.mul(values[1], terms)])
        frames = builder.bitcast(moments.data, vector.as_pointer())
        frames = builder.gep(frames, [builder.mul(values[3], terms)])
        everywhere = ir.Constant(ir.VectorType(ir.IntType(32), BLOCK), None)
        sums = [cgutils.alloca_once_value(builder, zeros) for _ in range(_STRANDS)]
        with cgutils.for_range_slice(builder, number(0), terms, number(_STRANDS)) as (first, _):
            for strand, total in enumerate(sums):
                term = builder.add(first, number(strand))
                weight = builder.insert_element(
                    zeros, builder.load(builder.gep(row, [term])), number(0)
                )
                weight = builder.shuffle_vector(weight, zeros, everywhere)
                moment = builder.load(builder.gep(frames, [term]), align=4)
                product = builder.fmul(weight, moment, flags=["contract"])
                builder.store(builder.fadd(builder.load(total), product, flags=["contract"]), total)
        whole = reduce(builder.fadd, map(builder.load, sums))
        builder.store(whole, builder.bitcast(result.data, vector.as_pointer()), align=4)

    return signature, generate
