"""The compiled meaning of `bulk`. LLVM splits these vectors to suit the processor."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import product
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from ....jit.dialect import Array, count_ones, inlined, portable, trailing_zeros
from ....jit.kinds import INT, Intrinsic, intrinsic
from ...dense.kernels.simd import WORD, extract
from ...factors.steps import MATRIX_REALS
from .arithmetic import Pair, mixed, summed, times
from .bulk import TILE_WORDS, Matrix
from .words import ALL

_LANES = 8
_REALS, _MASK = ir.VectorType(ir.DoubleType(), _LANES), ir.VectorType(ir.IntType(1), _LANES)
_INT32 = ir.IntType(32)
# Up to this many terms of a word are quicker one by one.
_FEW = 6
_NEAR = 1, 2, 4
_SORTS = _ALL_REAL, _REAL_MATRIX, _COMPLEX = range(3)


def _call(builder: ir.IRBuilder, name: str, result: ir.Type, *operands: ir.Value) -> ir.Value:
    kind = ir.FunctionType(result, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), operands)


def _shuffle(builder: ir.IRBuilder, one: ir.Value, other: ir.Value, lanes: Iterable[int]) -> ir.Value:
    order = list(lanes)
    return builder.shuffle_vector(one, other, ir.VectorType(_INT32, len(order))(order))


def _address(builder: ir.IRBuilder, array: ir.Value, kind: ir.Type, *offsets: ir.Value) -> ir.Value:
    for offset in offsets:
        array = builder.gep(array, [offset])
    return builder.bitcast(array, kind.as_pointer())


def _flipper(words: int) -> Intrinsic:
    kind = ir.VectorType(WORD, words)

    def flip_words(builder: ir.IRBuilder, columns: ir.Value, *rest: ir.Value) -> None:
        *starts, anyway = rest
        places = [_address(builder, columns, kind, start) for start in starts]
        target, one, other = (builder.load(place, align=8) for place in places)
        first = builder.insert_element(kind(None), anyway, _INT32(0))
        changes = builder.or_(builder.and_(one, other), _shuffle(builder, first, first, [0] * words))
        builder.store(builder.xor(target, changes), places[0], align=8)

    return intrinsic()(flip_words)


_FLIP_TILE, _FLIP_LANES = _flipper(TILE_WORDS), _flipper(_LANES)


@inlined
def flip(columns: Array, target: int, one: int, other: int, anyway: int, words: int) -> None:
    if words == TILE_WORDS:
        _FLIP_TILE(columns, target, one, other, anyway)
    elif words < _LANES:
        for word in range(words & _LANES - 1):
            columns[target + word] ^= columns[one + word] & columns[other + word] | anyway
    else:
        # So long a column is a whole number of vectors.
        for word in range(0, words, _LANES):
            _FLIP_LANES(columns, target + word, one + word, other + word, anyway)


class _Lanes:
    """A vector under Python's operators, for `arithmetic`. One whose `value` is None is known to be 0."""

    def __init__(self, builder: ir.IRBuilder, value: ir.Value | None) -> None:
        if value is not None and value.type == ir.DoubleType():
            first = builder.insert_element(_REALS(None), value, _INT32(0))
            value = _shuffle(builder, first, first, [0] * _LANES)
        self.builder = builder
        self.value: Any = value

    def _with(self, other: _Lanes, operation: Callable[..., ir.Value]) -> _Lanes:
        return self if other.value is None else _Lanes(self.builder, operation(self.value, other.value))

    def __add__(self, other: _Lanes) -> _Lanes:
        return self._with(other, self.builder.fadd)

    def __sub__(self, other: _Lanes) -> _Lanes:
        return self._with(other, self.builder.fsub)

    def __and__(self, other: _Lanes) -> _Lanes:
        return self._with(other, self.builder.and_)

    def __or__(self, other: _Lanes) -> _Lanes:
        return self._with(other, self.builder.or_)

    def __gt__(self, other: _Lanes) -> _Lanes:
        return self._with(other, partial(self.builder.fcmp_ordered, ">"))

    def __mul__(self, other: _Lanes | float) -> _Lanes:
        if self.value is None:
            return self
        if not isinstance(other, _Lanes):
            other = _Lanes(self.builder, ir.DoubleType()(other))
        if other.value is None:
            return other
        if other.value.type == _MASK:
            return _Lanes(self.builder, self.builder.select(other.value, self.value, _REALS(None)))
        return self._with(other, self.builder.fmul)

    def __abs__(self) -> _Lanes:
        if self.value is None:
            return self
        return _Lanes(self.builder, _call(self.builder, f"llvm.fabs.v{_LANES}f64", _REALS, self.value))


