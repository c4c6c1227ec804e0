"""Applying a channel: as an unseen choice of one of its operators, or by sending it on to a state."""

from __future__ import annotations

import math

from ....circuits.channels import PAULI
from ....circuits.gates import GATE_BY_NAME, PAULI_GATES
from ....jit.dialect import Array, Arrays, inlined, length, portable, reals, words
from ....states import gate_queue
from ....states.bits import uniform_of
from ....states.dense.scalar.amplitudes import ROUNDING_MASS, multiply
from ....states.gate_queue import HEADER_WORDS
from ....states.state import DEFERS, DEFERS_FOR_SHOTS
from .. import layout as at
from .. import objects
from ..choices import choose_unseen, draw, is_drawn, move_on
from ..circuits import refuse
from ..layout import GO_ON, HELD, NOTHING, OFFSET, WIRE_MASK
from .clusters import in_cluster
from .gate_application import NOT_WORDS, gather_all, make_room, send

_LETTER_GATES = tuple([GATE_BY_NAME[name].number for name in PAULI_GATES.values()])


@inlined
def _qubit(arrays: Arrays, place: int) -> int:
    return in_cluster(words(arrays, at.REGISTERS), words(arrays, at.WALK)[place])


@portable
def _queue_channel(arrays: Arrays, host: int, kind: int, first: int, end: int, qubits: int, width: int) -> int:
    counters = words(arrays, at.COUNTERS)
    queue = words(arrays, at.QUEUE)
    uniforms = 1 if kind == gate_queue.DRAWN_KRAUS else 0
    count = uniforms + end - first
    if make_room(arrays, host, HEADER_WORDS + count + width) != GO_ON:
        return at.NEEDS_QUEUE
    record = counters[at.QUEUE_TOP]
    queue[record + gate_queue.GATE] = kind
    queue[record + gate_queue.ANGLES], queue[record + gate_queue.QUBITS] = count, width
    if uniforms:
        reals(arrays, at.QUEUE)[record + HEADER_WORDS] = uniform_of(draw(arrays))
        move_on(arrays)
    for index in range(end - first):
        queue[record + HEADER_WORDS + uniforms + index] = words(arrays, at.HEAP)[first + index]
    for wire in range(width):
        qubit = queue[record + HEADER_WORDS + count + wire] = _qubit(arrays, qubits + wire)
        words(arrays, at.CONTENTS)[words(arrays, at.REGISTERS)[host + OFFSET] + (qubit & WIRE_MASK)] = NOTHING
    counters[at.QUEUE_TOP] = record + HEADER_WORDS + count + width
    counters[at.QUEUED_GATES] += 1
    counters[at.QUEUED_REGISTER] = host
    return GO_ON


@portable
def _choose_pauli(arrays: Arrays, host: int, first: int, end: int, qubits: int, width: int) -> int:
    values = reals(arrays, at.HEAP)
    if is_drawn(arrays) and uniform_of(draw(arrays)) < values[first]:
        move_on(arrays)
        return GO_ON
    if make_room(arrays, host, width * NOT_WORDS) != GO_ON:
        return at.NEEDS_QUEUE
    for index in range(end - first):
        reals(arrays, at.WEIGHTS)[index] = values[first + index]
    letters = choose_unseen(arrays, end - first)
    if letters == NOTHING:
        return at.AT_CHOICE
    for wire in range(width):
        letter = letters >> 2 * (width - 1 - wire) & 3
        if letter:
            words(arrays, at.WIRES)[0] = _qubit(arrays, qubits + wire)
            send(arrays, host, _LETTER_GATES[letter], values, 0, words(arrays, at.WIRES), 0, NOTHING)
    return GO_ON


@portable
def _operate(arrays: Arrays, host: int, matrix: int, rows: int, scale: float) -> float:
    """The mass that an operator leaves. Unless `scale` is 0 it is also applied, times that.

    WIRES has the offsets of the amplitudes that it mixes.
    """
    amplitudes, values, before = reals(arrays, at.CONTENTS), reals(arrays, at.HEAP), reals(arrays, at.MATRIX)
    places = words(arrays, at.WIRES)
    base, size = words(arrays, at.REGISTERS)[host + OFFSET], 2 << words(arrays, at.REGISTERS)[host + HELD]
    mask = places[rows - 1] | 1
    mass = 0.0
    rest = 0
    while rest < size:
        for column in range(rows):
            place = base + rest + places[column]
            before[2 * column], before[2 * column + 1] = amplitudes[place], amplitudes[place + 1]
        for row in range(rows):
            real = imaginary = 0.0
            for part in range(0, 2 * rows, 2):
                entry = matrix + 2 * rows * row + part
                real += values[entry] * before[part] - values[entry + 1] * before[part + 1]
                imaginary += values[entry] * before[part + 1] + values[entry + 1] * before[part]
            mass += real * real + imaginary * imaginary
            if scale != 0.0:
                place = base + rest + places[row]
                amplitudes[place], amplitudes[place + 1] = real * scale, imaginary * scale
        rest = ((rest | mask) + 1) & ~mask
    return mass


