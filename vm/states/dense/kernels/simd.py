"""Explicit vectors, as wide as the target's registers, and the scalar instructions that Python lacks."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from functools import reduce

from llvmlite import ir
from numba.core import cgutils

from ....jit.backend import features
from ....jit.kinds import BOOL, INT, intrinsic

_FEATURES = features()
_REGISTER_BYTES = 64 if "+avx512f" in _FEATURES else 32 if "+avx" in _FEATURES else 16
# LLVM splits a vector that is wider than the registers, so every width can be tested on every processor.
VECTOR_BYTES = {"16": 16, "32": 32, "64": 64}.get(os.environ.get("IQUVM_VECTOR_BYTES", ""), _REGISTER_BYTES)
REGISTERS = 32 if VECTOR_BYTES == 64 else 16
CACHE_LINE_BYTES = 64
# By the bytes of a vector, the instruction that shuffles it in an order that is not known when compiling.
_SHUFFLES = {
    32: "+avx2" in _FEATURES and "llvm.x86.avx2.permps",
    64: "+avx512f" in _FEATURES and "llvm.x86.avx512.permvar.sf.512",
}

WORD = ir.IntType(64)
_INT32 = ir.IntType(32)


def word(number: int) -> ir.Constant:
    return ir.Constant(WORD, number)


def _call(builder: ir.IRBuilder, name: str, result: ir.Type, *arguments: ir.Value) -> ir.Value:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def real_bytes(reals: ir.Value) -> int:
    return 4 if reals.type.pointee == ir.FloatType() else 8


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

    def shuffler(self, sources: ir.Value) -> Callable[[ir.Value], ir.Value]:
        """A function that fills each lane from the one whose number, as a real, is in that lane of `sources`."""
        builder, name = self.builder, _SHUFFLES.get(self.lanes * self.size)
        numbers = builder.fptosi(sources, ir.VectorType(_INT32, self.lanes))
        if name:
            halves = self.size // 4
            words = ir.VectorType(_INT32, self.lanes * halves)
            floats, places = ir.VectorType(ir.FloatType(), words.count), range(words.count)
            numbers = builder.shuffle_vector(numbers, numbers, words([place // halves for place in places]))
            numbers = builder.mul(numbers, words([halves] * words.count))
            numbers = builder.add(numbers, words([place % halves for place in places]))
            return lambda vector: builder.bitcast(
                _call(builder, name, floats, builder.bitcast(vector, floats), numbers), self.type
            )
        partners = ([lane ^ bits for lane in range(self.lanes)] for bits in range(self.lanes))
        masks = ir.VectorType(ir.IntType(8 * self.size), self.lanes)
        takes = [builder.sext(builder.icmp_signed("==", numbers, numbers.type(lanes)), masks) for lanes in partners]

        def shuffle(vector: ir.Value) -> ir.Value:
            flipped = (builder.bitcast(self.flip_lanes(vector, bits), masks) for bits in range(self.lanes))
            return builder.bitcast(reduce(builder.or_, map(builder.and_, flipped, takes)), self.type)

        return shuffle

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


extract = intrinsic(INT)(emit_extract)


@intrinsic(INT)
def lowest(builder: ir.IRBuilder, mask: ir.Value) -> ir.Value:
    """The position of the lowest one, which there must be."""
    return builder.cttz(mask, cgutils.true_bit)


@intrinsic(INT)
def count_ones(builder: ir.IRBuilder, mask: ir.Value) -> ir.Value:
    return builder.ctpop(mask)


def emit_prefetch(builder: ir.IRBuilder, reals: ir.Value, address: ir.Value) -> None:
    """Asks for the two vectors at `reals[address]` to be brought to the first-level cache."""
    start = builder.bitcast(builder.gep(reals, [address]), ir.IntType(8).as_pointer())
    for offset in range(0, 2 * VECTOR_BYTES, CACHE_LINE_BYTES):
        line = builder.gep(start, [word(offset)])
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), line, _INT32(0), _INT32(3), _INT32(1))


prefetch_unit = intrinsic()(emit_prefetch)


def _emit_masses(adding: bool, builder: ir.IRBuilder, *operands: ir.Value) -> None:
    sums, place, reals, address, floor = operands
    stored = Vectors(builder, real_bytes(reals))
    wide = Vectors(builder, 8, stored.lanes)
    mass = None
    for part in range(2):
        vector = builder.fpext(stored.load(builder.gep(reals, [address]), part), wide.type)
        mass = wide.add_product(mass, vector, vector)
    mass = builder.select(builder.fcmp_ordered(">", mass, wide.splat(floor)), mass, wide.zero)
    total = builder.gep(sums, [place])
    wide.store(builder.fadd(wide.load(total), mass) if adding else mass, total)


@intrinsic()
def store_masses(builder: ir.IRBuilder, *operands: ir.Value) -> None:
    """`sums, place, reals, address, floor`: from `sums[place]` on, each lane's mass, or 0 if at most `floor`."""
    _emit_masses(False, builder, *operands)


@intrinsic()
def add_masses(builder: ir.IRBuilder, *operands: ir.Value) -> None:
    _emit_masses(True, builder, *operands)


@intrinsic()
def scale_unit(builder: ir.IRBuilder, target: ir.Value, source: ir.Value, address: ir.Value, factors: ir.Value) -> None:
    """Stores a unit of `source`, times a real factor for each lane, at the same address of `target`."""
    vectors = Vectors(builder, real_bytes(target))
    factor = vectors.load(factors)
    for part in range(2):
        vector = vectors.load(builder.gep(source, [address]), part)
        vectors.store(builder.fmul(vector, factor), builder.gep(target, [address]), part)


@intrinsic(BOOL)
def flush_denormals(builder: ir.IRBuilder, flush: ir.Value) -> ir.Value:
    """Sets whether this thread takes numbers that underflow for zero, and gives the setting before.

    Some x86 processors are a hundred times slower on such numbers, which rounding error soon reaches.
    """
    if "+sse2" not in _FEATURES:
        return flush
    cell, flag = cgutils.alloca_once(builder, _INT32), _INT32(1 << 15)
    _call(builder, "llvm.x86.sse.stmxcsr", ir.VoidType(), cell)
    before = builder.load(cell)
    builder.store(builder.select(flush, builder.or_(before, flag), builder.and_(before, builder.not_(flag))), cell)
    _call(builder, "llvm.x86.sse.ldmxcsr", ir.VoidType(), cell)
    return cgutils.is_true(builder, builder.and_(before, flag))
