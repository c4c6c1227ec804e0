"""The built-in names: the type of each, one sentence for editors, and its core term.

Most come from the tables of primitives and gates. The prelude adds a few more, written in IQu.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import pi
from typing import NamedTuple

from ..vm.circuits.gates import GATE_BY_NAME, Gate
from ..vm.diagnostics.source import Span
from ..vm.diagnostics.wording import counted
from ..vm.primitives.table import PRIMITIVES
from . import derived_forms as forms
from .core import SKIP, Const, Prim, Term
from .syntax.vocabulary import AND, COMPARISON, OR, PARALLEL, PRECEDENCE, SERIES

# Takes all the arguments, the call's place, and whether an operator works on Reals.
Lowering = Callable[[Sequence[Term], Span, bool], Term]


class Builtin(NamedTuple):
    type: str
    summary: str
    lower: Lowering


def _primitive(name: str, detail: str | None, arguments: Sequence[Term], span: Span, real: bool) -> Term:
    return Prim(name, tuple(arguments), span, detail)


def _table(kind: str, widths: int, summary: str) -> Builtin:
    type_ = "Nat -> " * widths + "(Nat -> Nat) -> circ"
    return Builtin(type_, summary, lambda given, span, _: forms.table(kind, given[:-1], given[-1], span))


def _recursion(summary: str) -> Builtin:
    return Builtin("('a -> 'a) -> 'a", summary, lambda given, span, _: forms.fixed_point(given[0], given[1:], span))


def _gate(gate: Gate) -> Builtin:
    summary = f"A gate on {counted(gate.width, 'wire')}."
    return Builtin("Real -> " * gate.angles + "circ", summary, partial(_primitive, "gate", gate.name))


def _operator(operator: str) -> Builtin:
    precedence = PRECEDENCE[operator]
    operand = "circ" if precedence in (SERIES, PARALLEL) else "'number"
    if precedence in (AND, OR) or operator == "%":
        operand = "Nat"
    result = "Nat" if precedence == COMPARISON else operand
    return Builtin(
        f"{operand} -> {operand} -> {result}",
        f"The operator `{operator}` as a function.",
        lambda given, span, real: forms.binary(operator, real, given[0], given[1], span),
    )


FUNCTIONS = {
    "skip": Builtin("cmd", "Does nothing.", lambda *_: SKIP),
    "succ": Builtin("Nat -> Nat", "One more.", lambda given, span, _: Prim("add", (given[0], forms.ONE), span)),
    "if": Builtin(
        "Nat -> 'ground -> 'ground -> 'ground",
        "`if M L R` is `L` when `M` is 0, else `R`.",
        lambda given, *_: forms.branch(*given),
    ),
    "Y": _recursion("Recursion: `Y M` is `M (Y M)`."),
    "fix": _recursion("Another name for `Y`."),
    "pi": Builtin("Real", "3.14159...", lambda *_: Const(pi)),
    **{
        name: Builtin(primitive.type, primitive.summary, partial(_primitive, name, None))
        for name, primitive in PRIMITIVES.items()
        if primitive.summary
    },
    "oracle": _table("oracle", 2, "`oracle n m f` takes `x`, `y` to `x`, `bxor y (f x)`, on `n + m` wires."),
    "phase_oracle": _table("phase_oracle", 1, "`phase_oracle n f` negates each basis state `x` where `f x` is not 0."),
    "permutation": _table(
        "permutation", 1, "`permutation n f` takes each basis state `x` to `f x`; `f` must be a bijection."
    ),
}

# What prelude.iqu defines, so that it is read only by programs that use it.
PRELUDE = ("layer", "chain", "qft")

NAMED = FUNCTIONS | {name: _gate(gate) for name, gate in GATE_BY_NAME.items()}
BUILTINS = NAMED | {f"({operator})": _operator(operator) for operator in PRECEDENCE}
