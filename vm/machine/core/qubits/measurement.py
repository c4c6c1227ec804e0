"""Measuring and resetting the selected qubits. Those of several clusters are measured a part at a time."""

from __future__ import annotations

from ....jit.dialect import Arrays, inlined, one_bit, portable, reals, words
from ....states.dense.scalar.amplitudes import project, weigh
from .. import layout as at
from .. import objects
from ..choices import choose, conclude, move_on
from ..data.limbs import significant
from ..heap import intern, object_at, reserve
from ..layout import (
    GO_ON,
    HELD,
    HOST,
    IS_RESIDENT,
    NOTHING,
    OFFSET,
    SLOW,
    SMALL_BITS,
    WIRE_BITS,
    WIRE_MASK,
)
from .clusters import discard_dead, host_of, in_cluster, selects_one_alone
from .gate_application import NOT_WORDS, make_room, send_not

_DRIFT = 1e-15


@portable
def _number_by_cluster(arrays: Arrays) -> int:
    counters = words(arrays, at.COUNTERS)
    selected = words(arrays, at.SELECTED)
    registers = words(arrays, at.REGISTERS)
    host = registers[counters[at.SELECTED_REGISTER] + HOST]
    for index in range(counters[at.SELECTED_COUNT]):
        selected[index] = in_cluster(registers, selected[index])
        host = selected[index] >> WIRE_BITS if index == 0 or selected[index] >> WIRE_BITS == host else NOTHING
    counters[at.SELECTED_REGISTER] = host
    return host


@inlined
def _localise(arrays: Arrays) -> int:
    """Numbers the selected qubits as their clusters do. Gives their host, or NOTHING if they have several."""
    counters = words(arrays, at.COUNTERS)
    counters[at.SELECTED_FIRST] = counters[at.SELECTED_LATER] = 0
    return counters[at.SELECTED_REGISTER] if selects_one_alone(arrays) else _number_by_cluster(arrays)


@portable
def _collapse_resident(arrays: Arrays, host: int, first: int, count: int) -> int:
    """The value of so many selected qubits, or NOTHING at a choice."""
    selected = words(arrays, at.SELECTED)
    amplitudes = reals(arrays, at.CONTENTS)
    masses = reals(arrays, at.WEIGHTS)
    base, width = words(arrays, at.REGISTERS)[host + OFFSET], words(arrays, at.REGISTERS)[host + HELD]
    mask = 0
    for index in range(first, first + count):
        mask |= 1 << width - 1 - (selected[index] & WIRE_MASK)
    left_out = weigh(amplitudes, base, 1 << width, mask, masses)
    outcome = choose(arrays, 1 << count, host)
    if outcome == NOTHING:
        return NOTHING
    kept = 0
    for _ in range(outcome):
        kept = (kept - mask) & mask
    # A certain outcome leaves the state as it is, unless rounding has crept in.
    is_certain = left_out == 0.0 and abs(masses[outcome] - 1.0) < _DRIFT
    for other in range(1 << count if is_certain else 0):
        is_certain = is_certain and (other == outcome or masses[other] == 0.0)
    if not is_certain:
        project(amplitudes, base, 1 << width, mask, kept, masses[outcome])
    words(arrays, at.COUNTERS)[at.FUEL] -= 1 << width >> 2
    value = 0
    for index in range(first, first + count):
        value = value << 1 | kept >> width - 1 - (selected[index] & WIRE_MASK) & 1
    return value


