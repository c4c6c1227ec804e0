"""Which classical register each bit goes in.

The program's value comes first, so that all the bits, read as one number, are that value once the rest are cleared.

Qiskit, QDK and Cirq agree on only one kind of test: whether a whole register holds a number that reads the same from
both ends. So in version 3, a bit that is tested in any other way gets a register of its own.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate, groupby, pairwise
from operator import itemgetter

from ....vm.values import value_text
from ..decisions import LEAF, TRUE, Decisions
from ..statements import Measure, Statement, While, conditions, every
from ..unfolding.run import Run
from .names import Names

_POOL = "m"


class Layout:
    """`computed` has the value's bits that no measurement gives directly, each with its condition."""

    def __init__(
        self,
        run: Run,
        statements: Sequence[Statement],
        value: Sequence[int],
        registers: Sequence[tuple[str, int]],
        names: Names,
        version: int,
    ) -> None:
        """`registers` cut up the value. They have names if they are an OpenQASM file's, which stay as they are."""
        logic = self._logic = run.logic
        self._names = names
        self._pool = ""
        self.registers: dict[str, list[int]] = {}
        self.places: dict[int, tuple[str, int]] = {}
        direct = _direct_bits(logic, statements, value)
        starts = list(accumulate((width for _, width in registers), initial=0))
        given = {start: name for start, (name, _) in zip(starts, registers, strict=False) if name}
        cuts = {*starts, len(value)}
        tests = {condition for each in every(statements) for condition in conditions(each)}
        tests.update(condition for place, condition in enumerate(value) if place not in direct)
        value = [logic.bit(direct[place]) if place in direct else each for place, each in enumerate(value)]
        if version == 2:
            together = _joined(logic.support(test) for test in tests)
            cuts = _cut_around(together, direct, cuts)
        else:
            together = self._tested_whole(run.groups, tests)
            if not given:
                _free_tested_bits(logic.support(*tests), together, direct, cuts)

        fresh = iter(run.new_bits(len(value) - len(direct)))
        bits = [direct[place] if place in direct else next(fresh) for place in range(len(value))]
        self.computed = {bits[place]: condition for place, condition in enumerate(value) if place not in direct}
        whole = set(pairwise(starts))
        for number, (start, stop) in enumerate(pairwise(sorted(cuts))):
            if not given:
                name = names.fresh("c" if len(cuts) == 2 else f"c{number}")
            elif (start, stop) in whole:
                name = names.of_bits(given[start])
            else:
                first = max(each for each in given if each <= start)
                name = names.fresh(f"{given[first]}_{start - first}")
            self._declare(name, bits[start:stop])
        self.value_registers = list(self.registers)
        self._value_bits = bits
        self._of_value = set(bits)

        self._tested = logic.support(*tests, *self.computed.values())
        self._own = 0
        for group in together:
            if all(bit in self._tested and bit not in self.places for bit in group):
                self._declare_own(list(group))

    def _tested_whole(self, groups: Sequence[range], tests: set[int]) -> list[list[int]]:
        """The groups of which no test asks more than whether they hold a number that reads both ways."""
        group_of = {bit: group for group in groups if len(group) > 1 for bit in group}
        is_whole: dict[range, bool] = {}
        for test in tests:
            for group in {group_of[bit] for bit in self._logic.support(test) if bit in group_of}:
                is_whole[group] = is_whole.get(group, True) and self._singled_number(test, group) is not None
        return sorted(list(group) for group, holds in is_whole.items() if holds)

    def _declare_own(self, bits: list[int]) -> None:
        self._declare(self._names.fresh(f"{_POOL}{self._own}"), bits)
        self._own += 1

    def will_test(self, statements: Sequence[Statement]) -> None:
        """The statements as they are to be written, which may test bits that were made for the purpose."""
        tests = (each.test for each in every(statements) if isinstance(each, While))
        self._tested = self._logic.support(*tests, *{each.guard for each in every(statements)})

    def _declare(self, name: str, bits: list[int]) -> None:
        self.registers[name] = bits
        self.places.update((bit, (name, index)) for index, bit in enumerate(bits))

    def place(self, bit: int) -> tuple[str, int]:
        if bit not in self.places and bit in self._tested:
            self._declare_own([bit])
        elif bit not in self.places:
            self._pool = self._pool or self._names.fresh(_POOL)
            pool = self.registers.setdefault(self._pool, [])
            self.places[bit] = self._pool, len(pool)
            pool.append(bit)
        return self.places[bit]

    def name(self, bit: int) -> str:
        return "{}[{}]".format(*self.place(bit))

    def holds_value(self, bit: int) -> bool:
        return bit in self._of_value

    def bits_text(self, places: range) -> str:
        """These bits of the value. Version 2 may have cut the registers elsewhere."""
        parts = []
        for name, group in groupby((self.places[self._value_bits[at]] for at in places), itemgetter(0)):
            indices = [index for _, index in group]
            parts.append(name if len(indices) == len(self.registers[name]) else f"{name}[{indices[0]}:{indices[-1]}]")
        return parts[0] if len(parts) == 1 else f"({' ++ '.join(parts)})"

    def equals(self, register: str, number: int) -> int:
        """The condition that `register` holds `number`."""
        return self._holds(self.registers[register], number)

    def _holds(self, bits: Sequence[int], number: int) -> int:
        return self._logic.pattern({bit: number >> index & 1 for index, bit in enumerate(bits)})

    def is_one_test(self, condition: int) -> bool:
        """Whether it is of the few that Qiskit reads: a bit, its negation, or a register's equality."""
        bit, low, high = self._logic.nodes[condition]
        if bit != LEAF and max(low, high) == TRUE:
            return True
        whole = self.singled_out(condition)
        return whole is not None and self.equals(*whole) == condition

    def test_text(self, condition: int) -> str:
        """Of a condition that is one test."""
        if whole := self.singled_out(condition):
            return f"{whole[0]} == {value_text(whole[1])}"
        bit, low, _ = self._logic.nodes[condition]
        register = self.place(bit)[0]
        is_alone = register != self._pool and len(self.registers[register]) == 1
        return f"{register} == {1 - low}" if is_alone else "!" * low + self.name(bit)

    def singled_out(self, condition: int) -> tuple[str, int] | None:
        """The register of the condition's first bit and a number, if all that matters is whether it holds that."""
        register = self.places.get(self._logic.nodes[condition][0], (self._pool,))[0]
        number = None if register == self._pool else self._singled_number(condition, self.registers[register])
        return None if number is None else (register, number)

    def _singled_number(self, condition: int, bits: Sequence[int]) -> int | None:
        logic = self._logic
        if len(bits) < 2 or not logic.support(condition).issuperset(bits):
            return None
        first, second, third = (logic.given(condition, self._holds(bits, number)) for number in range(3))
        exception = logic.differ(condition, first if first in (second, third) else second)
        index_of = {bit: index for index, bit in enumerate(bits)}
        number = 0
        while exception > TRUE:
            bit, low, high = logic.nodes[exception]
            if not low and bit in index_of:
                number |= 1 << index_of[bit]
            exception = low or high
        digits = f"{number:0{len(bits)}b}"
        return number if digits == digits[::-1] and self._sides(condition, bits, number) else None

    def sides(self, condition: int, register: str, number: int) -> tuple[int, int] | None:
        """The condition when `register` does not hold `number` and when it does, if no more about it matters."""
        return self._sides(condition, self.registers[register], number)

    def _sides(self, condition: int, bits: Sequence[int], number: int) -> tuple[int, int] | None:
        logic, equal = self._logic, self._holds(bits, number)
        no, yes = logic.given(condition, self._holds(bits, number ^ 1)), logic.given(condition, equal)
        return (no, yes) if no != yes and logic.choose(equal, yes, no) == condition else None


def _free_tested_bits(tested: set[int], groups: Sequence[list[int]], direct: dict[int, int], cuts: set[int]) -> None:
    """Takes out of `direct` each tested bit that would share its register with others than those of its group."""
    whole = set(map(tuple, groups))
    for start, stop in pairwise(sorted(cuts)):
        if stop - start > 1 and tuple(direct.get(place) for place in range(start, stop)) not in whole:
            for place in range(start, stop):
                if direct.get(place) in tested:
                    del direct[place]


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
