"""One run as a line of time, measured in steps. Going back is replay from a checkpoint."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import NamedTuple

import numpy as np

from ...vm.bytecode import opcodes as op
from ...vm.diagnostics.errors import LimitError, RunError
from ...vm.inspection.stepper import Stepper
from ...vm.machine.core import layout as at
from ...vm.machine.machine import UNLIMITED, Machine
from ...vm.machine.storage.snapshot import Snapshot

_MOST_CHECKPOINTS = 32
_CHECKPOINT_BYTES = 1 << 30
_CHECKPOINT_SECONDS = 0.05
# A checkpoint waits until the run has taken ten times as long as copying its state would.
_SECONDS_PER_BYTE = 10 / 2e9
_FIRST_SLICE = 1 << 10
_FIRST_WINDOW = 1 << 6


class Checkpoint(NamedTuple):
    time: int
    saved: Snapshot
    caches: np.ndarray  # a kept value saves steps, so replay must not find one too early
    size: int


class Timeline:
    """Draws depend only on the seed, and chosen outcomes are recorded, so the same time is always the same state."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        # Speculation is taken back in no steps, and at times that depend on where the run has paused.
        machine.counters[at.SPECULATION_DEPTH] = -1
        self._stepper = Stepper(machine)
        self._chosen: dict[int, int] = {}
        self._checkpoints = [self._checkpoint()]
        self._seconds_run = 0.0
        self._slice = _FIRST_SLICE
        machine.budget.relieve = self._thin

    @property
    def now(self) -> int:
        return self.machine.counters[at.STEPS]

    @property
    def address(self) -> int:
        return self.machine.counters[at.PC]

    @property
    def is_over(self) -> bool:
        return self.machine.instruction()[0] == op.HALT

    def run(
        self, stops: Collection[int] = (), accept: Callable[[], bool] = lambda: True, until: int = UNLIMITED
    ) -> bool:
        """Goes on to the end, to the time `until`, or to one of `stops` that `accept` agrees to. Says if the last."""
        self._stepper.set_breakpoints(stops)
        while not self.is_over and self.now < until:
            start = monotonic()
            if self.now in self._chosen:
                self._decide_as_chosen()
            else:
                steps = (
                    min(until, self.now + self._slice, *(time for time in self._chosen if time > self.now)) - self.now
                )
                if self._stepper.run(steps) == at.OUT_OF_STEPS and steps == self._slice:
                    is_quick = monotonic() - start < _CHECKPOINT_SECONDS / 2
                    self._slice = 2 * steps if is_quick else max(steps // 2, 1)
            self._keep_up(monotonic() - start)
            if self.address in stops and accept():
                return True
        return False

    def step(self) -> None:
        self.run(until=self.now + 1)

    def go_to(self, time: int) -> None:
        """Replays in silence, to the first instruction that starts at or after `time`."""
        if time < self.now:
            self._rewind(time)
        with self.muted():
            self.run(until=time)

    def run_back(self, stops: Collection[int]) -> bool:
        """Goes to the latest earlier visit to one of `stops`, or else to the start. Says whether there was one."""
        end, window = self.now, _FIRST_WINDOW
        while end > 0 and stops:
            start = max(end - window, 0)
            if (latest := self._latest_visit(stops, start, end)) is not None:
                self.go_to(latest)
                return True
            end, window = start, 4 * window
        self.go_to(0)
        return False

    def _latest_visit(self, stops: Collection[int], start: int, end: int) -> int | None:
        latest = None

        def note_visit() -> bool:
            nonlocal latest
            if self.now < end and self.address in stops:
                latest = self.now
            return False

        # A run that has failed in mid-instruction fails again, in the last instruction before `end`.
        with suppress(LimitError, RunError), self.muted():
            self.go_to(start)
            note_visit()
            self.run(stops, note_visit, until=end)
        return latest

    def outcomes(self) -> dict[int, float]:
        """The values that the choice at hand can give, and their probabilities."""
        time, slot = self.now, self.machine.instruction()[1]
        is_choice = self._stepper.step(asking=True) == at.AT_CHOICE
        outcomes = self._stepper.outcomes() if is_choice else {self.machine.nat(slot): 1.0}
        if self.now != time:
            self.go_to(time)
        return outcomes

    def choose(self, value: int) -> None:
        """Makes the choice at hand give `value`. What was chosen for later ones no longer holds."""
        self._chosen = {time: chosen for time, chosen in self._chosen.items() if time < self.now} | {self.now: value}
        self.step()

    def restart(self) -> None:
        self._chosen = {}
        self._rewind(0)

    def recover(self, earliest: int) -> None:
        """An interrupt leaves the machine in mid-instruction. Goes to the latest sound time, from `earliest` on."""
        self._stepper.set_breakpoints(())
        self._rewind(UNLIMITED)
        self.go_to(max(earliest, self.now))

    def _decide_as_chosen(self) -> None:
        value = self._chosen[self.now]
        if self._stepper.step(asking=True) == at.AT_CHOICE:
            self._stepper.choose(value)
            self._stepper.step()

    @contextmanager
    def muted(self) -> Iterator[None]:
        counters = self.machine.counters
        before, counters[at.MUTED] = counters[at.MUTED], 1
        try:
            yield
        finally:
            counters[at.MUTED] = before

    def _rewind(self, time: int) -> None:
        while self._checkpoints[-1].time > time:
            self._checkpoints.pop()
        self.machine.restore(self._checkpoints[-1].saved)
        self.machine.memory.arrays[at.CACHES][:] = self._checkpoints[-1].caches
        self._seconds_run = 0.0

    def _state_bytes(self) -> int:
        counters = self.machine.counters
        words = counters[at.FP] + counters[at.CELLS_TOP] + counters[at.CONTENTS_TOP]
        return 8 * words + sum(share.held.claim.count for share in self.machine.registers.shares.values())

    def _checkpoint(self) -> Checkpoint:
        caches = self.machine.memory.arrays[at.CACHES].copy()
        return Checkpoint(self.now, self.machine.snapshot(), caches, self._state_bytes())

    def _keep_up(self, seconds: float) -> None:
        self._seconds_run += seconds
        if self._seconds_run > _CHECKPOINT_SECONDS and self._seconds_run > self._state_bytes() * _SECONDS_PER_BYTE:
            self._seconds_run = 0.0
            kept = self._checkpoints
            with suppress(LimitError):
                kept.append(self._checkpoint())
            while len(kept) > _MOST_CHECKPOINTS or sum(each.size for each in kept[1:-1]) > _CHECKPOINT_BYTES:
                self._thin()

    def _thin(self) -> bool:
        """Drops the checkpoint that leaves the least gap for its age, so that the recent past stays near."""
        times = [each.time for each in self._checkpoints]
        if len(times) < 2:
            return False

        def loss(index: int) -> float:
            return (times[index + 1] - times[index - 1]) / (times[-1] - times[index] + 1)

        del self._checkpoints[min(range(1, len(times) - 1), key=loss, default=1)]
        return True
