"""Ordered choices of wires, bits or elements: what a register is, and what an index picks from one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ....vm.diagnostics.errors import Error
from ....vm.diagnostics.source import Span
from ...core import Const, Term
from .. import messages
from ..numbers.signed import is_negative
from ..numbers.terms import choose, constant_integer, fail, op, pick, shared, term
from ..numbers.unsigned import field
from ..numbers.values import Value

_TABLE_BITS = 32


class Positions(NamedTuple):
    """`at` builds the term for one of them. They are `known` if all are constant. A `single` one is no register."""

    size: int
    at: Callable[[Term], Term]
    known: Sequence[int] | None = None
    single: bool = False

    def members(self) -> Sequence[int | Term]:
        return self.known if self.known is not None else [self.at(Const(index)) for index in range(self.size)]

    def select(self, indices: Positions) -> Positions:
        if self.known is None or indices.known is None:
            return Positions(indices.size, lambda index: self.at(indices.at(index)), None, indices.single)
        if isinstance(chosen := indices.known, range):
            return constant(self.known[chosen.start : chosen.stop if chosen.stop >= 0 else None : chosen.step])
        return constant([self.known[index] for index in chosen], indices.single)


class Extent(NamedTuple):
    """Positions whose number is known only at run time. `length` is a name."""

    length: Term
    at: Callable[[Term], Term]


def constant(known: Sequence[int], single: bool = False) -> Positions:
    def at(index: Term) -> Term:
        if (fixed := constant_integer(index)) is not None:
            return Const(known[fixed])
        if isinstance(known, range):
            return op("add" if known.step > 0 else "sub", known.start, op("mul", index, abs(known.step)))
        table = int.from_bytes(b"".join(each.to_bytes(_TABLE_BITS // 8, "little") for each in known), "little")
        return field(Const(table), op("mul", index, _TABLE_BITS), _TABLE_BITS)

    return Positions(len(known), at, known, single)


def one(position: Term) -> Positions:
    """`position` is a constant or a name."""
    fixed = constant_integer(position)
    return Positions(1, lambda _: position, None, True) if fixed is None else constant((fixed,), True)


def listed(members: Sequence[int | Term]) -> Positions:
    """Each member is a number, a constant or a name."""
    known = [each if isinstance(each, int) else constant_integer(each) for each in members]
    if None not in known:
        return constant([each for each in known if each is not None])
    terms = [term(each) for each in members]
    return Positions(len(terms), lambda index: pick(index, terms))


def checked(index: Value, size: int | Term, span: Span) -> Term:
    """A negative index counts from the end."""
    if (fixed := index.integer) is not None and isinstance(size, int):
        if not -size <= fixed < size:
            raise out_of_range(fixed, size, span)
        return Const(fixed % size)

    def outside() -> Term:
        return fail("this index is out of range" + f" for a size of {size}" * isinstance(size, int), span)

    def from_the_start(number: Term) -> Term:
        return choose(op("lt", number, size), lambda: number, outside)

    def from_the_end(number: Term) -> Term:
        return choose(op("ige", number, op("ineg", size)), lambda: op("iadd", number, size), outside)

    def either(number: Term) -> Term:
        return choose(is_negative(number), lambda: from_the_end(number), lambda: from_the_start(number))

    return shared(either if index.type.kind == "int" else from_the_start, index.term)


def between(start: int | None, step: int, end: int | None, size: int, span: Span) -> Positions:
    first, last = (0, size - 1) if step > 0 else (size - 1, 0)
    first, last = (
        default if bound is None else bound + size if bound < 0 else bound
        for bound, default in ((start, first), (end, last))
    )
    chosen = range(first, last + (1 if step > 0 else -1), step)
    if not chosen:
        raise messages.BAD_RANGE.error(span, problem="is empty")
    for bound in (chosen[0], chosen[-1]):
        if not 0 <= bound < size:
            raise out_of_range(bound - size if bound < 0 else bound, size, span)
    return constant(chosen)


def out_of_range(index: int, size: int, span: Span) -> Error:
    indices = f"indices go from 0 to {size - 1}" if size else "there is nothing to index"
    return messages.OUT_OF_RANGE.error(span, index=messages.brief(index), size=size, indices=indices)