@inlined
def _mass_of_row(amplitudes: Array, base: int, size: int, bit: int, values: Array, row: int) -> float:
    """Of an operator on one wire."""
    ar, ai, br, bi = values[row], values[row + 1], values[row + 2], values[row + 3]
    mass = 0.0
    index = 0 if ar != 0.0 or ai != 0.0 or br != 0.0 or bi != 0.0 else size
    while index < size:
        low, high = base + 2 * index, base + 2 * (index | bit)
        xr, xi, yr, yi = amplitudes[low], amplitudes[low + 1], amplitudes[high], amplitudes[high + 1]
        real, imaginary = (ar * xr - ai * xi) + (br * yr - bi * yi), (ar * xi + ai * xr) + (br * yi + bi * yr)
        mass += real * real + imaginary * imaginary
        index = ((index | bit) + 1) & ~bit
    return mass


@portable
def _choose_kraus(arrays: Arrays, host: int, first: int, end: int, qubits: int, width: int) -> int:
    """On a resident cluster. A draw weighs operators only until it comes to its own."""
    amplitudes, values, weights = reals(arrays, at.CONTENTS), reals(arrays, at.HEAP), reals(arrays, at.WEIGHTS)
    places = words(arrays, at.WIRES)
    base, held = words(arrays, at.REGISTERS)[host + OFFSET], words(arrays, at.REGISTERS)[host + HELD]
    rows, stride = 1 << width, 2 << 2 * width
    count = (end - first) // stride
    if count > length(arrays, at.WEIGHTS):
        return refuse(arrays, at.NEEDS_WEIGHTS, count, 0)
    places[0] = 0
    for digit in range(width):
        step = 2 << held - 1 - (_qubit(arrays, qubits + width - 1 - digit) & WIRE_MASK)
        for row in range(1 << digit):
            places[(1 << digit) + row] = places[row] + step
    left = uniform_of(draw(arrays)) if is_drawn(arrays) else 2.0
    weighed = 0
    while weighed < count and left >= 0.0:
        matrix, mass = first + weighed * stride, 0.0
        if width == 1:
            for row in range(matrix, matrix + stride, 4):
                mass += _mass_of_row(amplitudes, base, 1 << held, places[1] >> 1, values, row)
        else:
            mass = _operate(arrays, host, matrix, rows, 0.0)
        weights[weighed] = mass if mass > ROUNDING_MASS else 0.0
        left -= weights[weighed]
        weighed += 1
    chosen = weighed - 1
    if left < 0.0:
        move_on(arrays)
    else:
        chosen = choose_unseen(arrays, count)
        if chosen == NOTHING:
            return at.AT_CHOICE
    matrix, scale = first + chosen * stride, 1.0 / math.sqrt(weights[chosen])
    if width == 1:
        for entry in range(stride):
            reals(arrays, at.MATRIX)[entry] = values[matrix + entry] * scale
        multiply(amplitudes, base, 1 << held, 0, places[1] >> 1, reals(arrays, at.MATRIX), 0)
    else:
        _operate(arrays, host, matrix, rows, scale)
    words(arrays, at.COUNTERS)[at.FUEL] -= rows << held >> 2
    return GO_ON


@portable
def apply_channel(arrays: Arrays, start: int, qubits: int) -> int:
    """Applies the object at `start` to the qubits of the WALK from `qubits` on. If it stops, it has done nothing."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    width, is_pauli = heap[start + objects.WIDTH], heap[start + objects.FORM] == PAULI
    first, end = start + objects.REALS + heap[start + objects.ARITY], start + (heap[start] >> objects.LENGTH_SHIFT)
    if width == 0:
        return GO_ON
    host = gather_all(arrays, qubits, width, NOTHING)
    if host < 0:
        return -host
    if not words(arrays, at.REGISTERS)[host + at.IS_RESIDENT]:
        if counters[at.SAMPLED_REGISTER] != NOTHING:
            return at.NEEDS_STATE
        way = counters[at.WITH_CHANNELS]
        if way == DEFERS or (way == DEFERS_FOR_SHOTS and counters[at.ASKING] != 0):
            kind = gate_queue.PAULI_CHANNEL if is_pauli else gate_queue.KRAUS_CHANNEL
            return _queue_channel(arrays, host, kind, first, end, qubits, width)
        if not is_pauli:
            if counters[at.ASKING]:
                return at.UNSHARED_CHANNEL
            return _queue_channel(arrays, host, gate_queue.DRAWN_KRAUS, first, end, qubits, width)
    if is_pauli:
        return _choose_pauli(arrays, host, first, end, qubits, width)
    return _choose_kraus(arrays, host, first, end, qubits, width)
