"""Derived forms on data: the functions of lists, and `uniform`, as loops in core terms.

Each function that a program passes stands once in its loop, so the optimiser puts it in place.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ...vm.bytecode.opcodes import MOST_PICKED
from ...vm.diagnostics.source import Span
from ..core import SKIP, App, Block, Const, Do, For, If, Name, New, Prim, Step, Term, Val, Var, While
from .derived import ONE, ZERO, overloaded

# The items of a literal take a slot each until their list is made.
_ITEMS_AT_ONCE = 256
# `real` of this does not overflow, and no run could tell a smaller probability than its inverse from 0.
_VAST = Const(1 << 1000)


class Steps:
    """A block in the making."""

    def __init__(self, span: Span) -> None:
        self.span = span
        self.steps: list[Step] = []

    def prim(self, op: str, *operands: Term) -> Prim:
        return Prim(op, operands, self.span)

    def call(self, function: Term, *arguments: Term) -> App:
        return App(function, arguments, self.span)

    def val(self, term: Term) -> Var:
        self.steps.append(Val(name := Name(), term))
        return Var(name)

    def new(self, kind: str, term: Term) -> Var:
        self.steps.append(New(kind, name := Name(type="array" * (kind == "array")), term, self.span))
        return Var(name)

    def do(self, term: Term) -> None:
        self.steps.append(Do(term))

    def change(self, variable: Var, op: str, operand: Term) -> None:
        self.do(self.prim("assign", self.prim(op, self.prim("read", variable), operand), variable))

    def counting(self, count: Term, body: Callable[[Steps, Var], Term]) -> None:
        inner, index = Steps(self.span), Name(type="Nat")
        self.do(For(index, ZERO, count, inner.giving(body(inner, Var(index))), self.span))

    def each(self, items: Var, body: Callable[[Steps, Var], Term]) -> None:
        self.counting(
            self.prim("length", items), lambda inner, at: body(inner, inner.val(self.prim("item", items, at)))
        )

    def giving(self, result: Term) -> Term:
        return Block(tuple(self.steps), result) if self.steps else result

    def tabulated(self, count: Term, item: Callable[[Steps, Var], Term]) -> Term:
        """An array holds the items until the last is there, since a fork copies arrays and shares the heap."""
        count = self.val(count)
        cells = self.new("array", count)
        self.counting(count, lambda inner, at: self.prim("assign", item(inner, at), self.prim("element", cells, at)))
        return self.giving(self.prim("gather", count, cells))


def literal(items: Sequence[Term], span: Span) -> Term:
    block = Steps(span)
    whole: Term = block.prim("list", *items[:_ITEMS_AT_ONCE])
    if len(items) > _ITEMS_AT_ONCE:
        so_far = block.new("variable", whole)
        for start in range(_ITEMS_AT_ONCE, len(items), _ITEMS_AT_ONCE):
            block.change(so_far, "join", block.prim("list", *items[start : start + _ITEMS_AT_ONCE]))
        whole = block.prim("read", so_far)
    return block.giving(whole)


def signed_count(block: Steps, first: Var, stop: Term) -> Term:
    return block.prim("nat", block.prim("imax", block.prim("isub", stop, first), ZERO))


def range_of(block: Steps, type_: str, first: Term, stop: Term) -> Term:
    low = block.val(first)
    count = signed_count(block, low, stop) if type_ == "Int" else block.prim("monus", stop, low)
    return block.tabulated(count, lambda _, at: block.prim(overloaded("add", type_), low, at))


def tabulate(block: Steps, type_: str, count: Term, function: Term) -> Term:
    return block.tabulated(count, lambda _, at: block.call(function, at))


def mapped(block: Steps, type_: str, function: Term, items: Term) -> Term:
    given = block.val(items)
    return block.tabulated(
        block.prim("length", given), lambda inner, at: block.call(function, inner.val(block.prim("item", given, at)))
    )


def filtered(block: Steps, type_: str, test: Term, items: Term) -> Term:
    given = block.val(items)
    cells, count = block.new("array", block.prim("length", given)), block.new("variable", ZERO)

    def keep(_: Steps, item: Var) -> Term:
        kept = Steps(block.span)
        kept.do(block.prim("assign", item, block.prim("element", cells, block.prim("read", count))))
        kept.change(count, "add", ONE)
        return If(block.call(test, item), SKIP, kept.giving(SKIP))

    block.each(given, keep)
    return block.giving(block.prim("gather", block.prim("read", count), cells))


def folded(block: Steps, type_: str, function: Term, start: Term, items: Term) -> Term:
    so_far = block.new("variable", start)

    def step(inner: Steps, item: Var) -> Term:
        return block.prim("assign", block.call(function, inner.val(block.prim("read", so_far)), item), so_far)

    block.each(block.val(items), step)
    return block.giving(block.prim("read", so_far))


def summed(block: Steps, type_: str, items: Term) -> Term:
    given = block.val(items)
    total = block.new("variable", Const(0.0) if type_ == "Real" else ZERO)

    def add(inner: Steps, item: Var) -> Term:
        inner.change(total, overloaded("add", type_), item)
        return SKIP

    block.each(given, add)
    return block.giving(block.prim("read", total))


def zipped(block: Steps, type_: str, left: Term, right: Term) -> Term:
    lists = block.val(left), block.val(right)
    lengths = [block.val(block.prim("length", each)) for each in lists]
    block.do(If(block.prim("eq", *lengths), block.prim("unequal", *lengths), SKIP))
    return block.tabulated(lengths[0], lambda _, at: block.prim("tuple", *[block.prim("item", xs, at) for xs in lists]))


def uniform(block: Steps, type_: str, count: Term) -> Term:
    """A large count is drawn a digit at a time, so that no fork has more than MOST_PICKED ways."""
    size = block.val(count)
    is_large = block.prim("gt", size, Const(MOST_PICKED))
    return block.giving(If(is_large, block.prim("pick", size), _by_digits(Steps(block.span), size)))


def _by_digits(block: Steps, count: Var) -> Term:
    """The result is `low + scale * uniform size`. The last `size % base` values are first chosen as a group."""
    prim, base = block.prim, Const(MOST_PICKED)
    size, scale, low = (block.new("variable", start) for start in (count, ONE, ZERO))

    def scaled(term: Term) -> Term:
        return prim("mul", prim("read", scale), term)

    step, last, other = (Steps(block.span) for _ in range(3))
    rest = step.val(prim("mod", prim("read", size), base))
    last.change(low, "add", scaled(prim("sub", prim("read", size), rest)))
    last.do(prim("assign", rest, size))
    other.change(low, "add", scaled(prim("pick", base)))
    other.change(scale, "mul", base)
    other.change(size, "div", base)
    share = prim("rdiv", prim("real", rest), prim("real", prim("min", prim("read", size), _VAST)))
    choice = If(If(rest, ZERO, prim("chance", share)), other.giving(SKIP), last.giving(SKIP))
    block.do(While(prim("gt", prim("read", size), base), step.giving(choice), block.span))
    return block.giving(prim("add", prim("read", low), scaled(prim("pick", prim("read", size)))))
