"""The two hottest loops, on vectors and with the same results. Only compiled code imports this."""

from __future__ import annotations

import math
from typing import Any

from llvmlite import ir

from ....jit.dialect import Array, count_ones, portable, stack_reals
from ....jit.kinds import INT, intrinsic
from .layout import BITS, POWER, WORDS
from .passes import radians, rotate, sign_of, top_bit, with_gap
from .paulis import scale

_LANES = 8
_VECTOR, _ORDER = ir.VectorType(ir.DoubleType(), _LANES), ir.VectorType(ir.IntType(32), _LANES)


@intrinsic()
def _mix(builder: Any, reals: Any, one: Any, other: Any, flips: Any, lane_signs: Any, *factors: Any) -> None:
    """Each of two vectors becomes itself times the first factor, plus the other, signed and flipped, times its own."""

    def place(array: Any, index: Any) -> Any:
        return builder.bitcast(builder.gep(array, [index]), _VECTOR.as_pointer())

    def spread(number: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), number, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _ORDER([0] * _LANES))

    def flipped(vector: Any) -> Any:
        for bit in 1, 2, 4:
            moved = builder.shuffle_vector(vector, vector, _ORDER([lane ^ bit for lane in range(_LANES)]))
            is_set = builder.icmp_signed("!=", builder.and_(flips, flips.type(bit)), flips.type(0))
            vector = builder.select(is_set, moved, vector)
        return vector

    cosine, *sines = map(spread, factors)
    signs = builder.load(place(lane_signs, one.type(0)), align=8)
    places = place(reals, one), place(reals, other)
    old = [builder.load(each, align=8) for each in places]
    for target, own, partner, sine in zip(places, old, reversed(old), sines, strict=True):
        moved = builder.fmul(sine, flipped(builder.fmul(signs, partner)))
        builder.store(builder.fadd(builder.fmul(cosine, own), moved), target, align=8)


@portable
def rotate_vectors(reals: Array, flips: int, signs: int, angle: int, pairs: int) -> None:
    if pairs < _LANES:
        rotate(reals, flips, signs, angle, pairs)
        return
    cosine, sine = math.cos(radians(angle)), math.sin(radians(angle))
    lane_signs = stack_reals(_LANES)
    for lane in range(_LANES):
        lane_signs[lane] = sign_of(signs & lane)
    far = flips & -_LANES
    if far:
        gap = top_bit(far)
        for pair in range(0, pairs, _LANES):
            one = with_gap(pair, gap)
            other = one ^ far
            _mix(
                reals, one, other, flips, lane_signs, cosine, sine * sign_of(signs & other), sine * sign_of(signs & one)
            )
    else:
        for one in range(0, 2 * pairs, _LANES):
            signed = sine * sign_of(signs & one)
            _mix(reals, one, one, flips, lane_signs, cosine, signed, signed)


@intrinsic(INT)
def _multiply_words(builder: Any, table: Any, row: Any, left: Any, right: Any, words: Any) -> Any:
    """Sets both halves of a row from these places on, and gives a word with the parity of the crossings."""
    word, place, crossings = words.type, words.type(0), words.type(0)
    for lanes in 4, 1:
        vector = ir.VectorType(word, lanes)
        entry, test = builder.block, builder.append_basic_block()
        body, after = builder.append_basic_block(), builder.append_basic_block()
        builder.branch(test)
        builder.position_at_end(test)
        index, found = builder.phi(word), builder.phi(vector)
        following = builder.add(index, word(lanes))
        builder.cbranch(builder.icmp_signed("<=", following, words), body, after)

        builder.position_at_end(body)
        starts = [
            builder.add(start, half) for start in (left, right, row) for half in (index, builder.add(index, words))
        ]
        pointers = [builder.bitcast(builder.gep(table, [start]), vector.as_pointer()) for start in starts]
        left_x, left_z, right_x, right_z = (builder.load(pointer, align=8) for pointer in pointers[:4])
        builder.store(builder.xor(left_x, right_x), pointers[4], align=8)
        builder.store(builder.xor(left_z, right_z), pointers[5], align=8)
        more = builder.xor(found, builder.and_(left_z, right_x))
        builder.branch(test)
        for phi, first, later in (index, place, following), (found, vector(None), more):
            phi.add_incoming(first, entry)
            phi.add_incoming(later, body)

        builder.position_at_end(after)
        place = index
        for lane in range(lanes):
            crossings = builder.xor(crossings, builder.extract_element(found, word(lane)))
    return crossings


@portable
def set_product_of_vectors(table: Array, row: int, left: int, right: int) -> None:
    crossings = _multiply_words(table, row + BITS, left + BITS, right + BITS, table[WORDS])
    scale(table, row, table[left + right - row + POWER] + 2 * count_ones(crossings))
