"""The machine's arrays, and the choice between the plain loop and the compiled one."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from ...options import JitMode
from ...resources.budget import Budget, Claim
from ..core import layout as at
from ..core.batch import INTERN, REHASH, RESTART, RUN, perform
from ..core.objects import LENGTH_SHIFT
from .tiers import LOOP, link

# Each slice of steps takes some milliseconds, after which Python looks up.
_PLAIN_FUEL = 10_000
_COMPILED_FUEL = 1_000_000
_SECONDS_BETWEEN_CHOICES = 0.02
_LINE_WORDS = 8


def _address(array: np.ndarray) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(array.data)) if len(array) else 0


class Constant(NamedTuple):
    """An array that never changes, so that all machines share it."""

    views: tuple[Any, Any]
    address: int


def constant(array: np.ndarray) -> Constant:
    return Constant((array.data, array.view(np.float64).data), _address(array))


class Memory:
    """`arrays` are NumPy's view of the machine, and `views` the plain loop's, which is quicker for single words."""

    def __init__(self, budget: Budget, jit: JitMode, constants: dict[int, Constant]) -> None:
        self.budget = budget
        self.arrays: list[np.ndarray] = [np.zeros(0, np.int64)] * at.ARRAY_COUNT
        self.views: list[tuple[Any, Any]] = [((), ())] * at.ARRAY_COUNT
        self.fuel = _PLAIN_FUEL
        self._table = (ctypes.c_int64 * (2 * at.ARRAY_COUNT))()
        self._constants = constants
        for which, (views, address) in constants.items():
            self.views[which] = views
            self._table[2 * which], self._table[2 * which + 1] = address, len(views[0])
        self._address = ctypes.addressof(self._table)
        self._claim = Claim(budget)
        self._jit = jit
        self._compiled: Callable[[int, int], int] | None = None
        self._seconds = 0.0
        self.expect(0.0)

    @property
    def is_compiled(self) -> bool:
        return self._compiled is not None

    def expect(self, seconds: float) -> None:
        """Moves to the compiled loop if that pays, given this much more work for the plain one."""
        if self._compiled is None and LOOP.pays(self._jit, seconds):
            from ..compiled_loop import compiled

            self._compiled = compiled(LOOP)
            self.fuel = _COMPILED_FUEL
            self.perform(REHASH)

    def words(self, which: int) -> Any:
        return self.views[which][0]

    def put(self, which: int, array: np.ndarray) -> None:
        self._claim.add(array.nbytes - self.arrays[which].nbytes)
        self.arrays[which] = array
        self.views[which] = (array.data, array.view(np.float64).data if array.itemsize == 8 else ())
        self._table[2 * which] = _address(array)
        self._table[2 * which + 1] = len(array)

    def put_zeros(self, lengths: dict[int, int]) -> None:
        """Makes several new arrays out of one block, which takes far less time than making each.

        The first starts a cache line.
        """
        block = np.zeros(sum(lengths.values()) + _LINE_WORDS, np.int64)
        words, reals, address = block.data, block.view(np.float64).data, _address(block)
        start, arrays, views, table = -address // 8 % _LINE_WORDS, self.arrays, self.views, self._table[:]
        self._claim.add(block.nbytes - 8 * _LINE_WORDS)
        for which, length in lengths.items():
            end = start + length
            arrays[which], views[which] = block[start:end], (words[start:end], reals[start:end])
            table[2 * which], table[2 * which + 1] = address + 8 * start, length
            start = end
        self._table[:] = table  # type: ignore[assignment]

    def grow(self, which: int, length: int, what: str, most: int = 1 << 62) -> None:
        """Makes an array at least `length` long, and twice as long as it was if there is room."""
        old = self.arrays[which]
        if len(old) < length:
            doubled = min(max(length, 2 * len(old)), most)
            if self.budget.fits(doubled * old.itemsize):
                length = doubled
            else:
                length = min(max(length, len(old) + len(old) // 4), doubled)
            with self.budget.room_for(length * old.itemsize, what=what):
                new = np.zeros(length, old.dtype)
            new[: len(old)] = old
            self.put(which, new)

    def perform(self, command: int) -> int:
        if self._compiled is not None:
            while (status := self._compiled(self._address, command)) == at.UNLINKED:
                link(self.words(at.COUNTERS)[at.MISSING_PART])
                command = RUN if command == RESTART else command
            return status
        start = perf_counter()
        try:
            status = perform(self.views, command)
        except (IndexError, ValueError, OverflowError, ZeroDivisionError):
            # Only damaged code makes a word that the compiled loop would let wrap round.
            status = at.DAMAGED
        self._seconds += perf_counter() - start
        if self._seconds > _SECONDS_BETWEEN_CHOICES:
            self.expect(self._seconds)
            self._seconds = 0.0
        return status

    def intern(self, kind: int, size: int) -> int:
        """A handle to the object whose fields are in the reserved words. Only the tier in use knows its hash."""
        self.words(at.HEAP)[self.words(at.COUNTERS)[at.HEAP_NEXT]] = size << LENGTH_SHIFT | kind
        return self.perform(INTERN)

    def release(self) -> None:
        """Drops the arrays. The loop may not run again."""
        self.arrays, self.views, self._compiled = [], [], None

    def copy(self, budget: Budget) -> Memory:
        twin = Memory(budget, "always" if self.is_compiled else self._jit, self._constants)
        with budget.room_for(self._claim.count, what="another thread"):
            for which, array in enumerate(self.arrays):
                if which not in self._constants:
                    twin.put(which, array.copy())
        if twin.is_compiled != self.is_compiled:
            twin.perform(REHASH)
        return twin
