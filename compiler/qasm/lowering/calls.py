"""Calls of subroutines. A register or an array is passed as a function of an index, and with `#dim` its sizes too."""

from __future__ import annotations

from collections.abc import Sequence

from ....vm.diagnostics.source import Span
from ....vm.diagnostics.wording import counted
from ... import core
from ...core import Term, Var
from .. import messages
from ..code import Body
from ..numbers.terms import term
from ..numbers.values import Type, Value
from ..symbols.places import Array
from ..symbols.positions import Positions
from ..symbols.scope import Meaning, Routine, wrong_kind
from . import indexing, slices
from .context import Context
from .indexing import as_function


def call(context: Context, routine: Routine, arguments: Sequence[tuple[Meaning, Span]], span: Span) -> Value | None:
    """Classical arguments are values already."""
    arguments = [
        (slices.fitted(context, meaning, each.size, at) if isinstance(each, Positions) else meaning, at)
        for each, (meaning, at) in zip(routine.parameters, arguments, strict=True)
    ]
    passed = tuple(
        word
        for each, argument in zip(routine.parameters, arguments, strict=True)
        for word in _pass(context, each, *argument)
    )
    indexing.require_distinct(context, [(each, at) for each, at in arguments if isinstance(each, Positions)])
    context.touch(None)
    target = Var(routine.name, span)
    jumps = frozenset(("end",) if context.file.has_end else ())
    context.code.add(Body(core.App(target, passed, span) if passed else target, routine.builds, jumps))
    if not (result := routine.result):
        return None
    return Value(result.type, context.code.bind(result.read(), result.type.ground))


def _pass(context: Context, parameter: Type | Positions | Array, argument: Meaning, span: Span) -> list[Term]:
    if isinstance(parameter, Positions):
        if not isinstance(argument, Positions) or argument.size != parameter.size:
            raise wrong_kind(argument, counted(parameter.size, "qubit"), span)
        return [context.code.bind(argument.at(core.Const(0))) if parameter.single else as_function(argument.at)]
    if isinstance(parameter, Array):
        is_open = not isinstance(parameter.shape[0], int)
        if not isinstance(argument, Array) or str(argument.element) != str(parameter.element):
            raise wrong_kind(argument, f"an `{parameter}`", span)
        require_shape(context, argument, parameter, span, any_sizes=is_open)
        if parameter.writable and not argument.writable:
            raise messages.READ_ONLY.error(span)
        return [as_function(argument.at), *(context.code.bind(term(size)) for size in argument.shape if is_open)]
    if not isinstance(argument, Value):
        raise wrong_kind(argument, f"a value of type `{parameter}`", span)
    return [context.code.bind(context.coerce(argument, parameter, span), parameter.ground)]


def require_shape(context: Context, found: Array, wanted: Array, span: Span, *, any_sizes: bool = False) -> None:
    pairs = [] if any_sizes else list(zip(found.shape, wanted.shape, strict=False))
    differ = any(isinstance(one, int) and isinstance(other, int) and one != other for one, other in pairs)
    if differ or len(found.shape) != len(wanted.shape):
        raise wrong_kind(found, f"an `{wanted}`", span)
    for one, other in pairs:
        slices.require_length(context, one, other, span)
