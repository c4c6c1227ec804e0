"""Circuits as Python sees them: immutable graphs whose shared parts are stored once.

A graph may be a million nodes deep, so nothing may recurse over one. Nodes compare by identity.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from .gates import GATES, Gate

if TYPE_CHECKING:
    import numpy as np

TableKind = Literal["oracle", "phase_oracle", "permutation", "unitary", "prepare", "blocks"]
MATRIX_KINDS = ("unitary", "prepare")


class Node:
    """`size` counts the leaves that applying the circuit would visit. It `is_noisy` if one of them is a channel."""

    __slots__ = ("width", "size", "parts", "is_noisy")

    def __init__(self, width: int, size: int, *parts: Node) -> None:
        self.width = width
        self.size = size
        self.parts = parts
        self.is_noisy: bool = bool(size and parts) and (parts[0].is_noisy or parts[-1].is_noisy)

    def __reduce__(self) -> tuple[Any, ...]:
        # As a flat list, since `pickle` recurses. A gate goes by its number.
        places = {node: place for place, node in enumerate(parts_first(self))}
        rows = []
        for node in places:
            fields = {name: getattr(node, name) for name in ("width", "size", *node.__slots__) if name != "__weakref__"}
            if isinstance(node, Single):
                fields["gate"] = node.gate.number
            rows.append((type(node), [places[part] for part in node.parts], fields))
        return _from_rows, (rows,)


class Single(Node):
    __slots__ = ("gate", "angles")

    def __init__(self, gate: Gate, angles: tuple[float, ...] = ()) -> None:
        super().__init__(gate.width, 1)
        self.gate = gate
        self.angles = angles


class Table(Node):
    """`values[x]` is `f x` for each `x` of `inputs` bits, in an unsigned type; a phase oracle holds 0 or 1.

    An oracle's `outputs` are its last wires. The `values` of `unitary` and `prepare` are the complex matrix and unit
    vector. No circuit holds `blocks`, into which a state takes those two: `values[x]` is a matrix on the `outputs`.
    """

    __slots__ = ("kind", "inputs", "outputs", "values", "__weakref__")

    def __init__(self, kind: TableKind, inputs: int, outputs: int, values: np.ndarray) -> None:
        super().__init__(inputs + outputs, 1)
        self.kind = kind
        self.inputs = inputs
        self.outputs = outputs
        self.values = values


class Rotation(Node):
    """exp(-i `angle` P/2), for the Pauli product P that has one of the `letters` IXYZ on each wire."""

    __slots__ = ("angle", "letters")

    def __init__(self, angle: float, letters: str) -> None:
        super().__init__(len(letters), 1)
        self.angle = angle
        self.letters = letters


class Channel(Node):
    """`values` are the reals of its `form`. A built-in one has its `number` and `parameters`. See `channels`."""

    __slots__ = ("number", "parameters", "form", "values")

    def __init__(self, width: int, number: int, parameters: tuple[float, ...], form: int, values: np.ndarray) -> None:
        super().__init__(width, 1)
        self.is_noisy = True
        self.number = number
        self.parameters = parameters
        self.form = form
        self.values = values


class Idle(Node):
    __slots__ = ()

    def __init__(self, width: int) -> None:
        super().__init__(width, 0)


class Series(Node):
    __slots__ = ()

    def __init__(self, first: Node, second: Node) -> None:
        super().__init__(first.width, first.size + second.size, first, second)


class Parallel(Node):
    __slots__ = ()

    def __init__(self, upper: Node, lower: Node) -> None:
        super().__init__(upper.width + lower.width, upper.size + lower.size, upper, lower)


class Reverse(Node):
    __slots__ = ()

    def __init__(self, body: Node) -> None:
        super().__init__(body.width, body.size, body)


class Control(Node):
    __slots__ = ()

    def __init__(self, body: Node) -> None:
        super().__init__(body.width + 1, body.size, body)


class Repeat(Node):
    __slots__ = ("count",)

    def __init__(self, count: int, body: Node) -> None:
        super().__init__(body.width, count * body.size, body)
        self.count = count


class Copies(Node):
    __slots__ = ("count",)

    def __init__(self, count: int, body: Node) -> None:
        super().__init__(count * body.width, count * body.size, body)
        self.count = count


class Place(Node):
    __slots__ = ("wires",)

    def __init__(self, width: int, wires: tuple[int, ...], body: Node) -> None:
        super().__init__(width, body.size, body)
        self.wires = wires


def _from_rows(rows: list[tuple[type[Node], list[int], dict[str, Any]]]) -> Node:
    nodes: list[Node] = []
    for kind, parts, fields in rows:
        node = object.__new__(kind)
        Node.__init__(node, fields["width"], fields["size"], *[nodes[place] for place in parts])
        node.is_noisy |= kind is Channel
        for name, value in fields.items():
            setattr(node, name, GATES[value] if name == "gate" else value)
        nodes.append(node)
    return nodes[-1]


def parts_first(root: Node) -> list[Node]:
    """Each distinct node under `root` once, after its parts."""
    order: list[Node] = []
    seen: set[Node] = set()
    pending = [(root, False)]
    while pending:
        node, expanded = pending.pop()
        if expanded:
            order.append(node)
        elif node not in seen:
            seen.add(node)
            pending.append((node, True))
            pending.extend((part, False) for part in reversed(node.parts))
    return order
