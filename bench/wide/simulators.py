"""Each simulator loads OpenQASM 2, and then takes shots in the way that is quickest for it."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

SHOTS = 1000
MEMORY_LIMIT = 8 << 30


class Unsupported(Exception):
    pass


class Simulator:
    """Making one loads the circuit. Only `run` is timed, and `counts` brings what it gives into one form."""

    modules: tuple[str, ...] = ()
    method = ""

    def __init__(self, text: str, threads: int) -> None:
        raise NotImplementedError

    def warm_up(self) -> None:
        """Work that only a process's first run would do."""

    def run(self) -> Any:
        raise NotImplementedError

    def counts(self, result: Any) -> Mapping[int, int]:
        return result


class Iquvm(Simulator):
    def __init__(self, text: str, threads: int) -> None:
        import iquvm
        from iquvm.vm.resources.system import usable_cpus

        self._program = iquvm.compile(text)
        self._options = {"seed": 1} | ({} if threads == usable_cpus() else {"threads": threads})

    def warm_up(self) -> None:
        stats = self.run(jit="always", stats=True).stats
        self.method = ", ".join(name for name in stats if name != "product") or "product"

    def run(self, **more: Any) -> Any:
        return self._program.sample(shots=SHOTS, **self._options, **more)


def _circuit(text: str, native: Collection[str]) -> Any:
    """Qiskit's, without barriers, and with other gates than these replaced by their definitions."""
    from qiskit import qasm2

    loaded = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    circuit = loaded.copy_empty_like()

    def add(source: Any, qubits: Mapping[Any, Any]) -> None:
        for step in source.data:
            wires = [qubits[qubit] for qubit in step.qubits]
            if step.name in ("measure", "reset", "if_else") or (step.name in native and step.is_standard_gate()):
                circuit._append(step.replace(qubits=wires))
            elif step.name != "barrier":
                if (body := step.operation.definition) is None:
                    raise Unsupported(step.name)
                add(body, dict(zip(body.qubits, wires, strict=True)))

    add(loaded, {qubit: qubit for qubit in loaded.qubits})
    return circuit


class Aer(Simulator):
    modules = ("qiskit", "qiskit_aer")
    options: Mapping[str, Any] = {"method": "automatic"}

    def __init__(self, text: str, threads: int) -> None:
        from qiskit_aer import AerSimulator

        self._backend = AerSimulator(max_parallel_threads=threads, max_memory_mb=MEMORY_LIMIT >> 20, **self.options)
        self._circuit = _circuit(text, self._backend.configuration().basis_gates)

    def run(self) -> Any:
        result = self._backend.run(self._circuit, shots=SHOTS, seed_simulator=1).result()
        if not result.success:
            raise Unsupported(result.status)
        return result.data()["counts"]

    def counts(self, result: Any) -> Mapping[int, int]:
        return {int(key, 16): count for key, count in result.items()}


class AerMps(Aer):
    options = {"method": "matrix_product_state"}


class Ddsim(Simulator):
    modules = ("qiskit", "mqt.ddsim")

    def __init__(self, text: str, threads: int) -> None:
        from mqt.core import load
        from mqt.ddsim import CircuitSimulator
        from qiskit.circuit.library import get_standard_gate_name_mapping

        circuit = load(_circuit(text, get_standard_gate_name_mapping()))
        # It reads the measurements as a permutation of the qubits, and fails on a bit whose number is no qubit's.
        circuit.output_permutation = circuit.initial_layout
        self._start = partial(CircuitSimulator, circuit, seed=1)

    def run(self) -> Any:
        return self._start().simulate(SHOTS)

    def counts(self, result: Any) -> Mapping[int, int]:
        return {int(key, 2): count for key, count in result.items()}


class _Step(NamedTuple):
    """It is taken if the bits that `mask` picks out equal `value`. `bit` is where a measurement goes."""

    name: str
    wires: tuple[int, ...]
    angles: tuple[float, ...]
    bit: int
    mask: int
    value: int


