"""The instructions on tuples and lists for which the loop has no case of its own."""

from __future__ import annotations

from ....bytecode import opcodes as op
from ....jit.dialect import Arrays, half_words, portable, words
from .. import layout as at
from ..heap import object_at
from ..layout import DAMAGED, GO_ON, NEEDS_HEAP, NOTHING
from ..objects import LENGTH, LISTS
from ..store import cell
from .canonical import canonical
from .lists import joined, new_list, slice_of, updated


@portable
def _length(arrays: Arrays, word: int) -> int:
    start = object_at(arrays, word, LISTS)
    return NOTHING if start == NOTHING else words(arrays, at.HEAP)[start + LENGTH]


@portable
def use_data(arrays: Arrays, root: int) -> int:
    """Makes one of the ROOTS canonical, or for NOTHING does the instruction at PC."""
    counters = words(arrays, at.COUNTERS)
    stack = words(arrays, at.STACK)
    code = half_words(arrays, at.CODE)
    if root != NOTHING:
        roots = words(arrays, at.ROOTS)
        roots[root] = canonical(arrays, roots[root])
        return NEEDS_HEAP if roots[root] == NOTHING else GO_ON
    row, fp = counters[at.PC] * op.INSTRUCTION_WORDS, counters[at.FP]
    opcode, a, b, c, d = code[row], code[row + 1], code[row + 2], code[row + 3], code[row + 4]
    if opcode == op.HALT:
        result = canonical(arrays, stack[fp + a])
        if result == NOTHING:
            return NEEDS_HEAP
        counters[at.DETAIL] = result
        return at.HALTED
    if opcode == op.SAME:
        if _length(arrays, stack[fp + b]) != _length(arrays, stack[fp + c]):
            stack[fp + a] = 0
            return GO_ON
        one = canonical(arrays, stack[fp + b])
        other = NOTHING if one == NOTHING else canonical(arrays, stack[fp + c])
        if other == NOTHING:
            return NEEDS_HEAP
        stack[fp + a] = int(one == other)
        return GO_ON
    if opcode == op.LIST:
        return new_list(arrays, fp + a, stack, fp + b, c)
    if opcode == op.GATHER:
        cells, count = words(arrays, at.CELLS), stack[fp + b]
        last = cell(counters, cells, stack[fp + c], count - 1) if count > 0 else -1
        return DAMAGED if count and last < 0 else new_list(arrays, fp + a, cells, last + 1 - count, count)

    start = object_at(arrays, stack[fp + b], LISTS)
    if start == NOTHING:
        return DAMAGED
    if opcode == op.SLICE:
        return slice_of(arrays, fp + a, start, stack[fp + c], stack[fp + d])
    if opcode == op.UPDATE:
        return updated(arrays, fp + a, start, stack[fp + c], stack[fp + d])
    if opcode == op.JOIN:
        second = object_at(arrays, stack[fp + c], LISTS)
        return DAMAGED if second == NOTHING else joined(arrays, fp + a, start, second, code[row + op.RESCUE] != 0)
    return at.SLOW
