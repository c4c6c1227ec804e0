"""Calls of subroutines. A register or an array is passed as a function of an index."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ....vm.diagnostics.source import Span
from ....vm.diagnostics.wording import counted
from ... import core
from ...core import Term, Var
from .. import messages
from ..code import Body
from ..numbers.values import Type, Value
from ..symbols.places import Array
from ..symbols.positions import Positions
from ..symbols.scope import Meaning, Routine, wrong_kind
from .context import Context


def as_function(at: Callable[[Term], Term]) -> Term:
    index = core.Name("", "Nat")
    return core.Lam((index,), at(Var(index)))


def through(function: core.Name, span: Span) -> Callable[[Term], Term]:
    return lambda index: core.App(Var(function, span), (index,), span)


def call(context: Context, routine: Routine, arguments: Sequence[tuple[Meaning, Span]], span: Span) -> Value | None:
    """Classical arguments are values already."""
    passed = tuple(
        _pass(context, each, *argument) for each, argument in zip(routine.parameters, arguments, strict=True)
    )
    require_distinct(context, [(each, at) for each, at in arguments if isinstance(each, Positions)])
    context.touch(None)
    target = Var(routine.name, span)
    jumps = frozenset(("end",) if context.file.has_end else ())
    context.code.add(Body(core.App(target, passed, span) if passed else target, routine.builds, jumps))
    if not (result := routine.result):
        return None
    return Value(result.type, context.code.bind(result.read(), result.type.ground))


def _pass(context: Context, parameter: Type | Positions | Array, argument: Meaning, span: Span) -> Term:
    if isinstance(parameter, Positions):
        if not isinstance(argument, Positions) or argument.size != parameter.size:
            raise wrong_kind(argument, counted(parameter.size, "qubit"), span)
        return context.code.bind(argument.at(core.Const(0))) if parameter.single else as_function(argument.at)
    if isinstance(parameter, Array):
        if not isinstance(argument, Array) or str(argument) != str(parameter):
            raise wrong_kind(argument, f"an `{parameter}`", span)
        if parameter.writable and not argument.writable:
            raise messages.READ_ONLY.error(span)
        return as_function(argument.at)
    if not isinstance(argument, Value):
        raise wrong_kind(argument, f"a value of type `{parameter}`", span)
    return context.code.bind(context.coerce(argument, parameter, span), parameter.ground)


def require_distinct(context: Context, operands: Sequence[tuple[Positions, Span]]) -> None:
    """Of the qubits that are known now. A gate checks the others when it runs."""
    seen: set[int] = set()
    for qubits, span in operands:
        context.spend(qubits.size, span)
        count = len(seen) + len(qubits.known or ())
        seen.update(qubits.known or ())
        if len(seen) < count:
            raise messages.SAME_QUBIT.error(span)
