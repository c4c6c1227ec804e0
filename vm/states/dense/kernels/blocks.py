"""Kernels for matrices that a program gives. A matrix comes row by row, each entry as two reals."""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .compiling import helper, kernel
from .simd import VECTOR_BYTES, Vectors, flush_denormals, lowest, pointer_to, prefetch_unit, word
from .walks import image

# The sums for so many rows and units stay in registers, of which AVX-512 has twice as many.
ROWS, UNITS = 4 if VECTOR_BYTES == 64 else 2, 2


@intrinsic
def _copy_unit(typing: Any, target: Any, to: Any, source: Any, start: Any) -> Any:
    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        vectors = Vectors(builder, target.dtype.bitwidth // 8)
        for part in range(2):
            vector = vectors.load(pointer_to(context, builder, source, *values[2:]), part)
            vectors.store(vector, pointer_to(context, builder, target, *values[:2]), part)

    return types.void(target, types.int64, source, types.int64), emit


@intrinsic
def _multiply_rows(typing: Any, room: Any, matrix: Any, first: Any, size: Any) -> Any:
    """`room` has `size` rows of UNITS units. After them go their products with ROWS rows of the matrix."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        vectors = Vectors(builder, room.dtype.bitwidth // 8)
        first, size = values[2:]

        def row_of_room(number: ir.Value) -> ir.Value:
            return pointer_to(context, builder, room, values[0], builder.mul(number, word(2 * UNITS * vectors.lanes)))

        sums = [cgutils.alloca_once_value(builder, vectors.zero) for _ in range(2 * UNITS * ROWS)]
        with cgutils.for_range(builder, size) as loop:
            given = [vectors.load(row_of_room(loop.index), part) for part in range(2 * UNITS)]
            for row, unit in product(range(ROWS), range(UNITS)):
                place = builder.add(builder.mul(builder.add(first, word(row)), size), loop.index)
                entry = pointer_to(context, builder, matrix, values[1], builder.mul(place, word(2)))
                a, b = vectors.broadcast(entry, 0), vectors.broadcast(entry, 1)
                x, y = given[2 * unit : 2 * unit + 2]
                real, imaginary = sums[2 * (row * UNITS + unit) :][:2]
                builder.store(vectors.subtract_product(vectors.add_product(builder.load(real), a, x), b, y), real)
                builder.store(vectors.add_product(vectors.add_product(builder.load(imaginary), a, y), b, x), imaginary)
        for part, total in enumerate(sums):
            vectors.store(builder.load(total), row_of_room(size), part)

    return types.void(room, matrix, types.int64, types.int64), emit


@helper
def _take(reals: np.ndarray, room: np.ndarray, row: int, address: int, columns: np.ndarray, by_units: bool) -> None:
    lanes = VECTOR_BYTES // reals.itemsize
    for unit in range(UNITS):
        place = 2 * lanes * (row * UNITS + unit)
        if by_units:
            _copy_unit(room, place, reals, address ^ columns[unit * lanes])
            continue
        for lane in range(lanes):
            there = address ^ columns[unit * lanes + lane]
            room[np.uint64(place + lane)] = reals[np.uint64(there)]
            room[np.uint64(place + lane + lanes)] = reals[np.uint64(there + lanes)]


@helper
def _put(reals: np.ndarray, room: np.ndarray, row: int, address: int, columns: np.ndarray, by_units: bool) -> None:
    lanes = VECTOR_BYTES // reals.itemsize
    for unit in range(UNITS):
        place = 2 * lanes * (row * UNITS + unit)
        if by_units:
            _copy_unit(reals, address ^ columns[unit * lanes], room, place)
            continue
        for lane in range(lanes):
            there = address ^ columns[unit * lanes + lane]
            reals[np.uint64(there)] = room[np.uint64(place + lane)]
            reals[np.uint64(there + lanes)] = room[np.uint64(place + lane + lanes)]


@kernel
def multiply_columns(
    reals: np.ndarray,
    room: np.ndarray,
    matrix: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    by_units: bool,
    units: np.ndarray,
    lead: int,
    jobs: np.ndarray,
    origin: int,
    first: int,
    last: int,
) -> None:
    """A job copies its amplitudes to `room`, and puts their products back. It fetches the `units` of a later one.

    `by_units` says that the columns run along the lanes, so that whole vectors can be copied.
    """
    size, flushed = len(rows), flush_denormals(True)
    base, ahead = image(jobs, first) ^ origin, image(jobs, first + lead) ^ origin
    for job in range(first, last):
        for unit in range(len(units)):
            prefetch_unit(reals, (ahead ^ units[unit]) & -(VECTOR_BYTES // reals.itemsize))
        for row in range(size):
            _take(reals, room, row, base ^ rows[row], columns, by_units)
        for top in range(0, size, ROWS):
            _multiply_rows(room, matrix, top, size)
            for row in range(ROWS):
                _put(reals, room, size + row, base ^ rows[top + row], columns, by_units)
        base ^= jobs[lowest(job + 1)]
        ahead ^= jobs[lowest(job + 1 + lead)]
    flush_denormals(flushed)


@kernel
def multiply_pairs(
    reals: np.ndarray,
    matrices: np.ndarray,
    addresses: np.ndarray,
    inputs: np.ndarray,
    origin: int,
    target: int,
    first: int,
    last: int,
) -> None:
    """Each two amplitudes that differ by the address `target` get the 2×2 matrix that their inputs choose."""
    lanes, flushed = VECTOR_BYTES // reals.itemsize, flush_denormals(True)
    low, entry = image(addresses, first) ^ origin, image(inputs, first)
    for step in range(first, last):
        high = low ^ target
        x, y = reals[np.uint64(low)], reals[np.uint64(low + lanes)]
        u, v = reals[np.uint64(high)], reals[np.uint64(high + lanes)]
        for row in range(2):
            at, address = 8 * entry + 4 * row, high if row else low
            a, b = matrices[np.uint64(at)], matrices[np.uint64(at + 1)]
            c, d = matrices[np.uint64(at + 2)], matrices[np.uint64(at + 3)]
            reals[np.uint64(address)] = a * x - b * y + (c * u - d * v)
            reals[np.uint64(address + lanes)] = a * y + b * x + (c * v + d * u)
        low ^= addresses[lowest(step + 1)]
        entry ^= inputs[lowest(step + 1)]
    flush_denormals(flushed)
