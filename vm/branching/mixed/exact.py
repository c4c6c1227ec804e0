"""The probability of every value, where states may be mixed.

A mixture cannot be made again by replay, and the next one at the same place is another. So there is no graph of forks
here, but only a frontier of classical states, through which weight moves together with its quantum state.
"""

from __future__ import annotations

from time import monotonic
from typing import NamedTuple

from ...bytecode import opcodes as op
from ...diagnostics.errors import Error, LimitError, RunError
from ...machine.choices import Decision
from ...machine.core import layout as at
from ...machine.machine import UNLIMITED, Machine
from ...machine.storage.snapshot import Snapshot
from ...states.state import Qubits, State
from ...values import Value
from ..explorer import FIRST_SLICE, at_address
from ..graph import Ends
from ..state_keys import Keys
from ..tally import Tally, Totals
from .frontier import START, Frontier, Rank, Stop
from .outcomes import Outcomes
from .parcels import HOST, Parcel

_FIRST_QUOTA, _LAST_DOUBLING = 1 << 10, 30
_SECONDS_BETWEEN_REPORTS = 0.1
# Adding up probabilities loses about this much, so a smaller tolerance is judged by what is still open.
_ROUNDING = 1e-13
# A density matrix's rounding may make up a branch as likely as this.
_MADE_UP = 1e-15
# Once within its tolerance, a run gets this many more branches of small states, and as many sweeps, to end altogether.
_SPARE_BRANCHES, _SPARE_SWEEPS, _SMALL_STATE = 512, 32, 1 << 16
_SHARE_OF_THE_TOLERANCE = 1 / 1024


class _Paused(NamedTuple):
    parcel: Parcel
    rank: Rank


