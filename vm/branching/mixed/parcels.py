"""Saved runs with their weights, and the mixing of those whose classical states are equal."""

from __future__ import annotations

from typing import cast

import numpy as np

from ...machine.core import layout as at
from ...machine.storage.copy_on_write import make_own, whole_bytes
from ...machine.storage.snapshot import Snapshot, contents_of
from ...resources.budget import Budget
from ...states.product.state import ProductState
from . import mixtures

# All registers are one cluster, which goes by the oldest.
HOST = 0
# Among more parcels than this, one looks only for its equal.
_TRIED = 16


class Parcel:
    __slots__ = ("saved", "weight")

    def __init__(self, saved: Snapshot, weight: float) -> None:
        self.saved = saved
        self.weight = weight

    @property
    def size(self) -> int:
        return self.saved.claim.count + whole_bytes(self.saved.shares)

    def state(self, budget: Budget) -> ProductState:
        """Its own, to change."""
        return cast(ProductState, make_own(self.saved.shares, HOST, budget).state)

    def take_in(self, other: Parcel, budget: Budget, *, at_any_cost: bool = False) -> bool:
        """Says whether the two have become one. If so, the other is used up."""
        total = self.weight + other.weight
        if self.saved.shares:
            if not mixtures.mix(self.state(budget), other.state(budget), other.weight / total, at_any_cost=at_any_cost):
                return False
            self.saved.shares[HOST].held.recount(budget)
            known = contents_of(self.saved)
            known[known != contents_of(other.saved)] = at.NOTHING
        # An error tells of the outcomes that led to it, and the likelier ones are the more use.
        words = self.saved.words
        if other.weight > self.weight:
            for part in slice(at.CHOICES, at.CHOICES + 1), slice(at.HISTORY, at.HISTORY_END):
                words[part] = other.saved.words[part]
        words[at.STEPS] = np.maximum(words[at.STEPS], other.saved.words[at.STEPS])
        self.weight = total
        return True


class Pile:
    """The parcels at one stop. There are several only where their mixture would cost more than they do apart."""

    def __init__(self, budget: Budget) -> None:
        self.weight = 0.0
        self.size = 0
        self._parcels: list[Parcel] = []
        self._by_fingerprint: dict[bytes, Parcel] = {}
        self._budget = budget

    def add(self, parcel: Parcel) -> None:
        self.weight += parcel.weight
        others = self._parcels
        if len(others) >= _TRIED:
            twin = self._by_fingerprint.setdefault(parcel.state(self._budget).fingerprint(), parcel)
            others = [twin] if twin is not parcel else []
        for other in others:
            before = other.size
            if other.take_in(parcel, self._budget):
                self.size += other.size - before
                return
        self._parcels.append(parcel)
        self.size += parcel.size

    def emptied(self) -> list[Parcel]:
        """Many may be worth mixing where no two are."""
        parcels, self._parcels, self._by_fingerprint = self._parcels, [], {}
        if len(parcels) > 2 and mixtures.pays_for_all([parcel.state(self._budget) for parcel in parcels]):
            first, apart = parcels.pop(), []
            while parcels:
                if not first.take_in(other := parcels.pop(), self._budget, at_any_cost=True):
                    apart.append(other)
            return [*apart, first]
        return parcels
