"""Oracles and permutations, by looking up each term."""

from __future__ import annotations

import numpy as np

from ...circuits.graph import Table
from ..factors.factor import Wires
from .kernels.passes import Workers
from .terms import Terms


def inverted(images: np.ndarray) -> np.ndarray:
    sources = np.empty_like(images)
    sources[images] = np.arange(len(images), dtype=images.dtype)
    return sources


def apply_table(
    terms: Terms, table: Table, entries: np.ndarray, wires: Wires, controls: Wires, workers: Workers
) -> None:
    """`entries` stand for the table's values."""
    for words, span in terms.chunks(workers):
        inputs = terms.keys(wires[: table.inputs], workers, words)
        found, start = entries[inputs].astype(np.int64), words.item(0)
        if table.kind == "oracle":
            terms.flip(wires[table.inputs :], controls, found, start, workers)
        elif table.kind == "permutation":
            terms.flip(wires, controls, found ^ inputs, start, workers)
        else:
            chosen = np.bitwise_and.reduce(terms.grid[controls, start : start + len(words)], axis=0)
            bits = np.unpackbits(chosen.astype("<u8").view(np.uint8), count=len(found), bitorder="little")
            terms.parts[:, span] *= 1 - 2 * (found[:, 0] & bits)
