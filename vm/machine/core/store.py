"""The instructions on arrays and on variables that are reached by address, and the others that seldom run."""

from __future__ import annotations

from ...bytecode import opcodes as op
from ...jit.dialect import Array, Arrays, length, portable, words
from . import layout as at
from .frames import environment
from .layout import DAMAGED, GO_ON, PAYLOAD


@portable
def cell(counters: Array, cells: Array, array: int, index: int) -> int:
    """Where an element is among the cells, or -1 if it is past the end."""
    start = array & PAYLOAD
    return start + 1 + index if 0 <= index < counters[at.CELLS_TOP] - start - 1 and index < cells[start] else -1


@portable
def use_store(arrays: Arrays, opcode: int, a: int, b: int, c: int) -> int:
    counters = words(arrays, at.COUNTERS)
    stack = words(arrays, at.STACK)
    cells = words(arrays, at.CELLS)
    fp = counters[at.FP]
    if opcode == op.READ or opcode == op.ASSIGN:
        is_cell = stack[fp + b] >= at.CELL
        place = stack[fp + b] & PAYLOAD
        store = cells if is_cell else stack
        if place >= (counters[at.CELLS_TOP] if is_cell else length(arrays, at.STACK)):
            return DAMAGED
        if opcode == op.READ:
            stack[fp + a] = store[place]
        else:
            store[place] = stack[fp + a]
    elif opcode == op.ELEMENT:
        place = cell(counters, cells, stack[fp + b], stack[fp + c])
        if place < 0:
            return at.INDEX_PAST_END
        stack[fp + a] = at.CELL + place
    elif opcode == op.ADDRESS:
        frame = environment(stack, fp, b)
        if frame < 0:
            return DAMAGED
        stack[fp + a] = at.SLOT + frame + c
    elif opcode == op.NEW_ARRAY:
        start = counters[at.CELLS_TOP]
        count = stack[fp + b]
        if count < 0 or count >= length(arrays, at.CELLS) - start:
            return at.NEEDS_CELLS
        cells[start] = count
        for index in range(count):
            cells[start + 1 + index] = 0
        counters[at.CELLS_TOP] = start + 1 + count
        counters[at.FUEL] -= count >> 4
        stack[fp + a] = at.ARRAY + start
    elif opcode == op.FREE_ARRAY:
        counters[at.CELLS_TOP] = min(counters[at.CELLS_TOP], stack[fp + a] & PAYLOAD)
    elif opcode == op.KEEP:
        words(arrays, at.CACHES)[b] = stack[fp + a]
    elif opcode == op.SPECULATE:
        _speculate(counters, a)
    elif opcode == op.COMMIT:
        counters[at.SPECULATION_DEPTH] -= 1
    else:
        return at.SLOW
    return GO_ON


@portable
def _speculate(counters: Array, fallback: int) -> None:
    depth = counters[at.SPECULATION_DEPTH]
    if depth < 0:
        counters[at.PC] = fallback - 1
        return
    if depth == 0:
        counters[at.SPECULATION_PC] = fallback
        counters[at.SPECULATION_FP] = counters[at.FP]
        counters[at.SPECULATION_CELLS] = counters[at.CELLS_TOP]
        counters[at.SPECULATION_PENDING] = counters[at.PENDING_TOP]
        counters[at.SPECULATIONS] += 1
    counters[at.SPECULATION_DEPTH] = depth + 1
