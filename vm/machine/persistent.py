"""Variables, arrays and registers that outlive a run, as a prompt's do. They are passed to `main` as arguments."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..datatypes import DataType
from ..diagnostics import faults
from ..diagnostics.wording import brief_text
from ..resources.limits import ARRAY_CELLS
from ..values import Value
from .core import layout as at
from .execution import Execution
from .storage.registers import Content

# Called after a run that ended well, it gives a function that makes the run's changes last and cannot fail.
TakeBack = Callable[[], Callable[[], None]]


class Loan:
    """One run's use of them. Registers that share a cluster share its `Content`, when lent and when taken back."""

    def __init__(self, machine: Execution) -> None:
        self.machine = machine
        self.hosts: dict[Content, int] = {}
        self.contents: dict[int, Content] = {}


class Array:
    """Each cell holds `usual`, but for the `others`."""

    def __init__(self, length: int, usual: Value, type_: DataType) -> None:
        if length >= ARRAY_CELLS:
            raise faults.ARRAY_TOO_LONG.error(None, length=brief_text(length), limit=ARRAY_CELLS)
        self.length = length
        self.usual = usual
        self.type = type_
        self.others: dict[int, Value] = {}

    def lend(self, loan: Loan, place: int) -> tuple[int, TakeBack]:
        machine = loan.machine
        start = machine.counters[at.CELLS_TOP]
        machine.memory.grow(at.CELLS, start + 1 + self.length, f"an array of {self.length} variables")
        machine.counters[at.CELLS_TOP] = start + 1 + self.length
        cells = machine.memory.arrays[at.CELLS][start : start + 1 + self.length]
        usual = machine.word(self.usual, self.type)
        machine.heap.pinned.add(usual)
        cells[0] = self.length
        if usual:
            cells[1:] = usual
        for index, value in self.others.items():
            cells[1 + index] = machine.word(value, self.type)

        def take_back() -> Callable[[], None]:
            words = machine.heap.array(start)
            changed = np.flatnonzero(words != usual).tolist()
            found = {index: machine.value(int(words[index]), self.type) for index in changed}
            return lambda: setattr(self, "others", found)

        return at.ARRAY + start, take_back


class Variable(Array):
    def __init__(self, value: Value, type_: DataType) -> None:
        super().__init__(1, value, type_)

    def lend(self, loan: Loan, place: int) -> tuple[int, TakeBack]:
        word, take_back = super().lend(loan, place)
        return word - at.ARRAY + at.CELL + 1, take_back


class Register:
    """Its memory is taken, or refused, by the first run that is given it."""

    def __init__(self, qubits: int) -> None:
        self.qubits = qubits
        self._kept: tuple[Content | None, int] = None, 0  # its cluster, and its start in that

    @property
    def width(self) -> int:
        return self.qubits

    def lend(self, loan: Loan, place: int) -> tuple[int, TakeBack]:
        registers, (content, start) = loan.machine.registers, self._kept
        if content in loan.hosts:
            register = registers.add_member(self.qubits, -1 - place, loan.hosts[content])
        else:
            register = registers.add(self.qubits, -1 - place, content)
            if content is not None:
                loan.hosts[content] = register
        loan.machine.memory.words(at.REGISTERS)[register + at.START] = start

        def take_back() -> Callable[[], None]:
            host = registers.field(register, at.HOST)
            if host not in loan.contents:
                loan.contents[host] = registers.content(host)
            found = loan.contents[host], registers.field(register, at.START)
            return lambda: setattr(self, "_kept", found)

        return at.REGISTER + register, take_back


Persistent = Array | Register
