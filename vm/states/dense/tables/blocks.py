"""Applies a table of blocks to amplitudes in a `Layout`. Every bit that it names must be placed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....circuits.graph import Table
from ....resources.threads import Crew
from ..allocation import allocate
from ..kernels.blocks import ROWS, UNITS, multiply_columns, multiply_pairs
from ..kernels.walks import AHEAD, walk
from ..layout import Layout

_CYCLES_PER_PAIR, _CYCLES_PER_PRODUCT, _CYCLES_PER_COPY = 16, 2, 16


def apply_blocks(
    reals: np.ndarray, layout: Layout, crew: Crew, table: Table, bits: Sequence[int], controls: int
) -> None:
    """It has one output, or else no input."""
    inputs, outputs = list(bits[: table.inputs])[::-1], list(bits[table.inputs :])[::-1]
    entries = np.ascontiguousarray(table.values, f"c{2 * reals.itemsize}").view(reals.dtype).ravel()
    origin = layout.origin ^ layout.offset(controls)
    others = layout.near_first(~controls & ~sum(1 << bit for bit in outputs))
    if len(outputs) > 1:
        assert not inputs
        _multiply(reals, layout.lanes, crew, entries, layout.of(outputs), layout.of(others), origin)
        return
    walks = walk(layout.of(others)), walk(1 << inputs.index(bit) if bit in inputs else 0 for bit in others)
    arguments = reals, entries, *walks, origin, layout.addresses[outputs[0]]
    crew.share(multiply_pairs, arguments, 1 << len(others), _CYCLES_PER_PAIR)


def _span(addresses: Sequence[int]) -> np.ndarray:
    """The address of each setting of these bits, the first least significant."""
    span = [0]
    for address in addresses:
        span += [each ^ address for each in span]
    return np.array(span, np.int64)


def _multiply(
    reals: np.ndarray, lanes: int, crew: Crew, matrix: np.ndarray, own: list[int], others: list[int], origin: int
) -> None:
    """The state is a matrix with a row for each setting of the `own` bits. A job takes a few of its columns."""
    width = UNITS * lanes
    near, far = others[: width.bit_length() - 1], others[width.bit_length() - 1 :]
    # Where columns are too few, some are worked out more than once.
    rows, columns = _span(own), np.tile(_span(near), width >> len(near))
    by_units = bool((columns[:lanes] == np.arange(lanes)).all())
    units = _span([address for address in (*near, *own) if address >= lanes])
    arguments = matrix, rows, columns, by_units, units, max(AHEAD // len(units), 1), walk(far), origin

    def work(first: int, last: int) -> None:
        multiply_columns(reals, allocate(2 * width * (len(rows) + ROWS), reals.dtype), *arguments, first, last)

    copying = _CYCLES_PER_COPY * (UNITS if by_units else width // 2)
    crew.share(work, (), 1 << len(far), len(rows) * (len(rows) * UNITS * _CYCLES_PER_PRODUCT + copying))
