"""The vector loop of every instruction, generated as LLVM IR for the precision and width at hand."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from operator import itemgetter
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from ....jit.kinds import intrinsic
from . import program
from .program import ABSENT, COMPLEX, IMAGINARY, MOST_LANES, REAL, SHEARED, SLOTS
from .simd import VECTOR_BYTES, Vectors, emit_extract, real_bytes, word

Unit = tuple[ir.Value, ...]


class _Loop:
    """Each public method emits one instruction.

    A slot that only unrolls a loop may have offset 0, so every unit of a group is loaded before any is stored.
    """

    def __init__(self, function: ir.Function) -> None:
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.vectors = Vectors(self.builder, real_bytes(function.args[0]))
        self.reals, numbers, self.words, self.base, self.index = function.args
        self.coefficients = self.builder.gep(numbers, [self.field(program.COEFFICIENTS)])

    def field(self, place: int) -> ir.Value:
        return self.builder.load(self.builder.gep(self.words, [word(place)]))

    def _walk(self, data: ir.Value, start: ir.Value, field: int, slots: int) -> Callable[[ir.Value], list[ir.Value]]:
        """Emits a walk's start. The function that it gives emits one step, and gives pointers to the group."""
        builder = self.builder
        offsets = [word(0)]
        for slot in range(slots):
            along = self.field(field + slot)
            offsets += [builder.xor(offset, along) for offset in offsets]
        cell = cgutils.alloca_once_value(builder, start)
        steps = builder.gep(self.words, [word(field + SLOTS)])

        def step(number: ir.Value) -> list[ir.Value]:
            place = builder.load(cell)
            carry = builder.cttz(builder.add(number, word(1)), cgutils.true_bit)
            builder.store(builder.xor(place, builder.load(builder.gep(steps, [carry]))), cell)
            return [builder.gep(data, [builder.xor(place, offset)]) for offset in offsets]

        return step

    def _each_group(self, slots: int, body: Callable[[list[Unit], ir.Value], Iterator[Unit]]) -> None:
        step = self._walk(self.reals, self.builder.xor(self.base, self.field(program.ORIGIN)), program.ADDRESSES, slots)
        with cgutils.for_range(self.builder, self.field(program.GROUPS)) as loop:
            places = step(loop.index)
            units: list[Unit] = [(self.vectors.load(place, 0), self.vectors.load(place, 1)) for place in places]
            for place, unit in zip(places, body(units, loop.index), strict=True):
                for part, vector in enumerate(unit):
                    self.vectors.store(vector, place, part)

    def _flip_lanes(self, unit: Unit, lanes: int) -> Unit:
        return tuple(self.vectors.flip_lanes(part, lanes) for part in unit)

    def _add_multiple(self, unit: Unit, factor: ir.Value, other: Unit, imaginary: int) -> Unit:
        add = self.vectors.add_product
        if imaginary:
            return self.vectors.subtract_product(unit[0], factor, other[1]), add(unit[1], factor, other[0])
        return add(unit[0], factor, other[0]), add(unit[1], factor, other[1])

    def clear(self) -> None:
        self._each_group(SLOTS, lambda units, _: ((self.vectors.zero, self.vectors.zero) for _ in units))

    def table(self, by_lane: bool) -> None:
        """Multiplies each unit by its own entry."""
        builder = self.builder
        row = builder.mul(
            emit_extract(builder, self.index, self.field(program.ROW_MASK)), self.field(program.ROW_LENGTH)
        )
        step = self._walk(self.coefficients, row, program.ENTRIES, SLOTS)
        fetch = self.vectors.load if by_lane else self.vectors.broadcast

        def body(units: list[Unit], number: ir.Value) -> Iterator[Unit]:
            for unit, entry in zip(units, step(number), strict=True):
                real, imag = fetch(entry, 0), fetch(entry, 1)
                yield self._add_multiple(tuple(builder.fmul(real, part) for part in unit), imag, unit, IMAGINARY)

        self._each_group(SLOTS, body)

    def flip(self) -> None:
        self._each_group(SLOTS, lambda units, _: (units[member ^ 1] for member in range(len(units))))

    def masked_flip(self, lanes: int) -> None:
        """Flips only in some lanes. LLVM would turn a selection into a masked store, which is slow on AMD."""
        keep, take = self.vectors.load(self.coefficients, 0), self.vectors.load(self.coefficients, 1)

        def body(units: list[Unit], number: ir.Value) -> Iterator[Unit]:
            for member, unit in enumerate(units):
                other = self._flip_lanes(unit, lanes) if lanes else units[member ^ 1]
                yield self._add_multiple(tuple(self.builder.fmul(keep, part) for part in unit), take, other, REAL)

        self._each_group(SLOTS, body)

    def rotations(self, kinds: tuple[int, ...]) -> None:
        """On each slot [[1, a], [b, 1]] or [[1, ia], [ib, 1]], after diag(1, 1 + it) if it is sheared."""
        factors = [self.vectors.broadcast(self.coefficients, place) for place in range(3 * len(kinds))]

        def body(units: list[Unit], number: ir.Value) -> Iterator[Unit]:
            for slot, kind in enumerate(kinds):
                a, b, t = factors[3 * slot : 3 * slot + 3]
                for low in (0, 2 >> slot):
                    x, y = units[low], units[low | 1 << slot]
                    if kind & SHEARED:
                        y = self._add_multiple(y, t, y, IMAGINARY)
                    units[low] = self._add_multiple(x, a, y, kind & IMAGINARY)
                    units[low | 1 << slot] = self._add_multiple(y, b, x, kind & IMAGINARY)
            return iter(units)

        self._each_group(SLOTS, body)

    def lane_rotations(self, lanes: int, kind: int) -> None:
        """[[1, a], [b, 1]] along each bit of `lanes`, with a unit of coefficients for each."""
        bits = [1 << bit for bit in range(lanes.bit_length()) if lanes >> bit & 1]
        factors = [self.vectors.load(self.coefficients, place) for place in range(2 * len(bits))]

        def body(units: list[Unit], number: ir.Value) -> Iterator[Unit]:
            for place, bit in enumerate(bits):
                for member, unit in enumerate(units):
                    other = self._flip_lanes(unit, bit)
                    for part in (REAL, IMAGINARY) if kind == COMPLEX else (kind,):
                        units[member] = self._add_multiple(units[member], factors[2 * place + part], other, part)
            return iter(units)

        self._each_group(SLOTS, body)

    def dense(self, slots: int, lanes: int) -> None:
        """A matrix, by Gauss's three multiplications: an entry a + ib comes as the vectors a, -a - b and b - a."""
        patterns = [pattern for pattern in range(lanes + 1) if not pattern & ~lanes]
        add = self.vectors.add_product

        def body(units: list[Unit], number: ir.Value) -> Iterator[Unit]:
            inputs = [self._flip_lanes(unit, pattern) for unit in units for pattern in patterns]

            def add_columns(totals: list[Any], part: int, column_of: Callable[[Unit], ir.Value]) -> list[ir.Value]:
                for column, unit in enumerate(inputs):
                    vector, places = column_of(unit), range(3 * column + part, entries, 3 * len(inputs))
                    factors = (self.vectors.load(self.coefficients, place) for place in places)
                    totals = [add(total, factor, vector) for total, factor in zip(totals, factors, strict=True)]
                return totals

            entries = 3 * len(inputs) * len(units)
            shared = add_columns([None] * len(units), 0, lambda unit: self.builder.fadd(*unit))
            return zip(add_columns(shared, 1, itemgetter(1)), add_columns(shared, 2, itemgetter(0)), strict=True)

        self._each_group(slots, body)


