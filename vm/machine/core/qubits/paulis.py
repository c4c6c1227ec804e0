"""The instructions that take a Pauli product. A walk over its circuit spells it, a letter for each wire."""

from __future__ import annotations

import math

from ....bytecode.operands import NO_GATE
from ....jit.dialect import Array, Arrays, inlined, length, portable, reals, words
from ....resources.limits import CIRCUIT_GATES
from .. import layout as at
from .. import objects
from ..circuits import COMPOSED_WORDS, EXPONENT, compose, named, refuse
from ..heap import intern, object_at, reserve
from ..layout import (
    DAMAGED,
    GO_ON,
    NOTHING,
    OBJECT,
    WIRE_BITS,
)
from ..objects import LETTER_BITS, LETTERS, WIDTH, X_BIT, Z_BIT
from .circuit_walk import SPELLING, walk
from .views import make_view, select
from .walk_tasks import MARGIN, cover, push_task


@portable
def _spell(arrays: Arrays, circuit: int, more_words: int) -> int:
    """Leaves the letters at the foot of the WALK, and reserves room for a rotation about them and `more_words`."""
    counters = words(arrays, at.COUNTERS)
    tasks = words(arrays, at.WALK)
    width = words(arrays, at.HEAP)[circuit + WIDTH]
    if words(arrays, at.HEAP)[circuit + objects.SIZE] > CIRCUIT_GATES:
        return at.TOO_LONG
    if words(arrays, at.HEAP)[circuit] & objects.NOISY:
        return at.NOT_PAULI
    if reserve(arrays, LETTERS + width + 1 + more_words) == NOTHING:
        return at.NEEDS_HEAP
    if counters[at.WALK_TOP] == 0:
        if 2 * width + MARGIN > length(arrays, at.WALK):
            return refuse(arrays, at.NEEDS_WALK, 2 * width + MARGIN, 0)
        for wire in range(width):
            tasks[wire], tasks[width + wire] = 0, wire
        counters[at.WALK_TOP] = push_task(tasks, cover(tasks, 0, 2 * width), circuit, width, NOTHING, 0)
        counters[at.WALK_WAY] = SPELLING
    return walk(arrays)


@inlined
def _pivot(letters: Array, width: int) -> int:
    """The first wire with X or Y, or else with Z; or NOTHING."""
    pivot = NOTHING
    for wire in range(width - 1, -1, -1):
        if letters[wire] & X_BIT or (letters[wire] and (pivot == NOTHING or not letters[pivot] & X_BIT)):
            pivot = wire
    return pivot


@portable
def _rotation(arrays: Arrays, width: int, angle: float) -> int:
    """A handle to the rotation about what has been spelt."""
    heap = words(arrays, at.HEAP)
    letters = words(arrays, at.WALK)
    new, pivot = words(arrays, at.COUNTERS)[at.HEAP_NEXT], _pivot(letters, width)
    heap[new + WIDTH], heap[new + objects.SIZE] = width, 1
    reals(arrays, at.HEAP)[new + objects.ANGLE] = angle
    size = LETTERS if pivot == NOTHING else LETTERS + 1
    for wire in range(width):
        if letters[wire]:
            heap[new + (LETTERS if wire == pivot else size)] = wire << LETTER_BITS | letters[wire]
            size += wire != pivot
    return intern(arrays, objects.ROTATION, size)


@portable
def make_rotation(arrays: Arrays, out: int, angle: int, product: int) -> int:
    stack = words(arrays, at.STACK)
    circuit = object_at(arrays, stack[product], objects.CIRCUITS)
    if circuit == NOTHING or stack[angle] & EXPONENT == EXPONENT:
        return DAMAGED
    status = _spell(arrays, circuit, 0)
    if status == GO_ON:
        stack[out] = _rotation(arrays, words(arrays, at.HEAP)[circuit + WIDTH], reals(arrays, at.STACK)[angle])
    return status


@portable
def pauli_basis(arrays: Arrays, out: int, product: int, register: int) -> int:
    """A quarter turn about Q takes P to iPQ, if they anticommute. So Q is P with another letter on the pivot."""
    counters = words(arrays, at.COUNTERS)
    letters = words(arrays, at.WALK)
    circuit = object_at(arrays, words(arrays, at.STACK)[product], objects.CIRCUITS)
    status = DAMAGED if circuit == NOTHING else select(arrays, register, 0)
    if status != GO_ON:
        return status
    width = counters[at.SELECTED_COUNT]
    if counters[at.FUNCTOR] != NOTHING:
        return at.MEASURED_IN_FUNCTOR
    if words(arrays, at.HEAP)[circuit + WIDTH] != width:
        return refuse(arrays, at.PAULI_WIDTH, words(arrays, at.HEAP)[circuit + WIDTH], width)
    status = _spell(arrays, circuit, LETTERS + 2 * COMPOSED_WORDS + objects.QUBITS + 4)
    if status != GO_ON:
        return status
    pivot = _pivot(letters, width)
    if pivot == NOTHING:
        turn, counters[at.SELECTED_COUNT] = OBJECT + circuit, 0
    else:
        letter = letters[pivot]
        letters[pivot] = X_BIT if letter == X_BIT | Z_BIT else X_BIT | Z_BIT
        turn = _rotation(arrays, width, -math.pi / 2 if letter == X_BIT else math.pi / 2)
        if letter == Z_BIT:
            # That has made it X.
            for wire in range(width):
                letters[wire] *= wire == pivot
            turn = compose(
                arrays, objects.SERIES, COMPOSED_WORDS, width, 2, turn, _rotation(arrays, width, -math.pi / 2)
            )
        qubit = words(arrays, at.SELECTED)[0] = words(arrays, at.SELECTED)[pivot]
        counters[at.SELECTED_COUNT], counters[at.SELECTED_REGISTER] = 1, qubit >> WIRE_BITS
    words(arrays, at.STACK)[out] = named(arrays, turn, NO_GATE) if counters[at.HAS_MODEL] else turn
    return make_view(arrays, out + 1)
