"""The instructions that make, use and free registers."""

from __future__ import annotations

from ...bytecode import opcodes as op
from ...jit.dialect import Arrays, half_words, inlined, length, portable, reals, words
from ...resources.limits import CIRCUIT_GATES
from ...states.dense.scalar.amplitudes import project, weigh
from . import layout as at
from . import objects
from .choices import choose, conclude
from .circuit_walk import MARGIN, cover, push_task, walk
from .circuits import refuse
from .gate_application import NOT_WORDS, apply_gate, make_room, send_not
from .heap import object_at
from .layout import DAMAGED, GO_ON, IS_RESIDENT, NOTHING, OFFSET, PAYLOAD, REGISTER_WORDS, SLOW, SMALL_BITS, WIRE_MASK
from .views import make_view, select

_DRIFT = 1e-15


@portable
def _new_register(arrays: Arrays, out: int, width: int) -> int:
    counters = words(arrays, at.COUNTERS)
    registers = words(arrays, at.REGISTERS)
    amplitudes = reals(arrays, at.CONTENTS)
    register = counters[at.REGISTERS_TOP]
    base = counters[at.CONTENTS_TOP]
    if width < 0 or width > counters[at.RESIDENT_QUBITS]:
        return SLOW
    end = base + (2 << width)
    if end > length(arrays, at.CONTENTS) or register + REGISTER_WORDS > length(arrays, at.REGISTERS):
        return SLOW
    for place in range(base, end):
        amplitudes[place] = 0.0
    amplitudes[base] = 1.0
    registers[register + at.WIDTH], registers[register + OFFSET], registers[register + IS_RESIDENT] = width, base, 1
    counters[at.REGISTERS_TOP] = register + REGISTER_WORDS
    counters[at.CONTENTS_TOP] = end
    counters[at.FUEL] -= (end - base) >> 4
    words(arrays, at.STACK)[out] = at.REGISTER + register
    return GO_ON


@inlined
def _free_register(arrays: Arrays) -> int:
    counters = words(arrays, at.COUNTERS)
    register = counters[at.REGISTERS_TOP] - REGISTER_WORDS
    if register < 0:
        return DAMAGED
    if not words(arrays, at.REGISTERS)[register + IS_RESIDENT] and counters[at.SAMPLED_REGISTER] == NOTHING:
        return SLOW
    counters[at.CONTENTS_TOP] = words(arrays, at.REGISTERS)[register + OFFSET]
    counters[at.REGISTERS_TOP] = register
    return GO_ON


@inlined
def _escapes(arrays: Arrays, value: int, owner: int) -> bool:
    if owner >= at.ARRAY:
        return at.CELL + (owner & PAYLOAD) < value <= at.CELL + PAYLOAD
    view = object_at(arrays, value, objects.VIEWS)
    return owner == (value if view == NOTHING else at.REGISTER + words(arrays, at.HEAP)[view + objects.REGISTER])


@inlined
def _is_warned(arrays: Arrays) -> bool:
    return half_words(arrays, at.WARNED)[words(arrays, at.COUNTERS)[at.PC]] != 0


