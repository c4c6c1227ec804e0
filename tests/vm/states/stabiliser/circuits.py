import numpy as np
import pytest

from iquvm.vm.circuits.gates import GATE_BY_NAME
from iquvm.vm.states.stabiliser.factor import StabiliserFactor

from ..factors.suite import ROOM, random_gates, run_all, steps_of, subject_of

on_both_tiers = pytest.mark.parametrize("jit", ["never", "always"])


def subject(jit="always", keeps_phase=True, **options):
    return subject_of(StabiliserFactor, keeps_phase=keeps_phase, jit=jit, **options)


def after(width, gates, jit="always", keeps_phase=False, room=ROOM, **options):
    factor = StabiliserFactor(width, subject(jit, keeps_phase, **options).context, room)
    run_all(factor, steps_of(gates), room=room)
    return factor


def matrix_of(gate, *angles):
    return np.array(GATE_BY_NAME[gate].matrix(*angles) if isinstance(gate, str) else gate, complex)


def on_each(gate, wires):
    return [(gate, [wire], []) for wire in wires]


def chain(width):
    return [("Not", [wire + 1], [wire]) for wire in range(width - 1)]


def inverse(gates):
    return [
        (gate if isinstance(gate, str) and gate in ("Not", "SWAP") else matrix_of(gate).conj().T, targets, controls)
        for gate, targets, controls in reversed(gates)
    ]


def moved(gates, places):
    return [(gate, [places[t] for t in targets], [places[c] for c in controls]) for gate, targets, controls in gates]


def meeting_gates(rng, width, count):
    """Gates whose rotations often merge, cancel or have known controls."""
    gates = []
    while len(gates) < count:
        order, kind = rng.permutation(width).tolist(), rng.integers(8)
        controls = order[1:][: rng.choice([0, 0, 1, 2, 3])]
        if kind < 3:
            gates += random_gates(rng, width, 2, rng.choice([0, 0.3]))
        elif kind < 5:
            gates.append((matrix_of(rng.choice(["Rx", "Ry", "Rz"]), rng.integers(16) * np.pi / 4), order[:1], controls))
        elif kind < 7:
            gates.append((str(rng.choice(["T", "Tdg", "Not", "Z", "S", "H"])), order[:1], controls))
        else:
            gates += [("Not", order[:1], [])] * rng.integers(2) + inverse(gates[-rng.integers(1, 6) :])
    return gates
