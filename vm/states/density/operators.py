"""Gates with many controls, and tables: whatever is too wide for a block.

Let Π keep the rows of ρ where the controls are 1, and δ be the unitary less the identity. Then ρ gains D + D†, with
D = δΠρ + δΠρΠδ†/2. So only those rows are ever taken out of the Pauli basis.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...circuits.flattening import Operation
from ...circuits.graph import Table
from ..state import Context
from .basis import ENTRIES, LAST_ROW, from_entries, in_pairs, to_entries

# A unitary's work on the first axis of an array.
Action = Callable[[np.ndarray], np.ndarray]

_WIRES_AT_A_TIME = 7
_BYTES_PER_REAL, _BYTES_PER_ENTRY = 24, 80


def bytes_for(targets: int, controls: int, width: int) -> int:
    """What `conjugate` takes for a while."""
    reals = 4 ** max(targets + controls, min(width, _WIRES_AT_A_TIME))
    return _BYTES_PER_REAL * reals + (_BYTES_PER_ENTRY * reals >> controls)


def of_matrix(unitary: np.ndarray) -> Action:
    return lambda rows: (unitary @ rows.reshape(len(unitary), -1)).reshape(rows.shape)


def of_table(table: Table, inverse: bool, context: Context) -> Action:
    size = 1 << table.width
    if table.kind == "prepare":
        from ..simulation import transformed

        step = Operation(table, tuple(range(table.width)), (), inverse)
        options = context.options._replace(precision="double")
        return of_matrix(transformed(np.eye(size, dtype=np.complex128), [step], options))
    if table.kind == "unitary":
        matrix = table.values.reshape(size, size)
        return of_matrix(matrix.conj().T if inverse else matrix)
    values = table.values.astype(np.int64)
    if table.kind == "phase_oracle":
        signs = np.where(values, -1.0, 1.0)
        return lambda rows: (rows.T * signs).T
    if table.kind == "oracle":
        sources = np.arange(size) ^ values.repeat(1 << table.outputs)
    else:
        sources = values if inverse else values.argsort()
    return lambda rows: rows[sources]


def conjugate(
    tensor: np.ndarray, targets: Sequence[int], controls: Sequence[int], act: Action, poll: Callable[[], None]
) -> None:
    """In place, on these axes, of which there is one at least."""
    own, count = sorted([*controls, *targets]), len(targets)
    others = [axis for axis in range(tensor.ndim) if axis not in own]
    outer = min(max(tensor.ndim - _WIRES_AT_A_TIME, 0), len(others))
    moved = tensor.transpose(others[:outer] + own + others[outer:])
    changes = in_pairs([ENTRIES if axis in targets else LAST_ROW for axis in own])
    # The entries' axes are put apart: the targets' rows, the other wires, the controls' columns, the targets' columns.
    places = {axis: [count + 1 + place] for place, axis in enumerate(sorted(controls))}
    places |= {axis: [place, len(own) + 1 + place] for place, axis in enumerate(targets)}
    mingled = [count, *[place for axis in own for place in places[axis]]]
    apart = np.argsort(mingled)
    for index in np.ndindex(moved.shape[:outer]):
        poll()
        part = moved[index]
        rows = to_entries(part, changes).reshape((-1,) + (2,) * (len(own) + count)).transpose(apart)
        shape, rows = rows.shape, rows.reshape(1 << count, -1, 1 << len(controls), 1 << count)
        rows = act(rows) - rows
        corner = rows[:, :, -1].conj().T
        rows[:, :, -1] += (act(corner) - corner).conj().T / 2
        poll()
        rows *= 2 << len(own)
        part += from_entries(rows.reshape(shape).transpose(mingled), changes).reshape(part.shape)
