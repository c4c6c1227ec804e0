"""Each takes a case, shots and threads, and gives the seconds of its fastest warm run and its counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from ..timing import best_time
from .cases import Case, Gate, Measure, Step

Timed = tuple[float, dict[int, int]]

_NAMES = {"h": "H", "x": "X", "z": "Z", "cx": "CNOT", "ry": "Ry", "rz": "Rz"}
_SECONDS, _RUNS = 2.0, 5


def _iqu_step(step: Step) -> str:
    if not isinstance(step, Gate):
        return f"c{step.bit} := measure r[{step.wire}]" if isinstance(step, Measure) else f"reset r[{step.wire}]"
    gate = f"r{list(step.wires)} <| {_NAMES[step.name]}{'' if step.angle is None else f' {step.angle!r}'}"
    tests = [f"!c{bit} == {step.value >> place & 1}" for place, bit in enumerate(step.bits)]
    return f"(when {' and '.join(tests)} then {gate})" if tests else gate


def to_iqu(case: Case) -> str:
    variables = "".join(f"cnew c{bit} := 0 in " for bit in range(case.bits))
    body = ";\n".join(map(_iqu_step, case.steps))
    return (
        f"qnew r[{case.qubits}] in {variables}\nfor round in 0..{case.rounds} do ({body});\nmeasure r{list(case.read)}"
    )


def iquvm(case: Case, shots: int, threads: int) -> Timed:
    import iquvm

    program = iquvm.compile(to_iqu(case))
    program.sample(shots=2, jit="always")
    seconds, counts = best_time(lambda: program.sample(shots=shots, seed=1, threads=threads), _SECONDS, _RUNS)
    return seconds, dict(counts)


def _qsharp_step(step: Step) -> str:
    if not isinstance(step, Gate):
        return f"c{step.bit} = M(r[{step.wire}]);" if isinstance(step, Measure) else f"Reset(r[{step.wire}]);"
    operands = [repr(step.angle)] * (step.angle is not None) + [f"r[{wire}]" for wire in step.wires]
    gate = f"{_NAMES[step.name]}({', '.join(operands)});"
    tests = [f"c{bit} == {'One' if step.value >> place & 1 else 'Zero'}" for place, bit in enumerate(step.bits)]
    return f"if {' and '.join(tests)} {{ {gate} }}" if tests else gate


def qsharp(case: Case, shots: int, threads: int) -> Timed:
    from qdk import qsharp

    variables = "".join(f"mutable c{bit} = Zero; " for bit in range(case.bits))
    read = "".join(f"value = 2 * value + (M(r[{wire}]) == One ? 1 | 0); " for wire in case.read)
    qsharp.init()
    qsharp.eval(
        f"operation Case() : Int {{ use r = Qubit[{case.qubits}]; {variables}"
        f"for _ in 1..{case.rounds} {{ {' '.join(map(_qsharp_step, case.steps))} }} "
        f"mutable value = 0; {read} ResetAll(r); value }}"
    )
    seconds, values = best_time(lambda: qsharp.run("Case()", shots, seed=1), _SECONDS, _RUNS)
    return seconds, Counter(values)


def _qiskit_circuit(case: Case) -> Any:
    from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

    groups = dict.fromkeys(step.bits for step in case.steps if isinstance(step, Gate) and step.bits)
    registers = {group: ClassicalRegister(len(group)) for group in groups}
    bits = {bit: register[place] for group, register in registers.items() for place, bit in enumerate(group)}
    result = ClassicalRegister(len(case.read))
    circuit = QuantumCircuit(QuantumRegister(case.qubits), *registers.values(), result)
    for step in case.steps * case.rounds:
        if isinstance(step, Gate):
            with circuit.if_test((registers[step.bits], step.value)) if step.bits else nullcontext():
                getattr(circuit, step.name)(*[step.angle] * (step.angle is not None), *step.wires)
        elif isinstance(step, Measure):
            circuit.measure(step.wire, bits[step.bit])
        else:
            circuit.reset(step.wire)
    circuit.measure(case.read[::-1], result)
    return circuit


def _aer(case: Case, shots: int, threads: int, **options: bool) -> Timed:
    from qiskit_aer import AerSimulator

    circuit, simulator = _qiskit_circuit(case), AerSimulator(max_parallel_threads=threads, **options)
    simulator.run(circuit, shots=1).result()
    seconds, result = best_time(lambda: simulator.run(circuit, shots=shots, seed_simulator=1).result(), _SECONDS, _RUNS)
    counts: Counter[int] = Counter()
    for key, count in result.get_counts().items():
        counts[int(key.split()[0], 2)] += count
    return seconds, counts


def aer(case: Case, shots: int, threads: int) -> Timed:
    return _aer(case, shots, threads)


def aer_branching(case: Case, shots: int, threads: int) -> Timed:
    return _aer(case, shots, threads, shot_branching_enable=True, shot_branching_sampling_enable=True)


# Each with the module that it needs.
SIMULATORS: dict[str, tuple[Callable[[Case, int, int], Timed], str]] = {
    "iquvm": (iquvm, "iquvm"),
    "Aer": (aer, "qiskit_aer"),
    "Aer, branching": (aer_branching, "qiskit_aer"),
    "Q#": (qsharp, "qdk"),
}
