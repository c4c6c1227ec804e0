"""Measuring, sampling and comparing states, on NumPy and on the kernels."""

import numpy as np
import pytest

from iquvm.vm.options import Options
from iquvm.vm.states.dense import row_format
from iquvm.vm.states.dense import statevector as state_module
from iquvm.vm.states.dense.statevector import Statevector

from .circuits import HADAMARD, NOT, gate, packed, random_gates, rx, ry, rz
from .histories import TOLERANCE, live, random_state

LAST = np.nextafter(1, 0)


@pytest.fixture(params=[(p, jit) for p in ("double", "single") for jit in ("always", "never")], ids="-".join)
def options(request):
    return Options(request.param[0], jit=request.param[1])


def after(qubits, options, gates):
    state = Statevector(qubits, options)
    state.apply(*packed(gates))
    return state


def test_outcomes_wider_than_a_table(options, monkeypatch):
    monkeypatch.setattr(state_module, "_TABLE_BITS", 4)
    for seed in range(1000, 1015):
        live(seed, options.precision, options.jit)


def test_a_sparse_marginal_needs_no_large_table():
    state = after(22, Options("single", jit="always"), [gate(HADAMARD, 0), *(gate(NOT, k + 1, k) for k in range(21))])
    outcomes, probabilities = state.marginal((1 << 22) - 1, most=2)
    assert outcomes.tolist() == [0, (1 << 22) - 1]
    assert probabilities == pytest.approx([0.5, 0.5])
    with pytest.raises(MemoryError):
        state.marginal((1 << 22) - 1, most=1)


def test_rounding_noise_is_never_an_outcome(options):
    gates = random_gates(np.random.default_rng(4), 9, 200)
    state = after(9, options, gates)
    state.settled()
    state.apply(*packed([(row, matrix.conj().T) for row, matrix in reversed(gates)] + [gate(NOT, 4)]))
    assert state.sample(np.array([0, 0.5, LAST])).tolist() == [16] * 3
    assert state.marginal(511)[0].tolist() == [16]
    assert [state.copy().measure(511, uniform)[0] for uniform in (0, LAST)] == [16, 16]


def test_a_row_of_unlikely_outcomes(options):
    state = after(12, options, [gate(ry(0.02), bit) for bit in range(12)])
    for bit in range(12):
        assert state.collapse(1 << bit, 1 << bit) == pytest.approx(1e-4, rel=1e-3)
        if bit == 2:
            state.apply(*packed([gate(rz(1), 0)]))
    assert abs(state.amplitudes()[-1]) == pytest.approx(1, abs=1e-5)


def test_an_impossible_collapse_leaves_zeros_and_no_nan(options):
    state = after(8, options, [gate(HADAMARD, bit) for bit in range(6)])
    assert state.collapse(1 << 7, 1 << 7) == 0
    state.apply(*packed([gate(HADAMARD, 7)]))
    assert not state.amplitudes().any()


def test_equal_rays_are_recognised_whatever_their_history(options):
    matches = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        gates = random_gates(rng, 9, 40)
        state = after(9, options, gates)
        loaded = random_state(rng, 9, options.precision, str(rng.choice(["always", "never"])))
        loaded.load(state.amplitudes() * np.exp(1j * seed))
        matches += state.fingerprint() == loaded.fingerprint()
        assert state.same_ray(loaded) and loaded.same_ray(state)
        loaded.apply(*packed([gate(rz(1e-3) @ rx(1e-3), seed % 9)]))
        assert not state.same_ray(loaded)
    assert matches >= 19


def test_states_that_differ_only_in_phases_or_low_bits_have_their_own_fingerprints(options):
    spread = [gate(HADAMARD, bit) for bit in range(1, 12)]
    states = [after(12, options, [*spread, gate(rz(turn), bit)]) for bit in range(1, 12) for turn in (-1, 1)]
    states += [after(12, options, [gate(NOT, bit)]) for bit in range(12)]
    assert len({state.fingerprint() for state in states}) >= len(states) - 1
    assert not states[-1].same_ray(states[-2])


def test_sub_blocks_are_read_and_written_in_basis_order(options):
    state = after(9, options, random_gates(np.random.default_rng(6), 7, 60) + [gate(NOT, 8)])
    amplitudes, vector, given = state.amplitudes(), state.settled(), 0b1_0010_0001
    for value in 0b1_0000_0001, 0b0_0010_0000:
        selected = np.flatnonzero(np.arange(512) & given == value)[5:45]
        piece = np.empty(40, amplitudes.dtype)
        vector.read(given, value, 5, piece)
        assert np.abs(piece - amplitudes[selected]).max() < TOLERANCE[options.precision]
    amplitudes[selected] = piece[:] = np.arange(40) / 40j
    vector.write(given, value, 5, piece)
    assert np.abs(state.amplitudes() - amplitudes).max() < TOLERANCE[options.precision]


def test_a_loaded_vector_keeps_its_own_norm(options):
    state = Statevector(3, options)
    state.load(np.arange(8))
    state.apply(*packed([gate(HADAMARD, 0)] * 1100))
    assert state.amplitudes() == pytest.approx(np.arange(8), abs=1e-4)


def test_the_largest_amplitudes(options):
    phase = (row_format.PHASE, 0, 0, 0), 1j * np.eye(2)
    indices, amplitudes, present = after(5, options, [gate(ry(0.5), 0), gate(ry(2.5), 3), phase]).largest(2)
    assert (indices.tolist(), present) == ([0, 8], 4)
    assert amplitudes == pytest.approx(1j * np.cos(0.25) * np.array([np.cos(1.25), np.sin(1.25)]), abs=1e-6)
