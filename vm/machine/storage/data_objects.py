"""Tuples and lists to and from the objects of the heap."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...datatypes import LIST, NUMBERS, DataType
from ...values import Value
from ..arguments import Column, Columns, concatenated, lengths
from ..core import layout as at
from ..core import objects
from ..core.data.integers import int_of, word_of_int
from ..core.heap import STARTS_SHIFT, contents, footprint, object_at
from .heap import Damaged, Heap
from .memory import Memory

_BYTES_OF_A_PART = 48
_FEW = 32


def write_data(heap: Heap, memory: Memory, values: Column, type_: DataType) -> np.ndarray:
    """The words of values that fit the type. All the parts at one place in it are written at once."""
    if isinstance(values, Columns):
        # All at once, or else each step that grew the heap would have the collector trace the steps before it.
        heap.make_room(_words_needed(values))
    kept = len(heap.held)
    try:
        return _write(heap, memory, values, type_)
    finally:
        del heap.held[kept:]


def _words_needed(values: Column) -> int:
    """Of the tuples and lists alone."""
    if not isinstance(values, Columns):
        return 0
    sizes: Any = objects.PARTS + len(values.parts) if values.counts is None else objects.ITEMS + values.counts
    return int(np.broadcast_to(footprint(sizes), len(values)).sum()) + sum(map(_words_needed, values.parts))


def _write(heap: Heap, memory: Memory, values: Column, type_: DataType) -> np.ndarray:
    if not len(values):
        return np.zeros(0, np.int64)
    if not isinstance(values, Columns):
        if not type_.parts:
            return _write_scalars(heap, values, type_)
        values = _by_column(values, type_)
    parts = [_write(heap, memory, column, part) for column, part in zip(values.parts, type_.parts, strict=True)]
    if (counts := values.counts) is not None:
        (items,) = parts
        starts = _allocate(heap, memory, objects.LIST, objects.ITEMS + counts)
        words, firsts = memory.arrays[at.HEAP], starts + objects.ITEMS
        words[starts + objects.FIRST], words[starts + objects.LENGTH] = firsts, counts
        words[starts + objects.OWNER] = at.OBJECT + starts
        words[np.repeat(firsts - (counts.cumsum() - counts), counts) + np.arange(len(items))] = items
        return _hold(heap, at.OBJECT + starts)
    starts = _allocate(heap, memory, objects.TUPLE, np.full(len(values), objects.PARTS + len(parts)))
    for place, part in enumerate(parts, objects.PARTS):
        memory.arrays[at.HEAP][starts + place] = part
    return _hold(heap, at.OBJECT + starts)


def _by_column(values: Sequence[Any] | np.ndarray, type_: DataType) -> Columns:
    if type_.name == LIST:
        return Columns((concatenated(values),), lengths(values), len(values))
    columns = values.swapaxes(0, 1) if isinstance(values, np.ndarray) else zip(*values, strict=True)
    return Columns(tuple(columns), None, len(values))


def _write_scalars(heap: Heap, values: Sequence[Any] | np.ndarray, type_: DataType) -> np.ndarray:
    if type_.name == "Real":
        return np.ascontiguousarray(values, np.float64).view(np.int64)
    if type_.name in NUMBERS:
        low, high = (values.min(), values.max()) if isinstance(values, np.ndarray) else (min(values), max(values))
        if -at.SMALL < int(low) and int(high) < at.SMALL:
            small: Any = np.asarray(values, np.int64)
            return np.asarray(word_of_int(small))
    words = _hold(heap, np.zeros(len(values), np.int64))
    known: dict[Any, int] = {}
    for place, value in enumerate(values):
        if value not in known:
            known[value] = heap.word(int(value) if type_.name in NUMBERS else value)
        words[place] = known[value]
    return words


def _hold(heap: Heap, words: np.ndarray) -> np.ndarray:
    heap.held.append(words)
    return words


def _allocate(heap: Heap, memory: Memory, kind: int, sizes: Any) -> np.ndarray:
    """The offsets of new objects, whose fields the caller writes before anything else is made."""
    footprints: Any = footprint(sizes)
    ends = footprints.cumsum() + heap.make_room(int(footprints.sum()))
    starts, words = ends - footprints, memory.arrays[at.HEAP]
    words[starts], words[starts + objects.CHAIN] = sizes << objects.LENGTH_SHIFT | kind, at.NOTHING
    np.bitwise_or.at(memory.arrays[at.STARTS], starts >> STARTS_SHIFT, 1 << starts % (1 << STARTS_SHIFT))
    memory.words(at.COUNTERS)[at.HEAP_NEXT] = int(ends[-1])
    return starts


def items_of(memory: Memory, word: int, type_: DataType | None = None) -> Any:
    """The words of a tuple of that type, or else of a list."""
    is_list = type_ is None or type_.name == LIST
    start = object_at(memory.views, word, objects.LISTS if is_list else objects.TUPLES)
    if start == at.NOTHING:
        raise Damaged
    first, count = contents(memory.words(at.HEAP), start)
    if type_ and not is_list and count != len(type_.parts):
        raise Damaged
    return memory.words(at.HEAP)[first : first + count]


def read_data(heap: Heap, memory: Memory, word: int, type_: DataType) -> Value:
    """A part that is shared is read once, but counts against the memory limit as often as its text would have it."""
    known: dict[tuple[int, int], tuple[Value, int]] = {}

    def read(word: int, type_: DataType) -> tuple[Value, int]:
        if type_.name in NUMBERS:
            # No program's result is a negative zero.
            return heap.number(word, type_.name) + 0, 1
        if (word, id(type_)) not in known:
            known[word, id(type_)] = read_object(word, type_)
        return known[word, id(type_)]

    def read_object(word: int, type_: DataType) -> tuple[Value, int]:
        if not type_.parts:
            return heap.circuit(word), 1
        words = items_of(memory, word, type_)
        if type_.name == LIST and len(words) > _FEW:
            with memory.budget.room_for(len(words) * _BYTES_OF_A_PART, what="a value"):
                if (numbers := _small_numbers(np.asarray(words), type_.parts[0].name)) is not None:
                    return tuple(numbers.tolist()), len(words)
        parts = list(map(read, words, type_.parts * len(words) if type_.name == LIST else type_.parts))
        size = 1 + sum([count for _, count in parts])
        memory.budget.room_for(size * _BYTES_OF_A_PART, what="a value")
        return tuple([value for value, _ in parts]), size

    return read(word, type_)[0]


def _small_numbers(words: Any, kind: str) -> np.ndarray | None:
    if kind == "Real":
        return words.view(np.float64) + 0.0 if np.isfinite(words.view(np.float64)).all() else None
    numbers: Any = int_of(words)
    is_small = kind in NUMBERS and (-at.SMALL if kind == "Int" else -1) < numbers.min() and numbers.max() < at.SMALL
    return numbers if is_small else None
