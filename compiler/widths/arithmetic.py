"""What the operations on naturals do to forms. Each gives None where it cannot tell."""

from __future__ import annotations

import operator
from collections.abc import Callable
from itertools import count

from ...vm.primitives.record import Undefined
from ...vm.primitives.table import COMPUTATIONS, PRIMITIVES
from .polynomials import (
    Equation,
    Form,
    Symbol,
    bare_symbol,
    exact_quotient,
    never_negative,
    never_zero,
    newest,
    vanishes_with,
    variable,
)

_NAME_CHARACTERS = 60

# The functions of Nats, by the name that programs give them.
_FUNCTIONS = {
    name: COMPUTATIONS[primitive.name]
    for name, primitive in [*PRIMITIVES.items(), ("/", PRIMITIVES["div"]), ("%", PRIMITIVES["mod"])]
    if primitive.computation and {*primitive.takes, primitive.gives} == {"Nat"}
}


def truth(test: Form) -> bool | None:
    return False if test == 0 else True if never_zero(test) else None


def equation_of(test: Form) -> Equation:
    symbol = bare_symbol(test)
    return symbol.equation if symbol and symbol.equation else (test, False)


def chosen(test: Form, zero: Form, other: Form) -> Form | None:
    """One form for `if test zero other`: that of a branch, if it is right for the other branch too."""
    if (holds := truth(test)) is not None:
        return other if holds else zero
    form, when_true = equation_of(test)
    if zero == other or vanishes_with(zero - other, form):
        return zero if when_true else other
    return None


class Arithmetic:
    """Makes symbols. What is no polynomial, such as `n / 2`, has one symbol for all the places that compute it."""

    def __init__(self) -> None:
        self.clock = count(1)
        self.derived: dict[tuple[object, ...], Form] = {}
        self.rules: dict[str, Callable[..., Form | None]] = {
            **{name: self._function(name) for name in _FUNCTIONS},
            **{"+": operator.add, "-": operator.sub, "*": operator.mul},
            "succ": lambda a: a + 1,
            "pred": lambda a: a - 1,
            "==": lambda a, b: self._equality(a - b, True),
            "!=": lambda a, b: self._equality(a - b, False),
            "<": lambda a, b: self._positive(b - a),
            "<=": lambda a, b: self._positive(b - a + 1),
            ">": lambda a, b: self._positive(a - b),
            ">=": lambda a, b: self._positive(a - b + 1),
            "not": lambda a: self._equality(a, True),
            "..": lambda a, b: b if a == 0 else self.rules["monus"](b, a),
        }

    def symbol(self, name: str) -> Symbol:
        now = next(self.clock)
        return Symbol(name, now, now)

    def _derive(self, name: str, operands: tuple[Form, ...], equation: Equation | None = None) -> Form:
        key = (name, *operands)
        if key not in self.derived:
            shown = [f"({each})" if " " in str(each) else str(each) for each in operands]
            text = " ".join([name, *shown]) if name.isalpha() else f"({f' {name} '.join(shown)})"
            text = text if len(text) <= _NAME_CHARACTERS else "(...)"
            self.derived[key] = variable(Symbol(text, next(self.clock), max(map(newest, operands)), equation))
        return self.derived[key]

    def _function(self, name: str) -> Callable[..., Form | None]:
        computation = _FUNCTIONS[name]

        def rule(*operands: Form) -> Form | None:
            constants = [each for each in operands if isinstance(each, int)]
            if any(constant < 0 for constant in constants):
                return None
            if len(constants) == len(operands):
                try:
                    return computation.meaning(*constants) if computation.is_cheap(*constants) else None
                except Undefined:
                    return None
            simpler = _simplified(name, *operands) if len(operands) == 2 else None
            return self._derive(name, operands) if simpler is None else simpler

        return rule

    def _equality(self, difference: Form, when_zero: bool) -> Form:
        if (differs := truth(difference)) is not None:
            return int(differs != when_zero)
        form, inner = equation_of(difference)
        return self._derive("==" if when_zero else "!=", (difference, 0), (form, inner != when_zero))

    def _positive(self, form: Form) -> Form:
        if never_negative(form - 1) or never_negative(0 - form):
            return int(never_negative(form - 1))
        if never_negative(form):
            return self._equality(form, False)
        if never_negative(1 - form):
            return self._equality(1 - form, True)
        return self._derive(">", (form, 0))


def _simplified(name: str, a: Form, b: Form) -> Form | None:
    if name == "/" and isinstance(b, int) and not isinstance(a, int) and b:
        return exact_quotient(a, b)
    if name in ("min", "max", "monus"):
        for smaller, larger in (a, b), (b, a):
            if never_negative(larger - smaller):
                return {"min": smaller, "max": larger, "monus": larger - b}[name]
    return None
