"""Each contestant, behind one interface. Wire 0 is the most significant bit of every index that they give.

Building a simulator's own form of the circuit is not timed, for iquvm or a peer. Fusing gates, allocating the state,
running and sampling are.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from ..circuits import FAMILIES, IQU_NAMES, to_iqu
from .algorithms import Gate

SHOTS = 100


class Simulator:
    """`fusions` are the settings to tune over. `largest` keeps the whole suite to about ten minutes."""

    package: str
    module: str
    precision: Literal["double", "single"] = "double"
    fusions: tuple[int, ...] = (0,)
    largest = 24
    threaded = True
    tunes_itself = False

    def __init__(self, qubits: int, gates: list[Gate], fusion: int, threads: int) -> None:
        self.qubits, self.gates, self.fusion, self.threads = qubits, gates, fusion, threads
        self.build()

    @classmethod
    def warm_up(cls, threads: int) -> None:
        """Runs a small circuit, so that imports and thread pools are not timed."""
        cls(12, FAMILIES["qft"](12, random.Random(0)), cls.fusions[0], threads).run()

    def build(self) -> None:
        raise NotImplementedError

    def run(self) -> Any:
        """The part that is timed."""
        raise NotImplementedError

    def indices(self, result: Any) -> Sequence[int]:
        return list(result)

    def amplitudes(self) -> np.ndarray | None:
        """A peer's final state. iquvm's is the one that they are compared with."""
        return None


class Iquvm(Simulator):
    package = module = "iquvm"
    largest = 26
    tunes_itself = True

    @classmethod
    def warm_up(cls, threads: int) -> None:
        """A process starts on plain Python, and loads its compiled code once that would have paid. This makes it so."""
        program = cls(12, FAMILIES["qft"](12, random.Random(0)), 0, threads).program
        program.sample(shots=SHOTS, precision=cls.precision, jit="always")

    def build(self) -> None:
        import iquvm

        self.program = iquvm.compile(to_iqu(self.qubits, self.gates))

    def run(self) -> Any:
        return self.program.sample(shots=SHOTS, seed=1, precision=self.precision, threads=self.threads)

    def indices(self, result: Any) -> Sequence[int]:
        return [index for index, count in result.items() for _ in range(count)]


class IquvmSingle(Iquvm):
    precision = "single"
    largest = 28


class Qsim(Simulator):
    """Called below Cirq, whose translation of the circuit would otherwise be most of the time at small sizes."""

    package = module = "qsimcirq"
    precision = "single"
    fusions = (2, 3, 4, 5)
    largest = 26

    def build(self) -> None:
        import cirq
        import qsimcirq

        fixed = {"h": cirq.H, "cx": cirq.CNOT, "ccx": cirq.TOFFOLI, "swap": cirq.SWAP}
        turned = {"rx": cirq.rx, "ry": cirq.ry, "rz": cirq.rz, "cp": lambda angle: cirq.CZ ** (angle / math.pi)}
        line = cirq.LineQubit.range(self.qubits)
        steps = [
            (fixed[name] if angle is None else turned[name](angle)).on(*(line[wire] for wire in wires))
            for name, wires, angle in self.gates
        ]
        circuit, _ = qsimcirq.QSimCircuit(cirq.Circuit(steps)).translate_cirq_to_qsim(cirq.QubitOrder.explicit(line))
        options = qsimcirq.QSimOptions(self.fusion, self.threads, denormals_are_zeros=True)
        self.engine, self.options = qsimcirq.qsim, options.as_dict() | {"c": circuit, "s": 1}

    def run(self) -> Any:
        return self.engine.qsim_sample_final(self.options, SHOTS)

    def amplitudes(self) -> np.ndarray:
        return self.engine.qsim_simulate_fullstate(self.options, 0).view(np.complex64).copy()


class Qulacs(Simulator):
    """Fusion 1 is its light optimiser. Its threads are set through the environment."""

    package = module = "qulacs"
    fusions = (0, 1, 2, 3)

    def build(self) -> None:
        from qulacs import QuantumCircuit, gate

        def controlled_phase(control: int, target: int, angle: float) -> Any:
            phase = gate.to_matrix_gate(gate.U1(target, angle))
            phase.add_control_qubit(control, 1)
            return phase

        makers: dict[str, Any] = {"h": gate.H, "cx": gate.CNOT, "ccx": gate.TOFFOLI, "swap": gate.SWAP}
        makers |= {"rx": gate.RotX, "ry": gate.RotY, "rz": gate.RotZ, "cp": controlled_phase}
        self.circuit = QuantumCircuit(self.qubits)
        for name, wires, angle in self.gates:
            bits = [self.qubits - 1 - wire for wire in wires]
            self.circuit.add_gate(makers[name](*bits, *([] if angle is None else [angle])))

    def _state(self) -> Any:
        from qulacs import QuantumState
        from qulacs.circuit import QuantumCircuitOptimizer

        circuit = self.circuit.copy() if self.fusion else self.circuit
        if self.fusion == 1:
            QuantumCircuitOptimizer().optimize_light(circuit)
        elif self.fusion:
            QuantumCircuitOptimizer().optimize(circuit, self.fusion)
        state = QuantumState(self.qubits)
        circuit.update_quantum_state(state)
        return state

    def run(self) -> Any:
        return self._state().sampling(SHOTS, 1)

    def amplitudes(self) -> np.ndarray:
        return self._state().get_vector()


class Aer(Simulator):
    package, module = "qiskit-aer", "qiskit_aer"
    fusions = (0, 2, 3, 4, 5)
    largest = 22

    def build(self) -> None:
        from qiskit import QuantumCircuit
        from qiskit_aer import AerSimulator

        self.circuit = QuantumCircuit(self.qubits)
        for name, wires, angle in self.gates:
            getattr(self.circuit, name)(*([] if angle is None else [angle]), *(self.qubits - 1 - w for w in wires))
        self.circuit.measure_all()
        fusion = {"fusion_enable": self.fusion > 0, "fusion_max_qubit": max(self.fusion, 1), "fusion_threshold": 1}
        self.backend = AerSimulator(method="statevector", max_parallel_threads=self.threads, **fusion)

    def run(self) -> Any:
        return self.backend.run(self.circuit, shots=SHOTS, seed_simulator=1).result()

    def indices(self, result: Any) -> Sequence[int]:
        return [int(bits, 2) for bits, count in result.get_counts().items() for _ in range(count)]

    def amplitudes(self) -> np.ndarray:
        circuit = self.circuit.remove_final_measurements(inplace=False)
        circuit.save_statevector()
        return np.asarray(self.backend.run(circuit).result().get_statevector())


class Lightning(Simulator):
    """Called below PennyLane, for the same reason as qsim. Its wheel neither fuses gates nor gives them threads."""

    package, module = "pennylane-lightning", "pennylane_lightning"
    threaded = False

    def build(self) -> None:
        import pennylane_lightning.lightning_qubit_ops as engine

        names = dict(h="Hadamard", cx="CNOT", ccx="Toffoli", swap="SWAP", rx="RX", ry="RY", rz="RZ")
        self.engine = engine
        self.steps = [
            (names.get(name, "ControlledPhaseShift"), list(wires), [] if angle is None else [angle])
            for name, wires, angle in self.gates
        ]

    def _state(self) -> Any:
        state = self.engine.StateVectorC128(self.qubits)
        for name, wires, angles in self.steps:
            getattr(state, name)(wires, False, angles)
        return state

    def amplitudes(self) -> np.ndarray:
        amplitudes = np.empty(1 << self.qubits, np.complex128)
        self._state().getState(amplitudes)
        return amplitudes

    def run(self) -> Any:
        state = self._state()
        measurements = self.engine.MeasurementsC128(state)
        measurements.set_random_seed(1)
        return measurements.generate_samples(self.qubits, SHOTS)

    def indices(self, result: Any) -> Sequence[int]:
        return (result.astype(np.int64) @ (1 << np.arange(self.qubits)[::-1])).tolist()


SIMULATORS: dict[str, type[Simulator]] = {
    "iquvm single": IquvmSingle,
    "iquvm double": Iquvm,
    "qsim": Qsim,
    "Qulacs": Qulacs,
    "Aer": Aer,
    "Lightning": Lightning,
}


def statevector(qubits: int, gates: list[Gate]) -> np.ndarray:
    """iquvm's amplitudes, by which every contestant's samples are judged."""
    import iquvm

    steps = (
        f"place^{qubits} {list(wires)} ({IQU_NAMES[name]} {'' if angle is None else f'({angle!r})'})"
        for name, wires, angle in gates
    )
    circuit: Any = iquvm.compile(" :: ".join(steps)).run().value
    return circuit.statevector()
