"""A cluster: qubits that may be entangled, and the factor that holds their state."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING, cast

import numpy as np

from ...resources.budget import Claim
from ..factors.factor import Factor, Wires
from .candidates import DENSITY
from .history import Drop, Event, History, RunTable, Start, Take

if TYPE_CHECKING:
    from ..density.factor import DensityFactor

FREE = -1

_HISTORY_BYTES = 1 << 25
_HISTORIES_IN_THE_BUDGET = 8


class Cluster:
    """`wires` has the state's wire in each slot, which is a wire of the factor. A FREE one is 0, and can be used again.

    Copies of a state share a cluster until one of them changes it. `work` is what its method has done since it was
    chosen. The choice is made again once that would pass `review_at`.
    """

    def __init__(self, factor: Factor, wires: Wires, history: History | None, reason: str) -> None:
        self.factor = factor
        self.wires = wires
        self.history = history
        self.reason = reason
        self.sharers = 1
        self.counted = 0  # the bytes of its factor that the budget knows of
        self.work = self.review_at = 0.0
        self._claim = Claim(factor.context.budget)

    @property
    def live_wires(self) -> Wires:
        return self.wires[self.wires != FREE]

    @property
    def free_slots(self) -> Wires:
        return np.flatnonzero(self.wires == FREE)

    @property
    def is_mixed(self) -> bool:
        return self.factor.method == DENSITY.method

    def copy(self) -> Cluster:
        budget = self.factor.context.budget
        twin = copy.copy(self)
        with budget.room_for(self.factor.size, what=f"a copy of {len(self.wires)} entangled qubits"):
            twin.factor = self.factor.copy()
        twin.wires, twin.sharers, twin._claim = self.wires.copy(), 1, Claim(budget)
        twin.recount()
        return twin

    def record(self, event: Event) -> None:
        if isinstance(event, Start):
            self.history = History.of(event)
        elif self.history:
            # Few methods take a table.
            self.history = None if isinstance(event, RunTable) else History.of(event, self.history)

    def recount(self) -> None:
        """Tells the budget and the ledger of its size. A history that has grown too long is forgotten."""
        factor, context = self.factor, self.factor.context
        size, remembered = factor.size, self.history.size if self.history else 0
        if remembered > _HISTORY_BYTES or not context.budget.fits(_HISTORIES_IN_THE_BUDGET * remembered):
            self.history, remembered = None, 0
        self.counted = size
        self._claim = Claim(context.budget, size + remembered)
        context.ledger.note(factor.method, factor.unit, self.reason, factor.width, factor.extent, size)

    def take(self, slots: Wires, bits: np.ndarray, uniforms: np.ndarray | None) -> float:
        probability = self.factor.take(slots, bits, uniforms)
        self.wires[slots] = FREE
        self.record(Take(slots, bits))
        self.recount()
        return probability

    def discard(self, slots: Wires) -> None:
        """It is mixed."""
        cast("DensityFactor", self.factor).discard(slots)
        self.wires[slots] = FREE
        self.recount()

    def drop(self, slots: Wires) -> None:
        self.factor.drop(slots)
        self.wires = np.delete(self.wires, slots)
        self.record(Drop(slots))
        self.recount()
