"""The way of every gate to its state: at once to a resident cluster, and to any other through the one queue."""

from __future__ import annotations

from ....circuits.gates import GATE_BY_NAME, IDENTITY
from ....jit.dialect import Array, Arrays, inlined, length, portable, reals, words
from ....states import gate_queue
from ....states.dense.scalar.amplitudes import apply_steps
from ....states.gate_queue import FACT_WORDS, HEADER_WORDS
from .. import layout as at
from .. import objects
from ..layout import (
    GO_ON,
    HELD,
    HOST,
    NOTHING,
    OFFSET,
    WIRE_BITS,
    WIRE_MASK,
)
from .clusters import host_of, in_cluster, join

# The controls around a part of a circuit are a list in the WALK, which is named by its first link, or NOTHING.
LINK_QUBIT, LINK_NEXT, LINK_COUNT = range(3)
LINK_WORDS = 3

NOT_WORDS = HEADER_WORDS + 1
IDENTITY_GATE, _NOT = IDENTITY.number, GATE_BY_NAME["Not"].number


@inlined
def make_room(arrays: Arrays, register: int, size: int) -> int:
    """The queue holds gates for one state at a time."""
    counters = words(arrays, at.COUNTERS)
    if words(arrays, at.REGISTERS)[register + at.IS_RESIDENT]:
        return GO_ON
    if counters[at.QUEUE_TOP] + size <= length(arrays, at.QUEUE):
        if counters[at.QUEUE_TOP] == 0 or counters[at.QUEUED_REGISTER] == register:
            return GO_ON
    counters[at.DETAIL] = size
    return at.NEEDS_QUEUE


@portable
def gather(arrays: Arrays, qubit: int, host: int) -> int:
    """Joins the qubit's cluster with `host`, unless that is NOTHING. Gives the host, or else minus the status."""
    other = host_of(words(arrays, at.REGISTERS), qubit)
    if host == NOTHING or host == other:
        return other
    status = join(arrays, host, other)
    return min(host, other) if status == GO_ON else -status


@portable
def gather_all(arrays: Arrays, first: int, count: int, controls: int) -> int:
    """As `gather`, for qubits of the WALK and their controls. With none, it is the cluster of WALK_REGISTER."""
    tasks = words(arrays, at.WALK)
    host = NOTHING
    for place in range(first, first + count):
        host = gather(arrays, tasks[place], host)
        if host < 0:
            return host
    while controls != NOTHING:
        host = gather(arrays, tasks[controls + LINK_QUBIT], host)
        if host < 0:
            return host
        controls = tasks[controls + LINK_NEXT]
    if host == NOTHING:
        return words(arrays, at.REGISTERS)[words(arrays, at.COUNTERS)[at.WALK_REGISTER] + HOST]
    return host


@inlined
def control_mask(arrays: Arrays, last: int, controls: int) -> int:
    """In a resident cluster whose qubit `last` is bit 0."""
    links = words(arrays, at.WALK)
    mask = 0
    while controls != NOTHING:
        mask |= 1 << last - in_cluster(words(arrays, at.REGISTERS), links[controls + LINK_QUBIT])
        controls = links[controls + LINK_NEXT]
    return mask


@inlined
def _apply_resident(
    arrays: Arrays, register: int, gate: int, angles: Array, first_angle: int, qubits: Array, first: int, controls: int
) -> None:
    base, width = words(arrays, at.REGISTERS)[register + OFFSET], words(arrays, at.REGISTERS)[register + HELD]
    amplitudes, size, last = reals(arrays, at.CONTENTS), 1 << width, (register << WIRE_BITS) + width - 1
    outer = 0 if controls == NOTHING else control_mask(arrays, last, controls)
    recipes, numbers, scratch = words(arrays, at.RECIPES), reals(arrays, at.RECIPES), reals(arrays, at.MATRIX)
    passes = apply_steps(
        amplitudes, base, size, last, gate, angles, first_angle, qubits, first, outer, recipes, numbers, scratch
    )
    words(arrays, at.COUNTERS)[at.FUEL] -= passes * (size >> 2)


