"""The memory of a sparse state, and its terms as keys and amplitudes."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..dense.allocation import allocate
from ..factors.factor import Wires
from ..keys import words_for
from .kernels.keys import flip_by_keys, read_certain, read_keys
from .kernels.layout import COUNT, HEAD_WORDS, IS_COMPLEX, ROUNDED, STRIDE, WIDTH
from .kernels.passes import Workers
from .kernels.reshaping import lay_out_factor
from .kernels.words import words_of

_WORDS, _REALS = np.dtype(np.uint64), np.dtype(np.float64)
_LINE_WORDS = 8
# To align a smaller array takes longer than it saves.
_ALIGNED_FROM = 1 << 11
_FINELY_SIZED_FROM = 1 << 16
_CHUNK_WORDS = 1 << 12
_NANOSECONDS_PER_BLOCK = 100


def capacity_for(count: int) -> int:
    """A multiple of 64: the next power of 2, or for many terms at most an eighth more than they need."""
    bits = (count - 1).bit_length()
    return max(1 << bits, 64) if count <= _FINELY_SIZED_FROM else -(-count >> bits - 4) << bits - 4


def _stride_for(capacity: int) -> int:
    """Long columns are an odd number of cache lines apart, so that a tile's spread over the cache's sets."""
    words = capacity // 64
    return words + 1 if words < _LINE_WORDS else (words // _LINE_WORDS + 1 | 1) * _LINE_WORDS


def bytes_for(width: int, capacity: int) -> int:
    return 16 * capacity + 8 * ((width + 1) * _stride_for(capacity) + HEAD_WORDS)


def empty(count: int, kind: np.dtype = _WORDS) -> np.ndarray:
    return np.empty(count, kind) if count < _ALIGNED_FROM else allocate(count, kind)


class Terms:
    """The arrays of `kernels.layout`, and `marks`, a spare column."""

    __slots__ = ("head", "columns", "values", "marks", "size")

    def __init__(self, width: int, count: int, capacity: int, head: np.ndarray | None = None) -> None:
        """The terms are undefined. Another's `head` brings its tallies."""
        stride = _stride_for(capacity)
        self.head = np.zeros(HEAD_WORDS, np.int64) if head is None else head.copy()
        self.head[WIDTH], self.head[COUNT], self.head[STRIDE] = width, count, stride
        self.columns, self.marks = empty(width * stride), empty(stride)
        self.values = empty(2 * capacity, _REALS)
        self.size = bytes_for(width, capacity)

    @property
    def count(self) -> int:
        return self.head.item(COUNT)

    @property
    def width(self) -> int:
        return self.head.item(WIDTH)

    @property
    def capacity(self) -> int:
        return len(self.values) // 2

    @property
    def grid(self) -> np.ndarray:
        """The words in use, with a row for each wire."""
        return self.columns.reshape(-1, len(self.marks))[:, : words_of(self.count)]

    @property
    def parts(self) -> np.ndarray:
        """A row of real parts, and a row of imaginary parts."""
        return self.values.reshape(2, -1)[:, : self.count]

    def resized(self, width: int, capacity: int, poll: Callable[[], None]) -> Terms:
        """A copy, whose further wires are 0."""
        if (width, capacity) == (self.width, self.capacity) and capacity < _ALIGNED_FROM // 2:
            twin = object.__new__(Terms)
            twin.head, twin.columns, twin.values = self.head.copy(), self.columns.copy(), self.values.copy()
            twin.marks, twin.size = self.marks.copy(), self.size
            return twin
        twin, known = Terms(width, self.count, capacity, self.head), self.width
        grid, parts = twin.grid, twin.parts
        for start in range(0, grid.shape[1], _CHUNK_WORDS):
            if start:
                poll()
            words, terms = slice(start, start + _CHUNK_WORDS), slice(64 * start, 64 * (start + _CHUNK_WORDS))
            grid[:known, words], grid[known:, words], parts[:, terms] = self.grid[:, words], 0, self.parts[:, terms]
        return twin

    def times(self, other: Terms, workers: Workers) -> Terms:
        """The product state, in which the longer list of terms stands once for each term of the shorter."""
        count, is_longer = self.count * other.count, self.count >= other.count
        few, many = (other, self) if is_longer else (self, other)
        whole = Terms(self.width + other.width, count, capacity_for(count), self.head)
        for start, terms, is_many in (0, self, is_longer), (self.width, other, not is_longer):
            order, run = (workers, terms.width * (8 + count // 256)), 1 if is_many else many.count
            lay_out_factor(order, whole.head, whole.columns, start, terms.head, terms.columns, run, 0, terms.width)
        whole.head[IS_COMPLEX] |= other.head[IS_COMPLEX]
        (a, b), (c, d) = few.parts[:, :, None], many.parts
        real, imaginary = (part.reshape(few.count, many.count) for part in whole.parts)
        np.multiply(a, c, out=real)
        real -= b * d
        np.multiply(a, d, out=imaginary)
        imaginary += b * c
        return whole

    def drop(self, wires: Wires) -> None:
        stays, width = np.ones(self.width, np.bool_), self.width - len(wires)
        stays[wires] = False
        columns = empty(width * len(self.marks))
        self.columns.reshape(len(stays), -1).compress(stays, axis=0, out=columns.reshape(width, -1))
        self.columns, self.head[WIDTH], self.size = columns, width, bytes_for(width, self.capacity)

    def chunks(self, workers: Workers) -> Iterator[tuple[np.ndarray, slice]]:
        """Stretches that take a millisecond or so, as their words and their terms, with a poll between them."""
        words = words_of(self.count)
        for start in range(0, words, _CHUNK_WORDS):
            if start:
                workers.crew.poll()
            yield np.arange(start, min(start + _CHUNK_WORDS, words)), slice(64 * start, 64 * (start + _CHUNK_WORDS))

    def masses(self, terms: slice | np.ndarray = slice(None)) -> np.ndarray:
        parts = self.parts[:, terms]
        return np.einsum("ij,ij->j", parts, parts)

    def amplitudes(self, terms: slice | np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(self.parts[:, terms].T).view(np.complex128)[:, 0]

    def normalise(self, workers: Workers) -> None:
        scale = np.sum([self.masses(span).sum() for _, span in self.chunks(workers)]) ** -0.5
        for _, span in self.chunks(workers):
            self.parts[:, span] *= scale
        self.head[ROUNDED] = 0

    def certain(self, wires: Wires, workers: Workers) -> np.ndarray:
        bits, order = np.empty(len(wires), np.int64), (workers, len(wires) * (3 + self.count // 512))
        read_certain(order, self.head, self.columns, wires, bits, 0, len(wires))
        return bits

    def keys(self, wires: Wires, workers: Workers, words: np.ndarray | None = None) -> np.ndarray:
        """Of all the terms, or of those in these rising words."""
        words = np.arange(words_of(self.count)) if words is None else words
        count = 64 * len(words) - max(64 * words.item(-1) + 64 - self.count, 0) if len(words) else 0
        keys = np.zeros((count, words_for(len(wires))), np.int64)
        order = workers, keys.shape[1] * len(words) * _NANOSECONDS_PER_BLOCK
        read_keys(order, self.head, self.columns, wires[::-1].copy(), words, empty(64), keys.ravel(), 0, len(words))
        return keys

    def keys_at(self, terms: np.ndarray, wires: Wires, workers: Workers) -> np.ndarray:
        if words_of(self.count) <= len(terms) // 8:
            return self.keys(wires, workers).take(terms, axis=0)
        words, places = np.unique(terms >> 6, return_inverse=True)
        return self.keys(wires, workers, words).take(64 * places + (terms & 63), axis=0)

    def flip(self, wires: Wires, controls: Wires, keys: np.ndarray, start: int, workers: Workers) -> None:
        """As `flip_by_keys`, with the most significant wire first."""
        words, flat = words_of(len(keys)), np.ascontiguousarray(keys, np.int64).ravel()
        order = workers, words_for(len(wires)) * words * _NANOSECONDS_PER_BLOCK
        flip_by_keys(order, self.head, self.columns, wires[::-1].copy(), controls, empty(64), flat, start, 0, words)
