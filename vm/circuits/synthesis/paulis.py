"""Pauli products: as circuits and as letters, and the standard gates that rotate about one or measure it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ...resources.limits import CIRCUIT_WIRES
from ..channels import channel_name
from ..flattening import Operation, gate_totals, walk
from ..gates import GATE_BY_NAME, PAULI_GATES
from ..graph import Control, Idle, Node, Parallel, Rotation, Single, Table, parts_first
from ..trees import balanced
from . import messages
from .builder import Builder


def pauli_circuit(letters: object) -> Node:
    if not isinstance(letters, str):
        raise messages.NOT_PAULI.error(None, fault=f"this has type {type(letters).__name__}")
    if wrong := re.search("[^IXYZ]", letters):
        raise messages.NOT_PAULI.error(None, fault=f"this has {wrong[0]!r} for wire {wrong.start()}")
    if len(letters) > CIRCUIT_WIRES:
        raise messages.TOO_LARGE.error(None, what="Pauli product", wires=len(letters), limit=CIRCUIT_WIRES)
    gates: dict[str, Node] = {letter: Single(GATE_BY_NAME[name]) for letter, name in PAULI_GATES.items()}
    return balanced(Parallel, [gates[letter] for letter in letters]) if letters else Idle(0)


class NotPauli(Exception):
    """Its text says what the circuit has that a Pauli product may not."""


def _has_a_control(circuit: Node) -> bool:
    """Even on `Id`, which `walk` passes over."""
    found: dict[Node, bool] = {}
    for node in parts_first(circuit):
        found[node] = node.size > 0 and (isinstance(node, Control) or any(map(found.get, node.parts)))
    return found[circuit]


def pauli_letters(circuit: Node) -> str:
    if circuit.is_noisy:
        raise NotPauli(f"the channel `{channel_name(circuit)}`")
    if _has_a_control(circuit):
        raise NotPauli("a control")
    known = {GATE_BY_NAME[name].number: letter for letter, name in PAULI_GATES.items()}
    letters = ["I"] * circuit.width
    for node, wires, _, _ in walk(circuit, range(circuit.width), gate_totals(circuit)):
        if not isinstance(node, Single):
            raise NotPauli(f"`{node.kind}`" if isinstance(node, Table) else "`rotation`")
        if node.gate.number not in known:
            raise NotPauli(f"`{node.gate.name}`")
        if letters[wires[0]] != "I":
            raise NotPauli("two of them on one wire")
        letters[wires[0]] = known[node.gate.number]
    return "".join(letters)


def _gathering(letters: str) -> tuple[int, list[tuple[str, int, int]]]:
    """A wire, and gates on two wires that turn the product, which is not all `I`, into its letter on that wire.

    They commute, and each undoes itself.
    """
    wires = [wire for wire, letter in enumerate(letters) if letter != "I"]
    pivot = next((wire for wire in wires if letters[wire] != "Z"), wires[-1])
    if letters[pivot] == "Z":
        return pivot, [("CNOT", wire, pivot) for wire in wires[:-1]]
    return pivot, [(f"C{letters[wire]}", pivot, wire) for wire in wires if wire != pivot]


def without_rotations(steps: Iterable[Operation]) -> Iterator[Operation]:
    """In steps from `walk`, a rotation on `k` wires becomes 2k - 1 gates. Only the middle one takes its controls."""
    for step in steps:
        if not isinstance(step.node, Rotation):
            yield step
            continue
        letters, wires = step.node.letters, step.wires
        pivot, gates = _gathering(letters)
        around = [Operation(Single(GATE_BY_NAME[name]), (wires[one], wires[other])) for name, one, other in gates]
        turn = Single(GATE_BY_NAME[f"R{letters[pivot].lower()}"], (step.node.angle,))
        yield from (*around, Operation(turn, (wires[pivot],), step.controls), *reversed(around))


def pauli_readout(letters: str) -> tuple[Node, list[int]]:
    """A circuit after which the product is `Z` on the listed wire. None is listed if it is all `I`."""
    builder = Builder(len(letters))
    if not letters.strip("I"):
        return builder.circuit(), []
    pivot, gates = _gathering(letters)
    for gate in gates:
        builder.fixed(*gate)
    for name in {"X": ["H"], "Y": ["Sdg", "H"], "Z": []}[letters[pivot]]:
        builder.fixed(name, pivot)
    return builder.circuit(), [pivot]
