"""How the kernel is compiled, and the three vector instructions that do nearly all of its arithmetic.

The matrices are too small for BLAS, and their rows too short for the loops that LLVM vectorises by itself.
So rows are padded, and handled `LANES` columns at a time. Whatever lands in the padding is never read.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from tasp.posterior.layout import LANES

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "reassoc"}, "_nrt": False}
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_FUSED = ("contract",)


def native(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    compiled: Any = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    # numba would compile it anew for each constant that it is called with, and each width of integer.
    template = compiled.get_call_template
    compiled.get_call_template = lambda kinds, named: template(tuple(map(_widest, kinds)), named)
    return cast(F, compiled)


def _widest(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)


def entry(function: F) -> F:
    """Compile a function that Python calls, and keep the code on disk if there is a place for it."""
    try:
        return cast(F, numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(F, numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


class _Emitter:
    """Writes the LLVM code of one call."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self.builder = builder
        self.arguments = [
            context.make_array(kind)(context, builder, value)
            if isinstance(kind, numba.types.Array)
            else context.cast(builder, value, kind, kind if kind == numba.float64 else numba.intp)
            for kind, value in zip(signature.args, arguments, strict=True)
        ]

    def place(self, array: Any, offset: Any) -> Any:
        return self.builder.bitcast(self.builder.gep(array.data, [offset]), _VECTOR.as_pointer())

    def load(self, array: Any, offset: Any) -> Any:
        return self.builder.load(self.place(array, offset), align=8)

    def store(self, vector: Any, array: Any, offset: Any) -> None:
        self.builder.store(vector, self.place(array, offset), align=8)

    def spread(self, number: Any) -> Any:
        lane = ir.IntType(32)
        first = self.builder.insert_element(ir.VectorType(number.type, LANES)(ir.Undefined), number, lane(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(lane, LANES)(None))

    def times(self, number: Any, vector: Any) -> Any:
        return self.builder.fmul(self.spread(number), vector, flags=_FUSED)

    def columns(self, first: Any, end: Any) -> Any:
        start = self.builder.and_(first, first.type(-LANES))
        return cgutils.for_range_slice(self.builder, start, end, end.type(LANES))


def _combine(_, out, start, weights, matrix, top, bottom, first, end, scale):  # type: ignore[no-untyped-def]
    def emit(*call: Any) -> None:
        code = _Emitter(*call)
        out, start, weights, matrix, top, bottom, first, end, scale = code.arguments
        builder = code.builder
        stride, total = builder.extract_value(matrix.shape, 1), cgutils.alloca_once(builder, _VECTOR)
        with code.columns(first, end) as (column, _):
            builder.store(code.load(start, column), total)
            with cgutils.for_range_slice(builder, top, bottom, top.type(1)) as (row, _):
                entries = code.load(matrix, builder.add(builder.mul(row, stride), column))
                term = code.times(builder.load(builder.gep(weights.data, [row])), entries)
                builder.store(builder.fadd(builder.load(total), term, flags=_FUSED), total)
            code.store(code.times(scale, builder.load(total)), out, column)

    return numba.void(out, start, weights, matrix, top, bottom, first, end, scale), emit


def _add_scaled(_, out, start, weight, row, end):  # type: ignore[no-untyped-def]
    def emit(*call: Any) -> None:
        code = _Emitter(*call)
        out, start, weight, row, end = code.arguments
        with code.columns(end.type(0), end) as (column, _):
            term = code.times(weight, code.load(row, column))
            code.store(code.builder.fadd(code.load(start, column), term, flags=_FUSED), out, column)

    return numba.void(out, start, weight, row, end), emit


def _dot(_, one, other, first, end):  # type: ignore[no-untyped-def]
    def emit(*call: Any) -> Any:
        code = _Emitter(*call)
        one, other, first, end = code.arguments
        builder, zeros, indices = code.builder, _VECTOR(None), ir.VectorType(end.type, LANES)
        total = cgutils.alloca_once_value(builder, zeros)
        with code.columns(first, end) as (column, _):
            at = builder.add(code.spread(column), indices(list(range(LANES))))
            inside = builder.and_(
                builder.icmp_signed(">=", at, code.spread(first)),
                builder.icmp_signed("<", at, code.spread(end)),
            )
            term = builder.select(
                inside, builder.fmul(code.load(one, column), code.load(other, column)), zeros
            )
            builder.store(builder.fadd(builder.load(total), term), total)
        sums, lanes = builder.load(total), ir.VectorType(ir.IntType(32), LANES)
        for half in (8, 4, 2, 1):
            sums = builder.fadd(
                sums, builder.shuffle_vector(sums, sums, lanes([k ^ half for k in range(LANES)]))
            )
        return builder.extract_element(sums, end.type(0))

    return numba.float64(one, other, first, end), emit


lowest_bit: Callable[[int], int] = trailing_zeros

dot: Callable[..., float] = intrinsic(_dot)
"""one[first:end] @ other[first:end]"""

combine: Callable[..., None] = intrinsic(_combine)
"""out[first:end] = scale * (start + weights[top:bottom] @ matrix[top:bottom])[first:end]"""

add_scaled: Callable[..., None] = intrinsic(_add_scaled)
"""out[:end] = start[:end] + weight * row[:end]"""
