"""The choices at which a run can part ways, as Python sees them."""

from __future__ import annotations

from typing import NamedTuple

from ..states.state import Cone, Pattern, Qubits

# Beside the loop's own statuses: a state cannot be read until the channels in a cone have been drawn.
AT_UNRAVELLING = -1


class Choice(NamedTuple):
    """Any weighted choice that a machine waits at.

    A measurement has a `register` and its rising `qubits`, which number the outcomes as a `State` does. `weights` are
    the possible outcomes and their probabilities; if the loop has not worked them out, they are the state's to give.
    A choice with a `cone` is of the faults of the undrawn channels there.
    """

    register: int | None
    qubits: Qubits
    weights: tuple[list[int], list[float]] | None
    cone: Cone | None = None

    def decision(self, outcome: int) -> Decision:
        return Decision(outcome, self.register, self.qubits) if self.weights is None else Decision(outcome, None, ())


class Decision(NamedTuple):
    """The outcome of a choice. One for a register's state may also settle `qubits` that are about to be measured."""

    outcome: int
    register: int | None
    qubits: Qubits
    unravelling: tuple[Cone, Pattern] | None = None  # this comes first, and may be all that is decided


class Paused(Exception):
    """Raised by a trap or a slow path that has come to a choice, while the machine is asking."""

    def __init__(self, status: int) -> None:
        self.status = status
