"""Circuits to and from the objects of the heap."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...circuits import graph
from ...circuits.gates import GATES
from ...circuits.graph import Node, Table
from ...resources.budget import Claim
from ..core import layout as at
from ..core import objects
from ..core.heap import footprint
from .memory import Memory

_BYTES_OF_A_WIRE = 40
# By their X_BIT and Z_BIT.
_PAULI_LETTERS = "IXZY"

_CHANNEL_FIELDS = objects.WIDTH, objects.NUMBER, objects.FORM, objects.ARITY

_CLASSES: dict[int, Any] = {
    objects.GATE: graph.Single,
    objects.TABLE: graph.Table,
    objects.ROTATION: graph.Rotation,
    objects.CHANNEL: graph.Channel,
    objects.IDLE: graph.Idle,
    objects.SERIES: graph.Series,
    objects.PARALLEL: graph.Parallel,
    objects.REVERSE: graph.Reverse,
    objects.CONTROL: graph.Control,
    objects.REPEAT: graph.Repeat,
    objects.COPIES: graph.Copies,
    objects.PLACE: graph.Place,
}
_KINDS = {node_class: kind for kind, node_class in _CLASSES.items()}


def _untraced_fields(node: Node, key_of: Callable[[Table], int]) -> list[Any]:
    """Those that follow its parts."""
    match node:
        case graph.Single():
            return [node.gate.number, *map(float, node.angles)]
        case graph.Table():
            return [key_of(node)]
        case graph.Rotation():
            letters = [
                wire << objects.LETTER_BITS | _PAULI_LETTERS.index(each) for wire, each in enumerate(node.letters)
            ]
            used = [letter for letter in letters if letter % len(_PAULI_LETTERS)]
            pivot = next((place for place, letter in enumerate(used) if letter & objects.X_BIT), 0)
            return [float(node.angle), *used[pivot : pivot + 1], *used[:pivot], *used[pivot + 1 :]]
        case graph.Channel():
            return [node.number, node.form, len(node.parameters), *node.parameters, *node.values.tolist()]
        case graph.Place():
            return [bound for wire in node.wires for bound in (wire, wire + 1)]
        case graph.Repeat() | graph.Copies():
            return [node.count]
    return []


def words_needed(nodes: list[Node]) -> int:
    return sum(footprint(objects.BODY + len(node.parts) + len(_untraced_fields(node, id))) for node in nodes)


def write_circuit(memory: Memory, nodes: list[Node], key_of: Callable[[Table], int]) -> int:
    """A handle to the last of `nodes`, each of which follows its parts. Their words have been reserved."""
    words, reals = memory.views[at.HEAP]
    handles: dict[Node, int] = {}
    for node in nodes:
        parts = [handles[part] for part in node.parts]
        fields = [node.width, min(node.size, objects.SIZE_CAP), *parts, *_untraced_fields(node, key_of)]
        for place, field in enumerate(fields, memory.words(at.COUNTERS)[at.HEAP_NEXT] + objects.FIELDS):
            (reals if isinstance(field, float) else words)[place] = field
        handles[node] = memory.intern(_KINDS[type(node)] | objects.NOISY * node.is_noisy, objects.FIELDS + len(fields))
    return handles[nodes[-1]]


def read_circuit(memory: Memory, root: int, tables: dict[int, Table]) -> Node:
    words = memory.words(at.HEAP)
    built: dict[int, Node] = {}
    claim = Claim(memory.budget)
    pending = [root]
    while pending:
        start = pending[-1]
        parts = [words[start + field] - at.OBJECT for field in objects.KINDS[words[start] & objects.KIND_MASK].traced]
        if missing := [part for part in parts if part not in built]:
            pending += missing
        elif pending.pop() not in built:
            built[start] = _node(memory, start, [built[part] for part in parts], tables, claim)
    return built[root]


def _node(memory: Memory, start: int, parts: list[Node], tables: dict[int, Table], claim: Claim) -> Node:
    words, reals = memory.views[at.HEAP]
    kind, end = words[start] & objects.KIND_MASK, start + (words[start] >> objects.LENGTH_SHIFT)
    if kind == objects.GATE:
        return graph.Single(GATES[words[start + objects.NUMBER]], tuple(reals[start + objects.ANGLES : end]))
    if kind == objects.TABLE:
        return tables[words[start + objects.KEY]]
    if kind == objects.ROTATION:
        letters = bytearray(b"I") * words[start + objects.WIDTH]
        for letter in words[start + objects.LETTERS : end]:
            letters[letter >> objects.LETTER_BITS] = ord(_PAULI_LETTERS[letter % len(_PAULI_LETTERS)])
        return graph.Rotation(reals[start + objects.ANGLE], letters.decode())
    if kind == objects.CHANNEL:
        width, number, form, arity = (words[start + each] for each in _CHANNEL_FIELDS)
        numbers = reals[start + objects.REALS : end].tolist()
        return graph.Channel(width, number, tuple(numbers[:arity]), form, np.array(numbers[arity:]))
    if kind == objects.NAMED:
        return parts[0]
    if kind == objects.IDLE:
        return graph.Idle(words[start + objects.WIDTH])
    if kind == objects.PLACE:
        bounds, size = words[start + objects.SPANS : end].tolist(), parts[0].width * _BYTES_OF_A_WIRE
        with memory.budget.room_for(size, what="a circuit"):
            claim.add(size)
            wires = tuple([wire for span in map(range, bounds[::2], bounds[1::2]) for wire in span])
        return graph.Place(words[start + objects.WIDTH], wires, parts[0])
    return _CLASSES[kind](*words[start + objects.BODY + len(parts) : end], *parts)
