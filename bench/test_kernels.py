"""One case for each family of kernels, on a state that is larger than the second-level cache."""

import numpy as np
import pytest

from iquvm.vm.circuits.graph import Table
from iquvm.vm.options import Options
from iquvm.vm.states.dense.statevector import Statevector
from tests.vm.states.dense.circuits import HADAMARD, NOT, gate, packed, random_gates, rx, ry, rz

QUBITS = 20
WIRES = range(QUBITS)
GENERAL = rz(0.3) @ ry(0.7) @ rz(1.1)

LAYERS = {
    "rotation": [gate(rx(0.5), bit) for bit in WIRES],
    "general": [gate(GENERAL, bit) for bit in WIRES],
    "dense": [gate(m, *bits) for a in WIRES[::2] for m, bits in [(GENERAL, [a]), (GENERAL, [a + 1, a])] * 2],
    "diagonal": [gate(rz(0.1 * bit), bit - 1, bit) for bit in WIRES[1:]],
    "cnot": [gate(NOT, bit - 1, bit) for bit in WIRES[1:]],
    "toffoli": [gate(NOT, bit - 2, bit - 1, bit) for bit in WIRES[2:]],
    "controlled": [gate(GENERAL, bit - 1, bit) for bit in WIRES[1:]],
}


def spread(qubits, precision):
    state = Statevector(qubits, Options(precision, jit="always"))
    state.apply(*packed([gate(HADAMARD, bit) for bit in range(qubits)]))
    state.settled()
    return state


@pytest.fixture(params=["double", "single"])
def state(request):
    return spread(QUBITS, request.param)


def warm(benchmark, function, *arguments):
    function(*arguments)
    benchmark(function, *arguments)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_of_gates(benchmark, state, layer):
    warm(benchmark, state.settled().run, *packed(LAYERS[layer]))


@pytest.mark.parametrize("kind", ["oracle", "phase_oracle", "permutation"])
def test_a_table(benchmark, state, kind):
    values = np.random.default_rng(0).permutation(1 << 12).astype(np.uint16)
    table = Table(kind, 12, int(kind == "oracle"), values if kind == "permutation" else (values & 1).astype(np.uint8))
    warm(benchmark, state.apply_table, table, WIRES[::-1][: table.width], 0, False)


@pytest.mark.parametrize("shots", [100, 10**6])
def test_sampling(benchmark, state, shots):
    warm(benchmark, state.sample, np.sort(np.random.default_rng(0).random(shots)))


def test_a_marginal(benchmark, state):
    warm(benchmark, state.marginal, 0b1000_0100_0010_0001)


def test_a_fork(benchmark, state):
    warm(benchmark, lambda: state.copy().collapse(1 << 10, 0))


def test_a_fingerprint(benchmark, state):
    warm(benchmark, state.fingerprint)


def test_planning_many_gates_on_few_qubits(benchmark):
    gates = packed(random_gates(np.random.default_rng(0), 11, 1000) * 100)
    warm(benchmark, spread(11, "double").settled().run, *gates)
