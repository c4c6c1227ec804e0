"""Which classical register each bit goes in.

The program's value comes first, so that all the bits, read as one number, are that value once the rest are cleared.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate, groupby, pairwise
from operator import itemgetter

from ....vm.values import value_text
from ..decisions import LEAF, TRUE, Decisions
from ..statements import Measure, Statement, conditions, every
from ..unfolding.run import Run

_POOL = "m"


class Layout:
    """`computed` has the value's bits that no measurement gives directly, each with its condition."""

    def __init__(
        self, run: Run, statements: Sequence[Statement], value: Sequence[int], widths: Sequence[int], version: int
    ) -> None:
        self._logic = run.logic
        self.registers: dict[str, list[int]] = {}
        self.places: dict[int, tuple[str, int]] = {}
        self.computed: dict[int, int] = {}
        direct = _direct_bits(run.logic, statements, value)
        cuts = {0, *accumulate(widths), len(value)}
        together: Sequence[Sequence[int]] = [group for group in run.groups if len(group) > 1]
        if version == 2:
            tests = [statement.guard for statement in statements]
            tests += [condition for place, condition in enumerate(value) if place not in direct]
            together = _joined(run.logic.support(test) for test in set(tests))
            value = [run.logic.bit(direct[place]) if place in direct else each for place, each in enumerate(value)]
            cuts = _cut_around(together, direct, cuts)

        fresh = iter(run.new_bits(len(value) - len(direct)))
        bits = [direct[place] if place in direct else next(fresh) for place in range(len(value))]
        self.computed = {bits[place]: condition for place, condition in enumerate(value) if place not in direct}
        for number, (start, stop) in enumerate(pairwise(sorted(cuts))):
            self._declare("c" if len(cuts) == 2 else f"c{number}", bits[start:stop])
        self.value_registers = list(self.registers)
        self._value_bits = bits

        used = {bit for each in every(statements) for bit in run.logic.support(*conditions(each))}
        used |= run.logic.support(*value)
        own = [group for group in together if all(bit in used and bit not in self.places for bit in group)]
        for number, group in enumerate(own):
            self._declare(f"{_POOL}{number}", list(group))

    def _declare(self, name: str, bits: list[int]) -> None:
        self.registers[name] = bits
        self.places.update((bit, (name, index)) for index, bit in enumerate(bits))

    def place(self, bit: int) -> tuple[str, int]:
        if bit not in self.places:
            pool = self.registers.setdefault(_POOL, [])
            self.places[bit] = _POOL, len(pool)
            pool.append(bit)
        return self.places[bit]

    def name(self, bit: int) -> str:
        return "{}[{}]".format(*self.place(bit))

    def holds_value(self, bit: int) -> bool:
        return self.places.get(bit, (_POOL,))[0][0] != _POOL

    def bits_text(self, places: range) -> str:
        """These bits of the value. Version 2 may have cut the registers elsewhere."""
        parts = []
        for name, group in groupby((self.places[self._value_bits[at]] for at in places), itemgetter(0)):
            indices = [index for _, index in group]
            parts.append(name if len(indices) == len(self.registers[name]) else f"{name}[{indices[0]}:{indices[-1]}]")
        return parts[0] if len(parts) == 1 else f"({' ++ '.join(parts)})"

    def equals(self, register: str, number: int) -> int:
        """The condition that `register` holds `number`."""
        return self._logic.pattern({bit: number >> index & 1 for index, bit in enumerate(self.registers[register])})

    def test_text(self, condition: int) -> str | None:
        """The condition, if it is of the few that Qiskit reads: a bit, its negation, or a register's equality."""
        bit, low, high = self._logic.nodes[condition]
        if bit != LEAF and max(low, high) == TRUE:
            return "!" * low + self.name(bit)
        whole = self.singled_out(condition)
        return f"{whole[0]} == {value_text(whole[1])}" if whole and self.equals(*whole) == condition else None

    def singled_out(self, condition: int) -> tuple[str, int] | None:
        """The register of the condition's first bit and a number, if all that matters is whether it holds that."""
        logic = self._logic
        register = self.places.get(logic.nodes[condition][0], (_POOL,))[0]
        bits = self.registers.get(register, [])
        if register == _POOL or len(bits) < 2 or not logic.support(condition).issuperset(bits):
            return None
        first, second, third = (logic.given(condition, self.equals(register, number)) for number in range(3))
        exception = logic.differ(condition, first if first in (second, third) else second)
        number = 0
        while exception > TRUE:
            bit, low, high = logic.nodes[exception]
            if not low and self.places.get(bit, (_POOL,))[0] == register:
                number |= 1 << self.places[bit][1]
            exception = low or high
        return (register, number) if self.sides(condition, register, number) else None

    def sides(self, condition: int, register: str, number: int) -> tuple[int, int] | None:
        """The condition when `register` does not hold `number` and when it does, if no more about it matters."""
        logic, equal = self._logic, self.equals(register, number)
        no, yes = logic.given(condition, self.equals(register, number ^ 1)), logic.given(condition, equal)
        return (no, yes) if no != yes and logic.choose(equal, yes, no) == condition else None


def _direct_bits(logic: Decisions, statements: Sequence[Statement], value: Sequence[int]) -> dict[int, int]:
    """For each place in the value that is just some bit, that bit. A bit that is never written stays 0."""
    guarded = {
        logic.both(each.guard, logic.bit(each.bit)): each.bit for each in statements if isinstance(each, Measure)
    }
    places: dict[int, int] = {}
    for place, condition in enumerate(value):
        bit = guarded.get(condition, logic.nodes[condition][0])
        if bit != LEAF and (condition in guarded or condition == logic.bit(bit)):
            places.setdefault(bit, place)
    return {place: bit for bit, place in places.items()}


def _joined(sets: Iterable[set[int]]) -> list[list[int]]:
    """The unions of the sets that overlap."""
    group_of: dict[int, set[int]] = {}
    for bits in filter(None, sets):
        largest = max((group_of.setdefault(bit, {bit}) for bit in bits), key=len)
        for bit in bits:
            if (group := group_of[bit]) is not largest:
                largest |= group
                group_of.update(dict.fromkeys(group, largest))
    return sorted(sorted(group) for group in {id(group): group for group in group_of.values()}.values())


def _cut_around(groups: Sequence[Sequence[int]], direct: dict[int, int], cuts: set[int]) -> set[int]:
    """Version 2 tests whole registers. Bits tested with others that are not in the value are taken out of `direct`."""
    place_of = {bit: place for place, bit in direct.items()}
    inside: set[int] = set()
    for group in groups:
        places = [place_of[bit] for bit in group if bit in place_of]
        if len(places) == len(group):
            cuts = cuts | {min(places), max(places) + 1}
            inside.update(range(min(places) + 1, max(places) + 1))
        else:
            for place in places:
                del direct[place]
    return cuts - inside
