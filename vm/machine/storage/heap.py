"""The heap as Python manages it: when to collect and grow, and numbers, circuits and tables to and from their words."""

from __future__ import annotations

import copy
import hashlib
import struct
from collections.abc import Callable, Iterator

import numpy as np

from ...circuits.graph import Node, Table, parts_first
from ...resources.budget import Claim
from ..core import layout as at
from ..core import objects
from ..core.batch import CANONICAL, COLLECT
from ..core.data.integers import int_of, word_of_int
from ..core.heap import STARTS_SHIFT, WORDS_PER_BUCKET, object_at, reserve
from ..core.layout import NOTHING, PAYLOAD, SMALL
from .circuit_objects import read_circuit, words_needed, write_circuit
from .memory import Memory

# A compiled run's heap grows at each collection up to this size, at which Python's part in one no longer shows.
_AMPLE_WORDS = 1 << 17
_BYTES_BETWEEN_COLLECTIONS = 1 << 20
_WORDS_AT_A_TIME = 1 << 20

_REAL, _WORD = struct.Struct("d"), struct.Struct("q")


class Damaged(Exception):
    """The code did something that no compiled program does."""


def real_of(word: int) -> float:
    return _REAL.unpack(_WORD.pack(word))[0]


def word_of(real: float) -> int:
    return _WORD.unpack(_REAL.pack(real))[0]


