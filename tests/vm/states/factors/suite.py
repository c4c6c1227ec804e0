"""What every factor must do, checked through its interface against plain NumPy. Each check takes a `Subject`."""

from typing import NamedTuple

import numpy as np
import pytest

from iquvm.vm.circuits.gates import GATE_BY_NAME
from iquvm.vm.options import Options
from iquvm.vm.resources.budget import Budget
from iquvm.vm.states.factors import steps as layout
from iquvm.vm.states.factors.factor import Amplitudes
from iquvm.vm.states.factors.steps import Steps
from iquvm.vm.states.keys import keys_of, numbers_of
from iquvm.vm.states.ledger import Ledger
from iquvm.vm.states.state import Context

CHECKS = []
ROOM = 1 << 30
TOLERANCE = 1e-11
_FIXED = "Not Not Not PauliY Z H H S Sdg SX".split()


class Subject(NamedTuple):
    kind: type
    context: Context


def subject_of(kind, *, keeps_phase=True, **options):
    return Subject(kind, Context(Options(**options), Budget(ROOM), True, lambda: None, Ledger(), keeps_phase))


def check(function):
    CHECKS.append(function)
    return function


def wires_of(*wires):
    return np.array(wires, np.int64)


def steps_of(gates):
    """A gate is (a name or a matrix, its targets, its controls)."""
    rows, pool, matrices = [], [], []
    for gate, targets, controls in gates:
        name = gate if isinstance(gate, str) else None
        matrix = np.array(GATE_BY_NAME[name.replace("SWAP", "Not")].matrix() if name else gate, complex)
        kind = layout.DIAGONAL if not matrix[0, 1] else layout.MATRIX if matrix[0, 0] else layout.ANTIDIAGONAL
        kind = {"Not": layout.NOT, "SWAP": layout.SWAP}.get(name, kind)
        rows += kind, targets[0], targets[1] if name == "SWAP" else -1, len(pool), len(controls)
        pool += controls
        matrices += matrix.ravel().view(float).tolist()
    return Steps(np.array(rows, np.int64), np.array(pool, np.int64), np.array(matrices, float))


def random_gates(rng, width, count, magic=0.3):
    """A share `magic` of them is not Clifford."""
    gates = []
    for _ in range(count):
        order, is_magic = rng.permutation(width).tolist(), rng.random() < magic
        gate = _FIXED[rng.integers(len(_FIXED))]
        controls = rng.integers(4) if is_magic else rng.integers(2) * (gate in ("Not", "PauliY", "Z"))
        if rng.random() < 0.1 and width > 1:
            gates.append(("SWAP", order[:2], order[2:][: controls * is_magic]))
            continue
        if is_magic and rng.random() < 0.7:
            turn = np.array(GATE_BY_NAME["U3"].matrix(*rng.uniform(-7, 7, 3))) * np.exp(1j * rng.normal())
            phases = np.diag(np.exp(1j * rng.normal(size=2)))
            gate = [turn, phases, phases[::-1], "T"][rng.integers(4)]
        gates.append((gate, order[:1], order[1:][:controls]))
    return gates


def run_all(factor, steps, allowance=np.inf, room=ROOM):
    while steps.length:
        done = factor.run(steps, allowance, room)
        assert 0 < done <= steps.length
        steps = steps.part(done)


def vector_of(amplitudes, width):
    vector, indices = np.zeros(1 << width, complex), numbers_of(amplitudes.keys)
    assert len(set(indices.tolist())) == len(indices)
    vector[indices] = amplitudes.values
    return vector


