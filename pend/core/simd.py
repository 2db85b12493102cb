"""Vectors of float32 and int32 for kernels, as wide as this processor's registers.

numba vectorises simple loops by itself, but not a matrix product that must keep its sums in
registers. Nothing here checks bounds: an index counts elements from the start of a contiguous
array, whatever its shape.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, overload, register_model


def _lanes() -> int:
    """Of the processor that numba compiles for, which NUMBA_CPU_NAME may make another one."""
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    return 16 if "+avx512f" in features.split(",") else 8


LANES = _lanes()
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_WORDS = ir.VectorType(ir.IntType(32), LANES)
_PAIR_INSTRUCTION = {
    8: ("+avx2", "llvm.x86.avx2.pmadd.wd"),
    16: ("+avx512bw", "llvm.x86.avx512.pmaddw.d.512"),
}


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, lane: str) -> None:
        super().__init__(name=f"{lane}x{LANES}")


_vector, _sums = _Vector("float32"), _Vector("int32")
register_model(_Vector)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, _WORDS if kind == _sums else _FLOATS)
)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    lanes = ir.VectorType(array.data.type.pointee, LANES)
    return builder.bitcast(builder.gep(array.data, [values[1]]), lanes.as_pointer())


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _vector:
        return value
    if kind == _sums:
        return builder.sitofp(value, _FLOATS)
    one = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(ir.Constant(_FLOATS, None), one, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(_WORDS, None))


def _load(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=1)

    return _vector(array, types.intp), emit


def _store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=1)

    return types.none(array, types.intp, vector), emit


def _splat(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _spread(context, builder, values[0], number)

    return _vector(number), emit


def _pick(_: Any, array: Any, index: Any) -> Any:
    """One element in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        return _spread(context, builder, builder.load(builder.gep(data, [values[1]])), array.dtype)

    return _vector(array, types.intp), emit


def _no_sums(_: Any) -> Any:
    return _sums(), lambda *_: ir.Constant(_WORDS, None)


def _add_pairs(_: Any, sums: Any, weights: Any, at: Any, inputs: Any, index: Any) -> Any:
    """Adds to each lane its two int8 `weights` times the same two int16 `inputs`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def read(place: int, kind: Any) -> Any:
            data = context.make_array(signature.args[place])(context, builder, values[place]).data
            address = builder.gep(data, [values[place + 1]])
            return builder.load(builder.bitcast(address, kind.as_pointer()), align=1)

        shorts = ir.VectorType(ir.IntType(16), 2 * LANES)
        own = builder.sext(read(1, ir.VectorType(ir.IntType(8), 2 * LANES)), shorts)
        pair = builder.insert_element(_WORDS(None), read(3, ir.IntType(32)), ir.IntType(32)(0))
        pairs = builder.bitcast(builder.shuffle_vector(pair, pair, _WORDS(None)), shorts)
        feature, name = _PAIR_INSTRUCTION[LANES]
        if feature in context.codegen().magic_tuple()[2].split(","):
            kind = ir.FunctionType(_WORDS, [shorts, shorts])
            instruction = cgutils.get_or_insert_function(builder.module, kind, name)
            return builder.add(values[0], builder.call(instruction, [own, pairs]))
        wide = ir.VectorType(ir.IntType(32), 2 * LANES)
        products = builder.mul(builder.sext(own, wide), builder.sext(pairs, wide))
        even, odd = (
            builder.shuffle_vector(products, products, _WORDS(list(range(first, 2 * LANES, 2))))
            for first in (0, 1)
        )
        return builder.add(values[0], builder.add(even, odd))

    return _sums(sums, weights, types.intp, inputs, types.intp), emit


def _tanh(_: Any, vector: Any) -> Any:
    """Lambert's continued fraction, which is within 1e-4 up to where it reaches 1."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        x = values[0]
        for sign, limit in ((">", 4.97), ("<", -4.97)):
            x = builder.select(builder.fcmp_ordered(sign, x, _FLOATS(limit)), _FLOATS(limit), x)
        square = builder.fmul(x, x)
        multiply_add = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(_FLOATS, [_FLOATS] * 3), f"llvm.fmuladd.v{LANES}f32"
        )
        above, below = _FLOATS(1.0), _FLOATS(28.0)
        for upper, lower in ((378.0, 3150.0), (17325.0, 62370.0), (135135.0, 135135.0)):
            above = builder.call(multiply_add, [above, square, _FLOATS(upper)])
            below = builder.call(multiply_add, [below, square, _FLOATS(lower)])
        return builder.fdiv(builder.fmul(x, above), below)

    return _vector(vector), emit


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    def typed(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            a = _spread(context, builder, values[0], left)
            b = _spread(context, builder, values[1], right)
            return getattr(builder, instruction)(a, b, flags=("contract",))

        return _vector(left, right), emit

    apply = intrinsic(typed)

    def choose(left: Any, right: Any) -> Any:
        def applied(left: Any, right: Any) -> Any:
            return apply(left, right)

        # Code from different processes is linked by name, so the operations must not share one.
        applied.__qualname__ = instruction
        return applied if _vector in (left, right) else None

    overload(operation, strict=False)(choose)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")

load: Callable[[Any, int], Any] = intrinsic(_load)
store: Callable[[Any, int, Any], None] = intrinsic(_store)
splat: Callable[[float], Any] = intrinsic(_splat)
pick: Callable[[Any, int], Any] = intrinsic(_pick)
no_sums: Callable[[], Any] = intrinsic(_no_sums)
add_pairs: Callable[[Any, Any, int, Any, int], Any] = intrinsic(_add_pairs)
tanh: Callable[[Any], Any] = intrinsic(_tanh)
