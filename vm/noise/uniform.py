"""The short form of a model: the same errors on every qubit, by the width of the gate."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from ..circuits.channels import CHANNEL_BY_NAME, named_channel
from ..circuits.graph import Copies, Node
from .model import NoiseModel


@dataclass(frozen=True)
class UniformModel(NoiseModel):
    gate1: float = 0.0
    gate2: float = 0.0
    misreading: float = 0.0

    def names(self, gate: str) -> bool:
        return False

    def after_gate(self, gate: str, qubits: tuple[int, ...]) -> Node | None:
        width = len(qubits)
        probability = self.gate1 if width == 1 else self.gate2
        return _depolarising(width, probability) if width and probability else None

    def before_measurement(self, qubit: int) -> Node | None:
        return None

    def after_reset(self, qubit: int) -> Node | None:
        return None

    def readout(self, qubit: int) -> tuple[float, float] | None:
        return (self.misreading, self.misreading) if self.misreading else None


@lru_cache(64)
def _depolarising(width: int, probability: float) -> Node:
    """One node serves every qubit, so the machine writes it once."""
    channel = named_channel(CHANNEL_BY_NAME["Depolarize2" if width == 2 else "Depolarize"], [probability])
    return channel if width <= 2 else Copies(width, channel)
