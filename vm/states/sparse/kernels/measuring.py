"""The driver of a measurement. It goes wire by wire, and the terms that are still possible are marked."""

from __future__ import annotations

import math
from typing import Any

from ....jit.dialect import Array, trailing_zeros
from ...dense.scalar.amplitudes import ROUNDING_MASS
from .bulk import clear
from .layout import COUNT, ROUNDED, SEEN, STRIDE, WORK
from .passes import Order, in_order, parallel
from .reshaping import keep
from .words import ALL, HAS_ONE, HAS_ZERO, VARIES, live, words_of

LEAST_PROBABILITY = 5e-324


@parallel
def _mark_all(_: Order, head: Array, marks: Array, first: int, last: int) -> None:
    for word in range(first, last):
        marks[word] = live(head[COUNT], word)


@in_order
def _look(_: Order, head: Array, columns: Array, marks: Array, base: int, first: int, last: int) -> None:
    zeros = ones = 0
    for word in range(first, last):
        zeros |= marks[word] & (columns[base + word] ^ ALL)
        ones |= marks[word] & columns[base + word]
    head[SEEN] |= (HAS_ZERO if zeros else 0) | (HAS_ONE if ones else 0)


@in_order
def _weigh(
    _: Order, columns: Array, values: Array, marks: Array, masses: Array, base: int, scale: float, first: int, last: int
) -> None:
    half = len(values) >> 1
    for word in range(first, last):
        for bit in range(2):
            rest, mass = marks[word] & (columns[base + word] ^ (0 if bit else ALL)), 0.0
            while rest:
                term = 64 * word + trailing_zeros(rest)
                real, imaginary = values[term] * scale, values[half + term] * scale
                mass += real * real + imaginary * imaginary
                rest &= rest - 1
            masses[bit] += mass


@parallel
def _settle(_: Order, columns: Array, marks: Array, base: int, bit: int, first: int, last: int) -> None:
    for word in range(first, last):
        marks[word] &= columns[base + word] ^ (0 if bit else ALL)
    clear(columns, base + first, base + last)


def measure(
    workers: Any,
    head: Array,
    columns: Array,
    values: Array,
    marks: Array,
    masses: Array,
    wires: Array,
    bits: Array,
    uniforms: Array,
) -> float:
    """As `Factor.take`, with no `uniforms` if the bits are given."""
    words, probability, scale, has_split = words_of(head[COUNT]), 1.0, 1.0, False
    scanning = workers, 4 + words // 4
    _mark_all(scanning, head, marks, 0, words)
    for place in range(len(wires)):
        base, head[SEEN] = wires[place] * head[STRIDE], 0
        _look(scanning, head, columns, marks, base, 0, words)
        if head[SEEN] == VARIES:
            masses[0] = masses[1] = 0.0
            _weigh((workers, head[COUNT]), columns, values, marks, masses, base, scale, 0, words)
            total = masses[0] + masses[1]
            if len(uniforms):
                bit = int(uniforms[place] * total >= masses[0])
                bits[place] = bit if masses[bit] >= ROUNDING_MASS * total else 1 - bit
            mass = masses[bits[place]]
            if mass < ROUNDING_MASS * total:
                return 0.0
            probability, scale, has_split = probability * (mass / total), scale / math.sqrt(mass), True
        elif len(uniforms):
            bits[place] = int(head[SEEN] == HAS_ONE)
        elif bits[place] != int(head[SEEN] == HAS_ONE):
            return 0.0
        if head[SEEN] != HAS_ZERO:
            _settle(scanning, columns, marks, base, bits[place], 0, words)
    if has_split:
        work = head[WORK]
        keep(workers, head, columns, values, marks, scale)
        head[WORK], head[ROUNDED] = work, 0
    return max(probability, LEAST_PROBABILITY)
