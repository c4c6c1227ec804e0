"""The leaves `unitary` and `prepare`: as blocks for a state to apply, and as standard gates."""

from __future__ import annotations

from cmath import phase
from collections.abc import Iterator, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from .flattening import Operation, gate_totals, walk
from .gates import GATE_BY_NAME
from .graph import Node, Single, Table, TableKind
from .synthesis.factorisations import adjoint, wires_of

# The layers of a preparation on so many first wires are multiplied out, which saves passes.
_JOINED_WIRES = 4

_blocks: WeakKeyDictionary[Table, list[Table]] = WeakKeyDictionary()
_gates: WeakKeyDictionary[Table, Node] = WeakKeyDictionary()


def matrix_leaf(kind: TableKind, values: np.ndarray) -> Node:
    """`values` are unitary, or a unit vector, within rounding."""
    # Without its sign, a zero is the same to a digest as it is in text.
    values = values + 0.0
    if values.size == 1:
        return Single(GATE_BY_NAME["GlobalPhase"], (phase(values.item()),))
    return Table(kind, wires_of(values), 0, values)


def block_tables(table: Table, inverse: bool) -> Iterator[Table]:
    """Tables of blocks that make up the leaf in series. Each stands on its first wires."""
    if table not in _blocks:
        unitary = table.kind == "unitary"
        _blocks[table] = [_of_blocks(table.values[None])] if unitary else _preparation(table.values)
    if inverse:
        return (_of_blocks(adjoint(each.values)) for each in reversed(_blocks[table]))
    return iter(_blocks[table])


def _of_blocks(stack: np.ndarray) -> Table:
    return Table("blocks", len(stack).bit_length() - 1, wires_of(stack), stack)


def _preparation(amplitudes: np.ndarray) -> list[Table]:
    from .synthesis.states import state_layers

    factor, layers = state_layers(amplitudes)
    stacks = [layer.matrices() for layer in layers]
    head = np.full((1, 1), factor)
    for stack in stacks[:_JOINED_WIRES]:
        head = np.einsum("xab,xy->xayb", stack, head).reshape(2 * len(head), -1)
    return [_of_blocks(stack) for stack in (head[None], *stacks[_JOINED_WIRES:])]


def in_standard_gates(table: Table) -> Node:
    """The same operator, global phase included."""
    from .synthesis.states import state_circuit
    from .synthesis.unitaries import unitary_circuit

    if table not in _gates:
        _gates[table] = (unitary_circuit if table.kind == "unitary" else state_circuit)(table.values)
    return _gates[table]


def standard_operations(
    table: Table, wires: Sequence[int], controls: Sequence[int], inverse: bool
) -> Iterator[Operation]:
    circuit = in_standard_gates(table)
    return walk(circuit, wires, gate_totals(circuit), (), tuple(controls), inverse)
