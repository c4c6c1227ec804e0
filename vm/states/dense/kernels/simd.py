"""Explicit vectors for numba, as wide as the target's registers, and the scalar instructions that it lacks."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic

_FEATURES = set(cpu_target.target_context.codegen().magic_tuple()[2].split(","))
_REGISTER_BYTES = 64 if "+avx512f" in _FEATURES else 32 if "+avx" in _FEATURES else 16
# LLVM splits a vector that is wider than the registers, so every width can be tested on every processor.
VECTOR_BYTES = {"16": 16, "32": 32, "64": 64}.get(os.environ.get("IQUVM_VECTOR_BYTES", ""), _REGISTER_BYTES)
CACHE_LINE_BYTES = 64

WORD = ir.IntType(64)
_INT32 = ir.IntType(32)


def word(number: int) -> ir.Constant:
    return ir.Constant(WORD, number)


def _call(builder: ir.IRBuilder, name: str, result: ir.Type, *arguments: ir.Value) -> ir.Value:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def pointer_to(context: Any, builder: ir.IRBuilder, kind: types.Array, array: ir.Value, place: ir.Value) -> ir.Value:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [place])


class Vectors:
    """Emits LLVM instructions on vectors of `lanes` reals of `size` bytes each."""

    def __init__(self, builder: ir.IRBuilder, size: int, lanes: int | None = None) -> None:
        self.builder = builder
        self.size = size
        self.lanes = lanes or VECTOR_BYTES // size
        self.type = ir.VectorType(ir.FloatType() if size == 4 else ir.DoubleType(), self.lanes)
        self.zero = ir.Constant(self.type, None)

    def _pointer(self, reals: ir.Value, vector: int) -> ir.Value:
        return self.builder.bitcast(self.builder.gep(reals, [word(vector * self.lanes)]), self.type.as_pointer())

    def load(self, reals: ir.Value, vector: int = 0) -> ir.Value:
        return self.builder.load(self._pointer(reals, vector), align=self.size)

    def store(self, value: ir.Value, reals: ir.Value, vector: int = 0) -> None:
        self.builder.store(value, self._pointer(reals, vector), align=self.size)

    def splat(self, real: ir.Value) -> ir.Value:
        return self._shuffle(self.builder.insert_element(self.zero, real, _INT32(0)), [0] * self.lanes)

    def broadcast(self, reals: ir.Value, place: int) -> ir.Value:
        return self.splat(self.builder.load(self.builder.gep(reals, [word(place)])))

    def _shuffle(self, vector: ir.Value, lanes: Sequence[int]) -> ir.Value:
        return self.builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INT32, self.lanes), list(lanes)))

    def flip_lanes(self, vector: ir.Value, bits: int) -> ir.Value:
        return self._shuffle(vector, [lane ^ bits for lane in range(self.lanes)]) if bits else vector

    def add_product(self, total: ir.Value | None, a: ir.Value, b: ir.Value) -> ir.Value:
        if total is None:
            return self.builder.fmul(a, b)
        return _call(self.builder, f"llvm.fmuladd.v{self.lanes}f{8 * self.size}", self.type, a, b, total)

    def subtract_product(self, total: ir.Value, a: ir.Value, b: ir.Value) -> ir.Value:
        return self.add_product(total, self.builder.fneg(a), b)


def emit_extract(builder: ir.IRBuilder, number: ir.Value, mask: ir.Value) -> ir.Value:
    """The bits of `number` under `mask`, packed together."""
    if "+bmi2" in _FEATURES:
        return _call(builder, "llvm.x86.bmi.pext.64", WORD, number, mask)
    rest, packed = cgutils.alloca_once_value(builder, mask), cgutils.alloca_once_value(builder, word(0))
    with cgutils.for_range(builder, builder.ctpop(mask)) as loop:
        bits = builder.load(rest)
        bit = builder.and_(builder.lshr(number, builder.cttz(bits, cgutils.true_bit)), word(1))
        builder.store(builder.or_(builder.load(packed), builder.shl(bit, loop.index)), packed)
        builder.store(builder.and_(bits, builder.sub(bits, word(1))), rest)
    return builder.load(packed)


@intrinsic
def extract(typing: Any, number: Any, mask: Any) -> Any:
    return types.int64(types.int64, types.int64), lambda context, builder, _, values: emit_extract(builder, *values)


@intrinsic
def lowest(typing: Any, mask: Any) -> Any:
    """The position of the lowest one, which there must be. Being unsigned, it indexes without a test of its sign."""
    return types.uint32(types.int64), lambda context, builder, _, values: builder.trunc(
        builder.cttz(values[0], cgutils.true_bit), _INT32
    )


@intrinsic
def count_ones(typing: Any, mask: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, _, values: builder.ctpop(values[0])


@intrinsic
def prefetch_unit(typing: Any, reals: Any, address: Any) -> Any:
    """Asks for the two vectors at `reals[address]` to be brought to the second-level cache."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        start = builder.bitcast(pointer_to(context, builder, reals, *values), ir.IntType(8).as_pointer())
        for offset in range(0, 2 * VECTOR_BYTES, CACHE_LINE_BYTES):
            line = builder.gep(start, [word(offset)])
            _call(builder, "llvm.prefetch.p0", ir.VoidType(), line, _INT32(0), _INT32(2), _INT32(1))

    return types.void(reals, types.int64), emit


