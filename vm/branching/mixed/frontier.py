"""The runs that wait at a choice, and the order in which they go on so that they meet."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from ...machine.core import layout as at
from ...machine.machine import Machine
from ...resources.budget import Budget, Claim
from .parcels import Parcel, Pile

_THRESHOLD_RATIO = 256
# While no more stops than this are open, light ones go along with the heavy, down to this share of the threshold.
_FEW_STOPS, _LIGHTEST = 128, 2.0**-40
_FIRST_LAPS = 64
_BYTES_OF_A_STOP, _BYTES_OF_A_FRAME = 400, 40
# Breadth first holds a state for each open stop, so past this much the work goes depth first.
_BREADTH_BYTES, _BREADTHS_IN_THE_BUDGET = 1 << 30, 3


class Rank(NamedTuple):
    """How far a run has come: the times that it has gone back in the code, and the address in each frame."""

    sweep: int
    addresses: tuple[int, ...]
    part: int  # of a measurement

    def following(self, machine: Machine) -> Rank:
        addresses = tuple([address for _, address in machine.frames()][::-1])
        recurs = len(addresses) - len(set(addresses)) > len(self.addresses) - len(set(self.addresses))
        place = addresses, machine.counters[at.MEASURED]
        return Rank(self.sweep + (place <= self[1:] or recurs), *place)


START = Rank(0, (), 0)


class Stop:
    """A classical state at a choice. It keeps its first rank, so weight that comes late catches up with the rest."""

    __slots__ = ("rank", "pile", "round", "laps")

    def __init__(self, rank: Rank) -> None:
        self.rank = rank
        self.pile: Pile | None = None
        self.round = self.laps = 0  # it has been left so many times in that round


class Frontier:
    """Gives the open stops by rising rank. Weight that goes back has its next lap before any goes further than before.

    A light stop waits for a later round, if it is in a cycle or a crowd.
    """

    def __init__(self, budget: Budget) -> None:
        self.threshold = 1 / _THRESHOLD_RATIO
        self.round = 0
        self._stops: dict[bytes, Stop] = {}
        self._open: dict[Stop, None] = {}  # the newest last
        self._waiting: dict[Stop, None] = {}
        self._ready: list[tuple[Rank, int, Stop]] = []
        self._behind: list[tuple[Rank, int, Stop]] = []  # of the stop that was left last, which has `_rank`
        self._rank = START
        self._serials = count()
        self._budget = budget
        self._claim = Claim(budget)
        self._bytes = 0

    def __iter__(self) -> Iterator[Stop]:
        return iter(self._open)

    def __len__(self) -> int:
        return len(self._open)

    @property
    def weight(self) -> float:
        return math.fsum(stop.pile.weight for stop in self._open if stop.pile)

    @property
    def is_full(self) -> bool:
        return self._bytes > _BREADTH_BYTES or not self._budget.fits((_BREADTHS_IN_THE_BUDGET - 1) * self._bytes)

    def stop(self, key: bytes, rank: Rank) -> Stop:
        if (stop := self._stops.get(key)) is None:
            size = _BYTES_OF_A_STOP + _BYTES_OF_A_FRAME * len(rank.addresses)
            self._budget.room_for(size, what="the tree of outcomes")
            self._claim.add(size)
            stop = self._stops[key] = Stop(rank)
        return stop

    def add(self, stop: Stop, parcel: Parcel) -> None:
        is_new = stop.pile is None
        pile = stop.pile = stop.pile or Pile(self._budget)
        before = pile.size
        self._open[stop] = None
        pile.add(parcel)
        self._bytes += pile.size - before
        if is_new or (stop in self._waiting and self._may_go(stop)):
            self._admit(stop)

    def _admit(self, stop: Stop) -> None:
        self._waiting.pop(stop, None)
        heapq.heappush(self._ready if stop.rank > self._rank else self._behind, (stop.rank, next(self._serials), stop))

    def _laps(self, stop: Stop) -> int:
        return stop.laps if stop.round == self.round else 0

    def _may_go(self, stop: Stop) -> bool:
        assert stop.pile
        laps = self._laps(stop)
        if stop.pile.weight >= self.threshold:
            return laps < _FIRST_LAPS << self.round
        return not laps and len(self._open) <= _FEW_STOPS and stop.pile.weight >= self.threshold * _LIGHTEST

    def take(self) -> tuple[Stop, Pile] | None:
        """None at the end of a round."""
        if self._open and self.is_full:
            return self._leave(next(reversed(self._open)))
        while self._ready or self._behind:
            if self._behind and not (self._ready and self._laps(self._ready[0][2])):
                while self._behind:
                    heapq.heappush(self._ready, self._behind.pop())
            self._rank, _, stop = heapq.heappop(self._ready)
            if stop.pile and self._may_go(stop):
                return self._leave(stop)
            if stop.pile:
                self._waiting[stop] = None
        return None

    def _leave(self, stop: Stop) -> tuple[Stop, Pile]:
        pile, stop.pile = stop.pile, None
        assert pile
        del self._open[stop]
        self._waiting.pop(stop, None)
        stop.round, stop.laps = self.round, 1 + self._laps(stop)
        self._bytes -= pile.size
        return stop, pile

    def next_round(self, threshold: float | None = None) -> None:
        self.round += 1
        if threshold is not None:
            self.threshold = threshold
        elif self._waiting and not (self._ready or self._behind):
            heaviest = max(stop.pile.weight for stop in self._waiting if stop.pile)
            self.threshold = min(self.threshold, heaviest / _THRESHOLD_RATIO)
        for stop in [stop for stop in self._waiting if self._may_go(stop)]:
            self._admit(stop)

    def close(self) -> None:
        for stop in self._open:
            stop.pile = None
