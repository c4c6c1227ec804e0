"""What an OpenQASM file calls the wires of its register or circuit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

PHYSICAL = "$"
DECLARED_QUBITS = 1 << 16


class Declared(NamedTuple):
    """A register, a `lone` qubit, or all the physical qubits. The file does nothing to those that are `idle`."""

    name: str
    size: int
    lone: bool = False
    idle: tuple[int, ...] = ()

    def label(self, index: int) -> str:
        return f"${index}" if self.name == PHYSICAL else self.name if self.lone else f"{self.name}[{index}]"


class Qubit(NamedTuple):
    """`number` is its place among all that the file declares."""

    number: int
    label: str
    is_idle: bool


def every_qubit(registers: Sequence[Declared]) -> Iterator[Qubit]:
    """These are the wires of a file's circuit."""
    first = 0
    for register in registers:
        idle = set(register.idle)
        yield from (Qubit(first + at, register.label(at), at in idle) for at in range(register.size))
        first += register.size


def held_qubits(registers: Sequence[Declared]) -> list[Qubit]:
    """These are the wires of the register of a file that measures."""
    return [qubit for qubit in every_qubit(registers) if not qubit.is_idle]
