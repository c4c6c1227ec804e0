"""Applying a circuit to a statevector from Python, outside any program."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .vm.circuit import Node, Table
from .vm.errors import LimitError, Message
from .vm.gates import GATE_BY_NAME, Matrix
from .vm.limits import REGISTER_QUBITS
from .vm.operations import Operation, operations
from .vm.options import Options
from .vm.quantum.records import MATRIX, MATRIX_REALS, PHASE, SWAP
from .vm.quantum.state import State
from .vm.resources import format_bytes, usable_memory

TOO_WIDE = Message("E0903", "{what} of {wires} wires needs {needed} of memory, and {available} is available")

_BATCH_ROWS = 4096
_DEFAULTS = Options()
_NOT = GATE_BY_NAME["Not"].target_matrix()

_Row = tuple[tuple[int, int, int, int], Matrix]


def require_memory(what: str, wires: int, qubits: int, copies: int, options: Options = _DEFAULTS) -> None:
    """Refuses work on `wires` wires that holds `copies` states of `qubits` qubits, unless they fit."""
    available = options.max_memory or usable_memory()
    if qubits > REGISTER_QUBITS:
        needed = f"over 2^{qubits + 3} bytes"
    elif (count := copies * State.bytes_needed(qubits, options.precision)) > available:
        needed = format_bytes(count)
    else:
        return
    raise LimitError(TOO_WIDE.at(None, what=what, wires=wires, needed=needed, available=format_bytes(available)))


def evolve(node: Node) -> State:
    # The amplitudes that the caller will ask for are a second copy.
    require_memory("the statevector", node.width, node.width, 2)
    state = State(node.width, _DEFAULTS)
    apply_circuit(state, node.width, node)
    return state


def unitary(node: Node, options: Options = _DEFAULTS) -> np.ndarray:
    """The identity matrix is read as a state of twice the wires, and the circuit acts on its row index."""
    require_memory("the unitary", node.width, 2 * node.width, 2, options)
    side = 1 << node.width
    state = State(2 * node.width, options)
    state.load(np.eye(side, dtype=np.complex128).reshape(-1))
    apply_circuit(state, 2 * node.width, node)
    return state.amplitudes().reshape(side, side)


def apply_circuit(state: State, qubits: int, node: Node) -> None:
    """Applies `node` to the first wires of a state of `qubits` qubits."""
    batch: list[_Row] = []
    for step in operations(node, range(qubits - 1, -1, -1)):
        if isinstance(step.node, Table):
            _flush(state, batch)
            state.apply_table(step.node, step.wires, _mask(step.controls), step.inverse)
        else:
            batch += _rows(step)
            if len(batch) >= _BATCH_ROWS:
                _flush(state, batch)
    _flush(state, batch)


def _mask(bits: Sequence[int]) -> int:
    return sum(1 << bit for bit in bits)


def _rows(step: Operation) -> list[_Row]:
    assert not isinstance(step.node, Table)
    gate, angles = step.node.gate, step.node.angles
    controls = _mask(step.controls + step.wires[: gate.controls])
    targets = step.wires[gate.controls :]
    if not targets:
        return [((PHASE, controls, 0, 0), [[gate.target_matrix(*angles)[0][0], 0], [0, 0]])]
    if len(targets) == 1:
        return [((MATRIX, controls, targets[0], 0), gate.target_matrix(*angles))]
    first, second = targets
    if not angles:
        return [((SWAP, controls, first, second), _NOT)]
    # CNOT turns X(x)X into X on its control, and Z(x)Z into Z on its target.
    rotation, bit = ("Rx", first) if gate.name == "Rxx" else ("Rz", second)
    cnot = ((MATRIX, 1 << first, second, 0), _NOT)
    return [cnot, ((MATRIX, controls, bit, 0), GATE_BY_NAME[rotation].target_matrix(*angles)), cnot]


def _flush(state: State, batch: list[_Row]) -> None:
    if batch:
        matrices = np.array([matrix for _, matrix in batch], np.complex128).view(np.float64)
        state.apply(np.array([row for row, _ in batch], np.int64), matrices.reshape(-1, MATRIX_REALS))
        batch.clear()
