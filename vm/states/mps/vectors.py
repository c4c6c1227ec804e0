"""What compiled code does in place of the NumPy loops of `algebra`. Importing this module imports numba."""

from __future__ import annotations

from typing import Any

from numba.core import cgutils

from ...jit.dialect import Array, inlined, portable
from ...jit.kinds import COMPLEX, REAL, Intrinsic, intrinsic
from ..dense.kernels.simd import VECTOR_BYTES, Vectors, word

_ITEMS = VECTOR_BYTES // 16  # in a vector


class _Complex(Vectors):
    """Vectors of real and imaginary parts in turn."""

    def __init__(self, builder: Any) -> None:
        super().__init__(builder, 8)
        self.signs = self.type([-1.0, 1.0] * _ITEMS)

    def at(self, items: Any, index: Any, step: Any) -> Any:
        return self.builder.gep(items, [self.builder.mul(self.builder.mul(index, step), word(2))])

    def new_sum(self) -> Any:
        return cgutils.alloca_once_value(self.builder, self.zero)

    def gain(self, total: Any, one: Any, other: Any) -> None:
        self.builder.store(self.add_product(self.builder.load(total), one, other), total)

    def across(self, vector: Any) -> Any:
        for bit in reversed(range(_ITEMS.bit_length())):
            vector = self.builder.fadd(vector, self.flip_lanes(vector, 1 << bit))
        return self.builder.extract_element(vector, word(0))


def _tile(width: int) -> Intrinsic:
    """Two rows of a product, so many vectors wide, summed in registers."""

    def tile(builder: Any, upper: Any, lower: Any, first: Any, second: Any, right: Any, inner: Any, step: Any) -> None:
        vectors = _Complex(builder)
        sums = [[[vectors.new_sum() for _ in range(width)] for _ in range(2)] for _ in range(2)]
        with cgutils.for_range(builder, inner) as loop:
            loaded = [vectors.load(vectors.at(right, loop.index, step), place) for place in range(width)]
            for left, parts in zip((first, second), sums, strict=True):
                for part, totals in enumerate(parts):
                    factor = vectors.broadcast(vectors.at(left, loop.index, word(1)), part)
                    for total, vector in zip(totals, loaded, strict=True):
                        vectors.gain(total, factor, vector)
        for target, parts in zip((upper, lower), sums, strict=True):
            for place, (real, imaginary) in enumerate(zip(*parts, strict=True)):
                crossed = vectors.flip_lanes(builder.load(imaginary), 1)
                vectors.store(vectors.add_product(builder.load(real), crossed, vectors.signs), target, place)

    return intrinsic()(tile)


_wide_tile, _narrow_tile = _tile(2), _tile(1)


@intrinsic(COMPLEX)
def _vector_overlap(builder: Any, unit: Any, row: Any, count: Any) -> Any:
    vectors = _Complex(builder)
    real, imaginary = vectors.new_sum(), vectors.new_sum()
    with cgutils.for_range(builder, count) as loop:
        one, other = (vectors.load(vectors.at(items, loop.index, word(_ITEMS))) for items in (unit, row))
        vectors.gain(real, one, other)
        vectors.gain(imaginary, vectors.flip_lanes(one, 1), other)
    return vectors.across(builder.load(real)), vectors.across(builder.fmul(builder.load(imaginary), vectors.signs))


@intrinsic(REAL)
def _vector_subtract(builder: Any, row: Any, unit: Any, count: Any, real: Any, imaginary: Any) -> Any:
    vectors = _Complex(builder)
    mass, straight, crossed = vectors.new_sum(), vectors.splat(real), vectors.splat(imaginary)
    crossed = builder.fmul(crossed, vectors.signs)
    with cgutils.for_range(builder, count) as loop:
        target, source = (vectors.at(items, loop.index, word(_ITEMS)) for items in (row, unit))
        taken = vectors.load(source)
        rest = vectors.subtract_product(vectors.load(target), straight, taken)
        rest = vectors.subtract_product(rest, crossed, vectors.flip_lanes(taken, 1))
        vectors.store(rest, target)
        vectors.gain(mass, rest, rest)
    return vectors.across(builder.load(mass))


