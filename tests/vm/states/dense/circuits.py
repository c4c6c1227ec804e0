"""Random gates in `row_format`, and a reference that shares no code with the engine."""

import numpy as np

from iquvm.vm.circuits.graph import Table
from iquvm.vm.circuits.synthesis.states import state_circuit
from iquvm.vm.states.dense import row_format
from tests.compiler.export.random_circuits import matrix as matrix_of

NOT = np.array([[0, 1], [1, 0]], complex)
HADAMARD = np.array([[1, 1], [1, -1]], complex) / np.sqrt(2)


def rx(angle):
    return np.cos(angle / 2) * np.eye(2) - 1j * np.sin(angle / 2) * NOT


def ry(angle):
    return np.array([[np.cos(angle / 2), -np.sin(angle / 2)], [np.sin(angle / 2), np.cos(angle / 2)]], complex)


def rz(angle):
    return np.diag([np.exp(-0.5j * angle), np.exp(0.5j * angle)])


def gate(matrix, target, *controls):
    return (row_format.MATRIX, sum(1 << int(bit) for bit in controls), int(target), 0), matrix


def packed(gates):
    rows = np.array([row for row, _ in gates], np.int64).reshape(-1, row_format.ROW_WORDS)
    return rows, np.array([matrix for _, matrix in gates], complex).reshape(-1, 4).view(float)


def _unitary(rng):
    a, b, c, phase = rng.uniform(0, 7, 4)
    return rz(a) @ ry(b) @ rz(c) * np.exp(1j * phase)


_MATRICES = {
    "not": lambda rng: NOT,
    "h": lambda rng: HADAMARD,
    "rx": lambda rng: rx(rng.uniform(0, 7)),
    "ry": lambda rng: ry(rng.uniform(0, 7)),
    "rz": lambda rng: rz(rng.uniform(0, 7)),
    "phase": lambda rng: np.diag([1, np.exp(1j * rng.uniform(0, 7))]),
    "y": lambda rng: np.array([[0, -1j], [1j, 0]]),
    "unitary": _unitary,
    "nearly_not": lambda rng: rz(1) @ rx(np.pi - 10 ** rng.uniform(-9, -1)),
    "nearly_idle": lambda rng: ry(10 ** rng.uniform(-16, -3)),
}


def random_gates(rng, qubits, count):
    """Each circuit favours its own kinds of gate, so that rare combinations come up."""
    kinds = [*_MATRICES, "swap", "global", "pair", "zz", "layer"]
    odds, control_odds = rng.dirichlet(np.full(len(kinds), 0.4)), rng.dirichlet([3, 2, 1, 0.3, 0.1])
    gates = []
    while len(gates) < count:
        kind, (target, *others) = rng.choice(kinds, p=odds), rng.permutation(qubits).tolist()
        controls = others[1:][: rng.choice([0, 1, 2, 3, qubits], p=control_odds)]
        mask = sum(1 << bit for bit in controls)
        if kind in _MATRICES:
            gates.append(gate(_MATRICES[kind](rng), target, *controls))
        elif kind == "global":
            gates.append(((row_format.PHASE, mask, 0, 0), np.exp(1j * rng.uniform(0, 7)) * np.eye(2)))
        elif kind == "layer":
            make = _MATRICES[rng.choice(["h", "rx", "ry", "unitary"])]
            gates += [gate(make(rng), bit) for bit in range(qubits)]
        elif kind == "swap" and others:
            gates.append(((row_format.SWAP, mask, target, others[0]), np.zeros((2, 2))))
        elif kind == "zz" and others:
            gates += [gate(NOT, target, others[0]), gate(rz(rng.uniform(0, 7)), target), gate(NOT, target, others[0])]
        elif others:
            for _ in range(rng.integers(1, 5)):
                pair = rng.permutation([target, others[0]])
                gates += [gate(_unitary(rng), pair[0]), gate(_unitary(rng), pair[1]), gate(NOT, *pair)]
    return gates


