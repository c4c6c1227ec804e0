"""Statements as the text of each version of OpenQASM."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ....vm.circuits.graph import Node
from ....vm.values import value_text
from .. import messages
from ..decisions import FALSE, TRUE, Decisions
from ..statements import Apply, Measure, Reset, Statement, While, every
from .definitions import Definitions
from .layout import Layout
from .names import Names

_Guarded = tuple[int, Statement]


def file_lines(
    version: int, definitions: Definitions, qubits: list[str], registers: dict[str, int], remarks: Iterable[str]
) -> list[str]:
    """All that comes before the statements."""
    lines = [f"OPENQASM {version}.0;", f'include "{"stdgates" if version == 3 else "qelib1"}.inc";']
    lines += [f"// {remark}" for remark in remarks]
    lines += definitions.lines()
    lines += qubits
    return lines + [
        f"bit[{size}] {name};" if version == 3 else f"creg {name}[{size}];" for name, size in registers.items()
    ]


def _circuits(statements: Sequence[Statement], logic: Decisions, repeated: bool = False) -> Iterator[Node]:
    """Twice, if it may be written more than once."""
    for each in statements:
        again = repeated or len(logic.support(each.guard)) > 1
        if isinstance(each, Apply):
            yield from [each.circuit] * (1 + again)
        elif isinstance(each, While):
            yield from _circuits(each.body, logic, again)


class Writer:
    def __init__(
        self, statements: Sequence[Statement], logic: Decisions, layout: Layout, names: Names, version: int
    ) -> None:
        self._qubit = names.qubit
        self._logic = logic
        self._layout = layout
        self._version = version
        keep_phase = version == 3 and all(isinstance(each, Apply) for each in statements)
        self.definitions = Definitions(list(_circuits(statements, logic)), version, names, keep_phase=keep_phase)
        self.lines: list[str] = []
        if version == 3:
            self._block([(each.guard, each) for each in statements], "")
        else:
            self._flat(statements)

    def _plain(self, statement: Statement) -> list[str]:
        if isinstance(statement, Apply):
            return self.definitions.statements(statement.circuit, lambda wire: self._qubit(statement.qubits[wire]))
        self.definitions.count()
        if isinstance(statement, Reset):
            return [f"reset {self._qubit(statement.qubit)};"]
        assert isinstance(statement, Measure)
        bit, qubit = self._layout.name(statement.bit), self._qubit(statement.qubit)
        return [f"{bit} = measure {qubit};" if self._version == 3 else f"measure {qubit} -> {bit};"]

    def _flat(self, statements: Sequence[Statement]) -> None:
        written: set[int] = set()
        for statement in statements:
            for test in self._register_tests(statement, written):
                self.lines += [test + line for line in self._plain(statement)]
            if isinstance(statement, Measure):
                written.add(statement.bit)

    def _register_tests(self, statement: Statement, written: set[int]) -> list[str]:
        """Version 2 compares a whole register with a number, so each number that passes gets an `if`."""
        if statement.guard == TRUE:
            return [""]
        logic = self._logic
        register = self._layout.place(logic.nodes[statement.guard][0])[0]
        bits = sorted((bit, index) for index, bit in enumerate(self._layout.registers[register]))

        def numbers() -> Iterator[int]:
            pending = [(statement.guard, 0, 0)]
            while pending:
                condition, done, number = pending.pop()
                if condition and done == len(bits):
                    yield number
                elif condition:
                    bit, index = bits[done]
                    low, high = logic.sides(condition, bit)
                    pending += [(high if bit in written else FALSE, done + 1, number | 1 << index)]
                    pending += [(low, done + 1, number)]

        found = sorted(islice(numbers(), messages.VERSION_2_CASES + 1))
        if len(found) > messages.VERSION_2_CASES:
            raise messages.TEST_IN_VERSION_2.error(statement.span)
        return [f"if ({register} == {value_text(number)}) " for number in found]

    def _block(self, items: Sequence[_Guarded], indent: str) -> None:
        position = 0
        while position < len(items):
            guard, statement = items[position]
            if guard != TRUE:
                position = self._branch(items, position, indent)
                continue
            if isinstance(statement, While):
                body = [(each.guard, each) for each in statement.body]
                self._braces(f"while ({self._layout.test_text(statement.test)})", body, [], indent)
            else:
                self.lines += [indent + line for line in self._plain(statement)]
            position += 1

    def _branch(self, items: Sequence[_Guarded], position: int, indent: str) -> int:
        """One `if` for the statements from `position` on that start with the same test. Gives where they end."""
        logic, layout = self._logic, self._layout
        bit = logic.nodes[items[position][0]][0]
        whole = layout.singled_out(items[position][0])
        tested = set(layout.registers[whole[0]]) if whole else {bit}
        no: list[_Guarded] = []
        yes: list[_Guarded] = []
        while position < len(items) and logic.nodes[items[position][0]][0] == bit:
            guard, statement = items[position]
            sides = layout.sides(guard, *whole) if whole else logic.sides(guard, bit)
            if not sides:
                break
            for side, rest in zip((no, yes), sides, strict=True):
                side += [(rest, statement)] * bool(rest)
            position += 1
            if any(isinstance(each, Measure) and each.bit in tested for each in every([statement])):
                break
        test = layout.equals(*whole) if whole else logic.bit(bit)
        if all(guard == TRUE and isinstance(each, Apply) for guard, each in yes + no) and not (whole and no):
            # Cirq reads neither braces nor `else`.
            for side, holds in ((yes, test), (no, logic.negation(test))):
                lines = [line for _, each in side for line in self._plain(each)]
                self.lines += [f"{indent}if ({layout.test_text(holds)}) {line}" for line in lines]
            return position
        if not whole and not yes:
            test, yes, no = logic.negation(test), no, []
        self._braces(f"if ({layout.test_text(test)})", yes, no, indent)
        return position

    def _braces(self, head: str, body: Sequence[_Guarded], otherwise: Sequence[_Guarded], indent: str) -> None:
        self.definitions.count()
        self.lines.append(f"{indent}{head} {{")
        start = len(self.lines)
        self._block(body, indent + "  ")
        if otherwise:
            self.lines.append(indent + "} else {")
            self._block(otherwise, indent + "  ")
        if len(self.lines) == start + 1 and not otherwise:
            self.lines[start - 1 :] = [f"{self.lines[start - 1]} {self.lines[start].lstrip()} }}"]
        else:
            self.lines.append(indent + "}")
