"""Making an oracle or a permutation from the array of its function's values."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..diagnostics import faults
from ..diagnostics.errors import LimitError, RunError
from ..diagnostics.wording import brief_text
from ..resources.limits import ORACLE_INPUTS, ORACLE_OUTPUTS
from .graph import Table, TableKind


def table_size(inputs: int) -> int:
    _require_narrow(inputs, ORACLE_INPUTS)
    return 1 << inputs


def _require_narrow(wires: int, limit: int) -> None:
    if wires > limit:
        raise LimitError(faults.TABLE_TOO_WIDE.at(None, wires=brief_text(wires), limit=limit))


def make_table(kind: TableKind, inputs: int, outputs: int, words: np.ndarray, nat: Callable[[int], int]) -> Table:
    if kind == "phase_oracle":
        return Table(kind, inputs, 0, (words != 0).view(np.uint8))
    _require_narrow(outputs, ORACLE_OUTPUTS)
    bits = outputs if kind == "oracle" else inputs
    if words.view(np.uint64).max() >> bits:
        x = int(np.argmax(words.view(np.uint64) >= 1 << bits))
        message = faults.ORACLE_OVERFLOW if kind == "oracle" else faults.PERMUTATION_OVERFLOW
        raise RunError(message.at(None, value=brief_text(nat(int(words[x]))), input=x, inputs=inputs, outputs=outputs))
    if kind == "permutation":
        _require_bijection(words)
    return Table(kind, inputs, outputs, words.astype(np.min_scalar_type((1 << bits) - 1)))


def _require_bijection(values: np.ndarray) -> None:
    reached = np.zeros(len(values), np.bool_)
    reached[values] = True
    if not reached.all():
        value = int(np.argmax(np.bincount(values) > 1))
        first, second = np.flatnonzero(values == value)[:2].tolist()
        raise RunError(faults.NOT_A_BIJECTION.at(None, value=value, first=first, second=second))
