"""The heap as Python manages it: when to collect and grow, and the big Nats and tables that it keeps for handles."""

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
from ..core.batch import COLLECT
from ..core.heap import STARTS_SHIFT, WORDS_PER_BUCKET, object_at, reserve
from ..core.layout import BIG, NOTHING, PAYLOAD, SMALL
from .circuit_objects import read_circuit, words_needed, write_circuit
from .memory import Memory

_LEAST_WORDS_WHEN_COMPILED = 1 << 15
_BYTES_BETWEEN_COLLECTIONS = 1 << 20
_BYTES_OF_AN_ENTRY = 200
_WORDS_AT_A_TIME = 1 << 20

_REAL, _WORD = struct.Struct("d"), struct.Struct("q")


class Damaged(Exception):
    """The code did something that no compiled program does."""


def real_of(word: int) -> float:
    return _REAL.unpack(_WORD.pack(word))[0]


def word_of(real: float) -> int:
    return _WORD.unpack(_REAL.pack(real))[0]


class Heap:
    """`roots` gives the words in use; any of them that looks like a handle keeps its object, as do `pinned` ones."""

    def __init__(self, memory: Memory, roots: Callable[[], Iterator[np.ndarray]]) -> None:
        self._memory = memory
        self._roots = roots
        self.pinned: set[int] = set()
        self._nats: dict[int, int] = {}
        self._handles: dict[int, int] = {}
        self._tables: dict[int, Table] = {}
        self._serial = 0
        self._claim = Claim(memory.budget)
        self._collect_at = _BYTES_BETWEEN_COLLECTIONS

    def copy(self, memory: Memory, roots: Callable[[], Iterator[np.ndarray]]) -> Heap:
        twin = copy.copy(self)
        twin._memory, twin._roots, twin._claim = memory, roots, Claim(memory.budget)
        twin._nats, twin._handles, twin._tables = dict(self._nats), dict(self._handles), dict(self._tables)
        twin.pinned = set(self.pinned)
        return twin

    def pin(self, words: np.ndarray) -> None:
        self.pinned.update(words[words >= BIG].tolist())

    def nat(self, word: int) -> int:
        if 0 <= word < SMALL:
            return word
        if word not in self._nats:
            raise Damaged
        return self._nats[word]

    def word(self, value: int | float | Node) -> int:
        if isinstance(value, float):
            return word_of(value)
        if isinstance(value, Node):
            return self._load(value)
        if value < SMALL:
            return value
        handle = self._handles.setdefault(value, BIG + self._serial)
        if handle == BIG + self._serial:
            self._serial += 1
            self._nats[handle] = value
            self._claim.add(_nat_bytes(value))
        return handle

    def number(self, word: int, kind: str) -> int | float:
        if kind == "Nat":
            return self.nat(word)
        if not abs(real := real_of(word)) < np.inf:
            raise Damaged
        return real

    def value(self, word: int, kind: str) -> int | float | Node | None:
        if kind in ("Nat", "Real"):
            # No program's result is a negative zero.
            return self.number(word, kind) + 0
        return self.circuit(word) if kind == "circ" else None

    def table(self, start: int) -> Table:
        return self._tables[self._memory.words(at.HEAP)[start + objects.KEY]]

    def tidy(self) -> None:
        """To be called before a Nat or table is made, while every word in use is still among the roots."""
        budget, held = self._memory.budget, self._claim.count
        if held > self._collect_at or (held > _BYTES_BETWEEN_COLLECTIONS and not budget.fits(0)):
            self._collect(0)
            # They are asked for anew, so that a refusal says how much they take.
            held = self._claim.count
            self._claim.add(-held)
            try:
                budget.room_for(held, what="keeping the program's large numbers and tables")
            finally:
                self._claim.add(held)

    def make_room(self, words: int) -> None:
        """Reserves so many words in a row."""
        if reserve(self._memory.views, words) == NOTHING:
            self._collect(words)
            reserve(self._memory.views, words)

    def _collect(self, wanted: int) -> None:
        memory, counters = self._memory, self._memory.words(at.COUNTERS)
        roots = [np.fromiter(self.pinned, np.int64), *self._roots()]
        scanned, capacity = sum(map(len, roots)), len(memory.arrays[at.HEAP])
        handles = _within(roots, BIG, at.REGISTER)
        memory.put(at.ROOTS, handles[handles >= at.OBJECT])
        # A trap may still need what the loop left there.
        detail, counters[at.DETAIL] = counters[at.DETAIL], wanted
        try:
            memory.perform(COLLECT)
            # Enough must be free that the next collection is paid for by the work before it.
            used = capacity - counters[at.FREE_WORDS]
            is_roomy = memory.is_compiled and memory.budget.fits(64 * _LEAST_WORDS_WHEN_COMPILED)
            needed = max(2 * used + wanted, scanned // 2, _LEAST_WORDS_WHEN_COMPILED * is_roomy)
            if wanted and capacity < needed:
                self._grow(max(needed, capacity + wanted))
        finally:
            counters[at.DETAIL] = detail
        if self._tables:
            self._tables = {key: self._tables[key] for key in self._table_keys()}
        if self._nats:
            handles = np.concatenate([handles, _within([memory.arrays[at.HEAP]], BIG, at.OBJECT)])

        # Hashing a Nat takes as long as reading it, so only the dead ones are looked up.
        for word in self._nats.keys() - handles[handles < at.OBJECT].tolist():
            del self._handles[self._nats.pop(word)]
        live = sum(map(_nat_bytes, self._nats.values())) + sum(table.values.nbytes for table in self._tables.values())
        self._claim.add(live - self._claim.count)
        self._collect_at = live + max(live // 2, scanned + capacity, _BYTES_BETWEEN_COLLECTIONS)

    def _table_keys(self) -> list[int]:
        heap = self._memory.arrays[at.HEAP]
        found = np.flatnonzero(heap == (objects.KEY + 1) << objects.LENGTH_SHIFT | objects.TABLE).tolist()
        starts = [each for each in found if object_at(self._memory.views, at.OBJECT + each, objects.ANY) != NOTHING]
        return [int(heap[start + objects.KEY]) for start in starts]

    def _grow(self, length: int) -> None:
        memory = self._memory
        capacity = len(memory.arrays[at.HEAP])
        size = -(-length >> STARTS_SHIFT) << STARTS_SHIFT
        if memory.budget.fits(3 * 8 * capacity):
            size = max(size, 2 * capacity)
        # A refusal must not leave STARTS too short.
        memory.grow(at.STARTS, size >> STARTS_SHIFT, "a circuit")
        buckets = 1 << (size // WORDS_PER_BUCKET).bit_length()
        memory.grow(at.HEAP, size, "a circuit", size)
        memory.words(at.HEAP)[capacity] = (size - capacity) << objects.LENGTH_SHIFT | objects.FREE
        if buckets > len(memory.arrays[at.BUCKETS]):
            memory.put(at.BUCKETS, np.zeros(buckets, np.int64))
        memory.perform(COLLECT)

    def _load(self, root: Node) -> int:
        nodes = parts_first(root)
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


def _within(arrays: list[np.ndarray], low: int, high: int) -> np.ndarray:
    """Every word from `low` up to `high`."""
    parts = (
        words[start : start + _WORDS_AT_A_TIME] for words in arrays for start in range(0, len(words), _WORDS_AT_A_TIME)
    )
    return np.concatenate([part[(part >= low) & (part < high)] for part in parts])


def _nat_bytes(value: int) -> int:
    return _BYTES_OF_AN_ENTRY + value.bit_length() // 7


def _same_table(one: Table, other: Table) -> bool:
    return (one.kind, one.inputs, one.outputs) == (other.kind, other.inputs, other.outputs) and np.array_equal(
        one.values, other.values
    )
