"""What a state asks of the store of its amplitudes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol, Self

import numpy as np

from ...circuits.graph import Table


class Vector(Protocol):
    """Amplitudes of any norm, zero included. Masks and indices are in basis order, whatever the layout.

    `given` and `value` select the amplitudes with `index & given == value`.
    An amplitude whose mass is at most `floor` counts as zero.
    """

    def copy(self) -> Self: ...

    def run(self, rows: np.ndarray, matrices: np.ndarray) -> None: ...

    def run_table(self, table: Table, bits: Sequence[int], controls: int, inverse: bool) -> None: ...

    def masses(self, mask: int, given: int, value: int, floor: float) -> np.ndarray:
        """The mass of the selection for each setting of the bits of `mask`, rising. `mask` and `given` are disjoint."""

    def locate(self, uniforms: np.ndarray, floor: float) -> np.ndarray:
        """For each of the sorted `uniforms`, the index at which the running mass passes that share of the whole."""

    def project(self, mask: int, outcome: int, scale: float) -> None:
        """Scale the amplitudes with `index & mask == outcome`, and zero the others."""

    def digest(self, high: int) -> complex:
        """The sum of the amplitudes, each times `bits.digest_weight(high | index)`."""

    def compare(self, other: Self, phase: complex) -> tuple[complex, float]:
        """The inner product of this vector with `other`, and the squared distance from `phase` times it to `other`."""

    def read(self, given: int, value: int, start: int, out: np.ndarray) -> None:
        """Fill `out` with the selection, from its `start`th amplitude on."""

    def write(self, given: int, value: int, start: int, amplitudes: np.ndarray) -> None: ...
