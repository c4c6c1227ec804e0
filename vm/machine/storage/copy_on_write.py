"""Copy-on-write for states: snapshots share one until one of the sharers changes it."""

from __future__ import annotations

from itertools import count

from ...diagnostics import faults
from ...resources.budget import Budget, Claim
from ...states.state import Qubits, State

_serials = count()


class Held:
    """A state, and how many `Share`s point to it. Its `serial` changes whenever it does."""

    def __init__(self, state: State, budget: Budget) -> None:
        self.state = state
        self.claim = Claim(budget, state.size)
        self.shares = 0
        self.serial = next(_serials)

    def recount(self, budget: Budget) -> None:
        """To be called after work on the state, which may have grown."""
        if (more := self.state.size - self.claim.count) > 0:
            budget.room_for(more, what=f"the growth of a register of {len(self.state.qubits)} qubits")
        self.claim.add(more)


class Share:
    """One owner's state: the held one, once `qubits` have collapsed to `outcome`. That is put off, often for good."""

    __slots__ = ("held", "qubits", "outcome")

    def __init__(self, held: Held, qubits: Qubits = (), outcome: int = 0) -> None:
        self.held = held
        self.qubits = qubits
        self.outcome = outcome
        held.shares += 1

    def another(self) -> Share:
        return Share(self.held, self.qubits, self.outcome)

    def __del__(self) -> None:
        self.held.shares -= 1


def make_own(shares: dict[int, Share], register: int, budget: Budget) -> Held:
    """Gives the register a state that nothing else shares, with no collapse put off."""
    share = shares[register]
    size = share.held.claim.count
    # Relief may drop the other shares, and then there is nothing to copy.
    while share.held.shares > 1 and not budget.fits(size) and budget.relieve():
        pass
    held = share.held
    if held.shares > 1:
        with budget.room_for(size, what=f"a copy of a register of {len(held.state.qubits)} qubits"):
            held = Held(held.state.copy(), budget)
    held.serial = next(_serials)
    qubits, outcome = share.qubits, share.outcome
    # The old share would keep alive whatever the copy still has in common with it.
    share = shares[register] = Share(held)
    if qubits and not held.state.collapse(qubits, outcome):
        raise faults.DAMAGED.error(None, name="the bytecode", reason="a run does not repeat itself")
    return held


def whole_bytes(shares: dict[int, Share]) -> int:
    return sum(share.held.state.whole_size for share in shares.values())
