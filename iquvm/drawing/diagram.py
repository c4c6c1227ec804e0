"""Lays gates and measurements out in columns, and cuts what is too large to look at."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import pi, remainder, tau
from typing import NamedTuple
from unicodedata import combining, east_asian_width

from ..vm.bytecode.qubits import PHYSICAL, Declared, Qubit, every_qubit
from ..vm.circuits.channels import UNNAMED
from ..vm.circuits.flattening import Operation, count_text, gate_totals, walk
from ..vm.circuits.gates import GATE_BY_NAME
from ..vm.circuits.graph import MATRIX_KINDS, Channel, Node, Single, Table
from ..vm.diagnostics.wording import visible
from .marks import Mark, angle_text, operation_marks, product_marks

MOST_GATES = 2000
MOST_WIRES = 128
LONGEST_NAME = 24
_NUMBERED = (*MATRIX_KINDS, "kraus")

# The marks of one gate, from the top down. A line joins them.
Element = list[Mark]


class Diagram(NamedTuple):
    labels: list[str]
    columns: list[list[Element]]
    notes: list[str]


class Reading(NamedTuple):
    """A measurement that gave `outcome`, or a reset if that is None. With `letters`, it is of that Pauli product."""

    wires: tuple[int, ...]
    outcome: int | None
    letters: str = ""


class Sketch:
    """Takes steps on numbered wires until it is `full`."""

    def __init__(self, most_gates: int) -> None:
        self.steps: list[Operation | Reading] = []
        self.full = False
        self._most_gates = most_gates
        self._touched: set[int] = set()

    def add(self, steps: Iterable[Operation | Reading]) -> None:
        for step in steps:
            touched = self._touched.union(step.wires, step.controls if isinstance(step, Operation) else ())
            self.full = self.full or len(self.steps) >= self._most_gates or len(touched) > MOST_WIRES
            if self.full:
                return
            self._touched = touched
            self.steps.append(step)

    def diagram(
        self, width: int, label: Callable[[int], str], notes: Sequence[str], *, only_used: bool = False
    ) -> Diagram:
        wires = sorted(self._touched) if only_used or width > MOST_WIRES else list(range(width))
        rows = {wire: row for row, wire in enumerate(wires)}
        columns = _Columns(len(wires))
        functions = self._function_names()
        phase = 0.0
        for step in self.steps:
            if isinstance(step, Reading):
                columns.read([rows[wire] for wire in step.wires], step.outcome, step.letters)
            elif step.wires:
                columns.place(operation_marks(step, rows, functions.get(step.node, "")))
            else:
                bare = _bare_phase(step.node)
                phase += 0 if step.controls else bare.angles[0]
                if step.controls:
                    columns.place(operation_marks(step._replace(node=bare), rows, ""))
        remarks = []
        if abs(phase := remainder(phase, tau)) > 1e-12:
            remarks.append(f"global phase: e^(iθ), θ = {angle_text(phase)}")
        if len(wires) < width:
            remarks.append(f"{len(wires)} of {width:,} wires are shown")
        return Diagram(
            [label(wire) for wire in wires], columns.columns, [*remarks, *notes] or ["no wires"] * (not width)
        )

    def _function_names(self) -> dict[Node, str]:
        """Tables of one function get one name. Matrices, states and each `kraus` are numbered, if there are several."""
        nodes = dict.fromkeys(step.node for step in self.steps if isinstance(step, Operation))
        keys: dict[Node, tuple[str, int, bytes]] = {}
        for node in nodes:
            if isinstance(node, Table):
                keys[node] = node.kind, node.inputs, node.values.tobytes()
            elif isinstance(node, Channel) and node.number == UNNAMED:
                keys[node] = "kraus", node.width, node.values.tobytes()
        distinct = dict.fromkeys(keys.values())
        functions = [key for key in distinct if key[0] not in _NUMBERED]
        names = {key: "fgh"[at] if len(functions) <= 3 else f"f{at + 1}" for at, key in enumerate(functions)}
        for kind in _NUMBERED:
            alike = [key for key in distinct if key[0] == kind]
            names |= {key: str(at + 1) * (len(alike) > 1) for at, key in enumerate(alike)}
        return {table: names[key] for table, key in keys.items()}


def _bare_phase(node: Node) -> Single:
    if isinstance(node, Single):
        return node
    assert isinstance(node, Table)
    return Single(GATE_BY_NAME["GlobalPhase"], (pi * bool(node.values[0]),))


class _Columns:
    def __init__(self, rows: int) -> None:
        self.columns: list[list[Element]] = []
        self._free = [0] * rows
        # A gate stands after each earlier measurement, on whatever wire, since that may be its cause.
        self._after_readings = self._first_for_reading = 0

    def place(self, marks: list[Mark]) -> None:
        marks.sort(key=lambda mark: mark.top)
        self._put([marks], self._after_readings)
        self._first_for_reading = self._after_readings

    def read(self, rows: Sequence[int], outcome: int | None, letters: str) -> None:
        if outcome is None:
            self._put([[Mark("reset", row, row, "|0⟩")] for row in rows], self._first_for_reading)
            return
        digits = zip(rows, f"{outcome:0{len(rows)}b}", strict=False)
        meters = [[Mark("meter", row, row, digit)] for row, digit in digits]
        column = self._put([product_marks(rows, letters, outcome)] if letters else meters, self._first_for_reading)
        self._after_readings = max(self._after_readings, column + 1)

    def _put(self, elements: list[Element], earliest: int) -> int:
        rows = [row for marks in elements for row in range(marks[0].top, marks[-1].bottom + 1)]
        column = max([earliest, *(self._free[row] for row in rows)])
        if column == len(self.columns):
            self.columns.append([])
        self.columns[column] += elements
        for row in rows:
            self._free[row] = column + 1
        return column


def circuit_diagram(
    circuit: Node, most_gates: int = MOST_GATES, notes: Sequence[str] = (), qubits: Sequence[Declared] = ()
) -> Diagram:
    """`qubits` are those of the OpenQASM file that it comes from."""
    totals = gate_totals(circuit)
    sketch = Sketch(most_gates)
    sketch.add(walk(circuit, range(circuit.width), totals))
    cut = [f"cut: the first {len(sketch.steps):,} of {count_text(totals[circuit])} gates are shown"] * sketch.full
    labels = wire_labels(qubits, every_qubit)
    on_device = any(register.name == PHYSICAL for register in qubits)
    label = labels.__getitem__ if len(labels) == circuit.width else str
    return sketch.diagram(circuit.width, label, [*cut, *notes], only_used=on_device)


def wire_labels(qubits: Sequence[Declared], wires: Callable[[Sequence[Declared]], Iterable[Qubit]]) -> list[str]:
    """A register of one qubit goes by its name alone."""
    shown = [each._replace(name=visible(each.name[:LONGEST_NAME]), lone=each.size == 1) for each in qubits]
    return [qubit.label for qubit in wires(shown)]


def folds(widths: Sequence[float], room: float) -> Iterator[range]:
    """The columns of each band, when they have these widths and a band has this much room."""
    start, used = 0, 0.0
    for column, width in enumerate(widths):
        if used + width > room and column > start:
            yield range(start, column)
            start, used = column, 0
        used += width
    yield range(start, len(widths))


def cells(text: str) -> int:
    """The width of `text` in a monospace font."""
    return sum(0 if combining(each) else 1 + (east_asian_width(each) in "WF") for each in text)
