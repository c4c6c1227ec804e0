"""The affine hull of some keys, and the circuit that lays a few wires out over it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..bits import WORD_BITS
from ..factors import steps as form
from ..factors.steps import Steps


class Hull(NamedTuple):
    """A key is the origin plus some directions, which the bits of its index select. Each has its own pivot wire."""

    origin: np.ndarray
    directions: list[np.ndarray]
    pivots: list[int]
    indices: np.ndarray


def hull_of(keys: np.ndarray, width: int, most: int) -> Hull:
    """It gives up once it has more than `most` directions."""
    rest, directions, pivots = keys ^ keys[0], list[np.ndarray](), list[int]()
    indices = np.zeros(len(keys), np.int64)
    for word in range(keys.shape[1]):
        while len(pivots) <= most and rest[first := int(rest[:, word].argmax()), word]:
            direction, bit = rest[first].copy(), int(rest[first, word]).bit_length() - 1
            has_it = rest[:, word] >> bit & 1
            rest ^= has_it[:, None] * direction
            indices |= has_it << len(pivots)
            directions.append(direction)
            pivots.append(width - 1 - word * WORD_BITS - bit)
    return Hull(keys[0], directions, pivots, indices)


def steps_onto(hull: Hull, width: int) -> Steps:
    """From an index on the pivot wires to its key. No direction has the pivot of an earlier one."""
    rows = []
    for number, key in reversed(list(enumerate([hull.origin, *hull.directions], -1))):
        bits = (key[:, None] >> np.arange(WORD_BITS) & 1).ravel()
        for wire in (width - 1 - np.flatnonzero(bits)).tolist():
            if number < 0 or wire != hull.pivots[number]:
                rows.append((form.NOT, wire, -1, max(number, 0), int(number >= 0)))
    matrices = np.tile([0.0, 0, 1, 0, 1, 0, 0, 0], len(rows))
    return Steps(np.array(rows, np.int64).ravel(), np.array(hull.pivots, np.int64), matrices)
