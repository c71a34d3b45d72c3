"""What kernels are written with: chiefly vectors of eight doubles, with the usual operators.

LLVM makes a vector one 512-bit register where there are any, and two or four narrower ones on
AVX2 and ARM. Unlike loops left to the auto-vectoriser, these never change the order of a sum.
"""

import operator
from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from allsubsets.runtime.jit import kernel

LANE_BITS = 3
LANES = 1 << LANE_BITS
ALL_LANES = (1 << LANES) - 1

_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_ORDER = ir.VectorType(ir.IntType(32), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)


def aligned_zeros(*shape: int) -> np.ndarray:
    """Zeros that start on a cache line: a vector that straddles two costs double."""
    spare = np.zeros(prod(shape) + LANES)
    start = -spare.ctypes.data // spare.itemsize % LANES
    return spare[start : start + prod(shape)].reshape(shape)


def plain_doubles(array: np.ndarray) -> np.ndarray:
    """The one type of array that kernels are compiled for; a copy only if need be."""
    return np.require(array, float, ["C", "ALIGNED", "WRITEABLE"])


class Vector:
    """A vector in the code being generated: using one emits instructions."""

    def __init__(self, builder: ir.IRBuilder, value: ir.Value) -> None:
        self.builder, self.value = builder, value

    def __add__(self, other: "Vector") -> "Vector":
        return self._emit(self.builder.fadd, other)

    def __sub__(self, other: "Vector") -> "Vector":
        return self._emit(self.builder.fsub, other)

    def __mul__(self, other: "Vector") -> "Vector":
        return self._emit(self.builder.fmul, other)

    def __truediv__(self, other: "Vector") -> "Vector":
        return self._emit(self.builder.fdiv, other)

    def _emit(self, instruction: Callable[..., ir.Value], other: "Vector") -> "Vector":
        # "contract" allows fused multiply-adds and nothing else.
        return Vector(self.builder, instruction(self.value, other.value, flags=["contract"]))

    def constant(self, number: float) -> "Vector":
        return Vector(self.builder, ir.Constant(_DOUBLES, [number] * LANES))

    def if_below(self, limit: "Vector", then: "Vector", otherwise: "Vector") -> "Vector":
        below = self.builder.fcmp_ordered("<", self.value, limit.value)
        return Vector(self.builder, self.builder.select(below, then.value, otherwise.value))


class Memory:
    """Consecutive vectors in the code being generated, from a flat position in a C array."""

    def __init__(self, context: Any, builder: ir.IRBuilder, kind: Any, array: Any, at: Any) -> None:
        data = context.make_array(kind)(context, builder, array).data
        self._builder = builder
        self._first = builder.bitcast(builder.gep(data, [at]), _DOUBLES.as_pointer())

    def __getitem__(self, index: int) -> Vector:
        return Vector(self._builder, self._builder.load(self._address(index), align=8))

    def __setitem__(self, index: int, vector: Vector) -> None:
        self._builder.store(vector.value, self._address(index), align=8)

    def _address(self, index: int) -> ir.Value:
        return self._builder.gep(self._first, [ir.IntType(64)(index)])


class _Lanes(types.Type):
    """The type that kernels see."""