class Pair:
    """A factor, and a tensor with an axis for each wire that it must equal."""

    def __init__(self, factor, tensor):
        self.factor, self.tensor = factor, tensor

    @classmethod
    def new(cls, subject, width):
        return cls(subject.kind(width, subject.context, ROOM), np.eye(1, 1 << width).reshape([2] * width) + 0j)

    def run(self, gates, allowance=np.inf):
        run_all(self.factor, steps_of(gates), allowance)
        for gate, targets, controls in gates:
            axes = [*controls, *targets]
            moved = np.moveaxis(self.tensor, axes, range(len(axes))).copy()
            block = moved.reshape(1 << len(axes), -1)[-(1 << len(targets)) :]
            block[:] = np.array(GATE_BY_NAME[gate].matrix() if isinstance(gate, str) else gate) @ block
            self.tensor = np.moveaxis(moved, range(len(axes)), axes)
        return self

    def scramble(self, rng, count=30):
        magic, allowance = rng.choice([0, 0.1, 0.6]), rng.choice([0, 3000, np.inf])
        return self.run(random_gates(rng, self.tensor.ndim, count, magic), allowance)

    def some_wires(self, rng):
        return rng.permutation(self.tensor.ndim)[: rng.integers(1, self.tensor.ndim + 1)]

    def marginal(self, wires):
        return (np.abs(np.moveaxis(self.tensor, wires, range(len(wires)))) ** 2).reshape(1 << len(wires), -1).sum(1)

    def taken(self, wires, outcome):
        moved = np.moveaxis(self.tensor, wires, range(len(wires)))
        rows = np.zeros((1 << len(wires), moved.size >> len(wires)), complex)
        rows[0] = moved.reshape(rows.shape)[outcome]
        self.tensor = np.moveaxis(rows.reshape(moved.shape) / np.linalg.norm(rows), range(len(wires)), wires)

    def agrees(self):
        found, wanted = vector_of(self.factor.amplitudes(1 << 20), self.factor.width), self.tensor.ravel()
        if not self.factor.context.keeps_phase:
            found *= np.exp(1j * np.angle(np.vdot(found, wanted)))
        return np.abs(found - wanted).max() < TOLERANCE and self.factor.term_count() >= sum(abs(wanted) > 1e-9)


def pairs(subject, seed, count=12):
    rng = np.random.default_rng(seed)
    return ((rng, Pair.new(subject, int(rng.integers(1, 7))).scramble(rng)) for _ in range(count))


def bits_of(outcome, count):
    return np.array([outcome >> place & 1 for place in reversed(range(count))], np.int64)


@check
def steps_act_as_their_matrices_in_slices_of_any_length(subject):
    for rng, pair in pairs(subject, 0, 20):
        assert pair.agrees() and pair.scramble(rng).agrees() and pair.factor.work > 0


@check
def the_worst_case_bounds_the_size(subject):
    for rng, pair in pairs(subject, 1, 6):
        steps = steps_of(random_gates(rng, pair.factor.width, 20))
        outlook = pair.factor.worst_case(steps)
        assert pair.agrees() and pair.factor.forecast(steps.mix()) > 0
        run_all(pair.factor, steps, room=int(outlook.size))
        assert pair.factor.size <= outlook.size


@check
def marginals_leave_out_only_rounding_error(subject):
    for rng, pair in pairs(subject, 2):
        wires = pair.some_wires(rng)
        keys, probabilities = pair.factor.marginal(wires, 64)
        expected = pair.marginal(wires)
        assert sorted(numbers_of(keys).tolist()) == np.flatnonzero(expected > 1e-20).tolist()
        assert np.abs(probabilities - expected[numbers_of(keys)]).max() < TOLERANCE and pair.agrees()
        with pytest.raises(MemoryError):
            pair.factor.marginal(wires, len(keys) - 1)
        for wire, bit in zip(wires, pair.factor.certain(wires), strict=True):
            assert bit == -1 or pair.marginal([wire])[1 - bit] < 1e-20


@check
def taking_keeps_one_outcome(subject):
    for rng, pair in pairs(subject, 3):
        for is_drawn in True, False, True:
            wires = pair.scramble(rng, 10).some_wires(rng)
            expected = pair.marginal(wires)
            bits = bits_of(int(expected.argmax()), len(wires))
            probability = pair.factor.take(wires, bits, rng.random(len(wires)) if is_drawn else None)
            outcome = int("".join(map(str, bits)), 2)
            pair.taken(wires, outcome)
            assert abs(probability - expected[outcome]) < TOLERANCE and pair.agrees()
        assert pair.factor.take(wires[:1], np.ones(1, np.int64), None) == 0


