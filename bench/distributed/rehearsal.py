"""The exchanges that a run would make at any size: the real machine and planner, with no amplitudes behind them."""

from __future__ import annotations

from typing import Any

import numpy as np

import iquvm
from iquvm.vm import runs
from iquvm.vm.distributed import planner
from iquvm.vm.options import Options, Precision
from iquvm.vm.states.dense.state import DenseMethod
from iquvm.vm.states.dense.statevector import Statevector
from iquvm.vm.states.state import Context


class _Plan:
    """Stands in for a sharded vector. `exchanges` has the number of bits that each one moves."""

    def __init__(self, qubits: int, ranks: int) -> None:
        self.qubits = qubits
        self.far = ranks - 1 << qubits - (ranks.bit_length() - 1)
        self.gates = 0
        self.exchanges: list[int] = []

    def make_far(self, far: int) -> None:
        if far != self.far and self.gates:
            self.exchanges.append((far & ~self.far).bit_count())
        self.far = far

    def run(self, rows: np.ndarray, matrices: np.ndarray) -> None:
        names, gates = planner.read_gates(self.qubits, rows, matrices)
        self.far = planner.moved(self.far, names)
        for stage in planner.stages(gates, self.qubits, self.far, is_blank=not self.gates):
            self.make_far(stage.far)
            self.gates += len(stage.gates)

    def masses(self, *selection: object) -> np.ndarray:
        return np.ones(1)

    def project(self, *selection: object) -> None:
        pass


class _Rehearser(DenseMethod):
    def __init__(self, ranks: int) -> None:
        self._ranks = ranks

    def bytes_needed(self, qubits: int, precision: Precision) -> int:
        return 0

    def new_vector(self, qubits: int, context: Context) -> Statevector:
        plan = self.plan = _Plan(qubits, self._ranks)

        class Rehearsed(Statevector):
            def _first_vector(self) -> Any:
                return plan

            def measure(self, mask: int, uniform: float) -> tuple[int, float]:
                self.settled()
                plan.make_far(planner.far_for_sampling(qubits, plan.far))
                return 0, 1.0

        return Rehearsed(qubits, context.options)


def exchanges(program: iquvm.Program, ranks: int) -> list[int]:
    """For shots of a program that measures its one register at the end: how many bits each exchange moves."""
    with runs.started(program._bytecode, [], Options(jit="never"), runs.Host(), 0) as machine:
        machine.registers.use(rehearser := _Rehearser(ranks))
        machine.advance()
    return rehearser.plan.exchanges
