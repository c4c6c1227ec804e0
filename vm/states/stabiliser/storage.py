"""The two arrays of a state, and the work on them that may need memory, threads or polls."""

from __future__ import annotations

import numpy as np

from ..state import Context
from . import routines
from .kernels import layout
from .kernels.layout import BITS, DUE_WORK, FIRST_ROW, MAGIC, MOST_MAGIC, QUEUE, QUEUE_END, SCRATCH, WIDTH, WORDS
from .tiles import aligned_reals, rotate_in_tiles

LEAST_QUEUE_ROWS = 16
_LEAST_REALS = 64


def row_words(width: int) -> int:
    return max(-(-width // 64), 1)


def _places(words: int, queue_rows: int) -> tuple[int, int, int]:
    """Of the queue, of the scratch, and of the end."""
    stride, wires = BITS + 2 * words, 64 * words
    queue = FIRST_ROW + (layout.ROWS_BEFORE_TABLEAU + 2 * wires) * stride
    scratch = queue + queue_rows * stride
    return queue, scratch, scratch + layout.NOTE_WORDS + 2 * wires + (wires + 1) * stride


def table_size(words: int, queue_rows: int) -> int:
    return 8 * _places(words, queue_rows)[2]


def peak_size(table_bytes: int, magic: int) -> float:
    """With a backup of the table, and with the old amplitudes beside the new as they double."""
    return 2 * table_bytes + 8 * _LEAST_REALS + (24 << magic if magic <= MOST_MAGIC else 24 * 2.0 ** min(magic, 1000))


def most_magic(table_bytes: int, room: int) -> int:
    """The greatest k whose `peak_size` fits, or -1."""
    return min((max(int(room) - 2 * table_bytes - 8 * _LEAST_REALS, 0) // 24).bit_length() - 1, MOST_MAGIC)


def new_reals(count: int) -> np.ndarray:
    return np.empty(max(count, _LEAST_REALS)) if count <= 4 * _LEAST_REALS else aligned_reals(count)


class Storage:
    """`words` is the table as a memoryview, which Python reads faster. φ is at the start of `reals`."""

    __slots__ = ("reals", "table", "words")

    def __init__(self, table: np.ndarray, reals: np.ndarray) -> None:
        self.table, self.words, self.reals = table, table.data, reals

    @classmethod
    def without_wires(cls, words: int, keeps_phase: bool) -> Storage:
        queue, scratch, end = _places(words, LEAST_QUEUE_ROWS)
        storage = cls(np.zeros(end, np.int64), np.zeros(_LEAST_REALS))
        header = storage.words
        header[WORDS], header[QUEUE], header[QUEUE_END], header[SCRATCH] = words, queue, queue, scratch
        header[layout.KEEPS_PHASE], header[layout.IS_LEAST], storage.reals[0] = int(keeps_phase), 1, 1
        return storage

    @property
    def amplitudes(self) -> np.ndarray:
        return self.reals[: 2 << self.words[MAGIC]].view(np.complex128)

    @property
    def queue_rows(self) -> int:
        return (self.words[QUEUE_END] - self.words[QUEUE]) // (BITS + 2 * self.words[WORDS])

    @property
    def queue_capacity(self) -> int:
        return (self.words[SCRATCH] - self.words[QUEUE]) // (BITS + 2 * self.words[WORDS])

    def copy(self, *, shares_reals: bool = False) -> Storage:
        table, end = np.empty_like(self.table), self.words[QUEUE_END]
        table[:end] = self.table[:end]
        return Storage(table, self.reals if shares_reals else self._moved_reals(self.words[MAGIC]))

    def _moved_reals(self, magic: int) -> np.ndarray:
        reals, count = new_reals(2 << magic), 2 << self.words[MAGIC]
        reals[:count] = self.reals[:count]
        return reals

    def resize_table(self, words: int, queue_rows: int) -> None:
        old, old_words, rows = self.table, self.words[WORDS], self.queue_rows
        queue, scratch, end = _places(words, queue_rows)
        table, shared = np.zeros(end, np.int64), min(words, old_words)
        stride, old_stride = BITS + 2 * words, BITS + 2 * old_words
        table[:FIRST_ROW] = old[:FIRST_ROW]
        tableau_rows = layout.ROWS_BEFORE_TABLEAU + 2 * self.words[WIDTH]
        for start, old_start, count in (FIRST_ROW, FIRST_ROW, tableau_rows), (queue, self.words[QUEUE], rows):
            target = table[start : start + count * stride].reshape(count, stride)
            source = old[old_start : old_start + count * old_stride].reshape(count, old_stride)
            target[:, : BITS + shared] = source[:, : BITS + shared]
            target[:, BITS + words :][:, :shared] = source[:, BITS + old_words :][:, :shared]
        self.table, self.words = table, table.data
        table[[WORDS, QUEUE, QUEUE_END, SCRATCH]] = words, queue, queue + rows * stride, scratch

    def sweep_time(self) -> int:
        """The nanoseconds of one look at each row."""
        return 100 + 4 * self.words[WIDTH] + (self.words[QUEUE_END] - self.words[QUEUE])

    def perform(self, context: Context, mark: int, most: int = MOST_MAGIC, *, is_last: bool = True) -> None:
        """See `magic.perform_rotations`."""
        jit, words = context.options.jit, self.words
        time = words[DUE_WORK] + self.sweep_time() + (4 << words[MAGIC])
        while status := routines.perform_rotations(jit, time, self.table, self.reals, mark, most, is_last):
            if status == layout.NEEDS_AMPLITUDES:
                with context.budget.room_for(32 << words[MAGIC], what=f"a state of {words[MAGIC] + 1} magic qubits"):
                    self.reals = self._moved_reals(words[MAGIC] + 1)
            elif status == layout.NEEDS_PASSES:
                self.do_ordered_passes(context)
            context.poll()
        if is_last and len(self.reals) > max(8 << words[MAGIC], 4 * _LEAST_REALS):
            self.reals = self._moved_reals(words[MAGIC])

    def do_ordered_passes(self, context: Context) -> None:
        words = self.words
        orders = self.table[words[SCRATCH] :][: 3 * words[layout.ORDERS]].reshape(-1, 3).tolist()
        words[layout.ORDERS] = 0
        rotate_in_tiles(self.reals[: 2 << words[MAGIC]], orders, context)
