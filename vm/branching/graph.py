"""The graph of a program's choices, and the way back to any of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..machine.copy_on_write import large_bytes
from ..machine.core import layout as at
from ..machine.machine import Machine
from ..machine.snapshot import Snapshot
from ..resources.budget import Claim
from ..values import Value
from .tally import Weight

_BYTES_OF_A_FORK = 500
_BYTES_OF_A_BRANCH = 200


class End(NamedTuple):
    value: Value


class Fork:
    """A state at a measurement that has several outcomes.

    Once it has a table, `shares` holds the probability of each of its `branches`, and `ends` has the results, with
    their probabilities, that need no branch.
    """

    __slots__ = (
        *("weight", "is_queued", "depth", "origin", "register", "mask", "address", "steps", "saved"),
        *("qubits", "is_merged", "branches", "shares", "ends", "unstarted", "returned"),
    )

    def __init__(self, origin: Branch, machine: Machine, steps: int, *, is_merged: bool) -> None:
        state = machine.state
        self.weight: Weight = 0
        self.is_queued = False
        self.depth: int = origin.depth + 1
        self.origin = origin
        self.register: int = state[at.SELECTED_REGISTER]
        self.mask: int = state[at.DETAIL]
        self.address: int = state[at.PC]
        self.qubits: int = machine.qubits(self.register)
        self.steps = steps
        self.is_merged = is_merged
        self.saved: Snapshot | None = None
        self.branches: list[Branch] = []
        self.shares: list[float] | None = None
        self.ends: tuple[np.ndarray, np.ndarray] | None = None
        self.unstarted = 0
        self.returned: list[int] | None = None  # the bits that are the result, if it is just this outcome


class Branch:
    """One outcome of a fork, and where it leads once it has been followed. The first branch has no fork."""

    __slots__ = ("weight", "is_queued", "depth", "fork", "mask", "outcome", "target", "paused", "is_stuck", "is_alone")

    def __init__(self, fork: Fork | None, mask: int, outcome: int) -> None:
        self.weight: Weight = 0
        self.is_queued = False
        self.depth = fork.depth if fork else 0
        self.fork = fork
        self.mask = mask
        self.outcome = outcome
        self.target: Fork | End | None = None
        self.paused: Snapshot | None = None
        self.is_stuck = False
        self.is_alone = False


class Graph:
    """Keeps forks' states while there is room, and makes a dropped one again by replaying from an earlier one."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._start = machine.snapshot()
        self._claim = Claim(machine.budget)
        self._holding_large: dict[Fork, None] = {}
        self._holding_small: dict[Fork, None] = {}
        machine.budget.relieve = self._drop_newest

    def add_branches(self, fork: Fork, decisions: list[tuple[int, int]]) -> list[Branch]:
        size = _BYTES_OF_A_FORK + len(decisions) * _BYTES_OF_A_BRANCH
        with self._machine.budget.room_for(size, what="the tree of outcomes"):
            branches = [Branch(fork, mask, outcome) for mask, outcome in decisions]
        self._claim.add(size)
        fork.unstarted += len(branches)
        return branches

    def keep(self, fork: Fork) -> Snapshot:
        """Saves the machine's state as that of `fork`."""
        saved = fork.saved = self._machine.snapshot()
        (self._holding_large if saved.large else self._holding_small)[fork] = None
        return saved

    def drop(self, fork: Fork) -> None:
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
        return len(self._holding_large) * large_bytes(newest.saved.large if newest.saved else {}) > limit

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
            self.settle(fork.register)
            self.keep(fork)

    def _replay(self, fork: Fork) -> None:
        """Changed code can read what no snapshot holds, and so go another way the second time."""
        machine, state = self._machine, self._machine.state
        self.decide(fork.origin)
        reached = machine.advance(asking=True), state[at.SELECTED_REGISTER], state[at.DETAIL]
        if reached != (at.AT_CHOICE, fork.register, fork.mask) or machine.qubits(fork.register) != fork.qubits:
            raise machine.damaged()

    def settle(self, register: int) -> None:
        """Does what is pending on the measured register before it is shared, so that it is done only once."""
        self._machine.large.flush()
        if register in self._machine.large.shares:
            self._machine.large.to_read(register)

    def decide(self, branch: Branch) -> None:
        if branch.fork is not None:
            self._machine.choose(branch.fork.register, branch.mask, branch.outcome)
