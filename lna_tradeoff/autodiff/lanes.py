"""A numba type for `LANES` complex numbers, on which arithmetic uses vector instructions.

numba can vectorise a plain loop too, but must first check that its arrays do not overlap, and for
so short a loop that check takes longer than the arithmetic.

In memory, such a vector is `LANES` real parts followed by `LANES` imaginary parts.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as _intrinsic
from numba.extending import lower_builtin, models, register_model, type_callable

from lna_tradeoff.autodiff.operations import LANES

intrinsic: Callable[[Any], Any] = _intrinsic
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_COMPLEX = ir.ArrayType(_VECTOR, 2)
_ZERO, _ONE = (ir.Constant(_VECTOR, [number] * LANES) for number in (0.0, 1.0))
#: The real parts and the imaginary parts, as values of LLVM.
_Parts = tuple[Any, Any]


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _Lanes()
register_model(_Lanes)(lambda manager, own: models.PrimitiveModel(manager, own, _COMPLEX))


def _addresses(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """Return where a vector's real parts are, and where its imaginary parts are."""
    memory = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    first = builder.bitcast(memory.data, _COMPLEX.as_pointer())
    return [builder.gep(first, [index, cgutils.int32_t(part)]) for part in (0, 1)]


@intrinsic
def load(_: Any, memory: Any, index: Any) -> Any:
    """Return the numbers in one vector of `memory`."""

    def code(context: Any, builder: Any, *call: Any) -> Any:
        parts = (builder.load(at, align=8) for at in _addresses(context, builder, *call))
        return cgutils.pack_array(builder, list(parts))

    return _LANES(memory, index), code


@intrinsic
def store(_: Any, memory: Any, index: Any, value: Any) -> Any:
    """Fill one vector of `memory`. A plain number goes into every lane."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        parts = _parts(context, builder, value, arguments[2])
        for part, at in zip(parts, _addresses(context, builder, signature, arguments), strict=True):
            builder.store(part, at, align=8)

    return types.none(memory, index, value), code


@intrinsic
def gather(_: Any, table: Any, row: Any, columns: Any, index: Any) -> Any:
    """Return `table[row, columns[index]]`, where `columns[index]` has a column for each lane."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def item(at: int, *indices: Any) -> Any:
            array = context.make_array(kind := signature.args[at])(context, builder, arguments[at])
            return builder.load(cgutils.get_item_pointer(context, builder, kind, array, indices))

        first, second = (
            context.cast(builder, arguments[at], signature.args[at], types.intp) for at in (1, 3)
        )
        parts = [_ZERO, _ZERO]
        for lane in map(cgutils.intp_t, range(LANES)):
            number = item(0, first, item(2, second, lane))
            for part in (0, 1):
                parts[part] = builder.insert_element(
                    parts[part], builder.extract_value(number, part), lane
                )
        return cgutils.pack_array(builder, parts)

    return _LANES(table, row, columns, index), code


def _parts(context: Any, builder: Any, kind: Any, value: Any) -> _Parts:
    if kind != _LANES:
        value = context.cast(builder, value, kind, types.complex128)
    real, imag = (builder.extract_value(value, part) for part in (0, 1))
    if kind == _LANES:
        return real, imag
    return _repeated(builder, real), _repeated(builder, imag)


def _repeated(builder: Any, number: Any) -> Any:
    in_first_lane = builder.insert_element(_ZERO, number, cgutils.int32_t(0))
    first_lane = ir.Constant(ir.VectorType(cgutils.int32_t, LANES), None)
    return builder.shuffle_vector(in_first_lane, _ZERO, first_lane)


def _defines(function: Any, *signatures: tuple[Any, ...]) -> Callable[[Any], None]:
    """Give numba the code of a function of lanes. The decorated function emits its parts."""

    def typer(*kinds: Any) -> Any:
        return _LANES if kinds in signatures else None

    def define(emit: Callable[..., _Parts]) -> None:
        def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            each = zip(signature.args, arguments, strict=True)
            parts = (part for kind, x in each for part in _parts(context, builder, kind, x))
            return cgutils.pack_array(builder, list(emit(builder, *parts)))

        # numba reads the number of arguments from the typer's own signature.
        unary, binary = (lambda a: typer(a)), (lambda a, b: typer(a, b))
        type_callable(function)(lambda _: unary if len(signatures[0]) == 1 else binary)
        for kinds in signatures:
            lower_builtin(function, *kinds)(code)

    return define


# These have a body only in compiled code, and it is emitted below.
def conj(value: Any) -> Any: ...
def real(value: Any) -> Any: ...
def inverse(value: Any) -> Any: ...
def least(one: Any, other: Any) -> Any: ...
def most(one: Any, other: Any) -> Any: ...
def equal(one: Any, other: Any) -> Any: ...


_BOTH, _WITH_REAL, _WITH_COMPLEX = ((_LANES, x) for x in (_LANES, types.float64, types.complex128))


@_defines(operator.add, _BOTH, _WITH_REAL, _WITH_COMPLEX)
def _sum(b: Any, x: Any, y: Any, u: Any, v: Any) -> _Parts:
    return b.fadd(x, u), b.fadd(y, v)


@_defines(operator.sub, _BOTH, _WITH_COMPLEX)
def _difference(b: Any, x: Any, y: Any, u: Any, v: Any) -> _Parts:
    return b.fsub(x, u), b.fsub(y, v)


@_defines(operator.mul, _BOTH)
def _product(b: Any, x: Any, y: Any, u: Any, v: Any) -> _Parts:
    return b.fsub(b.fmul(x, u), b.fmul(y, v)), b.fadd(b.fmul(x, v), b.fmul(y, u))


@_defines(operator.mul, _WITH_REAL)
def _scaled(b: Any, x: Any, y: Any, factor: Any, _: Any) -> _Parts:
    return b.fmul(x, factor), b.fmul(y, factor)


@_defines(conj, (_LANES,))
def _conjugate(b: Any, x: Any, y: Any) -> _Parts:
    return x, b.fsub(_ZERO, y)


@_defines(real, (_LANES,))
def _real_part(b: Any, x: Any, y: Any) -> _Parts:
    return x, _ZERO


@_defines(inverse, (_LANES,))
def _reciprocal(b: Any, x: Any, y: Any) -> _Parts:
    scale = b.fdiv(_ONE, b.fadd(b.fmul(x, x), b.fmul(y, y)))
    return b.fmul(x, scale), b.fmul(b.fsub(_ZERO, y), scale)


@_defines(least, _BOTH)
def _least_real_part(b: Any, x: Any, _: Any, u: Any, __: Any) -> _Parts:
    return b.select(b.fcmp_ordered("<", x, u), x, u), _ZERO


@_defines(most, _BOTH)
def _greatest_real_part(b: Any, x: Any, _: Any, u: Any, __: Any) -> _Parts:
    return b.select(b.fcmp_ordered("<", x, u), u, x), _ZERO


@_defines(equal, _BOTH)
def _one_where_real_parts_are_equal(b: Any, x: Any, _: Any, u: Any, __: Any) -> _Parts:
    return b.select(b.fcmp_ordered("==", x, u), _ONE, _ZERO), _ZERO
