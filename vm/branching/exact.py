"""The probability of every value."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..machine.choices import Choice, Decision
from ..machine.machine import UNLIMITED, Machine
from ..states.state import State
from . import rare_outcomes
from .agenda import Item
from .explorer import Explorer
from .graph import Branch, Fork
from .tails.final_measurements import Basis
from .work import Work

_THRESHOLD_RATIO = 256
# Adding up probabilities loses about this much, so a smaller tolerance is judged by what is still open.
_ROUNDING = 1e-13


class Exact(Explorer):
    """Weight is probability. `--max-steps` bounds each run, and also the number of times that a fork is passed."""

    def __init__(self, machine: Machine, tolerance: float) -> None:
        super().__init__(machine, 1.0, key_with_steps=False)
        self.threshold = 1 / _THRESHOLD_RATIO
        self.tolerance = tolerance
        self.work = Work()
        self._is_within_tolerance = False
        self._forks_left = machine.options.max_steps or UNLIMITED
        machine.registers.use(machine.registers.method.for_exact_runs())
        self.method = rare_outcomes.InDoublePrecision(machine.registers.method)
        if machine.options.precision != "double":
            machine.registers.use(self.method)

    def merges(self) -> bool:
        return True

    def are_same(self, one: State, other: State) -> bool:
        return one.same_ray(other) and rare_outcomes.agree_faintly(self.machine, one, other)

    def marginal(self, basis: Basis, state: State, mask: int, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        qubits = basis.qubits_of(mask)
        return basis.indexed(
            mask, *rare_outcomes.with_products(self.machine, state, qubits, *state.marginal(qubits, most))
        )

    def choice(self) -> Choice:
        return rare_outcomes.widened(self.machine, self.machine.choice())

    def branch_out(self, fork: Fork, decisions: list[Decision], shares: list[float]) -> None:
        super().branch_out(fork, decisions, shares)
        rare_outcomes.mark_rare(fork, shares)

    def prepare(self, fork: Fork, branch: Branch) -> None:
        rare_outcomes.isolate(self.machine, fork, branch.decision)

    def extend(self, branch: Branch, most_steps: int) -> int:
        steps = super().extend(branch, most_steps)
        fork = branch.target if isinstance(branch.target, Fork) else branch.fork
        self.work.add(branch.depth, steps, fork.state_bytes if fork else 0)
        return steps

    def may_pass_a_fork(self) -> bool:
        self._forks_left -= 1
        return self._forks_left >= 0

    def divide(self, fork: Fork, weight: float) -> None:
        if not self.may_pass_a_fork():
            self.graph.go_to(fork)
            raise self.machine.step_limit()
        if fork.shares is None:
            self.tabulate(fork)
        for branch, part in self.parts(fork, weight):
            self.give(branch, part)

    def parts(self, fork: Fork, weight: float) -> Iterable[tuple[Branch, float]]:
        """Adds up what ends at the fork, and gives the weight for each branch."""
        if fork.ends is not None and len(fork.ends[0]):
            self.totals.add_words(self.machine, fork.ends[0], fork.ends[1] * weight)
        shares = zip(fork.branches, fork.shares or (), strict=True)
        return [(branch, part) for branch, share in shares if (part := weight * share)]

    def is_done(self) -> bool:
        return self._is_within_tolerance or 1 - self.totals.weight - self.stuck + _ROUNDING <= self.tolerance

    def end_round(self) -> None:
        waiting = math.fsum(item.weight for item in self.waiting)
        self._is_within_tolerance = self.unresolved() - self.stuck <= self.tolerance
        if waiting > self.tolerance / 2 or not (self.agenda or self.paused):
            heaviest = max((item.weight for item in self.waiting), default=0.0)
            self.threshold = min(self.threshold, heaviest / _THRESHOLD_RATIO)
            for item in [item for item in self.waiting if item.weight >= self.threshold]:
                self.admit(item)

    def open_items(self) -> list[Item]:
        return [*self.agenda, *self.waiting, *self.paused]

    def unresolved(self) -> float:
        return math.fsum(item.weight for item in self.open_items()) + self.stuck
