"""Sends weight through the graph of a program's choices, which it builds as it goes.

Work goes in rounds. A round moves all weight that is above a threshold, breadth first so that equal states meet, and
gives each long branch one slice of steps. Then the threshold falls and the slice doubles, so nothing starves.
"""

from __future__ import annotations

from collections.abc import Iterable
from time import monotonic

import numpy as np

from ..diagnostics import faults
from ..diagnostics.errors import LimitError
from ..machine.core import layout as at
from ..machine.machine import Machine
from .agenda import Agenda, Item
from .final_measurements import BYTES_PER_ROW, Spread, Tails, follow_tails, read_off, returned_bits
from .graph import Branch, End, Fork, Graph
from .state_keys import Keys
from .tally import Tally, Totals, Weight, grouped

_FIRST_SLICE = 1 << 16
_FIRST_QUOTA = 1 << 14
_LAST_DOUBLING = 30
_SECONDS_BETWEEN_REPORTS = 0.1

# Breadth first holds a state for each open fork, so past this many bytes of them the work goes depth first.
_BREADTH_BYTES = 1 << 29
_TAIL_QUBITS = 5
_TABLE_BITS = 16


class Explorer:
    """Subclasses say what weight is, and how a fork divides it."""

    def __init__(self, machine: Machine, whole: Weight, *, key_with_steps: bool) -> None:
        self.machine = machine
        self.totals = Totals()
        self.graph = Graph(machine)
        self.whole = whole
        self.threshold: Weight = 0
        self.agenda = Agenda()
        self.waiting: dict[Item, None] = {}
        self.paused: list[Branch] = []
        self.stuck: Weight = 0
        self.stopped_by: BaseException | None = None
        self.followed = 0
        self.midway: set[int] = set()  # measurements after which the register was seen to be needed
        self._keys = Keys(machine, with_steps=key_with_steps)
        self._forks: dict[bytes, Fork] = {}
        self._rounds = 0
        self._next_report = 0.0
        machine.state[at.MUTED] = 1
        machine.poll = self.report

    def divide(self, fork: Fork, weight: Weight) -> None:
        raise NotImplementedError

    def merges(self) -> bool:
        """Whether the state at hand is worth comparing with others."""
        raise NotImplementedError

    def is_done(self) -> bool:
        return False

    def end_round(self) -> None:
        pass

    def unresolved(self) -> Weight:
        return max(self.whole - self.totals.weight, 0)

    def tally(self) -> Tally:
        try:
            self.give(Branch(None, 0, 0), self.whole)
            while (self.agenda or self.waiting or self.paused) and not self.is_done():
                self._round()
            unresolved = self.unresolved()
        except (KeyboardInterrupt, LimitError) as stop:
            self.stopped_by = stop
            unresolved = Explorer.unresolved(self)
        finally:
            self.graph.close()
            self.paused = []
        return self.totals.tally(unresolved, self.stopped_by)

    def report(self) -> None:
        if (now := monotonic()) > self._next_report:
            self._next_report = now + _SECONDS_BETWEEN_REPORTS
            self.machine.host.progress(self.totals.weight / self.whole)

    def _round(self) -> None:
        quota = _FIRST_QUOTA << min(self._rounds, _LAST_DOUBLING)
        while quota and not self.is_done() and (item := self.agenda.take()):
            quota -= 1
            if isinstance(item, Fork):
                weight, item.weight, item.is_queued = item.weight, 0, False
                self.divide(item, weight)
            else:
                self.follow(item)
            if not quota & 0xFF:
                self.report()
        self._rounds += 1
        self.end_round()
        self.agenda.urgent += self.paused
        self.paused = []
        self.agenda.restart()

    def give(self, branch: Branch, weight: Weight) -> None:
        item = branch.target or branch
        if isinstance(item, End):
            self.totals.add(item.value, weight)
        elif branch.is_stuck:
            self.stuck += weight
        else:
            item.weight += weight
            if not item.is_queued:
                self.admit(item)

    def admit(self, item: Item) -> None:
        if item.weight < self.threshold:
            self.waiting[item] = None
            return
        self.waiting.pop(item, None)
        item.is_queued = True
        if isinstance(item, Branch) or not item.is_merged or self.graph.large_bytes_exceed(_BREADTH_BYTES):
            self.agenda.urgent.append(item)
        else:
            self.agenda.add(item)

    def follow(self, branch: Branch) -> None:
        machine = self.machine
        self.followed += 1
        try:
            self.enter(branch)
            start = machine.state[at.STEPS]
            status = machine.advance(_FIRST_SLICE << min(self._rounds, _LAST_DOUBLING), asking=not branch.is_alone)
            if status == at.OUT_OF_STEPS:
                branch.paused = machine.snapshot()
                self.paused.append(branch)
                return
            if status == at.HALTED:
                branch.target = End(machine.result())
            else:
                branch.target = self._fork(branch, machine.state[at.STEPS] - start)
        except LimitError as error:
            self.stopped_by = self.stopped_by or error.with_traceback(None)
            branch.is_stuck = True
        if branch.fork is not None and branch.target is branch.fork:
            _skip_loop(branch.fork, branch)
        weight, branch.weight = branch.weight, 0
        self.give(branch, weight)

    def enter(self, branch: Branch) -> None:
        if branch.paused is not None:
            self.machine.restore(branch.paused)
            branch.paused = None
            return
        self.graph.go_to(branch.fork)
        self.graph.decide(branch)
        if branch.fork is not None:
            branch.fork.unstarted -= 1
            self.release(branch.fork)

    def release(self, fork: Fork) -> None:
        if not fork.unstarted:
            self.graph.drop(fork)

    def _fork(self, origin: Branch, steps: int) -> Fork:
        machine = self.machine
        self.graph.settle(machine.state[at.SELECTED_REGISTER])
        key = self._keys.key() if origin.fork is not None and self.merges() else None
        if key in self._forks:
            return self._forks[key]
        fork = Fork(origin, machine, steps, is_merged=key is not None)
        if fork.qubits >= _TAIL_QUBITS and fork.address not in self.midway:
            fork.returned = returned_bits(machine)
        self.graph.keep(fork)
        if key is not None:
            self._forks[key] = fork
        if fork.qubits <= at.SMALL_QUBITS:
            self._tabulate_small(fork)
        return fork

    def _tabulate_small(self, fork: Fork) -> None:
        choices = self.machine.choices(fork.register, fork.mask)
        if fork.qubits >= _TAIL_QUBITS and fork.address not in self.midway:
            masses = np.abs(self.machine.small_amplitudes(fork.register)) ** 2

            def spread(mask: int) -> tuple[np.ndarray, np.ndarray]:
                indices, weights, _ = grouped(np.arange(len(masses)) & mask, masses)
                return indices[weights > at.NOISE], weights[weights > at.NOISE] / weights.sum()

            tails = self.tails(fork, spread, _TABLE_BITS)
            if np.all(tails.results != at.NOTHING):
                fork.shares, fork.ends = [], (tails.results, tails.weights)
                self.release(fork)
                return
            self.midway.add(fork.address)
        self._tabulate_plainly(fork, *choices)

    def _tabulate_plainly(self, fork: Fork, outcomes: Iterable[int], probabilities: list[float]) -> None:
        fork.branches = self.graph.add_branches(fork, [(fork.mask, outcome) for outcome in outcomes])
        fork.shares = probabilities

    def tabulate_large(self, fork: Fork) -> None:
        self.graph.go_to(fork)
        state, budget = self.machine.large.to_read(fork.register), self.machine.budget

        def spread(mask: int) -> tuple[np.ndarray, np.ndarray]:
            budget.make_room(min(BYTES_PER_ROW << mask.bit_count(), budget.limit // 2))
            try:
                return state.marginal(mask, most=(budget.limit - budget.used) // BYTES_PER_ROW)
            except MemoryError:
                raise self.machine.placed(LimitError(faults.TOO_MANY_OUTCOMES.at(None))) from None

        if fork.address in self.midway:
            self._tabulate_plainly(fork, *(column.tolist() for column in spread(fork.mask)))
        else:
            fork.ends, fork.branches, fork.shares = self.sort_out(fork, self.tails(fork, spread, _TABLE_BITS))
            self.release(fork)

    def tails(self, fork: Fork, spread: Spread, free_bits: int) -> Tails:
        """The machine is at `fork`."""
        if fork.returned:
            return read_off(fork.returned, fork.mask, spread)
        saved = fork.saved or self.graph.keep(fork)
        return follow_tails(self.machine, saved, fork.register, fork.mask, spread, free_bits)

    def sort_out(self, fork: Fork, tails: Tails) -> tuple[tuple[np.ndarray, np.ndarray], list[Branch], list[Weight]]:
        """The results of the tails that ended, with their weights; then branches for the others, and their weights."""
        is_open = tails.results == at.NOTHING
        if not is_open.any():
            return (tails.results, tails.weights), [], []
        if is_open.all() and np.all(tails.observed == fork.mask):
            self.midway.add(fork.address)
        weights: dict[tuple[int, int], Weight] = {}
        for mask in np.unique(tails.observed[is_open]).tolist():
            rows = is_open & (tails.observed == mask)
            outcomes, sums, _ = grouped(tails.indices[rows] & (mask | fork.mask), tails.weights[rows])
            for outcome, weight in zip(outcomes.tolist(), sums.tolist(), strict=True):
                weights[mask | fork.mask, outcome] = weights.get((mask | fork.mask, outcome), 0) + weight
        ends = tails.results[~is_open], tails.weights[~is_open]
        return ends, self.graph.add_branches(fork, list(weights)), list(weights.values())


def _skip_loop(fork: Fork, branch: Branch) -> None:
    """Weight that comes straight back leaves by the other ways in the end, in their proportions."""
    if fork.shares is None or branch not in fork.branches:
        return
    shares = [0.0 if each is branch else share for each, share in zip(fork.branches, fork.shares, strict=True)]
    if rest := sum(shares) + (float(fork.ends[1].sum()) if fork.ends else 0.0):
        fork.shares = [share / rest for share in shares]
        fork.ends = fork.ends and (fork.ends[0], fork.ends[1] / rest)
