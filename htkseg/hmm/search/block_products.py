"""The product of two Gaussians' coefficients with the moments of a block of frames.

A block is too small a job for BLAS, so its product is written in LLVM's portable vectors, which
keep the whole block in registers. That leans on numba's internals, so plain loops stand by.
"""

from functools import reduce
from typing import Any

from numba.extending import intrinsic

from htkseg.core.arrays import Floats
from htkseg.core.jit import preferring

BLOCK = 32  # frames
STRANDS = 2  # independent sums, so that one addition need not wait for the last


@intrinsic
def _in_vectors(_: Any, coefficients: Any, first: Any, second: Any, columns: Any, out: Any) -> Any:
    from llvmlite import ir
    from numba import types
    from numba.core import cgutils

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
        sums = [[cgutils.alloca_once_value(builder, zeros) for _ in range(STRANDS)] for _ in rows]
        with cgutils.for_range_slice(builder, number(0), terms, number(STRANDS)) as (first, _):
            for strand in range(STRANDS):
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


def _vector_products(
    coefficients: Floats, first: int, second: int, columns: Floats, out: Floats
) -> None:
    _in_vectors(coefficients, first, second, columns, out)


@preferring(_vector_products)
def block_products(
    coefficients: Floats, first: int, second: int, columns: Floats, out: Floats
) -> None:
    """Set `out[:2] = coefficients[[first, second]] @ columns`, for contiguous float32 arrays.

    Two at a time share the loading of the columns, which takes longer than the arithmetic.
    """
    for i in range(BLOCK):
        out[0, i] = out[1, i] = 0
    for term in range(len(columns)):
        for i in range(BLOCK):
            out[0, i] += coefficients[first, term] * columns[term, i]
            out[1, i] += coefficients[second, term] * columns[term, i]