@inlined
def _start_applying(arrays: Arrays, word: int) -> int:
    """Applies a single gate, and for anything else starts a walk."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    tasks = words(arrays, at.WALK)
    register, count = counters[at.SELECTED_REGISTER], counters[at.SELECTED_COUNT]
    circuit = object_at(arrays, word, objects.CIRCUITS)
    if circuit == NOTHING:
        return DAMAGED
    if heap[circuit + objects.WIDTH] != count:
        return GO_ON if _is_warned(arrays) else refuse(arrays, at.WRONG_WIDTH, heap[circuit + objects.WIDTH], count)
    if heap[circuit + objects.SIZE] > CIRCUIT_GATES:
        return at.TOO_LONG
    if counters[at.SAMPLED_REGISTER] != NOTHING and not words(arrays, at.REGISTERS)[register + IS_RESIDENT]:
        return at.NEEDS_STATE
    if heap[circuit] & objects.KIND_MASK == objects.GATE:
        return apply_gate(arrays, register, circuit, words(arrays, at.SELECTED), 0, NOTHING, 0)
    if count + MARGIN > length(arrays, at.WALK):
        return refuse(arrays, at.NEEDS_WALK, count + MARGIN, 0)
    for wire in range(count):
        tasks[wire] = words(arrays, at.SELECTED)[wire]
    counters[at.WALK_TOP] = push_task(tasks, cover(tasks, 0, count), circuit, 0, NOTHING, 0)
    counters[at.WALK_REGISTER] = register
    return GO_ON


@portable
def apply(arrays: Arrays, circuit: int, slot: int, bounds: int) -> int:
    # A walk that was cut short goes on where it stopped.
    counters = words(arrays, at.COUNTERS)
    if counters[at.WALK_TOP] == 0:
        status = select(arrays, slot, bounds)
        if status == GO_ON:
            status = _start_applying(arrays, circuit)
        if counters[at.WALK_TOP] == 0:
            return status
    return walk(arrays)


@inlined
def _measure_resident(arrays: Arrays, out: int, register: int, count: int) -> int:
    selected = words(arrays, at.SELECTED)
    amplitudes = reals(arrays, at.CONTENTS)
    masses = reals(arrays, at.WEIGHTS)
    base, width = words(arrays, at.REGISTERS)[register + OFFSET], words(arrays, at.REGISTERS)[register + at.WIDTH]
    mask = 0
    for index in range(count):
        mask |= 1 << width - 1 - (selected[index] & WIRE_MASK)
    left_out = weigh(amplitudes, base, 1 << width, mask, masses)
    outcome = choose(arrays, 1 << count, register)
    if outcome == NOTHING:
        return at.AT_CHOICE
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
    for index in range(count):
        value = value << 1 | kept >> width - 1 - (selected[index] & WIRE_MASK) & 1
    conclude(arrays, out, value)
    return GO_ON


@portable
def _read_known(arrays: Arrays, out: int, register: int, count: int) -> int:
    """Measures a register that a state holds, once Python has made each of these qubits known."""
    counters = words(arrays, at.COUNTERS)
    selected = words(arrays, at.SELECTED)
    known = words(arrays, at.CONTENTS)
    base, width = words(arrays, at.REGISTERS)[register + OFFSET], words(arrays, at.REGISTERS)[register + at.WIDTH]
    value = unknown = 0
    for index in range(count):
        bit = known[base + (selected[index] & WIRE_MASK)]
        unknown |= bit
        value = (value << 1 | bit) & at.SMALL - 1
    if unknown == NOTHING:
        return at.AT_MEASUREMENT
    if register == counters[at.SAMPLED_REGISTER]:
        observed, row = words(arrays, at.OBSERVED), counters[at.BATCH_NEXT] * counters[at.INDEX_WORDS]
        lowest = 0
        for index in range(count):
            place = width - 1 - (selected[index] & WIRE_MASK)
            if place < SMALL_BITS:
                lowest |= 1 << place
            else:
                observed[row + place // SMALL_BITS] |= 1 << place % SMALL_BITS
        observed[row] |= lowest
    if count > SMALL_BITS:
        return SLOW
    conclude(arrays, out, value)
    return GO_ON


@portable
def flip(arrays: Arrays, register: int, index: int) -> None:
    """Applies `Not` to one of the selected qubits, which stays known. The caller has made room in the queue."""
    registers = words(arrays, at.REGISTERS)
    if registers[register + IS_RESIDENT]:
        send_not(arrays, register, index)
        return
    place = registers[register + OFFSET] + (words(arrays, at.SELECTED)[index] & WIRE_MASK)
    bit = words(arrays, at.CONTENTS)[place]
    if words(arrays, at.COUNTERS)[at.SAMPLED_REGISTER] == NOTHING:
        send_not(arrays, register, index)
    words(arrays, at.CONTENTS)[place] = NOTHING if bit == NOTHING else 1 - bit


@portable
def use_register(arrays: Arrays, opcode: int, a: int, b: int, c: int, d: int) -> int:
    counters = words(arrays, at.COUNTERS)
    stack = words(arrays, at.STACK)
    if opcode == op.NEW_REGISTER:
        return _new_register(arrays, a, stack[b])
    if opcode == op.FREE_REGISTER:
        return _free_register(arrays)
    if opcode == op.CONFINE:
        return refuse(arrays, at.ESCAPED, stack[b], 0) if _escapes(arrays, stack[a], stack[b]) else GO_ON
    if not (opcode == op.MEASURE or opcode == op.MEAS or opcode == op.FLIP or opcode == op.VIEW or opcode == op.RSIZE):
        return SLOW

    status = select(arrays, b, c)
    if status != GO_ON:
        return status
    register, count = counters[at.SELECTED_REGISTER], counters[at.SELECTED_COUNT]
    if opcode == op.FLIP:
        if count > SMALL_BITS:
            return SLOW
        is_sampled = counters[at.SAMPLED_REGISTER] != NOTHING
        if stack[a] and not is_sampled and make_room(arrays, register, count * NOT_WORDS) != GO_ON:
            return at.NEEDS_QUEUE
        for index in range(count):
            if stack[a] >> (count - 1 - index) & 1:
                flip(arrays, register, index)
        return GO_ON
    if opcode == op.RSIZE:
        stack[a] = count
        return GO_ON
    if opcode == op.VIEW:
        return make_view(arrays, a)
    if opcode == op.MEAS:
        wanted = stack[counters[at.FP] + d]
        if wanted >= at.SMALL:
            # Python works out the remainder of a big count, and leaves it here for this instruction alone.
            if counters[at.WRAPPED_COUNT] == NOTHING:
                return refuse(arrays, at.WRAPPED, wanted, count)
            wanted = counters[at.WRAPPED_COUNT]
        elif wanted > count and not _is_warned(arrays):
            return refuse(arrays, at.WRAPPED, wanted, count)
        count = counters[at.SELECTED_COUNT] = wanted % (count + 1)
    if words(arrays, at.REGISTERS)[register + IS_RESIDENT]:
        return _measure_resident(arrays, a, register, count)
    return _read_known(arrays, a, register, count)