@intrinsic
def stack_doubles(typing: Any, count: Any) -> Any:
    """A pointer to room for `count` doubles, a constant, until the calling function returns."""
    if not isinstance(count, types.IntegerLiteral):
        return None

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        with builder.goto_entry_block():
            room = builder.alloca(ir.DoubleType(), count.literal_value)
        room.align = CACHE_LINE_BYTES
        return room

    return types.CPointer(types.float64)(count), emit


def _mass_intrinsic(adding: bool) -> Any:
    @intrinsic
    def masses(typing: Any, sums: Any, place: Any, reals: Any, address: Any, floor: Any) -> Any:
        """The mass in each lane of a unit, or 0 if at most `floor`, goes to the doubles from `sums[place]` on."""

        def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
            stored = Vectors(builder, reals.dtype.bitwidth // 8)
            wide = Vectors(builder, 8, stored.lanes)
            mass = None
            for part in range(2):
                vector = builder.fpext(stored.load(pointer_to(context, builder, reals, *values[2:4]), part), wide.type)
                mass = wide.add_product(mass, vector, vector)
            mass = builder.select(builder.fcmp_ordered(">", mass, wide.splat(values[4])), mass, wide.zero)
            total = builder.gep(values[0], [values[1]])
            wide.store(builder.fadd(wide.load(total), mass) if adding else mass, total)

        return types.void(sums, types.int64, reals, types.int64, types.float64), emit

    return masses


add_masses, store_masses = _mass_intrinsic(True), _mass_intrinsic(False)


@intrinsic
def scale_unit(typing: Any, target: Any, source: Any, address: Any, factors: Any) -> Any:
    """Stores a unit of `source`, times a real factor for each lane, at the same address of `target`."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        vectors = Vectors(builder, target.dtype.bitwidth // 8)
        factor = vectors.load(pointer_to(context, builder, factors, values[3], word(0)))
        for part in range(2):
            vector = vectors.load(pointer_to(context, builder, source, values[1], values[2]), part)
            vectors.store(
                builder.fmul(vector, factor), pointer_to(context, builder, target, values[0], values[2]), part
            )

    return types.void(target, source, types.int64, factors), emit


@intrinsic
def flush_denormals(typing: Any, flush: Any) -> Any:
    """Sets whether this thread takes numbers that underflow for zero, and gives the setting before.

    Some x86 processors are a hundred times slower on such numbers, which rounding error soon reaches.
    """

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        if "+sse2" not in _FEATURES:
            return values[0]
        cell, flag = cgutils.alloca_once(builder, _INT32), _INT32(1 << 15)
        _call(builder, "llvm.x86.sse.stmxcsr", ir.VoidType(), cell)
        before = builder.load(cell)
        builder.store(
            builder.select(values[0], builder.or_(before, flag), builder.and_(before, builder.not_(flag))), cell
        )
        _call(builder, "llvm.x86.sse.ldmxcsr", ir.VoidType(), cell)
        return cgutils.is_true(builder, builder.and_(before, flag))

    return types.boolean(types.boolean), emit
