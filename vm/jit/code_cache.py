"""Machine code on disk. numba's own files have no checksum, and it ignores a folder that it cannot write to."""

from __future__ import annotations

import hashlib
import os
import pickle
import shutil
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, BinaryIO

import llvmlite
import numba
from numba.core import serialize
from numba.core.compiler import CompileResult

from . import trust

_DIGEST_BYTES = hashlib.sha256().digest_size
_STALE_SECONDS = 30 * 24 * 3600
# Another process that is compiling the same entry may have been suspended.
_LONGEST_WAIT_SECONDS = 120
_POLL_SECONDS = 0.05


class CodeCache(ExitStack):
    """A dispatcher's cache, for one function. A damaged, unsafe or unwritable entry only means compiling again.

    After a miss it holds the entry's lock until it is closed, so that first runs at once compile only once.
    `on_miss` is told whether the new code can be kept.
    """

    def __init__(self, folder: Path, name: str, on_miss: Callable[[bool], None]) -> None:
        super().__init__()
        self.cache_path = folder
        self._name = name
        self._on_miss = on_miss

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = self._name, str(signature), codegen.magic_tuple(), numba.__version__, llvmlite.__version__
        return self.cache_path / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}.code"

    def load_overload(self, signature: Any, context: Any) -> Any:
        path = self._path(signature, context.codegen())
        if (loaded := _load(path, context)) is not None:
            return loaded
        try:
            lock = self.enter_context(trust.create(path.with_suffix(".lock"), "ab", 0o600))
        except OSError:
            self._on_miss(False)
            return None
        self._on_miss(True)
        with suppress(OSError, ImportError):
            _acquire(lock)
        return _load(path, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses in this process
            return
        path = self._path(signature, compiled.codegen)
        draft = path.with_suffix(f".{os.urandom(6).hex()}.tmp")
        body = serialize.dumps(compiled._reduce())
        with suppress(OSError):
            file = trust.create(draft, "xb", 0o644)
            try:
                with file:
                    file.write(_checksum(path, body) + body)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
            self._prune()

    def _prune(self) -> None:
        """Removes this tier's old folders. A younger one may belong to another install."""
        tier, _, digest = self.cache_path.name.rpartition("-")
        for folder in self.cache_path.parent.glob(f"{tier}-{'[0-9a-f]' * len(digest)}"):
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


def _load(path: Path, context: Any) -> Any:
    try:
        data = trust.read(path)
    except OSError:
        return None
    body = data[_DIGEST_BYTES:]
    if data[:_DIGEST_BYTES] != _checksum(path, body):
        return None
    # This takes as long as importing numba does, and finished code needs nothing from it but numba's allocator.
    if b"NRT_" in body:
        context.refresh()
    return CompileResult._rebuild(context, *pickle.loads(body))
