"""Circuits with the structures that the method looks for, as lists of gates for the shared suite's `Pair`."""

import numpy as np
import pytest

from iquvm.vm.circuits.gates import GATE_BY_NAME
from iquvm.vm.states.mps.factor import MatrixProductFactor
from tests.vm.states.factors.suite import ROOM, random_gates, run_all, steps_of, subject_of

on_both_tiers = pytest.mark.parametrize("jit", ["never", "always"])


def mps(jit="always", **options):
    return subject_of(MatrixProductFactor, jit=jit, **options)


def after(width, gates, jit="always", **options):
    factor = MatrixProductFactor(width, mps(jit, **options).context, ROOM)
    run_all(factor, steps_of(gates))
    return factor


def matrix(name, *angles):
    return np.array(GATE_BY_NAME[name].matrix(*angles), complex)


def turn(rng, wire, *controls):
    return matrix("U3", *rng.uniform(-7, 7, 3)), [wire], list(controls)


def phase(angle, wire, *controls):
    return np.diag([1, np.exp(1j * angle)]), [wire], list(controls)


def renamed(gates, names):
    return [(gate, *[[int(names[wire]) for wire in wires] for wires in lists]) for gate, *lists in gates]


def undone(gates):
    return [(gate if isinstance(gate, str) else gate.conj().T, *wires) for gate, *wires in reversed(gates)]


def on_edges(rng, edges):
    return [gate for a, b in edges for gate in (turn(rng, a), turn(rng, b), ("Z", [a], [b]))]


def brickwork(rng, width, depth):
    return on_edges(rng, [(wire, wire + 1) for layer in range(depth) for wire in range(layer % 2, width - 1, 2)])


def grid(rng, rows, columns):
    along = [(wire, wire + 1) for wire in range(rows * columns) if (wire + 1) % columns]
    return on_edges(rng, along + [(wire, wire + columns) for wire in range((rows - 1) * columns)])


def two_chains(rng, half):
    return on_edges(rng, [(wire, wire + 1) for wire in range(1, 2 * half) if wire != half])


def swap_test(half):
    return [("H", [0], []), *[("SWAP", [wire, wire + half], [0]) for wire in range(1, half + 1)], ("H", [0], [])]


def ghz(width):
    return [("H", [0], []), *[("Not", [wire + 1], [wire]) for wire in range(width - 1)]]


def w_state(width):
    gates = [("Not", [0], [])]
    for wire in range(width - 1):
        angle = 2 * np.arccos((width - wire) ** -0.5)
        gates += [(matrix("Ry", angle), [wire + 1], [wire]), ("Not", [wire], [wire + 1])]
    return gates


def fan(rng, width):
    """Blocks around one hub in any order, with strays between them, and now and then what must end a fan."""
    hub, *others = rng.permutation(width).tolist()
    others = sorted(others, reverse=bool(rng.integers(2))) if rng.random() < 0.6 else others
    gates = [turn(rng, hub)]
    while len(others) > 1:
        a, b = others.pop(), others[-1]
        choices = [
            [turn(rng, a), turn(rng, a, hub), turn(rng, a)],
            [("Not", [hub], [a]), phase(rng.normal(), hub), ("Not", [hub], [a])],
            [("SWAP", [a, b], [hub])],
            [("Not", [a], [b]), ("Not", [b], [hub, a]), ("Not", [a], [b])],
            [phase(rng.normal(), hub, a), turn(rng, int(rng.integers(width)))],
            random_gates(rng, width, 1),
        ]
        choice = rng.choice(len(choices), p=[0.25, 0.2, 0.2, 0.15, 0.1, 0.1])
        gates += choices[choice]
        others = others[:-1] if choice in (2, 3) else others
    return gates
