"""Where classical values are kept: variables, bits of them, and arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce

from ....vm.circuits.trees import balanced
from ....vm.datatypes import applied
from ... import core
from ...core import SKIP, Const, Term
from ..code import assign, read
from ..numbers import signed
from ..numbers.casts import bits_at
from ..numbers.terms import constant_integer, op, shared, term
from ..numbers.unsigned import WORD_BITS, field
from ..numbers.values import BIT, Type, Value
from .positions import Extent, Positions


@dataclass(slots=True, eq=False)
class Cell:
    """A variable, or an `element` of an array."""

    type: Type
    variable: Callable[[], Term]
    element: bool = False
    writable: bool = True

    def read(self) -> Term:
        return read(self.variable())

    def write(self, value: Term) -> Term:
        return assign(self.variable(), value)


@dataclass(slots=True, eq=False)
class Bits:
    """Bits of other things, the least significant first. A position is a number, or the name of one."""

    members: list[tuple[Cell | Value, int | Term]]
    single: bool = False

    @property
    def type(self) -> Type:
        return BIT if self.single else Type("bit", len(self.members), True)

    @property
    def writable(self) -> bool:
        return all(isinstance(owner, Cell) and owner.writable for owner, _ in self.members)

    def read(self) -> Term:
        runs = self._runs()
        return packed([(bits_at(Value(each.type, each.read()), start, width), at) for each, start, width, at in runs])

    def write(self, value: Term) -> Term:
        def each_run(bits: Term) -> Term:
            commands = []
            for owner, start, width, at in self._runs():
                assert isinstance(owner, Cell)
                new = bits if width == len(self.members) else field(bits, at, width)
                commands.append(write_field(owner, start, width, new))
            return commands[0] if len(commands) == 1 else core.Block(tuple(map(core.Do, commands)), SKIP)

        return shared(each_run, value)

    def _runs(self) -> Iterator[tuple[Cell | Value, int | Term, int, int]]:
        """Each stretch of neighbours: its owner, its start there, its width, and its start here."""
        at = 0
        while at < len(self.members):
            owner, start = self.members[at]
            end = at + 1
            while end < len(self.members) and isinstance(start, int):
                if self.members[end][0] is not owner or self.members[end][1] != start + end - at:
                    break
                end += 1
            yield owner, start, end - at, at
            at = end


def bits_of(whole: Cell | Value | Bits) -> list[tuple[Cell | Value, int | Term]]:
    return whole.members if isinstance(whole, Bits) else [(whole, at) for at in range(whole.type.width)]


def packed(fields: list[tuple[Term, int]]) -> Term:
    """One number, from parts and the bit at which each starts."""
    shifted = [op("shl", bits, start) for bits, start in fields]
    return balanced(lambda low, high: op("bor", low, high), shifted) if shifted else Const(0)


def write_field(cell: Cell, start: int | Term, width: int, bits: Term) -> Term:
    if cell.type.kind == "int":
        return cell.write(signed.wrap(signed.with_field(cell.read(), start, width, bits), cell.type.width))
    if width == cell.type.width:
        return cell.write(bits)
    if isinstance(start, int) and cell.type.width <= WORD_BITS:
        others = (1 << cell.type.width) - (1 << (start + width)) + (1 << start) - 1
        return cell.write(op("bor", op("band", cell.read(), others), op("shl", bits, start)))
    change = op("bxor", field(cell.read(), start, width), bits)
    return cell.write(op("bxor", cell.read(), op("shl", change, start)))


@dataclass(slots=True, eq=False)
class Slice:
    """Qubits or bits of `whole`, whose number is known only at run time."""

    whole: Positions | Cell | Value | Bits
    extent: Extent

    @property
    def writable(self) -> bool:
        return isinstance(self.whole, (Cell, Bits)) and self.whole.writable


def cells(shape: Sequence[int | Term]) -> Term:
    return reduce(partial(op, "mul"), map(term, shape), term(1))


@dataclass(slots=True, eq=False)
class Array:
    """`at` gives the variable for a flat index, in which the last dimension runs fastest.

    A size that is known only at run time is a term that binds no names.
    """

    element: Type
    shape: tuple[int | Term, ...]
    at: Callable[[Term], Term]
    writable: bool = True

    def __str__(self) -> str:
        is_fixed = all(isinstance(size, int) for size in self.shape)
        return f"array[{self.element}, {', '.join(map(str, self.shape)) if is_fixed else f'#dim = {len(self.shape)}'}]"

    def list_types(self) -> list[str]:
        """Its type in IQu, that of its items, and so on down to a number's."""
        types = ["Real" if self.element.kind == "angle" else self.element.ground]
        for _ in self.shape:
            types.insert(0, applied("List", types[0]))
        return types

    def cell(self, index: Term) -> Cell:
        """`index` is a constant or a name."""
        return Cell(self.element, lambda: self.at(index), True, self.writable)

    def select(self, axis: int, indices: Positions | Extent) -> Array:
        size, stride = self.shape[axis], cells(self.shape[axis + 1 :])
        count = indices.length if isinstance(indices, Extent) else indices.size

        def flat(index: Term) -> Term:
            if len(self.shape) == 1:
                return indices.at(index)
            row = op("div", index, stride)
            chosen = indices.at(op("mod", row, count))
            outer = op("mul", op("div", row, count), size)
            return op("add", op("mul", op("add", outer, chosen), stride), op("mod", index, stride))

        is_single = isinstance(indices, Positions) and indices.single
        shape = (*self.shape[:axis], *(() if is_single else (count,)), *self.shape[axis + 1 :])
        return Array(self.element, shape, lambda index: self.at(shared(flat, index)), self.writable)


def as_position(position: int | Term) -> int | Term:
    fixed = position if isinstance(position, int) else constant_integer(position)
    return position if fixed is None else fixed
