"""Sends weight through the graph of a program's choices, which it builds as it goes.

Work goes in rounds. A round moves all weight that is above a threshold, breadth first so that equal states meet, and
gives each long branch one slice of steps. Then the threshold falls and the slice doubles, so nothing starves.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from time import monotonic

import numpy as np

from ..bytecode import opcodes as op
from ..diagnostics import faults
from ..diagnostics.errors import LimitError
from ..machine.choices import Choice, Decision
from ..machine.core import layout as at
from ..machine.machine import Machine
from ..states.bits import bits_of
from ..states.keys import gathered, number_of
from ..states.state import State
from .agenda import Agenda, Item
from .foresight import sure_outcome
from .graph import Branch, End, Ends, Fork, Graph
from .state_keys import Keys
from .tails.final_measurements import Basis, Spread, TailRunner, Tails, read_off
from .tails.returned import returned
from .tally import Tally, Totals, Weight, grouped_rows

FIRST_SLICE = 1 << 16
_FIRST_QUOTA = 1 << 14
_LAST_DOUBLING = 30
_SECONDS_BETWEEN_REPORTS = 0.1

# Breadth first holds a state for each open fork, so past this many bytes of them the work goes depth first.
_BREADTH_BYTES = 1 << 29
_HEADROOM = 3
_TAIL_QUBITS = 5
_TABLE_BITS = 16
# No more bits than this are tabulated whatever their outcomes, where forks for a few at a time might merge.
_SHARED_TABLE_BITS = 26
_TRIAL_SHOTS = 1 << 13


class Explorer:
    """Subclasses say what weight is, and how a fork divides it."""

    follows_every_outcome = True

    def __init__(self, machine: Machine, whole: Weight, *, key_with_steps: bool) -> None:
        self.machine = machine
        self.totals = Totals()
        self.graph = Graph(machine, self.prepare)
        self.whole = whole
        self.threshold: Weight = 0
        self.agenda = Agenda()
        self.waiting: dict[Item, None] = {}
        self.paused: list[Branch] = []
        self.stuck: Weight = 0
        self.stopped_by: BaseException | None = None
        self.followed = 0
        self.met = 0  # how many of those branches came to a fork that was there already
        self.midway: set[int] = set()  # measurements after which the register was seen to be needed
        self._key_with_steps = key_with_steps
        self._forks: dict[bytes, Fork] = {}
        self._rounds = 0
        self._next_report = 0.0
        machine.counters[at.MUTED] = 1
        machine.poll = self.report
        machine.resets_in_parts = self.follows_every_outcome

    @cached_property
    def _keys(self) -> Keys:
        return Keys(self.machine, self.are_same, with_steps=self._key_with_steps)

    def begin(self, root: Branch) -> None:
        self.give(root, self.whole)

    def divide(self, fork: Fork, weight: Weight) -> None:
        raise NotImplementedError

    def merges(self) -> bool:
        """Whether the state at hand is worth comparing with others."""
        raise NotImplementedError

    def are_same(self, one: State, other: State) -> bool:
        return one.same_ray(other)

    def marginal(self, basis: Basis, state: State, mask: int, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        return basis.marginal(state, mask, most)

    def choice(self) -> Choice:
        return self.machine.choice()

    def prepare(self, fork: Fork, branch: Branch) -> None:
        """The machine is at `fork`, and about to take a rare `branch`."""

    def look_ahead(self, fork: Fork) -> None:
        """The machine has just come to `fork`. No snapshot keeps its selected qubits, so they are known only now."""

    def finish(self) -> None:
        """Called once the work that must be done is done."""

    @property
    def slice(self) -> int:
        """The steps that a branch gets in this round."""
        return FIRST_SLICE << min(self._rounds, _LAST_DOUBLING)

    def has_work(self) -> bool:
        return bool(self.agenda or self.waiting or self.paused)

    def is_done(self) -> bool:
        return False

    def end_round(self) -> None:
        pass

    def unresolved(self) -> Weight:
        return max(self.whole - self.totals.weight, 0)

    def tally(self) -> Tally:
        try:
            self.begin(Branch(None, Decision(0, None, ())))
            while self.has_work() and not self.is_done():
                self._round()
            self.finish()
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
                self._divide(item, weight)
            else:
                self.follow(item)
            if not quota & 0xFF:
                self.report()
        self._rounds += 1
        self.end_round()
        self.agenda.urgent += self.paused
        self.paused = []
        self.agenda.restart()

    def _divide(self, fork: Fork, weight: Weight) -> None:
        try:
            self.divide(fork, weight)
        except LimitError as error:
            raise at_address(self.machine, error, fork.address) from None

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
        try:
            self.extend(branch, self.slice)
        except LimitError as error:
            self.stopped_by = self.stopped_by or error.with_traceback(None)
            branch.is_stuck = True
        if branch.target is None and not branch.is_stuck:
            self.paused.append(branch)
        else:
            weight, branch.weight = branch.weight, 0
            self.give(branch, weight)

    def extend(self, branch: Branch, most_steps: int) -> int:
        """Finds the branch's target, or else pauses it. Gives the steps that it took."""
        machine = self.machine
        self.followed += 1
        self.enter(branch)
        start = machine.counters[at.STEPS]
        status = self.advance(branch, most_steps)
        steps = machine.counters[at.STEPS] - start
        if status == at.OUT_OF_STEPS:
            # A lone shot can start again from its seed, so many of them need not crowd the memory.
            if branch.seed is None or machine.budget.fits(_HEADROOM * machine.budget.used):
                branch.paused = machine.snapshot()
        elif status == at.HALTED:
            branch.target = End(machine.result())
        else:
            branch.target = self._fork(branch, steps)
            if branch.fork is not None and branch.target is branch.fork:
                _skip_loop(branch.fork, branch)
        return steps

    def advance(self, branch: Branch, most_steps: int) -> int:
        return self.machine.advance(most_steps, asking=branch.seed is None, foresee=sure_outcome)

    def enter(self, branch: Branch) -> None:
        if branch.paused is not None:
            self.machine.restore(branch.paused)
            branch.paused = None
            return
        self.graph.go_to(branch.fork)
        self.graph.decide(branch)
        if branch.seed is not None:
            self.machine.counters[at.RANDOM] = branch.seed
        if branch.fork is not None:
            self.graph.release(branch.fork, branch)

    def _fork(self, origin: Branch, steps: int) -> Fork:
        machine = self.machine
        machine.settle()
        key = self._keys.key() if origin.fork is not None and self.merges() else None
        if key in self._forks:
            self.met += 1
            return self._forks[key]
        choice = self.choice()
        fork = Fork(origin, machine, choice, steps, is_merged=key is not None)
        may_be_final = fork.width >= _TAIL_QUBITS and fork.address not in self.midway
        if may_be_final:
            fork.returned = returned(machine)
        self.look_ahead(fork)
        self.graph.keep(fork)
        if key is not None:
            self._forks[key] = fork
        if choice.weights is not None and not (may_be_final and self._ends_in_tails(fork)):
            self._tabulate_plainly(fork, *choice.weights)
        return fork

    def basis(self, fork: Fork) -> Basis:
        assert fork.choice.register is not None
        return Basis(fork.choice.register, self.machine.registers.qubits(fork.choice.register))

    def _ends_in_tails(self, fork: Fork) -> bool:
        """Tabulates a resident register, if every run from here only measures it."""
        basis = self.basis(fork)
        state = self.machine.registers.to_read(basis.register).copy()
        tails = self.tails(fork, basis, lambda mask: self.marginal(basis, state, mask), _TABLE_BITS)
        if np.any(tails.results == at.NOTHING):
            self.midway.add(fork.address)
            return False
        fork.shares, fork.ends = [], (tails.results, tails.weights)
        self.graph.release(fork)
        return True

    def _tabulate_plainly(self, fork: Fork, outcomes: Iterable[int], probabilities: list[float]) -> None:
        self.branch_out(fork, [fork.choice.decision(outcome) for outcome in outcomes], probabilities)

    def branch_out(self, fork: Fork, decisions: list[Decision], shares: list[float]) -> None:
        fork.branches = self.graph.add_branches(fork, decisions) if decisions else []
        fork.shares = shares

    def tabulate(self, fork: Fork) -> None:
        """Asks the measured state for the weights that the loop could not give."""
        self.graph.go_to(fork)
        basis, budget = self.basis(fork), self.machine.budget
        state = self.machine.registers.to_read(basis.register)
        measured, size = basis.mask(fork.choice.qubits), basis.bytes_per_row

        def spread(mask: int, bits: int | None = None) -> tuple[np.ndarray, np.ndarray]:
            bits = mask.bit_count() if bits is None else min(bits, mask.bit_count())
            budget.make_room(min(size << bits, budget.limit // 2))
            return self.marginal(basis, state, mask, min((budget.limit - budget.used) // size, 1 << bits))

        try:
            if fork.address in self.midway:
                indices, probabilities = spread(measured)
                self._tabulate_plainly(fork, gathered(indices, bits_of(measured)).tolist(), probabilities.tolist())
                return
            if state.pays_by_qubit and not fork.returned:
                tails = self._looked_at(fork, state, spread)
            else:
                tails = self.tails(fork, basis, spread, _TABLE_BITS)
        except MemoryError:
            raise self.machine.placed(faults.TOO_MANY_OUTCOMES.error(None)) from None
        fork.ends, decided = self.sort_out(fork, basis, tails)
        self.branch_out(fork, list(decided), list(decided.values()))
        self.graph.release(fork)

    def _looked_at(self, fork: Fork, state: State, spread: Callable[..., tuple[np.ndarray, np.ndarray]]) -> Tails:
        """`spread` may be given the logarithm of the most outcomes. Later measurements with too many get forks."""
        runner, few = self.runner(fork, self.basis(fork)), partial(spread, bits=_TABLE_BITS)
        mask, is_shared = runner.measured, False
        try:
            mask, is_shared = runner.probe(few)
            if mask != runner.measured:
                return runner.within(mask, spread if is_shared and mask.bit_count() <= _SHARED_TABLE_BITS else few)
        except MemoryError:
            # Branches whose measured qubits differ cannot merge, unless a reset makes them alike.
            if is_shared and not self.machine.bytecode.uses(op.FLIP) and never_repeats(state, runner.basis, mask):
                raise
            self.midway.add(fork.address)
        return runner.within(runner.measured, spread)

    def runner(self, fork: Fork, basis: Basis) -> TailRunner:
        """The machine is at `fork`."""
        return TailRunner(self.machine, fork.saved or self.graph.keep(fork), basis, basis.mask(fork.choice.qubits))

    def tails(self, fork: Fork, basis: Basis, spread: Spread, free_bits: int) -> Tails:
        """The machine is at `fork`."""
        if fork.returned:
            return read_off(fork.returned, basis, basis.mask(fork.choice.qubits), spread)
        return self.runner(fork, basis).follow(spread, free_bits)

    def sort_out(self, fork: Fork, basis: Basis, tails: Tails) -> tuple[Ends, dict[Decision, Weight]]:
        """The results of the tails that ended, with their weights; and the weight of each decision for the others."""
        is_open = tails.results == at.NOTHING
        if not is_open.any():
            return (tails.results, tails.weights), {}
        measured = basis.key(basis.mask(fork.choice.qubits))
        masks, indices = tails.observed[is_open] | measured, tails.indices[is_open]
        if is_open.all() and np.all(masks == measured):
            self.midway.add(fork.address)
        weights: dict[Decision, Weight] = {}
        for key in masks[grouped_rows(masks)[1]]:
            rows, mask = (masks == key).all(axis=1), number_of(key)
            sums, firsts = grouped_rows(indices[rows] & key, tails.weights[is_open][rows])
            outcomes, qubits = gathered(indices[rows][firsts], bits_of(mask)), basis.qubits_of(mask)
            for outcome, weight in zip(outcomes.tolist(), sums.tolist(), strict=True):
                weights[Decision(outcome, basis.register, qubits)] = weight
        return (tails.results[~is_open], tails.weights[~is_open]), weights


def at_address(machine: Machine, error: LimitError, address: int) -> LimitError:
    """A state does work that it has put off when it is read, and knows no place for an error."""
    diagnostic = error.diagnostics[0]
    return error if diagnostic.span else LimitError(diagnostic._replace(span=machine.bytecode.span(address)))


def never_repeats(state: State, basis: Basis, mask: int) -> bool:
    """If so, there are millions of outcomes that matter."""
    outcomes = state.sample(basis.qubits_of(mask), _TRIAL_SHOTS, np.random.default_rng(0))
    return len(grouped_rows(outcomes)[1]) == _TRIAL_SHOTS


def _skip_loop(fork: Fork, branch: Branch) -> None:
    """Weight that comes straight back leaves by the other ways in the end, in their proportions."""
    if fork.shares is None or branch not in fork.branches:
        return
    shares = [0.0 if each is branch else share for each, share in zip(fork.branches, fork.shares, strict=True)]
    if rest := sum(shares) + (float(fork.ends[1].sum()) if fork.ends else 0.0):
        fork.shares = [share / rest for share in shares]
        fork.ends = fork.ends and (fork.ends[0], fork.ends[1] / rest)
