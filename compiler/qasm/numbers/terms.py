"""Core terms, built with their constants folded. So one description serves both compile time and run time."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ....vm.diagnostics.errors import LimitError
from ....vm.diagnostics.source import Span
from ....vm.primitives.record import Undefined
from ....vm.primitives.table import COMPUTATIONS
from ... import core
from ...core import Const, Term
from ..messages import BadValue

Operand = Term | int | float

_NUMBERS = (int, float)
_RIGHT_IDENTITY = {
    **dict.fromkeys(("add", "iadd", "sub", "isub", "bor", "bxor", "shl", "shr"), 0),
    **dict.fromkeys(("mul", "imul", "div"), 1),
}


def term(operand: Operand) -> Term:
    return Const(operand) if isinstance(operand, _NUMBERS) else operand


def op(name: str, *operands: Operand, span: Span | None = None) -> Term:
    """One of the functions of `vm.primitives.arithmetic`. One that can fail needs a `span`."""
    terms = tuple([Const(each) if isinstance(each, _NUMBERS) else each for each in operands])
    values = [each.value for each in terms if isinstance(each, Const)]
    if len(values) == len(terms) and (name != "powmod" or COMPUTATIONS[name].is_cheap(*values)):
        try:
            return Const(COMPUTATIONS[name].meaning(*values))
        except Undefined as undefined:
            error = undefined.error(span)
            raise (error if isinstance(error, LimitError) else BadValue(*error.diagnostics)) from None
    if values and values[0] == _RIGHT_IDENTITY.get(name):
        if isinstance(terms[1], Const):
            return terms[0]
        if name in ("add", "iadd", "bor", "bxor"):
            return terms[1]
    return core.Prim(name, terms, span)


def constant_integer(term: Term) -> int | None:
    """The term's value, if it is a constant Nat or Int."""
    return term.value if isinstance(term, Const) and isinstance(term.value, int) else None


def choose(test: Term, then: Callable[[], Operand], otherwise: Callable[[], Operand]) -> Term:
    """`then` where `test` is not 0. A branch that cannot be taken is not built, since folding it might fail."""
    if isinstance(test, Const):
        return term(then() if test.value else otherwise())
    return core.If(test, term(otherwise()), term(then()))


def shared(use: Callable[..., Operand], *terms: Term) -> Term:
    """Evaluates each term once, however often `use` mentions it."""
    steps = []
    atoms = []
    for each in terms:
        if not isinstance(each, (Const, core.Var)):
            steps.append(core.Val(core.Name(), each))
            each = core.Var(steps[-1].name)
        atoms.append(each)
    result = term(use(*atoms))
    return core.Block(tuple(steps), result) if steps else result


def fail(text: str, span: Span) -> Term:
    return core.Prim("fail", (), span, text)


def pick(index: Term, items: Sequence[Term]) -> Term:
    """`items[index]`, for an index that is in range."""
    if (known := constant_integer(index)) is not None:
        return items[known]

    def search(at: Term, low: int, high: int) -> Term:
        middle = (low + high) // 2
        if middle == low:
            return items[low]
        return core.If(op("lt", at, middle), search(at, middle, high), search(at, low, middle))

    return shared(lambda at: search(at, 0, len(items)), index)
