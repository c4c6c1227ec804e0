"""Repetition ahead of time: unrolled while that is possible, and a loop in the export once measurements guard it.

A Nat that changes from round to round is carried in bits of its own. What it can be is found by running a round on
those bits, again and again until nothing new turns up: first as a list of states, and past that as a range.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

from ....vm.diagnostics.errors import Diagnostic, InputError, LimitError
from ....vm.diagnostics.source import Span
from .. import messages
from ..decisions import FALSE, TRUE, TooComplex
from ..statements import Assign, Loop, conditions, every
from .run import Changes, Run
from .values import Cell, Word, bits_of, diagrams_of, word
from .words import constant

# Runs one round under the run's guard, and gives the guard under which another follows.
Step = Callable[[], int]
Ranges = dict[Cell, tuple[int, int]]
States = set[tuple[int, ...]]

# Ranges grow by what was seen for this many tries, and then leap.
_PATIENT_TRIES = 8
_LISTED_STATES = 256
_COUNTER_TOP = (1 << messages.COUNTER_BITS) - 1
_COUNTER_STRIDE = 256


class _Round(NamedTuple):
    """One round, run on the `carried` bits and then taken back. `following` is what the next would start from."""

    carried: dict[Cell, range]
    changes: Changes
    again: int
    following: dict[Cell, Any]
    first_bit: int


class Loops:
    """`wraps` has the warning that is due if a counter's top bit turns out to matter."""

    def __init__(self, run: Run, *, allowed: bool) -> None:
        self._run = run
        self._allowed = allowed
        self.wraps: dict[int, Diagnostic] = {}

    def repeat(self, step: Step, span: Span | None) -> None:
        run, outer = self._run, self._run.guard
        while run.guard:
            mark = run.mark()
            again = step()
            if again not in (FALSE, run.guard) and run.bits > mark.bits:
                run.rewind(mark)
                self._measured(step, span)
                break
            run.keep()
            if again == run.guard and all(cell.value == old for cell, old in mark.journal.items()):
                raise messages.NEVER_ENDS.error(span)
            run.guard = again
        run.guard = outer

    def _measured(self, step: Step, span: Span | None) -> None:
        """Takes the plainest form that works."""
        if self._allowed and self._attempt(lambda: self._stateless(step, span)):
            return
        if self._allowed and self._attempt(lambda: not self._stateful(step, span)):
            return
        with self._run.logic.sparing():
            if self._attempt(lambda: self._unrolled(step)):
                return
        if not self._allowed:
            raise messages.LOOP_IN_VERSION_2.error(span)
        self._stateful(step, span)

    def _attempt(self, form: Callable[[], bool]) -> bool:
        mark = self._run.mark()
        try:
            if form():
                self._run.keep()
                return True
        except TooComplex:
            pass
        except (InputError, LimitError) as error:
            # Every other form would meet this too, at each level of the recursion.
            if error.diagnostics[0].code == messages.NOT_A_LOOP.code:
                raise
        self._run.rewind(mark)
        return False

    def _unrolled(self, step: Step) -> bool:
        for _ in range(messages.UNROLLED_ROUNDS + 1):
            self._run.guard = step()
            if not self._run.guard:
                return True
        return False

    def _stateless(self, step: Step, span: Span | None) -> bool:
        """A loop in which no round reads what the one before has left."""
        ranges: Ranges = {}
        states: States | None = {()}
        while True:
            round_ = self._round(step, ranges, states)
            read = [condition for each in every(round_.changes.statements) for condition in conditions(each)]
            read += [each for value in round_.changes.values.values() for each in diagrams_of(value)]
            if self._reads_carried(round_, round_.again, *read):
                return False
            wider = self._hull(ranges, round_, span)
            more = self._reached(states, list(wider), round_)
            if wider == ranges and more == states:
                self._close(round_, span)
                return True
            ranges, states = wider, more

    def _stateful(self, step: Step, span: Span | None) -> bool:
        """Says whether what is carried bears on when the loop ends.

        The first round stands before the loop, so that a count of rounds is known to have left its first value.
        """
        self._run.guard = step()
        ranges: Ranges = {}
        states: States | None = {()}
        for tries in count(1):
            round_ = self._round(step, ranges, states)
            wider = self._hull(ranges, round_, span)
            counters = [cell for cell, (_, most) in ranges.items() if wider[cell][1] > most >= _COUNTER_TOP]
            counters = counters if tries > _PATIENT_TRIES else []
            for cell in counters:
                if wider[cell][1] - ranges[cell][1] > _COUNTER_STRIDE:
                    raise messages.UNBOUNDED.error(span, what=_called(cell))
                wider[cell] = wider[cell][0], ranges[cell][1]
            more = self._reached(states, list(wider), round_) if tries < _PATIENT_TRIES else None
            if wider == ranges and more == states:
                break
            for cell, (least, most) in ranges.items() if tries >= _PATIENT_TRIES else ():
                if wider[cell][1] > most:
                    most = (1 << max(messages.COUNTER_BITS, wider[cell][1].bit_length())) - 1
                wider[cell] = 0 if wider[cell][0] < least else least, most
            ranges, states = wider, more
        for cell in counters:
            bits = round_.carried[cell]
            fields = {"what": _called(cell), "bits": len(bits), "limit": 1 << len(bits)}
            self.wraps[bits[-1]] = messages.COUNTER_WRAPS.at(span, **fields)
        self._close(round_, span)
        return self._reads_carried(round_, round_.again)

    def _reached(self, states: States | None, cells: list[Cell], round_: _Round) -> States | None:
        """The cells' values at the start of a round, as far as they are known; None if there are too many."""
        if states is None:
            return None
        run = self._run
        reached = set(states) if len(cells) == len(round_.carried) else set()
        entering = [cell.value for cell in cells]
        following = [round_.following.get(cell, cell.value) for cell in cells]
        for guard, values in (run.guard, entering), (round_.again, following):
            care = run.logic.both(guard, run.care(guard, *(each for value in values for each in diagrams_of(value))))
            try:
                reached.update(state for _, state in run.cases(values, care) if care)
            except TooComplex:
                return None
        return reached if len(reached) <= _LISTED_STATES else None

    def _reads_carried(self, round_: _Round, *diagrams: int) -> bool:
        read = self._run.logic.support(*diagrams)
        return any(bit in read for bits in round_.carried.values() for bit in bits)

    def _round(self, step: Step, ranges: Ranges, states: States | None) -> _Round:
        run, logic = self._run, self._run.logic
        mark = run.mark()
        run.loop_depth += 1
        carried = {cell: run.new_bits(most.bit_length()) for cell, (_, most) in ranges.items()}
        for cell, bits in carried.items():
            number = [logic.bit(bit) for bit in bits]
            least, most = map(constant, ranges[cell])
            self._learn(logic.either(run.words.less(number, least), run.words.less(most, number)), set(bits))
            run.overwrite(cell, word(number))
        if states is not None:
            every_bit = {bit for each in carried.values() for bit in each}
            self._learn(logic.negation(self._among(states, list(carried.values()))), every_bit)
        again = step()
        changes = run.rewind(mark)
        run.guard = again
        following = {
            cell: run.simplified(value)
            for cell, value in changes.values.items()
            if again and cell.value is not None and (cell in carried or self._differ(value, cell.value))
        }
        run.guard = mark.guard
        return _Round(carried, changes, again, following, mark.bits)

    def _among(self, states: States, carried: list[range]) -> int:
        logic, result = self._run.logic, FALSE
        for state in states:
            digits = {
                bit: number >> bit - bits.start & 1 for number, bits in zip(state, carried, strict=True) for bit in bits
            }
            result = logic.either(result, logic.pattern(digits))
        return result

    def _differ(self, new: Any, old: Any) -> bool:
        run = self._run
        if isinstance(new, int | Word):
            unequal = run.words.operation("ne", bits_of(new), bits_of(old))
            return unequal is None or run.where(unequal[0][0]) != FALSE
        return bool(run.simplified(new) != run.simplified(old))

    def _learn(self, impossible: int, bits: set[int]) -> None:
        run = self._run
        fact = run.logic.negation(run.logic.both(run.guard, impossible))
        for bit in bits if fact != TRUE else ():
            run.facts[bit] = run.logic.both(run.facts.get(bit, TRUE), fact)

    def _hull(self, ranges: Ranges, round_: _Round, span: Span | None) -> Ranges:
        run, guard, wider = self._run, self._run.guard, dict(ranges)
        for cell, value in round_.following.items():
            if not isinstance(value, int | Word):
                raise messages.NOT_CARRIED.error(span)
            least, most = ranges.get(cell) or (run.extreme(cell.value, False), run.extreme(cell.value, True))
            run.guard = round_.again
            wider[cell] = min(least, run.extreme(value, False)), max(most, run.extreme(value, True))
            run.guard = guard
        return wider

    def _close(self, round_: _Round, span: Span | None) -> None:
        """Emits the loop. Afterwards its bits are those of its last round."""
        run, logic, guard = self._run, self._run.logic, self._run.guard

        def assignment(guard: int, values: dict[Cell, Any]) -> Assign:
            targets: dict[int, int] = {}
            for cell, bits in round_.carried.items():
                padded = [*bits_of(values.get(cell, 0)), *[FALSE] * len(bits)]
                targets |= dict(zip(bits, padded, strict=False))
            return Assign(guard, span, targets)

        for statement in round_.changes.statements:
            statement.guard = logic.given(statement.guard, guard)
        again = logic.given(round_.again, guard)
        run.emit(assignment(guard, {cell: run.simplified(cell.value) for cell in round_.carried}))
        run.emit(Loop(guard, span, round_.changes.statements, again, [assignment(TRUE, round_.following)]))
        run.qubits = round_.changes.qubits
        self._learn(again, {bit for bit in logic.support(again) if bit >= round_.first_bit})
        ended = logic.without(guard, again)
        if not ended:
            raise messages.NEVER_ENDS.error(span)
        for cell, value in round_.changes.values.items():
            run.write(cell, run.given(value, ended))


def _called(cell: Cell) -> str:
    return f"`{cell.name}`" if cell.name else "a number"
