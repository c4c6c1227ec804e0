"""What each operator and built-in function is in core terms."""

from __future__ import annotations

from collections.abc import Sequence
from math import pi

from ...vm.circuits.gates import GATE_BY_NAME
from ...vm.diagnostics.source import Span
from ..core import SKIP, App, Block, Const, Do, For, If, Lam, Name, New, Prim, Rec, Step, Term, Val, Var

ZERO, ONE = Const(0), Const(1)

_COMPARISONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_OPERATORS = _COMPARISONS | {
    "+": "add",
    "-": "sub",
    "*": "mul",
    "/": "div",
    "%": "mod",
    "::": "series",
    "||": "parallel",
}
_GIVE_ZERO_OR_ONE = {prefix + op for op in _COMPARISONS.values() for prefix in ("", "r")}


def binary(operator: str, real: bool, left: Term, right: Term, span: Span) -> Term:
    if operator == "and":
        return branch(left, ZERO, _truth(right, span))
    if operator == "or":
        return branch(left, _truth(right, span), ONE)
    return Prim("r" * real + _OPERATORS[operator], (left, right), span)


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


def builtin(name: str, real: bool, arity: int, arguments: Sequence[Term], span: Span) -> Term:
    """`name` applied to any number of arguments. `real` says that an operator works on Reals."""
    if len(arguments) < arity:
        missing = tuple(Name() for _ in range(arity - len(arguments)))
        return Lam(missing, builtin(name, real, arity, [*arguments, *map(Var, missing)], span))
    if gate := GATE_BY_NAME.get(name):
        return Prim("gate", tuple(arguments), span, gate.name)
    match name:
        case "skip":
            return SKIP
        case "pi":
            return Const(pi)
        case "succ":
            return Prim("add", (arguments[0], ONE), span)
        case "if":
            return branch(*arguments)
        case "Y" | "fix":
            return _fixed_point(arguments[0], tuple(arguments[1:]), span)
        case "oracle" | "phase_oracle" | "permutation":
            return _table(name, arguments[:-1], arguments[-1], span)
        case _ if name.startswith("("):
            return binary(name[1:-1], real, arguments[0], arguments[1], span)
    return Prim(name, tuple(arguments), span)


def _fixed_point(function: Term, arguments: tuple[Term, ...], span: Span) -> Term:
    if isinstance(function, Lam):
        name, *others = function.params
        body = Lam(tuple(others), function.body) if others else function.body
    else:
        name = Name()
        body = App(function, (Var(name, span),), span)
    itself = Var(name, span)
    return Block((Rec(((name, body),)),), App(itself, arguments, span) if arguments else itself)


def _table(kind: str, widths: Sequence[Term], function: Term, span: Span) -> Term:
    names = [Name(type="Nat") for _ in widths]
    size, x, table = Name(type="Nat"), Name(type="Nat"), Name(type="array")
    entry = Prim("assign", (App(function, (Var(x),), span), Prim("element", (Var(table), Var(x)), span)), span)
    steps: tuple[Step, ...] = (
        *map(Val, names, widths),
        Val(size, Prim("table_size", (Var(names[0]),), span)),
        New("array", table, Var(size), span),
        Do(For(x, ZERO, Var(size), entry, span)),
    )
    return Block(steps, Prim(kind, (*map(Var, names), Var(table)), span))
