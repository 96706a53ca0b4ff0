"""Eight float32 numbers that kernels treat as one, so that a loop surely uses SIMD.

LLVM does not vectorise a loop that reads terrain and keeps running extremes by itself. This gives
Numba a vector type with the usual operators; LLVM then maps it to whatever the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8

Lanes: TypeAlias = Any
"""Exists only inside kernels. A number beside it counts for every lane."""

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_FLOATS, _INTS = ir.VectorType(_FLOAT, WIDTH), ir.VectorType(_INT, WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


register_model(_LanesType)(_LanesModel)
_LANES = _LanesType()


def _spread(builder: Any, value: Any) -> Any:
    vector = builder.insert_element(ir.VectorType(value.type, WIDTH)(None), value, _INT(0))
    return builder.shuffle_vector(vector, vector, _INTS(None))


def _lanewise(emit: Callable[..., Any]) -> Any:
    """A function of two operands, either of which may be a plain number."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = [
            value if kind == _LANES else _spread(builder, context.cast(builder, value, kind, types.float32))
            for value, kind in zip(values, signature.args, strict=True)
        ]
        return emit(builder, *operands)

    return intrinsic(lambda typing, left, right: (_LANES(left, right), generate))


def _choosing(comparison: str) -> Any:
    return _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b))


def _define(function: Callable[..., Any], instruction: str) -> None:
    apply = _lanewise(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"]))
    overload(function)(lambda a, b: (lambda a, b: apply(a, b)) if _LANES in (a, b) else None)


def _across(name: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind, full_name = ir.FunctionType(_FLOAT, [_FLOATS]), f"llvm.vector.reduce.{name}.v{WIDTH}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), values, fastmath=["nnan"])

    return intrinsic(lambda typing, lanes: (types.float32(_LANES), generate))


def _bilinear(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    columns, column, row = _spread(builder, values[1]), values[2], values[3]
    left, top = builder.fptosi(column, _INTS), builder.fptosi(row, _INTS)
    across, down = builder.fsub(column, builder.sitofp(left, _FLOATS)), builder.fsub(row, builder.sitofp(top, _FLOATS))
    cells = builder.add(builder.mul(top, columns), left)

    def between(a: Any, b: Any, share: Any) -> Any:
        return builder.fadd(a, builder.fmul(share, builder.fsub(b, a), flags=["contract"]), flags=["contract"])

    def along_row(first: Any) -> Any:
        """A cell and its right-hand neighbour come in one 64-bit load."""
        pairs = ir.VectorType(ir.DoubleType(), WIDTH)(None)
        for lane in map(_INT, range(WIDTH)):
            offset = builder.zext(builder.extract_element(cells, lane), ir.IntType(64))
            address = builder.bitcast(builder.gep(first, [offset]), ir.DoubleType().as_pointer())
            pairs = builder.insert_element(pairs, builder.load(address, align=4), lane)
        both = builder.bitcast(pairs, ir.VectorType(_FLOAT, 2 * WIDTH))
        sides = (builder.shuffle_vector(both, both, _INTS(list(range(side, 2 * WIDTH, 2)))) for side in (0, 1))
        return between(next(sides), next(sides), across)

    return between(along_row(data), along_row(builder.gep(data, [values[1]])), down)


for _function, _instruction in (
    (operator.add, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _define(_function, _instruction)

larger, smaller = _choosing(">"), _choosing("<")
largest, smallest = _across("fmax"), _across("fmin")

counting: Any = intrinsic(lambda typing: (_LANES(), lambda *_: _FLOATS([float(lane) for lane in range(WIDTH)])))
"""counting() is 0, 1, ..., 7."""

bilinear: Any = intrinsic(
    lambda typing, heights, columns, column, row: (_LANES(heights, types.int32, _LANES, _LANES), _bilinear)
)
"""bilinear(heights, columns, column, row) samples a flat float32 array of rows, with no check of bounds."""
