"""Applying a rotation about a Pauli product."""

from __future__ import annotations

from ....circuits.gates import GATE_BY_NAME
from ....jit.dialect import Arrays, inlined, portable, reals, words
from ....states.dense.scalar.amplitudes import rotate
from ....states.gate_queue import HEADER_WORDS
from .. import layout as at
from .. import objects
from ..circuits import refuse
from ..layout import (
    GO_ON,
    HELD,
    IS_RESIDENT,
    NOTHING,
    OFFSET,
    WIRE_BITS,
)
from ..objects import LETTER_BITS, LETTERS, X_BIT, Z_BIT
from .clusters import in_cluster
from .gate_application import LINK_COUNT, control_mask, enqueue, gather, gather_all, make_room

_S, _SDG, _CNOT, _CZ, _RX, _RZ, _PHASE = (
    GATE_BY_NAME[name].number for name in ("S", "Sdg", "CNOT", "CZ", "Rx", "Rz", "GlobalPhase")
)
_Y = X_BIT | Z_BIT
# A rotation that flips more wires of a wider state goes to it whole, as a table does. Its gates would not fit one pass.
_MOST_FUSED_FLIPS, _QUBITS_OF_A_TILE = 8, 16
# In the queue, a letter is at most two gates on one wire and two on two.
_WORDS_OF_A_LETTER = 4 * HEADER_WORDS + 6


@inlined
def _qubit(arrays: Arrays, qubits: int, letter: int) -> int:
    return in_cluster(words(arrays, at.REGISTERS), words(arrays, at.WALK)[qubits + (letter >> LETTER_BITS)])


@portable
def _queue(arrays: Arrays, host: int, gate: int, one: int, other: int, controls: int) -> None:
    wires = words(arrays, at.WIRES)
    wires[0], wires[1] = one, other
    enqueue(arrays, host, gate, reals(arrays, at.ANGLES), 0, wires, 0, controls)


@portable
def _queue_phases(arrays: Arrays, host: int, gate: int, qubits: int, first: int, end: int) -> None:
    for place in range(first, end):
        letter = words(arrays, at.HEAP)[place]
        if letter & _Y == _Y:
            _queue(arrays, host, gate, _qubit(arrays, qubits, letter), 0, NOTHING)


@portable
def _queue_fold(arrays: Arrays, host: int, qubits: int, first: int, end: int) -> None:
    """These gates commute, and take a product of X and Z to its first letter alone, or back."""
    heap = words(arrays, at.HEAP)
    pivot = _qubit(arrays, qubits, heap[first])
    for place in range(first + 1, end):
        qubit = _qubit(arrays, qubits, heap[place])
        if heap[first] & X_BIT:
            _queue(arrays, host, _CNOT if heap[place] & X_BIT else _CZ, pivot, qubit, NOTHING)
        else:
            _queue(arrays, host, _CNOT, qubit, pivot, NOTHING)


@portable
def _queue_rotation(arrays: Arrays, host: int, angle: float, qubits: int, first: int, end: int, controls: int) -> int:
    """As Clifford gates around one on a single wire. They move no amplitude, so the dense method makes one pass."""
    size = (end - first + 1) * _WORDS_OF_A_LETTER
    if controls != NOTHING:
        size += words(arrays, at.WALK)[controls + LINK_COUNT]
    if make_room(arrays, host, size) != GO_ON:
        return at.NEEDS_QUEUE
    if first == end:
        reals(arrays, at.ANGLES)[0] = -angle / 2
        _queue(arrays, host, _PHASE, 0, 0, controls)
        return GO_ON
    pivot = words(arrays, at.HEAP)[first]
    reals(arrays, at.ANGLES)[0] = angle
    _queue_phases(arrays, host, _SDG, qubits, first, end)
    _queue_fold(arrays, host, qubits, first, end)
    _queue(arrays, host, _RX if pivot & X_BIT else _RZ, _qubit(arrays, qubits, pivot), 0, controls)
    _queue_fold(arrays, host, qubits, first, end)
    _queue_phases(arrays, host, _S, qubits, first, end)
    return GO_ON


@portable
def apply_rotation(arrays: Arrays, start: int, qubits: int, controls: int, inverse: int) -> int:
    """Applies the object at `start`, or its adjoint, to the qubits of the WALK from `qubits` on."""
    heap = words(arrays, at.HEAP)
    registers = words(arrays, at.REGISTERS)
    first, end = start + LETTERS, start + (heap[start] >> objects.LENGTH_SHIFT)
    host = NOTHING
    if first == end or controls != NOTHING:
        host = gather_all(arrays, 0, 0, controls)
        if host < 0:
            return -host
    for place in range(first, end):
        host = gather(arrays, words(arrays, at.WALK)[qubits + (heap[place] >> LETTER_BITS)], host)
        if host < 0:
            return -host
    angle = reals(arrays, at.HEAP)[start + objects.ANGLE] * (1 - 2 * inverse)
    if not registers[host + IS_RESIDENT]:
        if words(arrays, at.COUNTERS)[at.SAMPLED_REGISTER] != NOTHING:
            return at.NEEDS_STATE
        flipped = 0
        for place in range(first, end):
            flipped += heap[place] & X_BIT
        if flipped > _MOST_FUSED_FLIPS and registers[host + HELD] > _QUBITS_OF_A_TILE:
            return refuse(arrays, at.AT_TABLE, host, 0)
        return _queue_rotation(arrays, host, angle, qubits, first, end, controls)
    size, last = 1 << registers[host + HELD], (host << WIRE_BITS) + registers[host + HELD] - 1
    flips = signs = 0
    for place in range(first, end):
        bit = 1 << last - _qubit(arrays, qubits, heap[place])
        flips |= bit if heap[place] & X_BIT else 0
        signs |= bit if heap[place] & Z_BIT else 0
    outer = control_mask(arrays, last, controls)
    rotate(reals(arrays, at.CONTENTS), registers[host + OFFSET], size, outer, flips, signs, angle)
    words(arrays, at.COUNTERS)[at.FUEL] -= size >> 2
    return GO_ON
