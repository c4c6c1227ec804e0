"""Branches and jumps."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ....vm.circuits.trees import balanced
from ....vm.diagnostics.errors import Error
from ...core import SKIP, Const, Term
from .. import messages
from ..code import Body
from ..numbers.casts import truth
from ..numbers.operators import binary
from ..numbers.terms import constant_integer, op
from ..numbers.values import literal
from ..syntax import tree
from . import assignments, expressions
from .context import Context


def scope(context: Context, node: tree.Scope) -> None:
    with context.scope.nested():
        context.lower(node.body)


def if_else(context: Context, node: tree.If) -> None:
    test = truth(expressions.value(context, node.test))
    context.code.add(_choice(context, [(test, node.then)], node.otherwise))


def switch(context: Context, node: tree.Switch) -> None:
    subject = expressions.integer(context, node.value)
    subject = context.settled(subject)
    seen = set()
    cases = []
    for labels, body in node.cases:
        matches = []
        for label in labels:
            number = expressions.known_integer(context, label, "a case")
            if number in seen:
                raise messages.CASE_TWICE.error(label.span)
            seen.add(number)
            matches.append(binary("==", subject, literal(number, label.span), label.span).term)
        cases.append((balanced(lambda one, other: op("bor", one, other), matches), body))
    context.code.add(_choice(context, cases, node.default))


def _choice(context: Context, cases: Sequence[tuple[Term, list[tree.Node]]], default: list[tree.Node]) -> Body:
    """The statements of the first case whose test holds."""
    open_cases = []
    chosen = None
    for test, statements in [*cases, (Const(1), default)]:
        if chosen or constant_integer(test) == 0:
            expressions.check_unreachable(context, partial(context.lower, statements))
        elif isinstance(test, Const):
            chosen = context.body(statements) if statements else Body(SKIP)
        else:
            open_cases.append((test, context.body(statements)))
    assert chosen
    for test, body in reversed(open_cases):
        chosen = context.code.either(test, body, chosen)
    return chosen


def jump(context: Context, node: tree.Jump) -> None:
    if node.word == "return":
        set_result(context, node)
    elif node.word == "end":
        context.require_outside_gate("`end`", node.span)
        context.touch(None)
    elif not context.in_loop:
        raise _outside(node, "a loop")
    context.code.add(context.code.jump(node.word))


def set_result(context: Context, node: tree.Jump) -> None:
    if not context.routine:
        raise _outside(node, "a subroutine")
    result = context.routine.result
    if (result is None) != (node.value is None):
        raise messages.BAD_RETURN.error(node.span, returns=f"`{result.type}`" if result else "nothing")
    if result and node.value:
        context.statement = node
        assignments.store(context, result, expressions.timed_value(context, node.value, result.type), node.value.span)


def _outside(node: tree.Jump, what: str) -> Error:
    advice = "`end` stops the program"
    return messages.MISPLACED.error(node.span, what=f"`{node.word}`", where=f"outside {what}", advice=advice)
