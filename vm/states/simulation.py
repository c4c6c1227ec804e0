"""Applying a circuit to a statevector from Python, outside any program."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..circuits.flattening import Operation, operations
from ..circuits.gates import GATE_BY_NAME, Matrix
from ..circuits.graph import Node, Single, Table
from ..diagnostics import faults
from ..diagnostics.errors import LimitError
from ..options import Options
from ..resources.limits import REGISTER_QUBITS
from ..resources.system import format_bytes, usable_memory
from .dense.row_format import MATRIX, MATRIX_REALS, PHASE, SWAP
from .dense.state import State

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
    raise LimitError(
        faults.TOO_WIDE_TO_SIMULATE.at(None, what=what, wires=wires, needed=needed, available=format_bytes(available))
    )


def statevector(node: Node) -> np.ndarray:
    # The amplitudes that are handed back are a second copy.
    require_memory("the statevector", node.width, node.width, 2)
    state = State(node.width, _DEFAULTS)
    _apply(state, operations(node))
    return state.amplitudes()


def unitary(node: Node) -> np.ndarray:
    require_memory("the unitary", node.width, 2 * node.width, 3)
    return transformed(np.eye(1 << node.width, dtype=np.complex128), operations(node))


def transformed(amplitudes: np.ndarray, steps: Iterable[Operation], options: Options = _DEFAULTS) -> np.ndarray:
    """What `steps` make of a statevector, or of each column of a matrix: its row index is the first wires."""
    state = State(amplitudes.size.bit_length() - 1, options)
    # A state keeps its norm at 1.
    norm = np.linalg.norm(amplitudes)
    state.load(amplitudes.reshape(-1) / norm)
    _apply(state, steps)
    result = state.amplitudes().reshape(amplitudes.shape)
    result *= norm
    return result


def _apply(state: State, steps: Iterable[Operation]) -> None:
    batch: list[_Row] = []
    for step in steps:
        bits, controls = ([state.qubits - 1 - wire for wire in wires] for wires in (step.wires, step.controls))
        if isinstance(step.node, Single):
            batch += _rows(step.node, bits, controls)
            if len(batch) >= _BATCH_ROWS:
                _flush(state, batch)
        else:
            assert isinstance(step.node, Table)
            _flush(state, batch)
            state.apply_table(step.node, bits, _mask(controls), step.inverse)
    _flush(state, batch)


def _mask(bits: Sequence[int]) -> int:
    return sum(1 << bit for bit in bits)


def _rows(single: Single, bits: list[int], outer_controls: list[int]) -> list[_Row]:
    gate, angles = single.gate, single.angles
    controls = _mask(outer_controls + bits[: gate.controls])
    targets = bits[gate.controls :]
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
