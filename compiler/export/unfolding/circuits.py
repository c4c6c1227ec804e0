"""The operations that build circuits, with the machine's checks. Equal circuits are one node, so sharing shows."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any, cast

import numpy as np

from ....vm.circuits import graph
from ....vm.circuits.channels import CHANNEL_BY_NAME
from ....vm.circuits.gates import GATE_BY_NAME
from ....vm.circuits.graph import MATRIX_KINDS, Node, TableKind
from ....vm.circuits.synthesis.paulis import NotPauli, pauli_letters
from ....vm.diagnostics import faults
from ....vm.diagnostics.wording import brief_text
from ....vm.primitives.matrices import checked_leaf
from ....vm.primitives.noise import checked_channel, checked_kraus, require_gates
from ....vm.primitives.record import Undefined
from ....vm.resources import limits
from ....vm.states.powers import power
from .matrices import entries_of, operators_of

TABLES = ("oracle", "phase_oracle", "permutation")

_KINDS: dict[str, Any] = {
    "series": graph.Series,
    "parallel": graph.Parallel,
    "reverse": graph.Reverse,
    "control": graph.Control,
    "idle": graph.Idle,
    "copies": graph.Copies,
    "repeat": graph.Repeat,
    "power": power,
}
BUILDERS = frozenset([*_KINDS, *TABLES, *MATRIX_KINDS, "gate", "place", "rotation", "channel", "kraus"])


def listed_wires(bounds: Sequence[int], shape: Sequence[int], width: int) -> Sequence[int]:
    """The wires of a view or a `place`."""
    rest = iter(bounds)
    spans = []
    for count in shape:
        start, *stop = islice(rest, count)
        span = range(start, stop[0] if stop else start + 1)
        if span and span.stop > width:
            raise Undefined(faults.WIRE_OUT_OF_RANGE, wire=brief_text(max(start, width)), width=width)
        spans.append(span)
    if len(spans) == 1:
        return spans[0] or range(0)
    wires: dict[int, None] = {}
    for wire in (wire for span in spans for wire in span):
        if wire in wires:
            raise Undefined(faults.WIRE_TWICE, wire=wire)
        wires[wire] = None
    return tuple(wires)


class Circuits:
    def __init__(self) -> None:
        self._nodes: dict[tuple[Any, ...], Node] = {}

    def build(self, op: str, detail: Any, *operands: Any) -> Node:
        """A table's operands are its widths and then its entries."""
        key = op, detail, *operands
        if op in MATRIX_KINDS or op == "kraus":
            operands = (operators_of(*operands) if op == "kraus" else entries_of(cast(TableKind, op), *operands),)
            key = op, operands[0].shape, operands[0].tobytes()
        if key not in self._nodes:
            node = _node(op, detail, operands)
            _require_width(node.width)
            self._nodes[key] = node
        return self._nodes[key]

    def controlled(self, count: int, body: Node) -> Node:
        key = "controls", count, body
        if key not in self._nodes:
            for _ in range(count):
                body = self.build("control", None, body)
            self._nodes[key] = body
        return self._nodes[key]


def letters_of(product: Node) -> str:
    try:
        return pauli_letters(product)
    except NotPauli as found:
        raise Undefined(faults.NOT_PAULI, found=str(found)) from None


def _require_width(width: int) -> None:
    if width > limits.CIRCUIT_WIRES:
        raise Undefined(faults.CIRCUIT_TOO_WIDE, limit=limits.CIRCUIT_WIRES)


def _node(op: Any, detail: Any, operands: Sequence[Any]) -> Node:
    match op, operands:
        case "gate", _:
            return graph.Single(GATE_BY_NAME[detail], tuple(operands))
        case "channel", _:
            return checked_channel(CHANNEL_BY_NAME[detail], operands)
        case "kraus", (operators,):
            return checked_kraus(operators)
        case (("reverse" | "control"), (body,)):
            require_gates(op, body)
        case "rotation", (angle, product):
            return graph.Rotation(angle, letters_of(product))
        case "place", (width, *bounds, body):
            _require_width(width)
            wires = listed_wires(bounds, detail, width)
            if len(wires) != body.width:
                raise Undefined(faults.PLACE_MISMATCH, listed=len(wires), width=body.width)
            return graph.Place(width, tuple(wires), body)
        case "oracle", (inputs, outputs, *entries):
            return _table(op, inputs, outputs, entries)
        case "phase_oracle", (inputs, *entries):
            return _table(op, inputs, 0, [entry != 0 for entry in entries])
        case "permutation", (inputs, *entries):
            return _table(op, inputs, 0, entries)
        case (("unitary" | "prepare"), (entries,)):
            return checked_leaf(op, entries)
        case "series", (first, second) if first.width != second.width:
            raise Undefined(faults.UNEQUAL_WIDTHS, left=first.width, right=second.width)
        case (("repeat" | "copies"), (count, _)) if count >= 1 << 62:
            raise Undefined(faults.COUNT_TOO_LARGE)
    return _KINDS[op](*operands)


def _table(kind: TableKind, inputs: int, outputs: int, entries: list[int]) -> Node:
    if outputs > limits.ORACLE_OUTPUTS:
        raise Undefined(faults.TABLE_TOO_WIDE, wires=brief_text(outputs), limit=limits.ORACLE_OUTPUTS)
    first_at: dict[int, int] = {}
    for x, entry in enumerate(entries):
        if kind == "oracle" and entry.bit_length() > outputs:
            raise Undefined(faults.ORACLE_OVERFLOW, value=brief_text(entry), input=x, outputs=outputs)
        if kind == "permutation" and entry >> inputs:
            raise Undefined(faults.PERMUTATION_OVERFLOW, value=brief_text(entry), input=x, inputs=inputs)
        if kind == "permutation" and first_at.setdefault(entry, x) != x:
            raise Undefined(faults.NOT_A_BIJECTION, value=entry, first=first_at[entry], second=x)
    return graph.Table(kind, inputs, outputs, np.array(entries, np.uint64))
