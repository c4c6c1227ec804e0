"""The built-in names: the type of each, one sentence for editors, and its core term.

Most come from the tables of primitives and gates. The prelude adds a few more, written in IQu.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import pi
from typing import NamedTuple

from ..vm.circuits.channels import CHANNELS, ChannelKind
from ..vm.circuits.gates import GATE_BY_NAME, Gate
from ..vm.diagnostics.source import Span
from ..vm.diagnostics.wording import counted
from ..vm.primitives.table import PRIMITIVES
from .core import SKIP, Const, Prim, Term
from .forms import data as data_forms
from .forms import derived as forms
from .forms import functors
from .syntax.vocabulary import COMPARISON, PAULI, PRECEDENCE

# Takes all the arguments, the call's place, and what the first variable in its type is there.
Lowering = Callable[[Sequence[Term], Span, str], Term]


_OPERANDS = {
    **{"::": "circ", "||": "circ", "and": "Nat", "or": "Nat"},
    **{"%": "'integer", "==": "'comparable", "!=": "'comparable", "++": "'item[]"},
}
_NUMBERS_2 = "'number -> 'number -> 'number"


class Builtin(NamedTuple):
    type: str
    summary: str
    lower: Lowering


def _primitive(name: str, detail: str | None, arguments: Sequence[Term], span: Span, type_: str) -> Term:
    return Prim(name, tuple(arguments), span, detail)


def _table(kind: str, widths: int, summary: str) -> Builtin:
    type_ = "Nat -> " * widths + "(Nat -> Nat) -> circ"
    return Builtin(type_, summary, lambda given, span, _: forms.table(kind, given[:-1], given[-1], span))


def _of_any_number(name: str, type_: str, summary: str) -> Builtin:
    return Builtin(type_, summary, lambda given, span, kind: Prim(forms.overloaded(name, kind), tuple(given), span))


def _absolute(arguments: Sequence[Term], span: Span, type_: str) -> Term:
    return arguments[0] if type_ == "Nat" else Prim(forms.overloaded("abs", type_), tuple(arguments), span)


def _part(number: int, type_: str, summary: str) -> Builtin:
    return Builtin(
        f"('data, 'data2) -> {type_}", summary, lambda given, span, _: Prim("part", tuple(given), span, number)
    )


def _in_steps(form: Callable[..., Term], type_: str, summary: str) -> Builtin:
    return Builtin(type_, summary, lambda given, span, kind: form(data_forms.Steps(span), kind, *given))


def _recursion(summary: str) -> Builtin:
    return Builtin("('a -> 'a) -> 'a", summary, lambda given, span, _: forms.fixed_point(given[0], given[1:], span))


def _gate(gate: Gate) -> Builtin:
    summary = f"A gate on {counted(gate.width, 'wire')}."
    return Builtin("Real -> " * gate.angles + "circ", summary, partial(_primitive, "gate", gate.name))


def _channel(kind: ChannelKind) -> Builtin:
    return Builtin("Real -> " * kind.parameters + "circ", kind.summary, partial(_primitive, "channel", kind.name))


def _operator(operator: str) -> Builtin:
    precedence = PRECEDENCE[operator]
    operand = _OPERANDS.get(operator, "'number")
    result = "Nat" if precedence == COMPARISON else operand
    return Builtin(
        f"{operand} -> {operand} -> {result}",
        f"The operator `{operator}` as a function.",
        lambda given, span, kind: forms.binary(operator, kind, given[0], given[1], span),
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
    # The parser gives it a node of its own, with its string.
    PAULI: Builtin("circ", '`pauli "XIZ"` is `X || Id || Z`.', lambda _, span, __: forms.pauli_product("", span)),
    **{
        name: Builtin(primitive.type, primitive.summary, partial(_primitive, name, None))
        for name, primitive in PRIMITIVES.items()
        if primitive.summary
    },
    **{kind.name: _channel(kind) for kind in CHANNELS},
    "int": Builtin("Nat -> Int", "The same number as an `Int`.", lambda given, *_: given[0]),
    "real": _of_any_number("real", "'integer -> Real", "The `Real` nearest to a `Nat` or an `Int`."),
    "abs": Builtin("'number -> 'number", "The number without its sign.", _absolute),
    "min": _of_any_number("min", _NUMBERS_2, "The smaller."),
    "max": _of_any_number("max", _NUMBERS_2, "The larger."),
    "pow": _of_any_number("pow", _NUMBERS_2, "`pow a b` is `a` to the power `b`."),
    "uniform": _in_steps(
        data_forms.uniform, "Nat -> Nat", "`uniform n` is a `Nat` below `n`, each as likely as another."
    ),
    "fst": _part(0, "'data", "The first part of a pair."),
    "snd": _part(1, "'data2", "The second part of a pair."),
    "range": _in_steps(
        data_forms.range_of, "'integer -> 'integer -> List 'integer", "`range a b` lists `a` up to `b - 1`."
    ),
    "sum": _in_steps(data_forms.summed, "List 'number -> 'number", "The sum of a list, from left to right."),
    "zip": _in_steps(
        data_forms.zipped,
        "List 'data -> List 'data2 -> List ('data, 'data2)",
        "Pairs the items of two lists of equal length.",
    ),
    "tabulate": _in_steps(
        data_forms.tabulate, "Nat -> (Nat -> 'data) -> List 'data", "`tabulate n f` lists `f 0` to `f (n - 1)`."
    ),
    "map": _in_steps(
        data_forms.mapped, "('data -> 'data2) -> List 'data -> List 'data2", "`map f xs` lists `f x` for each item `x`."
    ),
    "filter": _in_steps(
        data_forms.filtered,
        "('data -> Nat) -> List 'data -> List 'data",
        "`filter f xs` keeps each item `x` for which `f x` is not 0.",
    ),
    "fold": _in_steps(
        data_forms.folded,
        "('data -> 'data2 -> 'data) -> 'data -> List 'data2 -> 'data",
        "`fold f start xs` calls `f sofar x` on each item in turn, from `start` on.",
    ),
    "adjoint": _in_steps(functors.adjoint, "cmd -> cmd", "Undoes a command's gates: the last first, each inverted."),
    "controlled": _in_steps(
        functors.controlled, "qVar -> cmd -> cmd", "`controlled r M` applies the gates of `M` where all of `r` is 1."
    ),
    "within": _in_steps(functors.within, "cmd -> cmd -> cmd", "`within A B` is `A`, then `B`, then `A` undone."),
    "circuit": _in_steps(
        functors.circuit, "Nat -> (qVar -> cmd) -> circ", "`circuit n p` is the circuit that `p` applies to `n` wires."
    ),
    "oracle": _table("oracle", 2, "`oracle n m f` takes `x`, `y` to `x`, `bxor y (f x)`, on `n + m` wires."),
    "phase_oracle": _table("phase_oracle", 1, "`phase_oracle n f` negates each basis state `x` where `f x` is not 0."),
    "permutation": _table(
        "permutation", 1, "`permutation n f` takes each basis state `x` to `f x`; `f` must be a bijection."
    ),
}

# What prelude.iqu defines, so that it is read only by programs that use it.
PRELUDE = ("layer", "chain", "controls", "qft")

NAMED = FUNCTIONS | {name: _gate(gate) for name, gate in GATE_BY_NAME.items()}
BUILTINS = NAMED | {f"({operator})": _operator(operator) for operator in PRECEDENCE}
