"""The instructions `UNITARY`, `PREPARE` and `KRAUS`, which read lists of Reals or of pairs of them, and `POWER`."""

from __future__ import annotations

import math

import numpy as np

from ..bytecode import opcodes as op
from ..circuits.graph import TableKind
from ..primitives.noise import check_rows, checked_kraus, operator_size
from .core import layout as at
from .core import objects
from .core.heap import footprint
from .execution import Execution
from .storage.data_objects import items_of
from .storage.heap import Damaged

# The entry, and its copies on the way to a leaf or to the blocks that are applied.
_BYTES_OF_AN_ENTRY = 96
_PAIR_WORDS = objects.PARTS + 2
_PAIR_HEADER = _PAIR_WORDS << objects.LENGTH_SHIFT | objects.TUPLE


def build_matrix(machine: Execution, row: list[int]) -> None:
    from ..primitives.matrices import check_length, check_square, checked_leaf

    kind: TableKind = "unitary" if row[0] == op.UNITARY else "prepare"
    items = items_of(machine.memory, machine.slot(row[2]))
    check_length(kind, len(items))
    if kind == "unitary":
        items = [items_of(machine.memory, word) for word in items]
        check_square(items)
    count = len(items) ** (2 if kind == "unitary" else 1)
    with machine.budget.room_for(count * _BYTES_OF_AN_ENTRY, what=f"`{kind}`"):
        leaf = checked_leaf(kind, _entries(np.array(items, np.int64), machine.memory.arrays[at.HEAP]))
    machine.set_slot(row[1], leaf)


def build_kraus(machine: Execution, row: list[int]) -> None:
    memory, operators = machine.memory, []
    matrices = items_of(memory, machine.slot(row[2]))
    size = operator_size(len(items_of(memory, word)) for word in matrices)
    with machine.budget.room_for(len(matrices) * size * size * _BYTES_OF_AN_ENTRY, what="`kraus`"):
        for number, word in enumerate(matrices):
            operators.append([items_of(memory, each) for each in items_of(memory, word)])
            check_rows(number, operators[-1])
        channel = checked_kraus(_entries(np.array(operators, np.int64), memory.arrays[at.HEAP]))
    machine.set_slot(row[1], channel)


def build_power(machine: Execution, row: list[int]) -> None:
    from ..states.powers import power

    exponent = machine.heap.number(machine.slot(row[2]), "Real")
    if machine.noise and float(exponent).is_integer() and abs(exponent) < at.SMALL:
        return _repeat_in_place(machine, row, int(exponent))
    machine.set_slot(row[1], power(float(exponent), machine.heap.circuit(machine.slot(row[3]))))


def _repeat_in_place(machine: Execution, row: list[int], count: int) -> None:
    """A circuit that passed through Python would lose the names by which a model knows its gates."""
    circuit, word = machine.heap.circuit(machine.slot(row[3])), machine.slot(row[3])
    if circuit.is_noisy:
        raise Damaged
    machine.heap.make_room(2 * footprint(objects.COUNT + 1))
    words = machine.memory.words(at.HEAP)
    size = words[word - at.OBJECT + objects.SIZE]
    for kind, rest in [(objects.REVERSE, [])] * (count < 0) + [(objects.REPEAT, [abs(count)])]:
        fields = [circuit.width, min(size * math.prod(rest), objects.SIZE_CAP), word, *rest]
        for place, field in enumerate(fields, machine.counters[at.HEAP_NEXT] + objects.FIELDS):
            words[place] = field
        word = machine.memory.intern(kind, objects.FIELDS + len(fields))
    machine.memory.words(at.STACK)[machine.counters[at.FP] + row[1]] = word


def _entries(words: np.ndarray, heap: np.ndarray) -> np.ndarray:
    """No Real looks like a handle, so the words themselves say which they are."""
    if (words & ~at.PAYLOAD == at.OBJECT).all():
        starts = words & at.PAYLOAD
        if starts.max() + _PAIR_WORDS > len(heap):
            raise Damaged
        if (heap[starts] & ~(objects.MARKED | objects.INTERNED) != _PAIR_HEADER).any():
            raise Damaged
        parts = heap[starts[..., None] + np.arange(objects.PARTS, _PAIR_WORDS)]
    else:
        parts = np.stack([words, np.zeros_like(words)], axis=-1)
    if not np.isfinite(parts.view(np.float64)).all():
        raise Damaged
    return parts.view(np.complex128)[..., 0]
