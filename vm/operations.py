"""A circuit as a flat list of gates and tables, and what can be counted in one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .circuit import Control, Copies, Node, Parallel, Place, Repeat, Reverse, Series, Single, Table, parts_first
from .errors import LimitError, Message

FLAT_GATES = 1 << 24

TOO_MANY_GATES = Message("E0901", "the circuit has {count} gates, and at most {limit:,} can be listed one by one")


class Operation(NamedTuple):
    """`node` acts on `wires` where every one of `controls` is 1. Only a permutation is ever `inverse`."""

    node: Single | Table
    wires: tuple[int, ...]
    controls: tuple[int, ...] = ()
    inverse: bool = False

    @property
    def name(self) -> str:
        return _name(self.node, len(self.controls))


def operations(root: Node, wires: Sequence[int] | None = None) -> Iterator[Operation]:
    """The gates and tables in order, without `Id`. `wires[i]` is what to call wire `i`."""
    if root.size > FLAT_GATES:
        count = f"{root.size:,}" if root.size < 1 << 64 else f"over 2^{root.size.bit_length() - 1}"
        raise LimitError(TOO_MANY_GATES.at(None, count=count, limit=FLAT_GATES))
    return _walk(root, range(root.width) if wires is None else wires)


def _walk(root: Node, all_wires: Sequence[int]) -> Iterator[Operation]:
    # A node stands on `wires[first:]`, and `done` of its repeats or copies have been visited.
    pending: list[tuple[Node, Sequence[int], int, tuple[int, ...], bool, int]] = [(root, all_wires, 0, (), False, 0)]
    while pending:
        node, wires, first, controls, inverse, done = pending.pop()
        if not node.size:
            continue
        if isinstance(node, Single):
            if node.gate.name != "Id":
                gate = Single(*node.gate.adjoint(node.angles)) if inverse else node
                yield Operation(gate, tuple(wires[first : first + node.width]), controls)
        elif isinstance(node, Series):
            for part in node.parts if inverse else node.parts[::-1]:
                pending.append((part, wires, first, controls, inverse, 0))
        elif isinstance(node, Parallel):
            upper, lower = node.parts
            pending.append((lower, wires, first + upper.width, controls, inverse, 0))
            pending.append((upper, wires, first, controls, inverse, 0))
        elif isinstance(node, Place):
            pending.append((node.parts[0], [wires[first + wire] for wire in node.wires], 0, controls, inverse, 0))
        elif isinstance(node, Control):
            pending.append((node.parts[0], wires, first + 1, (*controls, wires[first]), inverse, 0))
        elif isinstance(node, Reverse):
            pending.append((node.parts[0], wires, first, controls, not inverse, 0))
        elif isinstance(node, Repeat | Copies):
            if done + 1 < node.count:
                pending.append((node, wires, first, controls, inverse, done + 1))
            shift = done * node.parts[0].width if isinstance(node, Copies) else 0
            pending.append((node.parts[0], wires, first + shift, controls, inverse, 0))
        else:
            assert isinstance(node, Table)
            undone = inverse and node.kind == "permutation"
            yield Operation(node, tuple(wires[first : first + node.width]), controls, undone)


def _name(node: Single | Table, controls: int) -> str:
    plain = node.gate.name if isinstance(node, Single) else node.kind
    return plain if not controls else f"control {plain}" if controls == 1 else f"control^{controls} {plain}"


def gate_counts(root: Node) -> Counter[str]:
    """How often `operations` would give each name, in time that grows with the graph and not with the answer."""
    counts: Counter[str] = Counter()
    visits: dict[Node, dict[tuple[int, bool], int]] = {root: {(0, False): 1}}
    for node in reversed(parts_first(root)):
        for (controls, inverse), times in visits.pop(node).items():
            if isinstance(node, Single):
                counts[_name(Single(*node.gate.adjoint(node.angles)) if inverse else node, controls)] += times
            elif isinstance(node, Table):
                counts[_name(node, controls)] += times
            elif isinstance(node, Repeat | Copies):
                times *= node.count
            context = (controls + isinstance(node, Control), inverse != isinstance(node, Reverse))
            for part in node.parts:
                found = visits.setdefault(part, {})
                found[context] = found.get(context, 0) + times
    return Counter({name: count for name, count in counts.items() if count and name.split()[-1] != "Id"})


def depth(steps: Iterable[Sequence[int]]) -> int:
    """The longest chain of steps in which each shares a wire with the one before."""
    reached: dict[int, int] = {}
    for wires in steps:
        level = 1 + max((reached.get(wire, 0) for wire in wires), default=0)
        for wire in wires:
            reached[wire] = level
    return max(reached.values(), default=0)
