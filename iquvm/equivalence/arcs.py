"""Distances between operators, from the arc of the unit circle that holds the eigenvalues of W = B†A.

A is as far from B as the arc's further end is from 1. A global phase turns the arc, so then only its length matters.
For pieces side by side, the eigenvalues multiply: the arcs' middles multiply, and their lengths add.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Arc(NamedTuple):
    """Each eigenvalue is within the angle `reach` of `middle`."""

    middle: complex
    reach: float

    @property
    def distance(self) -> float:
        """At the best global phase."""
        return chord(self.reach)

    @property
    def distance_with_phase(self) -> float:
        return chord(abs(cmath.phase(self.middle)) + self.reach)


def chord(angle: float) -> float:
    return 2 * math.sin(min(angle, math.pi) / 2)


def around(middle: complex, distance: float) -> Arc:
    return Arc(middle, 2 * math.asin(min(distance / 2, 1)))


def joined(arcs: Sequence[Arc]) -> Arc:
    return Arc(unit(math.prod(arc.middle for arc in arcs)), math.fsum(arc.reach for arc in arcs))


def unit(number: complex) -> complex:
    return complex(number / abs(number)) if abs(number) > 1e-9 else 1


def spectrum(matrix: np.ndarray) -> tuple[Arc, np.ndarray, np.ndarray]:
    """The shortest arc of a unitary matrix, and orthonormal eigenvectors at its two ends."""
    phase = unit(matrix.trace())
    # Without the identity, small angles keep their digits.
    offset = matrix / phase - np.eye(len(matrix))
    if np.linalg.norm(offset) < 1:
        sines, vectors = np.linalg.eigh((offset - offset.conj().T) / 2j)
        angles, low, high = np.arcsin(sines), 0, -1
    else:
        values, vectors = np.linalg.eig(offset)
        angles = np.angle(1 + values)
        order = np.argsort(angles)
        widest = int(np.argmax(np.diff(angles[order], append=angles[order[0]] + 2 * math.pi)))
        low, high = order[(widest + 1) % len(order)], order[widest]
    reach = float(angles[high] - angles[low]) % (2 * math.pi) / 2
    ends = vectors[:, [low, high]]
    if len(matrix) > 1:
        ends = np.linalg.qr(ends)[0]
    return Arc(phase * cmath.exp(1j * (angles[low] + reach)), reach), ends[:, 0], ends[:, 1]
