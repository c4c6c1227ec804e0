"""The graph of a program's choices, and the way back to any of them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..machine.choices import Choice, Decision
from ..machine.core import layout as at
from ..machine.machine import Machine
from ..machine.storage.copy_on_write import whole_bytes
from ..machine.storage.snapshot import Snapshot
from ..resources.budget import Claim
from ..values import Value
from .foresight import as_before, moment
from .tails.returned import Returned
from .tally import Weight

_BYTES_OF_A_FORK = 500
_BYTES_OF_A_BRANCH = 200


# Results that need no branch, as `Totals.add_words` takes them, and their weights.
Ends = tuple[np.ndarray, np.ndarray]


class End(NamedTuple):
    value: Value


class Fork:
    """A state at a choice that has several outcomes.

    Once it has a table, `shares` holds the probability of each of its `branches`, and `ends` has the results, with
    their probabilities, that need no branch. Its state is worth keeping while any branch is `unstarted`.
    """

    __slots__ = (
        *("weight", "is_queued", "depth", "origin", "choice", "width", "address", "steps", "saved", "moment"),
        *("is_merged", "is_resident", "state_bytes", "branches", "shares", "ends", "unstarted", "returned", "reported"),
        "resident_words",
    )

    def __init__(self, origin: Branch, machine: Machine, choice: Choice, steps: int, *, is_merged: bool) -> None:
        self.weight: Weight = 0
        self.is_queued = False
        self.depth: int = origin.depth + 1
        self.origin = origin
        self.choice = choice
        self.width = _measured_width(machine, choice)
        self.address: int = machine.counters[at.PC]
        self.moment = moment(machine)
        self.steps = steps
        self.resident_words: int = machine.counters[at.CONTENTS_TOP]
        self.is_merged = is_merged
        self.is_resident = not machine.registers.shares
        self.state_bytes = 0 if self.is_resident else whole_bytes(machine.registers.shares)
        self.saved: Snapshot | None = None
        self.branches: list[Branch] = []
        self.shares: list[float] | None = None
        self.ends: Ends | None = None
        self.unstarted: set[Branch] = set()
        self.returned: Returned | None = None
        self.reported: Returned | None = None  # the same, if readout errors are to be applied to the outcome


def _measured_width(machine: Machine, choice: Choice) -> int:
    return 0 if choice.register is None else len(machine.registers.qubits(choice.register))


class Branch:
    """One outcome of a fork, and where it leads once it has been followed. The first branch has no fork.

    One with a `seed` is a single shot, which draws all its later outcomes and makes no more forks.
    """

    __slots__ = (
        *("weight", "is_queued", "depth", "fork", "decision", "seed", "target", "paused", "is_stuck"),
        *("is_rare", "magnified"),
    )

    def __init__(self, fork: Fork | None, decision: Decision, seed: int | None = None) -> None:
        self.weight: Weight = 0
        self.is_queued = False
        self.depth = fork.depth if fork else 0
        self.fork = fork
        self.decision = decision
        self.seed = seed
        self.target: Fork | End | None = None
        self.paused: Snapshot | None = None
        self.is_stuck = False
        self.is_rare = False
        # By register: how much collapses may have magnified its rounding error since that was last dropped.
        self.magnified: dict[int, float] = fork.origin.magnified if fork else {}


class Graph:
    """Keeps forks' states while there is room, and makes a dropped one again by replaying from an earlier one.

    `prepare` is called with the machine at a fork, before it takes a rare branch of that.
    """

    def __init__(self, machine: Machine, prepare: Callable[[Fork, Branch], None]) -> None:
        self._prepare = prepare
        self._machine = machine
        self._start = machine.snapshot()
        self._claim = Claim(machine.budget)
        self._holding_large: dict[Fork, None] = {}
        self._holding_small: dict[Fork, None] = {}
        machine.budget.relieve = self._drop_newest

    def add_branches(self, fork: Fork, decisions: list[Decision]) -> list[Branch]:
        size = _BYTES_OF_A_FORK + len(decisions) * _BYTES_OF_A_BRANCH
        with self._machine.budget.room_for(size, what="the tree of outcomes"):
            branches = [Branch(fork, decision) for decision in decisions]
        self._claim.add(size)
        fork.unstarted.update(branches)
        return branches

    def keep(self, fork: Fork) -> Snapshot:
        """Saves the machine's state as that of `fork`."""
        saved = fork.saved = self._machine.snapshot()
        (self._holding_large if saved.shares else self._holding_small)[fork] = None
        return saved

    def release(self, fork: Fork, *finished: Branch) -> None:
        """These branches no longer need the fork's state. It is dropped once none does."""
        fork.unstarted.difference_update(finished)
        if not fork.unstarted:
            fork.saved = None
            self._holding_large.pop(fork, None)
            self._holding_small.pop(fork, None)

    def _drop_newest(self) -> bool:
        for holding in (self._holding_large, self._holding_small):
            if holding:
                holding.popitem()[0].saved = None
                return True
        return False

    def close(self) -> None:
        while self._drop_newest():
            pass

    def large_bytes_exceed(self, limit: int) -> bool:
        if not self._holding_large:
            return False
        newest = next(reversed(self._holding_large))
        return len(self._holding_large) * whole_bytes(newest.saved.shares if newest.saved else {}) > limit

    def go_to(self, fork: Fork | None) -> None:
        path = []
        ancestor = fork
        while ancestor is not None and ancestor.saved is None:
            path.append(ancestor)
            ancestor = ancestor.origin.fork
        self._machine.restore(ancestor.saved if ancestor and ancestor.saved else self._start)
        for passed in reversed(path):
            self._replay(passed)
        if path and fork is not None:
            self._machine.settle()
            self.keep(fork)

    def _replay(self, fork: Fork) -> None:
        """Changed code can read what no snapshot holds, and so go another way the second time."""
        machine = self._machine
        self.decide(fork.origin)
        status = machine.advance(asking=True, foresee=as_before(fork.moment))
        choice = machine.choice() if status == at.AT_CHOICE else None
        if choice is None or choice[:2] != fork.choice[:2] or _measured_width(machine, choice) != fork.width:
            raise machine.damaged()

    def decide(self, branch: Branch) -> None:
        if branch.fork is not None:
            if branch.is_rare:
                self._prepare(branch.fork, branch)
            self._machine.decide(branch.decision)