def _emit_turn(
    builder: ir.IRBuilder, runs: list[list[ir.Value]], near: int, sort: int, reals: Sequence[ir.Value]
) -> None:
    """`runs` has the addresses of two vectors of real parts, and then of the imaginary parts."""
    lows = [lane for lane in range(2 * _LANES) if not lane & (near or _LANES)]
    highs = [lane + (near or _LANES) for lane in lows]
    homes = [(lows + highs).index(lane) for lane in range(2 * _LANES)]
    zero, runs = _Lanes(builder, None), runs[: 1 if sort == _ALL_REAL else 2]
    a, b, c, d = [
        (_Lanes(builder, reals[at]), _Lanes(builder, reals[at + 1]) if sort == _COMPLEX else zero)
        for at in range(0, MATRIX_REALS, 2)
    ]
    loaded = [[builder.load(place, align=8) for place in part] for part in runs]

    def pair(lanes: list[int]) -> Pair:
        real, *imaginary = (_Lanes(builder, _shuffle(builder, one, other, lanes)) for one, other in loaded)
        return real, imaginary[0] if imaginary else zero

    def store(one: Pair, other: Pair) -> None:
        for part, new_x, new_y in zip(runs, one, other, strict=False):
            for place, lanes in zip(part, (homes[:_LANES], homes[_LANES:]), strict=True):
                builder.store(_shuffle(builder, new_x.value, new_y.value, lanes), place, align=8)

    x, y, floor = pair(lows), pair(highs), _Lanes(builder, reals[MATRIX_REALS])
    (low, is_low_clear), (high, is_high_clear) = summed(a, x, b, y), summed(c, x, d, y)
    clear = builder.bitcast((is_low_clear & is_high_clear).value, ir.IntType(_LANES))
    with builder.if_else(builder.icmp_signed("==", clear, clear.type(-1))) as (plainly, with_care):
        with plainly:
            store(low, high)
        with with_care:
            store(mixed(a, x, b, y, floor), mixed(c, x, d, y, floor))


@intrinsic()
def _turn_lanes(builder: ir.IRBuilder, values: ir.Value, half: ir.Value, low: ir.Value, *rest: ir.Value) -> None:
    """Turns eight pairs, in two runs that are `apart`. A distance under eight is given as `near`."""
    apart, near, sort, *reals = rest
    runs = [[_address(builder, values, _REALS, part, low, run) for run in (WORD(0), apart)] for part in (WORD(0), half)]
    end = builder.append_basic_block()
    switch = builder.switch(builder.add(builder.mul(near, WORD(len(_SORTS))), sort), end)
    for distance, each in product((0, *_NEAR), _SORTS):
        switch.add_case(WORD(distance * len(_SORTS) + each), case := builder.append_basic_block())
        builder.position_at_end(case)
        _emit_turn(builder, runs, distance, each, reals)
        builder.branch(end)
    builder.position_at_end(end)


@portable
def _turn_one(values: Array, low: int, distance: int, matrix: Matrix) -> None:
    half, high = len(values) >> 1, low + distance
    x, y = (values[low], values[half + low]), (values[high], values[half + high])
    values[low], values[half + low] = mixed(matrix[0], x, matrix[1], y, matrix[4])
    values[high], values[half + high] = mixed(matrix[2], x, matrix[3], y, matrix[4])


@inlined
def _turn_pairs(values: Array, distance: int, matrix: Matrix, sort: int, first: int, last: int) -> None:
    half = len(values) >> 1
    (a, b), (c, d), (e, f), (g, h), floor = matrix
    if distance in _NEAR and first & distance - 1 == 0:
        while first + _LANES <= last:
            _turn_lanes(values, half, 2 * first, _LANES, distance, sort, a, b, c, d, e, f, g, h, floor)
            first += _LANES
    skipped = first // distance * distance
    if (distance | first | last) & _LANES - 1 == 0:
        for pair in range(first, last, _LANES):
            skipped = pair if pair == skipped + distance else skipped
            _turn_lanes(values, half, pair + skipped, distance, 0, sort, a, b, c, d, e, f, g, h, floor)
        return
    while first < last:
        stop = min(skipped + distance, last)
        while first + _LANES <= stop:
            _turn_lanes(values, half, first + skipped, distance, 0, sort, a, b, c, d, e, f, g, h, floor)
            first += _LANES
        while first < stop:
            _turn_one(values, first + skipped, distance, matrix)
            first += 1
        skipped += distance


@portable
def turn_pairs(values: Array, distance: int, matrix: Matrix, is_real: bool, first: int, last: int) -> None:
    if is_real:
        _turn_pairs(values, distance, matrix, _ALL_REAL, first, last)
    elif matrix[0][1] == 0 and matrix[1][1] == 0 and matrix[2][1] == 0 and matrix[3][1] == 0:
        _turn_pairs(values, distance, matrix, _REAL_MATRIX, first, last)
    else:
        _turn_pairs(values, distance, matrix, _COMPLEX, first, last)


