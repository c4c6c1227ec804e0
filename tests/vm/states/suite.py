"""What every kind of state must do, checked through the interface alone against plain NumPy, global phase included.

Each check takes a `Subject`. test_suite.py runs them on each kind, and the distributed tests on sharded states.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from iquvm.vm.circuits.gates import GATE_BY_NAME, GATES
from iquvm.vm.circuits.graph import Rotation
from iquvm.vm.states.gate_queue import GateQueue, QueuedGate
from iquvm.vm.states.kets import Terms
from iquvm.vm.states.state import Context, Method

from .dense.circuits import after_matrix, after_table, random_matrix, random_table

CHECKS = []
# No qubit is numbered as its wire is.
FIRST = 5 << 24


class Subject(NamedTuple):
    method: Method
    context: Context
    create: Callable
    tolerance: float


def subject_of(method, context, create=None):
    tolerance = 1e-12 if context.options.precision == "double" else 1e-5
    return Subject(method, context, create or (lambda qubits: method.create(qubits, context)), tolerance)


def check(function):
    CHECKS.append(function)
    return function


def amplitudes_of(state):
    amplitudes = np.zeros(1 << len(state.qubits), complex)
    for index, amplitude in state.largest(len(amplitudes)).amplitudes:
        amplitudes[index] = amplitude
    return amplitudes


class Pair:
    """A state, and a tensor with an axis for each of its qubits that it must equal."""

    def __init__(self, subject, state, tensor):
        self.subject, self.state, self.tensor = subject, state, tensor

    @classmethod
    def new(cls, subject, width, first=FIRST):
        return cls(
            subject, subject.create(range(first, first + width)), np.eye(1, 1 << width).reshape([2] * width) + 0j
        )

    def axes(self, qubits):
        return [list(self.state.qubits).index(qubit) for qubit in qubits]

    def apply(self, gates):
        self.state.apply(GateQueue.of(gates))
        for gate, angles, qubits, controls in gates:
            axes = self.axes([*controls, *qubits])
            moved = np.moveaxis(self.tensor, axes, range(len(axes))).copy()
            block = moved.reshape(1 << len(axes), -1)[-(1 << gate.targets) :]
            block[:] = np.array(gate.matrix(*angles)) @ block
            self.tensor = np.moveaxis(moved, range(len(axes)), axes)
        return self

    def scramble(self, rng, count=25):
        qubits = list(self.state.qubits)
        self.apply([QueuedGate(GATE_BY_NAME["U3"], rng.uniform(1, 2, 3), [qubit], []) for qubit in qubits])
        fitting = [gate for gate in GATES if gate.width <= len(qubits)]
        return self.apply([random_use(rng, fitting[rng.integers(len(fitting))], qubits) for _ in range(count)])

    def some_qubits(self, rng):
        return sorted(rng.permutation(self.state.qubits)[: rng.integers(1, len(self.state.qubits) + 1)].tolist())

    def marginal(self, qubits):
        others = [axis for axis in range(self.tensor.ndim) if axis not in self.axes(qubits)]
        return (np.abs(self.tensor) ** 2).sum(tuple(others)).ravel()

    def collapsed(self, qubits, outcome):
        moved = np.moveaxis(self.tensor, self.axes(qubits), range(len(qubits))).copy()
        rows = moved.reshape(1 << len(qubits), -1)
        rows[np.arange(len(rows)) != outcome] = 0
        self.tensor = np.moveaxis(moved / np.linalg.norm(rows), range(len(qubits)), self.axes(qubits))

    def agrees(self):
        return np.abs(amplitudes_of(self.state) - self.tensor.ravel()).max() < 10 * self.subject.tolerance


def random_use(rng, gate, qubits):
    order = rng.permutation(qubits).tolist()
    return QueuedGate(
        gate, rng.uniform(-7, 7, gate.angles), order[: gate.width], order[gate.width :][: rng.integers(3)]
    )


@check
def starts_as_zeros(subject):
    for width in 1, 6:
        pair = Pair.new(subject, width)
        assert pair.agrees() and pair.state.largest(4) == Terms(width, [(0, 1)], 1) and pair.state.size > 0


@check
def each_gate_acts_as_its_matrix_under_any_controls(subject):
    rng = np.random.default_rng(0)
    pair = Pair.new(subject, 6).scramble(rng)
    for gate in GATES:
        assert pair.apply([random_use(rng, gate, pair.state.qubits) for _ in range(3)]).agrees(), gate.name


@check
def a_queue_is_only_lent(subject):
    pair = Pair.new(subject, 6)
    queue = GateQueue.of([QueuedGate(GATE_BY_NAME["Not"], (), [FIRST], [])])
    pair.state.apply(queue)
    queue.words[-1] += 1
    assert pair.state.marginal([FIRST, FIRST + 1])[0].tolist() == [0b10]


@check
def tables_act_as_their_functions(subject):
    rng = np.random.default_rng(1)
    pair = Pair.new(subject, 6).scramble(rng)
    for _ in range(12):
        table, bits, controls, inverse = random_table(rng, 6)
        qubits, under = (
            [FIRST + 5 - bit for bit in each] for each in (bits, np.flatnonzero(controls >> np.arange(6) & 1))
        )
        pair.state.apply_table(table, qubits, list(map(int, under)), inverse)
        pair.tensor = after_table(pair.tensor.ravel(), table, bits, controls, inverse).reshape([2] * 6)
        assert pair.agrees(), table.kind


@check
def matrices_and_preparations_act_as_their_operators(subject):
    rng = np.random.default_rng(2)
    pair = Pair.new(subject, 6).scramble(rng)
    for _ in range(10):
        table, bits, controls, inverse = random_matrix(rng, 6, 3)
        under = [FIRST + 5 - bit for bit in range(6) if controls >> bit & 1]
        pair.state.apply_table(table, [FIRST + 5 - bit for bit in bits], under, inverse)
        pair.tensor = after_matrix(pair.tensor.ravel(), table, bits, controls, inverse).reshape([2] * 6)
        assert pair.agrees(), table.kind


@check
def marginals_leave_out_only_rounding_error(subject):
    rng = np.random.default_rng(2)
    pair = Pair.new(subject, 6).scramble(rng)
    for _ in range(8):
        qubits = pair.some_qubits(rng)
        outcomes, probabilities = pair.state.marginal(qubits)
        assert outcomes.tolist() == list(range(1 << len(qubits)))
        assert np.abs(probabilities - pair.marginal(qubits)).max() < subject.tolerance
    turn = GATE_BY_NAME["Ry"]
    undone = Pair.new(subject, 6).apply([QueuedGate(turn, [angle], [FIRST], []) for angle in (0.3, 0.4, -0.7)])
    assert undone.state.marginal([FIRST])[0].tolist() == [0]


@check
def measuring_and_collapsing_keep_one_outcome(subject):
    rng = np.random.default_rng(3)
    pair = Pair.new(subject, 6)
    for turn in range(8):
        qubits = pair.scramble(rng, 8).some_qubits(rng)
        expected = pair.marginal(qubits)
        if turn % 2:
            outcome, probability = pair.state.measure(qubits, int(rng.integers(1 << 63)))
        else:
            outcome = int(expected.argmax())
            probability = pair.state.collapse(qubits, outcome)
        pair.collapsed(qubits, outcome)
        assert abs(probability - expected[outcome]) < subject.tolerance and pair.agrees()
    assert pair.state.collapse(qubits, outcome ^ 1) == 0


@check
def draws_follow_the_probabilities(subject):
    rng = np.random.default_rng(4)
    pair = Pair.new(subject, 6).scramble(rng)
    qubits = [FIRST + 1, FIRST + 4]
    expected = pair.marginal(qubits)
    measured = [pair.state.copy().measure(qubits, draw)[0] for draw in rng.integers(1 << 63, size=150).tolist()]
    for outcomes in measured, pair.state.sample(qubits, 400, rng)[:, 0]:
        spread = np.sqrt(len(outcomes) * expected * (1 - expected))
        assert np.all(np.abs(np.bincount(outcomes, minlength=4) - len(outcomes) * expected) < 4 * spread)
    assert pair.agrees()


@check
def a_copy_goes_its_own_way(subject):
    rng = np.random.default_rng(5)
    pair = Pair.new(subject, 6).scramble(rng)
    twin = Pair(subject, pair.state.copy(), pair.tensor)
    assert twin.scramble(rng).agrees() and pair.scramble(rng).agrees() and twin.agrees()


@check
def only_a_global_phase_leaves_the_same_ray(subject):
    one, other = (Pair.new(subject, 6).scramble(np.random.default_rng(6)) for _ in range(2))
    other.apply([QueuedGate(GATE_BY_NAME["GlobalPhase"], [np.pi / 2], [], [])])
    assert one.state.same_ray(other.state) and one.state.fingerprint() == other.state.fingerprint()
    other.apply([QueuedGate(GATE_BY_NAME["Phase"], [0.01], [FIRST + 2], [])])
    assert not one.state.same_ray(other.state)
    assert one.state.fingerprint() != Pair.new(subject, 6).state.fingerprint()


@check
def a_rotation_is_the_exponential_of_its_product(subject):
    rng = np.random.default_rng(8)
    for letters, wires, controls in ("XYZ", [4, 0, 2], []), ("ZZ", [1, 3], [0]), ("YYXY", [1, 2, 3, 5], [4]):
        pair = Pair.new(subject, 6).scramble(rng)
        pair.state.apply_rotation(
            Rotation(0.9, letters), *([FIRST + each for each in some] for some in (wires, controls))
        )
        before = pair.tensor.copy()
        for letter, wire in zip(letters, wires, strict=True):
            matrix = np.array(GATE_BY_NAME[f"Pauli{letter}"].matrix())
            pair.tensor = np.moveaxis(np.tensordot(matrix, pair.tensor, (1, wire)), 0, wire)
        pair.tensor = np.cos(0.45) * before - 1j * np.sin(0.45) * pair.tensor
        for control in controls:
            pair.tensor[(slice(None),) * control + (0,)] = before[(slice(None),) * control + (0,)]
        assert pair.agrees()


@check
def joins_and_drops_keep_every_amplitude(subject):
    """Qubits come in as they start, as a product or entangled, and leave from the end or from the middle."""
    rng = np.random.default_rng(7)
    pair = Pair.new(subject, 5).scramble(rng)
    for width, kind, leaving in (2, "new", [5, 6]), (2, "product", [1]), (3, "entangled", [0, 4, 8]), (1, "new", [6]):
        guest = Pair.new(subject, width, 9 << 24)
        if kind == "product":
            guest.apply([QueuedGate(GATE_BY_NAME["U3"], rng.normal(size=3), [each], []) for each in guest.state.qubits])
        elif kind == "entangled":
            guest.scramble(rng)
        joined = subject.method.join(pair.state, guest.state, subject.context)
        joined.rename(range(FIRST, FIRST + len(joined.qubits)))
        pair = Pair(subject, joined, np.multiply.outer(pair.tensor, guest.tensor))
        assert pair.agrees() and pair.scramble(rng).agrees()

        qubits = [FIRST + place for place in leaving]
        outcome, probability = joined.measure(qubits, int(rng.integers(1 << 62)))
        index = [slice(None)] * pair.tensor.ndim
        for place, axis in enumerate(reversed(leaving)):
            index[axis] = outcome >> place & 1
        rest = subject.method.drop(joined, qubits, outcome, subject.context)
        assert len(rest.qubits) == pair.tensor.ndim - len(leaving) and not set(qubits) & set(rest.qubits)
        pair = Pair(subject, rest, pair.tensor[tuple(index)] / np.sqrt(probability))
        assert pair.agrees() and pair.scramble(rng).agrees()
        assert np.abs(rest.as_vector() - pair.tensor.ravel()).max() < subject.tolerance