class MixedExact:
    """`--max-steps` bounds the longest of the runs in a mixture, and also the number of times that a choice is made."""

    def __init__(self, machine: Machine, tolerance: float) -> None:
        self.machine = machine
        self.tolerance = tolerance
        self.totals = Totals()
        self.followed = 0
        self.stopped_by: BaseException | None = None
        self.outcomes = Outcomes(machine)
        self._frontier = Frontier(machine.budget)
        self._paused: list[_Paused] = []
        self._stuck = self._abandoned = 0.0
        self._keys = Keys(machine, State.same_ray, with_steps=False)
        self._choices_left = machine.options.max_steps or UNLIMITED
        self._deepest = 0
        self._tentative: list[tuple[Value, float] | Ends] | None = None
        self._next_report = 0.0
        machine.counters[at.MUTED] = 1
        machine.poll = self.report
        machine.resets_in_parts = True
        machine.registers.use(machine.registers.method.for_mixed_states())

    def tally(self) -> Tally:
        try:
            self.machine.registers.unite()
            self._go_on(1.0, START)
            while (self._frontier or self._paused) and self._open_weight() > self.tolerance - self._abandoned:
                self._round()
            unresolved = self._finish() + self._stuck + self._abandoned
        except (KeyboardInterrupt, LimitError) as stop:
            self.stopped_by, unresolved = stop.with_traceback(None), max(1 - self.totals.weight, 0)
        finally:
            self._frontier.close()
            self._paused = []
        return self.totals.tally(unresolved, self.stopped_by)

    def report(self) -> None:
        if (now := monotonic()) > self._next_report:
            self._next_report = now + _SECONDS_BETWEEN_REPORTS
            self.machine.host.progress(self.totals.weight)

    def _open_weight(self) -> float:
        return self._frontier.weight + sum([each.parcel.weight for each in self._paused])

    def _round(self) -> None:
        paused, self._paused = self._paused, []
        while paused:
            weight, rank = self._resume(paused.pop())
            self._go_on(weight, rank)
        for _ in range(_FIRST_QUOTA << min(self._frontier.round, _LAST_DOUBLING)):
            is_full = self._frontier.is_full
            if 1 - self.totals.weight - self._stuck + _ROUNDING <= self.tolerance:
                break
            if (taken := self._frontier.take()) is None:
                break
            stop, pile = taken
            # Depth first, an endless descent would otherwise hold up all the rest.
            if is_full and pile.weight <= (self.tolerance / 2 - self._abandoned) * _SHARE_OF_THE_TOLERANCE:
                self._abandoned += pile.weight
            else:
                self._leave(stop, pile.emptied())
        self._frontier.next_round()

    def _resume(self, paused: _Paused) -> tuple[float, Rank]:
        self.machine.restore(paused.parcel.saved)
        return paused.parcel.weight, paused.rank

    def _finish(self) -> float:
        """Follows the rest too, if it soon ends or only goes round. Gives the weight that stays open."""
        frontier, before = self._frontier, self._open_weight()
        last_sweep, left, lapped = self._deepest + _SPARE_SWEEPS, float(_SPARE_BRANCHES), 0.0
        settled = self._stuck, self.stopped_by
        found = self._tentative = []
        frontier.next_round(0.0)
        try:
            while taken := frontier.take():
                stop, pile = taken
                followed = self.followed
                if stop.rank.sweep > last_sweep or left < pile.size / _SMALL_STATE:
                    return before
                if stop.laps > 1:
                    lapped += pile.weight
                else:
                    self._leave(stop, pile.emptied())
                left -= (self.followed - followed) * (1 + pile.size / _SMALL_STATE)
        except LimitError:  # the run has what it was asked for
            return before
        finally:
            lapped += self._stuck - settled[0]
            self._tentative, (self._stuck, self.stopped_by) = None, settled
        for each in found:
            self._end(each)
        return self._open_weight() + lapped

    def _end(self, result: tuple[Value, float] | Ends) -> None:
        if self._tentative is not None:
            self._tentative.append(result)
        elif isinstance(result[1], float):
            self.totals.add(*result)
        else:
            self.totals.add_words(self.machine, *result)

    def _leave(self, stop: Stop, parcels: list[Parcel]) -> None:
        self._deepest = max(self._deepest, stop.rank.sweep)
        while parcels:
            self._divide(stop, parcels.pop())
        self.report()

    def _divide(self, stop: Stop, parcel: Parcel) -> None:
        machine, weight = self.machine, parcel.weight
        machine.restore(parcel.saved)
        del parcel  # so that the state is worked on in place
        self._choices_left -= 1
        if self._choices_left < 0:
            raise machine.step_limit()
        address = machine.counters[at.PC]
        # A discard that was a choice for each of the states may be none for their mixture.
        if self.followed > 1 and self._dead() and (reached := self._advance(weight, stop.rank)) is not stop:
            if reached:
                self._wait_at(reached, weight)
            return
        try:
            machine.advance(asking=True)
            if HOST in machine.registers.shares:
                machine.registers.to_read(HOST)
            saved: Snapshot | None
            choice, saved = machine.choice(), machine.snapshot()
            if (ends := self.outcomes.ends(choice, saved, stop.rank.addresses)) is not None:
                self._end((ends[0], ends[1] * weight))
                return
            branches = self.outcomes.branches(choice)
            is_first = True
            while branches:
                share, decision = branches.pop()
                assert saved
                machine.restore(saved)
                saved = saved if branches else None
                if self._take(decision, weight * share, stop, saved if is_first else None):
                    # Weight that comes straight back leaves by the other ways in the end, in their proportions.
                    weight /= sum([each for each, _ in branches])
                is_first = False
        except LimitError as error:
            raise at_address(machine, error, address) from None

    def _take(self, decision: Decision, weight: float, stop: Stop, start: Snapshot | None) -> bool:
        """Follows a branch, unless that only leads back to `start`. Says whether it does."""
        self.machine.decide(decision)
        if not weight or (reached := self._advance(weight, stop.rank)) is None:
            return False
        if reached is stop and start is not None and self._holds_the_state_of(start):
            return True
        self._wait_at(reached, weight)
        return False

    def _holds_the_state_of(self, saved: Snapshot) -> bool:
        if not saved.shares:
            return True
        # `_divide` has left no collapse put off.
        return self.machine.registers.to_read(HOST).same_ray(saved.shares[HOST].held.state)

    def _go_on(self, weight: float, rank: Rank) -> None:
        if reached := self._advance(weight, rank):
            self._wait_at(reached, weight)

    def _wait_at(self, stop: Stop, weight: float) -> None:
        parcel = Parcel(self.machine.snapshot(), weight)
        self.machine.registers.clear()
        self._frontier.add(stop, parcel)

    def _advance(self, weight: float, rank: Rank) -> Stop | None:
        """To the next choice. None if the weight has gone elsewhere."""
        machine = self.machine
        self.followed += 1
        try:
            status = self.run_on(weight, FIRST_SLICE << min(self._frontier.round, _LAST_DOUBLING))
        except (LimitError, RunError) as error:
            self.fail(error, weight)
            return None
        if status == at.HALTED:
            self._end((machine.result(), weight))
            return None
        if status == at.OUT_OF_STEPS:
            self._paused.append(_Paused(Parcel(machine.snapshot(), weight), rank))
            return None
        if self.followed > 1:
            self._drop_dead()
        return self._frontier.stop(self._keys.classical().digest(), rank.following(machine))

    def run_on(self, weight: float, steps: int) -> int:
        return self.machine.advance(steps, asking=True, foresee=_reset_by_trace)

    def fail(self, error: Error, weight: float) -> None:
        if isinstance(error, LimitError):
            self.stopped_by = self.stopped_by or error.with_traceback(None)
        elif weight > min(_MADE_UP, self.tolerance):
            raise error
        self._stuck += weight

    def _drop_dead(self) -> None:
        """Branches may differ in which qubits they have yet to drop."""
        registers, dead = self.machine.registers, self._dead()
        if dead and len(dead) < len(registers.qubits(HOST)):
            if not registers.unknown(HOST, dead) or registers.trace_out(HOST, dead):
                registers.drop(HOST, dead)

    def _dead(self) -> list[int]:
        registers = self.machine.registers
        return registers.dead_qubits(HOST) if HOST in registers.shares else []


def _reset_by_trace(machine: Machine, state: State, qubits: Qubits) -> int | None:
    """Any other measurement stops, even if it is sure, since other branches may come to it."""
    is_reset = machine.bytecode.code[machine.counters[at.PC] + 1, 0] == op.FLIP
    return 0 if is_reset and machine.registers.trace_out(HOST, qubits) else None
