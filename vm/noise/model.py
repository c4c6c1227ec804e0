"""What the machine asks of a noise model."""

from __future__ import annotations

from abc import ABC, abstractmethod

from ..circuits.graph import Node


class NoiseModel(ABC):
    """A gate goes by its OpenQASM name, with a `c` in front for each control around it, and a qubit by its number.

    A model never changes, its `repr` tells it from any other, and it can be pickled.
    """

    @property
    def is_for_named_gates(self) -> bool:
        """Whether it has errors for some gates by name, and so could miss all of a program's."""
        return False

    def check_delays(self) -> None:  # noqa: B027
        """Called if the program has delays. They take no time here, so a model with noise for them refuses."""

    @abstractmethod
    def names(self, gate: str) -> bool:
        """Whether it has errors for a gate of this name. A file's own gate is then one gate, and its body gets none."""

    @abstractmethod
    def after_gate(self, gate: str, qubits: tuple[int, ...]) -> Node | None:
        """A circuit of channels and gates, with a wire for each of these qubits. The controls come first."""

    @abstractmethod
    def before_measurement(self, qubit: int) -> Node | None: ...

    @abstractmethod
    def after_reset(self, qubit: int) -> Node | None: ...

    @abstractmethod
    def readout(self, qubit: int) -> tuple[float, float] | None:
        """The probabilities that a 0 is reported as 1, and a 1 as 0."""
