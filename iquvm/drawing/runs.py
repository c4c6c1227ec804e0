"""The diagram of one run of a program."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

from ..vm.bytecode.qubits import Declared, held_qubits
from ..vm.circuits.flattening import Operation, gate_totals, walk
from ..vm.circuits.graph import Node
from ..vm.diagnostics.wording import brief_text, shortened, visible
from ..vm.inspection import events as trace
from ..vm.values import value_text
from .diagram import LONGEST_NAME, MOST_GATES, Diagram, Reading, Sketch, circuit_diagram, wire_labels


def run_diagram(
    events: Iterable[trace.Event],
    seed: int,
    most_gates: int = MOST_GATES,
    *,
    to_end: bool = False,
    given: int = 0,
    qubits: Sequence[Declared] = (),
) -> Diagram:
    """A run that gives a circuit is drawn as that circuit. A run too long to draw is left, unless `to_end`.

    The first `given` registers were there before the run: their state is unknown, and they show only if used.
    `qubits` are those that the program declares, if it is OpenQASM.
    """
    sketch = Sketch(most_gates)
    wires = _Wires(given)
    notes = []
    is_random = False
    for event in events:
        if isinstance(event, trace.Finished):
            if isinstance(event.value, Node):
                return circuit_diagram(event.value, most_gates, [f"one run, with seed {seed}"] * is_random, qubits)
            if isinstance(event.value, tuple):
                notes = [f"value: {shortened(value_text(event.value, event.type))}"]
            elif event.value is not None:
                notes = [f"value: {brief_text(event.value)}"]
        elif isinstance(event, trace.Chose):
            is_random = True
        elif isinstance(event, trace.Allocated):
            if reused := wires.add(event):
                sketch.add([Reading(reused, None)])
        elif isinstance(event, trace.Freed):
            wires.free(event.register)
        else:
            is_random = is_random or not isinstance(event, trace.Applied)
            sketch.add(_steps(event, wires.of(event.qubits)))
        if sketch.full and not to_end:
            break
    if sketch.full:
        notes.insert(0, f"cut: the first {len(sketch.steps):,} gates and measurements are shown")
    notes += [f"one run, with seed {seed}"] * is_random
    labels = [f"{label} |0⟩" for label in wire_labels(qubits, held_qubits)]
    label = labels.__getitem__ if len(labels) == wires.count else wires.label
    return sketch.diagram(wires.count, label, notes if wires.count else ["no qubits", *notes])


def _steps(
    event: trace.Applied | trace.Measured | trace.MeasuredPauli | trace.Reset, wires: tuple[int, ...]
) -> Iterable[Operation | Reading]:
    if isinstance(event, trace.Applied):
        return walk(event.node, wires, gate_totals(event.node))
    if isinstance(event, trace.MeasuredPauli):
        touched = tuple(wire for wire, letter in zip(wires, event.letters, strict=True) if letter != "I")
        reading = Reading(touched, event.outcome, event.letters.replace("I", ""))
    else:
        reading = Reading(wires, event.outcome if isinstance(event, trace.Measured) else None)
    return [reading] if reading.wires else []


class _Wires:
    """A register gets the wires of an ended one of its name and width, or else new ones."""

    def __init__(self, given: int) -> None:
        self.count = 0
        self._given = given
        self._unused: dict[int, trace.Allocated] = {}
        self._live: dict[int, tuple[trace.Allocated, int]] = {}
        self._ended: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
        self._starts: list[int] = []
        self._registers: list[tuple[str, int, str]] = []
        self._made: Counter[str] = Counter()

    def add(self, made: trace.Allocated) -> tuple[int, ...]:
        """Gives the register's wires if they were in use before."""
        if self._given:
            self._given -= 1
            self._unused[made.register] = made
        elif ended := self._ended[made.name, made.qubits]:
            first = heappop(ended)
            self._live[made.register] = made, first
            return tuple(range(first, first + made.qubits))
        else:
            self._append(made, " |0⟩")
        return ()

    def _append(self, made: trace.Allocated, state: str) -> None:
        name = visible(made.name[:LONGEST_NAME]) or "q"
        self._made[name] += 1
        self._registers.append((name if self._made[name] == 1 else f"{name}#{self._made[name]}", made.qubits, state))
        self._starts.append(self.count)
        self._live[made.register] = made, self.count
        self.count += made.qubits

    def free(self, register: int) -> None:
        if register in self._live:
            made, first = self._live.pop(register)
            heappush(self._ended[made.name, made.qubits], first)

    def of(self, qubits: Sequence[tuple[int, int]]) -> tuple[int, ...]:
        for register, _ in qubits:
            if register in self._unused:
                self._append(self._unused.pop(register), "")
        return tuple(self._live[register][1] + wire for register, wire in qubits)

    def label(self, wire: int) -> str:
        position = bisect_right(self._starts, wire) - 1
        name, qubits, state = self._registers[position]
        return (name if qubits == 1 else f"{name}[{wire - self._starts[position]}]") + state
