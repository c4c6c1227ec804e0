"""A queue of named gates as the rows and matrices that a statevector takes."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ...options import JitMode
from ..gate_queue import GateQueue
from .recipes import MOST_STEPS, RECIPES
from .row_format import MATRIX_REALS, ROW_WORDS
from .scalar.steps import write_rows

# Plain Python expands this many gates in about the time that it takes to load the kernel.
_PLAIN_GATES = 1500
_NUMBERS = RECIPES.view(np.float64)
_gates_so_far = 0


@cache
def _kernel() -> Callable[..., int]:
    from .kernels.compiling import kernel

    return kernel(write_rows)


def expanded(gates: GateQueue, qubit_of_bit: np.ndarray, jit: JitMode) -> tuple[np.ndarray, np.ndarray]:
    global _gates_so_far
    _gates_so_far += gates.count
    most = gates.count * MOST_STEPS
    rows, matrices = np.empty(most * ROW_WORDS, np.int64), np.empty(most * MATRIX_REALS)
    arrays = gates.words, gates.words.view(np.float64), qubit_of_bit, RECIPES, _NUMBERS, rows, matrices
    if jit == "always" or (jit == "auto" and _gates_so_far > _PLAIN_GATES):
        count = _kernel()(*arrays, gates.count)
    else:
        arguments: list[Any] = [*[array.data for array in arrays], gates.count]
        count = write_rows(*arguments)
    return rows[: count * ROW_WORDS], matrices[: count * MATRIX_REALS]
