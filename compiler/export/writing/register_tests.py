"""The `if`s of version 2, which compare a whole register with a number. Each number that passes gets one.

QDK reads the number from the other end. Where that matters, a register that only serves the tests is mirrored.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from ....vm.values import value_text
from .. import messages
from ..decisions import FALSE, TRUE, Decisions
from ..statements import Measure, Statement
from .layout import Layout

# Mirrored, it still fits in a reader's integer.
_WIDEST_TO_MIRROR = 32


class RegisterTests:
    def __init__(self, statements: Sequence[Statement], logic: Decisions, layout: Layout) -> None:
        self._logic = logic
        self._layout = layout
        # For each statement that has a guard, its register and the numbers that pass.
        self._tests: dict[int, tuple[str, list[int]]] = {}
        written: set[int] = set()
        # A measurement into the register that guards it would spoil the test before its copy is made.
        fixed = set(layout.value_registers)
        for position, statement in enumerate(statements):
            if statement.guard != TRUE:
                register = layout.place(logic.nodes[statement.guard][0])[0]
                found = sorted(islice(self._numbers(statement.guard, register, written), messages.VERSION_2_CASES + 1))
                if len(found) > messages.VERSION_2_CASES:
                    raise messages.TEST_IN_VERSION_2.error(statement.span)
                self._tests[position] = register, found
                if isinstance(statement, Measure) and statement.bit in layout.registers[register]:
                    fixed.add(register)
            if isinstance(statement, Measure):
                written.add(statement.bit)

        self._lopsided = {
            register
            for register, numbers in self._tests.values()
            if sorted(_reversed(number, len(layout.registers[register])) for number in numbers) != numbers
        }
        # Without a value, all the bits are the result, and none may be added.
        for register in self._lopsided - fixed if layout.value_registers else ():
            if len(layout.registers[register]) <= _WIDEST_TO_MIRROR:
                layout.mirror(register)

    def _numbers(self, guard: int, register: str, written: set[int]) -> Iterator[int]:
        bits = sorted((bit, index) for index, bit in enumerate(self._layout.registers[register]))
        pending = [(guard, 0, 0)]
        while pending:
            condition, done, number = pending.pop()
            if condition and done == len(bits):
                yield number
            elif condition:
                bit, index = bits[done]
                low, high = self._logic.sides(condition, bit)
                pending += [(high if bit in written else FALSE, done + 1, number | 1 << index)]
                pending += [(low, done + 1, number)]

    def heads(self, position: int) -> list[str]:
        """The statement at `position` is written once after each."""
        if position not in self._tests:
            return [""]
        register, numbers = self._tests[position]
        if register in self._layout.mirrored:
            numbers = [number | _reversed(number, len(self._layout.registers[register])) for number in numbers]
        return [f"if ({register} == {value_text(number)}) " for number in numbers]

    def remarks(self) -> list[str]:
        mirrored = self._layout.mirrored
        return [
            f"{name} has its bits again in reverse, so that its tests read the same from both ends."
            if name in mirrored
            else f"The tests on {name} take {name}[0] as least significant. QDK does not: give it version 3."
            for name in self._layout.registers
            if name in self._lopsided
        ]


def _reversed(number: int, width: int) -> int:
    return int(f"{number:0{width}b}"[::-1], 2)