def instruction_set(width: int) -> Iterator[tuple[int, Callable[[_Loop], None]]]:
    yield program.DO_CLEAR, _Loop.clear
    yield program.DO_TABLE, partial(_Loop.table, by_lane=False)
    yield program.DO_LANE_TABLE, partial(_Loop.table, by_lane=True)
    yield program.DO_FLIP, _Loop.flip
    # The planner puts rotations in the order of their kinds.
    for first in range(ABSENT):
        for second in range(first, ABSENT + 1):
            kinds = (first,) if second == ABSENT else (first, second)
            yield program.DO_ROTATIONS + first + ABSENT * second, partial(_Loop.rotations, kinds=kinds)
    for lanes in range(width):
        wires = lanes.bit_count()
        if wires <= 1:
            yield program.DO_MASKED_FLIP + lanes, partial(_Loop.masked_flip, lanes=lanes)
        if wires == 1 or lanes == width - 1:
            for kind in REAL, IMAGINARY, COMPLEX:
                code = program.DO_LANE_ROTATIONS + lanes + MOST_LANES * kind
                yield code, partial(_Loop.lane_rotations, lanes=lanes, kind=kind)
        for slots in range(max(1 - wires, 0), SLOTS + 1 - wires):
            yield program.DO_DENSE + lanes + MOST_LANES * slots, partial(_Loop.dense, slots=slots, lanes=lanes)


@intrinsic()
def run_instruction(builder: ir.IRBuilder, *operands: ir.Value) -> None:
    """`reals, numbers, words, base, index`: runs the instruction `words` on the block of that address and index."""
    reals, _, words, _, _ = operands
    kind = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
    done = builder.append_basic_block("done")
    switch = builder.switch(builder.load(builder.gep(words, [word(program.CODE)])), done)
    for code, emit_loop in instruction_set(VECTOR_BYTES // real_bytes(reals)):
        # In a function of its own, a loop has all the registers to itself. `optsize` stops it being unrolled.
        function = ir.Function(builder.module, kind, f"loop{code}")
        function.linkage = "internal"
        for attribute in "noinline", "optsize", "nounwind":
            function.attributes.add(attribute)
        loop = _Loop(function)
        emit_loop(loop)
        loop.builder.ret_void()
        builder.position_at_end(builder.append_basic_block())
        switch.add_case(word(code), builder.block)
        builder.call(function, operands)
        builder.branch(done)
    builder.position_at_end(done)