@portable
def turn_marked(values: Array, marks: Array, distance: int, matrix: Matrix, first: int, last: int) -> None:
    for word in range(first, last):
        rest = marks[word]
        while rest:
            _turn_one(values, 64 * word + trailing_zeros(rest), distance, matrix)
            rest &= rest - 1


@intrinsic()
def _scale_lanes(builder: ir.IRBuilder, values: ir.Value, half: ir.Value, at: ir.Value, *rest: ir.Value) -> None:
    chosen, real, imaginary = rest
    mask = builder.bitcast(builder.trunc(chosen, ir.IntType(_LANES)), _MASK)
    places = [_address(builder, values, _REALS, part, at) for part in (WORD(0), half)]
    old = [_Lanes(builder, builder.load(place, align=8)) for place in places]
    new = times((_Lanes(builder, real), _Lanes(builder, imaginary)), (old[0], old[1]))
    for place, before, after in zip(places, old, new, strict=True):
        builder.store(builder.select(mask, after.value, before.value), place, align=8)


@portable
def scale_marked(values: Array, marks: Array, factor: Pair, first: int, last: int) -> None:
    half = len(values) >> 1
    for word in range(first, last):
        rest = marks[word]
        if count_ones(rest) > _FEW:
            for lane in range(0, 64, _LANES):
                _scale_lanes(values, half, 64 * word + lane, rest >> lane, factor[0], factor[1])
            continue
        while rest:
            term = 64 * word + trailing_zeros(rest)
            values[term], values[half + term] = times(factor, (values[term], values[half + term]))
            rest &= rest - 1


@intrinsic(INT)
def _nonzero(builder: ir.IRBuilder, values: ir.Value, at: ir.Value) -> ir.Value:
    kind = ir.VectorType(ir.DoubleType(), 64)
    parts = builder.load(_address(builder, values, kind, at), align=8)
    return builder.bitcast(builder.fcmp_unordered("!=", parts, kind(None)), WORD)


@portable
def mark_nonzero(values: Array, marks: Array, first: int, last: int) -> None:
    for word in range(first, last):
        marks[word] = _nonzero(values, 64 * word)
        if marks[word] ^ ALL:
            marks[word] |= _nonzero(values, (len(values) >> 1) + 64 * word)


@portable
def move_marked(values: Array, marks: Array, to: int, scale: float, first: int, last: int) -> int:
    half = len(values) >> 1
    for word in range(first, last):
        rest = marks[word]
        if to == 64 * word and scale == 1 and not rest ^ ALL:
            to += 64
            continue
        while rest:
            term = 64 * word + trailing_zeros(rest)
            values[to], values[half + to] = values[term] * scale, values[half + term] * scale
            rest &= rest - 1
            to += 1
    return to


@inlined
def keep_marked_bits(column: Array, marks: Array, words: int) -> None:
    at = used = waiting = 0
    for word in range(words):
        bits, count = extract(column[word], marks[word]), count_ones(marks[word])
        waiting |= bits << used
        column[at] = waiting
        is_full = used + count >= 64
        waiting = bits >> 1 >> 63 - used & (1 << used) - 1 if is_full else waiting
        at, used = at + is_full, used + count & 63
    column[at] = waiting


@inlined
def clear(array: Array, first: int, last: int) -> None:
    for place in range(first, last):
        array[place] = 0


@intrinsic()
def transpose(builder: ir.IRBuilder, block: ir.Value) -> None:
    """Each round exchanges the corners of squares half as wide as the last one's."""
    kind = ir.VectorType(WORD, 64)
    place = _address(builder, block, kind)
    rows = builder.load(place, align=8)
    for side in 32, 16, 8, 4, 2, 1:
        right = sum(1 << bit for bit in range(64) if bit & side)
        partners = _shuffle(builder, rows, rows, (row ^ side for row in range(64)))
        turns = kind([64 - side if row & side else side for row in range(64)])
        moved = _call(builder, "llvm.fshl.v64i64", kind, partners, partners, turns)
        taken = kind([right ^ ALL if row & side else right for row in range(64)])
        rows = builder.xor(rows, builder.and_(builder.xor(rows, moved), taken))
    builder.store(rows, place, align=8)


@intrinsic()
def prefetch(builder: ir.IRBuilder, array: ir.Value, place: ir.Value) -> None:
    line = _address(builder, array, ir.IntType(8), place)
    _call(builder, "llvm.prefetch.p0", ir.VoidType(), line, _INT32(0), _INT32(3), _INT32(1))
