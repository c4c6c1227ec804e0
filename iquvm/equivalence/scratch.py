"""Gates that borrow scratch qubits, as one operator on their other wires."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import groupby

import numpy as np

from ..vm.circuits.flattening import Operation, gate_totals, operations
from ..vm.circuits.graph import Node
from ..vm.diagnostics.errors import Error
from ..vm.options import Options
from ..vm.states import simulation
from .reduction import renumbered

# Scratch is dirty if more of a state's length than this is where it is not 0. Rounding leaves far less.
_LEAK = 1e-11
_STATES_HELD = 4
# Asking the system what is free takes longer than simulating so few.
_SMALL_QUBITS = 16


class Borrowing(Node):
    """What `body` does when its last `count` wires start at 0. `refusal` is due if they do not end so.

    `most` counts those wires together with all that are borrowed inside at one time.
    """

    def __init__(self, body: Node, count: int, refusal: Error) -> None:
        totals = gate_totals(body)
        super().__init__(body.width - count, totals[body])
        self.body = body
        self.count = count
        self.most: int = count + most_borrowed(totals)
        self.refusal = refusal

    @cached_property
    def steps(self) -> list[Operation]:
        return list(operations(self.body))


def most_borrowed(nodes: Iterable[Node]) -> int:
    return max((node.most for node in nodes if isinstance(node, Borrowing)), default=0)


def transformed(amplitudes: np.ndarray, steps: Iterable[Operation], options: Options) -> np.ndarray:
    """As in `simulation`, for steps that may borrow."""
    result = amplitudes
    for borrows, run in groupby(steps, lambda step: isinstance(step.node, Borrowing)):
        if not borrows:
            result = simulation.transformed(result, run, options)
            continue
        for step in run:
            result = _with_scratch(result, step, options)
    return result.copy() if result is amplitudes else result


def _with_scratch(amplitudes: np.ndarray, step: Operation, options: Options) -> np.ndarray:
    node, qubits = step.node, amplitudes.size.bit_length() - 1
    assert isinstance(node, Borrowing) and not step.controls
    if qubits + node.most > _SMALL_QUBITS:
        simulation.require_memory("the comparison", node.width + node.most, qubits + node.most, _STATES_HELD, options)
    steps = renumbered(node.steps, [*step.wires, *range(qubits, qubits + node.count)])
    state = np.zeros((amplitudes.size, 1 << node.count), np.complex128)
    state[:, 0] = amplitudes.ravel()
    state = transformed(state, [each.adjoint() for each in reversed(steps)] if step.inverse else steps, options)
    if np.linalg.norm(state[:, 1:]) > _LEAK * np.linalg.norm(amplitudes):
        raise node.refusal
    return state[:, 0].reshape(amplitudes.shape).copy()