@portable
def enqueue(
    arrays: Arrays, register: int, gate: int, angles: Array, first_angle: int, qubits: Array, first: int, controls: int
) -> int:
    counters = words(arrays, at.COUNTERS)
    queue = words(arrays, at.QUEUE)
    links = words(arrays, at.WALK)
    facts = words(arrays, at.GATE_FACTS)
    width, angle_count = facts[gate * FACT_WORDS + gate_queue.WIDTH], facts[gate * FACT_WORDS + gate_queue.ANGLE_COUNT]
    count = width if controls == NOTHING else width + links[controls + LINK_COUNT]
    if make_room(arrays, register, HEADER_WORDS + angle_count + count) != GO_ON:
        return at.NEEDS_QUEUE
    record = counters[at.QUEUE_TOP]
    queue[record + gate_queue.GATE] = gate
    queue[record + gate_queue.ANGLES], queue[record + gate_queue.QUBITS] = angle_count, count
    for angle in range(angle_count):
        reals(arrays, at.QUEUE)[record + HEADER_WORDS + angle] = angles[first_angle + angle]
    end = record + HEADER_WORDS + angle_count
    while controls != NOTHING:
        queue[end] = in_cluster(words(arrays, at.REGISTERS), links[controls + LINK_QUBIT])
        controls = links[controls + LINK_NEXT]
        end += 1
    known = words(arrays, at.REGISTERS)[register + at.OFFSET]
    for wire in range(width):
        queue[end + wire] = qubits[first + wire]
        if wire >= facts[gate * FACT_WORDS + gate_queue.CONTROLS]:
            words(arrays, at.CONTENTS)[known + (qubits[first + wire] & WIRE_MASK)] = NOTHING
    counters[at.QUEUE_TOP] = end + width
    counters[at.QUEUED_GATES] += 1
    counters[at.QUEUED_REGISTER] = register
    return GO_ON


@inlined
def send(
    arrays: Arrays, register: int, gate: int, angles: Array, first_angle: int, qubits: Array, first: int, controls: int
) -> int:
    """Applies the gate of this number, whose angles and qubits start at these places. Its cluster numbers those."""
    if words(arrays, at.REGISTERS)[register + at.IS_RESIDENT]:
        _apply_resident(arrays, register, gate, angles, first_angle, qubits, first, controls)
        return GO_ON
    return enqueue(arrays, register, gate, angles, first_angle, qubits, first, controls)


@portable
def send_not(arrays: Arrays, register: int, index: int) -> None:
    """To one of the selected qubits. The caller has made room for NOT_WORDS."""
    send(arrays, register, _NOT, reals(arrays, at.ANGLES), 0, words(arrays, at.SELECTED), index, NOTHING)


@inlined
def apply_gate(
    arrays: Arrays, register: int, start: int, qubits: Array, first: int, controls: int, inverse: int
) -> int:
    """Applies the object at `start`, or its adjoint, to `qubits` from `first` on."""
    gate = words(arrays, at.HEAP)[start + objects.NUMBER]
    if gate == IDENTITY_GATE:
        return GO_ON
    angles, first_angle = reals(arrays, at.HEAP), start + objects.ANGLES
    if inverse:
        facts, row = words(arrays, at.GATE_FACTS), gate * FACT_WORDS
        for angle in range(facts[row + gate_queue.ANGLE_COUNT]):
            reals(arrays, at.ANGLES)[angle] = -angles[first_angle + facts[row + gate_queue.ADJOINT_ANGLES + angle]]
        gate, angles, first_angle = facts[row + gate_queue.ADJOINT], reals(arrays, at.ANGLES), 0
    return send(arrays, register, gate, angles, first_angle, qubits, first, controls)
