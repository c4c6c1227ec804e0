"""Gates on the kernels against the reference, global phase included."""

import random
from functools import partial, reduce
from operator import or_

import numpy as np
import pytest

from iquvm.vm.options import Options
from iquvm.vm.states.dense import passes, row_format
from iquvm.vm.states.dense.kernels import loops, program
from iquvm.vm.states.dense.kernels.simd import VECTOR_BYTES
from iquvm.vm.states.dense.layout import Tiling
from iquvm.vm.states.dense.statevector import Statevector

from .circuits import HADAMARD, NOT, after_gates, gate, packed, random_gates, rx, ry, rz, zero_state
from .histories import TOLERANCE, live

each_precision = pytest.mark.parametrize("precision", ["double", "single"])


def state_after(qubits, gates, precision="double", **keywords):
    state = Statevector(qubits, Options(precision, jit="always"), **keywords)
    state.apply(*packed(gates))
    return state


def error_of(qubits, gates, precision, **keywords):
    found = state_after(qubits, gates, precision, **keywords).amplitudes()
    return np.abs(found - after_gates(zero_state(qubits), gates)).max()


def error_in_batches(qubits, batches, precision):
    state, expected = state_after(qubits, [], precision), zero_state(qubits)
    for gates in batches:
        state.apply(*packed(gates))
        state.settled()
        expected = after_gates(expected, gates)
    return np.abs(state.amplitudes() - expected).max()


@pytest.fixture
def passes_run(monkeypatch):
    """The code and the steps of the instructions of each pass."""
    seen, run_tiles = [], passes.run_tiles

    def watching(*arguments):
        _, _, stages, instructions, stage_count, first, _ = arguments
        if first == 0:
            seen.append(instructions[: stages[stage_count - 1, program.LAST], [program.CODE, program.STEPS]].tolist())
        run_tiles(*arguments)

    monkeypatch.setattr(passes, "run_tiles", watching)
    return seen


@each_precision
def test_random_histories_reach_every_instruction(precision, passes_run):
    for seed in range(250):
        live(seed, precision, only_gates=seed % 3 == 0)
    # They seldom have rotations on all the slots after a table of the lanes, or on the lanes after any other table.
    rare = [
        [gate(ry(1 + bit), bit) for bit in range(8)],
        [gate(rz(1), 0, 7), *(gate(rx(1), bit) for bit in (5, 6, 7))],
        [gate(rz(1), 6, 7), gate(ry(1), 7), gate(rx(1), 5), gate(ry(2), 0)],
    ]
    assert error_in_batches(8, rare, precision) < TOLERANCE[precision]
    lanes = VECTOR_BYTES // (8 if precision == "double" else 4)
    codes = {code for code, _ in loops.instruction_set(lanes)} | {program.DO_SHIFT}
    assert {code for run in passes_run for code, _ in run} == codes
    chains, common = {steps for run in passes_run for _, steps in run}, set(loops.common_chains())
    assert common <= chains
    rotations = program.SLOTS + lanes.bit_length() - 1
    every_step = (1 << program.SLOT_STEPS + program.KIND_BITS * rotations) - 1 | program.SHUFFLE
    assert reduce(or_, chains - common) == every_step


@each_precision
def test_random_histories_on_numpy(precision):
    for seed in range(40):
        live(seed, precision, jit="never")


@each_precision
def test_the_usual_tiling_with_threads(precision):
    assert error_of(18, random_gates(np.random.default_rng(5), 18, 90), precision) < TOLERANCE[precision]


@each_precision
def test_a_circuit_longer_than_every_buffer(precision):
    gates = random_gates(np.random.default_rng(1), 7, 1500) * 7
    assert error_of(7, gates, precision, tiling=Tiling(256, 256, 64)) < 5 * TOLERANCE[precision]


@each_precision
def test_more_phases_than_may_wait(precision):
    rng = np.random.default_rng(2)
    gates = [gate(HADAMARD, bit) for bit in range(11)]
    gates += [gate(rz(rng.random()), *rng.permutation(11)[: rng.integers(2, 7)]) for _ in range(1200)]
    assert error_of(11, gates, precision) < TOLERANCE[precision]


