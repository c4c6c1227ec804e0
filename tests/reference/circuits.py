"""Evaluated circuits, their gates, and the paper's cEval. A state has one axis for each wire."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from .outcomes import afford, require

MOST_WIRES = 12
MOST_MATRIX_WIRES = 7
NOISE = 1e-26  # a probability below this comes from rounding


@dataclass(frozen=True, eq=False)
class Circuit:
    """`kind` is "::", "||", "control", or one of these, which have a `detail`.

    "gate" and "pauli" have a matrix; "channel", its Kraus operators; "place", its wires; "rotation", its angle;
    and "partial", one unit vector and its image, which is all that is known of it.
    """

    kind: str
    width: int
    parts: tuple = ()
    detail: object = None
    size: int = 1

    @property
    def is_noisy(self):
        return self.kind == "channel" or any(part.is_noisy for part in self.parts)


def gate(matrix):
    return Circuit("gate", len(matrix).bit_length() - 1, detail=np.asarray(matrix, complex))


def compound(kind, width, *parts, detail=None):
    size = 1 + sum(part.size for part in parts)
    afford(width <= MOST_WIRES and size <= 300)
    return Circuit(kind, width, parts, detail, size)


def idle(width):
    return compound("place", width)


def series(first, second):
    require(first.width == second.width, "unequal widths")
    return compound("::", first.width, first, second)


def parallel(upper, lower):
    return compound("||", upper.width + lower.width, upper, lower)


def only_gates(circuit):
    require(not circuit.is_noisy, "noisy")
    return circuit


def under(controls, circuit):
    for _ in range(controls):
        circuit = compound("control", circuit.width + 1, circuit)
    return circuit


def pauli(letters):
    gates = (FIXED_GATES["Id" if letter == "I" else f"Pauli{letter}"] for letter in letters)
    return reduce(parallel, gates, idle(0))


def is_pauli_product(circuit):
    def factors(circuit, wires):
        """The wire of each Pauli gate, and None for all else."""
        match circuit.kind, circuit.parts:
            case "pauli", ():
                return wires
            case "||", (upper, lower):
                return factors(upper, wires[: upper.width]) + factors(lower, wires[upper.width :])
            case "place", (body,):
                return factors(body, [wires[wire] for wire in circuit.detail])
            case "::" | "place", parts:
                return [wire for part in parts for wire in factors(part, wires)]
        return [None]

    found = factors(circuit, list(range(circuit.width)))
    return None not in found and len(set(found)) == len(found)


def rotation_about(angle, product):
    require(is_pauli_product(product), "not a Pauli product")
    return compound("rotation", product.width, product, detail=angle)


def complex_numbers(entries):
    return [complex(*entry) if isinstance(entry, tuple) else complex(entry) for entry in entries]


def from_rows(rows):
    require(len(rows).bit_count() == 1 and all(len(row) == len(rows) for row in rows), "not a unitary")
    matrix = np.array([complex_numbers(row) for row in rows])
    error = abs(matrix @ matrix.conj().T - np.eye(len(rows))).max()
    # What a nearly unitary matrix does is known only as nearly.
    afford(not 1e-12 < error < 1e-5)
    require(error < 1e-6, "not a unitary")
    return gate(matrix)


def preparing(amplitudes):
    vector = np.array(complex_numbers(amplitudes))
    require(len(vector).bit_count() == 1 and vector.any(), "not a state")
    zero = np.eye(len(vector))[0]
    return compound("partial", len(vector).bit_length() - 1, detail=(zero, vector / np.linalg.norm(vector)))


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
    if circuit.kind == "rotation":
        return replace(circuit, detail=-circuit.detail)
    if circuit.kind == "partial":
        return replace(circuit, detail=circuit.detail[::-1])
    parts = [reverse(part) for part in circuit.parts]
    if circuit.kind == "::":  # er2
        return compound("::", circuit.width, *reversed(parts))
    return compound(circuit.kind, circuit.width, *parts, detail=circuit.detail)  # er3, and likewise the new forms


def transform(state, circuit, wires):
    """cEval: the state after `circuit` has acted on the axes `wires`."""
    match circuit.kind, circuit.parts:
        case "gate" | "pauli", ():
            front = np.moveaxis(state, wires, range(len(wires)))
            product = circuit.detail @ front.reshape(len(circuit.detail), -1)
            return np.moveaxis(product.reshape(front.shape), range(len(wires)), wires)
        case "partial", ():
            source, image = circuit.detail
            afford(weight(state - transform(state, gate(np.outer(source, source.conj())), wires)) < NOISE)
            return transform(state, gate(np.outer(image, source.conj())), wires)
        case "rotation", (product,):
            half = circuit.detail / 2
            return np.cos(half) * state - 1j * np.sin(half) * transform(state, product, wires)
        case "::", (first, second):
            return transform(transform(state, first, wires), second, wires)
        case "||", (upper, lower):
            return transform(transform(state, upper, wires[: upper.width]), lower, wires[upper.width :])
        case "control", (body,):
            on = project(state, wires[:1], 1)
            return state - on + transform(on, body, wires[1:])
        case "place", (body,):
            return transform(state, body, [wires[wire] for wire in circuit.detail])
        case "place", ():
            return state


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


def weight(part):
    return np.vdot(part, part).real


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

PAULI_GATES = {"Not": X, "X": X, "PauliX": X, "PauliY": Y, "Z": Z, "PauliZ": Z}
FIXED_GATES = {"Id": idle(1)} | {name: Circuit("pauli", 1, detail=matrix) for name, matrix in PAULI_GATES.items()}
FIXED_GATES |= {
    name: gate(matrix)
    for names, matrix in {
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
