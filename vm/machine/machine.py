"""The driver: runs the loop, and does what it asks."""

from __future__ import annotations

import copy
import hashlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..bytecode.program import Bytecode
from ..circuits.graph import Node
from ..datatypes import data_type
from ..diagnostics import faults
from ..diagnostics.errors import Error, LimitError, RunError
from ..options import Options
from ..resources.budget import Budget
from ..resources.limits import PENDING_ARGUMENTS
from ..states.state import Cone, Qubits, State, Undrawn
from . import cluster_traps, speculation
from .arguments import Columns, PythonFunction
from .choices import AT_UNRAVELLING, Choice, Paused
from .core import layout as at
from .core.batch import RUN
from .execution import Execution
from .host import Host
from .persistent import Loan, Persistent, Register, TakeBack
from .storage.heap import Damaged
from .traps import HANDLERS

# Data fit their parameter's type. A tuple or list may be any sequence, an array, or `Columns` of one row.
Argument = int | float | Node | Sequence[Any] | np.ndarray | Columns | PythonFunction | Persistent

# Gives the outcome of a measurement that is to be no choice, since it has no other.
Foresight = Callable[["Machine", State, Qubits], int | None]

UNLIMITED = 1 << 62
_PAUSES = (at.HALTED, at.OUT_OF_STEPS, at.AT_BREAKPOINT, at.AT_CHOICE, at.NEEDS_STATE)


class Machine(Execution):
    def __init__(self, bytecode: Bytecode, options: Options, host: Host, *, is_watched: bool = True) -> None:
        super().__init__(bytecode, options, host, is_watched=is_watched)
        self._lent: list[TakeBack] = []
        self._watch = speculation.Watch()
        self._status = at.GO_ON
        self._cone: Cone | None = None
        self.resets_in_parts = False  # whether a wide reset is many choices, where there is foresight

    def copy(self, budget: Budget | None = None) -> Machine:
        """A machine for another thread, which can restore the snapshots made so far. It keeps its states whole."""
        twin = copy.copy(self)
        twin.budget = budget or self.budget
        twin._attach(self.memory.copy(twin.budget), self.registers.method.for_one_process())
        twin.heap = self.heap.copy(twin.memory, twin._roots)
        twin._watch = speculation.Watch()
        return twin

    def close(self) -> None:
        """Frees the registers now, without waiting for Python to find the cycles that hold them."""
        self.registers.clear()
        self.memory.release()

    def start(self, arguments: Sequence[Argument], seed: int) -> None:
        self.counters[at.RANDOM] = int.from_bytes(hashlib.sha256(hex(seed).encode()).digest()[:8], signed=True)
        if len(arguments) > PENDING_ARGUMENTS:
            raise faults.TOO_MANY_ARGUMENTS.error(None, limit=PENDING_ARGUMENTS)
        types = {place: kind for place, (_, kind) in enumerate(self.bytecode.signature.parameters)}
        loan = Loan(self)
        self.counters[at.PENDING_TOP] = len(arguments)
        # Registers come last, since the others may turn out to hold channels.
        for place, argument in sorted(list(enumerate(arguments))[::-1], key=lambda each: type(each[1]) is Register):
            if isinstance(argument, Persistent):
                word, take_back = argument.lend(loan, place)
                self._lent.append(take_back)
            elif isinstance(argument, PythonFunction):
                word = len(self.functions)
                self.functions.append(argument)
            else:
                word = self.word(argument, data_type(types.get(place, "")))
            self.memory.words(at.PENDING)[len(arguments) - 1 - place] = word
            self.notice_channels()

    def keep_changes(self) -> None:
        """Makes what the run did to its persistent arguments last."""
        for keep in [take_back() for take_back in self._lent]:
            keep()

    def advance(
        self,
        steps: int = UNLIMITED,
        *,
        asking: bool = False,
        foresee: Foresight | None = None,
        declines: Callable[[int], bool] | None = None,
    ) -> int:
        """Runs until HALTED, OUT_OF_STEPS, AT_BREAKPOINT, a status that it `declines` or, if `asking`, AT_CHOICE."""
        counters, most = self.counters, self.options.max_steps or UNLIMITED
        counters[at.STEP_LIMIT] = min(most, counters[at.STEPS] + steps)
        counters[at.ASKING] = asking
        status = self._status = self.serve(RUN, declines, foresee)
        if status == at.OUT_OF_STEPS and counters[at.STEPS] >= most:
            raise self.step_limit()
        return at.AT_CHOICE if status in (at.AT_MEASUREMENT, AT_UNRAVELLING) else status

    def settle(self) -> None:
        """At a choice: does what is put off on the measured state, so that it is done once however that is shared."""
        self.registers.flush()
        if self._status == at.AT_MEASUREMENT:
            self.registers.to_read(self.counters[at.SELECTED_REGISTER])

    def choice(self) -> Choice:
        """The one at which `advance` has just stopped."""
        return Choice(None, (), None, self._cone) if self._status == AT_UNRAVELLING else self.choice_at(self._status)

    def serve(
        self, command: int, declines: Callable[[int], bool] | None = None, foresee: Foresight | None = None
    ) -> int:
        """Runs the loop and does what it asks, until it pauses or asks for something that `declines` picks out."""
        counters, memory = self.counters, self.memory
        while True:
            counters[at.FUEL] = memory.fuel
            status = memory.perform(command)
            command = RUN
            if status in _PAUSES or (declines and declines(status)):
                return status
            try:
                if status != at.AT_MEASUREMENT or not counters[at.ASKING]:
                    HANDLERS[status](self)
                elif not (foresee and self._pass_measurement(foresee)):
                    return status
            except Paused as pause:
                return pause.status
            except Undrawn as undrawn:
                if counters[at.ASKING]:
                    self._cone = undrawn.cone
                    return AT_UNRAVELLING
                cluster_traps.draw_channels(self)
            except Damaged:
                raise self.damaged() from None
            except (RunError, LimitError) as error:
                self._recover(error)
            except MemoryError:
                self._recover(faults.NO_MEMORY.error(None))
            if counters[at.SPECULATION_DEPTH] > 0:
                self._watch.look(self)
            self.poll()

    def _pass_measurement(self, foresee: Foresight) -> bool:
        """The state is as a sure outcome would leave it already, so it is not changed, and need not be copied."""
        host, qubits = self.counters[at.SELECTED_REGISTER], sorted(self.selected_qubits())
        state = self.registers.to_read(host)
        if self.counters[at.CHOICE] == at.NOTHING and (outcome := foresee(self, state, qubits)) is not None:
            self.registers.learn(host, qubits, outcome)
        elif self.resets_in_parts and state.pays_by_qubit and cluster_traps.is_wide_reset(self):
            cluster_traps.reset_some(self)
        else:
            return False
        return True

    def _recover(self, error: Error) -> None:
        if speculation.rescue(self):
            return
        if self.counters[at.SPECULATION_DEPTH] <= 0:
            raise self.placed(error) from error.__cause__
        speculation.give_up(self)
