"""Removes what computes on bits, so that only `if`, `while`, gates, `measure` and `reset` are left.

Qiskit's reader has no classical assignment. A bit is therefore set by preparing a qubit and measuring it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ....vm.circuits.gates import GATE_BY_NAME
from ....vm.circuits.graph import Single
from ....vm.diagnostics.source import Span
from ..decisions import FALSE, TRUE
from ..statements import Apply, Assign, Loop, Measure, Reset, Statement, While, conditions, every
from ..unfolding.run import Run
from .layout import Layout

_NOT = Single(GATE_BY_NAME["Not"])

# A condition is written as nested `if`s. Parts of it go in bits of their own where those would be too deep or many.
_DEEPEST_TEST = 24
_FREE_TESTS = 64
_WORTH_A_BIT = 6
# A loop's body is written twice only if it has at most this many statements.
_REPEATED_STATEMENTS = 24


def live_bits(run: Run, statements: Sequence[Statement], value: Sequence[int]) -> set[int]:
    """The bits that bear on the value or on a quantum operation."""
    sources: dict[int, list[int]] = {}
    needed = list(value)
    for statement in every(statements):
        if isinstance(statement, Assign):
            for bit, condition in statement.values.items():
                sources.setdefault(bit, []).extend((statement.guard, condition))
        else:
            needed += conditions(statement)
    live: set[int] = set()
    while found := run.logic.support(*needed) - live:
        live |= found
        needed = [condition for bit in found for condition in sources.get(bit, ())]
    return live


def without_dead_assignments(statements: Sequence[Statement], live: set[int]) -> list[Statement]:
    kept: list[Statement] = []
    for each in statements:
        if isinstance(each, Loop):
            body, updates = (without_dead_assignments(part, live) for part in (each.body, each.updates))
            kept.append(replace(each, body=body, updates=updates))
        elif not isinstance(each, Assign):
            kept.append(each)
        elif values := {bit: condition for bit, condition in each.values.items() if bit in live}:
            kept.append(replace(each, values=values))
    return kept


def without_idle_measurements(statements: Sequence[Statement], live: set[int]) -> list[Statement]:
    """A measurement cannot be seen if nothing reads its bit and nothing follows on its qubit."""
    kept = []
    busy: set[int] = set()
    for statement in reversed(statements):
        if isinstance(statement, Measure) and statement.bit not in live and statement.qubit not in busy:
            continue
        kept.append(statement)
        for each in every([statement]):
            if isinstance(each, Apply | Measure | Reset):
                busy.update(each.qubits if isinstance(each, Apply) else [each.qubit])
    return kept[::-1]


class Lowering:
    """`helper` is the qubit to set bits with. `written` has the bits that may be 1."""

    def __init__(self, run: Run, layout: Layout, helper: int, *, nested_tests: bool) -> None:
        self._run = run
        self._logic = run.logic
        self._layout = layout
        self._nested_tests = nested_tests
        self.helper = helper
        self.written: set[int] = set()

    def block(self, statements: Sequence[Statement], in_loop: bool = False) -> list[Statement]:
        lowered: list[Statement] = []
        given = guard = TRUE
        for each in statements:
            if each.guard != given:
                given, guard = each.guard, self._shallow(each.guard, each.span, lowered)
            if isinstance(each, Assign):
                for bits, condition in self._in_order(each.values, in_loop):
                    self._set(bits, condition, guard, each.span, lowered)
            elif isinstance(each, Loop):
                self._loop(each, guard, lowered)
            else:
                lowered.append(each if guard == each.guard else replace(each, guard=guard))
                if isinstance(each, Measure):
                    self.written.add(each.bit)
        return lowered

    def _loop(self, loop: Loop, guard: int, out: list[Statement]) -> None:
        """OpenQASM tests before a round, and Aer fails on some `break`s. So the first round stands apart, or a bit
        says whether to go on.
        """
        logic = self._logic
        body = self.block(loop.body, True)
        if self._layout.is_one_test(loop.again) and sum(1 for _ in every(body)) <= _REPEATED_STATEMENTS:
            out += [replace(each, guard=logic.both(guard, each.guard)) for each in body]
            out.append(While(guard, loop.span, loop.again, self.block(loop.updates, True) + body))
            return
        (flag,) = self._run.new_bits(1)
        self._set([flag], TRUE, guard, loop.span, out)
        self._set([flag], loop.again, TRUE, loop.span, body)
        body += self.block([replace(each, guard=logic.bit(flag)) for each in loop.updates], True)
        out.append(While(guard, loop.span, logic.bit(flag), body))

    def _in_order(self, values: dict[int, int], in_loop: bool) -> Iterator[tuple[list[int], int]]:
        """Bits and their condition, so that none is set while another still needs its old value."""
        pending = {
            bit: condition
            for bit, condition in values.items()
            if condition != self._logic.bit(bit) and (condition or in_loop or bit in self.written)
        }
        reads = {bit: self._logic.support(condition) - {bit} for bit, condition in pending.items()}
        while pending:
            needed = set().union(*(reads[bit] for bit in pending))
            free: dict[int, list[int]] = {}
            for bit in pending:
                if bit not in needed:
                    free.setdefault(pending[bit], []).append(bit)
            for condition, bits in free.items():
                yield bits, condition
                for bit in bits:
                    del pending[bit]
            if not free:
                bit = next(bit for bit in pending if reads[bit] & pending.keys())
                (copy,) = self._run.new_bits(1)
                yield [copy], pending[bit]
                pending[bit], reads[bit] = self._logic.bit(copy), set()

    def _set(self, bits: list[int], condition: int, guard: int, span: Span | None, out: list[Statement]) -> None:
        logic = self._logic
        if bits[0] in logic.support(condition):
            # A counter's bit is flipped under a short test, and otherwise left alone.
            changes = logic.differ(condition, logic.bit(bits[0]))
            if bits[0] not in logic.support(changes):
                guard = logic.both(guard, self._shallow(changes, span, out))
                condition = logic.negation(logic.bit(bits[0]))
        self._store(bits, self._shallow(condition, span, out), guard, span, out)

    def _store(self, bits: list[int], condition: int, guard: int, span: Span | None, out: list[Statement]) -> None:
        logic = self._logic
        to_false, to_true = logic.paths(condition)
        flips = [TRUE, logic.negation(condition)] if to_true > to_false + 1 else [condition]
        out.append(Reset(guard, span, self.helper))
        out += [Apply(both, span, _NOT, [self.helper]) for flip in flips if (both := logic.both(guard, flip))]
        out += [Measure(guard, span, self.helper, bit) for bit in bits]
        self.written.update(bits)

    def _shallow(self, condition: int, span: Span | None, out: list[Statement]) -> int:
        """A condition that says the same in few enough tests, once the statements added to `out` have run."""
        logic = self._logic
        parts = [part for part in logic.parts([condition]) if part > TRUE]
        if not self._nested_tests or len(parts) <= _WORTH_A_BIT:
            return condition
        if (found := self._layout.singled_out(condition)) and len(parts) == len(self._layout.registers[found[0]]):
            return condition
        users = Counter(side for part in parts for side in logic.nodes[part][1:])
        bushy = sum(logic.paths(condition)) > _FREE_TESTS + 2 * len(parts)
        # Each part as it will be written, with its depth and its number of tests.
        written = {FALSE: (FALSE, 0, 0), TRUE: (TRUE, 0, 0)}
        for part in parts:
            bit, *sides = logic.nodes[part]
            (low, high), depths, sizes = zip(*(written[side] for side in sides), strict=True)
            form, depth, size = logic.choose(logic.bit(bit), high, low), 1 + max(depths), 1 + sum(sizes)
            if part != condition and (depth >= _DEEPEST_TEST or (bushy and users[part] > 1 and size > _WORTH_A_BIT)):
                (copy,) = self._run.new_bits(1)
                self._store([copy], form, TRUE, span, out)
                form, depth, size = logic.bit(copy), 1, 1
            written[part] = form, depth, size
        return written[condition][0]
