"""Drawn channels against their Kraus operators, and undrawn ones against their own faults."""

import numpy as np
import pytest

from iquvm.vm.options import Options
from iquvm.vm.resources.budget import Budget
from iquvm.vm.states.gate_queue import DRAWN_KRAUS, KRAUS_CHANNEL, PAULI_CHANNEL, GateQueue, QueuedChannel
from iquvm.vm.states.keys import numbers_of
from iquvm.vm.states.ledger import Ledger
from iquvm.vm.states.methods import method_for
from iquvm.vm.states.state import Cone, Context, Undrawn
from iquvm.vm.states.trajectories import tree

from ..product.helpers import CLIFFORD, gate
from .programs import X, Y, Z, controlled, isometry, kraus_sets, rotation

METHODS = ["auto", "dense", "stabiliser", "sparse", "mps"]
SETS = kraus_sets(np.random.default_rng(5))
SETS["any on three"] = list(isometry(np.random.default_rng(6), 16, 8).reshape(2, 8, 8))


def new_state(width, method="dense", jit="always", memory=1 << 30, **more):
    options = Options(method=method, jit=jit, **more)
    context = Context(options, Budget(memory), True, lambda: None, Ledger(), True)
    return method_for(options, is_noisy=True).create(range(width), context)


def reals(operators):
    return np.array(operators, complex).ravel().view(float).tolist()


def drawn(operators, uniform, *wires):
    return QueuedChannel(DRAWN_KRAUS, [uniform, *reals(operators)], wires)


def applied(matrix, wires, vector):
    count, width = len(wires), len(vector).bit_length() - 1
    moved = np.moveaxis(vector.reshape([2] * width), wires, range(count))
    return np.moveaxis((matrix @ moved.reshape(1 << count, -1)).reshape(moved.shape), range(count), wires).ravel()


def prepared(method, is_entangled, jit="always"):
    state = new_state(4, method, jit)
    gates = [gate("U3", wire, angles=(0.9 + 0.4 * wire, wire, 0.3)) for wire in range(4)]
    state.apply(GateQueue.of(gates + [gate("CNOT", wire, wire + 1) for wire in range(3 * is_entangled)]))
    return state


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize(("method", "is_entangled"), [*[(each, True) for each in METHODS[1:]], ("auto", False)])
def test_uniforms_pick_each_operator_with_its_probability(name, method, is_entangled):
    operators, start, count = SETS[name], prepared(method, is_entangled), 24
    wires = [2, 0, 3][: len(operators[0]).bit_length() - 1]
    ends = np.array([applied(each, wires, start.as_vector()) for each in operators])
    norms, found = np.linalg.norm(ends, axis=1), np.zeros(len(operators))
    for step in range(count):
        state = start.copy()
        state.apply(GateQueue.of([drawn(operators, (step + 0.5) / count, *wires)]))
        distances = np.linalg.norm(ends / norms[:, None] - state.as_vector(), axis=1)
        assert distances.min() < 1e-10
        found[distances.argmin()] += 1 / count
    assert abs(found - norms**2).max() <= 1.001 / count


def test_a_drawn_operator_outside_the_light_cone_tells_of_the_wires_in_it():
    state = new_state(2)
    state.apply(GateQueue.of([gate("H", 0), gate("CNOT", 0, 1), drawn(SETS["damping"], 0.9, 1)]))
    assert state.marginal([0])[1] == pytest.approx([1 / 1.7, 0.7 / 1.7])


@pytest.mark.parametrize(
    ("jit", "precision", "chance"),
    [("always", "double", 0.01), ("always", "double", 0.9), ("always", "single", 0.2), ("never", "double", 0.2)],
)
def test_no_jump_operators_fuse_with_gates(jit, precision, chance):
    random, width = np.random.default_rng(3), 11
    state, vector, records = new_state(width, jit=jit, precision=precision), np.eye(1, 1 << width)[0], []
    keep = np.diag([1, np.sqrt(1 - chance)])
    for _ in range(600):
        one, other = random.permutation(width)[:2].tolist()
        angle = random.choice([random.uniform(0, 7), np.pi, np.pi / 2])
        record, matrix = [
            (gate("Rx", one, angles=(angle,)), rotation(X, angle)),
            (gate("Ry", one, angles=(angle,)), rotation(Y, angle)),
            (gate("Rz", one, angles=(angle,)), rotation(Z, angle)),
            (gate("CNOT", one, other), controlled(X)),
            (gate("CZ", one, other), controlled(Z)),
            (drawn([keep, [[0, np.sqrt(chance)], [0, 0]]], 0.95, one), keep),
        ][min(random.integers(7), 5)]
        records.append(record)
        vector = applied(matrix, list(record.qubits), vector)
        vector /= np.linalg.norm(vector)
    state.apply(GateQueue.of(records))
    assert np.linalg.norm(state.as_vector() - vector) < (1e-10 if precision == "double" else 1e-4)


