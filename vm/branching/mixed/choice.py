"""The choice between mixed states and pure ones. It turns on counts alone, so a seed repeats.

Whatever is only tried runs on a machine of its own.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager

import numpy as np

from ...diagnostics import faults
from ...diagnostics.errors import Diagnostic, Error, Message
from ...machine.choices import Decision
from ...machine.core import layout as at
from ...machine.host import Host
from ...machine.machine import Machine
from ...states.product.messages import DENSITY_TOO_LARGE
from ..graph import Fork
from ..remainder import ThoroughExact
from ..shots import multinomial
from ..tally import Tally
from .costs import GivenUp, work_of_density, work_of_trajectories
from .pilot import fly

# Starts the same run afresh.
Another = Callable[[Host], AbstractContextManager[Machine]]

_WIDEST_DENSITY = 14
_NO_ROOM = DENSITY_TOO_LARGE, faults.OUT_OF_MEMORY, faults.NO_MEMORY
# Up to this width density is quick whatever the channels. Beyond it, each branch saves a factor of 2^width.
_QUICK_DENSITY, _SAVED_BITS = 9, 5
_MOST_FAULT_BRANCHES, _SMALL_STATE = 1 << 11, 1 << 22

# Shots by density part ways at each measurement midway, in about this many directions.
_WAYS = 4
# A trial may take this many times the work that was foreseen for the other way.
_PATIENCE = 1.5
# The chance that any shot would come to what the exact run leaves.
_LEFT_TO_ALL_SHOTS = 1e-7


def exact(machine: Machine, tolerance: float, another: Another) -> Tally:
    """By density, unless that is too large and there are few enough faults to follow each with a pure state."""
    from .exact import MixedExact

    if machine.options.method == "density":
        return MixedExact(machine, tolerance).tally()
    machine.host = _WarningOnce(machine.host)
    # Each misreading would be a fork too, so under a model forks are only the last resort.
    forks_first = not machine.noise and _has_few_faults(another)
    if forks_first and (tally := _by_forks(machine, tolerance, another)):
        return tally
    tally = MixedExact(machine, tolerance).tally()
    if forks_first or not _is_stopped_by(tally, *_NO_ROOM):
        return tally
    machine.registers.clear()
    return _by_forks(machine, tolerance, another) or tally


def _is_stopped_by(tally: Tally, *messages: Message) -> bool:
    stop = tally.stopped_by
    return isinstance(stop, Error) and stop.diagnostics[0].code in [message.code for message in messages]


def _has_few_faults(another: Another) -> bool:
    with another(Host()) as machine:
        counts = fly(machine, _WIDEST_DENSITY + 1)
    return counts.is_whole and counts.width > _QUICK_DENSITY and counts.fault_bits <= counts.width - _SAVED_BITS


def _by_forks(machine: Machine, tolerance: float, another: Another) -> Tally | None:
    with another(machine.host) as other:
        try:
            tally = _FewFaults(other, tolerance).tally()
        except GivenUp:
            return None
    if _is_stopped_by(tally, faults.UNSHARED_CHANNEL, *_NO_ROOM):
        return None
    machine.take_accounts(other)
    return tally


class _FewFaults(ThoroughExact):
    _branches = 0

    def branch_out(self, fork: Fork, decisions: list[Decision], shares: list[float]) -> None:
        if fork.choice.register is None and (self.machine.counters[at.WALK_TOP] or self.machine.counters[at.STAGE]):
            self._branches += len(decisions) * (1 + fork.state_bytes // _SMALL_STATE)
        super().branch_out(fork, decisions, shares)

    def divide(self, fork: Fork, weight: float) -> None:
        if self._branches > _MOST_FAULT_BRANCHES:
            raise GivenUp
        super().divide(fork, weight)


class _WarningOnce(Host):
    """A second attempt does not repeat the warnings of the first."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._given: set[object] = set()

    def warn(self, diagnostic: Diagnostic) -> None:
        if diagnostic.span not in self._given:
            self._given.add(diagnostic.span)
            self._host.warn(diagnostic)

    def progress(self, fraction: float) -> None:
        self._host.progress(fraction)


def drawn_from_exact(machine: Machine, shots: int, seed: int, another: Another) -> Tally | None:
    """The shots, where their whole distribution costs less than they do. Otherwise `machine` is yet to run them."""
    with another(Host()) as pilot:
        counts = fly(pilot, _WIDEST_DENSITY)
    is_asked_for = machine.options.method == "density"
    if is_asked_for:
        allowed = work_of_density(counts) * min(shots, _WAYS ** (1 + counts.midway))
    else:
        allowed = work_of_trajectories(counts, shots)
        machine.ledger.remark = "these shots suit trajectories better than one exact distribution"
    if counts.width > _WIDEST_DENSITY or work_of_density(counts) > allowed:
        return None
    from .trial import Trial

    machine.host = _WarningOnce(machine.host)
    with another(machine.host) as other:
        try:
            tally = Trial(other, _LEFT_TO_ALL_SHOTS / shots, counts, allowed * _PATIENCE).tally()
        except (GivenUp, Error, MemoryError):
            return None
    if isinstance(tally.stopped_by, Error):
        return None
    weights = np.append(np.asarray(tally.weights, np.float64), tally.unresolved)
    *drawn, unresolved = multinomial(np.random.default_rng(seed), weights, shots, "double").tolist()
    if unresolved and not tally.stopped_by:
        return None
    if not is_asked_for and (usage := other.ledger.methods.get("density")):
        usage.reason = f"one exact distribution costs less than {shots:,} trajectories"
    machine.take_accounts(other)
    taken = np.flatnonzero(drawn)
    if isinstance(tally.values, np.ndarray):
        return Tally(tally.values[taken], np.array(drawn)[taken], unresolved, tally.stopped_by)
    return Tally([tally.values[each] for each in taken], [drawn[each] for each in taken], unresolved, tally.stopped_by)
