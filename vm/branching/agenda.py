"""The order in which weight is moved."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import count

from .graph import Branch, Fork

Item = Fork | Branch


class Agenda:
    """Sweeps the graph from its start, one depth at a time, so that all the weight for a fork arrives together.

    Weight that goes back waits for the next sweep. What is `urgent` goes first, the newest first.
    """

    def __init__(self) -> None:
        self.urgent: list[Item] = []
        self._sweep: list[tuple[int, int, Item]] = []
        self._next_sweep: list[tuple[int, int, Item]] = []
        self._depth = 0
        self._serials = count()

    def __len__(self) -> int:
        return len(self.urgent) + len(self._sweep) + len(self._next_sweep)

    def __iter__(self) -> Iterator[Item]:
        yield from self.urgent
        yield from (item for _, _, item in (*self._sweep, *self._next_sweep))

    def add(self, item: Item) -> None:
        heap = self._sweep if item.depth > self._depth else self._next_sweep
        heapq.heappush(heap, (item.depth, next(self._serials), item))

    def take(self) -> Item | None:
        if self.urgent:
            return self.urgent.pop()
        if not self._sweep:
            self._sweep, self._next_sweep = self._next_sweep, []
            if not self._sweep:
                return None
        self._depth, _, item = heapq.heappop(self._sweep)
        return item

    def restart(self) -> None:
        """Begins a new sweep with everything in it, so that an endless descent cannot hold up the rest."""
        items = list(self)
        self.urgent, self._sweep, self._next_sweep, self._depth = [], [], [], -1
        for item in items:
            self.add(item)
