"""What a program takes and gives."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from .formulas import value_of
from .qubits import Declared

# A part of the result that is a measurement: its place in the tuples around it, and a formula for its width.
Measured = tuple[tuple[int, ...], str]


class Signature(NamedTuple):
    """Types are IQu source text, in which `'a` is a type that the arguments decide."""

    parameters: tuple[tuple[str, str], ...]  # name and type
    result: str
    bit_registers: tuple[tuple[str, int], ...] = ()  # OpenQASM's, by name and width, least significant first
    measured: tuple[Measured, ...] = ()
    qubits: tuple[Declared, ...] = ()  # OpenQASM's
    other_outputs: bool = False  # the file declares `output`s, and its value is not just those
    has_delays: bool = False  # OpenQASM's, which leave no trace in the code
    resetting_gates: tuple[str, ...] = ()  # OpenQASM's, which are subroutines with no name in the code

    def given(self, arguments: Sequence[Any]) -> Signature:
        """With the widths of measurements worked out for these arguments, where they can be."""
        widths = ((path, value_of(formula, arguments)) for path, formula in self.measured)
        return self._replace(measured=tuple((path, str(width)) for path, width in widths if width is not None))

    def __str__(self) -> str:
        taken = [f"({kind})" if "->" in kind else kind for _, kind in self.parameters]
        return " -> ".join([*taken, self.result])
