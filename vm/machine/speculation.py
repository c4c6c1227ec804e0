"""Taking back an argument that was evaluated ahead of its use.

The optimiser does that only where the argument is sure to be needed, so if it fails or never ends then so does the
program. But the program may have failed earlier in another way, and only call-by-name order can tell.
"""

from __future__ import annotations

from contextlib import suppress

from ..bytecode import opcodes as op
from ..diagnostics.errors import LimitError, RunError
from .core import layout as at
from .core.batch import RUN
from .execution import Execution
from .storage.heap import Damaged
from .traps import HANDLERS

_FIRST_PROBE = 1 << 16
_STEPS_PER_PROBE_STEP = 32
_CLASSICAL = (at.OUT_OF_FUEL, at.UNDEFINED, at.NEEDS_STACK, at.NEEDS_CELLS, at.NEEDS_HEAP, at.NEEDS_WALK, at.NEEDS_ROOM)
_FAULTS = (
    *(at.UNEQUAL_WIDTHS, at.WIRE_OUT_OF_RANGE, at.WIRE_TWICE, at.QUBIT_TWICE, at.PLACE_MISMATCH, at.NOT_PAULI),
    *(at.INDEX_PAST_END, at.ESCAPED),
)


def rescue(machine: Execution) -> bool:
    """Leaves the instruction that has failed for its rescue address, if it has one."""
    if address := machine.instruction()[op.RESCUE]:
        machine.counters[at.PC], machine.counters[at.WALK_TOP] = address, 0
        machine.counters[at.STEPS] += 1
    return bool(address)


def give_up(machine: Execution) -> None:
    """Goes back to the start of the outermost speculation, and does without any from there on."""
    counters = machine.counters
    counters[at.PC] = counters[at.SPECULATION_PC]
    counters[at.FP] = counters[at.SPECULATION_FP]
    counters[at.CELLS_TOP] = min(counters[at.CELLS_TOP], counters[at.SPECULATION_CELLS])
    counters[at.PENDING_TOP] = min(counters[at.PENDING_TOP], counters[at.SPECULATION_PENDING])
    counters[at.WALK_TOP] = 0
    counters[at.SPECULATION_DEPTH] = -1


class Watch:
    """Each time that one speculation has lasted twice as long, tries call-by-name order for a little while."""

    def __init__(self) -> None:
        self._watched = self._since = self._due = 0

    def look(self, machine: Execution) -> None:
        counters = machine.counters
        age = counters[at.STEPS] - self._since
        if self._watched != counters[at.SPECULATIONS] or age < 0:
            self._watched, self._since, self._due = counters[at.SPECULATIONS], counters[at.STEPS], _FIRST_PROBE
        elif age >= self._due:
            self._due = 2 * age
            if _fails_by_name(machine, age // _STEPS_PER_PROBE_STEP):
                give_up(machine)


def _fails_by_name(machine: Execution, steps: int) -> bool:
    counters = machine.counters
    try:
        saved = machine.snapshot()
    except LimitError:
        return False
    settings = {which: counters[which] for which in (at.STEP_LIMIT, at.BATCH_END, at.MUTED)}
    give_up(machine)
    counters[at.STEP_LIMIT], counters[at.BATCH_END], counters[at.MUTED] = counters[at.STEPS] + steps, 0, 1
    try:
        with suppress(LimitError):
            return _runs_into_fault(machine)
        return False
    finally:
        machine.restore(saved)
        for which, word in settings.items():
            counters[which] = word


def _runs_into_fault(machine: Execution) -> bool:
    while True:
        machine.counters[at.FUEL] = machine.memory.fuel
        status = machine.memory.perform(RUN)
        is_reversible = status == at.SLOW and op.OPCODES[machine.instruction()[0]].unit in op.REVERSIBLE_UNITS
        if not (is_reversible or status in _CLASSICAL or status in _FAULTS):
            return False
        try:
            HANDLERS[status](machine)
        except Damaged:
            raise machine.damaged() from None
        except RunError:
            if not rescue(machine):
                return True
