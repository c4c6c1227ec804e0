"""What a program takes and gives."""

from __future__ import annotations

from typing import NamedTuple


class Signature(NamedTuple):
    """Types are IQu source text, in which `'a` is a type that the arguments decide."""

    parameters: tuple[tuple[str, str], ...]  # name and type
    result: str
    bit_registers: tuple[tuple[str, int], ...] = ()  # OpenQASM's, by name and width, least significant first

    def __str__(self) -> str:
        taken = [f"({kind})" if "->" in kind else kind for _, kind in self.parameters]
        return " -> ".join([*taken, self.result])
