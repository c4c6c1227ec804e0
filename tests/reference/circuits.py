"""Evaluated circuits, their gates, and the paper's cEval. A state has one axis for each wire."""

from dataclasses import dataclass

import numpy as np

from .outcomes import afford

MOST_WIRES = 12
MOST_MATRIX_WIRES = 7


@dataclass(frozen=True, eq=False)
class Circuit:
    """`kind` is "gate", "::", "||", "control" or "place". A gate's `detail` is its matrix; a place's, its wires."""

    kind: str
    width: int
    parts: tuple = ()
    detail: object = None
    size: int = 1


def gate(matrix):
    return Circuit("gate", len(matrix).bit_length() - 1, detail=np.asarray(matrix, complex))


def compound(kind, width, *parts, wires=None):
    size = 1 + sum(part.size for part in parts)
    afford(width <= MOST_WIRES and size <= 300)
    return Circuit(kind, width, parts, wires, size)


def idle(width):
    return compound("place", width, gate([[1]]), wires=())


def permutation(images):
    afford(len(images) <= 2**MOST_MATRIX_WIRES)
    return gate(np.eye(len(images))[:, images])


def fourier(width):
    afford(width <= MOST_MATRIX_WIRES)
    x = np.arange(2**width)
    return gate(np.exp(2j * np.pi * np.outer(x, x) / len(x)) / np.sqrt(len(x)))


def reverse(circuit):
    if circuit.kind == "gate":  # er1
        return gate(circuit.detail.conj().T)
    parts = [reverse(part) for part in circuit.parts]
    if circuit.kind == "::":  # er2
        return compound("::", circuit.width, *reversed(parts))
    return compound(circuit.kind, circuit.width, *parts, wires=circuit.detail)  # er3, and likewise the new forms


def transform(state, circuit, wires):
    """cEval: the state after `circuit` has acted on the axes `wires`."""
    match circuit.kind, circuit.parts:
        case "gate", ():
            front = np.moveaxis(state, wires, range(len(wires)))
            product = circuit.detail @ front.reshape(len(circuit.detail), -1)
            return np.moveaxis(product.reshape(front.shape), range(len(wires)), wires)
        case "::", (first, second):
            return transform(transform(state, first, wires), second, wires)
        case "||", (upper, lower):
            return transform(transform(state, upper, wires[: upper.width]), lower, wires[upper.width :])
        case "control", (body,):
            on = project(state, wires[:1], 1)
            return state - on + transform(on, body, wires[1:])
        case "place", (body,):
            return transform(state, body, [wires[wire] for wire in circuit.detail])


def unitary(circuit):
    side = 2**circuit.width
    columns = np.eye(side, dtype=complex).reshape((2,) * circuit.width + (side,))
    return transform(columns, circuit, list(range(circuit.width))).reshape(side, side)


def bits_of(number, count):
    return [number >> place & 1 for place in reversed(range(count))]


def project(state, wires, outcome):
    """The part of `state` in which `wires` read `outcome`, the first wire most significant."""
    where = [slice(None)] * state.ndim
    for wire, bit in zip(wires, bits_of(outcome, len(wires)), strict=True):
        where[wire] = bit
    part = np.zeros_like(state)
    part[tuple(where)] = state[tuple(where)]
    return part


def probabilities(state, wires):
    front = np.moveaxis(state, wires, range(len(wires)))
    return (abs(front.reshape(2 ** len(wires), -1)) ** 2).sum(axis=1)


def rotation(pauli):
    return lambda angle: np.cos(angle / 2) * np.eye(len(pauli)) - 1j * np.sin(angle / 2) * pauli


def phase(angle):
    return np.diag([1, np.exp(1j * angle)])


def controlled(matrix):
    return np.kron(np.diag([1, 0]), np.eye(len(matrix))) + np.kron(np.diag([0, 1]), matrix)


X = np.array([[0, 1], [1, 0]])
Z = np.diag([1, -1])
Y = 1j * X @ Z
H = (X + Z) / np.sqrt(2)
SWAP = np.eye(4)[[0, 2, 1, 3]]

FIXED_GATES = {
    name: gate(matrix)
    for names, matrix in {
        "Id": np.eye(2),
        "Not X PauliX": X,
        "PauliY": Y,
        "Z PauliZ": Z,
        "H": H,
        "S": phase(np.pi / 2),
        "Sdg": phase(-np.pi / 2),
        "T": phase(np.pi / 4),
        "Tdg": phase(-np.pi / 4),
        "SX": H @ phase(np.pi / 2) @ H,
        "SXdg": H @ phase(-np.pi / 2) @ H,
        "CNOT CX": controlled(X),
        "CY": controlled(Y),
        "CZ": controlled(Z),
        "SWAP": SWAP,
        "Toffoli CCX": controlled(controlled(X)),
        "Fredkin CSWAP": controlled(SWAP),
    }.items()
    for name in names.split()
}

# Each has its width, its number of angles, and the function from them to its matrix.
TURNING_GATES = {
    "Rx": (1, 1, rotation(X)),
    "Ry": (1, 1, rotation(Y)),
    "Rz": (1, 1, rotation(Z)),
    "Phase": (1, 1, phase),
    "U3": (1, 3, lambda theta, phi, lam: phase(phi) @ rotation(Y)(theta) @ phase(lam)),
    "CPhase": (2, 1, lambda angle: controlled(phase(angle))),
    "Rxx": (2, 1, rotation(np.kron(X, X))),
    "Ryy": (2, 1, rotation(np.kron(Y, Y))),
    "Rzz": (2, 1, rotation(np.kron(Z, Z))),
    "GlobalPhase": (0, 1, lambda angle: [[np.exp(1j * angle)]]),
}
