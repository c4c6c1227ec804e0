"""Machine code on disk. A damaged, unsafe or unwritable entry only means compiling again."""

from __future__ import annotations

import hashlib
import os
import shutil
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO

from . import trust

_DIGEST_BYTES = hashlib.sha256().digest_size
_STALE_SECONDS = 30 * 24 * 3600
# Another process that is compiling the same entry may have been suspended.
_LONGEST_WAIT_SECONDS = 120
_POLL_SECONDS = 0.05


def kept_or_made(path: Path, make: Callable[[], bytes], on_miss: Callable[[str | None], None]) -> bytes | None:
    """The entry, or None once `make` has made it. `on_miss` is told why the new code cannot be kept, if so.

    After a miss it holds the entry's lock, so that first runs at once compile only once.
    """
    if (code := _load(path)) is not None:
        return code
    with ExitStack() as held:
        try:
            lock = held.enter_context(trust.create(path.with_suffix(".lock"), "ab", 0o600))
        except OSError:
            on_miss(f"{path.parents[1]} is no safe folder to write to; NUMBA_CACHE_DIR chooses another")
        else:
            on_miss(None)
            with suppress(OSError, ImportError):
                _acquire(lock)
            if (code := _load(path)) is not None:
                return code
        _save(path, make())
    return None


def _save(path: Path, code: bytes) -> None:
    draft = path.with_suffix(f".{os.urandom(6).hex()}.tmp")
    with suppress(OSError):
        file = trust.create(draft, "xb", 0o644)
        try:
            with file:
                file.write(_checksum(path, code) + code)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        _prune(path.parent)


def _prune(own: Path) -> None:
    """Removes this tier's old folders. A younger one may belong to another install."""
    tier, _, digest = own.name.rpartition("-")
    for folder in own.parent.glob(f"{tier}-{'[0-9a-f]' * len(digest)}"):
        if time.time() - folder.stat().st_mtime > _STALE_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)


def _acquire(lock: BinaryIO) -> None:
    import fcntl

    deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
    while time.monotonic() < deadline:
        with suppress(BlockingIOError):
            return fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        time.sleep(_POLL_SECONDS)


def _checksum(path: Path, body: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + body).digest()


def _load(path: Path) -> bytes | None:
    try:
        data = trust.read(path)
    except OSError:
        return None
    code = data[_DIGEST_BYTES:]
    return code if data[:_DIGEST_BYTES] == _checksum(path, code) else None
