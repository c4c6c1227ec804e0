"""The probability of every value."""

from __future__ import annotations

import math

from ..machine.machine import UNLIMITED, Machine
from .explorer import Explorer
from .graph import Fork

_THRESHOLD_RATIO = 256
# Adding up probabilities loses about this much, so a smaller tolerance is judged by what is still open.
_ROUNDING = 1e-13


class Exact(Explorer):
    """Weight is probability. `--max-steps` bounds each run, and also the number of times that a fork is passed."""

    def __init__(self, machine: Machine, tolerance: float) -> None:
        super().__init__(machine, 1.0, key_with_steps=False)
        self.threshold = 1 / _THRESHOLD_RATIO
        self._tolerance = tolerance
        self._is_within_tolerance = False
        self._forks_left = machine.options.max_steps or UNLIMITED

    def merges(self) -> bool:
        return True

    def divide(self, fork: Fork, weight: float) -> None:
        self._forks_left -= 1
        if self._forks_left < 0:
            self.graph.go_to(fork)
            raise self.machine.step_limit()
        if fork.shares is None:
            self.tabulate(fork)
        if fork.ends is not None and len(fork.ends[0]):
            self.totals.add_words(self.machine, fork.ends[0], fork.ends[1] * weight)
        for branch, share in zip(fork.branches, fork.shares or (), strict=True):
            if part := weight * share:
                self.give(branch, part)

    def is_done(self) -> bool:
        return self._is_within_tolerance or 1 - self.totals.weight - self.stuck + _ROUNDING <= self._tolerance

    def end_round(self) -> None:
        waiting = math.fsum(item.weight for item in self.waiting)
        self._is_within_tolerance = self.unresolved() - self.stuck <= self._tolerance
        if waiting > self._tolerance / 2 or not (self.agenda or self.paused):
            heaviest = max((item.weight for item in self.waiting), default=0.0)
            self.threshold = min(self.threshold, heaviest / _THRESHOLD_RATIO)
            for item in [item for item in self.waiting if item.weight >= self.threshold]:
                self.admit(item)

    def unresolved(self) -> float:
        return math.fsum(item.weight for item in (*self.agenda, *self.waiting, *self.paused)) + self.stuck
