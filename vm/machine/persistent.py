"""Variables, arrays and registers that outlive a run, as a prompt's do. They are passed to `main` as arguments."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..diagnostics import faults
from ..diagnostics.wording import brief_text
from ..resources.limits import ARRAY_CELLS
from .core import layout as at
from .execution import Execution
from .storage.registers import Content

# Called after a run that ended well, it gives a function that makes the run's changes last and cannot fail.
TakeBack = Callable[[], Callable[[], None]]


class Array:
    def __init__(self, length: int) -> None:
        if length >= ARRAY_CELLS:
            raise faults.ARRAY_TOO_LONG.error(None, length=brief_text(length), limit=ARRAY_CELLS)
        self.length = length
        self.nonzero: dict[int, int] = {}

    def lend(self, machine: Execution) -> tuple[int, TakeBack]:
        start = machine.counters[at.CELLS_TOP]
        machine.memory.grow(at.CELLS, start + 1 + self.length, f"an array of {self.length} variables")
        machine.counters[at.CELLS_TOP] = start + 1 + self.length
        cells = machine.memory.words(at.CELLS)
        cells[start] = self.length
        for index, value in self.nonzero.items():
            cells[start + 1 + index] = machine.heap.word(value)

        def take_back() -> Callable[[], None]:
            words = machine.heap.array(start)
            found = {index: machine.heap.nat(int(words[index])) for index in np.flatnonzero(words).tolist()}
            return lambda: setattr(self, "nonzero", found)

        return at.ARRAY + start, take_back


class Variable(Array):
    def __init__(self, value: int) -> None:
        super().__init__(1)
        self.nonzero = {0: value}

    def lend(self, machine: Execution) -> tuple[int, TakeBack]:
        word, take_back = super().lend(machine)
        return word - at.ARRAY + at.CELL + 1, take_back


class Register:
    """Its memory is taken, or refused, by the first run that is given it."""

    def __init__(self, qubits: int) -> None:
        self.qubits = qubits
        self._content: Content | None = None

    def lend(self, machine: Execution) -> tuple[int, TakeBack]:
        register = machine.registers.add(self.qubits, self._content)

        def take_back() -> Callable[[], None]:
            found = machine.registers.content(register)
            return lambda: setattr(self, "_content", found)

        return at.REGISTER + register, take_back


Persistent = Array | Register
