"""Plain density matrices with Kraus operators, beside the factors that must equal them."""

from functools import reduce
from itertools import product

import numpy as np

from iquvm.vm.circuits.channels import KRAUS, PAULI
from iquvm.vm.circuits.gates import GATE_BY_NAME
from iquvm.vm.resources.blas_threads import one_blas_thread
from iquvm.vm.states.density.factor import DensityFactor
from iquvm.vm.states.factors import steps as layout
from iquvm.vm.states.factors.steps import Steps

from ..factors.suite import ROOM, random_gates, run_all, steps_of, subject_of

PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def random_unitary(rng, size):
    return np.linalg.qr(rng.normal(size=(size, size)) + 1j * rng.normal(size=(size, size)))[0]


def random_channel(rng, width):
    """Its form, its reals and its operators."""
    if rng.random() < 0.5:
        chances = np.zeros(4**width)
        chances[rng.integers(len(chances), size=3)] = rng.random(3) / 8
        chances[0] += 1 - chances.sum()
        every = zip(chances, product(PAULIS, repeat=width), strict=True)
        return PAULI, chances, [np.sqrt(chance) * reduce(np.kron, each) for chance, each in every if chance]
    size = 1 << width
    operators = random_unitary(rng, 2 * size)[:, :size].reshape(2, size, size)
    operators = np.concatenate([0.6 * operators, 0.8 * random_unitary(rng, size)[None]])
    return KRAUS, operators.ravel().view(float), operators


def controlled(matrix, count):
    whole = np.eye(len(matrix) << count, dtype=complex)
    whole[-len(matrix) :, -len(matrix) :] = matrix
    return whole


class Density:
    """`tensor` has an axis for each wire's row, and then one for each wire's column."""

    def __init__(self, width):
        self.tensor = np.eye(1, 4**width, dtype=complex).reshape([2] * 2 * width)

    @property
    def width(self):
        return self.tensor.ndim // 2

    @property
    def matrix(self):
        return self.tensor.reshape(1 << self.width, -1)

    @one_blas_thread()
    def apply(self, operators, wires):
        axes = [*wires, *[self.width + wire for wire in wires]]
        ends = [*range(len(wires)), *range(-len(wires), 0)]
        moved = np.moveaxis(self.tensor, axes, ends)
        size = 1 << len(wires)
        rows = moved.reshape(size, -1)
        total = sum((each @ rows).reshape(-1, size) @ each.conj().T for each in operators)
        self.tensor = np.moveaxis(total.reshape(moved.shape), ends, axes)

    def marginal(self, wires):
        diagonal = self.matrix.diagonal().real.reshape([2] * self.width)
        return np.moveaxis(diagonal, wires, range(len(wires))).reshape(1 << len(wires), -1).sum(1)

    def take(self, wires, bits):
        for wire, bit in zip(wires, bits, strict=True):
            self.apply([np.outer([1, 0], np.eye(2)[bit])], [wire])
        self.tensor = self.tensor / self.matrix.trace()

    def discard(self, wires):
        for wire in wires:
            self.apply([np.outer([1, 0], row) for row in np.eye(2)], [wire])

    def join(self, other):
        self.tensor = np.kron(self.matrix, other.matrix).reshape([2] * 2 * (self.width + other.width))


@one_blas_thread()
def matrix_of(factor):
    tensor = factor._reals.reshape([4] * len(factor.live))
    idle = [wire for wire in range(factor.width) if wire not in factor.live]
    for _ in idle:
        tensor = np.multiply.outer(tensor, [1, 0, 0, 1])
    tensor = tensor.transpose(np.argsort(factor.live + idle))
    for _ in range(factor.width):
        tensor = np.tensordot(tensor, PAULIS / 2, (0, 0))
    axes = range(2 * factor.width)
    return tensor.transpose([*axes[::2], *axes[1::2]]).reshape(1 << factor.width, -1)


def noisy_steps(items):
    """An item is a gate, as `steps_of` takes it, or a channel's form, reals, operators and wires."""
    gates = [item if len(item) == 3 else ("Z", item[3][:1], item[3][1:]) for item in items]
    rows, controls, matrices, _ = steps_of(gates)
    values = []
    for row, item in enumerate(items):
        if len(item) == 4:
            rows[row * layout.ROW_WORDS + layout.KIND] = layout.CHANNEL
            matrices.reshape(-1, layout.MATRIX_REALS)[row, :3] = item[0], len(values), len(values) + len(item[1])
            values += list(item[1])
    return Steps(rows, controls, matrices, np.array(values, float))


class Pair:
    def __init__(self, width, jit="never"):
        self.factor = DensityFactor(width, subject_of(DensityFactor, jit=jit).context, ROOM)
        self.plain = Density(width)

    def run(self, items):
        run_all(self.factor, noisy_steps(items))
        for item in items:
            if len(item) == 4:
                self.plain.apply(*item[2:])
                continue
            gate, targets, controls = item
            matrix = np.array(GATE_BY_NAME[gate].matrix() if isinstance(gate, str) else gate)
            self.plain.apply([controlled(matrix, len(controls))], [*controls, *targets])
        return self

    def scramble(self, rng, count=20):
        items = []
        for gate in random_gates(rng, self.factor.width, count, 0.7):
            items.append(gate)
            if rng.random() < 0.4:
                wires = self.some_wires(rng)[: rng.choice([1, 1, 1, 2, 2, 3, 4])].tolist()
                items.append((*random_channel(rng, len(wires)), wires))
        return self.run(items)

    def some_wires(self, rng):
        return rng.permutation(self.factor.width)[: rng.integers(1, self.factor.width + 1)]

    def agrees(self):
        return np.abs(matrix_of(self.factor) - self.plain.matrix).max() < 1e-12


def pairs(seed, count=10):
    rng = np.random.default_rng(seed)
    return ((rng, Pair(int(rng.integers(1, 6))).scramble(rng, rng.choice([2, 20]))) for _ in range(count))