def random_table(rng, qubits):
    """A table, its bits, its controls and whether it is inverted."""
    kind = rng.choice(["oracle", "phase_oracle", "permutation"])
    order = rng.permutation(qubits).tolist()
    width = int(rng.integers(0, qubits + 1))
    outputs = int(rng.integers(0, width + 1)) if kind == "oracle" else 0
    size = 1 << width - outputs
    if kind == "phase_oracle":
        values = rng.random(size) < rng.choice([0.5, 2 / size, 1 - 2 / size])
    else:
        values = rng.permutation(size) if kind == "permutation" else rng.integers(0, 1 << outputs, size)
    values = values.astype(np.promote_types(np.min_scalar_type(int(values.max())), rng.choice(["u1", "u1", "u8"])))
    controls = sum(1 << bit for bit in order[width:][: rng.integers(0, 3)])
    return Table(str(kind), width - outputs, outputs, values), order[:width], controls, bool(rng.integers(2))


def random_matrix(rng, qubits, widest):
    """As `random_table`, for `unitary` and `prepare`."""
    order, width = rng.permutation(qubits).tolist(), int(rng.integers(1, widest + 1))
    values = np.linalg.qr(rng.normal(size=(1 << width, 2 << width)).view(complex))[0]
    table = Table("unitary", width, 0, values) if rng.integers(2) else Table("prepare", width, 0, values[0].copy())
    controls = sum(1 << bit for bit in order[width:][: rng.integers(0, 3)])
    return table, order[:width], controls, bool(rng.integers(2))


def zero_state(qubits):
    return np.eye(1, 1 << qubits, dtype=complex)[0]


def after_gates(amplitudes, gates):
    index = np.arange(len(amplitudes))
    for (kind, controls, target, other), matrix in gates:
        own = index >> target & 1
        if kind == row_format.PHASE:
            changed = amplitudes * matrix[0, 0]
        elif kind == row_format.SWAP:
            changed = amplitudes[index ^ (own ^ index >> other & 1) * (1 << target | 1 << other)]
        else:
            changed = matrix[own, own] * amplitudes + matrix[own, 1 - own] * amplitudes[index ^ 1 << target]
        amplitudes = np.where(index & controls == controls, changed, amplitudes)
    return amplitudes


def after_table(amplitudes, table, bits, controls, inverse):
    index = np.arange(len(amplitudes))
    entry = sum((index >> bit & 1) << place for place, bit in enumerate(bits[: table.inputs][::-1])) + 0 * index
    value = table.values[entry].astype(np.int64) * (index & controls == controls)
    if table.kind == "phase_oracle":
        return amplitudes * (1 - 2 * value)
    if table.kind == "permutation":
        value = (value ^ entry) * (index & controls == controls)
    moved = index ^ sum((value >> place & 1) << bit for place, bit in enumerate(bits[::-1]))
    return amplitudes[moved] if inverse else amplitudes[np.argsort(moved)]


def after_matrix(amplitudes, table, bits, controls, inverse):
    """Beyond its first column, `prepare` is whatever its standard gates are."""
    square = table.values if table.kind == "unitary" else matrix_of(state_circuit(table.values))
    square = square.conj().T if inverse else square
    index = np.arange(len(amplitudes))
    row = sum((index >> bit & 1) << place for place, bit in enumerate(bits[::-1]))
    rest, changed = index & ~sum(1 << bit for bit in bits), 0
    for column in range(len(square)):
        source = rest | sum((column >> place & 1) << bit for place, bit in enumerate(bits[::-1]))
        changed = changed + square[row, column] * amplitudes[source]
    return np.where(index & controls == controls, changed, amplitudes)


def marginal(amplitudes, mask):
    """The probability of each outcome `index & mask`, at that place."""
    return np.bincount(np.arange(len(amplitudes)) & mask, np.abs(amplitudes) ** 2, len(amplitudes))
