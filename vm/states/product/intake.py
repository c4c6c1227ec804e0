"""Bringing a narrow state into a product, in the form that leaves every method open."""

from __future__ import annotations

import cmath
from itertools import combinations

import numpy as np

from ...circuits.gates import GATE_BY_NAME
from ..dense.factor import DenseFactor
from ..factors.factor import Amplitudes
from ..gate_queue import GateQueue, QueuedGate
from ..ledger import FEW_QUBITS
from .cluster import Cluster
from .history import History, Load
from .sieve import set_lone
from .state import ProductState

_ROUNDING = 1e-14
_GLANCE = 32
_H, _NOT, _S, _Z, _PHASE = (GATE_BY_NAME[name] for name in ("H", "Not", "S", "Z", "GlobalPhase"))


def load(state: ProductState, amplitudes: np.ndarray, dense: type[DenseFactor]) -> None:
    """`state` is still |0…0⟩."""
    product = state.product
    if amplitudes[0] == 1 and np.count_nonzero(amplitudes) == 1:
        return
    wires: list[int] = []
    top = int(np.abs(amplitudes).argmax())
    for wire in range(len(state.qubits)):
        halves = amplitudes.reshape(1 << len(wires), 2, -1)
        above, below = top // halves[0].size, top % halves.shape[2]
        pair = halves[above, :, below] / np.linalg.norm(halves[above, :, below])
        # A look at a few amplitudes most often shows that the wire is entangled.
        few = halves[:: len(halves) // _GLANCE | 1, :, :: halves.shape[2] // _GLANCE | 1]
        if all(np.linalg.norm(each[:, 0] * pair[1] - each[:, 1] * pair[0]) < _ROUNDING for each in (few, halves)):
            rest = halves[:, 0] * pair[0].conjugate() + halves[:, 1] * pair[1].conjugate()
            amplitudes, top = rest.ravel() * set_lone(product.lone, wire, *pair), above * halves.shape[2] + below
        else:
            wires.append(wire)
    (indices,) = (np.abs(amplitudes) > _ROUNDING).nonzero()
    gates = _clifford_preparation(indices, amplitudes[indices], [state.qubits[wire] for wire in reversed(wires)])
    if gates is not None:
        state.apply(GateQueue.of(gates))
        return
    loading, context = Load(len(wires), Amplitudes(indices.reshape(-1, 1), amplitudes[indices])), product.context
    with context.budget.room_for(size := int(dense.bytes_for(len(wires), context)), what="a join of registers"):
        factor = dense.from_amplitudes(*loading, context, size)
    product.put(cluster := Cluster(factor, np.array(wires), History.of(loading), FEW_QUBITS))
    cluster.recount()


def _clifford_preparation(indices: np.ndarray, values: np.ndarray, qubits: list[int]) -> list[QueuedGate] | None:
    """For a stabiliser state: an even spread over an affine space, with a quadratic form for the powers of i.

    `indices` rise, so those at the powers of two span the space, in echelon form. `qubits[0]` is their lowest bit.
    """
    rank = len(indices).bit_length() - 1
    if len(indices) != 1 << rank or np.ptp(np.abs(values)) > _ROUNDING:
        return None
    basis = (indices[1 << np.arange(rank)] ^ indices[0]).tolist()
    turns = np.rint(np.angle(values / values[0]) / (np.pi / 2)).astype(np.int64) % 4
    pivots = [qubits[vector.bit_length() - 1] for vector in basis]
    gates = [QueuedGate(_PHASE, (cmath.phase(values[0]),), (), ())]
    settings = np.arange(len(indices))
    spanned, form = np.full(len(indices), indices[0]), np.zeros(len(indices), np.int64)
    for place, pivot in enumerate(pivots):
        spanned ^= basis[place] * (settings >> place & 1)
        form += turns[1 << place] * (settings >> place & 1)
        gates += [QueuedGate(_H, (), (pivot,), ()), *[QueuedGate(_S, (), (pivot,), ())] * turns[1 << place]]
    for one, other in combinations(range(rank), 2):
        if (turns[1 << one | 1 << other] - turns[1 << one] - turns[1 << other]) % 4:
            form += 2 * (settings >> one & settings >> other & 1)
            gates.append(QueuedGate(_Z, (), (pivots[one],), (pivots[other],)))
    wanted = values[0] * np.array([1, 1j, -1, -1j])[form % 4]
    if not np.array_equal(spanned, indices) or np.linalg.norm(values - wanted) > _ROUNDING:
        return None
    for vector, pivot in zip(basis, pivots, strict=True):
        targets = [qubit for bit, qubit in enumerate(qubits) if vector >> bit & 1 and qubit != pivot]
        gates += [QueuedGate(_NOT, (), (target,), (pivot,)) for target in targets]
    return gates + [QueuedGate(_NOT, (), (qubit,), ()) for bit, qubit in enumerate(qubits) if indices[0] >> bit & 1]
