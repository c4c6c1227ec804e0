"""Applying a circuit to a statevector from Python, outside any program."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby, islice

import numpy as np

from ..circuits.channels import channel_name
from ..circuits.flattening import Operation, operations
from ..circuits.graph import Node, Single, Table
from ..circuits.synthesis.paulis import without_rotations
from ..diagnostics import faults
from ..options import Options
from ..resources.limits import REGISTER_QUBITS
from ..resources.system import format_bytes, usable_memory
from .dense.state import DenseState
from .dense.statevector import Statevector
from .gate_queue import GateQueue
from .state import queued

_GATES_AT_A_TIME = 4096
_DEFAULTS = Options()


def require_memory(what: str, wires: int, qubits: int, copies: int, options: Options = _DEFAULTS) -> None:
    """Refuses work on `wires` wires that holds `copies` states of `qubits` qubits, unless they fit."""
    available = options.max_memory or usable_memory()
    if qubits > REGISTER_QUBITS:
        needed = f"over 2^{qubits + 3} bytes"
    elif (count := copies * Statevector.bytes_needed(qubits, options.precision)) > available:
        needed = format_bytes(count)
    else:
        return
    raise faults.TOO_WIDE_TO_SIMULATE.error(
        None, what=what, wires=wires, needed=needed, available=format_bytes(available)
    )


def _require_gates(operation: str, node: Node) -> None:
    if node.is_noisy:
        raise faults.NEEDS_GATES.error(None, operation=f"Circuit.{operation}", channel=channel_name(node))


def statevector(node: Node) -> np.ndarray:
    _require_gates("statevector", node)
    # The amplitudes that are handed back are a second copy.
    require_memory("the statevector", node.width, node.width, 2)
    state = Statevector(node.width, _DEFAULTS)
    _apply(state, operations(node))
    return state.amplitudes()


def unitary(node: Node) -> np.ndarray:
    _require_gates("unitary", node)
    require_memory("the unitary", node.width, 2 * node.width, 3)
    return transformed(np.eye(1 << node.width, dtype=np.complex128), operations(node))


def transformed(amplitudes: np.ndarray, steps: Iterable[Operation], options: Options = _DEFAULTS) -> np.ndarray:
    """What `steps` make of a statevector, or of each column of a matrix: its row index is the first wires."""
    state = Statevector(amplitudes.size.bit_length() - 1, options)
    # A state keeps its norm at 1.
    norm = np.linalg.norm(amplitudes)
    state.load(amplitudes.reshape(-1) / norm)
    _apply(state, steps)
    result = state.amplitudes().reshape(amplitudes.shape)
    result *= norm
    return result


def _apply(vector: Statevector, steps: Iterable[Operation]) -> None:
    state = DenseState(range(vector.qubits), vector, 0)
    for is_gate, run in groupby(without_rotations(steps), lambda step: isinstance(step.node, Single)):
        while batch := list(islice(run, _GATES_AT_A_TIME)):
            if is_gate:
                state.apply(GateQueue.of(map(queued, batch)))
                continue
            for table, wires, controls, inverse in batch:
                assert isinstance(table, Table)
                state.apply_table(table, wires, controls, inverse)
