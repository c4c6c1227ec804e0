"""The form in which a factor gets its gates: matrices on one wire, and swaps, under any number of controls."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

# Columns of a row. The step acts where all of `controls[FIRST_CONTROL : FIRST_CONTROL + CONTROL_COUNT]` are 1.
KIND, TARGET, OTHER, FIRST_CONTROL, CONTROL_COUNT = range(5)
ROW_WORDS = 5

# m00, m01, m10, m11, each as its real and then its imaginary part.
MATRIX_REALS = 8

# A step is of the first kind that fits it. Only a swap has an OTHER wire, and only a swap has no use for its matrix.
NOT, SWAP, DIAGONAL, ANTIDIAGONAL, MATRIX = range(5)
# Only the density method gets this kind. Its wires are its TARGET and then those in the place of its controls.
# For a matrix it has its form (see `circuits.channels`), and the start and end of its reals among the `values`.
CHANNEL = 5
FORM, FIRST_VALUE, END_OF_VALUES = range(3)
# A matrix diag(1, s), with s from 0 to 1, after which the state is renormalised. See `Factor.least_damping`.
DAMPING = 6
SCALE = 6  # the place of s in its matrix

_NO_VALUES = np.zeros(0)


class Mix(NamedTuple):
    """So many steps, of which `branching` are of the kind MATRIX, and `entangling` are on several wires."""

    steps: int
    branching: int
    entangling: int

    def plus(self, other: Mix) -> Mix:
        return Mix(self.steps + other.steps, self.branching + other.branching, self.entangling + other.entangling)

    def minus(self, other: Mix) -> Mix:
        return Mix(self.steps - other.steps, self.branching - other.branching, self.entangling - other.entangling)


NO_STEPS = Mix(0, 0, 0)


class Steps(NamedTuple):
    """Flat arrays of int64, int64, float64 and float64. They never change, so a factor may keep them."""

    rows: np.ndarray
    controls: np.ndarray
    matrices: np.ndarray
    values: np.ndarray = _NO_VALUES

    @property
    def length(self) -> int:
        return len(self.rows) // ROW_WORDS

    @property
    def size(self) -> int:
        return self.rows.nbytes + self.controls.nbytes + self.matrices.nbytes + self.values.nbytes

    def part(self, start: int, stop: int | None = None) -> Steps:
        stop = self.length if stop is None else stop
        rows = self.rows[start * ROW_WORDS : stop * ROW_WORDS]
        return Steps(rows, self.controls, self.matrices[start * MATRIX_REALS : stop * MATRIX_REALS], self.values)

    def before_a_damping(self, below: float) -> Steps:
        (found,) = (self.rows[KIND::ROW_WORDS] == DAMPING).nonzero()
        if len(found):
            found = found[self.matrices[found * MATRIX_REALS + SCALE] < below]
        return self.part(0, int(found[0])) if len(found) else self

    def without_dampings(self) -> Steps:
        """For a bound on the work: a phase, which is no Clifford gate, stands in for each."""
        rows, matrices = self.rows.reshape(-1, ROW_WORDS).copy(), self.matrices.reshape(-1, MATRIX_REALS).copy()
        is_damping = rows[:, KIND] == DAMPING
        rows[is_damping, KIND], matrices[is_damping, SCALE:] = DIAGONAL, (0.6, 0.8)
        return self._replace(rows=rows.ravel(), matrices=matrices.ravel())

    def mix(self) -> Mix:
        kinds = self.rows[KIND::ROW_WORDS]
        entangling = np.count_nonzero(self.rows[CONTROL_COUNT::ROW_WORDS] | (kinds == SWAP))
        return Mix(len(kinds), int(np.count_nonzero(kinds == MATRIX)), int(entangling))
