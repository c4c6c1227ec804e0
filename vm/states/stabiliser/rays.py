"""Telling whether two states are equal up to a global phase, whatever gates led to them."""

from __future__ import annotations

from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from ..bits import digest_weight
from ..rounding import LISTED_QUBITS, faint_key
from ..state import Context
from . import routines
from .kernels import layout
from .kernels.layout import DUE_MAGIC, MAGIC, QUEUE, QUEUE_END, WIDTH, WORDS
from .kernels.queue import IDLE
from .storage import Storage, row_words

# Idle rotations are done for a comparison only if k stays within this, or within what is due anyway.
_CHEAP_MAGIC = 16
_TOLERANCE = 1e-12
_DIGEST_AMPLITUDES = 1 << 12


class Ray(NamedTuple):
    """States are equal if their `frame` is, and their `amplitudes` are up to a phase."""

    frame: bytes
    amplitudes: np.ndarray

    def fingerprint(self) -> bytes:
        digest = blake2b(self.frame, digest_size=16)
        if len(self.amplitudes) > 1:
            some = self.amplitudes[:: max(len(self.amplitudes) // _DIGEST_AMPLITUDES, 1)]
            digest.update(b"%d" % round(abs(some @ digest_weight(np.arange(len(some)))) / 2**11))
            digest.update(self._faint_key())
        return digest.digest()

    def _faint_key(self) -> bytes:
        return faint_key(np.abs(self.amplitudes) ** 2) if len(self.amplitudes) <= 1 << LISTED_QUBITS else b""

    def equals(self, other: Ray) -> bool:
        if self.frame != other.frame or len(self.amplitudes) != len(other.amplitudes):
            return False
        if len(self.amplitudes) == 1:
            return True
        overlap = np.vdot(other.amplitudes, self.amplitudes)
        if abs(overlap) < 0.5:
            return False
        return bool(np.linalg.norm(self.amplitudes - other.amplitudes * (overlap / abs(overlap))) < _TOLERANCE)


def ray_of(storage: Storage, context: Context) -> Ray:
    jit, width = context.options.jit, storage.words[WIDTH]
    if storage.words[QUEUE_END] > storage.words[QUEUE] or storage.words[MAGIC]:
        with context.budget.room_for(storage.table.nbytes + (16 << storage.words[MAGIC]), what="a copy of the state"):
            storage = storage.copy()
        storage.words[layout.KEEPS_PHASE], most = 0, max(storage.words[DUE_MAGIC], _CHEAP_MAGIC)
        storage.perform(context, IDLE, most)
    words = storage.words
    if words[QUEUE_END] > words[QUEUE]:
        return _literal_ray(storage)
    relations, shorts = np.zeros(2 * width * words[WORDS], np.int64), np.zeros(6 * width, np.int64)
    time = width * (60 + width // 2) * words[WORDS] + (4 * words[MAGIC] << words[MAGIC])
    routines.make_canonical(jit, time, storage.table, storage.reals, relations, shorts)
    if words[layout.ORDERS]:
        storage.do_ordered_passes(context)
    used = relations.reshape(2 * width, -1)[:, : row_words(width)]
    return Ray(b"canonical" + used.tobytes() + shorts.tobytes(), storage.amplitudes)


def _literal_ray(storage: Storage) -> Ray:
    """With many idle rotations, only states that are held alike are known to be equal."""
    words, table = storage.words, storage.table
    stride = layout.stride(words)
    tableau = table[layout.x_row(words, 0) : layout.x_row(words, words[WIDTH])].reshape(-1, stride)
    columns = table[layout.COLUMNS :][: words[MAGIC]]
    parts = tableau[:, layout.POWER], tableau[:, layout.BITS :], table[words[QUEUE] : words[QUEUE_END]], columns
    return Ray(b"%d %d " % (stride, len(columns)) + b"".join(part.tobytes() for part in parts), storage.amplitudes)
