"""Applies oracles and permutations to amplitudes in a `Layout`. Every bit that they name must be placed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....circuits.graph import Table
from ....resources.threads import Crew
from ..kernels.tables import flip_outputs, flip_signs, list_swaps, make_swaps
from ..kernels.walks import walk
from ..layout import Layout

SWAPS_AT_ONCE = 1 << 16
_NEAR_BITS = 6
_CYCLES_PER_AMPLITUDE = 8


def _offsets(addresses: list[int], width: int) -> np.ndarray:
    offsets = np.zeros((width, 256), np.int64)
    for place, address in enumerate(addresses[: 8 * width]):
        byte, size = place // 8, 1 << place % 8
        offsets[byte, size : 2 * size] = offsets[byte, :size] ^ address
    return offsets


def apply_table(
    reals: np.ndarray, layout: Layout, crew: Crew, table: Table, bits: Sequence[int], controls: int, inverse: bool
) -> None:
    inputs, outputs = list(bits[: table.inputs])[::-1], list(bits[table.inputs :])[::-1]
    width = 1 if table.kind == "phase_oracle" else table.values.itemsize
    values = np.ascontiguousarray(table.values, f"<u{width}").view(np.uint8)
    origin = layout.origin ^ layout.offset(controls)
    if table.kind == "permutation":
        others = layout.near_first(~controls & ~sum(1 << bit for bit in inputs))
        near = 1 << min(len(others), _NEAR_BITS)
        addresses, own = walk(layout.of(others)), walk(layout.of(inputs))
        seen, cursor = np.zeros(len(table.values) // 8 + 1, np.uint8), np.zeros(2, np.int64)
        swaps = np.empty((min(2 * len(table.values), SWAPS_AT_ONCE), 2), np.int64)
        while cursor[0] < len(table.values):
            count = list_swaps(values, width, bool(inverse), own, seen, cursor, swaps)
            arguments = reals, swaps[:count], addresses, origin, near
            crew.share(make_swaps, arguments, (1 << len(others)) // near, (count + 1) * near * _CYCLES_PER_AMPLITUDE)
        return
    order = layout.near_first(~controls)
    walks = walk(layout.of(order)), walk(1 << inputs.index(bit) if bit in inputs else 0 for bit in order)
    if table.kind == "phase_oracle":
        crew.share(flip_signs, (reals, values, *walks, origin), 1 << len(order), _CYCLES_PER_AMPLITUDE)
    else:
        offsets = _offsets(layout.of(outputs), width)
        crew.share(
            flip_outputs, (reals, values, width, offsets, *walks, origin), 1 << len(order), _CYCLES_PER_AMPLITUDE
        )
