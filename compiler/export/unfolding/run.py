"""The state of a run ahead of time, in which every outcome of each measurement is followed at once.

Both sides of a test on measured bits are run, one after the other, each under its own `guard`.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ....vm.diagnostics.errors import Diagnostic, Message
from ....vm.diagnostics.source import Span
from .. import messages
from ..decisions import FALSE, TRUE
from ..statements import Boundary, Measure, Register, Reset, Statement
from .signed import biased
from .values import Algebra, Cell, Integer, Varying, View, Word, complement_of, diagrams_of, word

NOTHING_TOUCHED = sys.maxsize
QUANTUM = -1


class Abandon(Exception):
    """Work that was only tried, in case it had no effects, cannot go on."""


class Mark(NamedTuple):
    """A moment to come back to. `journal` gathers the old values of the cells that change after it."""

    born: int
    statements: int
    bits: int
    guard: int
    registers: int
    functors: int
    qubits: int
    loop_depth: int
    depth: int
    journal: dict[Cell, Any]


class Functor(NamedTuple):
    """One whose command is running. It began after `start` statements, on a file of that many `qubits`."""

    name: str
    start: int
    qubits: int
    # Each case of the controls of `controlled`, under its condition; or the wires of `circuit`.
    operand: dict[int, Sequence[int]]


class Changes(NamedTuple):
    values: dict[Cell, Any]
    statements: list[Statement]
    qubits: int


class Run(Algebra):
    """`facts` has, for a bit, what a loop guarantees of it. `groups` are the bits that were made together."""

    def __init__(self) -> None:
        super().__init__()
        self.statements: list[Statement] = []
        self.guard = TRUE
        self.span: Span | None = None
        self.bits = 0
        self.groups: list[range] = []
        self.facts: dict[int, int] = {}
        self.qubits = 0
        # Where each live register was made.
        self.registers: list[Boundary] = []
        self.functors: list[Functor] = []
        self.loop_depth = 0
        self.warnings: dict[tuple[str, Span | None], Diagnostic] = {}
        self.clock = 0
        # The birth of the oldest cell that was read or written, and the one before which that is forbidden.
        self.touched = NOTHING_TOUCHED
        self.fence = QUANTUM
        self._marks: list[Mark] = []

    def warn(self, message: Message, **fields: object) -> None:
        self.warnings.setdefault((message.code, self.span), message.at(self.span, **fields))

    def birth(self) -> int:
        self.clock += 1
        return self.clock

    def care(self, *diagrams: int) -> int:
        """All that is known here of the bits of `diagrams`."""
        care = self.guard
        if self.facts:
            for fact in {self.facts.get(bit, TRUE) for bit in self.logic.support(care, *diagrams)}:
                care = self.logic.both(care, fact)
        return care

    def care_of(self, *values: Any) -> int:
        return self.care(*(diagram for value in values for diagram in diagrams_of(value)))

    def simplified(self, value: Any) -> Any:
        return self.given(value, self.care(*value.diagrams)) if isinstance(value, Varying) else value

    def where(self, condition: int) -> int:
        """The guard for where `condition` holds too: FALSE if that is nowhere, and `guard` itself if everywhere."""
        if condition > TRUE:
            care = self.care(condition)
            found = self.logic.both(care, condition)
            if found not in (FALSE, care):
                return self.logic.both(self.guard, self.logic.given(condition, care))
            condition = found
        return self.guard if condition else FALSE

    def extreme(self, number: Integer, largest: bool) -> int:
        if isinstance(number, int):
            return number
        bits = complement_of(number)
        return self.words.extreme(biased(self.words, bits), self.care(*bits), largest) - (1 << len(bits) - 1)

    def cell(self, value: Any, name: str = "") -> Cell:
        return Cell(value, self.birth(), self.guard, name)

    def touch(self, born: int) -> None:
        if born < self.touched:
            self.touched = born
        if born < self.fence:
            raise Abandon

    def read(self, cell: Cell) -> Any:
        self.touch(cell.born)
        return self.simplified(cell.value)

    def write(self, cell: Cell, value: Any) -> None:
        """Only where the guard holds."""
        if self.guard != cell.guard:
            value = self.merge(self.logic.given(self.guard, cell.guard), value, cell.value)
        self.overwrite(cell, value)

    def overwrite(self, cell: Cell, value: Any) -> None:
        self.touch(cell.born)
        if self._marks and cell.born <= self._marks[-1].born:
            self._marks[-1].journal.setdefault(cell, cell.value)
        cell.value = value

    def emit(self, statement: Statement) -> None:
        self.touch(QUANTUM)
        if len(self.statements) >= messages.STATEMENTS:
            raise messages.TOO_LONG.error(self.span, limit=messages.STATEMENTS)
        self.statements.append(statement)

    def new_bits(self, count: int) -> range:
        self.groups.append(range(self.bits, self.bits + count))
        self.bits += count
        return self.groups[-1]

    def allocate(self, name: str, count: int, *, is_inner: bool, is_the_librarys: bool = False) -> View:
        """Qubits are used again once their scope has ended."""
        first = self.registers[-1].register.qubits.stop if self.registers else 0
        if first + count > messages.QUBITS:
            raise messages.TOO_MANY_QUBITS.error(self.span, limit=messages.QUBITS)
        register = Register(name, range(first, first + count), bool(self.functors), is_inner, is_the_librarys)
        self.emit(opening := Boundary(self.guard, self.span, register, opens=True))
        self.registers.append(opening)
        self.qubits = max(self.qubits, first + count)
        return View(register.qubits, self.birth())

    def release(self, kept: int) -> None:
        """Ends all registers but the first `kept`."""
        while len(self.registers) > kept:
            self.emit(replace(self.registers.pop(), opens=False))

    def reset(self, qubits: Sequence[int]) -> None:
        for qubit in qubits:
            self.emit(Reset(self.guard, self.span, qubit))

    def measure(self, qubits: Sequence[int]) -> int | Word:
        bits = self.new_bits(len(qubits))
        for qubit, bit in zip(qubits, reversed(bits), strict=True):
            self.emit(Measure(self.guard, self.span, qubit, bit))
        return word([self.logic.bit(bit) for bit in bits])

    def mark(self) -> Mark:
        """Each mark ends in `keep` or `rewind`; rewinding an earlier one ends it too."""
        counts = len(self.registers), len(self.functors), self.qubits, self.loop_depth, len(self._marks)
        self._marks.append(Mark(self.clock, len(self.statements), self.bits, self.guard, *counts, {}))
        return self._marks[-1]

    def keep(self) -> None:
        journal = self._marks.pop().journal
        if self._marks:
            outer = self._marks[-1]
            for cell, old in journal.items():
                if cell.born <= outer.born:
                    outer.journal.setdefault(cell, old)

    def rewind(self, mark: Mark) -> Changes:
        """Takes back all that happened since `mark`, and gives it."""
        while len(self._marks) > mark.depth + 1:
            self.keep()
        self._marks.pop()
        changes = Changes({cell: cell.value for cell in mark.journal}, self.statements[mark.statements :], self.qubits)
        for cell, old in mark.journal.items():
            cell.value = old
        del self.statements[mark.statements :]
        del self.registers[mark.registers :]
        del self.functors[mark.functors :]
        self.guard, self.loop_depth, self.qubits = mark.guard, mark.loop_depth, mark.qubits
        return changes
