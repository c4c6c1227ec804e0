"""Memory for amplitudes."""

from __future__ import annotations

import mmap
from contextlib import suppress

import numpy as np

from ...resources.threads import Crew

_LINE_BYTES, _PAGE_BYTES, _HUGE_PAGE_BYTES = 64, 4096, 2 << 20
_CYCLES_PER_HUGE_PAGE = 1_000_000
# The C library keeps smaller blocks for reuse, which spares a register that is made again and again its page faults.
_MAPPED_FROM_BYTES = 32 << 20


def allocate(count: int, kind: np.dtype) -> np.ndarray:
    """An aligned array, on huge pages if it is large. Its contents are undefined, and untouched pages cost nothing."""
    size = count * kind.itemsize
    alignment = _HUGE_PAGE_BYTES if size >= _HUGE_PAGE_BYTES else _LINE_BYTES
    if size >= _MAPPED_FROM_BYTES and hasattr(mmap, "MADV_HUGEPAGE"):
        try:
            mapping = mmap.mmap(-1, size + alignment, mmap.MAP_PRIVATE)
        except (OSError, OverflowError) as error:
            raise MemoryError(f"cannot allocate {size} bytes") from error
        with suppress(OSError):
            mapping.madvise(mmap.MADV_HUGEPAGE)
        room = np.frombuffer(mapping, np.uint8)
    else:
        room = np.empty(size + alignment, np.uint8)
    start = -room.ctypes.data % alignment
    return room[start : start + size].view(kind)


def claim(unused: np.ndarray, crew: Crew) -> None:
    """Makes the system supply the pages of `unused`, whose contents are lost.

    Left to a pass, this would all happen in its first tile, which spans them all: with no poll, and on one thread.
    """
    pages = unused.view(np.uint8)[::_PAGE_BYTES]
    step = _HUGE_PAGE_BYTES // _PAGE_BYTES

    def touch(first: int, last: int) -> None:
        pages[first * step : last * step] = 0

    crew.share(touch, (), len(pages) // step, _CYCLES_PER_HUGE_PAGE)
