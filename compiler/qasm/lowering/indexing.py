"""Parts of registers, numbers and arrays, and `++` to put them together."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, reduce

from ....vm.diagnostics.source import Span
from ... import core
from ...core import Const, Term, Var
from .. import limits, messages
from ..numbers.terms import choose, op, shared, term
from ..numbers.values import Value, require_width
from ..symbols import positions
from ..symbols.places import Array, Bits, Cell, Slice, as_position, bits_of, cells
from ..symbols.positions import Extent, Positions
from ..symbols.scope import Meaning, wrong_kind
from .context import Context


def size_of(meaning: Meaning, axis: int, span: Span) -> int | Term:
    if isinstance(meaning, Slice):
        return meaning.extent.length
    if isinstance(meaning, Positions) and not meaning.single:
        return meaning.size
    if isinstance(meaning, Array):
        return meaning.shape[axis]
    if isinstance(meaning, (Cell, Value, Bits)) and meaning.type.kind not in ("float", "bool", "duration"):
        return meaning.type.width
    raise wrong_kind(meaning, "a register, an array or an integer to index", span)


def select(context: Context, meaning: Meaning, axis: int, chosen: Positions | Extent, span: Span) -> Meaning:
    if isinstance(meaning, Array):
        part = meaning.select(axis, chosen)
        return part if part.shape else part.cell(Const(0))
    if isinstance(meaning, Slice):
        outer, inner = meaning.extent.at, chosen.at
        within = chosen._replace(at=lambda index: outer(inner(index)))
        return select(
            context, meaning.whole, 0, within._replace(known=None) if isinstance(within, Positions) else within, span
        )
    if isinstance(chosen, Extent):
        assert isinstance(meaning, (Positions, Cell, Value, Bits))
        return Slice(context.settled(meaning) if isinstance(meaning, Value) else meaning, chosen)
    if isinstance(meaning, Positions):
        if not isinstance(meaning.known, range):
            context.spend(chosen.size if chosen.known is not None else meaning.size, span)
        return meaning.select(chosen)
    context.spend(chosen.size, span)
    if isinstance(meaning, Bits):
        return _select_bits(context, meaning, chosen, span)
    assert isinstance(meaning, (Cell, Value))
    owner = _settled(context, meaning)
    members = [as_position(each) for each in chosen.members()]
    return Bits([(owner, at if isinstance(at, int) else context.code.bind(at)) for at in members], chosen.single)


def _select_bits(context: Context, whole: Bits, chosen: Positions, span: Span) -> Bits:
    if chosen.known is not None:
        return Bits([whole.members[index] for index in chosen.known], chosen.single)
    context.spend(len(whole.members) * chosen.size, span)
    owner = whole.members[0][0]
    if any(other is not owner for other, _ in whole.members):
        raise messages.NOT_CONSTANT.error(span, what="an index into bits of several variables")
    found = positions.listed([position for _, position in whole.members]).select(chosen)
    return Bits([(owner, context.code.bind(term(each))) for each in found.members()], chosen.single)


def _settled(context: Context, owner: Cell | Value) -> Cell | Value:
    return owner if isinstance(owner, Cell) else context.settled(owner)


def concatenate(context: Context, parts: Sequence[tuple[Meaning, Span]], span: Span) -> Meaning:
    first = parts[0][0]
    if isinstance(first, Array):
        return _concatenate_arrays(first, parts)
    for part, at in parts:
        if isinstance(part, Slice):
            raise messages.NOT_CONSTANT.error(at, what="the length of a slice that is joined")
    if isinstance(first, Positions):
        return _concatenate_qubits(context, parts, span)
    members = []
    for part, at in parts:
        if not isinstance(part, (Cell, Value, Bits)) or part.type.kind != "bit":
            raise wrong_kind(part, "bits to join", at)
        context.spend(part.type.width, at)
        members += bits_of(part if isinstance(part, Bits) else _settled(context, part))
        require_width(len(members), span)
    return Bits(members)


def _concatenate_qubits(context: Context, parts: Sequence[tuple[Meaning, Span]], span: Span) -> Positions:
    registers = []
    for part, at in parts:
        if not isinstance(part, Positions):
            raise wrong_kind(part, "qubits to join", at)
        registers.append((part, at))
    if sum(part.size for part, _ in registers) > limits.QUBITS:
        raise messages.TOO_LARGE.error(span, what="the number of qubits", limit=limits.QUBITS)
    require_distinct(context, registers)
    members = [each for part, _ in registers for each in part.members()]
    return positions.listed([each if isinstance(each, int) else context.code.bind(each) for each in members])


def _concatenate_arrays(first: Array, parts: Sequence[tuple[Meaning, Span]]) -> Array:
    arrays = []
    for part, at in parts:
        if not isinstance(part, Array) or (part.element, part.shape[1:]) != (first.element, first.shape[1:]):
            raise wrong_kind(part, f"an array like `{first}` to join", at)
        arrays.append(part)

    def element(index: Term, rest: Sequence[Array]) -> Term:
        if len(rest) == 1:
            return rest[0].at(index)
        low, high = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        size = _total([cells(each.shape) for each in low])
        return choose(op("lt", index, size), lambda: element(index, low), lambda: element(op("sub", index, size), high))

    shape = (as_position(_total([term(each.shape[0]) for each in arrays])), *first.shape[1:])
    return Array(first.element, shape, lambda index: shared(lambda at: element(at, arrays), index), writable=False)


def _total(sizes: Sequence[Term]) -> Term:
    return reduce(partial(op, "add"), sizes)


def named(context: Context, qubits: Positions, span: Span) -> Positions:
    """The same qubits behind a name, so that an alias of an alias does not repeat its terms."""
    if qubits.known is not None:
        return qubits
    if qubits.single:
        return positions.one(context.code.bind(qubits.at(Const(0))))
    function = core.Name()
    context.code.step(core.Let(function, as_function(qubits.at)))
    return Positions(qubits.size, through(function, span))


def as_function(at: Callable[[Term], Term]) -> Term:
    index = core.Name("", "Nat")
    return core.Lam((index,), at(Var(index)))


def through(function: core.Name, span: Span) -> Callable[[Term], Term]:
    return lambda index: core.App(Var(function, span), (index,), span)


def require_distinct(context: Context, operands: Sequence[tuple[Positions, Span]]) -> None:
    """Of the qubits that are known now. A gate checks the others when it runs."""
    seen: set[int] = set()
    for qubits, span in operands:
        context.spend(qubits.size, span)
        count = len(seen) + len(qubits.known or ())
        seen.update(qubits.known or ())
        if len(seen) < count:
            raise messages.SAME_QUBIT.error(span)
