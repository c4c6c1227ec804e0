"""The circuit and its models."""

from __future__ import annotations

import math
import random
from typing import Any, NamedTuple

LAYERS, MEASURED = 8, 4
READOUT = [[0.99, 0.01], [0.02, 0.98]]
# In microseconds.
_T1, _T2, _ONE_WIRE, _TWO_WIRES = 100.0, 80.0, 0.05, 0.3


class Case(NamedTuple):
    qubits: int
    has_damping: bool
    seed: int

    def gates(self) -> list[tuple[str, tuple[int, ...], float | None]]:
        rng, wires = random.Random(self.seed), range(self.qubits)
        gates: list[tuple[str, tuple[int, ...], float | None]] = []
        for _ in range(LAYERS):
            gates += [(name, (wire,), rng.uniform(0, math.tau)) for wire in wires for name in ("ry", "rx")]
            gates += [("cx", (wire, (wire + 1) % self.qubits), None) for wire in wires]
        return gates

    def model(self) -> Any:
        from qiskit_aer.noise import NoiseModel, depolarizing_error, thermal_relaxation_error

        one, two = depolarizing_error(3e-4, 1), depolarizing_error(5e-3, 2)
        if self.has_damping:
            brief, long = (thermal_relaxation_error(_T1, _T2, time) for time in (_ONE_WIRE, _TWO_WIRES))
            one, two = one.compose(brief), two.compose(long.tensor(long))
        model = NoiseModel()
        model.add_all_qubit_quantum_error(one, ["ry", "rx"])
        model.add_all_qubit_quantum_error(two, ["cx"])
        model.add_all_qubit_readout_error(READOUT)
        return model