def test_an_undrawn_channel_stops_only_the_reads_in_whose_light_cone_it_is():
    state = new_state(3)
    damping = QueuedChannel(KRAUS_CHANNEL, reals(SETS["damping"]), [1])
    state.apply(GateQueue.of([gate("H", 0), gate("CNOT", 0, 1), damping, gate("CNOT", 1, 2)]))
    assert state.marginal([0])[1] == pytest.approx([0.5, 0.5])
    assert state.sure_outcome([2]) is None
    for read in (lambda: state.marginal([2]), lambda: state.collapse([1], 0), state.as_vector):
        with pytest.raises(Undrawn):
            read()
    state.unravel(Cone([2], True), ())
    assert not state.has_undrawn and state.marginal([2])[1] == pytest.approx([1 / 1.7, 0.7 / 1.7])


@pytest.mark.parametrize(("jit", "width"), [("always", 70), ("never", 5)])
def test_each_shots_frame_gives_the_outcome_of_its_own_faults(jit, width, monkeypatch):
    """Clifford gates and then their inverses, so that every pattern of faults has one outcome."""
    monkeypatch.delattr(tree.Tree, "sample")
    random, forth, back = np.random.default_rng(width), [], []
    for kind in random.choice(len(CLIFFORD) + 3, 6 * width).tolist():
        wires = random.permutation(width).tolist()
        if kind < len(CLIFFORD):
            forth.append(gate(CLIFFORD[kind].name, *wires[: CLIFFORD[kind].width]))
        else:
            is_controlled = random.integers(2)
            angles, name = (np.pi / (2 - is_controlled),), ["Rx", "Ry", "Rz"][kind - len(CLIFFORD)]
            forth.append(gate(name, wires[0], angles=angles, controls=wires[1 : 1 + is_controlled]))
        inverse, angles = forth[-1].gate.adjoint(forth[-1].angles)
        back.append(forth[-1]._replace(gate=inverse, angles=angles))
        if random.random() < 0.3:
            size = random.integers(1, 4)
            forth.append(
                QueuedChannel(PAULI_CHANNEL, [0.8, *0.2 * random.dirichlet([1] * (4**size - 1))], wires[-size:])
            )
    state = new_state(width, "stabiliser", jit)
    state.apply(GateQueue.of([gate("T", 0), *forth, *back[::-1]]))
    ((faults, keys),) = state.trajectories(range(width), 70, random)
    patterns, outcomes = faults.patterns(), numbers_of(keys).tolist()
    assert len(set(outcomes)) > 8
    for shot in range(0, 70, 3):
        twin = state.copy()
        twin.unravel(Cone(range(width), True), patterns.get(shot, ()))
        assert twin.collapse(range(width), outcomes[shot]) == pytest.approx(1)


def layered(width, **options):
    state, records = new_state(width, **options), []
    for layer in range(3):
        for wire in range(width):
            records += gate("Ry", wire, angles=(0.4 + wire + layer,)), gate("CNOT", wire, (wire + 1) % width)
            records.append(
                QueuedChannel(KRAUS_CHANNEL, reals(SETS["damping"]), [wire]) if wire % 7 == 0 else gate("T", wire)
            )
    state.apply(GateQueue.of(records))
    return state


def test_threads_change_no_shot():
    one, three = (layered(15, threads=each).sample(range(15), 150, np.random.default_rng(1)) for each in (1, 3))
    assert np.array_equal(one, three) and len(np.unique(one)) > 100


def test_a_tree_keeps_within_the_memory_by_running_prefixes_again():
    roomy, tight = (layered(18, memory=each) for each in (1 << 30, 15 << 19))
    expected = roomy.sample(range(18), 8, np.random.default_rng(1))
    assert np.array_equal(tight.sample(range(18), 8, np.random.default_rng(1)), expected)


def test_shots_with_the_same_faults_share_one_run(monkeypatch):
    ends, end = [], tree.Tree._end
    monkeypatch.setattr(tree.Tree, "_end", lambda self, state, shots: ends.append(shots) or end(self, state, shots))
    state, flip = new_state(6), [0.9, 0.1, 0, 0]
    for first in 0, 3:
        flips = [QueuedChannel(PAULI_CHANNEL, flip, [first + wire]) for wire in range(3)]
        state.apply(GateQueue.of([*flips, gate("Toffoli", first, first + 1, first + 2)]))
    keys = state.sample(range(6), 20_000, np.random.default_rng(1))
    # Each of the two parts has eight patterns.
    assert len(ends) == 16 and np.mean(keys == 0) == pytest.approx(0.9**6, abs=0.015)
