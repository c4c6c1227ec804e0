"""The built-in names: the type of each, and one sentence for editors. The prelude adds a few more, written in IQu."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from ...vm.circuits.gates import GATE_BY_NAME, Gate
from ...vm.diagnostics.source import Source
from ..syntax.parser import parse_type
from ..syntax.tree import Binding
from ..syntax.vocabulary import AND, COMPARISON, OR, PARALLEL, PRECEDENCE, SERIES
from ..types import GENERIC, from_syntax


class Builtin(NamedTuple):
    type: str
    summary: str


_NAT_1, _NAT_2, _REAL_1 = "Nat -> Nat", "Nat -> Nat -> Nat", "Real -> Real"
_TABLE = "Nat -> (Nat -> Nat) -> circ"

FUNCTIONS = {
    "skip": Builtin("cmd", "Does nothing."),
    "succ": Builtin(_NAT_1, "One more."),
    "pred": Builtin(_NAT_1, "One less; `pred 0` is an error."),
    "if": Builtin("Nat -> 'ground -> 'ground -> 'ground", "`if M L R` is `L` when `M` is 0, else `R`."),
    "Y": Builtin("('a -> 'a) -> 'a", "Recursion: `Y M` is `M (Y M)`."),
    "fix": Builtin("('a -> 'a) -> 'a", "Another name for `Y`."),
    "read": Builtin("cVar -> Nat", "The number in a variable; also written `!x`."),
    "pi": Builtin("Real", "3.14159..."),
    "real": Builtin("Nat -> Real", "The `Real` nearest to a `Nat`."),
    "floor": Builtin("Real -> Nat", "Rounds down; a negative result is an error."),
    "sqrt": Builtin(_REAL_1, "The square root."),
    "sin": Builtin(_REAL_1, "The sine of an angle in radians."),
    "cos": Builtin(_REAL_1, "The cosine of an angle in radians."),
    "asin": Builtin(_REAL_1, "The inverse of `sin`."),
    "acos": Builtin(_REAL_1, "The inverse of `cos`."),
    "atan": Builtin(_REAL_1, "The inverse tangent."),
    "exp": Builtin(_REAL_1, "e to a power."),
    "ln": Builtin(_REAL_1, "The natural logarithm."),
    "pow": Builtin(_NAT_2, "`pow a b` is `a` to the power `b`."),
    "min": Builtin(_NAT_2, "The smaller."),
    "max": Builtin(_NAT_2, "The larger."),
    "monus": Builtin(_NAT_2, "`monus a b` is `a - b`, or 0 where that would be negative."),
    "gcd": Builtin(_NAT_2, "The greatest common divisor."),
    "powmod": Builtin("Nat -> Nat -> Nat -> Nat", "`powmod a b m` is `pow a b % m`, without the large power."),
    "band": Builtin(_NAT_2, "Bitwise and."),
    "bor": Builtin(_NAT_2, "Bitwise or."),
    "bxor": Builtin(_NAT_2, "Bitwise exclusive or."),
    "shl": Builtin(_NAT_2, "`shl x k` shifts `x` left by `k` bits."),
    "shr": Builtin(_NAT_2, "`shr x k` shifts `x` right by `k` bits."),
    "popcount": Builtin(_NAT_1, "How many bits are 1."),
    "bit": Builtin(_NAT_2, "`bit i x` is bit `i` of `x`; bit 0 is the least significant."),
    "reverse": Builtin("circ -> circ", "The adjoint of a circuit."),
    "control": Builtin("circ -> circ", "One more wire, the first, controls the circuit, global phase included."),
    "csize": Builtin("circ -> Nat", "The number of wires."),
    "rsize": Builtin("qVar -> Nat", "The number of qubits."),
    "measure": Builtin("qVar -> Nat", "Measures every qubit; the first is the most significant bit."),
    "reset": Builtin("qVar -> cmd", "Measures every qubit and returns it to 0."),
    "dump": Builtin("qVar -> cmd", "Prints the amplitudes and leaves the register unchanged."),
    "idle": Builtin("Nat -> circ", "`idle n` is the identity on `n` wires."),
    "copies": Builtin("Nat -> circ -> circ", "`copies n C` is `C`, evaluated once, `n` times side by side."),
    "repeat": Builtin("Nat -> circ -> circ", "`repeat n C` is `C`, evaluated once, `n` times in series."),
    "oracle": Builtin(f"Nat -> {_TABLE}", "`oracle n m f` takes `x`, `y` to `x`, `bxor y (f x)`, on `n + m` wires."),
    "phase_oracle": Builtin(_TABLE, "`phase_oracle n f` negates each basis state `x` where `f x` is not 0."),
    "permutation": Builtin(_TABLE, "`permutation n f` takes each basis state `x` to `f x`; `f` must be a bijection."),
}

# What prelude.iqu defines, so that it is read only by programs that use it.
PRELUDE = ("layer", "chain", "qft")


def _gate(gate: Gate) -> Builtin:
    return Builtin("Real -> " * gate.angles + "circ", f"A gate on {gate.width} wire{'s' * (gate.width != 1)}.")


def _operator(operator: str) -> Builtin:
    precedence = PRECEDENCE[operator]
    operand = "circ" if precedence in (SERIES, PARALLEL) else "'number"
    if precedence in (AND, OR) or operator == "%":
        operand = "Nat"
    result = "Nat" if precedence == COMPARISON else operand
    return Builtin(f"{operand} -> {operand} -> {result}", f"The operator `{operator}` as a function.")


NAMED = FUNCTIONS | {name: _gate(gate) for name, gate in GATE_BY_NAME.items()}
BUILTINS = NAMED | {f"({operator})": _operator(operator) for operator in PRECEDENCE}


@cache
def builtin_binding(name: str) -> Binding:
    """All programs share it, which is safe because generic variables are never bound."""
    binding = Binding(name, "built-in")
    binding.type = from_syntax(parse_type(Source(name, BUILTINS[name].type)), {}, GENERIC)
    return binding
