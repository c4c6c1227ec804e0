"""The vector loop of every instruction, generated as LLVM IR for the precision and width at hand."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from llvmlite import ir
from numba.core import cgutils

from ....jit.kinds import intrinsic
from . import program
from .program import COMPLEX, IMAGINARY, KIND_BITS, MOST_LANES, PACE_BITS, PAIR, REAL, SHEARED, SLOTS
from .simd import REGISTERS, VECTOR_BYTES, Vectors, emit_extract, emit_prefetch, real_bytes, word

Unit = tuple[ir.Value, ...]
Step = Callable[[list[Unit]], list[Unit]]

# So many of a dense matrix's coefficients stay in registers. Loading them all would take longer than multiplying.
_HELD_COEFFICIENTS = 18 if REGISTERS >= 32 else 0


class _Loop:
    """Each public method emits one instruction.

    A slot that only unrolls a loop may have offset 0, so every unit of a group is loaded before any is stored.
    """

    def __init__(self, function: ir.Function) -> None:
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.vectors = Vectors(self.builder, real_bytes(function.args[0]))
        self.reals, self.numbers, self.words, self.base, self.index, *self.fetching = function.args
        self.held: list[ir.Value] = []
        self.coefficients = self.builder.gep(self.numbers, [self.field(program.COEFFICIENTS)])

    def field(self, place: int) -> ir.Value:
        return self.builder.load(self.builder.gep(self.words, [word(place)]))

    def _walk(self, data: ir.Value, start: ir.Value, field: int, slots: int) -> Callable[[ir.Value], list[ir.Value]]:
        """Emits a walk's start. The function that it gives emits one step, and gives pointers to the group."""
        builder = self.builder
        alongs = [self.field(field + slot) for slot in range(slots)]
        cell = cgutils.alloca_once_value(builder, start)
        steps = builder.gep(self.words, [word(field + SLOTS)])

        def step(number: ir.Value) -> list[ir.Value]:
            places = [builder.load(cell)]
            carry = builder.cttz(builder.add(number, word(1)), cgutils.true_bit)
            builder.store(builder.xor(places[0], builder.load(builder.gep(steps, [carry]))), cell)
            for along in alongs:
                places += [builder.xor(place, along) for place in places]
            return [builder.gep(data, [place]) for place in places]

        return step

    def _each_group(self, slots: int, body: Callable[[list[Unit], ir.Value], Iterable[Unit]]) -> None:
        builder = self.builder
        step = self._walk(self.reals, builder.xor(self.base, self.field(program.ORIGIN)), program.ADDRESSES, slots)
        offsets, ahead, progress, pace = self.fetching
        cell, pace = cgutils.alloca_once_value(builder, progress), builder.lshr(pace, word(max(PAIR - slots, 0)))
        with cgutils.for_range(builder, self.field(program.GROUPS)) as loop:
            for _ in range(1 << max(slots - PAIR, 0)):
                progress = builder.load(cell)
                offset = builder.load(builder.gep(offsets, [builder.lshr(progress, word(PACE_BITS))]))
                emit_prefetch(builder, self.reals, builder.xor(ahead, offset))
                builder.store(builder.add(progress, pace), cell)
            places = step(loop.index)
            units: list[Unit] = [(self.vectors.load(place, 0), self.vectors.load(place, 1)) for place in places]
            for place, unit in zip(places, body(units, loop.index), strict=True):
                for part, vector in enumerate(unit):
                    self.vectors.store(vector, place, part)

    def _if_any(self, flags: ir.Value | int, mask: int, units: list[Unit], change: Step) -> list[Unit]:
        """The units after `change` if `flags` has a bit of `mask`, and otherwise as they are."""
        if isinstance(flags, int):
            return change(units) if flags & mask else units
        builder, skipped = self.builder, self.builder.block
        with builder.if_then(cgutils.is_true(builder, builder.and_(flags, word(mask)))):
            changed, taken = change(units), builder.block

        def joined(old: ir.Value, new: ir.Value) -> ir.Value:
            vector = builder.phi(old.type)
            vector.add_incoming(old, skipped)
            vector.add_incoming(new, taken)
            return vector

        return [tuple(map(joined, old, new)) for old, new in zip(units, changed, strict=True)]

    def _flip_lanes(self, unit: Unit, lanes: int) -> Unit:
        return tuple(self.vectors.flip_lanes(part, lanes) for part in unit)

    def _add_multiple(self, unit: Unit, factor: ir.Value, other: Unit, kind: int) -> Unit:
        add = self.vectors.add_product
        if kind == IMAGINARY:
            return self.vectors.subtract_product(unit[0], factor, other[1]), add(unit[1], factor, other[0])
        return add(unit[0], factor, other[0]), add(unit[1], factor, other[1])

    def _multiply(self, entries: Callable[[], list[ir.Value]], by_lane: bool, units: list[Unit]) -> list[Unit]:
        """Each unit by its own entry of the table."""
        fetch, products = self.vectors.load if by_lane else self.vectors.broadcast, []
        for unit, entry in zip(units, entries(), strict=True):
            real, imag = fetch(entry, 0), fetch(entry, 1)
            products.append(
                self._add_multiple(tuple(self.builder.fmul(real, part) for part in unit), imag, unit, IMAGINARY)
            )
        return products

    def _slot_factor(self, slot: int, place: int) -> ir.Value:
        place += 3 * slot
        return self.held[place] if self.held else self.vectors.broadcast(self.coefficients, place)

    def _shear(self, slot: int, units: list[Unit]) -> list[Unit]:
        """diag(1, 1 + it)."""
        t = self._slot_factor(slot, 2)
        return [self._add_multiple(y, t, y, IMAGINARY) if member >> slot & 1 else y for member, y in enumerate(units)]

    def _rotate(self, slot: int, kind: int, units: list[Unit]) -> list[Unit]:
        """[[1, a], [b, 1]] or [[1, ia], [ib, 1]]."""
        factors = self._slot_factor(slot, 0), self._slot_factor(slot, 1)
        return [
            self._add_multiple(unit, factors[member >> slot & 1], units[member ^ 1 << slot], kind)
            for member, unit in enumerate(units)
        ]

    def _rotate_lanes(self, bit: int, kinds: tuple[int, ...], units: list[Unit]) -> list[Unit]:
        """[[1, a], [b, 1]], with a unit of coefficients for each bit. They lie before those of the slots."""
        factors = [self.vectors.load(self.coefficients, kind - REAL - 2 * (bit + 1)) for kind in kinds]
        rotated = []
        for unit in units:
            other = self._flip_lanes(unit, 1 << bit)
            for kind, factor in zip(kinds, factors, strict=True):
                unit = self._add_multiple(unit, factor, other, kind)
            rotated.append(unit)
        return rotated

    def _shuffle(self, units: list[Unit]) -> list[Unit]:
        sources = self.vectors.load(self.builder.gep(self.numbers, [self.field(program.SOURCES)]))
        shuffle = self.vectors.shuffler(sources)
        return [tuple(map(shuffle, unit)) for unit in units]

    def clear(self) -> None:
        self._each_group(PAIR, lambda units, _: ((self.vectors.zero, self.vectors.zero) for _ in units))

    def chain(self, known: int = 0) -> None:
        """Many steps for one load and one store. Unless they are `known`, the loop branches on each."""
        builder, steps = self.builder, known or self.field(program.STEPS)
        if known:
            self.held = [self.vectors.broadcast(self.coefficients, place) for place in range(3 * SLOTS)]
        row = builder.mul(
            emit_extract(builder, self.index, self.field(program.ROW_MASK)), self.field(program.ROW_LENGTH)
        )
        step = self._walk(builder.gep(self.numbers, [self.field(program.TABLE)]), row, program.ENTRIES, SLOTS)

        def on_lanes(units: list[Unit]) -> list[Unit]:
            for bit in range(self.vectors.lanes.bit_length() - 1):
                for flag, kinds in (REAL, (REAL,)), (IMAGINARY, (IMAGINARY,)), (COMPLEX, (REAL, IMAGINARY)):
                    mask = flag << program.LANE_STEPS + KIND_BITS * bit
                    units = self._if_any(steps, mask, units, partial(self._rotate_lanes, bit, kinds))
            return self._if_any(steps, program.SHUFFLE, units, self._shuffle)

        def body(units: list[Unit], number: ir.Value) -> list[Unit]:
            for flag in program.UNIT_TABLE, program.LANE_TABLE:
                multiply = partial(self._multiply, partial(step, number), flag == program.LANE_TABLE)
                units = self._if_any(steps, flag, units, multiply)
            for slot in range(SLOTS):
                shift = program.SLOT_STEPS + KIND_BITS * slot
                units = self._if_any(steps, SHEARED << shift, units, partial(self._shear, slot))
                for kind in REAL, IMAGINARY:
                    units = self._if_any(steps, kind << shift, units, partial(self._rotate, slot, kind))
            return self._if_any(steps, -1 << program.LANE_STEPS, units, on_lanes)

        self._each_group(SLOTS, body)

    def flip(self) -> None:
        self._each_group(PAIR, lambda units, _: (units[member ^ 1] for member in range(len(units))))

    def masked_flip(self) -> None:
        """Flips only in some lanes. LLVM would turn a selection into a masked store, which is slow on AMD."""
        keep, take = self.vectors.load(self.coefficients, 0), self.vectors.load(self.coefficients, 1)

        def body(units: list[Unit], number: ir.Value) -> Iterator[Unit]:
            for member, unit in enumerate(units):
                other = units[member ^ 1]
                yield self._add_multiple(tuple(self.builder.fmul(keep, part) for part in unit), take, other, REAL)

        self._each_group(PAIR, body)

    def dense(self, slots: int, lanes: int, pivots: int = 0) -> None:
        """A matrix, by Gauss's three multiplications: an entry a + ib comes as the vectors a, -a - b and b - a.

        The first `pivots` rows start with 1.
        """
        patterns = [pattern for pattern in range(lanes + 1) if not pattern & ~lanes]
        rows, columns = range(1 << slots), range(len(patterns) << slots)
        entries = [(row, column) for column in columns for row in rows if column or row >= pivots]
        load = self.vectors.broadcast if slots == PAIR and program.BROADCASTS else self.vectors.load

        def fetch(row: int, column: int, part: int) -> ir.Value:
            return load(self.coefficients, 3 * (row * len(columns) + column) + part)

        places = [(*entry, part) for part in range(3) for entry in entries]
        held = {place: fetch(*place) for place in places[:_HELD_COEFFICIENTS]}

        def row_sum(row: int, part: int, vectors: list[ir.Value], total: ir.Value | None) -> ir.Value:
            for column in columns[row < pivots :]:
                factor = held.get((row, column, part)) or fetch(row, column, part)
                total = self.vectors.add_product(total, factor, vectors[column])
            return total

        def body(units: list[Unit], number: ir.Value) -> Iterator[Unit]:
            inputs = [self._flip_lanes(unit, pattern) for unit in units for pattern in patterns]
            sums, (reals, imags) = [self.builder.fadd(*unit) for unit in inputs], map(list, zip(*inputs, strict=True))
            for row in rows:
                shared = row_sum(row, 0, sums, None)
                if row < pivots:
                    parts = row_sum(row, 1, imags, reals[0]), row_sum(row, 2, reals, imags[0])
                    yield tuple(self.builder.fadd(shared, part) for part in parts)
                else:
                    yield row_sum(row, 1, imags, shared), row_sum(row, 2, reals, shared)

        self._each_group(slots, body)


