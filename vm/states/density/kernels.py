"""The vector code of a pass. It copies each tile to a place in the cache, multiplies it there, and puts it back.

A copied tile is rows of LANES reals, which are every setting of two digits that no block touches.
"""

from __future__ import annotations

from itertools import product

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from ...jit.dialect import inlined, portable
from ...jit.kinds import intrinsic
from ..dense.kernels.compiling import kernel
from ..dense.kernels.simd import Vectors, flush_denormals, word
from .tiles import KERNELS, LANES, ROW_WIRES

# The sums for so many rows, of so many vectors each, stay in registers.
_SUMS, _VECTORS = 4, 2


@portable
def _stride(digit: int) -> int:
    """Of a row's number. It is a little more than a power of 4, or a block's rows would evict each other."""
    return LANES * ((1 << 2 * digit) + (1 << 2 * digit) // 12)


_ROWS, _LARGEST_BLOCK = 4**ROW_WIRES, 256
_TILE_REALS = 4 * _stride(ROW_WIRES - 1)
_COLUMN_REALS = _LARGEST_BLOCK * LANES
SCRATCH_REALS = _TILE_REALS + _COLUMN_REALS + _LARGEST_BLOCK**2
SCRATCH_WORDS = 2 * _ROWS + _LARGEST_BLOCK + _LARGEST_BLOCK**2 // _SUMS + _LARGEST_BLOCK


@intrinsic()
def _copy_row(builder: ir.IRBuilder, target: ir.Value, to: ir.Value, source: ir.Value, start: ir.Value) -> None:
    vectors = Vectors(builder, 8)
    for part in range(LANES // vectors.lanes):
        vectors.store(vectors.load(builder.gep(source, [start]), part), builder.gep(target, [to]), part)


@intrinsic()
def _copy_four(builder: ir.IRBuilder, target: ir.Value, to: ir.Value, source: ir.Value, start: ir.Value) -> None:
    fours = Vectors(builder, 8, 4)
    fours.store(fours.load(builder.gep(source, [start])), builder.gep(target, [to]))


@intrinsic()
def _transpose(builder: ir.IRBuilder, *operands: ir.Value) -> None:
    """`target, to, stride, source, start, stride`: four rows of four reals."""
    fours, order = Vectors(builder, 8, 4), ir.VectorType(ir.IntType(32), 4)
    targets, sources = (
        [builder.gep(reals, [builder.add(start, builder.mul(stride, word(row)))]) for row in range(4)]
        for reals, start, stride in (operands[:3], operands[3:])
    )
    rows = list(map(fours.load, sources))
    for halves in ([0, 4, 2, 6], [1, 5, 3, 7]), ([0, 1, 4, 5], [2, 3, 6, 7]):
        rows = [builder.shuffle_vector(rows[row], rows[row + 1], order(half)) for half in halves for row in (0, 2)]
    for row, target in zip(rows, targets, strict=True):
        fours.store(row, target)


@intrinsic()
def _combine(builder: ir.IRBuilder, *operands: ir.Value) -> None:
    """`tile, rows, column, sources, weights, count`: each of _SUMS rows becomes a sum of `count` of the column's."""
    tile, rows, column, sources, weights, count = operands
    vectors = Vectors(builder, 8)
    sums = {place: cgutils.alloca_once(builder, vectors.type) for place in product(range(_SUMS), range(_VECTORS))}
    for first in range(0, LANES // vectors.lanes, _VECTORS):
        for total in sums.values():
            builder.store(vectors.zero, total)
        with cgutils.for_range(builder, count) as loop:
            source = builder.gep(column, [builder.load(builder.gep(sources, [loop.index]))])
            given = [vectors.load(source, first + part) for part in range(_VECTORS)]
            own = builder.gep(weights, [builder.mul(loop.index, word(_SUMS))])
            for (row, part), total in sums.items():
                builder.store(vectors.add_product(builder.load(total), vectors.broadcast(own, row), given[part]), total)
        targets = [builder.gep(tile, [builder.load(builder.gep(rows, [word(row)]))]) for row in range(_SUMS)]
        for (row, part), total in sums.items():
            vectors.store(builder.load(total), targets[row], first + part)


@portable
def _spread(offsets: np.ndarray, count: int, stride: int) -> int:
    """Gives `count` offsets one more digit, as their most significant."""
    for place in range(3 * count):
        offsets[count + place] = offsets[place] + stride
    return 4 * count


@portable
def _list_terms(matrix: np.ndarray, size: int, ends: np.ndarray, sources: np.ndarray, weights: np.ndarray) -> None:
    """For each _SUMS rows, the columns that are not all 0. Clifford gates and Pauli noise have few."""
    count = 0
    for top in range(0, size, _SUMS):
        for source in range(size):
            is_needed = False
            for row in range(_SUMS):
                weight = matrix[(top + row) * size + source]
                weights[count * _SUMS + row] = weight
                is_needed = is_needed | (weight != 0.0)
            sources[count] = source * LANES
            count += is_needed
        ends[top // _SUMS] = count


@portable
def _multiply(scratch: np.ndarray, words: np.ndarray, digits: np.ndarray, matrix: np.ndarray) -> int:
    """`digits` are the block's, the least significant first, and then -1. Gives the size of its matrix."""
    column, weights = scratch[_TILE_REALS:], scratch[_TILE_REALS + _COLUMN_REALS :]
    bases, rows = words[_ROWS:], words[2 * _ROWS :]
    ends, sources = rows[_LARGEST_BLOCK:], rows[2 * _LARGEST_BLOCK :]
    rows[0] = bases[0] = own = 0
    size = columns = 1
    for place in range(ROW_WIRES):
        if digits[place] >= 0:
            size = _spread(rows, size, _stride(digits[place]))
            own |= 1 << digits[place]
    for digit in range(ROW_WIRES):
        if not own >> digit & 1:
            columns = _spread(bases, columns, _stride(digit))
    _list_terms(matrix, size, ends, sources, weights)
    for place in range(columns):
        tile, start = scratch[bases[place] :], 0
        for row in range(size):
            _copy_row(column, row * LANES, tile, rows[row])
        for top in range(0, size, _SUMS):
            end = ends[top // _SUMS]
            _combine(tile, rows[top:], column, sources[start:], weights[start * _SUMS :], end - start)
            start = end
    return size * size


@inlined
def _move(
    tile: np.ndarray, places: np.ndarray, reals: np.ndarray, rows: np.ndarray, lanes: np.ndarray, back: bool
) -> None:
    """Into the tile or back. The state's lowest digit is the lowest of either the lanes or the rows."""
    if lanes[1] == 1:
        for row in range(_ROWS):
            for lane in (0, 4, 8, 12):
                if back:
                    _copy_four(reals, rows[row] + lanes[lane], tile, places[row] + lane)
                else:
                    _copy_four(tile, places[row] + lane, reals, rows[row] + lanes[lane])
        return
    # Lanes that are far apart would evict each other, so then half of them go at a time.
    count = LANES if lanes[1] <= LANES else LANES // 2
    for first in range(0, LANES, count):
        for row in range(0, _ROWS, 4):
            for lane in range(first, first + count, 4):
                if back:
                    _transpose(reals, rows[row] + lanes[lane], lanes[1], tile, places[row] + lane, LANES)
                else:
                    _transpose(tile, places[row] + lane, LANES, reals, rows[row] + lanes[lane], lanes[1])


def _run_tiles(
    scratch: np.ndarray,
    words: np.ndarray,
    reals: np.ndarray,
    starts: np.ndarray,
    rows: np.ndarray,
    lanes: np.ndarray,
    digits: np.ndarray,
    matrices: np.ndarray,
    first: int,
    last: int,
) -> None:
    """A real's place is the sum of those of its tile, row and lane. Each block has ROW_WIRES of the `digits`."""
    flushed, count = flush_denormals(True), 1
    words[0] = 0
    for digit in range(ROW_WIRES):
        count = _spread(words, count, _stride(digit))
    for tile in range(first, last):
        _move(scratch, words, reals[starts[tile] :], rows, lanes, False)
        start = 0
        for block in range(0, len(digits), ROW_WIRES):
            start += _multiply(scratch, words, digits[block:], matrices[start:])
        _move(scratch, words, reals[starts[tile] :], rows, lanes, True)
    flush_denormals(flushed)


run_tiles = kernel(_run_tiles, KERNELS)