class _Stepped(Simulator):
    """A simulator with no shots of its own. All shots share the work up to the first outcome that is not certain."""

    native: Collection[str]

    def __init__(self, text: str, threads: int) -> None:
        circuit = _circuit(text, self.native)
        self.threads, self.qubits, self.random = threads, circuit.num_qubits, random.Random(1)
        steps = list(self._steps(circuit))
        self.final: list[_Step] = []
        while steps and steps[-1].name == "measure" and not steps[-1].mask:
            self.final.insert(0, steps.pop())
        self.read = [step.wires[0] for step in self.final]
        self.blocks: list[tuple[_Step, Any]] = []
        for (is_gate, *_), run in groupby(steps, lambda step: (step.name in self.native, step.mask, step.value)):
            alike = list(run)
            self.blocks += [(alike[0], self.prepared(alike))] if is_gate else [(step, None) for step in alike]

    def _steps(self, circuit: Any) -> Iterator[_Step]:
        place = {bit: number for bits in (circuit.qubits, circuit.clbits) for number, bit in enumerate(bits)}
        for outer in circuit.data:
            inner, mask, value = [outer], 0, 0
            if outer.name == "if_else":
                (register, value), inner = outer.operation.condition, outer.operation.blocks[0].data
                mask, value = (1 << len(register)) - 1 << place[register[0]], value << place[register[0]]
            for step in inner:
                if step.name not in (*self.native, "measure", "reset"):
                    raise Unsupported(step.name)
                wires, bit = tuple(map(place.get, step.qubits)), place[step.clbits[0]] if step.clbits else 0
                yield _Step(step.name, wires, tuple(map(float, step.params)), bit, mask, value)

    def prepared(self, gates: Sequence[_Step]) -> Any:
        raise NotImplementedError

    def start(self) -> Any:
        raise NotImplementedError

    def copy(self, state: Any) -> Any:
        raise NotImplementedError

    def apply(self, state: Any, gates: Any) -> None:
        raise NotImplementedError

    def is_certain(self, state: Any, wire: int) -> bool:
        raise NotImplementedError

    def measure(self, state: Any, wire: int) -> bool:
        raise NotImplementedError

    def sample(self, state: Any, shots: int) -> Mapping[Any, int]:
        """Counts the final measurements, in a form that `outcomes` reads."""
        raise NotImplementedError

    def outcomes(self, key: Any) -> Sequence[int]:
        raise NotImplementedError

    def run(self) -> Any:
        tally: Counter[tuple[int, Any]] = Counter()
        self._go_on(self.start(), 0, 0, SHOTS, tally)
        return tally

    def _go_on(self, state: Any, first: int, bits: int, shots: int, tally: Counter[tuple[int, Any]]) -> None:
        for place, (step, gates) in enumerate(self.blocks[first:], first):
            if bits & step.mask != step.value:
                continue
            if gates is not None:
                self.apply(state, gates)
            elif shots > 1 and not self.is_certain(state, step.wires[0]):
                for _ in range(shots):
                    self._go_on(self.copy(state), place, bits, 1, tally)
                return
            elif step.name == "measure":
                bits = bits & ~(1 << step.bit) | self.measure(state, step.wires[0]) << step.bit
            elif self.measure(state, step.wires[0]):
                state.x(step.wires[0])
        for key, count in self.sample(state, shots).items():
            tally[bits, key] += count

    def counts(self, result: Any) -> Mapping[int, int]:
        counts: Counter[int] = Counter()
        for (bits, key), count in result.items():
            for step, outcome in zip(self.final, self.outcomes(key), strict=False):
                bits = bits & ~(1 << step.bit) | outcome << step.bit
            counts[bits] += count
        return counts


