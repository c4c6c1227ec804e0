"""What outlives frames: big Nats, circuits, views and tables, and their way to and from Python."""

from __future__ import annotations

import copy
import hashlib
import struct
from collections.abc import Callable, Iterator

import numpy as np

from ..circuits import graph
from ..circuits.gates import GATE_NUMBER, GATES
from ..circuits.graph import Node, Table
from ..resources.budget import Claim
from .core import layout as at
from .core.batch import COLLECT
from .core.layout import BIG, NODE_WORDS, NOTHING, PAYLOAD, SMALL
from .core.objects import intern, node_of
from .memory import Memory

_LEAST_NODES_WHEN_COMPILED = 1024
_BYTES_BETWEEN_COLLECTIONS = 1 << 20
_BYTES_OF_AN_ENTRY = 200
_BYTES_OF_A_WIRE = 40
_WORDS_AT_A_TIME = 1 << 20

_REAL, _WORD = struct.Struct("d"), struct.Struct("q")
_PAIRS = {at.SERIES: graph.Series, at.PARALLEL: graph.Parallel}
_COUNTED = {at.REPEAT: graph.Repeat, at.COPIES: graph.Copies}
_WRAPPERS = {at.REVERSE: graph.Reverse, at.CONTROL: graph.Control}
_KINDS = {kind: number for number, kind in (*_PAIRS.items(), *_COUNTED.items(), *_WRAPPERS.items())}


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
            return at.NODE + self._load(value)
        if value < SMALL:
            return value
        handle = self._handles.setdefault(value, BIG + self._serial)
        if handle == BIG + self._serial:
            self._serial += 1
            self._nats[handle] = value
            self._claim.add(_nat_bytes(value))
        return handle

    def value(self, word: int, kind: str) -> int | float | Node | None:
        if kind == "Nat":
            return self.nat(word)
        if kind == "Real":
            if not abs(real := real_of(word)) < np.inf:
                raise Damaged
            return real + 0.0
        return self.circuit(word) if kind == "circ" else None

    def table(self, node: int) -> Table:
        return self._tables[self._memory.words(at.NODES)[node + at.LEFT]]

    def tidy(self) -> None:
        """To be called before a Nat or table is made, while every word in use is still among the roots."""
        budget, held = self._memory.budget, self._claim.count
        if held > self._collect_at or (held > _BYTES_BETWEEN_COLLECTIONS and not budget.fits(0)):
            self._collect(0)
            # They are asked for anew, so that a refusal says how much they take.
            held = self._claim.count
            self._claim.add(-held)
            try:
                with budget.room_for(held, what="keeping the program's large numbers and tables"):
                    pass
            finally:
                self._claim.add(held)

    def ensure_nodes(self, count: int) -> None:
        if self._memory.words(at.STATE)[at.FREE_NODES] < count:
            self._collect(count)

    def _collect(self, wanted: int) -> None:
        memory = self._memory
        found = [np.fromiter(self.pinned, np.int64)]
        scanned = len(self.pinned)
        for words in self._roots():
            scanned += len(words)
            for start in range(0, len(words), _WORDS_AT_A_TIME):
                part = words[start : start + _WORDS_AT_A_TIME]
                found.append(part[(part >= BIG) & (part < at.REGISTER)])
        handles = np.concatenate(found)
        memory.put(at.ROOTS, handles[handles >= at.NODE])
        capacity = len(memory.arrays[at.NODES]) // NODE_WORDS
        if wanted or self._tables:
            memory.perform(COLLECT)
            self._drop_tables()

        # Enough must be free that the next collection is paid for by the work before it.
        used = capacity - memory.words(at.STATE)[at.FREE_NODES]
        needed = max(2 * used + wanted, scanned // 16, _LEAST_NODES_WHEN_COMPILED * memory.is_compiled)
        if wanted and capacity < needed:
            memory.grow(at.NODES, needed * NODE_WORDS, "a circuit")
            memory.put(at.NODES, memory.arrays[at.NODES][: len(memory.arrays[at.NODES]) // NODE_WORDS * NODE_WORDS])
            memory.put(at.BUCKETS, np.zeros(1 << needed.bit_length(), np.int64))
            memory.perform(COLLECT)

        # Hashing a Nat takes as long as reading it, so only the dead ones are looked up.
        for word in self._nats.keys() - handles[handles < at.NODE].tolist():
            del self._handles[self._nats.pop(word)]
        live = sum(map(_nat_bytes, self._nats.values())) + sum(table.values.nbytes for table in self._tables.values())
        self._claim.add(live - self._claim.count)
        self._collect_at = live + max(live // 2, scanned, _BYTES_BETWEEN_COLLECTIONS)

    def _drop_tables(self) -> None:
        if self._tables:
            nodes = self._memory.arrays[at.NODES].reshape(-1, NODE_WORDS)
            self._tables = {key: self._tables[key] for key in nodes[nodes[:, at.KIND] == at.TABLE, at.LEFT].tolist()}

    def _load(self, root: Node) -> int:
        order = graph.parts_first(root)
        self.ensure_nodes(sum(1 + len(node.wires) if isinstance(node, graph.Place) else 1 for node in order))
        offsets: dict[Node, int] = {}
        for node in order:
            kind, *fields = self._fields(node, [offsets[part] for part in node.parts])
            offsets[node] = intern(self._memory.views, kind, node.width, node.size, *(fields + [0, 0, 0])[:4])
        return offsets[root]

    def _fields(self, node: Node, parts: list[int]) -> list[int]:
        match node:
            case graph.Single():
                return [at.GATE, GATE_NUMBER[node.gate.name], *(word_of(float(angle)) for angle in node.angles)]
            case graph.Table():
                return [at.TABLE, *self._add_table(node)]
            case graph.Idle():
                return [at.IDLE, 0]
            case graph.Place():
                spans = NOTHING
                for listed, wire in enumerate(node.wires, 1):
                    spans = intern(self._memory.views, at.SPAN, listed, 0, spans, wire, wire + 1, 0)
                return [at.PLACE, *parts, spans]
            case graph.Repeat() | graph.Copies():
                parts.append(node.count)
        return [_KINDS[type(node)], *parts]

    def _add_table(self, table: Table) -> list[int]:
        """A table's number is a digest of it, so that equal tables are one node."""
        digest = hashlib.sha256(f"{table.kind} {table.inputs} {table.outputs} {table.values.dtype}".encode())
        digest.update(np.ascontiguousarray(table.values).data)
        key = int.from_bytes(digest.digest()[:8], signed=True)
        while key in self._tables and not _same_table(self._tables[key], table):
            key //= 2
        if key not in self._tables:
            self._tables[key] = table
            self._claim.add(table.values.nbytes)
        return [key]

    def circuit(self, word: int) -> Node:
        root = node_of(self._memory.views, word, at.GATE, at.COPIES)
        if root == NOTHING:
            raise Damaged
        nodes = self._memory.words(at.NODES)
        built: dict[int, Node] = {}
        claim = Claim(self._memory.budget)
        pending = [root]
        while pending:
            node = pending[-1]
            kind = nodes[node + at.KIND]
            parts = nodes[node + at.LEFT : node + at.LEFT + (2 if kind in _PAIRS else kind >= at.PLACE)].tolist()
            if missing := [part for part in parts if part not in built]:
                pending += missing
            elif pending.pop() not in built:
                built[node] = self._build(node, [built[part] for part in parts], claim)
        return built[root]

    def _build(self, node: int, parts: list[Node], claim: Claim) -> Node:
        nodes = self._memory.words(at.NODES)
        kind, width, _, left, right = nodes[node : node + at.THIRD]
        if kind == at.GATE:
            gate = GATES[left]
            angles = tuple(self._memory.views[at.NODES][1][node + at.RIGHT : node + at.RIGHT + gate.angles])
            return graph.Single(gate, angles)
        if kind == at.PLACE:
            spans = []
            while right != NOTHING:
                spans.append(range(nodes[right + at.RIGHT], nodes[right + at.THIRD]))
                right = nodes[right + at.LEFT]
            size = parts[0].width * _BYTES_OF_A_WIRE
            with self._memory.budget.room_for(size, what="a circuit"):
                claim.add(size)
                return graph.Place(width, tuple(wire for span in reversed(spans) for wire in span), parts[0])
        if kind in _PAIRS:
            return _PAIRS[kind](*parts)
        if kind in _COUNTED:
            return _COUNTED[kind](right, parts[0])
        if kind in _WRAPPERS:
            return _WRAPPERS[kind](parts[0])
        return self.table(node) if kind == at.TABLE else graph.Idle(width)

    def array(self, word: int) -> np.ndarray:
        start = (word & PAYLOAD) + 1
        cells = self._memory.arrays[at.CELLS][: self._memory.words(at.STATE)[at.CELLS_TOP]]
        if start > len(cells):
            raise Damaged
        return cells[start : start + max(int(cells[start - 1]), 0)]


def _nat_bytes(value: int) -> int:
    return _BYTES_OF_AN_ENTRY + value.bit_length() // 7


def _same_table(one: Table, other: Table) -> bool:
    return (one.kind, one.inputs, one.outputs) == (other.kind, other.inputs, other.outputs) and np.array_equal(
        one.values, other.values
    )
