"""Repetition ahead of time: unrolled while that is possible, and a loop in the export once measurements guard it.

A Nat that changes from round to round is carried in bits of its own. Its range is found by running a round on those
bits, and again with a wider range until the round stays inside it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from ...vm.errors import Diagnostic, InputError, LimitError
from ...vm.source import Span
from . import messages
from .decisions import FALSE, TRUE
from .run import Changes, Run
from .statements import Assign, Loop, conditions, every
from .values import Cell, Word, bits_of, diagrams_of, word
from .words import constant

# Runs one round under the run's guard, and gives the guard under which another follows.
Step = Callable[[], int]
Ranges = dict[Cell, tuple[int, int]]

# Ranges grow by what was seen for this many tries, and then leap.
_PATIENT_TRIES = 8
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
                raise InputError(messages.NEVER_ENDS.at(span))
            run.guard = again
        run.guard = outer

    def _measured(self, step: Step, span: Span | None) -> None:
        """Takes the plainest form that works."""
        if self._allowed and self._attempt(lambda: self._stateless(step, span)):
            return
        if self._allowed and self._attempt(lambda: not self._stateful(step, span)):
            return
        if self._attempt(lambda: self._unrolled(step)):
            return
        if not self._allowed:
            raise InputError(messages.LOOP_IN_VERSION_2.at(span))
        self._stateful(step, span)

    def _attempt(self, form: Callable[[], bool]) -> bool:
        mark = self._run.mark()
        try:
            if form():
                self._run.keep()
                return True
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
        while True:
            round_ = self._round(step, ranges)
            read = [condition for each in every(round_.changes.statements) for condition in conditions(each)]
            read += [each for value in round_.changes.values.values() for each in diagrams_of(value)]
            if self._reads_carried(round_, round_.again, *read):
                return False
            wider = self._hull(ranges, round_, span)
            if wider == ranges:
                self._close(round_, span)
                return True
            ranges = wider

    def _stateful(self, step: Step, span: Span | None) -> bool:
        """Says whether what is carried bears on when the loop ends.

        The first round stands before the loop, so that a count of rounds is known to have left its first value.
        """
        self._run.guard = step()
        ranges: Ranges = {}
        leapt: set[Cell] = set()
        tries = 0
        while True:
            tries += 1
            round_ = self._round(step, ranges)
            wider = self._hull(ranges, round_, span)
            counters = [cell for cell in leapt if wider[cell][1] > ranges[cell][1] >= _COUNTER_TOP]
            for cell in counters:
                if wider[cell][1] - ranges[cell][1] > _COUNTER_STRIDE:
                    raise InputError(messages.UNBOUNDED.at(span, what=_called(cell)))
                wider[cell] = wider[cell][0], ranges[cell][1]
            if wider == ranges:
                break
            for cell, (least, most) in ranges.items() if tries >= _PATIENT_TRIES else ():
                if wider[cell][1] > most:
                    leapt.add(cell)
                    most = (1 << max(messages.COUNTER_BITS, wider[cell][1].bit_length())) - 1
                wider[cell] = 0 if wider[cell][0] < least else least, most
            ranges = wider
        for cell in counters:
            bits = round_.carried[cell]
            fields = {"what": _called(cell), "bits": len(bits), "limit": 1 << len(bits)}
            self.wraps[bits[-1]] = messages.COUNTER_WRAPS.at(span, **fields)
        self._close(round_, span)
        return self._reads_carried(round_, round_.again)

    def _reads_carried(self, round_: _Round, *diagrams: int) -> bool:
        read = self._run.logic.support(*diagrams)
        return any(bit in read for bits in round_.carried.values() for bit in bits)

    def _round(self, step: Step, ranges: Ranges) -> _Round:
        run, logic = self._run, self._run.logic
        mark = run.mark()
        run.loop_depth += 1
        carried = {cell: run.new_bits(most.bit_length()) for cell, (_, most) in ranges.items()}
        for cell, bits in carried.items():
            number = [logic.bit(bit) for bit in bits]
            least, most = map(constant, ranges[cell])
            self._learn(logic.either(run.words.less(number, least), run.words.less(most, number)), set(bits))
            run.overwrite(cell, word(number))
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
                raise InputError(messages.NOT_CARRIED.at(span))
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
            raise InputError(messages.NEVER_ENDS.at(span))
        for cell, value in round_.changes.values.items():
            run.write(cell, run.given(value, ended))


def _called(cell: Cell) -> str:
    return f"`{cell.name}`" if cell.name else "a number"