_lanes = _Lanes("Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES)


def _as_vector(context: Any, builder: ir.IRBuilder, kind: Any, value: ir.Value) -> Vector:
    if kind != _lanes:
        number = context.cast(builder, value, kind, types.float64)
        first = builder.insert_element(_DOUBLES(None), number, ir.IntType(32)(0))
        value = builder.shuffle_vector(first, first, _ORDER(None))
    return Vector(builder, value)


def _lowered(operation: Callable[..., Vector]) -> Callable[..., ir.Value]:
    """numba's code generator for an operation on Vectors. A number stands for eight of itself."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        pairs = zip(signature.args, values, strict=True)
        return operation(*(_as_vector(context, builder, *pair) for pair in pairs)).value

    return generate


def _define(symbol: Callable[..., Any], operation: Callable[..., Vector]) -> None:
    type_callable(symbol)(lambda _: lambda a, b: _lanes if _lanes in (a, b) else None)
    for kinds in (_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes):
        lower_builtin(symbol, *kinds)(_lowered(operation))


for _plain, _in_place in [
    (operator.add, operator.iadd),
    (operator.sub, operator.isub),
    (operator.mul, operator.imul),
    (operator.truediv, operator.itruediv),
]:
    _define(_plain, _plain)
    _define(_in_place, _plain)


@intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """The eight numbers from flat position `at` of a C array. Bounds are not checked."""

    def generate(context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> ir.Value:
        return Memory(context, builder, array, *values)[0].value

    return _lanes(array, types.int64), generate


@intrinsic
def store(_: Any, array: Any, at: Any, vector: Any) -> Any:
    """Write a vector, or a number eight times, where `load` would read it."""

    def generate(context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> None:
        memory = Memory(context, builder, array, *values[:2])
        memory[0] = _as_vector(context, builder, vector, values[2])

    return types.void(array, types.int64, vector), generate


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """A number in every lane."""
    return _lanes(number), _lowered(lambda vector: vector)


@intrinsic
def if_below(_: Any, vector: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    """`then if vector < limit else otherwise`, lane by lane."""
    return _lanes(vector, limit, then, otherwise), _lowered(Vector.if_below)


@intrinsic
def lanes_below(_: Any, vector: Any, limit: Any) -> Any:
    """The lanes in which `vector < limit`, as the bits of an integer."""

    def generate(context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> ir.Value:
        bound = _as_vector(context, builder, limit, values[1])
        below = builder.fcmp_ordered("<", values[0], bound.value)
        return builder.zext(builder.bitcast(below, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(_lanes, limit), generate


@intrinsic
def only(_: Any, bits: Any, vector: Any) -> Any:
    """The vector in the lanes whose bit is set, and 0 in the others."""

    def generate(_context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> ir.Value:
        flags = builder.bitcast(builder.trunc(values[0], ir.IntType(LANES)), _FLAGS)
        return builder.select(flags, values[1], _DOUBLES(None))

    return _lanes(types.int64, _lanes), generate


@intrinsic
def swap_lanes(_: Any, vector: Any, bits: Any) -> Any:
    """The vector whose lane k is lane `k ^ bits` of this one."""

    def generate(_context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> ir.Value:
        swapped, wanted = values
        for bit in range(LANE_BITS):
            is_set = builder.trunc(builder.lshr(wanted, wanted.type(bit)), ir.IntType(1))
            swapped = builder.select(is_set, _swapped(builder, swapped, bit), swapped)
        return swapped

    return _lanes(_lanes, types.int64), generate


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes, added in pairs."""

    def generate(_context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> ir.Value:
        (sums,) = values
        for bit in reversed(range(LANE_BITS)):
            sums = builder.fadd(sums, _swapped(builder, sums, bit))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float64(_lanes), generate


def _swapped(builder: ir.IRBuilder, value: ir.Value, bit: int) -> ir.Value:
    return builder.shuffle_vector(value, value, _ORDER([lane ^ 1 << bit for lane in range(LANES)]))


@intrinsic
def shift_bits(_: Any, vector: Any, places: Any) -> Any:
    """The doubles whose bit patterns are those of `vector`, shifted left."""

    def generate(_context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> ir.Value:
        shift = _INTEGERS([places.literal_value] * LANES)
        return builder.bitcast(builder.shl(builder.bitcast(values[0], _INTEGERS), shift), _DOUBLES)

    return (_lanes(_lanes, places), generate) if isinstance(places, types.Literal) else None


@intrinsic
def count_bits(_: Any, mask: Any) -> Any:
    """The number of bits set in an integer."""
    return types.int64(types.int64), lambda _context, builder, _, values: builder.ctpop(*values)


@intrinsic
def lowest_bit(_: Any, mask: Any) -> Any:
    """The position of the lowest bit set in an integer."""

    def generate(_context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> ir.Value:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


@intrinsic
def keep_loops_rolled(_: Any) -> Any:
    """Ask LLVM for small code in the calling kernel: unrolling slows loops of a few turns."""
    return types.void(), lambda _context, builder, *_: builder.function.attributes.add("optsize")


# For a kernel that only kernels call, and that makes no array. Without wrappers for Python and
# without counting references, it compiles sooner and costs less to call.
inner_kernel = kernel(no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)


@inner_kernel
def lanes_with(bit: int) -> int:
    """The lanes whose number has this bit, as the bits of an integer."""
    return (0b10101010, 0b11001100, 0b11110000)[bit] if bit < LANE_BITS else 0
