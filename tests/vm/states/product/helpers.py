"""Wide states for tests: a few live qubits with a plain reference, among many idle ones."""

import numpy as np

from iquvm.vm.circuits.gates import GATE_BY_NAME, GATES
from iquvm.vm.options import Options
from iquvm.vm.resources.budget import Budget
from iquvm.vm.states.dense.state import DenseMethod
from iquvm.vm.states.gate_queue import QueuedGate
from iquvm.vm.states.ledger import Ledger
from iquvm.vm.states.methods import ProductMethod
from iquvm.vm.states.state import Context

from ..suite import random_use, subject_of

CLIFFORD = [GATE_BY_NAME[name] for name in "Not PauliY Z H S SX CNOT CNOT CZ CY SWAP".split()]


def subject(jit="always", memory=1 << 30, keeps_phase=True, **options):
    options = Options(jit=jit, **options)
    context = Context(options, Budget(memory), True, lambda: None, Ledger(), keeps_phase)
    return subject_of(ProductMethod(options, DenseMethod(), 0), context)


def gate(name, *qubits, angles=(), controls=()):
    return QueuedGate(GATE_BY_NAME[name], angles, qubits, controls)


def tame_gates(rng, qubits, count):
    """Mostly Clifford gates and special angles, which leave many qubits lone, and some of any kind."""
    gates = []
    for _ in range(count):
        is_wild = rng.random() < 0.25
        kinds = [each for each in (GATES if is_wild else CLIFFORD) if each.width <= len(qubits)]
        use = random_use(rng, kinds[rng.integers(len(kinds))], qubits)
        if not is_wild or rng.random() < 0.5:
            use = use._replace(angles=np.round(use.angles) * np.pi / 2, controls=use.controls * is_wild)
        gates.append(use)
    return gates


def methods_of(state):
    return sorted(cluster.factor.method for cluster in state.product.clusters.values())