@check
def a_draw_does_not_depend_on_the_method(subject):
    for rng, pair in pairs(subject, 9):
        wires = pair.some_wires(rng)
        left, uniforms, expected = pair.marginal(wires), rng.random(len(wires)), []
        for uniform in uniforms:
            halves = left.reshape(2, -1)
            expected.append(int(uniform * left.sum() >= halves[0].sum()))
            left = halves[expected[-1]]
        pair.factor.take(wires, bits := np.zeros(len(wires), np.int64), uniforms)
        assert bits.tolist() == expected


@check
def draws_follow_the_probabilities(subject):
    for rng, pair in pairs(subject, 4, 4):
        wires = pair.some_wires(rng)[:3]
        expected, taken = pair.marginal(wires), []
        for _ in range(100):
            pair.factor.copy().take(wires, bits := np.zeros(len(wires), np.int64), rng.random(len(wires)))
            taken.append(int("".join(map(str, bits)), 2))
        for outcomes in taken, numbers_of(pair.factor.sample(wires, 1000, rng)):
            spread = np.sqrt(len(outcomes) * np.abs(expected * (1 - expected)))
            assert np.all(
                abs(np.bincount(outcomes, None, len(expected)) - len(outcomes) * expected) < 5 * spread + 1e-6
            )
        assert pair.agrees()


@check
def wires_come_and_go(subject):
    for rng, pair in pairs(subject, 5, 8):
        guest = Pair.new(subject, 2).scramble(rng)
        pair.factor.join(guest.factor, ROOM)
        pair.factor.extend(1, ROOM)
        pair.tensor = np.multiply.outer(np.multiply.outer(pair.tensor, guest.tensor), [1, 0])
        assert pair.agrees() and pair.scramble(rng).agrees() and guest.agrees()
        wires = np.sort(pair.some_wires(rng)[:3])
        pair.factor.take(wires, bits := np.zeros(len(wires), np.int64), rng.random(len(wires)))
        pair.taken(wires, int("".join(map(str, bits)), 2))
        pair.factor.drop(wires)
        pair.tensor = np.moveaxis(pair.tensor, wires, range(len(wires)))[(0,) * len(wires)]
        assert pair.agrees() and pair.scramble(rng).agrees()


@check
def amplitudes_go_in_and_come_out(subject):
    for rng, pair in pairs(subject, 6):
        width, vector = pair.factor.width, pair.tensor.ravel()
        present = rng.permutation(np.flatnonzero(abs(vector) > 1e-13))
        amplitudes = Amplitudes(keys_of(present, width), vector[present])
        twin = Pair(subject.kind.from_amplitudes(width, amplitudes, subject.context, ROOM), pair.tensor)
        assert twin.agrees() and twin.scramble(rng).agrees()
        largest, count = pair.factor.largest(3)
        assert count in (None, len(present))
        assert np.allclose(np.sort(abs(largest.values)), np.sort(abs(vector[present]))[-3:], 0, TOLERANCE)
        assert np.allclose(abs(largest.values), abs(vector[numbers_of(largest.keys)]), 0, TOLERANCE)
        with pytest.raises(MemoryError):
            pair.factor.amplitudes(len(present) - 1)


@check
def a_copy_goes_its_own_way(subject):
    for rng, pair in pairs(subject, 7, 5):
        twin = Pair(pair.factor.copy(), pair.tensor)
        assert twin.scramble(rng).agrees() and pair.scramble(rng).agrees() and twin.agrees()


@check
def only_a_global_phase_leaves_the_same_ray(subject):
    for _, pair in pairs(subject, 8, 6):
        twin = Pair(pair.factor.copy(), pair.tensor).run([(name, [0], []) for name in ("H", "Not", "H", "Z")])
        twin.run([(np.eye(2) * 1j, [0], [])])
        assert pair.factor.same_ray(twin.factor) and pair.factor.fingerprint() == twin.factor.fingerprint()
        for gate in "H", "S", "H":
            is_same = abs(np.vdot(twin.run([(gate, [0], [])]).tensor, pair.tensor)) > 1 - 1e-9
            assert is_same or not pair.factor.same_ray(twin.factor)
