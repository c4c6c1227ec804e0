"""Variables, arrays and registers that outlive a run, as a prompt's do. They are passed to `main` as arguments."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..diagnostics import faults
from ..diagnostics.errors import LimitError
from ..diagnostics.wording import brief_text
from ..resources.budget import Claim
from ..resources.limits import ARRAY_CELLS
from .copy_on_write import Share
from .core import layout as at

if TYPE_CHECKING:
    from .machine import Machine

# Called after a run that ended well, it gives a function that makes the run's changes last and cannot fail.
TakeBack = Callable[[], Callable[[], None]]


class Array:
    def __init__(self, length: int) -> None:
        if length >= ARRAY_CELLS:
            raise LimitError(faults.ARRAY_TOO_LONG.at(None, length=brief_text(length), limit=ARRAY_CELLS))
        self.length = length
        self.nonzero: dict[int, int] = {}

    def lend(self, machine: Machine) -> tuple[int, TakeBack]:
        start = machine.state[at.CELLS_TOP]
        machine.memory.grow(at.CELLS, start + 1 + self.length, f"an array of {self.length} variables")
        machine.state[at.CELLS_TOP] = start + 1 + self.length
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

    def lend(self, machine: Machine) -> tuple[int, TakeBack]:
        word, take_back = super().lend(machine)
        return word - at.ARRAY + at.CELL + 1, take_back


class Register:
    """Its memory is taken, or refused, by the first run that is given it."""

    def __init__(self, qubits: int) -> None:
        self.qubits = qubits
        self._content: np.ndarray | Share | None = None

    def lend(self, machine: Machine) -> tuple[int, TakeBack]:
        content = self._content
        if isinstance(content, Share):
            content.held.claim = Claim(machine.budget, content.held.claim.count)
        register = machine.add_register(self.qubits, content.another() if isinstance(content, Share) else None)
        if isinstance(content, np.ndarray):
            machine.small_amplitudes(register)[:] = content

        def take_back() -> Callable[[], None]:
            machine.large.flush()
            found = machine.large.shares.get(register) or machine.small_amplitudes(register).copy()
            return lambda: setattr(self, "_content", found)

        return at.REGISTER + register, take_back


Lasting = Array | Register
