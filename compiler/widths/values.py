"""What the width checker knows of a term. None stands for a value of which it knows nothing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum

from ...vm.diagnostics.source import Source
from ..syntax.tree import Binding
from .polynomials import LARGEST, Form, TooComplex

Rule = Callable[..., Form | None]


@dataclass(slots=True, eq=False)
class Amount:
    """A natural, or the width of a circuit or register. It is the same each time that its term is evaluated.

    It remembers how it was computed, and `named` is when it was bound to a parameter or became a named constant.
    """

    form: Form
    rule: Rule | None = None
    operands: Sequence[Amount] = ()
    named: int | None = None


@dataclass(slots=True, eq=False)
class Procedure:
    """`run` is called once there are `arity` arguments, of which `taken` are in hand."""

    arity: int
    run: Callable[[list[Thunk]], Value]
    taken: tuple[Thunk, ...] = ()


class Ending(Enum):
    NEVER = "the term is sure to fail"


NEVER = Ending.NEVER
Value = Amount | Procedure | Ending | None


@dataclass(slots=True, eq=False)
class Frame:
    """The names that one call binds."""

    source: Source
    parent: Frame | None
    names: dict[Binding, Thunk]


@dataclass(slots=True, eq=False)
class Thunk:
    """A term passed by name. `pending` gives its value, and is dropped once it has run with warnings on."""

    value: Value = None
    pending: Callable[[], Value] | None = None
    evaluated: bool = False
    # When a parameter was bound to it.
    bound: int = 0
    # An argument of the whole program, which is as general as can be already.
    given: bool = False


def combined(rule: Rule, *operands: Value) -> Value:
    """The value of an operation that evaluates all its operands."""
    forms = []
    for operand in operands:
        if type(operand) is not Amount:
            return NEVER if NEVER in operands else None
        forms.append(operand.form)
    form = _applied(rule, forms)
    return None if form is None else Amount(form, rule, operands)  # type: ignore[arg-type]


def _applied(rule: Rule, forms: list[Form]) -> Form | None:
    try:
        form = rule(*forms)
    except TooComplex:
        return None
    return None if type(form) is int and abs(form) > LARGEST else form


def named(value: Value, moment: int) -> Value:
    return Amount(value.form, _same, (value,), moment) if type(value) is Amount else value


def _same(form: Form) -> Form:
    return form


def recomputed(amounts: Sequence[Amount], stand_in: Callable[[Amount], Form | None], steps: int) -> list[Form | None]:
    """The forms of `amounts` if each part for which `stand_in` has a form had that one. Gives up after `steps`."""
    known: dict[Amount, Form | None] = {}

    def visit(amount: Amount) -> Form | None:
        if amount not in known and len(known) < steps:
            known[amount] = None
            if (form := stand_in(amount)) is not None or amount.rule is None:
                known[amount] = amount.form if form is None else form
            else:
                forms = [each for each in map(visit, amount.operands) if each is not None]
                known[amount] = _applied(amount.rule, forms) if len(forms) == len(amount.operands) else None
        return known.get(amount)

    return [visit(amount) for amount in amounts]
