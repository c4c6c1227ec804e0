"""What compiled code does in place of the loops of `amplitudes`: the same arithmetic, on two amplitudes at once.

It fuses no multiplication with an addition, so both tiers round alike. A quad is two neighbours, which differ in bit 0.
"""

from __future__ import annotations

from typing import Any

from ....jit.dialect import STAND_INS, Array, inlined, portable
from ....jit.kinds import QUAD, intrinsic
from . import amplitudes as plain

# With fewer amplitudes, filling the vectors takes longer than the loop.
_FEWEST = 16


def _types() -> tuple[Any, Any]:
    from llvmlite import ir

    return ir.VectorType(ir.DoubleType(), 4), ir.IntType(32)


def _pointer(builder: Any, reals: Any, place: Any) -> Any:
    return builder.bitcast(builder.gep(reals, [place]), _types()[0].as_pointer())


def _shuffled(builder: Any, quad: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(quad, quad, type(quad.type)(_types()[1], 4)(order))


@intrinsic(QUAD)
def _load(builder: Any, reals: Any, place: Any) -> Any:
    return builder.load(_pointer(builder, reals, place), align=8)


@intrinsic()
def _store(builder: Any, reals: Any, place: Any, quad: Any) -> None:
    builder.store(quad, _pointer(builder, reals, place), align=8)


@intrinsic(QUAD)
def _quad(builder: Any, *reals: Any) -> Any:
    vector, index = _types()
    quad = vector(None)
    for place, real in enumerate(reals):
        quad = builder.insert_element(quad, real, index(place))
    return quad


@intrinsic(QUAD)
def _add(builder: Any, one: Any, other: Any) -> Any:
    return builder.fadd(one, other)


@intrinsic(QUAD)
def _scale(builder: Any, factors: Any, quad: Any) -> Any:
    return builder.fmul(factors, quad)


@intrinsic(QUAD)
def _swap_parts(builder: Any, quad: Any) -> Any:
    return _shuffled(builder, quad, [1, 0, 3, 2])


@intrinsic(QUAD)
def _swap_neighbours(builder: Any, quad: Any) -> Any:
    return _shuffled(builder, quad, [2, 3, 0, 1])


@inlined
def _factors(first: complex, second: complex) -> tuple[Any, Any]:
    reals = _quad(first.real, first.real, second.real, second.real)
    return reals, _quad(-first.imag, first.imag, -second.imag, second.imag)


@inlined
def _times(factors: tuple[Any, Any], quad: Any) -> Any:
    return _add(_scale(factors[0], quad), _scale(factors[1], _swap_parts(quad)))


@portable
def _phase(reals: Array, first: int, free: int, even: complex, odd: complex) -> None:
    """Here and below, the quads are at `first` plus each subset of the bits `free`."""
    if even.real == 1.0 == odd.real and even.imag == 0.0 == odd.imag:
        return
    factors, offset = _factors(even, odd), 0
    while True:
        _store(reals, first + offset, _times(factors, _load(reals, first + offset)))
        offset = (offset - free) & free
        if not offset:
            return


@portable
def _mix_neighbours(reals: Array, first: int, free: int, a: complex, b: complex, c: complex, d: complex) -> None:
    own, other, offset = _factors(a, d), _factors(b, c), 0
    while True:
        quad = _load(reals, first + offset)
        _store(reals, first + offset, _add(_times(own, quad), _times(other, _swap_neighbours(quad))))
        offset = (offset - free) & free
        if not offset:
            return


@portable
def _mix(
    reals: Array, base: int, size: int, controls: int, bit: int, a: complex, b: complex, c: complex, d: complex
) -> None:
    first, free = base + 2 * (controls & -2), 2 * (size - 1 & ~(controls | bit | 1))
    is_diagonal = b.real == 0.0 == b.imag and c.real == 0.0 == c.imag
    if bit == 1:
        if is_diagonal:
            _phase(reals, first, free, a, d)
        else:
            _mix_neighbours(reals, first, free, a, b, c, d)
        return
    # Under a control on bit 0, the even neighbour gets the identity.
    p, q, r, s = (1 + 0j, 0j, 0j, 1 + 0j) if controls & 1 else (a, b, c, d)
    if is_diagonal:
        _phase(reals, first, free, p, a)
        if bit:
            _phase(reals, first + 2 * bit, free, s, d)
        return
    top_left, top_right, bottom_left, bottom_right = _factors(p, a), _factors(q, b), _factors(r, c), _factors(s, d)
    is_real = a.imag == 0.0 == b.imag and c.imag == 0.0 == d.imag
    offset = 0
    while True:
        low, high = first + offset, first + offset + 2 * bit
        x, y = _load(reals, low), _load(reals, high)
        if is_real:
            _store(reals, low, _add(_scale(top_left[0], x), _scale(top_right[0], y)))
            _store(reals, high, _add(_scale(bottom_left[0], x), _scale(bottom_right[0], y)))
        else:
            _store(reals, low, _add(_times(top_left, x), _times(top_right, y)))
            _store(reals, high, _add(_times(bottom_left, x), _times(bottom_right, y)))
        offset = (offset - free) & free
        if not offset:
            return


@inlined
def _multiply(reals: Array, base: int, size: int, controls: int, bit: int, matrices: Array, at: int) -> None:
    if size < _FEWEST:
        plain.multiply(reals, base, size, controls, bit, matrices, at)
        return
    a, b = complex(matrices[at], matrices[at + 1]), complex(matrices[at + 2], matrices[at + 3])
    c, d = complex(matrices[at + 4], matrices[at + 5]), complex(matrices[at + 6], matrices[at + 7])
    _mix(reals, base, size, controls, bit, a, b, c, d)


@inlined
def _exchange(reals: Array, base: int, size: int, controls: int, zero: int, one: int) -> None:
    if size < _FEWEST or (controls | zero | one) & 1:
        plain.exchange(reals, base, size, controls, zero, one)
        return
    low, high = base + 2 * (controls | zero), base + 2 * (controls | one)
    free, offset = 2 * (size - 1 & ~(controls | zero | one | 1)), 0
    while True:
        x, y = _load(reals, low + offset), _load(reals, high + offset)
        _store(reals, low + offset, y)
        _store(reals, high + offset, x)
        offset = (offset - free) & free
        if not offset:
            return


STAND_INS[plain.multiply] = STAND_INS[plain.multiply_by_reals] = lambda: _multiply
STAND_INS[plain.exchange] = lambda: _exchange
