"""Repetition ahead of time: unrolled while that is possible, and a loop in the export once measurements guard it.

An integer that changes from round to round is carried in bits of its own. What it can be is found by running a round on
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
from .carrying import Carrier, Slot
from .run import Changes, Run
from .signed import biased
from .values import Integer, complement_of, diagrams_of, integer, word

# Runs one round under the run's guard, and gives the guard under which another follows.
Step = Callable[[], int]
Bounds = tuple[int, int]
Ranges = dict[Slot, Bounds]
States = set[tuple[int, ...]]

# Ranges grow by what was seen for this many tries, and then leap.
_PATIENT_TRIES = 8
_LISTED_STATES = 256
_COUNTER_TOP = (1 << messages.COUNTER_BITS) - 1
_COUNTER_STRIDE = 256


class _Round(NamedTuple):
    """One round, run on the `carried` bits and then taken back.

    `entering` is what the first round starts from, and `following` what the next would.
    """

    carried: dict[Slot, range]
    changes: Changes
    again: int
    entering: dict[Slot, Integer]
    following: dict[Slot, Integer]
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
        carrier = Carrier(self._run, span)
        while True:
            round_ = self._round(step, carrier, ranges, states)
            read = [condition for each in every(round_.changes.statements) for condition in conditions(each)]
            read += [each for value in round_.changes.values.values() for each in diagrams_of(value)]
            if self._reads_carried(round_, round_.again, *read):
                return False
            wider = self._hull(ranges, round_)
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
        carrier = Carrier(self._run, span)
        for tries in count(1):
            round_ = self._round(step, carrier, ranges, states)
            wider = self._hull(ranges, round_)
            counters = [slot for slot in ranges if tries > _PATIENT_TRIES and _overrun(ranges[slot], wider[slot])]
            for slot in counters:
                if _overrun(ranges[slot], wider[slot]) > _COUNTER_STRIDE:
                    raise messages.UNBOUNDED.error(span, what=_called(slot))
                wider[slot] = _held(ranges[slot], wider[slot])
            more = self._reached(states, list(wider), round_) if tries < _PATIENT_TRIES else None
            if wider == ranges and more == states:
                break
            for slot in ranges if tries >= _PATIENT_TRIES else ():
                # A table's range must stay exact, so that a new value shows.
                wider[slot] = wider[slot] if slot in carrier.tables else _leap(ranges[slot], wider[slot])
            ranges, states = wider, more
        for slot in counters:
            bits, (least, most) = round_.carried[slot], ranges[slot]
            bounds = f"from {least:,} to {most:,}" if least < 0 else f"below {1 << len(bits):,}"
            warning = messages.COUNTER_WRAPS.at(span, what=_called(slot), bits=len(bits), bounds=bounds)
            self.wraps.update(dict.fromkeys(bits[-2 if least < 0 else -1 :], warning))
        self._close(round_, span)
        return self._reads_carried(round_, round_.again)

    def _reached(self, states: States | None, slots: list[Slot], round_: _Round) -> States | None:
        """The slots' values at the start of a round, as far as they are known; None if there are too many."""
        if states is None:
            return None
        run = self._run
        reached = set(states) if len(slots) == len(round_.carried) else set()
        entering = [round_.entering[slot] for slot in slots]
        following = [round_.following.get(slot, round_.entering[slot]) for slot in slots]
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

    def _round(self, step: Step, carrier: Carrier, ranges: Ranges, states: States | None) -> _Round:
        run, logic = self._run, self._run.logic
        mark = run.mark()
        run.loop_depth += 1
        carried = {slot: run.new_bits(_width(*bounds)) for slot, bounds in ranges.items()}
        for slot, bits in carried.items():
            digits = [logic.bit(bit) for bit in bits]
            number = integer(digits) if ranges[slot][0] < 0 else word(digits)
            least, most, ordered = (
                biased(run.words, complement_of(each, len(bits) + 1)) for each in (*ranges[slot], number)
            )
            self._learn(logic.either(run.words.less(ordered, least), run.words.less(most, ordered)), set(bits))
            carrier.load(slot, number)
        if states is not None:
            every_bit = {bit for each in carried.values() for bit in each}
            self._learn(logic.negation(self._among(states, list(carried.values()))), every_bit)
        again = step()
        changes = run.rewind(mark)
        run.guard = again
        changed: dict[Slot, Any] = {}
        for cell, value in changes.values.items():
            if again and cell.value is not None:
                new, old = run.simplified(value), run.simplified(cell.value)
                changed.update(carrier.changes(Slot(cell, ()), new, old, carried))
        run.guard = mark.guard
        entering = {slot: carrier.entering(slot) for slot in (*carried, *changed)}
        run.guard = again
        following = {slot: carrier.code(slot, value) for slot, value in changed.items()}
        run.guard = mark.guard
        return _Round(carried, changes, again, entering, following, mark.bits)

    def _among(self, states: States, carried: list[range]) -> int:
        logic, result = self._run.logic, FALSE
        for state in states:
            digits = {
                bit: number >> bit - bits.start & 1 for number, bits in zip(state, carried, strict=True) for bit in bits
            }
            result = logic.either(result, logic.pattern(digits))
        return result

    def _learn(self, impossible: int, bits: set[int]) -> None:
        run = self._run
        fact = run.logic.negation(run.logic.both(run.guard, impossible))
        for bit in bits if fact != TRUE else ():
            run.facts[bit] = run.logic.both(run.facts.get(bit, TRUE), fact)

    def _hull(self, ranges: Ranges, round_: _Round) -> Ranges:
        run, guard, wider = self._run, self._run.guard, dict(ranges)
        for slot, value in round_.following.items():
            first = round_.entering[slot]
            least, most = ranges.get(slot) or (run.extreme(first, False), run.extreme(first, True))
            run.guard = round_.again
            wider[slot] = min(least, run.extreme(value, False)), max(most, run.extreme(value, True))
            run.guard = guard
        return wider

    def _close(self, round_: _Round, span: Span | None) -> None:
        """Emits the loop. Afterwards its bits are those of its last round."""
        run, logic, guard = self._run, self._run.logic, self._run.guard

        def assignment(guard: int, values: dict[Slot, Integer]) -> Assign:
            targets: dict[int, int] = {}
            for slot, bits in round_.carried.items():
                targets |= dict(zip(bits, complement_of(values.get(slot, 0), len(bits)), strict=False))
            return Assign(guard, span, targets)

        for statement in round_.changes.statements:
            statement.guard = logic.given(statement.guard, guard)
        again = logic.given(round_.again, guard)
        run.emit(assignment(guard, round_.entering))
        run.emit(Loop(guard, span, round_.changes.statements, again, [assignment(TRUE, round_.following)]))
        run.qubits = round_.changes.qubits
        self._learn(again, {bit for bit in logic.support(again) if bit >= round_.first_bit})
        ended = logic.without(guard, again)
        if not ended:
            raise messages.NEVER_ENDS.error(span)
        for cell, value in round_.changes.values.items():
            run.write(cell, run.given(value, ended))


def _width(least: int, most: int) -> int:
    return max(len(complement_of(least)), len(complement_of(most))) if least < 0 else most.bit_length()


def _leap(old: Bounds, new: Bounds) -> Bounds:
    """Each end that has moved goes on to 0 if it can, and else as far as a counter does."""
    least, most = new
    if least < old[0]:
        least = 0 if least >= 0 else -1 << max(messages.COUNTER_BITS, (~least).bit_length())
    if most > old[1]:
        most = (1 << max(messages.COUNTER_BITS, most.bit_length())) - 1
    return least, most


def _held(old: Bounds, new: Bounds) -> Bounds:
    """An end that is as far as a counter goes stays there."""
    return old[0] if old[0] < -_COUNTER_TOP else new[0], old[1] if old[1] >= _COUNTER_TOP else new[1]


def _overrun(old: Bounds, new: Bounds) -> int:
    least, most = _held(old, new)
    return max(least - new[0], new[1] - most)


def _called(slot: Slot) -> str:
    if not slot.cell.name:
        return "a number"
    return "a number in " * bool(slot.path) + f"`{slot.cell.name}`"
