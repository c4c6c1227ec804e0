"""Polynomials with integer coefficients in symbols that stand for naturals. A constant is a plain `int`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import gcd, prod

_TERMS = 16
_DEGREE = 4
LARGEST = 1 << 128


class TooComplex(Exception):
    """Past these sizes a width is not followed, so that each step takes constant time."""


@dataclass(slots=True, eq=False)
class Symbol:
    """It has one value from the moment `born` on. For a comparison, `equation` tells what its truth means."""

    name: str
    serial: int
    born: int
    equation: Equation | None = None


Monomial = tuple[Symbol, ...]


class Polynomial:
    """Never constant: build one with `variable` and the operators."""

    __slots__ = ("terms",)

    def __init__(self, terms: dict[Monomial, int]) -> None:
        self.terms = terms

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __add__(self, other: Form) -> Form:
        return _collected([*self.terms.items(), *_terms(other).items()])

    def __mul__(self, other: Form) -> Form:
        return _collected(
            (tuple(sorted(left + right, key=lambda symbol: symbol.serial)), a * b)
            for left, a in self.terms.items()
            for right, b in _terms(other).items()
        )

    def __sub__(self, other: Form) -> Form:
        return self + other * -1

    def __rsub__(self, other: Form) -> Form:
        return self * -1 + other

    __radd__ = __add__
    __rmul__ = __mul__

    def __str__(self) -> str:
        text = ""
        for monomial, factor in sorted(self.terms.items(), key=lambda term: (term[1] < 0, -len(term[0]))):
            parts = [str(abs(factor))] * (abs(factor) != 1 or not monomial) + [symbol.name for symbol in monomial]
            text += (" - " if factor < 0 else " + ") + " * ".join(parts)
        return text.removeprefix(" +").lstrip()


Form = int | Polynomial
# A form, and whether it is 0 when a test holds (True) or when the test fails (False).
Equation = tuple[Form, bool]


def variable(symbol: Symbol) -> Polynomial:
    return Polynomial({(symbol,): 1})


def _terms(form: Form) -> Mapping[Monomial, int]:
    return {(): form} if isinstance(form, int) else form.terms


def _collected(terms: Iterable[tuple[Monomial, int]]) -> Form:
    sums: dict[Monomial, int] = {}
    for monomial, factor in terms:
        sums[monomial] = sums.get(monomial, 0) + factor
    kept = {monomial: factor for monomial, factor in sums.items() if factor}
    if len(kept) > _TERMS or any(len(monomial) > _DEGREE or abs(kept[monomial]) > LARGEST for monomial in kept):
        raise TooComplex
    return Polynomial(kept) if any(kept) else kept.get((), 0)


def symbols(form: Form) -> list[Symbol]:
    return [symbol for monomial in _terms(form) for symbol in monomial]


def bare_symbol(form: Form) -> Symbol | None:
    found = symbols(form)
    return found[0] if len(found) == 1 and form == variable(found[0]) else None


def newest(form: Form) -> int:
    """When the last of its symbols was born."""
    return 0 if isinstance(form, int) else max(symbol.born for symbol in symbols(form))


def substituted(form: Form, values: Mapping[Symbol, Form]) -> Form:
    total: Form = 0
    for monomial, factor in _terms(form).items():
        total += factor * prod(values.get(symbol, variable(symbol)) for symbol in monomial)
    return total


def never_negative(form: Form) -> bool:
    return all(factor >= 0 for factor in _terms(form).values())


def never_zero(form: Form) -> bool:
    if isinstance(form, int):
        return form != 0
    step = gcd(*(factor for monomial, factor in form.terms.items() if monomial))
    return never_negative(form - 1) or never_negative(-1 - form) or form.terms.get((), 0) % step != 0


def exact_quotient(form: Polynomial, divisor: int) -> Form | None:
    if any(factor % divisor for factor in form.terms.values()):
        return None
    return Polynomial({monomial: factor // divisor for monomial, factor in form.terms.items()})


def vanishes_with(form: Form, zero: Form) -> bool:
    """Whether `form` is sure to be 0 wherever `zero` is."""
    mentioned = symbols(zero)
    for monomial, factor in _terms(zero).items():
        if len(monomial) == 1 and abs(factor) == 1 and mentioned.count(monomial[0]) == 1:
            return substituted(form, {monomial[0]: variable(monomial[0]) - zero * factor}) == 0
    return form == 0
