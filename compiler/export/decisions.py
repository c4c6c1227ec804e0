"""Functions of classical bits, as reduced ordered decision diagrams.

A diagram is a number, so equal functions are equal numbers. Bits are numbered as they are made, and older bits are
tested first, which is the order in which nested `if`s want them. A leaf holds any value; a condition has only the
leaves FALSE and TRUE.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from . import messages

FALSE, TRUE = 0, 1
_ABSENT = 2
LEAF = sys.maxsize

_REMEMBERED = 1 << 19


class TooComplex(Exception):
    """The diagrams have outgrown their limit."""


class Decisions:
    """`nodes[f]` is the bit that `f` tests, or LEAF, and what is left of `f` when that bit is 0 and when it is 1."""

    def __init__(self) -> None:
        self.nodes: list[tuple[int, int, int]] = []
        self.values: dict[int, Any] = {}
        self._numbers: dict[Any, int] = {}
        self._known: dict[tuple[int, ...], int] = {}
        self._steps_left = messages.DECISION_STEPS
        for value in (0, 1, None):
            self.leaf(value)

    def leaf(self, value: Any) -> int:
        number = self._numbers.setdefault((type(value), value), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append((LEAF, number, number))
            self.values[number] = value
        return number

    def bit(self, bit: int) -> int:
        return self._node(bit, FALSE, TRUE)

    def pattern(self, digits: dict[int, int]) -> int:
        """The condition that each bit has its digit."""
        result = TRUE
        for bit in sorted(digits, reverse=True):
            result = self._node(bit, *((FALSE, result) if digits[bit] else (result, FALSE)))
        return result

    def _node(self, bit: int, low: int, high: int) -> int:
        if low == high or high == _ABSENT:
            return low
        if low == _ABSENT:
            return high
        key = bit, low, high
        number = self._numbers.setdefault(key, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(key)
        return number

    @contextmanager
    def sparing(self) -> Iterator[None]:
        """Work that may come to nothing gets only a share of the steps that are left."""
        held_back = max(0, self._steps_left - self._steps_left // 8)
        self._steps_left -= held_back
        try:
            yield
        finally:
            self._steps_left += held_back

    def _spend(self, steps: int = 1) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise TooComplex
        if len(self._known) > _REMEMBERED:
            self._known.clear()

    def sides(self, diagram: int, bit: int) -> tuple[int, int]:
        """`diagram` when `bit`, which is not below its first, is 0 and when it is 1."""
        tested, low, high = self.nodes[diagram]
        return (low, high) if tested == bit else (diagram, diagram)

    def choose(self, test: int, yes: int, no: int) -> int:
        if test == TRUE or yes == no:
            return yes
        if test == FALSE:
            return no
        if yes == TRUE and no == FALSE:
            return test
        key = test, yes, no
        result = self._known.get(key)
        if result is None:
            self._spend()
            (a, a0, a1), (b, b0, b1), (c, c0, c1) = self.nodes[test], self.nodes[yes], self.nodes[no]
            bit = min(a, b, c)
            low = self.choose(a0 if a == bit else test, b0 if b == bit else yes, c0 if c == bit else no)
            high = self.choose(a1 if a == bit else test, b1 if b == bit else yes, c1 if c == bit else no)
            result = self._known[key] = self._node(bit, low, high)
        return result

    def negation(self, condition: int) -> int:
        return self.choose(condition, FALSE, TRUE)

    def both(self, left: int, right: int) -> int:
        return left if left == right else self.choose(min(left, right), max(left, right), FALSE)

    def either(self, left: int, right: int) -> int:
        return left if left == right else self.choose(min(left, right), TRUE, max(left, right))

    def differ(self, left: int, right: int) -> int:
        return self.choose(max(left, right), self.negation(min(left, right)), min(left, right))

    def without(self, condition: int, excluded: int) -> int:
        return FALSE if condition == excluded else self.choose(excluded, FALSE, condition)

    def given(self, diagram: int, care: int) -> int:
        """A diagram that is usually smaller, tests no other bits, and agrees with `diagram` wherever `care` holds."""
        bit, low, high = self.nodes[diagram]
        if care <= TRUE or bit == LEAF:
            return diagram
        if diagram == care:
            return TRUE
        result = self._known.get((diagram, care))
        if result is None:
            self._spend()
            care_bit, care_low, care_high = self.nodes[care]
            if care_bit < bit:
                result = self.given(diagram, self.either(care_low, care_high))
            else:
                care_low, care_high = self.sides(care, bit)
                result = self._node(
                    bit,
                    self.given(low, care_low) if care_low else _ABSENT,
                    self.given(high, care_high) if care_high else _ABSENT,
                )
            self._known[diagram, care] = result
        return result

    def tabulate(self, function: Callable[[list[Any]], Any], diagrams: Sequence[int], care: int) -> int:
        """The diagram of `function` of the diagrams' values. It is called only on values that `care` allows."""
        nodes, found = self.nodes, {}
        results: dict[tuple[int, ...], int] = {}

        def visit(care: int, parts: tuple[int, ...]) -> int:
            if care == FALSE:
                return _ABSENT
            if (care, parts) not in found:
                self._spend(1 + len(parts) // 8)
                bit = min([nodes[part][0] for part in parts], default=LEAF)
                if bit == LEAF:
                    if parts not in results:
                        if len(results) == messages.CASES:
                            raise TooComplex
                        results[parts] = self.leaf(function([self.values[part] for part in parts]))
                    return results[parts]
                bit = min(bit, nodes[care][0])
                lows, highs = zip(*[self.sides(part, bit) for part in parts], strict=True)
                care_low, care_high = self.sides(care, bit)
                found[care, parts] = self._node(bit, visit(care_low, lows), visit(care_high, highs))
            return found[care, parts]

        return visit(care, tuple(diagrams))

    def where(self, diagram: int, holds: Callable[[Any], object]) -> int:
        """The condition under which `holds` is true of the value."""
        found: dict[int, int] = {}
        for part in self.parts([diagram]):
            bit, low, high = self.nodes[part]
            found[part] = (
                int(bool(holds(self.values[part]))) if bit == LEAF else self._node(bit, found[low], found[high])
            )
        self._spend(len(found) // 4)
        return found[diagram]

    def cases(self, diagram: int) -> dict[int, int]:
        """Each leaf, and the condition that leads to it."""
        found: dict[int, dict[int, int]] = {}
        for part in self.parts([diagram]):
            bit, low, high = self.nodes[part]
            if bit == LEAF:
                found[part] = {part: TRUE}
            else:
                lows, highs = found[low], found[high]
                found[part] = {
                    leaf: self._node(bit, lows.get(leaf, FALSE), highs.get(leaf, FALSE)) for leaf in lows | highs
                }
                self._spend(len(found[part]))
        return found[diagram]

    def parts(self, diagrams: Iterable[int]) -> list[int]:
        """The diagrams and all that lies under them, each after its own parts."""
        seen = set(diagrams)
        pending = list(seen)
        while pending:
            for part in self.nodes[pending.pop()][1:]:
                if part not in seen:
                    seen.add(part)
                    pending.append(part)
        return sorted(seen)

    def support(self, *diagrams: int) -> set[int]:
        """The bits that the diagrams test."""
        return {self.nodes[part][0] for part in self.parts(diagrams)} - {LEAF}

    def paths(self, condition: int) -> tuple[int, int]:
        """How many paths lead to FALSE, and how many to TRUE."""
        found = {FALSE: (1, 0), TRUE: (0, 1)}
        for part in self.parts([condition]):
            if part > TRUE:
                _, low, high = self.nodes[part]
                found[part] = found[low][0] + found[high][0], found[low][1] + found[high][1]
        return found[condition]
