"""Channels, each as its Kraus operators."""

from itertools import product

import numpy as np

from .circuits import Circuit, X, Y, Z, complex_numbers
from .outcomes import afford, require

ONE = np.eye(2)


def channel(operators):
    return Circuit("channel", len(operators[0]).bit_length() - 1, detail=np.array(operators, complex))


def errors(*weighted):
    """Each of some matrices with its probability, and else nothing."""
    rest = 1 - sum(weight for weight, _ in weighted)
    afford(not -1e-9 < rest < -1e-15)
    require(rest > -1e-9, "more than certain")
    unharmed = max(rest, 0), np.eye(len(weighted[0][1]))
    return [np.sqrt(weight) * matrix for weight, matrix in (unharmed, *weighted)]


TWO_WIRE_ERRORS = [np.kron(upper, lower) for upper, lower in product([ONE, X, Y, Z], repeat=2)][1:]

# Each has its width, its number of parameters, and the function from them to its operators.
NAMED = {
    "BitFlip": (1, 1, lambda p: errors((p, X))),
    "PhaseFlip": (1, 1, lambda p: errors((p, Z))),
    "PauliChannel": (1, 3, lambda x, y, z: errors((x, X), (y, Y), (z, Z))),
    "Depolarize": (1, 1, lambda p: errors((p / 3, X), (p / 3, Y), (p / 3, Z))),
    "Depolarize2": (2, 1, lambda p: errors(*((p / 15, each) for each in TWO_WIRE_ERRORS))),
    "AmplitudeDamping": (1, 1, lambda g: [np.diag([1, np.sqrt(1 - g)]), np.diag([np.sqrt(g)], 1)]),
    "PhaseDamping": (1, 1, lambda loss: [np.diag([1, np.sqrt(1 - loss)]), np.diag([0, np.sqrt(loss)])]),
}


def named(name, parameters):
    require(all(0 <= each <= 1 for each in parameters), "not a channel's probability")
    return channel(NAMED[name][2](*parameters))


def from_matrices(matrices):
    sides = {len(each) for rows in matrices for each in (rows, *rows)}
    require(len(sides) == 1 and sides <= {2, 4, 8, 16}, "misshapen operators")
    operators = np.array([[complex_numbers(row) for row in rows] for rows in matrices])
    error = abs(sum(each.conj().T @ each for each in operators) - np.eye(*sides)).max()
    afford(not 1e-12 < error < 1e-5)
    require(error < 1e-6, "loses the trace")
    return channel(operators)


def pieces(circuit, wires):
    """Its channels and its parts without any, in order, each with its wires."""
    match circuit.kind, circuit.parts:
        case "::", parts if circuit.is_noisy:
            return [piece for part in parts for piece in pieces(part, wires)]
        case "||", (upper, lower) if circuit.is_noisy:
            return pieces(upper, wires[: upper.width]) + pieces(lower, wires[upper.width :])
        case "place", (body,) if circuit.is_noisy:
            return pieces(body, [wires[wire] for wire in circuit.detail])
    return [(circuit, wires)]
