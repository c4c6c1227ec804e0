"""`unitary` and `prepare` against the reference."""

import numpy as np
import pytest

from iquvm.vm.circuits.graph import Table
from iquvm.vm.options import Options
from iquvm.vm.states.dense.statevector import Statevector

from .circuits import after_gates, after_matrix, packed, random_gates, random_matrix, zero_state
from .histories import TOLERANCE, random_state


def unit_vector(rng, qubits):
    amplitudes = rng.normal(size=2 << qubits).view(complex)
    return amplitudes / np.linalg.norm(amplitudes)


@pytest.mark.parametrize("jit", ["always", "never"])
@pytest.mark.parametrize("precision", ["double", "single"])
def test_random_matrices_among_gates_and_measurements(precision, jit):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        qubits = int(rng.choice([2, 3, 6, 11, 11]))
        state, expected = random_state(rng, qubits, precision, jit), zero_state(qubits)
        for _ in range(3):
            gates, use = random_gates(rng, qubits, rng.choice([0, 3, 30])), random_matrix(rng, qubits, min(qubits, 6))
            state.apply(*packed(gates))
            state.apply_table(*use)
            expected = after_matrix(after_gates(expected, gates), *use)
            assert np.abs(state.amplitudes() - expected).max() < TOLERANCE[precision]
            mask = 1 << int(rng.integers(qubits))
            outcome, _ = state.measure(mask, 0.5)
            expected = expected * (np.arange(len(expected)) & mask == outcome)
            expected /= np.linalg.norm(expected)


@pytest.mark.parametrize("width", [2, 10])
def test_the_threads_change_no_bit(width):
    rng = np.random.default_rng(width)
    matrix = np.linalg.qr(rng.normal(size=(1 << width, 2 << width)).view(complex))[0]
    amplitudes, bits = unit_vector(rng, 18), rng.permutation(18).tolist()[:width]
    results = []
    for threads in 1, 3:
        state = Statevector(18, Options(threads=threads, jit="always"))
        state.load(amplitudes)
        state.apply_table(Table("unitary", width, 0, matrix), bits, 0, False)
        results.append(state.amplitudes())
    assert np.array_equal(*results)
    axes = [17 - bit for bit in bits]
    given, found = (np.moveaxis(each.reshape([2] * 18), axes, range(width)) for each in (amplitudes, results[0]))
    assert np.abs(found.reshape(len(matrix), -1) - matrix @ given.reshape(len(matrix), -1)).max() < 1e-15


@pytest.mark.parametrize("jit", ["always", "never"])
@pytest.mark.parametrize("spare", [0, 1])
def test_a_wide_preparation_and_its_reverse(spare, jit):
    rng = np.random.default_rng(spare)
    table, bits = Table("prepare", 16, 0, unit_vector(rng, 16)), rng.permutation(16).tolist()
    state = Statevector(16 + spare, Options(jit=jit))
    state.apply_table(table, bits, 0, False)
    found = state.amplitudes()[: 1 << 16].reshape([2] * 16).transpose([15 - bit for bit in bits])
    assert np.abs(found.ravel() - table.values).max() < 1e-14
    state.apply_table(table, bits, 0, True)
    assert np.abs(state.amplitudes() - zero_state(16 + spare)).max() < 1e-13


def test_single_precision_shows_no_rounding_error_as_an_outcome():
    matrix = np.linalg.qr(np.random.default_rng(0).normal(size=(1024, 2048)).view(complex))[0]
    state = Statevector(11, Options(jit="always", precision="single"))
    for inverse in False, True:
        state.apply_table(Table("unitary", 10, 0, matrix), range(10), 0, inverse)
    assert state.marginal(1)[0].tolist() == [0]
