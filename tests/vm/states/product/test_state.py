"""Lone qubits, light cones and clusters, against plain NumPy."""

import gc

import numpy as np
import pytest

from iquvm.vm.states.gate_queue import GateQueue
from iquvm.vm.states.keys import numbers_of

from ..suite import FIRST, Pair
from .helpers import gate, methods_of, subject, tame_gates

METHODS = ["auto", "dense", "stabiliser", "sparse", "mps"]


def measured_at_random(rng, pair, rounds):
    """Only a measurement runs gates, so some always wait."""
    for _ in range(rounds):
        qubits = pair.apply(tame_gates(rng, list(pair.state.qubits), rng.integers(12))).some_qubits(rng)[:3]
        expected = pair.marginal(qubits)
        outcomes, probabilities = pair.state.marginal(qubits)
        assert outcomes.tolist() == np.flatnonzero(expected > 1e-20).tolist()
        assert np.abs(probabilities - expected[outcomes]).max() < 1e-12
        assert (sure := pair.state.sure_outcome(qubits)) is None or [sure] == outcomes.tolist()
        if rng.random() < 0.6:
            outcome, probability = pair.state.measure(qubits, int(rng.integers(1 << 62)))
            assert probability == pytest.approx(expected[outcome], abs=1e-12)
            pair.collapsed(qubits, outcome)
    return pair


@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize("method", METHODS)
def test_gates_and_measurements_in_any_order(method, jit):
    rng = np.random.default_rng(0)
    for _ in range(40 if jit == "always" else 6):
        assert measured_at_random(rng, Pair.new(subject(jit, method=method), int(rng.integers(2, 8))), 8).agrees()


def test_a_seed_gives_the_same_outcomes_under_every_method():
    def outcomes(method, settles):
        rng, state = np.random.default_rng(1), subject(method=method, keeps_phase=settles).create(range(7))
        for _ in range(40):
            state.apply(GateQueue.of(tame_gates(rng, range(7), 10)))
            if settles:
                state.settle()
            yield state.measure(sorted(rng.permutation(7)[:3].tolist()), int(rng.integers(1 << 62)))[0]

    assert len({tuple(outcomes(method, settles)) for method in METHODS for settles in (False, True)}) == 1


def test_known_controls_and_eigenstates_make_no_cluster():
    a, b, c, d = qubits = range(FIRST, FIRST + 4)
    pair = Pair.new(subject(), 4).apply([gate("Not", a), gate("Not", d), gate("H", d), gate("Ry", b, angles=[0.4])])
    pair.apply([gate("Toffoli", a, b, d), gate("CPhase", b, c, angles=[1.0]), gate("Fredkin", a, b, c)])
    pair.apply([gate("Ry", b, angles=[angle]) for angle in (0.3, 0.4, -0.7)] + [gate("CNOT", b, c)])
    assert pair.agrees() and methods_of(pair.state) == [] and len(pair.state.marginal(qubits)[0]) == 4


def test_a_faint_control_still_acts():
    state = subject().create(range(2))
    state.apply(GateQueue.of([gate("Ry", 0, angles=[2e-9]), gate("CNOT", 0, 1)]))
    outcomes, probabilities = state.marginal([1])
    assert outcomes.tolist() == [0, 1] and probabilities[1] == pytest.approx(1e-18, rel=1e-6, abs=0)


def test_only_the_light_cone_runs():
    state = subject().create(range(100))
    state.apply(GateQueue.of([gate("Ry", each, angles=[0.5]) for each in range(100)]))
    for first in 0, 1:
        state.apply(GateQueue.of([gate("CNOT", each, each + 1) for each in range(first, 99, 2)]))
    state.apply(GateQueue.of([gate("CZ", 50, each) for each in range(50)]))
    state.marginal([50])
    assert np.flatnonzero(state.product.owners >= 0).tolist() == [48, 49, 50, 51]


def test_measured_qubits_leave_their_slots_to_others():
    state = subject().create(range(200))
    state.apply(GateQueue.of([gate("H", 0), gate("CNOT", 0, 1)]))
    state.settle()
    for ancilla in range(2, 200):
        state.apply(GateQueue.of([gate("Ry", ancilla, angles=[0.1], controls=[0])]))
        state.collapse([ancilla], 0)
    assert [cluster.factor.width for cluster in state.product.clusters.values()] == [3]


def test_clusters_are_sampled_independently_into_wide_keys():
    state, pairs = subject().create(range(200)), [(0, 199), (61, 62), (63, 124)]
    gates = [each for one, other in pairs for each in (gate("H", one), gate("CNOT", one, other))]
    state.apply(GateQueue.of([*gates, gate("H", 100), gate("Not", 137)]))
    masks = [sum(1 << 199 - qubit for qubit in each) for each in (*pairs, [100])]
    expected = sorted(1 << 62 | sum(masks[bit] for bit in range(4) if n >> bit & 1) for n in range(16))
    assert state.marginal(range(200))[0].tolist() == expected
    assert [index for index, _ in state.largest(16).amplitudes] == expected
    outcomes, counts = np.unique(
        numbers_of(state.sample(range(200), 3200, np.random.default_rng(0))), return_counts=True
    )
    assert outcomes.tolist() == expected and np.abs(counts - 200).max() < 60
    with pytest.raises(MemoryError):
        state.marginal(range(200), 15)


def test_an_outcome_too_rare_for_a_float_is_still_one():
    state = subject().create(range(2000))
    state.apply(GateQueue.of([gate("H", each) for each in range(2000)]))
    assert state.largest(1).present == 1 << 2000 and 0 < state.collapse(range(2000), 12345) < 1e-300


def test_copies_share_a_cluster_until_one_changes_it():
    rng, own = np.random.default_rng(2), subject()
    pair = Pair.new(own, 6).scramble(rng)
    twins = [Pair(own, pair.state.copy(), pair.tensor) for _ in range(3)]
    used = own.context.budget.used
    assert measured_at_random(rng, twins[0], 3).agrees() and all(each.agrees() for each in (pair, *twins))
    del twins
    assert own.context.budget.used == used > 0
    del pair
    gc.collect()
    assert own.context.budget.used == 0


def test_an_outline_names_the_clusters_and_each_chance():
    state = subject().create(range(100))
    chains = [gate("CNOT", each, each + 1) for each in (*range(39), *range(50, 59))]
    state.apply(GateQueue.of([gate("H", 0), gate("Ry", 50, angles=[np.pi / 3]), *chains]))
    state.settle()
    state.collapse([7], 1)
    assert list(state.outline()) == [
        "100 qubits: 1 cluster, and 90 not entangled",
        "  cluster [50..60] is sparse (terms: 2)",
        "  each of [40..50, 60..100] is sure to be 0",
        "  each of [0..40] is sure to be 1",
        "  each of [50..60] is 1 with probability 0.25",
    ]
