"""The count of the memory that program data takes."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..diagnostics import faults
from ..diagnostics.errors import Message
from .system import format_bytes, usable_memory

# Any process can have this much, so a small program never has to ask the system.
_SURELY_THERE = 16 << 20


class Budget:
    """`relieve` frees something that can be made again, and says whether it found any."""

    def __init__(self, limit: int | None) -> None:
        self._limit = limit
        self.used = 0
        self.relieve: Callable[[], bool] = lambda: False

    @property
    def limit(self) -> int:
        if self._limit is None:
            self._limit = usable_memory()
        return self._limit

    def fits(self, count: int) -> bool:
        return self.used + count <= (self._limit or _SURELY_THERE) or self.used + count <= self.limit

    def make_room(self, count: int) -> bool:
        while not self.fits(count):
            if not self.relieve():
                return False
        return True

    def free(self, wanted: int) -> int:
        """Bytes that can be had: all of them, or else at least `wanted` with a good deal to spare."""
        if self._limit is None and self.used + wanted <= _SURELY_THERE // 2:
            return _SURELY_THERE - self.used
        if wanted <= self.limit:
            self.make_room(wanted)
        return self.limit - self.used

    def room_for(self, count: int, message: Message = faults.OUT_OF_MEMORY, **fields: object) -> _Allocation:
        """Guards an allocation, which its owner then counts with a `Claim`."""
        if not self.make_room(count):
            free = "only " + format_bytes(max(self.limit - self.used, 0))
            raise message.error(None, needed=format_bytes(count), free=free, **fields)
        return _Allocation(count, message, fields)


class _Allocation(NamedTuple):
    """The system may refuse what the budget allows. Saving a state comes here, so it is no generator."""

    size: int
    message: Message
    fields: dict[str, object]

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: type[BaseException] | None, *rest: object) -> None:
        if kind and issubclass(kind, MemoryError):
            raise self.message.error(None, needed=format_bytes(self.size), free="less", **self.fields) from None


class Claim:
    """Bytes that count against a budget for as long as this object lives."""

    __slots__ = ("_budget", "count")

    def __init__(self, budget: Budget, count: int = 0) -> None:
        self._budget = budget
        self.count = count
        budget.used += count

    def add(self, count: int) -> None:
        self.count += count
        self._budget.used += count

    def __del__(self) -> None:
        self._budget.used -= self.count
