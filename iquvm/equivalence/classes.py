"""Which of the circuits that two programs give count as one value."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

from ..vm.circuits.graph import Node
from ..vm.circuits.text import circuit_text
from .circuits import compare_circuits, require_gates
from .criteria import Criteria


class Classes:
    """At first, a class is the circuits that have one text. Its number is a place in `circuits`."""

    def __init__(self, first: Sequence[Node], second: Sequence[Node]) -> None:
        self.circuits: list[Node] = []
        self.randomised = False
        self.chained = False
        self._places: dict[str, int] = {}
        self._sides = [[self._place(circuit) for circuit in side] for side in (first, second)]
        self._numbers = list(range(len(self.circuits)))

    def _place(self, circuit: Node) -> int:
        place = self._places.setdefault(circuit_text(circuit), len(self.circuits))
        if place == len(self.circuits):
            self.circuits.append(circuit)
        return place

    def numbers(self) -> list[list[int]]:
        return [[self._numbers[place] for place in side] for side in self._sides]

    def join_equal(self, criteria: Criteria) -> None:
        """Joins each of A's circuits with each of B's that it equals.

        Being within a tolerance is not transitive. `chained` says that a class has come to hold a pair that differs.
        """
        pairs = sorted({(min(pair), max(pair)) for pair in product(*map(set, self._sides)) if pair[0] != pair[1]})
        criteria = criteria._replace(miss_chance=criteria.miss_chance / max(len(pairs), 1))
        apart = []
        for one, other in pairs:
            for place in (one, other):
                require_gates("A" if place in self._sides[0] else "B", self.circuits[place])
            verdict = compare_circuits(self.circuits[one], self.circuits[other], criteria)
            if verdict.equal:
                self.randomised |= verdict.randomised
                kept, gone = sorted((self._numbers[one], self._numbers[other]))
                self._numbers = [kept if number == gone else number for number in self._numbers]
            else:
                apart.append((one, other))
        self.chained = any(self._numbers[one] == self._numbers[other] for one, other in apart)
