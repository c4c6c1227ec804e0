"""Factors and gates that the sparse method's tests share."""

import numpy as np

from iquvm.vm.circuits.gates import GATE_BY_NAME
from iquvm.vm.states.keys import numbers_of
from iquvm.vm.states.sparse.factor import SparseFactor
from tests.vm.states.factors.suite import ROOM, run_all, steps_of, subject_of

TIERS = ["never", "always"]


def turn(name, *angles):
    return np.array(GATE_BY_NAME[name].matrix(*angles), complex)


def layer(gate, wires):
    return [(gate, [int(wire)], []) for wire in wires]


def random_layer(rng, wires):
    """Real matrices, complex ones, or both."""
    names = [["Ry"], ["Rx"], ["Ry", "Rx"]][rng.integers(3)]
    return [(turn(rng.choice(names), rng.uniform(0.3, 2.8)), [int(wire)], []) for wire in wires]


def factor_after(width, gates, jit="always", **options):
    factor = SparseFactor(width, subject_of(SparseFactor, jit=jit, **options).context, ROOM)
    run_all(factor, steps_of(gates))
    return factor


def terms_of(factor):
    keys, values = factor.amplitudes(1 << 22)
    return dict(zip(numbers_of(keys).tolist(), values.tolist(), strict=True))
