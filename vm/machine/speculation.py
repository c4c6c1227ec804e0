"""Taking back an argument that was evaluated ahead of its use.

The optimiser does that only where the argument is sure to be needed, so if it fails or never ends then so does the
program. But the program may have failed earlier in another way, and only call-by-name order can tell.
"""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from ..bytecode import opcodes as op
from ..diagnostics.errors import LimitError, RunError
from .core import layout as at
from .core.batch import RUN
from .heap import Damaged
from .traps import HANDLERS

if TYPE_CHECKING:
    from .machine import Machine

_FIRST_PROBE = 1 << 16
_STEPS_PER_PROBE_STEP = 32
_CLASSICAL = (at.OUT_OF_FUEL, at.UNDEFINED, at.NEEDS_STACK, at.NEEDS_CELLS, at.NEEDS_NODES)
_FAULTS = (at.UNEQUAL_WIDTHS, at.WIRE_OUT_OF_RANGE, at.WIRE_TWICE, at.PLACE_MISMATCH, at.INDEX_PAST_END, at.ESCAPED)


def give_up(machine: Machine) -> None:
    """Goes back to the start of the outermost speculation, and does without any from there on."""
    state = machine.state
    state[at.PC] = state[at.SPECULATION_PC]
    state[at.FP] = state[at.SPECULATION_FP]
    state[at.CELLS_TOP] = min(state[at.CELLS_TOP], state[at.SPECULATION_CELLS])
    state[at.PENDING_TOP] = min(state[at.PENDING_TOP], state[at.SPECULATION_PENDING])
    state[at.WALK_TOP] = 0
    state[at.SPECULATION_DEPTH] = -1


class Watch:
    """Each time that one speculation has lasted twice as long, tries call-by-name order for a little while."""

    def __init__(self) -> None:
        self._watched = self._since = self._due = 0

    def look(self, machine: Machine) -> None:
        state = machine.state
        age = state[at.STEPS] - self._since
        if self._watched != state[at.SPECULATIONS] or age < 0:
            self._watched, self._since, self._due = state[at.SPECULATIONS], state[at.STEPS], _FIRST_PROBE
        elif age >= self._due:
            self._due = 2 * age
            if _fails_by_name(machine, age // _STEPS_PER_PROBE_STEP):
                give_up(machine)


def _fails_by_name(machine: Machine, steps: int) -> bool:
    state = machine.state
    try:
        saved = machine.snapshot()
    except LimitError:
        return False
    settings = {which: state[which] for which in (at.STEP_LIMIT, at.BATCH_END, at.MUTED)}
    give_up(machine)
    state[at.STEP_LIMIT], state[at.BATCH_END], state[at.MUTED] = state[at.STEPS] + steps, 0, 1
    try:
        with suppress(LimitError):
            return _runs_into_fault(machine)
        return False
    finally:
        machine.restore(saved)
        for which, word in settings.items():
            state[which] = word


def _runs_into_fault(machine: Machine) -> bool:
    while True:
        machine.state[at.FUEL] = machine.memory.fuel
        status = machine.memory.perform(RUN)
        row = machine.instruction()
        is_arithmetic = status == at.SLOW and (row[0] < op.GATE or row[0] >= op.FAIL)
        if not (is_arithmetic or status in _CLASSICAL or status in _FAULTS):
            return False
        try:
            HANDLERS[status](machine)
        except Damaged:
            raise machine.damaged() from None
        except RunError:
            if not row[op.RESCUE]:
                return True
            machine.state[at.PC] = row[op.RESCUE]
            machine.state[at.STEPS] += 1
