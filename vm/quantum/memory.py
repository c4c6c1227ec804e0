"""Memory for amplitudes."""

from __future__ import annotations

import mmap
from contextlib import suppress

import numpy as np

_LINE_BYTES, _HUGE_PAGE_BYTES = 64, 2 << 20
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
