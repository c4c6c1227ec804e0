"""Kernels for matrices that a program gives. A matrix comes row by row, each entry as two reals."""

from __future__ import annotations

from itertools import product

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from ....jit.dialect import portable
from ....jit.kinds import intrinsic
from .compiling import kernel
from .simd import VECTOR_BYTES, Vectors, flush_denormals, lowest, prefetch_unit, real_bytes, word
from .walks import image

# The sums for so many rows and units stay in registers, of which AVX-512 has twice as many.
ROWS, UNITS = 4 if VECTOR_BYTES == 64 else 2, 2


@intrinsic()
def _copy_unit(builder: ir.IRBuilder, target: ir.Value, to: ir.Value, source: ir.Value, start: ir.Value) -> None:
    vectors = Vectors(builder, real_bytes(target))
    for part in range(2):
        vectors.store(vectors.load(builder.gep(source, [start]), part), builder.gep(target, [to]), part)


@intrinsic()
def _multiply_rows(builder: ir.IRBuilder, room: ir.Value, matrix: ir.Value, first: ir.Value, size: ir.Value) -> None:
    """`room` has `size` rows of UNITS units. After them go their products with ROWS rows of the matrix."""
    vectors = Vectors(builder, real_bytes(room))

    def row_of_room(number: ir.Value) -> ir.Value:
        return builder.gep(room, [builder.mul(number, word(2 * UNITS * vectors.lanes))])

    sums = [cgutils.alloca_once_value(builder, vectors.zero) for _ in range(2 * UNITS * ROWS)]
    with cgutils.for_range(builder, size) as loop:
        given = [vectors.load(row_of_room(loop.index), part) for part in range(2 * UNITS)]
        for row, unit in product(range(ROWS), range(UNITS)):
            place = builder.add(builder.mul(builder.add(first, word(row)), size), loop.index)
            entry = builder.gep(matrix, [builder.mul(place, word(2))])
            a, b = vectors.broadcast(entry, 0), vectors.broadcast(entry, 1)
            x, y = given[2 * unit : 2 * unit + 2]
            real, imaginary = sums[2 * (row * UNITS + unit) :][:2]
            builder.store(vectors.subtract_product(vectors.add_product(builder.load(real), a, x), b, y), real)
            builder.store(vectors.add_product(vectors.add_product(builder.load(imaginary), a, y), b, x), imaginary)
    for part, total in enumerate(sums):
        vectors.store(builder.load(total), row_of_room(size), part)


@portable
def _take(reals: np.ndarray, room: np.ndarray, row: int, address: int, columns: np.ndarray, by_units: bool) -> None:
    lanes = VECTOR_BYTES // reals.itemsize
    for unit in range(UNITS):
        place = 2 * lanes * (row * UNITS + unit)
        if by_units:
            _copy_unit(room, place, reals, address ^ columns[unit * lanes])
            continue
        for lane in range(lanes):
            there = address ^ columns[unit * lanes + lane]
            room[place + lane] = reals[there]
            room[place + lane + lanes] = reals[there + lanes]


@portable
def _put(reals: np.ndarray, room: np.ndarray, row: int, address: int, columns: np.ndarray, by_units: bool) -> None:
    lanes = VECTOR_BYTES // reals.itemsize
    for unit in range(UNITS):
        place = 2 * lanes * (row * UNITS + unit)
        if by_units:
            _copy_unit(reals, address ^ columns[unit * lanes], room, place)
            continue
        for lane in range(lanes):
            there = address ^ columns[unit * lanes + lane]
            reals[there] = room[place + lane]
            reals[there + lanes] = room[place + lane + lanes]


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
        x, y = reals[low], reals[low + lanes]
        u, v = reals[high], reals[high + lanes]
        for row in range(2):
            at, address = 8 * entry + 4 * row, high if row else low
            a, b = matrices[at], matrices[at + 1]
            c, d = matrices[at + 2], matrices[at + 3]
            reals[address] = a * x - b * y + (c * u - d * v)
            reals[address + lanes] = a * y + b * x + (c * v + d * u)
        low ^= addresses[lowest(step + 1)]
        entry ^= inputs[lowest(step + 1)]
    flush_denormals(flushed)
