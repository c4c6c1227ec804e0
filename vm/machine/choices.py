"""The choices at which a run can part ways, as Python sees them."""

from __future__ import annotations

from typing import NamedTuple

from ..states.state import Qubits


class Choice(NamedTuple):
    """Any weighted choice that a machine waits at.

    A measurement has a `register` and its rising `qubits`, which number the outcomes as a `State` does. `weights` are
    the possible outcomes and their probabilities; if the loop has not worked them out, they are the state's to give.
    """

    register: int | None
    qubits: Qubits
    weights: tuple[list[int], list[float]] | None

    def decision(self, outcome: int) -> Decision:
        return Decision(outcome, self.register, self.qubits) if self.weights is None else Decision(outcome, None, ())


class Decision(NamedTuple):
    """The outcome of a choice. One for a register's state may also settle `qubits` that are about to be measured."""

    outcome: int
    register: int | None
    qubits: Qubits


class Paused(Exception):
    """Raised by a trap or a slow path that has come to a choice, while the machine is asking."""

    def __init__(self, status: int) -> None:
        self.status = status
