"""Every primitive by name: the arithmetic, and those on variables, data, circuits and registers."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from .arithmetic import ARITHMETIC
from .record import Computation, Effect, Failure, Primitive

_NEVER, _SOMETIMES = Failure.NEVER, Failure.SOMETIMES


def _quick(name: str, type: str, failure: Failure, width: Callable[..., Any] | None, summary: str | None) -> Primitive:
    return Primitive(name, type, summary, Effect.NONE, failure, True, width, None)


def _slow(name: str, type: str, summary: str | None = None) -> Primitive:
    """It has no effect but that it may fail, and is never tried ahead of its use."""
    return Primitive(name, type, summary, Effect.NONE, _SOMETIMES, False, None, None)


def _with_effect(name: str, type: str, effect: Effect, failure: Failure, summary: str | None) -> Primitive:
    return Primitive(name, type, summary, effect, failure, False, None, None)


def _same(width: Any) -> Any:
    return width


# fmt: off
_OTHERS = (
    _with_effect("read", "Var 'data -> 'data", Effect.READS, _NEVER, "What a variable holds; also written `!x`."),
    _with_effect("assign", "'data -> Var 'data -> cmd", Effect.WRITES, _NEVER, None),
    _quick("element", "array -> Nat -> Var 'data", _SOMETIMES, None, None),

    _quick("tuple", "'data... -> 'data", _NEVER, None, None),
    # The term's detail is the part's number.
    _quick("part", "'data -> 'data2", _NEVER, None, None),
    _quick("list", "'data... -> List 'data", _NEVER, None, None),
    _with_effect("gather", "Nat -> array -> List 'data", Effect.READS, _NEVER, None),
    _quick("item", "List 'data -> Nat -> 'data", _SOMETIMES, None, None),
    _quick("length", "List 'data -> Nat", _NEVER, None, "The number of items in a list."),
    _quick("slice", "List 'data -> Nat -> Nat -> List 'data", _SOMETIMES, None, None),
    _quick("join", "List 'data -> List 'data -> List 'data", _NEVER, None, None),
    _quick("update", "List 'data -> Nat -> 'data -> List 'data", _SOMETIMES, None,
           "`update xs i x` is a copy of `xs` with `x` at index `i`."),
    _quick("same", "'data -> 'data -> Nat", _NEVER, None, None),
    # Fails, for `zip` of lists with these lengths.
    _slow("unequal", "Nat -> Nat -> cmd"),
    # The first operand is the word that the machine made of a Python function.
    _slow("call_python", "Nat -> 'data... -> 'data2"),

    _with_effect("chance", "Real -> Nat", Effect.CHOOSES, _SOMETIMES, "`chance p` is 1 with probability `p`, else 0."),
    # One digit of `uniform`.
    _with_effect("pick", "Nat -> Nat", Effect.CHOOSES, _SOMETIMES, None),

    # The term's detail is the gate's name.
    _quick("gate", "Real... -> circ", _NEVER, None, None),
    # The term's detail is the channel's name.
    _quick("channel", "Real... -> circ", _SOMETIMES, None, None),
    _quick("series", "circ -> circ -> circ", _SOMETIMES, None, None),
    _quick("parallel", "circ -> circ -> circ", _NEVER, None, None),
    _quick("reverse", "circ -> circ", _SOMETIMES, _same, "The adjoint of a circuit."),
    _quick("control", "circ -> circ", _SOMETIMES, lambda width: width + 1,
           "One more wire, the first, controls the circuit, global phase included."),
    _quick("csize", "circ -> Nat", _NEVER, _same, "The number of wires."),
    _quick("idle", "Nat -> circ", _SOMETIMES, _same, "`idle n` is the identity on `n` wires."),
    _quick("copies", "Nat -> circ -> circ", _SOMETIMES, operator.mul,
           "`copies n C` is `C`, evaluated once, `n` times side by side."),
    _quick("repeat", "Nat -> circ -> circ", _SOMETIMES, None,
           "`repeat n C` is `C`, evaluated once, `n` times in series."),
    # The runs are the bounds of spans of wires. The term's detail says how many each span has: 1 or 2.
    _quick("place", "Nat -> Nat... -> circ -> circ", _SOMETIMES, None, None),
    _quick("view", "qVar -> Nat... -> qVar", _SOMETIMES, None, None),
    _quick("join_views", "qVar -> qVar -> qVar", _SOMETIMES, operator.add, None),
    # The term's detail is the name by which a noise model knows the circuit, and its naming. See `bytecode.operands`.
    _quick("name", "circ -> circ", _NEVER, _same, None),
    _quick("has_model", "Nat", _NEVER, None, None),
    _slow("power", "Real -> circ -> circ"),
    _slow("rotation", "Real -> circ -> circ", "`rotation θ P` is exp(-iθP/2), for a Pauli product `P`."),

    # The first gives 2^n, or refuses so wide a table. The others take widths, and the array of a function's values.
    _slow("table_size", "Nat -> Nat"),
    _slow("oracle", "Nat -> Nat -> array -> circ"),
    _slow("phase_oracle", "Nat -> array -> circ"),
    _slow("permutation", "Nat -> array -> circ"),
    _slow("unitary", "List (List 'entry) -> circ", "The gate with these rows as its matrix, of Reals or of pairs."),
    _slow("prepare", "List 'entry -> circ", "A circuit that takes all zeros to these amplitudes, normalised."),
    _slow("kraus", "List (List (List 'entry)) -> circ",
          "The channel with these Kraus operators, each written as for `unitary`."),

    _quick("rsize", "qVar -> Nat", _NEVER, _same, "The number of qubits."),
    _with_effect("apply", "circ -> qVar -> cmd", Effect.ACTS, _SOMETIMES, None),
    _with_effect("meas", "Nat -> qVar -> Nat", Effect.CHOOSES, _SOMETIMES, None),
    _with_effect("measure", "qVar -> Nat", Effect.CHOOSES, _SOMETIMES,
                 "Measures every qubit; the first is the most significant bit."),
    _with_effect("reset", "qVar -> cmd", Effect.ACTS, _SOMETIMES, "Measures every qubit and returns it to 0."),
    _with_effect("measure_pauli", "circ -> qVar -> Nat", Effect.CHOOSES, _SOMETIMES,
                 "`measure_pauli P r` measures a Pauli product as one outcome: 0 for +1, and 1 for -1."),

    # These bracket the command of a functor; see `compiler.forms.functors`. The detail of `begin` is the functor's
    # name, and that of `play` is 1 for backwards. `end` gives the gates that were recorded.
    _with_effect("begin", "'ground -> qVar", Effect.ACTS, _SOMETIMES, None),
    _with_effect("end", "circ", Effect.ACTS, _NEVER, None),
    _with_effect("play", "circ -> cmd", Effect.ACTS, _SOMETIMES, None),

    _with_effect("dump", "qVar -> cmd", Effect.PRINTS, _SOMETIMES,
                 "Prints the amplitudes and leaves the register unchanged."),
    # The detail has, for each item, ("text", its text) or (its type, "").
    _with_effect("print", "'ground... -> cmd", Effect.PRINTS, _SOMETIMES, None),
    # The detail is the text.
    _slow("fail", "'ground"),
)
# fmt: on

PRIMITIVES = {primitive.name: primitive for primitive in (*ARITHMETIC, *_OTHERS)}
COMPUTATIONS: dict[str, Computation] = {name: each.computation for name, each in PRIMITIVES.items() if each.computation}
