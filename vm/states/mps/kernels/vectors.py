"""What compiled code does in place of the NumPy loops of `algebra`. Importing this module imports numba."""

from __future__ import annotations

from typing import Any

from numba.core import cgutils

from ....jit.dialect import Array, inlined, portable, stack_reals
from ....jit.kinds import REAL, Intrinsic, intrinsic
from ...dense.kernels.simd import VECTOR_BYTES, Vectors, word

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


@intrinsic(REAL)
def _vector_mass(builder: Any, items: Any, count: Any) -> Any:
    vectors = _Complex(builder)
    mass = vectors.new_sum()
    with cgutils.for_range(builder, count) as loop:
        vector = vectors.load(vectors.at(items, loop.index, word(_ITEMS)))
        vectors.gain(mass, vector, vector)
    return vectors.across(builder.load(mass))


# These work on four rows at once, since the processor would wait for each step of a single sum.


@intrinsic()
def _overlaps(builder: Any, shares: Any, unit: Any, count: Any, *rows: Any) -> None:
    """Of the unit with each row, over so many vectors. Each share is two reals."""
    vectors = _Complex(builder)
    sums = [(vectors.new_sum(), vectors.new_sum()) for _ in rows]
    with cgutils.for_range(builder, count) as loop:
        straight = vectors.load(vectors.at(unit, loop.index, word(_ITEMS)))
        crossed = builder.fmul(vectors.flip_lanes(straight, 1), vectors.signs)
        for row, (real, imaginary) in zip(rows, sums, strict=True):
            vector = vectors.load(vectors.at(row, loop.index, word(_ITEMS)))
            vectors.gain(real, straight, vector)
            vectors.gain(imaginary, crossed, vector)
    for place, total in enumerate([part for parts in sums for part in parts]):
        builder.store(vectors.across(builder.load(total)), builder.gep(shares, [word(place)]))


@intrinsic()
def _subtract_from_each(builder: Any, masses: Any, shares: Any, unit: Any, count: Any, *rows: Any) -> None:
    """Also writes the masses that are left. A row may be given twice."""
    vectors = _Complex(builder)
    sums = [vectors.new_sum() for _ in rows]
    factors = [vectors.broadcast(shares, place) for place in range(2 * len(rows))]
    with cgutils.for_range(builder, count) as loop:
        straight = vectors.load(vectors.at(unit, loop.index, word(_ITEMS)))
        crossed = builder.fmul(vectors.flip_lanes(straight, 1), vectors.signs)
        targets = [vectors.at(row, loop.index, word(_ITEMS)) for row in rows]
        for place, vector in enumerate(list(map(vectors.load, targets))):
            rest = vectors.subtract_product(vector, factors[2 * place], straight)
            rest = vectors.subtract_product(rest, factors[2 * place + 1], crossed)
            vectors.store(rest, targets[place])
            vectors.gain(sums[place], rest, rest)
    for place, total in enumerate(sums):
        builder.store(vectors.across(builder.load(total)), builder.gep(masses, [word(place)]))


@intrinsic()
def _subtract_all(builder: Any, row: Any, shares: Any, count: Any, *units: Any) -> None:
    """Takes from the row each unit times the conjugate of its share."""
    vectors = _Complex(builder)
    factors = [vectors.broadcast(shares, place) for place in range(2 * len(units))]
    with cgutils.for_range(builder, count) as loop:
        target = vectors.at(row, loop.index, word(_ITEMS))
        straight, crossed = vectors.load(target), vectors.zero
        for place, unit in enumerate(units):
            vector = vectors.load(vectors.at(unit, loop.index, word(_ITEMS)))
            straight = vectors.subtract_product(straight, factors[2 * place], vector)
            crossed = vectors.add_product(crossed, factors[2 * place + 1], vector)
        vectors.store(vectors.add_product(straight, vectors.flip_lanes(crossed, 1), vectors.signs), target)


@inlined
def _rest_of_overlap(unit: Array, row: Array, first: int, count: int) -> complex:
    total = 0j
    for place in range(first, count):
        total += unit[place].conjugate() * row[place]
    return total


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
    mass = _vector_mass(items, count // _ITEMS) if count >= _ITEMS else 0.0
    return mass + _rest_of_overlap(items, items, count & -_ITEMS, count).real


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


@inlined
def _next_with_mass(masses: Array, row: int, rows: int) -> int:
    while row < rows and not masses[row].real:
        row += 1
    return row


@portable
def project_out(matrix: Array, rows: int, columns: int, unit: Array, weights: Array, masses: Array) -> None:
    shares, left, picked = stack_reals(8), stack_reals(4), stack_reals(4)
    stride, count = min(rows, columns), columns // _ITEMS
    row = _next_with_mass(masses, 0, rows)
    while row < rows:
        found = 0
        for place in range(4):
            picked[place] = picked[0] if row == rows else float(row)
            if row < rows:
                found, row = found + 1, _next_with_mass(masses, row + 1, rows)
        a, b = matrix[int(picked[0]) * columns :], matrix[int(picked[1]) * columns :]
        c, d = matrix[int(picked[2]) * columns :], matrix[int(picked[3]) * columns :]
        _overlaps(shares, unit, count, a, b, c, d)
        for place in range(4 if count * _ITEMS < columns else 0):
            rest = _rest_of_overlap(unit, matrix[int(picked[place]) * columns :], count * _ITEMS, columns)
            shares[2 * place] += rest.real
            shares[2 * place + 1] += rest.imag
        _subtract_from_each(left, shares, unit, count, a, b, c, d)
        for place in range(found):
            each, share, mass = int(picked[place]), complex(shares[2 * place], shares[2 * place + 1]), left[place]
            for column in range(count * _ITEMS, columns):
                rest = matrix[each * columns + column] - share * unit[column]
                matrix[each * columns + column] = rest
                mass += rest.real * rest.real + rest.imag * rest.imag
            weights[each * stride], masses[each] = share, complex(mass, masses[each].imag)


@portable
def orthogonalise(row: Array, basis: Array, count: int, columns: int, weights: Array) -> None:
    shares, vectors = stack_reals(8), columns // _ITEMS
    for first in range(0, count, 4):
        found, a = min(count - first, 4), basis[first * columns :]
        b, c, d = a[min(1, found - 1) * columns :], a[min(2, found - 1) * columns :], a[(found - 1) * columns :]
        _overlaps(shares, row, vectors, a, b, c, d)
        for place in range(4):
            share = 0j
            if place < found:
                share = complex(shares[2 * place], shares[2 * place + 1])
                share += _rest_of_overlap(row, a[place * columns :], vectors * _ITEMS, columns)
                weights[first + place] += share.conjugate()
            shares[2 * place], shares[2 * place + 1] = share.real, share.imag
        _subtract_all(row, shares, vectors, a, b, c, d)
        for column in range(vectors * _ITEMS, columns):
            for place in range(found):
                row[column] -= complex(shares[2 * place], -shares[2 * place + 1]) * a[place * columns + column]