@pytest.mark.parametrize("matrix", [rx(np.pi - 0.003), rz(np.pi / 4) @ ry(1.5) @ rz(np.pi / 4), HADAMARD])
def test_factors_that_are_left_out_never_overflow(matrix):
    layer = [gate(matrix, bit) for bit in range(12)] + [gate(NOT, bit, bit + 1, bit + 2) for bit in range(0, 10, 3)]
    assert error_of(12, layer * 60, "single") < TOLERANCE["single"]


def dense_layers(rng, qubits, layers, angle=None):
    gates, angle = [], angle or partial(rng.uniform, 0, 7)
    for _ in range(layers):
        for pair in rng.permutation(qubits).reshape(-1, 2):
            for _ in range(2):
                gates += [gate(ry(angle()) @ rz(angle()), bit) for bit in pair] + [gate(NOT, *pair)]
    return gates


@each_precision
def test_factors_that_dense_pairs_leave_out_stay_in_range(precision, passes_run):
    rng = np.random.default_rng(4)
    # The lanes go to wires that no pair touches, so that nearly every pair leaves factors.
    batches = [gate(HADAMARD, bit) for bit in range(8, 12)], dense_layers(rng, 8, 150)
    assert error_in_batches(12, batches, precision) < TOLERANCE[precision]
    assert sum(code == program.DO_PIVOTED for run in passes_run for code, _ in run) > 200


@each_precision
def test_dense_pairs_with_tiny_entries(precision, passes_run):
    rng = np.random.default_rng(7)

    def angle():
        return rng.integers(4) * np.pi / 2 + rng.choice([0, 1, -1]) * 10 ** rng.uniform(-17, -1)

    batches = [gate(HADAMARD, bit) for bit in range(6, 10)], dense_layers(rng, 6, 100, angle)
    assert error_in_batches(10, batches, precision) < TOLERANCE[precision]
    assert sum(code == program.DO_PIVOTED for run in passes_run for code, _ in run) > 10


@pytest.mark.parametrize("angle", [0, np.pi])
def test_tiny_entries_of_dense_pairs_are_not_left_out_as_factors(angle):
    """Dividing by them on several wires at once would overflow."""
    rng = np.random.default_rng(8)
    spread = [gate(ry(1 + bit), bit) for bit in range(11, -1, -1)]
    pairs = dense_layers(rng, 8, 6, lambda: angle + rng.uniform(1, 2) * 1e-13)
    assert error_in_batches(12, [spread[:4], spread[4:], pairs], "single") < TOLERANCE["single"]


def test_wires_that_few_gates_wait_for_are_placed_last(monkeypatch):
    rng, done, run_tiles = np.random.default_rng(6), [], passes.run_tiles

    def counting(*arguments):
        _, _, stages, instructions, stage_count, first, last = arguments
        for stage in stages[:stage_count]:
            own = instructions[stage[program.FIRST] : stage[program.LAST]]
            done.append((last - first) * own[:, program.GROUPS] @ own[:, program.SPAN] << stage[program.BITS])
        run_tiles(*arguments)

    monkeypatch.setattr(passes, "run_tiles", counting)
    aside, bulk = [gate(HADAMARD, 16), gate(NOT, 17, 16)], dense_layers(rng, 16, 6)
    expected, costs = np.kron([0.5**0.5, 0, 0, 0.5**0.5], after_gates(zero_state(16), bulk)), []
    for gates in aside + bulk, bulk + aside:
        done.clear()
        assert np.abs(state_after(18, gates).amplitudes() - expected).max() < TOLERANCE["double"]
        costs.append(sum(done))
    assert costs[0] < 1.2 * costs[1]


def test_random_histories_with_the_search_of_a_large_register(monkeypatch):
    monkeypatch.setattr(passes, "_SEARCH_FROM_BITS", 0)
    monkeypatch.setattr(passes, "_settings", passes._settings.__wrapped__)
    for seed in range(60):
        live(seed, "double")


