"""Vector instructions on rows of a float32 table, which numba does not find for short loops."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 16

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_intrinsic: Any = intrinsic


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(cgutils.gep(builder, data, index), _VECTOR.as_pointer())


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _shuffle(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(
        vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), LANES), lanes)
    )


@_intrinsic
def lift(_: Any, target: Any, at: Any, source: Any, start: Any, less: Any) -> Any:
    """Raise `target[at:][:LANES]` to `source[start:][:LANES] - less`, and tell if any rose."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        place = _address(context, builder, target, args[0], args[1])
        values = builder.load(_address(context, builder, source, args[2], args[3]), align=4)
        single = builder.insert_element(_VECTOR(ir.Undefined), args[4], ir.IntType(32)(0))
        new = builder.fsub(values, _shuffle(builder, single, [0] * LANES))
        old = builder.load(place, align=4)
        builder.store(_larger(builder, new, old), place, align=4)
        rose = builder.bitcast(builder.fcmp_ordered(">", new, old), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", rose, rose.type(0))

    return types.boolean(target, types.intp, source, types.intp, types.float32), build


@_intrinsic
def best_sum(_: Any, one: Any, at: Any, other: Any, start: Any) -> Any:
    """Return the largest of `one[at:][:LANES] + other[start:][:LANES]`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums = builder.fadd(
            builder.load(_address(context, builder, one, args[0], args[1]), align=4),
            builder.load(_address(context, builder, other, args[2], args[3]), align=4),
        )
        for half in (8, 4, 2, 1):
            sums = _larger(builder, sums, _shuffle(builder, sums, [n ^ half for n in range(LANES)]))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float32(one, types.intp, other, types.intp), build
