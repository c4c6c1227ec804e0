"""The diagram of one run of a program."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable

from ..vm.circuits.flattening import gate_totals, walk
from ..vm.circuits.graph import Node
from ..vm.diagnostics.wording import brief_text, shortened, visible
from ..vm.inspection import events as trace
from ..vm.values import value_text
from .diagram import MOST_GATES, Diagram, Reading, Sketch, circuit_diagram

_LONGEST_NAME = 24


def run_diagram(
    events: Iterable[trace.Event], seed: int, most_gates: int = MOST_GATES, *, to_end: bool = False, given: int = 0
) -> Diagram:
    """A run that gives a circuit is drawn as that circuit. A run too long to draw is left, unless `to_end`.

    The first `given` registers were there before the run: their state is unknown, and they show only if used.
    """
    sketch = Sketch(most_gates)
    wires = _Wires()
    unused: dict[int, trace.Allocated] = {}
    notes = []
    is_random = False
    for event in events:
        if isinstance(event, trace.Finished):
            if isinstance(event.value, Node):
                return circuit_diagram(event.value, most_gates, [f"one run, with seed {seed}"] * is_random)
            if isinstance(event.value, tuple):
                notes = [f"value: {shortened(value_text(event.value, event.type))}"]
            elif event.value is not None:
                notes = [f"value: {brief_text(event.value)}"]
        elif isinstance(event, trace.Chose):
            is_random = True
        elif isinstance(event, trace.Allocated):
            if given:
                unused[event.register] = event
                given -= 1
            else:
                wires.add(event, " |0⟩")
        elif not isinstance(event, trace.Freed):
            for register, _ in event.qubits:
                if register in unused:
                    wires.add(unused.pop(register), "")
            is_random = is_random or not isinstance(event, trace.Applied)
            on = tuple(wires.first[register] + wire for register, wire in event.qubits)
            if isinstance(event, trace.Applied):
                sketch.add(walk(event.node, on, gate_totals(event.node)))
            elif on:
                sketch.add([Reading(on, event.outcome if isinstance(event, trace.Measured) else None)])
            if sketch.full and not to_end:
                break
    if sketch.full:
        notes.insert(0, f"cut: the first {len(sketch.steps):,} gates and measurements are shown")
    notes += [f"one run, with seed {seed}"] * is_random
    return sketch.diagram(wires.count, wires.label, notes if wires.count else ["no qubits", *notes])


class _Wires:
    """Each register that the run makes gets wires of its own."""

    def __init__(self) -> None:
        self.first: dict[int, int] = {}
        self.count = 0
        self._starts: list[int] = []
        self._registers: list[tuple[str, int, str]] = []
        self._made: Counter[str] = Counter()

    def add(self, made: trace.Allocated, state: str) -> None:
        name = visible(made.name[:_LONGEST_NAME]) or "q"
        self._made[name] += 1
        self._registers.append((name if self._made[name] == 1 else f"{name}#{self._made[name]}", made.qubits, state))
        self._starts.append(self.count)
        self.first[made.register] = self.count
        self.count += made.qubits

    def label(self, wire: int) -> str:
        position = bisect_right(self._starts, wire) - 1
        name, qubits, state = self._registers[position]
        return (name if qubits == 1 else f"{name}[{wire - self._starts[position]}]") + state