@portable
def _read_known(arrays: Arrays, host: int, first: int, count: int) -> int:
    """In a cluster that a state holds: the low bits of the value, or NOTHING until Python has made it known."""
    counters = words(arrays, at.COUNTERS)
    selected = words(arrays, at.SELECTED)
    known = words(arrays, at.CONTENTS)
    base, width = words(arrays, at.REGISTERS)[host + OFFSET], words(arrays, at.REGISTERS)[host + HELD]
    value = unknown = 0
    for index in range(first, first + count):
        bit = known[base + (selected[index] & WIRE_MASK)]
        unknown |= bit
        value = (value << 1 | bit) & at.SMALL - 1
    if unknown == NOTHING:
        return NOTHING
    if host == counters[at.SAMPLED_REGISTER]:
        observed, row = words(arrays, at.OBSERVED), counters[at.BATCH_NEXT] * counters[at.INDEX_WORDS]
        lowest = bits = 0
        for index in range(first, first + count):
            place = width - 1 - (selected[index] & WIRE_MASK)
            if not 0 <= place - lowest < SMALL_BITS:
                observed[row + lowest // SMALL_BITS] |= bits
                lowest, bits = place - place % SMALL_BITS, 0
            bits |= 1 << place - lowest
        observed[row + lowest // SMALL_BITS] |= bits
    return value


@inlined
def _measure_part(arrays: Arrays, host: int, first: int, count: int) -> int:
    """Its value, or else minus the status."""
    if words(arrays, at.REGISTERS)[host + IS_RESIDENT]:
        value = _collapse_resident(arrays, host, first, count)
        return -at.AT_CHOICE if value == NOTHING else value
    value = _read_known(arrays, host, first, count)
    return -at.AT_MEASUREMENT if value == NOTHING else value


@portable
def _resident_bit(arrays: Arrays, qubit: int) -> int:
    registers = words(arrays, at.REGISTERS)
    amplitudes = reals(arrays, at.CONTENTS)
    host = qubit >> WIRE_BITS
    place, last = registers[host + OFFSET], registers[host + OFFSET] + (2 << registers[host + HELD]) - 1
    while place < last and amplitudes[place] * amplitudes[place] == 0.0:
        place += 1
    return place - registers[host + OFFSET] >> registers[host + HELD] - (qubit & WIRE_MASK) & 1


@portable
def list_measured_bits(arrays: Arrays) -> None:
    """Writes those of the selected qubits, which have just collapsed, at the foot of the WALK. That has room."""
    registers = words(arrays, at.REGISTERS)
    for index in range(words(arrays, at.COUNTERS)[at.SELECTED_COUNT]):
        qubit = words(arrays, at.SELECTED)[index]
        if registers[(qubit >> WIRE_BITS) + IS_RESIDENT]:
            bit = _resident_bit(arrays, qubit)
        else:
            bit = words(arrays, at.CONTENTS)[registers[(qubit >> WIRE_BITS) + OFFSET] + (qubit & WIRE_MASK)]
        words(arrays, at.WALK)[index] = bit & 1


@portable
def word_of_bits(arrays: Arrays, count: int) -> int:
    """Of those at the foot of the WALK; or NOTHING if the heap is full."""
    heap = words(arrays, at.HEAP)
    limbs, limb = count + 63 >> 6, 0
    new = reserve(arrays, objects.LIMBS + limbs) if count > SMALL_BITS else 0
    if new == NOTHING:
        return NOTHING
    for index in range(count):
        place = count - 1 - index
        limb |= one_bit(place & 63) & -words(arrays, at.WALK)[index]
        if place & 63 == 0 and count > SMALL_BITS:
            heap[new + objects.LIMBS + (place >> 6)], limb = limb, 0
    if count <= SMALL_BITS:
        return limb
    limbs = significant(heap, new + objects.LIMBS, limbs)
    if limbs <= 1 and 0 <= heap[new + objects.LIMBS] < at.SMALL:
        return heap[new + objects.LIMBS]
    return intern(arrays, objects.POSITIVE, objects.LIMBS + limbs)


@portable
def _measure_in_parts(arrays: Arrays, count: int) -> int:
    """0, or else minus the status. A part is a run of qubits in one cluster, and at a choice it is the selection."""
    counters = words(arrays, at.COUNTERS)
    selected = words(arrays, at.SELECTED)
    while counters[at.MEASURED] < count:
        first = end = counters[at.MEASURED]
        host = selected[first] >> WIRE_BITS
        while end < count and selected[end] >> WIRE_BITS == host:
            end += 1
        value = _measure_part(arrays, host, first, end - first)
        if value < 0:
            counters[at.SELECTED_REGISTER], counters[at.SELECTED_FIRST] = host, first
            counters[at.SELECTED_COUNT], counters[at.SELECTED_LATER] = end - first, count - end
            return value
        counters[at.MEASURED] = end
        move_on(arrays)
    # A tail may start after some parts, and must still say that it looks at their bits.
    for index in range(count if counters[at.SAMPLED_REGISTER] != NOTHING else 0):
        host = selected[index] >> WIRE_BITS
        if host == counters[at.SAMPLED_REGISTER] and _read_known(arrays, host, index, 1) == NOTHING:
            return -at.AT_MEASUREMENT
    return 0


@portable
def _discard_in_resident_clusters(arrays: Arrays) -> None:
    registers = words(arrays, at.REGISTERS)
    for index in range(words(arrays, at.COUNTERS)[at.SELECTED_COUNT]):
        host = host_of(registers, words(arrays, at.SELECTED)[index])
        if registers[host + at.DEAD] and registers[host + IS_RESIDENT]:
            discard_dead(arrays, host)


@inlined
def collapse(arrays: Arrays) -> int:
    """Gives the low bits of the outcome if it is one cluster's, or else 0; or minus the status."""
    counters = words(arrays, at.COUNTERS)
    # A single run's probability must not depend on whether a gate has come since a discard. Forks need no discard.
    is_drawn = not (counters[at.ASKING] or counters[at.BATCH_END]) and counters[at.CHOICE] == NOTHING
    if is_drawn and not selects_one_alone(arrays):
        _discard_in_resident_clusters(arrays)
    count, host = counters[at.SELECTED_COUNT], _localise(arrays)
    return _measure_in_parts(arrays, count) if host == NOTHING else _measure_part(arrays, host, 0, count)


@inlined
def measure(arrays: Arrays, out: int) -> int:
    counters = words(arrays, at.COUNTERS)
    count, value = counters[at.SELECTED_COUNT], collapse(arrays)
    if value < 0:
        return -value
    if count > SMALL_BITS or counters[at.SELECTED_REGISTER] == NOTHING:
        list_measured_bits(arrays)
        value = word_of_bits(arrays, count)
        if value == NOTHING:
            return at.NEEDS_HEAP
    conclude(arrays, out, value)
    return GO_ON


@portable
def flip(arrays: Arrays, index: int) -> None:
    """Applies `Not` to one of the selected qubits, which stays known. The caller has made room in the queue."""
    registers = words(arrays, at.REGISTERS)
    register = words(arrays, at.SELECTED)[index] >> WIRE_BITS
    if registers[register + IS_RESIDENT]:
        send_not(arrays, register, index)
        return
    place = registers[register + OFFSET] + (words(arrays, at.SELECTED)[index] & WIRE_MASK)
    bit = words(arrays, at.CONTENTS)[place]
    if words(arrays, at.COUNTERS)[at.SAMPLED_REGISTER] == NOTHING:
        send_not(arrays, register, index)
    words(arrays, at.CONTENTS)[place] = NOTHING if bit == NOTHING else 1 - bit


@inlined
def flip_ones(arrays: Arrays, ones: int) -> int:
    counters = words(arrays, at.COUNTERS)
    count, host = counters[at.SELECTED_COUNT], _localise(arrays)
    if ones == 0:
        return GO_ON
    if counters[at.SAMPLED_REGISTER] == NOTHING:
        if host != NOTHING and make_room(arrays, host, count * NOT_WORDS) != GO_ON:
            return at.NEEDS_QUEUE
        # The queue serves one state at a time.
        for index in range(count if host == NOTHING else 0):
            if not words(arrays, at.REGISTERS)[(words(arrays, at.SELECTED)[index] >> WIRE_BITS) + IS_RESIDENT]:
                return SLOW
    heap, big = words(arrays, at.HEAP), object_at(arrays, ones, 1 << objects.POSITIVE)
    limbs = 1 if big == NOTHING else (heap[big] >> objects.LENGTH_SHIFT) - objects.LIMBS
    for place in range(min(count, limbs << 6) - 1, -1, -1):
        limb = ones if big == NOTHING else heap[big + objects.LIMBS + (place >> 6)]
        if limb >> (place & 63) & 1:
            flip(arrays, count - 1 - place)
    return GO_ON
