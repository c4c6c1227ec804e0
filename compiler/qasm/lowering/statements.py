"""Which function lowers which statement."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..symbols.places import Bits, Cell
from ..syntax import tree
from . import assignments, control, declarations, definitions, expressions, gates, loops
from .context import Context


def lower(context: Context, statements: Sequence[tree.Node]) -> None:
    for at, statement in enumerate(statements):
        if context.in_loop and context.code.always_jumps:  # as in one round of an unrolled loop
            expressions.check_unreachable(context, partial(_lower_all, context, statements[at:]))
            return
        context.statement = statement
        _LOWERINGS[type(statement)](context, statement)
        if context.ledger.uses and context.code is context.top:
            context.ledger.end_statement()


def _lower_all(context: Context, statements: Sequence[tree.Node]) -> None:
    for statement in statements:
        context.statement = statement
        _LOWERINGS[type(statement)](context, statement)


def _evaluate(context: Context, node: tree.Evaluation) -> None:
    if isinstance(node.value, tree.Measure):
        assignments.measure_into(context, expressions.qubits(context, node.value.qubits), None, node.span)
    else:
        expressions.evaluate(context, node.value)


def _pause(context: Context, node: tree.Pause) -> None:
    for operand in node.qubits:
        # tket's barriers hold bits too.
        if context.file.version == 3 or not isinstance(expressions.resolve(context, operand), (Cell, Bits)):
            expressions.qubits(context, operand)


_LOWERINGS: dict[type, Callable[[Context, Any], object]] = {
    tree.Library: definitions.include_library,
    tree.GateDefinition: definitions.define,
    tree.GateCall: gates.call,
    tree.Unitary: gates.unitary,
    tree.Noise: gates.noise,
    tree.Extern: declarations.extern,
    tree.Declaration: declarations.declare,
    tree.Alias: declarations.alias,
    tree.Subroutine: declarations.subroutine,
    tree.Assignment: assignments.assign,
    tree.Reset: assignments.reset,
    tree.Evaluation: _evaluate,
    tree.Pause: _pause,
    tree.Scope: control.scope,
    tree.If: control.if_else,
    tree.Switch: control.switch,
    tree.Jump: control.jump,
    tree.For: loops.for_loop,
    tree.While: loops.while_loop,
}
