"""Which parts of a circuit to handle once and refer to, so that sharing and repetition are not expanded."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from copy import copy

from .flattening import Operation, gate_totals, walk
from .graph import Copies, Node, Repeat, Series, parts_first

# A longer repetition becomes a chain of doublings.
_PLAIN_REPEATS = 16
# A shared part is kept whole if walking it visits more than this many nodes for each operation that it may hold.
_VISITS_PER_OPERATION = 16


class Outline:
    """A shared part is kept `whole` if it would unfold to more than `allowance(width)` operations.

    `roots` are the given circuits as the outline holds them, and `totals` has every part before its users.
    """

    def __init__(self, roots: Sequence[Node], allowance: Callable[[int], int]) -> None:
        bundle = _with_doublings(Node(0, 0, *roots))
        self.roots = bundle.parts
        self.totals = gate_totals(bundle)
        self.whole: set[Node] = set()
        uses: Counter[Node] = Counter()
        for node in self.totals:
            for part in node.parts:
                uses[part] += _times(node)
        costs: dict[Node, tuple[int, int]] = {}
        for node, total in self.totals.items():
            listed = visits = 1 if total else 0
            if node.parts and total:
                listed = _times(node) * sum(costs[part][0] for part in node.parts)
                visits += _times(node) * sum(costs[part][1] for part in node.parts)
                if uses[node] > 1 and max(listed, visits // _VISITS_PER_OPERATION) > allowance(node.width):
                    self.whole.add(node)
                    listed = visits = 1
            costs[node] = listed, visits

    def inside(
        self, node: Node, wires: Sequence[int], controls: tuple[int, ...] = (), inverse: bool = False
    ) -> Iterator[Operation]:
        """The gates, tables and whole parts that make up `node`."""
        return walk(node, wires, self.totals, self.whole, controls, inverse)


def _times(node: Node) -> int:
    return node.count if isinstance(node, Repeat | Copies) else 1


def _with_doublings(root: Node) -> Node:
    rebuilt: dict[Node, Node] = {}
    for node in parts_first(root):
        parts = tuple(rebuilt[part] for part in node.parts)
        repeats = isinstance(node, Repeat) or not node.width
        if repeats and _times(node) > _PLAIN_REPEATS:
            rebuilt[node] = _power(parts[0], _times(node))
        elif parts == node.parts:
            rebuilt[node] = node
        else:
            rebuilt[node] = copy(node)
            rebuilt[node].parts = parts
    return rebuilt[root]


def _power(body: Node, count: int) -> Node:
    result = body
    for digit in f"{count:b}"[1:]:
        result = Series(result, result)
        if digit == "1":
            result = Series(result, body)
    return result
