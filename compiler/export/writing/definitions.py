"""Circuits as gate statements, and the `gate` definitions that those need."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from math import remainder, tau

from ....vm.circuits.flattening import Operation
from ....vm.circuits.graph import MATRIX_KINDS, Copies, Node, Repeat, Reverse, Rotation, Single, Table
from ....vm.circuits.matrices import standard_operations
from ....vm.circuits.outline import Outline
from ....vm.circuits.synthesis.paulis import without_rotations
from .. import messages
from .controls import Call, Controls
from .names import Names
from .tables import table_calls

# A shared part with more gates than this, and than it has wires, gets a definition.
_INLINE_GATES = 12

# A circuit, whether it is reversed, and how many controls it has.
_Variant = tuple[Node, bool, int]


class Definitions:
    """Knows all the circuits of a file beforehand, to see which parts they share."""

    def __init__(self, circuits: Sequence[Node], version: int, names: Names, *, keep_phase: bool) -> None:
        self._taken = names.taken
        self._outline = Outline(circuits, lambda width: max(_INLINE_GATES, width))
        self._held = dict(zip(circuits, self._outline.roots, strict=True))
        self._gates = Controls(version, self._define_helper, keep_phase=keep_phase, on_a_wire=not names.is_physical)
        self._helpers: dict[str, list[str]] = {}
        self._names: dict[_Variant, str] = {}
        self._kinds: Counter[str] = Counter()
        self._unwritten: list[_Variant] = []
        self._phases = _bare_phases(self._outline.totals)
        self._statements = 0

    def count(self, statements: int = 1) -> None:
        self._statements += statements
        if self._statements > messages.STATEMENTS:
            raise messages.TOO_LONG.error(None, limit=messages.STATEMENTS)

    def statements(self, circuit: Node, qubit: Callable[[int], str]) -> list[str]:
        """`qubit` names each wire of `circuit`."""
        node = self._held[circuit]
        wires = range(node.width)
        steps = [Operation(node, tuple(wires))] if node in self._outline.whole else self._outline.inside(node, wires)
        return self._text(self._calls(steps, node.width), qubit)

    def lines(self) -> Iterator[str]:
        """Every definition that the statements so far need, each before its uses."""
        bodies = {}
        while self._unwritten:
            variant = node, _, controls = self._unwritten.pop()
            bodies[variant] = self._definition(self._names[variant], controls + node.width, self._body(*variant))
        order = {node: position for position, node in enumerate(self._outline.totals)}
        for helper in self._helpers.values():
            yield from helper
        for variant in sorted(bodies, key=lambda each: order[each[0]]):
            yield from bodies[variant]

    def _text(self, calls: Iterable[Call], qubit: Callable[[int], str]) -> list[str]:
        lines = []
        for gate, wires in calls:
            self.count(1 + len(wires) // 8)
            lines.append(f"{gate} {', '.join(map(qubit, wires))};" if wires else f"{gate};")
        return lines

    def _calls(self, steps: Iterable[Operation], width: int) -> Iterator[Call]:
        for node, wires, controls, inverse in without_rotations(steps):
            if isinstance(node, Single):
                yield from self._gates.named(node.gate.name, node.angles, controls, wires, width)
            elif not node.width:
                # A definition needs at least one qubit.
                angle = -self._phases[node] if inverse else self._phases[node]
                yield from self._gates.named("GlobalPhase", [angle], controls, (), width)
            else:
                yield Call(self._name((node, inverse, len(controls))), controls + wires)

    def _name(self, variant: _Variant) -> str:
        if variant not in self._names:
            kind = variant[0].kind if isinstance(variant[0], Table) else "part"
            self._kinds[kind] += 1
            while f"{kind}{self._kinds[kind]}" in self._taken:
                self._kinds[kind] += 1
            self._names[variant] = f"{kind}{self._kinds[kind]}"
            self._unwritten.append(variant)
        return self._names[variant]

    def _body(self, node: Node, inverse: bool, count: int) -> Iterator[Call]:
        controls, width = tuple(range(count)), count + node.width
        if isinstance(node, Table) and node.kind in MATRIX_KINDS:
            return self._calls(standard_operations(node, range(count, width), controls, inverse), width)
        if isinstance(node, Table):
            return table_calls(node, inverse, controls, self._gates)
        return self._calls(self._outline.inside(node, range(count, width), controls, inverse), width)

    def _define_helper(self, heading: str, width: int, body: Callable[[], Iterable[Call]]) -> None:
        if heading not in self._helpers:
            self._helpers[heading] = self._definition(heading, width, body())

    def _definition(self, heading: str, width: int, body: Iterable[Call]) -> list[str]:
        formal = "w{}".format
        lines = self._text(body, formal)
        return [f"gate {heading} {', '.join(map(formal, range(width)))} {{", *("  " + line for line in lines), "}"]


def _bare_phases(nodes: Iterable[Node]) -> dict[Node, float]:
    """A circuit without wires is only a phase."""
    phases: dict[Node, float] = {}
    for node in nodes:
        if isinstance(node, Single) and not node.width:
            phases[node] = node.angles[0]
        elif isinstance(node, Rotation) and not node.width:
            phases[node] = -node.angle / 2
        elif isinstance(node, Table) and not node.width:
            phases[node] = tau / 2 * bool(node.kind == "phase_oracle" and node.values[0])
        elif not node.width:
            factor = node.count if isinstance(node, Repeat | Copies) else -1 if isinstance(node, Reverse) else 1
            phases[node] = remainder(factor * sum(phases.get(part, 0.0) for part in node.parts), tau)
    return phases
