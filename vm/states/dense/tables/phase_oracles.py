"""A phase oracle that singles out few inputs is a few controlled phases, which fuse with the gates around them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...bits import bits_of
from .. import row_format

_FEW = 8
_NOT, _MINUS = (0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0), (-1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


def sparse_phase_gates(values: np.ndarray, bits: Sequence[int], controls: int) -> tuple[np.ndarray, np.ndarray] | None:
    """The oracle in `row_format`, or None if it singles out many inputs."""
    marked = int(np.count_nonzero(values))
    if _FEW < marked < len(values) - _FEW:
        return None
    rows = [] if marked <= _FEW else [(row_format.PHASE, controls, 0, 0)]
    everything = controls | sum(1 << bit for bit in bits)
    for entry in np.flatnonzero(values != 0 if marked <= _FEW else values == 0).tolist():
        flips = [(row_format.MATRIX, 0, bits[-1 - place], 0) for place in bits_of(len(values) - 1 - entry)]
        rows += [*flips, (row_format.PHASE, everything, 0, 0), *flips]
    return np.array(rows, np.int64), np.array([_MINUS if row[0] == row_format.PHASE else _NOT for row in rows])
