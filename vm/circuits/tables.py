"""Oracles and permutations: made from the array of a function's values, and taken apart into flips."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..diagnostics import faults
from ..diagnostics.wording import brief_text
from ..resources.limits import ORACLE_INPUTS, ORACLE_OUTPUTS
from .graph import Table, TableKind


def table_size(inputs: int) -> int:
    _require_narrow(inputs, ORACLE_INPUTS)
    return 1 << inputs


def _require_narrow(wires: int, limit: int) -> None:
    if wires > limit:
        raise faults.TABLE_TOO_WIDE.error(None, wires=brief_text(wires), limit=limit)


def make_table(kind: TableKind, inputs: int, outputs: int, words: np.ndarray, nat: Callable[[int], int]) -> Table:
    if kind == "phase_oracle":
        return Table(kind, inputs, 0, (words != 0).view(np.uint8))
    _require_narrow(outputs, ORACLE_OUTPUTS)
    bits = outputs if kind == "oracle" else inputs
    if words.view(np.uint64).max() >> bits:
        x = int(np.argmax(words.view(np.uint64) >= 1 << bits))
        message = faults.ORACLE_OVERFLOW if kind == "oracle" else faults.PERMUTATION_OVERFLOW
        raise message.error(None, value=brief_text(nat(int(words[x]))), input=x, inputs=inputs, outputs=outputs)
    if kind == "permutation":
        _require_bijection(words)
    return Table(kind, inputs, outputs, words.astype(np.min_scalar_type((1 << bits) - 1)))


def _require_bijection(values: np.ndarray) -> None:
    reached = np.zeros(len(values), np.bool_)
    reached[values] = True
    if not reached.all():
        value = int(np.argmax(np.bincount(values) > 1))
        first, second = np.flatnonzero(values == value)[:2].tolist()
        raise faults.NOT_A_BIJECTION.error(None, value=value, first=first, second=second)


def flips(table: Table, inverse: bool) -> Iterator[tuple[int | None, np.ndarray]]:
    """Each wire to flip, or None for the sign, with the inputs at which to do it."""
    if table.kind == "phase_oracle":
        yield None, table.values != 0
    elif table.kind == "oracle":
        for bit in reversed(range(int(table.values.max()).bit_length())):
            yield table.width - 1 - bit, (table.values >> bit) & 1 != 0
    else:
        images = table.values.astype(np.int64)
        yield from _permutation_flips(images.argsort() if inverse else images, table.inputs)


def _permutation_flips(images: np.ndarray, width: int) -> Iterator[tuple[int, np.ndarray]]:
    """Wire by wire, a flip before and a flip after leave a permutation that keeps that wire as it is."""
    index = np.arange(len(images))
    afterwards = []
    for wire in range(width):
        bit = 1 << width - 1 - wire
        sources = np.empty_like(images)
        sources[images] = index
        # Inputs that differ in this bit go to opposite sides, and so do those whose images differ in it.
        same_side, leaders = sources[images[index ^ bit] ^ bit], index
        while not np.array_equal(lower := np.minimum(leaders, leaders[same_side]), leaders):
            leaders, same_side = lower, same_side[same_side]
        side = leaders > leaders[index ^ bit]
        before, after = side[index & ~bit], side[sources[index & ~bit]]
        yield wire, before
        afterwards.append((wire, after))
        images = (images ^ bit * after[images])[index ^ bit * before]
    yield from reversed(afterwards)