class Qblaze(_Stepped):
    modules = ("qiskit", "qblaze")
    _RENAMED = {"u1": "rz", "p": "rz", "u": "u3"}
    native = {*"x y z h s sdg t tdg rx ry rz u3 cx ccx swap cswap cz cu1 cp".split(), *_RENAMED}

    def prepared(self, gates: Sequence[_Step]) -> list[tuple[Callable[..., None], tuple[Any, ...]]]:
        import qblaze

        return [
            (qblaze.Simulator.mcphase, ([(wire, True) for wire in gate.wires], *gate.angles))
            if gate.name in ("cu1", "cp")
            else (getattr(qblaze.Simulator, self._RENAMED.get(gate.name, gate.name)), gate.wires + gate.angles)
            for gate in gates
        ]

    def start(self) -> Any:
        import qblaze

        return qblaze.Simulator(qubit_count=self.qubits, thread_count=self.threads)

    def copy(self, state: Any) -> Any:
        return state.clone()

    def apply(self, state: Any, gates: Any) -> None:
        for gate, operands in gates:
            gate(state, *operands)

    def is_certain(self, state: Any, wire: int) -> bool:
        return min(state.qubit_probs(wire)) < 1e-15

    def measure(self, state: Any, wire: int) -> bool:
        return state.measure(wire, self.random.getrandbits(64))

    def sample(self, state: Any, shots: int) -> Mapping[Any, int]:
        indices, amplitudes = zip(*state, strict=True)
        masses = np.abs(amplitudes) ** 2
        drawn = np.random.default_rng(self.random.getrandbits(64)).multinomial(shots, masses / masses.sum())
        return {indices[place]: int(drawn[place]) for place in drawn.nonzero()[0]}

    def outcomes(self, key: Any) -> Sequence[int]:
        return [key >> wire & 1 for wire in self.read]


class Stim(_Stepped):
    """With feedback it uses the tableau simulator, and otherwise the compiled sampler."""

    modules = ("qiskit", "stim")
    native = {name: name.upper() for name in "x y z h s cx cy cz swap".split()} | {
        "id": "I",
        "sdg": "S_DAG",
        "sx": "SQRT_X",
    }

    def __init__(self, text: str, threads: int) -> None:
        import stim

        super().__init__(text, threads)
        self._whole = None
        if all(gates is not None and not step.mask for step, gates in self.blocks):
            self._whole = sum((gates for _, gates in self.blocks), stim.Circuit())
            self._whole.append("M", self.read)

    def prepared(self, gates: Sequence[_Step]) -> Any:
        import stim

        return stim.Circuit("\n".join(" ".join([self.native[gate.name], *map(str, gate.wires)]) for gate in gates))

    def run(self) -> Any:
        if self._whole is None:
            return super().run()
        rows = self._whole.compile_sampler(seed=1).sample(SHOTS, bit_packed=True)
        return Counter(np.ascontiguousarray(rows).view(f"V{rows.shape[1]}").ravel().tolist())

    def counts(self, result: Any) -> Mapping[int, int]:
        if self._whole is not None:
            bits = (np.unpackbits(np.frombuffer(row, np.uint8), bitorder="little").tobytes() for row in result)
            result = {(0, key): count for key, count in zip(bits, result.values(), strict=True)}
        return super().counts(result)

    def start(self) -> Any:
        import stim

        return stim.TableauSimulator(seed=1)

    def copy(self, state: Any) -> Any:
        return state.copy(seed=self.random.getrandbits(64))

    def apply(self, state: Any, gates: Any) -> None:
        state.do_circuit(gates)

    def is_certain(self, state: Any, wire: int) -> bool:
        return state.peek_z(wire) != 0

    def measure(self, state: Any, wire: int) -> bool:
        return state.measure(wire)

    def sample(self, state: Any, shots: int) -> Mapping[Any, int]:
        if shots == 1:
            return {bytes(state.measure_many(*self.read)): 1}
        return Counter(bytes(self.copy(state).measure_many(*self.read)) for _ in range(shots))

    def outcomes(self, key: Any) -> Sequence[int]:
        return key


# Those that win most often come first, since a peer is stopped once it is far behind another.
PEERS: dict[str, type[Simulator]] = {
    "Stim": Stim,
    "Aer MPS": AerMps,
    "DDSIM": Ddsim,
    "qblaze": Qblaze,
    "Aer": Aer,
}
