"""Derived forms: the operators, recursion and tables, in core terms."""

from __future__ import annotations

from collections.abc import Sequence

from ...vm.circuits.gates import PAULI_GATES
from ...vm.datatypes import NUMBERS
from ...vm.diagnostics.source import Span
from ...vm.primitives.table import PRIMITIVES
from ..core import App, Block, Const, Do, For, If, Lam, Name, New, Prim, Rec, Step, Term, Val, Var

ZERO, ONE = Const(0), Const(1)

_COMPARISONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
OPERATOR_PRIMITIVES = _COMPARISONS | {
    "+": "add",
    "-": "sub",
    "*": "mul",
    "/": "div",
    "%": "mod",
    "::": "series",
    "||": "parallel",
    "++": "join",
}
_GIVE_ZERO_OR_ONE = {prefix + op for op in _COMPARISONS.values() for prefix in ("", "i", "r")} | {"same"}


def overloaded(primitive: str, type_: str) -> str:
    """The version of a primitive on Nats for another type of number. Where Ints have none, that one serves."""
    name = {"Int": "i", "Real": "r"}.get(type_, "") + primitive
    return name if name in PRIMITIVES else primitive


def binary(operator: str, type_: str, left: Term, right: Term, span: Span) -> Term:
    """`type_` is that of the operands."""
    if operator == "and":
        return branch(left, ZERO, _truth(right, span))
    if operator == "or":
        return branch(left, _truth(right, span), ONE)
    if operator in ("==", "!=") and type_ not in NUMBERS:
        same = Prim("same", (left, right), span)
        return same if operator == "==" else Prim("eq", (same, ZERO), span)
    if operator == "++" and type_ == "qVar":
        return Prim("join_views", (left, right), span)
    return Prim(overloaded(OPERATOR_PRIMITIVES[operator], type_), (left, right), span)


def negated(type_: str, operand: Term, span: Span) -> Term:
    return Prim("sub", (ZERO, operand), span) if type_ == "Nat" else Prim(overloaded("neg", type_), (operand,), span)


def branch(test: Term, zero: Term, other: Term) -> If:
    return If(as_test(test), zero, other)


def as_test(term: Term) -> Term:
    """A term that is 0 just when `term` is, without the work of making it 1 otherwise."""
    if type(term) is Prim and term.op == "ne" and term.args[1] is ZERO:
        return term.args[0]
    if type(term) is If and (term.zero is ZERO or term.other is ONE):
        return If(term.test, as_test(term.zero), as_test(term.other))
    return term


def _truth(term: Term, span: Span) -> Term:
    return term if type(term) is Prim and term.op in _GIVE_ZERO_OR_ONE else Prim("ne", (term, ZERO), span)


def fixed_point(function: Term, arguments: Sequence[Term], span: Span) -> Term:
    if isinstance(function, Lam):
        name, *others = function.params
        body = Lam(tuple(others), function.body) if others else function.body
    else:
        name = Name()
        body = App(function, (Var(name, span),), span)
    itself = Var(name, span)
    return Block((Rec(((name, body),)),), App(itself, tuple(arguments), span) if arguments else itself)


def pauli_product(letters: str, span: Span) -> Term:
    """As a balanced tree, so that a long one is not deep."""
    if len(letters) < 2:
        return Prim("gate", (), span, PAULI_GATES[letters]) if letters else Prim("idle", (ZERO,), span)
    half = len(letters) // 2
    return Prim("parallel", (pauli_product(letters[:half], span), pauli_product(letters[half:], span)), span)


def table(kind: str, widths: Sequence[Term], function: Term, span: Span) -> Term:
    names = [Name(type="Nat") for _ in widths]
    size, x, array = Name(type="Nat"), Name(type="Nat"), Name(type="array")
    entry = Prim("assign", (App(function, (Var(x),), span), Prim("element", (Var(array), Var(x)), span)), span)
    steps: tuple[Step, ...] = (
        *map(Val, names, widths),
        Val(size, Prim("table_size", (Var(names[0]),), span)),
        New("array", array, Var(size), span),
        Do(For(x, ZERO, Var(size), entry, span)),
    )
    return Block(steps, Prim(kind, (*map(Var, names), Var(array)), span))
