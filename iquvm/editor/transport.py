"""The protocol's frames, a header and a body each, over two file descriptors."""

from __future__ import annotations

import os
import queue
import re
import threading
from contextlib import suppress
from typing import NamedTuple

_HEADER_BYTES = 8192
_CHUNK_BYTES = 1 << 16
_LENGTH = re.compile(rb"^content-length:[ \t]*(\d{1,18})[ \t]*\r$", re.IGNORECASE | re.MULTILINE)
_CHARSET = re.compile(rb'^content-type:.*;[ \t]*charset="?([\w-]+)', re.IGNORECASE | re.MULTILINE)


class Frame(NamedTuple):
    body: bytes
    charset: str


class LostFrame(Exception):
    """Without a length, nothing tells where the next frame starts."""


def take_frame(pending: bytearray) -> Frame | None:
    """Removes the first frame, if all of it is there."""
    end = pending.find(b"\r\n\r\n", 0, _HEADER_BYTES)
    if end < 0 and len(pending) < _HEADER_BYTES:
        return None
    start = end + 4
    header = bytes(pending[:start])
    if not (length := _LENGTH.search(header)):
        raise LostFrame
    end = start + int(length[1])
    if len(pending) < end:
        return None
    charset = _CHARSET.search(header)
    frame = Frame(bytes(pending[start:end]), charset[1].decode().lower() if charset else "utf-8")
    del pending[:end]
    return frame


class Input:
    """Reads ahead on a thread, which works on every platform and which no exit waits for."""

    def __init__(self, descriptor: int) -> None:
        self.pending = bytearray()
        self.ended = False
        self._chunks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._read, args=(descriptor,), daemon=True).start()

    def _read(self, descriptor: int) -> None:
        with suppress(OSError):
            while chunk := os.read(descriptor, _CHUNK_BYTES):
                self._chunks.put(chunk)
        self._chunks.put(b"")

    def gather(self, seconds: float) -> None:
        """Adds all that has arrived to `pending`. Waits only while that is nothing."""
        with suppress(queue.Empty):
            while not self.ended:
                chunk = self._chunks.get(timeout=seconds)
                self.pending += chunk
                self.ended, seconds = not chunk, 0


class Output:
    """Notes a failure instead of raising it, as pygls would only log the exception and go on."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self.closed = False

    def write(self, data: bytes) -> None:
        rest = memoryview(b"Content-Length: %d\r\n\r\n%b" % (len(data), data))
        try:
            while rest:
                rest = rest[os.write(self._descriptor, rest) :]
        except OSError:
            self.close()

    def close(self) -> None:
        self.closed = True