def instruction_set(width: int) -> Iterator[tuple[int, Callable[[_Loop], None]]]:
    yield program.DO_CLEAR, _Loop.clear
    yield program.DO_CHAIN, _Loop.chain
    yield program.DO_FLIP, _Loop.flip
    yield program.DO_MASKED_FLIP, _Loop.masked_flip
    yield program.DO_PIVOTED, partial(_Loop.dense, slots=PAIR, lanes=0, pivots=3)
    for lanes in range(width):
        wires = lanes.bit_count()
        for slots in range(max(1 - wires, 0), PAIR + 1 - wires):
            yield program.DO_DENSE + lanes + MOST_LANES * slots, partial(_Loop.dense, slots=slots, lanes=lanes)


def common_chains() -> Iterator[int]:
    """The steps that have a loop of their own, without branches. After a table, the planner makes rotations real."""
    yield program.SHUFFLE
    for table in 0, program.UNIT_TABLE, program.LANE_TABLE:
        for kind in (REAL,) if table else (REAL, IMAGINARY):
            for slots in range(not table, SLOTS + 1):
                yield table + sum(kind << program.SLOT_STEPS + KIND_BITS * slot for slot in range(slots))


@intrinsic()
def run_instruction(builder: ir.IRBuilder, *operands: ir.Value) -> None:
    """`reals, numbers, words, base, index`: runs the instruction `words` on the block of that address and index.

    Then come `offsets, ahead, progress, pace`: it fetches units of the block at `ahead`, as `program.PACE` says.
    """
    reals, _, words, *_ = operands
    kind = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
    done = builder.append_basic_block("done")

    def branch_on(field: int, cases: Iterable[tuple[int, Callable[[_Loop], None]]]) -> None:
        others = builder.append_basic_block()
        switch = builder.switch(builder.load(builder.gep(words, [word(field)])), others)
        for case, emit_loop in cases:
            # In a function of its own, a loop has all the registers to itself. `optsize` stops it being unrolled.
            function = ir.Function(builder.module, kind, f"loop{field}_{case}")
            function.linkage = "internal"
            for attribute in "noinline", "optsize", "nounwind":
                function.attributes.add(attribute)
            loop = _Loop(function)
            emit_loop(loop)
            loop.builder.ret_void()
            builder.position_at_end(builder.append_basic_block())
            switch.add_case(word(case), builder.block)
            builder.call(function, operands)
            builder.branch(done)
        builder.position_at_end(others)

    branch_on(program.STEPS, ((steps, partial(_Loop.chain, known=steps)) for steps in common_chains()))
    branch_on(program.CODE, instruction_set(VECTOR_BYTES // real_bytes(reals)))
    builder.branch(done)
    builder.position_at_end(done)
