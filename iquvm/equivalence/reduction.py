"""Makes a comparison of circuits smaller without changing its answer."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..vm.circuits.flattening import Operation
from ..vm.circuits.graph import Rotation, Single, Table

Steps = Sequence[Operation]


class Piece(NamedTuple):
    """What each circuit does to a set of wires that no gate joins to the rest. Steps count those wires from 0."""

    wires: list[int]
    first: list[Operation]
    second: list[Operation]


def renumbered(steps: Steps, numbers: Mapping[int, int] | Sequence[int]) -> list[Operation]:
    return [
        Operation(node, tuple(numbers[wire] for wire in wires), tuple(numbers[wire] for wire in controls), inverse)
        for node, wires, controls, inverse in steps
    ]


def _same(one: Operation, other: Operation) -> bool:
    a, b = one.node, other.node
    if one[1:] != other[1:]:
        return False
    if isinstance(a, Rotation) and isinstance(b, Rotation):
        return (a.angle, a.letters) == (b.angle, b.letters)
    if isinstance(a, Table) and isinstance(b, Table):
        return a is b or ((a.kind, a.inputs) == (b.kind, b.inputs) and bool((a.values == b.values).all()))
    return isinstance(a, Single) and isinstance(b, Single) and a.gate is b.gate and a.angles == b.angles


def without_common_start(first: Steps, second: Steps) -> tuple[Steps, Steps]:
    """Drops each gate that comes first on all its wires in both."""
    queues: defaultdict[int, deque[int]] = defaultdict(deque)
    for position, step in enumerate(second):
        for wire in step.controls + step.wires:
            queues[wire].append(position)
    kept, dropped = [], set()
    for step in first:
        waiting = [queues[wire] for wire in step.controls + step.wires]
        heads = {queue[0] if queue else -1 for queue in waiting}
        if len(heads) == 1 and (head := heads.pop()) >= 0 and _same(step, second[head]):
            dropped.add(head)
            for queue in waiting:
                queue.popleft()
        else:
            kept.append(step)
            for queue in waiting:
                queue.clear()
    return kept, [step for position, step in enumerate(second) if position not in dropped]


def without_common_end(first: Steps, second: Steps) -> tuple[Steps, Steps]:
    first, second = without_common_start(first[::-1], second[::-1])
    return first[::-1], second[::-1]


def pieces(first: Steps, second: Steps) -> list[Piece]:
    """Narrowest first. Phases that touch no wire make a piece without wires."""
    leaders: dict[int, int] = {}

    def leader(wire: int) -> int:
        while leaders.setdefault(wire, wire) != wire:
            leaders[wire] = leaders[leaders[wire]]
            wire = leaders[wire]
        return wire

    for step in (*first, *second):
        joined = [leader(wire) for wire in step.controls + step.wires]
        leaders.update(dict.fromkeys(joined, min(joined, default=0)))
    found: defaultdict[int | None, Piece] = defaultdict(lambda: Piece([], [], []))
    numbers = {}
    for wire in sorted(leaders):
        wires = found[leader(wire)].wires
        numbers[wire] = len(wires)
        wires.append(wire)
    for is_first, steps in (True, first), (False, second):
        for node, targets, controls, inverse in steps:
            piece = found[next(map(leader, targets + controls), None)]
            local = (tuple(numbers[wire] for wire in each) for each in (targets, controls))
            (piece.first if is_first else piece.second).append(Operation(node, next(local), next(local), inverse))
    return sorted(found.values(), key=lambda piece: len(piece.wires))
