"""Each gives the seconds of its fastest warm run, and the probability or the count of each value."""

from __future__ import annotations

from functools import reduce
from typing import Any

import numpy as np

from ..circuits import to_iqu
from ..timing import best_time
from .case import MEASURED, READOUT, Case

Timed = tuple[float, list[float]]

_VALUES = range(1 << MEASURED)
_SECONDS, _RUNS = 4.0, 3


def _program(case: Case) -> Any:
    import iquvm

    return iquvm.compile(to_iqu(case.qubits, case.gates(), f"measure r{list(range(MEASURED))}"))


def iquvm_exact(case: Case, threads: int) -> Timed:
    program, model = _program(case), case.model()
    program.exact(noise=model, jit="always")
    seconds, found = best_time(lambda: program.exact(noise=model, threads=threads), _SECONDS, _RUNS)
    return seconds, [found.get(value, 0) for value in _VALUES]


def iquvm_shots(case: Case, shots: int, threads: int, method: str = "auto") -> Timed:
    program, options = _program(case), {"noise": case.model(), "threads": threads, "method": method, "seed": 1}
    program.sample(shots=20, jit="always", **options)
    seconds, found = best_time(lambda: program.sample(shots=shots, **options), _SECONDS, _RUNS)
    return seconds, [found.get(value, 0) for value in _VALUES]


def _for_aer(case: Case, method: str, threads: int) -> tuple[Any, Any]:
    from qiskit import QuantumCircuit
    from qiskit_aer import AerSimulator

    circuit = QuantumCircuit(case.qubits, MEASURED)
    for name, wires, angle in case.gates():
        getattr(circuit, name)(*[angle] * (angle is not None), *wires)
    return circuit, AerSimulator(method=method, noise_model=case.model(), max_parallel_threads=threads)


def aer_exact(case: Case, threads: int) -> Timed:
    circuit, simulator = _for_aer(case, "density_matrix", threads)
    circuit.save_probabilities(list(reversed(range(MEASURED))))
    seconds, result = best_time(lambda: simulator.run(circuit, shots=1).result(), _SECONDS, _RUNS)
    # Aer applies readout errors only to shots.
    return seconds, (result.data()["probabilities"] @ reduce(np.kron, [np.array(READOUT)] * MEASURED)).tolist()


def aer_shots(case: Case, shots: int, threads: int, budget: float) -> Timed:
    """Of as many of the shots as fit in about `budget` seconds."""
    circuit, simulator = _for_aer(case, "statevector", threads)
    circuit.measure(list(reversed(range(MEASURED))), range(MEASURED))
    few = 4 * threads
    simulator.run(circuit, shots=threads).result()
    pilot, _ = best_time(lambda: simulator.run(circuit, shots=few).result(), most=1)
    shots = min(shots, few * max(1, int(budget / pilot)))
    seconds, result = best_time(lambda: simulator.run(circuit, shots=shots, seed_simulator=1).result(), most=1)
    counts = result.get_counts().int_outcomes()
    return seconds, [counts.get(value, 0) for value in _VALUES]
