"""The symbols that stand for each gate, table and channel."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from ..vm.circuits.channels import UNNAMED, channel_name
from ..vm.circuits.flattening import Operation
from ..vm.circuits.graph import Channel, Rotation, Single, Table
from ..vm.circuits.text import pi_fraction

Kind = Literal["control", "not", "swap", "gate", "table", "channel", "meter", "product", "reset"]

# Forwards and, where that differs, reversed.
_TABLE_LABELS = {
    "oracle": ("U_{}",),
    "phase_oracle": ("(-1)^{}",),
    "permutation": ("x→{0}(x)", "{0}(x)→x"),
    "unitary": ("U{}", "U{}†"),
    "prepare": ("0→ψ{}", "ψ{}→0"),
}


class Mark(NamedTuple):
    """A symbol on the rows from `top` to `bottom`. `ports` names the wires of a box, where they differ."""

    kind: Kind
    top: int
    bottom: int
    label: str = ""
    ports: tuple[str, ...] = ()


def angle_text(angle: float) -> str:
    fraction = pi_fraction(abs(angle), 1e-12)
    if not fraction or (fraction[1] > 1024 and fraction[1].bit_count() > 1):
        return f"{angle + 0.0:.4g}"
    top, bottom = fraction
    below = f"/2^{bottom.bit_length() - 1}" if bottom > 1024 else f"/{bottom}" * (bottom > 1)
    return "-" * (angle < 0) + str(top) * (top > 1) + "π" + below


def operation_marks(step: Operation, rows: Mapping[int, int], function: str) -> list[Mark]:
    """`function` is what to call a table's function, or the number of a matrix or a `kraus`."""
    controls, targets = [rows[wire] for wire in step.controls], [rows[wire] for wire in step.wires]
    if isinstance(step.node, Table):
        return _dots(controls) + _table_boxes(step.node, step.inverse, targets, function)
    if isinstance(step.node, Channel):
        return _channel_boxes(step.node, targets, function)
    if isinstance(step.node, Rotation):
        label = f"R({angle_text(step.node.angle)})"
        return _dots(controls) + _boxes("gate", label, targets, step.node.letters)
    assert isinstance(step.node, Single)
    gate, angles = step.node.gate, step.node.angles
    controls, targets = controls + targets[: gate.controls], targets[gate.controls :]
    if not targets:
        # A phase under controls is a phase gate on one of them.
        targets.append(controls.pop())
    if gate.symbol == "Z" and controls:
        return _dots(controls + targets)
    if gate.symbol == "X" and controls:
        return [*_dots(controls), Mark("not", targets[0], targets[0])]
    if gate.symbol == "×":
        return _dots(controls) + [Mark("swap", row, row) for row in targets]
    label = gate.symbol + (f"({', '.join(map(angle_text, angles))})" if angles else "")
    return _dots(controls) + [Mark("gate", run[0], run[-1], label) for run in _runs(targets)]


def _dots(rows: Sequence[int]) -> list[Mark]:
    return [Mark("control", row, row) for row in rows]


def _table_boxes(table: Table, inverse: bool, rows: list[int], function: str) -> list[Mark]:
    label = _TABLE_LABELS[table.kind][inverse].format(function)
    letters = ["x"] * table.inputs + ["y"] * table.outputs
    if rows != sorted(rows):
        numbers = [*range(table.inputs), *range(table.outputs)]
        letters = [f"{letter}{number}" for letter, number in zip(letters, numbers, strict=True)]
    elif not table.outputs:
        letters = [""] * table.inputs
    return _boxes("table", label, rows, letters)


def _channel_boxes(channel: Channel, rows: list[int], number: str) -> list[Mark]:
    if channel.number != UNNAMED:
        label = f"{channel_name(channel)}({', '.join(f'{each:.4g}' for each in channel.parameters)})"
        return _boxes("channel", label, rows, [""] * len(rows))
    ports = [str(wire) * (rows != sorted(rows)) for wire in range(len(rows))]
    return _boxes("channel", f"kraus{number}", rows, ports)


def product_marks(rows: Sequence[int], letters: str, outcome: int) -> list[Mark]:
    """The measurement of a Pauli product."""
    return _boxes("product", f"M={outcome}", rows, letters)


def _boxes(kind: Kind, label: str, rows: Sequence[int], letters: Sequence[str]) -> list[Mark]:
    ports = dict(zip(rows, letters, strict=True))
    return [Mark(kind, run[0], run[-1], label, tuple(ports[row] for row in run)) for run in _runs(rows)]


def _runs(rows: Sequence[int]) -> list[list[int]]:
    """A box never covers a wire that it does not act on, so it is drawn once for each run of neighbours."""
    runs: list[list[int]] = []
    for row in sorted(rows):
        if not runs or runs[-1][-1] != row - 1:
            runs.append([])
        runs[-1].append(row)
    return runs
