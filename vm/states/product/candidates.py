"""What the choice of a method knows of each before it has tried it. Work is counted as `Factor` counts it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import NamedTuple

from ...circuits.graph import MATRIX_KINDS
from ..factors.factor import Factor

# A method is promising if it is sure to hold this many times fewer amplitudes than a statevector, or hardly any.
_SAVED_BITS, _FEW_BITS = 6, 8
_FUNCTION_KINDS = ("oracle", "phase_oracle", "permutation")


class Shape(NamedTuple):
    """Bounds on a cluster at the end of some work: the logarithm of its terms, and its gates that are not Clifford."""

    width: int
    term_bits: int
    magic: int


class Candidate(NamedTuple):
    """`auto` lets its extent grow past `trusted` only if the rest of the work is sure to fit."""

    method: str
    factor: str
    work_per_step: float  # at the least
    work_per_term: float  # of conversion into it
    trusted: float
    amplitude_bits: Callable[[Shape], float]
    growth: str
    merit: str
    tables: tuple[str, ...] = ()  # the kinds that its `run_table` takes

    @property
    def kind(self) -> type[Factor]:
        return _imported(self.method, self.factor)

    def is_promising(self, shape: Shape) -> bool:
        return self.amplitude_bits(shape) <= max(shape.width - _SAVED_BITS, _FEW_BITS)


@cache
def _imported(folder: str, name: str) -> type[Factor]:
    return getattr(import_module(f"...{folder}.factor", __name__), name)


# fmt: off
DENSE = Candidate("dense", "DenseFactor", 0, 10, math.inf, lambda shape: 0,
                  "{:,} qubits", "no other method promised less work", (*_FUNCTION_KINDS, *MATRIX_KINDS))
CANDIDATES = (
    Candidate("sparse", "SparseFactor", 15, 20, 1 << 24, lambda shape: shape.term_bits,
              "{:,} terms", "few basis states have an amplitude", _FUNCTION_KINDS),
    Candidate("stabiliser", "StabiliserFactor", 40, 60, math.inf, lambda shape: shape.magic,
              "{:,} magic qubits", "few gates are not Clifford"),
    Candidate("mps", "MatrixProductFactor", 300, 500, 200, lambda shape: math.inf,
              "a bond of {:,}", "there is little entanglement along a line"),
    DENSE,
)
# It never races. A product that has it among its candidates gives it the clusters that are mixed.
DENSITY = Candidate("density", "DensityFactor", 0, 0, math.inf, lambda shape: 2 * shape.width,
                    "{:,} qubits", "its state is mixed", DENSE.tables)
# fmt: on
BY_METHOD = {candidate.method: candidate for candidate in CANDIDATES}
