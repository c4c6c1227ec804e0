"""The owner of a chain's arrays. It gives the compiled loop what that cannot get: memory, LAPACK and Ctrl-C."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Self

import numpy as np

from ...jit.routines import Routine
from ...resources.blas_threads import one_blas_thread
from ..factors.factor import Outgrown
from ..state import Context
from . import large_splits
from .kernels import jobs
from .kernels.operators import LONGEST_BLOCK, PIECE_WORDS, POOL_PER_WIRE, POOL_SPARE
from .kernels.sites import pack
from .kernels.sweeps import APPLIES, doubt_of
from .layout import (
    BASIS,
    CAPACITY,
    CENTRE,
    COLUMNS,
    DONE,
    FINISHED,
    HEAD_WORDS,
    ITEM_BYTES,
    KEPT,
    KERNELS,
    LARGEST_BOND,
    LEAST_REGION,
    LEFT,
    LENGTH,
    LOST,
    MATRIX,
    MAX_BOND,
    MEAN_ITEMS,
    MEAN_WORK,
    NEEDS_SPLIT,
    NO_MAX_BOND,
    PAUSED,
    POLL_WORK,
    RANK,
    REGION,
    REGION_COUNT,
    RIGHT,
    ROWS,
    SITE_WORDS,
    STAGE,
    START,
    SUM_COUNT,
    SWEEP,
    TOP,
    TRAVELLER,
    WANTED_BOND,
    WANTED_ITEMS,
    WEIGHTS,
    WIRE,
    WORK,
    Arrays,
)

_ADVANCE, _PACK = Routine(jobs.advance, KERNELS), Routine(pack, KERNELS)
NO_WORDS, NO_REALS = np.empty(0, np.int64), np.empty(0)

_STRAYS_PER_WIRE = 4
_BYTES_PER_WIRE = 8 * (SITE_WORDS + 1 + PIECE_WORDS + _STRAYS_PER_WIRE) + ITEM_BYTES * POOL_PER_WIRE
_FIXED_BYTES = 8 * (HEAD_WORDS + SUM_COUNT + 2 * LONGEST_BLOCK) + ITEM_BYTES * POOL_SPARE
_SPARE_ITEMS, _SPARE_PER_WIRE = 256, 32
_FIRST_PAUSE = 2e5
_LINE_ITEMS = 4  # in a cache line


def peak_size(width: int, items: float, region: float) -> float:
    """The bytes of a chain at work, whose tensors have so many items."""
    scratch = (REGION_COUNT + large_splits.COPIES) * (max(region, LEAST_REGION) + 2 * _LINE_ITEMS)
    return _FIXED_BYTES + width * _BYTES_PER_WIRE + ITEM_BYTES * (items + scratch)


def new_regions(items: int) -> np.ndarray:
    if items <= 4 * LEAST_REGION:
        return np.empty((REGION_COUNT, items), complex)
    # Vectors that straddle cache lines are slower.
    items += -items % _LINE_ITEMS
    whole = np.empty(REGION_COUNT * items + _LINE_ITEMS, complex)
    first = -(whole.ctypes.data // ITEM_BYTES) % _LINE_ITEMS
    return whole[first : first + REGION_COUNT * items].reshape(REGION_COUNT, items)


class Chain:
    """See `layout`. No view of `tensors` may outlive a job, which resizes it in place."""

    def __init__(self, head: np.ndarray, sums: np.ndarray, sites: np.ndarray, tensors: np.ndarray) -> None:
        self.head, self.sums, self.tensors = head, sums, tensors
        self.kept = 1.0  # the share of the mass that truncation has left, since its owner last looked
        self.set_sites(sites)

    def set_sites(self, sites: np.ndarray) -> None:
        self.sites, self.places = sites, sites[:, WIRE].argsort()

    @classmethod
    def of_zeros(cls, width: int) -> Self:
        head, sites = np.zeros(HEAD_WORDS, np.int64), np.ones((width, SITE_WORDS), np.int64)
        head[TOP], head[REGION], head[LARGEST_BOND], head[TRAVELLER] = 2 * width, LEAST_REGION, 1, -1
        sites[:, WIRE] = sites[:, RANK] = wires = np.arange(width)
        sites[:, START], sites[:, CAPACITY] = 2 * wires, 2
        tensors = np.zeros(2 * width, complex)
        tensors[::2] = 1
        return cls(head, np.zeros(SUM_COUNT), sites, tensors)

    @classmethod
    def of_tensors(cls, tensors: Sequence[np.ndarray]) -> Self:
        """One for each wire in turn, with the centre at the first. It must be moved before its bonds are asked."""
        chain = cls.of_zeros(len(tensors))
        chain.sites[:, [LEFT, RIGHT, CAPACITY]] = [(*tensor.shape[::2], tensor.size) for tensor in tensors]
        chain.sites[:, START] = np.cumsum(chain.sites[:, CAPACITY]) - chain.sites[:, CAPACITY]
        chain.tensors = np.concatenate([tensor.ravel() for tensor in tensors], dtype=complex)
        chain.head[LENGTH], chain.head[TOP] = len(tensors), len(chain.tensors)
        chain.head[REGION] = max(LEAST_REGION, chain.sites[:, CAPACITY].max())
        return chain

    @property
    def size(self) -> int:
        return self.tensors.nbytes + self.sites.nbytes + self.places.nbytes + 8 * (HEAD_WORDS + SUM_COUNT)

    @property
    def items(self) -> int:
        return 2 * int(self.sites[:, LEFT] @ self.sites[:, RIGHT])

    def tensor(self, site: int) -> np.ndarray:
        _, _, left, right, start, _ = self.sites[site].tolist()
        return self.tensors[start : start + 2 * left * right].reshape(left, 2, right)

    def copy(self, context: Context) -> Self:
        twin = object.__new__(type(self))
        twin.head, twin.sums, twin.kept = self.head.copy(), self.sums.copy(), self.kept
        twin.sites, twin.places = self.sites.copy(), self.places.copy()
        if self.head[TOP] <= 16 * _SPARE_ITEMS:
            twin.tensors = self.tensors[: self.head[TOP] + _SPARE_ITEMS].copy()
        else:
            twin.tensors = np.empty(self.items, complex)
            twin.pack(context, self.tensors)
        return twin

    def pack(self, context: Context, source: np.ndarray) -> None:
        by_start, work = self.sites[:, START].argsort(), 10.0 * len(self.sites)
        self.head[TOP] = _PACK(context.options.jit, work, self.sites, by_start, source, self.tensors)

    def append(self, other: Chain, context: Context) -> None:
        """The other's centre must be its first site, where it looks like any site to the right of ours."""
        length, top, width = self.head[LENGTH], self.head[TOP], len(self.sites)
        guests, linked = other.sites + (width, 0, 0, 0, top, 0), other.head[LENGTH]
        self.set_sites(np.concatenate([self.sites[:length], guests[:linked], self.sites[length:], guests[linked:]]))
        self.sites[:, RANK] = np.arange(len(self.sites))
        self.tensors = np.concatenate([self.tensors[:top], other.tensors[: other.head[TOP]]])
        self.head[LENGTH], self.head[TOP] = length + linked, len(self.tensors)
        self.head[REGION] = max(self.head[REGION], other.head[REGION])
        self.sums[LOST] += other.sums[LOST]
        if linked:
            self.move(context, int(self.head[CENTRE]))

    def move(self, context: Context, site: int) -> None:
        """Makes that the centre."""
        work = float(abs(site - self.head[CENTRE]) * self.sums[MEAN_WORK])
        self.do(context, jobs.MOVE, (np.array([site]), NO_WORDS, NO_REALS), work)

    def do(
        self, context: Context, job: int, arrays: Arrays, work: float, allowance: float = 0.0, room: float = math.inf
    ) -> None:
        """`work` is a guess at the job's. If a step has no room, the job ends, or before any step raises Outgrown."""
        head, sums, width, jit = self.head, self.sums, len(self.sites), context.options.jit
        head[STAGE:], head[MAX_BOND], sums[WORK] = 0, min(context.options.max_bond or NO_MAX_BOND, NO_MAX_BOND), 0
        regions, pool = new_regions(int(head[REGION])), np.empty(POOL_SPARE + POOL_PER_WIRE * width, complex)
        pieces = np.zeros((width, PIECE_WORDS), np.int64)
        strays = np.empty(2 * LONGEST_BLOCK + _STRAYS_PER_WIRE * width, np.int64)
        # Pauses start early, so that plain Python soon learns whether to compile.
        stretch = pause = _FIRST_PAUSE
        while True:
            scratch = regions, pool, pieces, strays
            before = float(sums[WORK])
            status = _ADVANCE(
                jit, work, head, sums, self.sites, self.places, self.tensors, *scratch, job, *arrays, allowance, pause
            )
            if status == FINISHED:
                return
            work = float(sums[WORK]) - before
            if status == PAUSED:
                context.poll()
                stretch = min(2 * stretch, POLL_WORK)
                pause = float(sums[WORK]) + stretch
            elif status == NEEDS_SPLIT:
                self._finish_split(context, regions)
            elif (size := self._make_room(context, room)) <= room:
                del scratch, regions
                regions = new_regions(int(head[REGION]))
            elif job == jobs.RUN or head[DONE]:
                # Try again with less, or else end here.
                head[REGION], allowance = len(regions[0]), allowance if job == jobs.RUN else 0.0
                job = jobs.RUN_WITHOUT_FANS
            else:
                bond, head[REGION] = head.item(WANTED_BOND), len(regions[0])
                self.move(context, head.item(CENTRE))  # to survey it, since sorting may have changed its bonds
                raise Outgrown(bond, size)

    def release_spare(self, context: Context) -> None:
        items = self.sums.item(MEAN_ITEMS) * (self.head.item(LENGTH) + 1) + _SPARE_PER_WIRE * len(self.places)
        if len(self.tensors) > 4 * (items + _SPARE_ITEMS):
            self.pack(context, self.tensors)
            self.tensors.resize(self.head.item(TOP) + _SPARE_ITEMS, refcheck=False)

    def _make_room(self, context: Context, room: float) -> float:
        """Gives the bytes that are needed, and does nothing if they are too many."""
        head, wanted = self.head, int(self.head[WANTED_ITEMS])
        size = peak_size(len(self.sites), len(self.tensors), int(head[REGION]))
        if head[TOP] + wanted <= len(self.tensors) and size <= room:
            return size
        items = self.items + wanted
        size = peak_size(len(self.sites), items, int(head[REGION]))
        if size <= room:
            self.pack(context, self.tensors)
            spare = min(items + _SPARE_ITEMS + _SPARE_PER_WIRE * len(self.sites), (room - size) / ITEM_BYTES / 2)
            self.tensors.resize(items + int(spare), refcheck=False)
        return size

    @one_blas_thread()
    def _finish_split(self, context: Context, regions: np.ndarray) -> None:
        head, sums = self.head, self.sums
        rows, columns, rank = head.item(ROWS), head.item(COLUMNS), head.item(KEPT)
        most = min(rows, columns)
        weights = regions[WEIGHTS, : rows * most].reshape(rows, most)
        basis = regions[BASIS, : most * columns].reshape(most, columns)
        if rank:
            split = large_splits.Split(weights[:, :rank], basis[:rank], 0.0)
        else:
            matrix = regions[MATRIX, : rows * columns].reshape(rows, columns)
            split = large_splits.by_panels(matrix, doubt_of(sums), context)
        # Only on the way back is the chain canonical, so that the smallest values matter least.
        if head[SWEEP] != APPLIES:
            split = large_splits.truncated(split, head.item(MAX_BOND))
        head[KEPT] = rank = len(split.basis)
        weights[:, :rank], basis[:rank] = split.weights, split.basis
        sums[LOST] += split.lost
        sums[WORK] += split.work
        self.kept *= split.kept