class Heap:
    """`roots` gives the words in use; any of them that looks like a handle keeps its object, as do `pinned` ones.

    So do the words that are `held` while Python builds something of them.
    """

    def __init__(self, memory: Memory, roots: Callable[[], Iterator[np.ndarray]]) -> None:
        self._memory = memory
        self._roots = roots
        self.pinned: set[int] = set()
        self.held: list[np.ndarray] = []
        self.has_loaded_a_channel = False
        self._tables: dict[int, Table] = {}
        self._claim = Claim(memory.budget)
        self._collect_at = _BYTES_BETWEEN_COLLECTIONS

    def copy(self, memory: Memory, roots: Callable[[], Iterator[np.ndarray]]) -> Heap:
        twin = copy.copy(self)
        twin._memory, twin._roots, twin._claim = memory, roots, Claim(memory.budget)
        twin._tables, twin.pinned, twin.held = dict(self._tables), set(self.pinned), []
        return twin

    def pin(self, words: np.ndarray) -> None:
        self.pinned.update(words[_are_handles(words)].tolist())

    def nat(self, word: int) -> int:
        return word if 0 <= word < SMALL else self._big(word, 1 << objects.POSITIVE)

    def nats(self, words: np.ndarray) -> np.ndarray:
        """The Nats of many words, as Python's own integers. NOTHING stays as it is."""
        values, (places,) = words.astype(object), ((words >= SMALL) | (words < NOTHING)).nonzero()
        starts, heap = words[places] - at.OBJECT, self._memory.arrays[at.HEAP]
        if not 0 <= starts.min(initial=0) <= starts.max(initial=0) < len(heap):
            raise Damaged
        are_starts = self._memory.arrays[at.STARTS][starts >> STARTS_SHIFT] >> starts % (1 << STARTS_SHIFT) & 1
        if not (are_starts & (heap[starts] & objects.KIND_MASK == objects.POSITIVE)).all():
            raise Damaged
        ends, view = starts + (heap[starts] >> objects.LENGTH_SHIFT), self._memory.words(at.HEAP)
        rows = zip((starts + objects.LIMBS).tolist(), ends.tolist(), strict=True)
        values[places] = np.array([int.from_bytes(view[first:end], "little") for first, end in rows], object)
        return values

    def _big(self, word: int, kinds: int) -> int:
        start, heap = object_at(self._memory.views, word, kinds), self._memory.words(at.HEAP)
        if start == NOTHING:
            raise Damaged
        size = int.from_bytes(heap[start + objects.LIMBS : start + (heap[start] >> objects.LENGTH_SHIFT)], "little")
        return -size if heap[start] & objects.KIND_MASK == objects.NEGATIVE else size

    def number(self, word: int, kind: str) -> int | float:
        if kind == "Nat":
            return self.nat(word)
        if kind == "Int":
            return small if abs(small := int_of(word)) < SMALL else self._big(word, objects.BIG_NUMBERS)
        if not abs(real := real_of(word)) < np.inf:
            raise Damaged
        return real

    def word(self, value: int | float | Node) -> int:
        """It may collect, so every word in use must be among the roots."""
        if isinstance(value, float):
            return word_of(value)
        if isinstance(value, Node):
            return self._load(value)
        if -SMALL < value < SMALL:
            return word_of_int(value)
        limbs = (value.bit_length() + 63) // 64
        first = self.make_room(objects.LIMBS + limbs) + objects.LIMBS
        self._memory.words(at.HEAP)[first : first + limbs].cast("B")[:] = abs(value).to_bytes(8 * limbs, "little")
        return self._memory.intern(objects.NEGATIVE if value < 0 else objects.POSITIVE, objects.LIMBS + limbs)

    def canonical(self, words: np.ndarray) -> np.ndarray:
        """These live words, with one lasting handle for all equal data."""
        places = np.flatnonzero(_are_handles(words))
        if not len(places):
            return words
        memory, counters = self._memory, self._memory.words(at.COUNTERS)
        detail = counters[at.DETAIL]
        while True:
            memory.put(at.ROOTS, handles := words[places])
            if memory.perform(CANONICAL) == at.GO_ON:
                break
            self.make_room(counters[at.DETAIL])
        counters[at.DETAIL] = detail
        self.pinned.update(handles.tolist())
        words = words.copy()
        words[places] = handles
        return words

    def table(self, start: int) -> Table:
        return self._tables[self._memory.words(at.HEAP)[start + objects.KEY]]

    def _tidy_tables(self) -> None:
        budget, held = self._memory.budget, self._claim.count
        if held > self._collect_at or (held > _BYTES_BETWEEN_COLLECTIONS and not budget.fits(0)):
            self._collect(0)
            # They are asked for anew, so that a refusal says how much they take.
            held = self._claim.count
            self._claim.add(-held)
            try:
                budget.room_for(held, what="keeping the program's tables")
            finally:
                self._claim.add(held)

    def make_room(self, words: int) -> int:
        """Reserves so many words in a row, and gives their offset."""
        # A trap may still need what the loop left there.
        counters = self._memory.words(at.COUNTERS)
        detail = counters[at.DETAIL]
        try:
            if reserve(self._memory.views, words) == NOTHING:
                self._collect(words)
            return reserve(self._memory.views, words)
        finally:
            counters[at.DETAIL] = detail

    def _collect(self, wanted: int) -> None:
        memory, counters = self._memory, self._memory.words(at.COUNTERS)
        roots = [np.fromiter(self.pinned, np.int64), *self.held, *self._roots()]
        scanned, capacity = sum(map(len, roots)), len(memory.arrays[at.HEAP])
        memory.put(at.ROOTS, _handles_in(roots))
        detail, counters[at.DETAIL] = counters[at.DETAIL], wanted
        try:
            memory.perform(COLLECT)
            # Enough must be free that the next collection is paid for by the work before it.
            used = capacity - counters[at.FREE_WORDS]
            is_roomy = memory.is_compiled and memory.budget.fits(64 * _AMPLE_WORDS)
            needed = max(2 * used + wanted, scanned // 2, min(4 * capacity, _AMPLE_WORDS) * is_roomy)
            if wanted and capacity < needed:
                self._grow(needed, wanted)
        finally:
            counters[at.DETAIL] = detail
        if self._tables:
            self._tables = {key: self._tables[key] for key in self._table_keys()}
        live = sum(table.values.nbytes for table in self._tables.values())
        self._claim.add(live - self._claim.count)
        self._collect_at = live + max(live // 2, scanned + capacity, _BYTES_BETWEEN_COLLECTIONS)

    def _table_keys(self) -> list[int]:
        heap = self._memory.arrays[at.HEAP]
        found = np.flatnonzero(
            heap == (objects.KEY + 1) << objects.LENGTH_SHIFT | objects.INTERNED | objects.TABLE
        ).tolist()
        starts = [each for each in found if object_at(self._memory.views, at.OBJECT + each, objects.ANY) != NOTHING]
        return [int(heap[start + objects.KEY]) for start in starts]

    def _grow(self, length: int, wanted: int) -> None:
        memory = self._memory
        capacity = len(memory.arrays[at.HEAP])
        size = -(-max(length, capacity + wanted) >> STARTS_SHIFT) << STARTS_SHIFT
        if memory.budget.fits(3 * 8 * capacity):
            size = max(size, 2 * capacity)
        # A refusal must not leave STARTS too short.
        memory.grow(at.STARTS, size >> STARTS_SHIFT, "the program's data and circuits")
        buckets = 1 << (size // WORDS_PER_BUCKET).bit_length()
        memory.grow(at.HEAP, size, "the program's data and circuits", size)
        memory.words(at.HEAP)[capacity] = (size - capacity) << objects.LENGTH_SHIFT | objects.FREE
        if buckets > len(memory.arrays[at.BUCKETS]):
            memory.put(at.BUCKETS, np.zeros(buckets, np.int64))
        memory.perform(COLLECT)

    def _load(self, root: Node) -> int:
        self._tidy_tables()
        nodes = parts_first(root)
        self.has_loaded_a_channel |= root.is_noisy
        self.make_room(words_needed(nodes))
        return write_circuit(self._memory, nodes, self._add_table)

    def _add_table(self, table: Table) -> int:
        """A table's number is a digest of it, so that equal tables are one object."""
        digest = hashlib.sha256(f"{table.kind} {table.inputs} {table.outputs} {table.values.dtype}".encode())
        digest.update(np.ascontiguousarray(table.values).data)
        key = int.from_bytes(digest.digest()[:8], signed=True)
        while key in self._tables and not _same_table(self._tables[key], table):
            key //= 2
        if key not in self._tables:
            self._tables[key] = table
            self._claim.add(table.values.nbytes)
        return key

    def circuit(self, word: int) -> Node:
        root = object_at(self._memory.views, word, objects.CIRCUITS)
        if root == NOTHING:
            raise Damaged
        return read_circuit(self._memory, root, self._tables)

    def array(self, word: int) -> np.ndarray:
        start = (word & PAYLOAD) + 1
        cells = self._memory.arrays[at.CELLS][: self._memory.words(at.COUNTERS)[at.CELLS_TOP]]
        if start > len(cells):
            raise Damaged
        return cells[start : start + max(int(cells[start - 1]), 0)]


def _are_handles(words: np.ndarray) -> np.ndarray:
    return words >> at.TAG_SHIFT == at.OBJECT >> at.TAG_SHIFT


def _handles_in(arrays: list[np.ndarray]) -> np.ndarray:
    parts = (
        words[start : start + _WORDS_AT_A_TIME] for words in arrays for start in range(0, len(words), _WORDS_AT_A_TIME)
    )
    return np.concatenate([part[_are_handles(part)] for part in parts])


def _same_table(one: Table, other: Table) -> bool:
    return (one.kind, one.inputs, one.outputs) == (other.kind, other.inputs, other.outputs) and np.array_equal(
        one.values, other.values
    )