def test_a_chain_of_cnots_takes_no_pass(passes_run):
    state = state_after(16, [gate(ry(1 + bit), bit) for bit in range(16)], tiling=Tiling(1 << 10, 1 << 10, 1 << 7))
    expected = state.amplitudes()
    passes_run.clear()
    gates = [gate(NOT, bit + 1, bit) for bit in range(6, 15)]
    state.apply(*packed(gates))
    assert np.abs(state.amplitudes() - after_gates(expected, gates)).max() < TOLERANCE["double"]
    assert not passes_run


def test_twenty_controls():
    gates = [gate(ry(3), bit) for bit in range(1, 21)] + [gate(rx(1), 0, *range(1, 21))]
    outcomes, probabilities = state_after(21, gates, "single").marginal(1)
    assert probabilities[list(outcomes).index(1)] == pytest.approx(np.sin(1.5) ** 40 * np.sin(0.5) ** 2, rel=1e-4)


def test_claiming_pages_for_a_growing_state_loses_nothing():
    state = state_after(22, [gate(HADAMARD, bit) for bit in range(20)])
    state.collapse(1 << 19, 1 << 19)
    twin = state.copy()
    twin.apply(*packed([gate(HADAMARD, bit) for bit in (19, 20, 21)]))
    assert np.abs(np.abs(twin.amplitudes()) - 2.0**-11).max() < 1e-15


def test_swaps_and_gates_on_known_wires_touch_no_amplitude(passes_run):
    swap = (row_format.SWAP, 0, 3, 19), np.zeros((2, 2))
    state = state_after(20, [gate(NOT, 3), gate(NOT, 5, 3), gate(NOT, 7, 3, 5), swap, gate(HADAMARD, 0, 3)])
    assert state.measure((1 << 20) - 1, 0.5) == (1 << 19 | 1 << 7 | 1 << 5, 1.0)
    assert not passes_run


def test_without_fusion_each_gate_is_a_pass(passes_run):
    gates = [gate(rx(1), bit % 2) for bit in range(10)]
    state_after(12, gates).settled()
    assert len(passes_run) == 1
    state_after(12, gates, fuse=False).settled()
    assert len(passes_run) == 1 + len(gates)


@each_precision
def test_the_norm_after_a_million_gates_and_many_measurements(precision):
    state, uniforms = state_after(11, [], precision), random.Random(0)
    gates = packed(random_gates(np.random.default_rng(3), 11, 90)[:90] + [gate(rx(0.3), bit) for bit in range(10)])
    for turn in range(10**4):
        state.apply(*gates)
        _, probability = state.measure(1 << turn % 11, uniforms.random())
        assert 0 < probability <= 1
    state.apply(*(np.tile(part, (1000, 1)) for part in gates))
    assert np.linalg.norm(state.amplitudes().astype(complex)) == pytest.approx(1, abs=TOLERANCE[precision])


@each_precision
@pytest.mark.parametrize("seed", range(25))
def test_rotations_among_gates_and_measurements(seed, precision):
    draw, qubits = random.Random(seed), 3 + seed % 9
    state, expected, indices = state_after(qubits, [], precision), zero_state(qubits), np.arange(1 << qubits)
    for _ in range(8):
        gates = random_gates(np.random.default_rng(draw.getrandbits(32)), qubits, draw.randrange(12))
        state.apply(*packed(gates))
        expected = after_gates(expected, gates)
        flips, angle = draw.randrange(1, 1 << qubits), draw.uniform(-7, 7)
        signs = draw.getrandbits(qubits)
        controls = draw.getrandbits(qubits) & ~(flips | signs)
        assert state.rotate(angle, flips, signs, controls)
        product = 1j ** (flips & signs).bit_count() * ((-1.0) ** np.bitwise_count(indices & signs) * expected)
        turned = np.cos(angle / 2) * expected - 1j * np.sin(angle / 2) * product[indices ^ flips]
        expected = np.where(indices & controls == controls, turned, expected)
        mask = draw.getrandbits(qubits) & draw.getrandbits(qubits)
        outcome, probability = state.measure(mask, draw.random())
        expected = np.where(indices & mask == outcome, expected, 0) / np.sqrt(probability)
        assert np.abs(state.amplitudes() - expected).max() < 10 * TOLERANCE[precision]