@inlined
def _overlap(unit: Array, row: Array, count: int) -> complex:
    total = _vector_overlap(unit, row, count // _ITEMS) if count >= _ITEMS else 0j
    for place in range(count & -_ITEMS, count):
        total += unit[place].conjugate() * row[place]
    return total


@inlined
def _subtract(row: Array, unit: Array, count: int, share: complex) -> float:
    """Gives the mass that is left."""
    mass = _vector_subtract(row, unit, count // _ITEMS, share.real, share.imag) if count >= _ITEMS else 0.0
    for place in range(count & -_ITEMS, count):
        rest = row[place] - share * unit[place]
        row[place] = rest
        mass += rest.real * rest.real + rest.imag * rest.imag
    return mass


@portable
def multiply(product: Array, left: Array, right: Array, rows: int, inner: int, columns: int, stride: int) -> None:
    column = 0
    while column < columns:
        width = 2 * _ITEMS if column + 2 * _ITEMS <= columns else _ITEMS if columns >= _ITEMS else 1
        # The last tile overlaps the one before, and an odd last row is done twice.
        column = min(column, columns - width)
        for row in range(0, rows, 2):
            other = min(row + 1, rows - 1)
            upper, lower = product[row * columns + column :], product[other * columns + column :]
            first, second = left[row * inner :], left[other * inner :]
            if width > _ITEMS:
                _wide_tile(upper, lower, first, second, right[column:], inner, stride)
            elif width == _ITEMS:
                _narrow_tile(upper, lower, first, second, right[column:], inner, stride)
            else:
                one, two = 0j, 0j
                for place in range(inner):
                    one += first[place] * right[place * stride + column]
                    two += second[place] * right[place * stride + column]
                upper[0], lower[0] = one, two
        column += width


@portable
def mass_of(items: Array, count: int) -> float:
    return _overlap(items, items, count).real


@portable
def scale(target: Array, source: Array, count: int, factor: float) -> None:
    for place in range(count):
        target[place] = source[place] * factor


@portable
def clear(items: Array, count: int) -> None:
    for place in range(count):
        items[place] = 0


@portable
def reverse_axes(target: Array, source: Array, first: int, middle: int, last: int, stride: int) -> None:
    for inner in range(middle):
        for column in range(last):
            for row in range(first):
                target[(column * middle + inner) * first + row] = source[row * stride + inner * last + column]


@portable
def turn(target: Array, source: Array, gate: Array, rows: int, columns: int, adds: bool) -> None:
    a, b, c, d = gate[0], gate[1], gate[2], gate[3]
    for row in range(rows):
        for low in range(2 * row * columns, (2 * row + 1) * columns):
            zero, one = source[low], source[low + columns]
            zero, one = a * zero + b * one, c * zero + d * one
            if adds:
                zero, one = zero + target[low], one + target[low + columns]
            target[low], target[low + columns] = zero, one


@portable
def project_out(matrix: Array, rows: int, columns: int, unit: Array, weights: Array, masses: Array) -> None:
    # In two loops over a few rows, so that the processor need not wait for each sum.
    stride = min(rows, columns)
    for first in range(0, rows, 4):
        for row in range(first, min(first + 4, rows)):
            if masses[row].real:
                weights[row * stride] = _overlap(unit, matrix[row * columns :], columns)
        for row in range(first, min(first + 4, rows)):
            share = weights[row * stride]
            if share.real or share.imag:
                masses[row] = complex(_subtract(matrix[row * columns :], unit, columns, share), masses[row].imag)


@portable
def orthogonalise(row: Array, basis: Array, count: int, columns: int, weights: Array) -> None:
    for place in range(count):
        share = _overlap(basis[place * columns :], row, columns)
        _subtract(row, basis[place * columns :], columns, share)
        weights[place] += share
