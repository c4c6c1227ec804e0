"""`while` and `for`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ....vm.diagnostics.errors import InputError
from ...core import SKIP, Const, Term
from .. import messages
from ..code import Body
from ..numbers import signed
from ..numbers.casts import truth
from ..numbers.terms import choose, constant_integer, fail, op, pick, shared, term
from ..numbers.values import BIT, DURATION, INT, Type, Value
from ..symbols.places import Array, Cell, Slice
from ..symbols.scope import wrong_kind
from ..syntax import tree
from . import assignments, expressions
from .context import NARROW, Context

# So much of a step is forgiven at the end of a range of durations.
_ROUNDING = 1e-9


@contextmanager
def _in_loop(context: Context) -> Iterator[None]:
    outer, context.in_loop = context.in_loop, True
    try:
        yield
    finally:
        context.in_loop = outer


def while_loop(context: Context, node: tree.While) -> None:
    with context.nested() as whole:
        with context.nested() as inner, _in_loop(context):
            test = truth(expressions.value(context, node.test))
            if not inner.is_empty:  # the test has steps of its own, which each round must take
                inner.add(inner.either(test, Body(SKIP), inner.jump("break")))
                test = Const(1)
            context.lower(node.body)
            inner.land("continue")
        whole.loop(test, inner.finish(), node.span)
        whole.land("break")
    context.code.add(whole.finish())


class _Values(NamedTuple):
    """With `bits`, they are different Nats that are at most so wide."""

    size: Term
    at: Callable[[Term], Value]
    bits: int = 0


def for_loop(context: Context, node: tree.For) -> None:
    type = expressions.scalar_type(context, node.type)
    values = _values(context, node.values, type)
    rounds = constant_integer(values.size)

    passes_bits_once = context.code is context.top and type.kind in ("int", "uint") and 0 < values.bits < type.width

    def statements(number: Term) -> Cell | Value:
        first = context.coerce(values.at(number), type, node.values.span)
        variable = assignments.bind(context, node.name, type, first, node.assigned)
        context.lower(node.body)
        return variable

    def one_round(number: Term) -> None:
        first_use = len(context.ledger.uses)
        with _in_loop(context):
            variable = statements(number)
        context.code.land("continue")
        if passes_bits_once and isinstance(variable, Value):
            context.ledger.end_round(first_use, variable.term, context.code)

    if rounds == 0:
        expressions.check_unreachable(context, lambda: _check_body(context, node, type))
    elif rounds and rounds <= NARROW and context.code is context.top and all(map(_is_measurement, node.body)):
        for number in range(rounds):  # spelled out, so that they can wait and become one
            with context.scope.nested():
                statements(Const(number))
    else:
        # A slice or size may depend on the loop's variable, which is constant in each round of an unrolled loop.
        cost = (rounds or 0) * (node.span.end - node.span.start)
        can_unroll = rounds is not None and cost <= context.expansion
        if not (can_unroll and node in context.unrolled):
            outer = context.may_unroll
            context.may_unroll = outer or can_unroll
            try:
                return context.repeat(values.size, one_round, node.span)
            except messages.NotConstant:
                if not can_unroll:
                    raise
            finally:
                context.may_unroll = outer
        context.unrolled.add(node)
        context.expansion -= cost
        _unroll(context, rounds or 0, one_round)


def _is_measurement(statement: tree.Node) -> bool:
    return isinstance(statement, tree.Assignment) and isinstance(statement.value, tree.Measure)


def _check_body(context: Context, node: tree.For, type: Type) -> None:
    assignments.bind(context, node.name, type, type.zero)
    with _in_loop(context):
        context.lower(node.body)


def _unroll(context: Context, rounds: int, one_round: Callable[[Term], None]) -> None:
    with context.nested() as whole:
        for number in range(rounds):
            with context.nested() as inner:
                one_round(Const(number))
            whole.add(inner.finish())
            if whole.always_jumps:
                break
        whole.land("break")
    context.code.add(whole.finish())


def _values(context: Context, node: tree.Node, type: Type) -> _Values:
    if isinstance(node, tree.Range):
        return _durations(context, node) if type.kind == "duration" else _range(context, node)
    if isinstance(node, tree.Braces):
        items = [expressions.converted(context, each, type) for each in node.items]
        items = [context.code.bind(item, type.ground) for item in items]
        return _Values(Const(len(items)), lambda number: Value(type, pick(number, items)))
    source = expressions.resolve(context, node)
    if isinstance(source, Array) and len(source.shape) == 1:
        return _Values(term(source.shape[0]), lambda number: Value(source.element, source.cell(number).read()))
    whole = None if isinstance(source, Array) else expressions.loaded(context, source, node.span)
    if not whole or not (whole.type.kind == "bit" or isinstance(source, Slice)):
        raise wrong_kind(source, "a range, a set, bits or a flat array to loop over", node.span)
    bits = context.code.bind(whole.term)
    size = source.extent.length if isinstance(source, Slice) else Const(whole.type.width)
    return _Values(size, lambda number: Value(BIT, op("bit", number, bits)))


def _range(context: Context, node: tree.Range) -> _Values:
    given = expressions.range_bounds(context, node)
    start, step, end = (context.code.bind(each.term, "Int") for each in given)

    def count(steps: Term) -> Term:
        return choose(signed.is_negative(steps), lambda: 0, lambda: op("add", steps, 1))

    def size() -> Term:
        return shared(count, op("idiv", op("isub", end, start), step))

    first, stride, last = (each.integer for each in given)
    if first is not None and stride is not None and last is not None and 0 <= min(first, last):
        # The usual case has only Nats, in a type just wide enough.
        snug = Type("uint", max(first, last, 1).bit_length(), True)
        direction = "sub" if stride < 0 else "add"
        return _Values(
            size(), lambda number: Value(snug, op(direction, first, op("mul", number, abs(stride)))), snug.width
        )
    # Every value lies between the bounds.
    wide = INT._replace(width=max(each.type.width + (each.type.kind != "int") for each in (given[0], given[2])))
    rounds = choose(op("ne", step, 0), size, lambda: fail("this range has a step of 0", node.span))
    return _Values(rounds, lambda number: Value(wide, op("iadd", start, op("imul", number, step))))


def _durations(context: Context, node: tree.Range) -> _Values:
    if not (node.start and node.step and node.end):
        raise InputError(messages.BAD_RANGE.at(node.span, problem="of durations needs a start, a step and an end"))
    expressions.require_known_times(context, node.span)
    start, step, end = (
        context.code.bind(expressions.converted(context, each, DURATION), "Real")
        for each in (node.start, node.step, node.end)
    )
    rounds = op("radd", op("rdiv", op("rsub", end, start), step, span=node.span), 1 + _ROUNDING)
    size = op("floor", op("rmax", rounds, 0.0))
    return _Values(size, lambda number: Value(DURATION, op("radd", start, op("rmul", op("real", number), step))))
