"""The instructions that make, use and free registers."""

from __future__ import annotations

from ...bytecode import opcodes as op
from ...jit.dialect import Arrays, half_words, inlined, length, portable, reals, words
from ...resources.limits import CIRCUIT_GATES
from . import layout as at
from .amplitudes import measure
from .circuit_walk import push_mapped, walk
from .circuits import refuse
from .gates import ROWS_OF_A_GATE, apply_gate, apply_not, queue_has_room
from .layout import DAMAGED, GO_ON, KNOWN, KNOWN_INDEX, NOTHING, OFFSET, PAYLOAD, REGISTER_WORDS, SLOW
from .objects import node_of
from .views import VIEW_NODES, make_view, select


@portable
def _new_register(arrays: Arrays, out: int, qubits: int) -> int:
    state = words(arrays, at.STATE)
    registers = words(arrays, at.REGISTERS)
    amplitudes = reals(arrays, at.AMPLITUDES)
    register = state[at.REGISTERS_TOP]
    base = state[at.AMPLITUDES_TOP]
    if qubits < 0 or qubits > at.SMALL_QUBITS:
        return SLOW
    end = base + (2 << qubits)
    if end > length(arrays, at.AMPLITUDES) or register + REGISTER_WORDS > length(arrays, at.REGISTERS):
        return SLOW
    for place in range(base, end):
        amplitudes[place] = 0.0
    amplitudes[base] = 1.0
    registers[register + at.QUBITS] = qubits
    registers[register + OFFSET] = base
    registers[register + KNOWN] = registers[register + KNOWN_INDEX] = 0
    state[at.REGISTERS_TOP] = register + REGISTER_WORDS
    state[at.AMPLITUDES_TOP] = end
    state[at.FUEL] -= (end - base) >> 4
    words(arrays, at.STACK)[out] = at.REGISTER + register
    return GO_ON


@portable
def _free_register(arrays: Arrays) -> int:
    state = words(arrays, at.STATE)
    register = state[at.REGISTERS_TOP] - REGISTER_WORDS
    if register < 0:
        return DAMAGED
    base = words(arrays, at.REGISTERS)[register + OFFSET]
    if base != NOTHING:
        state[at.AMPLITUDES_TOP] = base
    elif state[at.SAMPLED_REGISTER] == NOTHING:
        return SLOW
    state[at.REGISTERS_TOP] = register
    return GO_ON


@portable
def _escapes(arrays: Arrays, value: int, owner: int) -> bool:
    if owner >= at.ARRAY:
        return at.CELL + (owner & PAYLOAD) < value <= at.CELL + PAYLOAD
    view = node_of(arrays, value, at.VIEW, at.VIEW)
    return owner == (value if view == NOTHING else at.REGISTER + words(arrays, at.NODES)[view + at.RIGHT])


@portable
def _is_warned(arrays: Arrays) -> bool:
    return half_words(arrays, at.WARNED)[words(arrays, at.STATE)[at.PC]] != 0


@inlined
def _start_applying(arrays: Arrays, word: int) -> int:
    """Applies a single gate, and for anything else starts a walk."""
    state = words(arrays, at.STATE)
    nodes = words(arrays, at.NODES)
    tasks = words(arrays, at.WALK)
    register = state[at.SELECTED_REGISTER]
    count = state[at.SELECTED_WIRES]
    circuit = node_of(arrays, word, at.GATE, at.COPIES)
    if circuit == NOTHING:
        return DAMAGED
    if nodes[circuit + at.WIDTH] != count:
        return GO_ON if _is_warned(arrays) else refuse(arrays, at.WRONG_WIDTH, nodes[circuit + at.WIDTH], count)
    if nodes[circuit + at.SIZE] > CIRCUIT_GATES:
        return at.TOO_LONG
    if state[at.SAMPLED_REGISTER] != NOTHING and words(arrays, at.REGISTERS)[register + OFFSET] == NOTHING:
        return at.NEEDS_STATE
    if nodes[circuit + at.KIND] == at.GATE:
        if not queue_has_room(arrays, register, ROWS_OF_A_GATE):
            return at.NEEDS_FLUSH
        apply_gate(arrays, register, circuit, words(arrays, at.WIRES), 0, 0, 0)
        return GO_ON
    for wire in range(count):
        tasks[wire] = words(arrays, at.WIRES)[wire]
    state[at.WALK_TOP] = push_mapped(tasks, 0, count, circuit, 0, 0)
    state[at.WALK_REGISTER] = register
    return GO_ON


