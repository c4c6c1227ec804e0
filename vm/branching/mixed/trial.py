"""An exact run in the place of shots. It gives up at too much work, and at whatever only some shots would meet."""

from __future__ import annotations

from ...diagnostics.errors import Diagnostic, Error
from ...machine.core import layout as at
from ...machine.host import Host
from ...machine.machine import Machine
from ...states.gate_queue import GateQueue
from .costs import WORK_PER_BRANCH, WORK_PER_ROW, WORK_PER_STEP, GivenUp, work_of_records
from .exact import MixedExact
from .parcels import HOST
from .pilot import Counts

_FEW_ROWS = 1 << 12


class Trial(MixedExact, Host):
    def __init__(self, machine: Machine, tolerance: float, pilot: Counts, allowed: float) -> None:
        super().__init__(machine, tolerance)
        self._pilot = pilot
        self._allowed = allowed
        self._seen = Counts()
        self._touched: set[int] = set()
        self._work = self._records_of_a_shot = 0.0
        self._weight = 0.0  # of the branch that is running
        self._host, machine.host = machine.host, self
        self.outcomes.most_rows = max(int(allowed / WORK_PER_ROW), _FEW_ROWS)
        machine.registers.watch = self._count

    def _spend(self, work: float) -> None:
        self._work += work
        # A pilot that was cut short has seen only a part of what the shots would do.
        pilots = 1 if self._pilot.is_whole else max(1, self._records_of_a_shot / (self._pilot.records + 1))
        if self._work > self._allowed * pilots:
            raise GivenUp

    def _count(self, gates: GateQueue) -> None:
        self._seen.add(gates, self._touched)
        self._records_of_a_shot += self._weight * gates.count
        self._spend(work_of_records(gates.count, min(self._seen.width, len(self.machine.registers.qubits(HOST)))))

    def run_on(self, weight: float, steps: int) -> int:
        counters = self.machine.counters
        self._weight, start = weight, counters[at.STEPS]
        if (status := super().run_on(weight, steps)) != at.HALTED:
            self.machine.registers.flush()
        self._weight = 0.0
        self._spend(WORK_PER_BRANCH + WORK_PER_STEP * (counters[at.STEPS] - start) * (weight < 1))
        return status

    def fail(self, error: Error, weight: float) -> None:
        raise GivenUp

    def warn(self, diagnostic: Diagnostic) -> None:
        if self._weight < 1:
            raise GivenUp
        self._host.warn(diagnostic)

    def progress(self, fraction: float) -> None:
        self._host.progress(fraction)
