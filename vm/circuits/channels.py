"""The channel table. A channel is in one of two forms, which are all that a state needs to know of it.

PAULI: the probability of each Pauli product, by its letters IXYZ as digits in base 4, the first wire most significant.
KRAUS: a stack of complex matrices, the first wire most significant.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import product
from math import sqrt
from typing import NamedTuple

import numpy as np

from .gates import GATE_BY_NAME, PAULI_GATES
from .graph import Channel

PAULI, KRAUS = range(2)
CHANNEL_WIRES = 4


class ChannelKind(NamedTuple):
    number: int  # files name a channel by it, so a released one never changes
    name: str
    width: int
    parameters: int
    form: int
    values: Callable[..., Sequence[object]]


# fmt: off
CHANNELS = (
    ChannelKind(0, "BitFlip", 1, 1, PAULI, lambda p: [1 - p, p, 0, 0]),
    ChannelKind(1, "PhaseFlip", 1, 1, PAULI, lambda p: [1 - p, 0, 0, p]),
    ChannelKind(2, "PauliChannel", 1, 3, PAULI, lambda x, y, z: [max(1 - x - y - z, 0), x, y, z]),
    ChannelKind(3, "Depolarize", 1, 1, PAULI, lambda p: [1 - p, *[p / 3] * 3]),
    ChannelKind(4, "Depolarize2", 2, 1, PAULI, lambda p: [1 - p, *[p / 15] * 15]),
    ChannelKind(5, "AmplitudeDamping", 1, 1, KRAUS, lambda g: [[[1, 0], [0, sqrt(1 - g)]], [[0, sqrt(g)], [0, 0]]]),
    ChannelKind(6, "PhaseDamping", 1, 1, PAULI, lambda l: [(1 + sqrt(1 - l)) / 2, 0, 0, l / (2 + 2 * sqrt(1 - l))]),  # noqa: E741
)
# fmt: on
CHANNEL_BY_NAME = {kind.name: kind for kind in CHANNELS}
# The number of a channel that is given by its values alone.
UNNAMED = -1


def named_channel(kind: ChannelKind, parameters: Sequence[float]) -> Channel:
    """The parameters have been checked."""
    values = np.array(kind.values(*parameters), np.float64 if kind.form == PAULI else np.complex128)
    return Channel(kind.width, kind.number, tuple(map(float, parameters)), kind.form, values.ravel().view(np.float64))


def pauli_channel(probabilities: np.ndarray) -> Channel:
    return Channel(len(probabilities).bit_length() // 2, UNNAMED, (), PAULI, np.array(probabilities, np.float64))


def kraus_channel(operators: np.ndarray) -> Channel:
    """They have been checked to keep the trace."""
    values = np.array(operators, np.complex128, order="C") + 0.0
    return Channel(values.shape[1].bit_length() - 1, UNNAMED, (), KRAUS, values.ravel().view(np.float64))


def kraus_operators(form: int, width: int, values: np.ndarray) -> np.ndarray:
    """Of a channel in either form, as a stack."""
    if form == KRAUS:
        return np.ascontiguousarray(values).view(np.complex128).reshape(-1, 1 << width, 1 << width)
    letters = [np.array(GATE_BY_NAME[name].matrix(), np.complex128) for name in PAULI_GATES.values()]
    products = zip(values.tolist(), product(letters, repeat=width), strict=True)
    return np.array([sqrt(weight) * reduce(np.kron, each) for weight, each in products if weight])
