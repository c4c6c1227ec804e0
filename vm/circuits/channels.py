"""The channel table. A channel is in one of two forms, which are all that a state needs to know of it.

PAULI: the probability of each Pauli product, by its letters IXYZ as digits in base 4, the first wire most significant.
KRAUS: a stack of complex matrices, the first wire most significant.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import sqrt
from typing import NamedTuple

import numpy as np

from .gates import GATE_BY_NAME, PAULI_GATES
from .graph import Channel, Node

PAULI, KRAUS = range(2)
CHANNEL_WIRES = 4
# Three probabilities that add up to 1 on paper may pass it by rounding.
MOST_IN_ALL = 1 + 1e-12

# What the values of the named channels are made of, in a form that the machine's loop can work out too. See `term`.
_0, _1, _REST, _X, _Y, _Z, _THIRD, _FIFTEENTH, _ROOT, _ROOT_OF_REST, _IN_PHASE, _OUT_OF_PHASE = range(12)


class ChannelKind(NamedTuple):
    number: int  # files name a channel by it, so a released one never changes
    name: str
    width: int
    parameters: int
    form: int
    terms: tuple[int, ...]  # one for each real among its values
    summary: str


# fmt: off
CHANNELS = (
    ChannelKind(0, "BitFlip", 1, 1, PAULI, (_REST, _X, _0, _0), "`BitFlip p` applies `X` with probability `p`."),
    ChannelKind(1, "PhaseFlip", 1, 1, PAULI, (_REST, _0, _0, _X), "`PhaseFlip p` applies `Z` with probability `p`."),
    ChannelKind(2, "PauliChannel", 1, 3, PAULI, (_REST, _X, _Y, _Z),
                "`PauliChannel px py pz` applies `X`, `PauliY` or `Z`, with those probabilities."),
    ChannelKind(3, "Depolarize", 1, 1, PAULI, (_REST, *[_THIRD] * 3),
                "`Depolarize p` applies one of the 3 Pauli errors, with probability `p` in all."),
    ChannelKind(4, "Depolarize2", 2, 1, PAULI, (_REST, *[_FIFTEENTH] * 15),
                "`Depolarize2 p` applies one of the 15 Pauli errors on two wires, with probability `p` in all."),
    ChannelKind(5, "AmplitudeDamping", 1, 1, KRAUS, (_1, *[_0] * 5, _ROOT_OF_REST, *[_0] * 3, _ROOT, *[_0] * 5),
                "`AmplitudeDamping g` takes 1 to 0 with probability `g`."),
    ChannelKind(6, "PhaseDamping", 1, 1, PAULI, (_IN_PHASE, _0, _0, _OUT_OF_PHASE),
                "`PhaseDamping l` multiplies the coherences by `sqrt (1 - l)`."),
)
# fmt: on
CHANNEL_BY_NAME = {kind.name: kind for kind in CHANNELS}
# The number of a channel that is given by its values alone.
UNNAMED = -1


def term(which: int, x: float, y: float, z: float) -> float:
    """Of a channel's parameters, where those that it lacks are 0. This is in the dialect."""
    if which <= _1:
        return float(which)
    if which == _REST:
        return max(1 - x - y - z, 0.0)
    if which <= _Z:
        return x if which == _X else y if which == _Y else z
    if which <= _FIFTEENTH:
        return x / (3 if which == _THIRD else 15)
    if which == _ROOT:
        return sqrt(x)
    root = sqrt(1 - x)
    if which == _ROOT_OF_REST:
        return root
    return (1 + root) / 2 if which == _IN_PHASE else x / (2 + 2 * root)


def named_channel(kind: ChannelKind, parameters: Sequence[float]) -> Channel:
    """The parameters have been checked."""
    given = tuple([abs(float(each)) for each in parameters])
    values = np.array([term(which, *(*given, 0.0, 0.0)[:3]) for which in kind.terms])
    return Channel(kind.width, kind.number, given, kind.form, values)


def channel_name(circuit: Node) -> str:
    """Of a channel, or of the first one in a noisy circuit."""
    while not isinstance(circuit, Channel):
        circuit = next(part for part in circuit.parts if part.is_noisy)
    return "kraus" if circuit.number == UNNAMED else CHANNELS[circuit.number].name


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
    return np.sqrt(values[values > 0])[:, None, None] * pauli_products(width)[values > 0] + 0.0


@cache
def pauli_products(width: int) -> np.ndarray:
    """Their matrices, in the order of the PAULI form."""
    if not width:
        return np.ones((1, 1, 1), np.complex128)
    letters = [np.array(GATE_BY_NAME[name].matrix(), np.complex128) for name in PAULI_GATES.values()]
    return np.array([np.kron(first, last) for first in pauli_products(width - 1) for last in letters])