@portable
def apply(arrays: Arrays, circuit: int, slot: int, bounds: int) -> int:
    # A walk that was cut short goes on where it stopped.
    state = words(arrays, at.STATE)
    if state[at.WALK_TOP] == 0:
        status = select(arrays, slot, bounds)
        if status == GO_ON:
            status = _start_applying(arrays, circuit)
        if state[at.WALK_TOP] == 0:
            return status
    return walk(arrays)


@inlined
def _measure(arrays: Arrays, out: int) -> int:
    state = words(arrays, at.STATE)
    registers = words(arrays, at.REGISTERS)
    bits = words(arrays, at.WIRES)
    register = state[at.SELECTED_REGISTER]
    mask = 0
    for wire in range(state[at.SELECTED_WIRES]):
        mask |= 1 << bits[wire]
    if registers[register + OFFSET] == NOTHING:
        if mask & ~registers[register + KNOWN]:
            return refuse(arrays, at.AT_LARGE_MEASUREMENT, mask, 0)
        if register == state[at.SAMPLED_REGISTER]:
            state[at.SEEN_BITS] |= mask
        index = registers[register + KNOWN_INDEX]
    else:
        size = 1 << registers[register + at.QUBITS]
        index = measure(arrays, registers[register + OFFSET], size, mask)
        if index == NOTHING:
            return refuse(arrays, at.AT_CHOICE, mask, 0)
        state[at.FUEL] -= size >> 2
    outcome = 0
    for wire in range(state[at.SELECTED_WIRES]):
        outcome = outcome << 1 | index >> bits[wire] & 1
    words(arrays, at.STACK)[out] = outcome
    state[at.HISTORY + state[at.MEASUREMENTS] % at.HISTORY_LENGTH] = outcome
    state[at.MEASUREMENTS] += 1
    state[at.WRAPPED_COUNT] = NOTHING
    return GO_ON


@portable
def _flip(arrays: Arrays, ones: int) -> int:
    state = words(arrays, at.STATE)
    registers = words(arrays, at.REGISTERS)
    register = state[at.SELECTED_REGISTER]
    count = state[at.SELECTED_WIRES]
    if ones and not queue_has_room(arrays, register, count):
        return at.NEEDS_FLUSH
    is_large = registers[register + OFFSET] == NOTHING
    known = registers[register + KNOWN]
    for wire in range(count):
        if ones >> (count - 1 - wire) & 1:
            bit = words(arrays, at.WIRES)[wire]
            if is_large:
                registers[register + KNOWN_INDEX] ^= 1 << bit
            if not is_large or state[at.SAMPLED_REGISTER] == NOTHING:
                apply_not(arrays, register, 0, bit)
    registers[register + KNOWN] = known
    return GO_ON


@portable
def use_register(arrays: Arrays, opcode: int, a: int, b: int, c: int, d: int) -> int:
    state = words(arrays, at.STATE)
    stack = words(arrays, at.STACK)
    if opcode == op.NEW_REGISTER:
        return _new_register(arrays, a, stack[b])
    if opcode == op.FREE_REGISTER:
        return _free_register(arrays)
    if opcode == op.CONFINE:
        return refuse(arrays, at.ESCAPED, stack[b], 0) if _escapes(arrays, stack[a], stack[b]) else GO_ON

    status = select(arrays, b, c)
    if status != GO_ON:
        return status
    if opcode == op.FLIP:
        return _flip(arrays, stack[a])
    if opcode == op.RSIZE:
        stack[a] = state[at.SELECTED_WIRES]
        return GO_ON
    if opcode == op.VIEW:
        if state[at.FREE_NODES] < VIEW_NODES:
            return refuse(arrays, at.NEEDS_NODES, VIEW_NODES, 0)
        stack[a] = make_view(arrays)
        return GO_ON
    if opcode == op.MEAS:
        count = stack[state[at.FP] + d]
        if count >= at.SMALL:
            # Python works out the remainder of a big count, and leaves it here for this instruction alone.
            if state[at.WRAPPED_COUNT] == NOTHING:
                return refuse(arrays, at.WRAPPED, count, state[at.SELECTED_WIRES])
            count = state[at.WRAPPED_COUNT]
        elif count > state[at.SELECTED_WIRES] and not _is_warned(arrays):
            return refuse(arrays, at.WRAPPED, count, state[at.SELECTED_WIRES])
        state[at.SELECTED_WIRES] = count % (state[at.SELECTED_WIRES] + 1)
    return _measure(arrays, a)
