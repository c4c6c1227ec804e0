"""A circuit as a flat list of gates, tables and channels, and how often each occurs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from ..diagnostics import faults
from .channels import channel_name
from .gates import GATE_BY_NAME, IDENTITY
from .graph import (
    Channel,
    Control,
    Copies,
    Node,
    Parallel,
    Place,
    Repeat,
    Reverse,
    Rotation,
    Series,
    Single,
    Table,
    parts_first,
)

FLAT_GATES = 1 << 24


class Operation(NamedTuple):
    """`node` acts on `wires` where every one of `controls` is 1.

    A gate or rotation is never `inverse`: it becomes its adjoint.
    """

    node: Node
    wires: tuple[int, ...]
    controls: tuple[int, ...] = ()
    inverse: bool = False

    def adjoint(self) -> Operation:
        if isinstance(self.node, Single):
            return self._replace(node=Single(*self.node.gate.adjoint(self.node.angles)))
        if isinstance(self.node, Rotation):
            return self._replace(node=Rotation(-self.node.angle, self.node.letters))
        if isinstance(self.node, Table) and self.node.kind in ("oracle", "phase_oracle"):
            return self
        return self._replace(inverse=not self.inverse)


def count_text(count: int) -> str:
    return f"{count:,}" if count < 1 << 64 else f"about 2^{count.bit_length() - 1}"


def gate_totals(root: Node) -> dict[Node, int]:
    """For each node, after its parts: how many gates, tables and channels it applies, `Id` aside."""
    totals: dict[Node, int] = {}
    for node in parts_first(root):
        if isinstance(node, Single):
            totals[node] = int(node.gate is not IDENTITY)
        elif isinstance(node, Repeat | Copies):
            totals[node] = node.count * totals[node.parts[0]]
        else:
            totals[node] = sum(totals[part] for part in node.parts) if node.parts else node.size
    return totals


def operations(root: Node, limit: int = FLAT_GATES) -> Iterator[Operation]:
    """The gates, tables and channels in order, without `Id`."""
    totals = gate_totals(root)
    if totals[root] > limit:
        raise faults.TOO_MANY_GATES.error(None, count=count_text(totals[root]), limit=limit)
    return walk(root, range(root.width), totals)


def walk(
    root: Node,
    wires: Sequence[int],
    totals: dict[Node, int],
    whole: Container[Node] = (),
    controls: tuple[int, ...] = (),
    inverse: bool = False,
) -> Iterator[Operation]:
    """As `operations`, on `wires` and without a limit. A part of `root` that is in `whole` is one operation."""
    # A node stands on `wires[first:]`, and `done` of its repeats or copies have been visited.
    pending = [(root, wires, 0, controls, inverse, 0)]
    while pending:
        node, wires, first, controls, inverse, done = pending.pop()
        if not totals[node]:
            continue
        if not node.parts or (node in whole and node is not root):
            operation = Operation(node, tuple(wires[first : first + node.width]), controls)
            if isinstance(node, Rotation):
                operation = _narrowed(node, operation)
            yield operation.adjoint() if inverse else operation
        elif isinstance(node, Series):
            for part in node.parts if inverse else node.parts[::-1]:
                pending.append((part, wires, first, controls, inverse, 0))
        elif isinstance(node, Parallel):
            # Under a control the sides share a wire, so an adjoint takes them backwards too.
            upper, lower = node.parts
            for part, start in [(lower, first + upper.width), (upper, first)][:: -1 if inverse else 1]:
                pending.append((part, wires, start, controls, inverse, 0))
        elif isinstance(node, Place):
            pending.append((node.parts[0], [wires[first + wire] for wire in node.wires], 0, controls, inverse, 0))
        elif isinstance(node, Control):
            pending.append((node.parts[0], wires, first + 1, (*controls, wires[first]), inverse, 0))
        elif isinstance(node, Reverse):
            pending.append((node.parts[0], wires, first, controls, not inverse, 0))
        else:
            assert isinstance(node, Repeat | Copies)
            if done + 1 < node.count:
                pending.append((node, wires, first, controls, inverse, done + 1))
            copy = node.count - 1 - done if inverse else done
            shift = copy * node.parts[0].width if isinstance(node, Copies) else 0
            pending.append((node.parts[0], wires, first + shift, controls, inverse, 0))


def _narrowed(rotation: Rotation, step: Operation) -> Operation:
    """A rotation does not touch the wires where it has `I`. One that touches none is a phase."""
    wires = tuple([wire for wire, letter in zip(step.wires, rotation.letters, strict=True) if letter != "I"])
    if not wires:
        return step._replace(node=Single(GATE_BY_NAME["GlobalPhase"], (-rotation.angle / 2,)), wires=())
    return step._replace(node=Rotation(rotation.angle, rotation.letters.replace("I", "")), wires=wires)


def _name(plain: str, controls: int) -> str:
    return plain if not controls else f"control {plain}" if controls == 1 else f"control^{controls} {plain}"


def gate_counts(root: Node) -> dict[str, int]:
    """How often each gate is applied, commonest first, in time that grows with the graph and not with the answer."""
    counts: Counter[str] = Counter()
    visits: dict[Node, dict[tuple[int, bool], int]] = {root: {(0, False): 1}}
    for node in reversed(parts_first(root)):
        for (controls, inverse), times in visits.pop(node).items():
            if isinstance(node, Single) and node.gate is not IDENTITY:
                counts[_name(node.gate.inverse.gate if inverse else node.gate.name, controls)] += times
            elif isinstance(node, Table):
                counts[_name(node.kind, controls)] += times
            elif isinstance(node, Channel):
                counts[channel_name(node)] += times
            elif isinstance(node, Rotation):
                counts[_name("rotation" if node.letters.strip("I") else "GlobalPhase", controls)] += times
            elif isinstance(node, Repeat | Copies):
                times *= node.count
            context = (controls + isinstance(node, Control), inverse != isinstance(node, Reverse))
            for part in node.parts:
                found = visits.setdefault(part, {})
                found[context] = found.get(context, 0) + times
    return dict(sorted((+counts).items(), key=lambda item: (-item[1], item[0])))
