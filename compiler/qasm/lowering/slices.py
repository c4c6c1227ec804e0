"""Slices whose bounds are known only at run time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from ....vm.diagnostics.source import Span
from ...core import Const, Term
from ..numbers.signed import is_negative
from ..numbers.terms import choose, op
from ..numbers.values import Value
from ..symbols import positions
from ..symbols.places import Slice
from ..symbols.positions import Extent, Positions
from ..symbols.scope import Meaning
from ..syntax import tree
from . import indexing
from .context import Context


def between(context: Context, node: tree.Range, bounds: Sequence[Value | None], size: int | Term) -> Positions | Extent:
    """What `positions.between` does while compiling. `bounds` are the values of the start, step and end."""
    code, span = context.code, node.span
    start, stride, end = (code.bind(each.term, "Int") if each else None for each in bounds)
    step = stride or Const(1)
    context.require(op("ne", step, 0), "this range has a step of 0", span)

    def position(bound: Term | None, upwards: int | Term, downwards: int | Term) -> Term:
        if bound is None:
            return code.bind(choose(is_negative(step), lambda: downwards, lambda: upwards), "Int")
        return code.bind(choose(is_negative(bound), lambda: op("iadd", bound, size), lambda: bound), "Int")

    top = op("isub", size, 1)
    first, last = position(start, 0, top), position(end, top, 0)
    length = code.bind(op("iadd", op("idiv", op("isub", last, first), step, span=span), 1), "Int")
    context.require(op("igt", length, 0), "this range is empty", span)
    extent = Extent(length, lambda index: op("iadd", first, op("imul", index, step)))
    for bound in (first, code.bind(extent.at(op("isub", length, 1)), "Int")):
        inside = op("band", op("ige", bound, 0), op("ilt", bound, size))
        context.require(inside, "this slice is out of range" + f" for a size of {size}" * isinstance(size, int), span)
    # The bounds of `q[i:i + 1]` move together, so its length is a constant.
    if isinstance(step, Const) and isinstance(size, int) and (distance := _distance(context, node)) is not None:
        if 1 <= (count := distance // int(step.value) + 1) <= size:
            return _of_length(context, extent, count, span)
    return extent


def _distance(context: Context, node: tree.Range) -> int | None:
    start, end = (_linear(context, bound) if bound else None for bound in (node.start, node.end))
    if start is None or end is None or context.statement in context.file.calling:
        return None
    end.subtract(start)
    return None if any(factor for name, factor in end.items() if name) else end[""]


def _linear(context: Context, node: tree.Node) -> Counter[str] | None:
    """The factor of each variable in a sum. The constant has no name."""
    match node:
        case tree.Number(value=int(number)):
            return Counter({"": number})
        case tree.Name():
            meaning = context.scope.look_up(node)
            known = meaning.integer if isinstance(meaning, Value) else None
            return Counter({node.text: 1} if known is None else {"": known})
        case tree.Unary(operator="-"):
            return _scaled(_linear(context, node.operand), -1)
        case tree.Chain():
            total = _linear(context, node.first)
            for operator, operand in node.links:
                right = _linear(context, operand)
                if total is None or right is None:
                    return None
                if operator in ("+", "-"):
                    (total.update if operator == "+" else total.subtract)(right)
                elif operator == "*" and set(right) == {""}:
                    total = _scaled(total, right[""])
                elif operator == "*" and set(total) == {""}:
                    total = _scaled(right, total[""])
                else:
                    return None
            return total
    return None


def _scaled(factors: Counter[str] | None, scale: int) -> Counter[str] | None:
    return factors and Counter({name: scale * factor for name, factor in factors.items()})


def require_length(context: Context, length: int | Term, wanted: int | Term, span: Span) -> None:
    complaint = f"this does not have the {wanted} members that are needed" if isinstance(wanted, int) else ""
    context.require(op("eq", length, wanted), complaint or "the sizes differ", span)


def _of_length(context: Context, extent: Extent, length: int, span: Span) -> Positions:
    require_length(context, extent.length, length, span)
    return Positions(length, extent.at)


def fitted(context: Context, meaning: Meaning, length: int, span: Span) -> Meaning:
    """A slice as so many qubits or bits, which the run checks. Anything else stays as it is."""
    if not isinstance(meaning, Slice):
        return meaning
    return indexing.select(context, meaning.whole, 0, _of_length(context, meaning.extent, length, span), span)


def member(context: Context, part: Slice, index: Term, span: Span) -> Meaning:
    return indexing.select(context, part.whole, 0, positions.one(context.code.bind(part.extent.at(index))), span)


def in_step(context: Context, parts: Sequence[Slice], emit: Callable[..., None], span: Span) -> None:
    """A loop over slices of one length. `emit` gets the round's number, and a member of each."""
    for other in parts[1:]:
        require_length(context, other.extent.length, parts[0].extent.length, span)
    context.repeat(
        parts[0].extent.length, lambda at: emit(at, *(member(context, part, at, span) for part in parts)), span
    )
