"""One of Aer's quantum errors: a mixture of small circuits, or a product of Pauli channels given by their rates."""

from __future__ import annotations

from collections.abc import Iterable
from math import expm1
from typing import NamedTuple

import numpy as np

from ...circuits.channels import CHANNEL_WIRES
from ..factoring import Part, factored, transfer_matrix, widened
from .fields import Field
from .instructions import KEYS, Action, actions, checked_name, known_names, too_wide

# Rates on so few qubits are multiplied out into one channel.
_JOINED_WIRES = 2

_Mixture = list[tuple[float, list[Action]]]


class Converted(NamedTuple):
    width: int
    parts: list[Part]


def check_cheaply(error: Field) -> None:
    """Its weights and the names of its instructions. A large device's model has some 100,000 of those."""
    circuits, names, keys = error.at("instructions"), known_names(), set(KEYS)
    if len(weights := _weights(error)) != len(circuits.items()):
        raise circuits.bad(f"must have one circuit for each of its {len(weights)} weights, not {len(circuits.value)}")
    try:
        is_plain = all(each["name"] in names and each.keys() <= keys for circuit in circuits.value for each in circuit)
    except (TypeError, LookupError, AttributeError):
        is_plain = False
    if not is_plain:
        for circuit in circuits.items():
            for instruction in circuit.items():
                checked_name(instruction)


def _has_rates(error: Field) -> bool:
    return error.at("type").text() == "plerror"


def _weights(error: Field) -> list[float]:
    if _has_rates(error):
        return [-expm1(-2 * rate.number("a rate of 0 or more", 0)) / 2 for rate in error.at("rates").items()]
    return error.at("probabilities").distribution()


def converted(error: Field) -> Converted:
    circuits = error.at("instructions").items()
    width, terms = 0, []
    read: dict[str, list[Action]] = {}  # a product of errors repeats the instructions of its factors
    for weight, circuit in zip(_weights(error), circuits, strict=True):
        steps = []
        for instruction in circuit.items():
            if (key := _key(instruction)) not in read:
                read[key] = actions(instruction)
                width = max(width, max(instruction.at("qubits").qubits()) + 1)
            steps += read[key]
        if weight:
            terms.append((weight, steps))
    if not _has_rates(error):
        return Converted(width, _parts(error, [terms]))
    if any(len(step.operators) > 1 for _, steps in terms for step in steps):
        raise error.at("instructions").bad("must be Pauli products")
    stages: list[_Mixture] = [[(1 - weight, []), (weight, steps)] for weight, steps in terms]
    groups = [stages] if len(_touched(stages)) <= _JOINED_WIRES else [[stage] for stage in stages]
    return Converted(width, [part for group in groups for part in _parts(error, group)])


def _key(instruction: Field) -> str:
    given = instruction.value
    parameters = given.get("params")
    if isinstance(parameters, list):
        parameters = [(each.shape, each.tobytes()) if isinstance(each, np.ndarray) else each for each in parameters]
    # NumPy's text of an array is rounded, so any other form of one goes by its place.
    text = repr((given["name"], given.get("qubits"), parameters))
    return repr(instruction.path) if "array" in text else text


def _touched(stages: Iterable[_Mixture]) -> tuple[int, ...]:
    return tuple(sorted({qubit for stage in stages for _, steps in stage for step in steps for qubit in step.qubits}))


def _parts(error: Field, stages: list[_Mixture]) -> list[Part]:
    """Of mixtures in series."""
    wires = _touched(stages)
    if len(wires) > CHANNEL_WIRES:
        raise too_wide(error, len(wires))
    if not wires:
        return []
    distinct = {id(step): step for stage in stages for _, steps in stage for step in steps}
    transfers = {key: _transfer(step, wires) for key, step in distinct.items()}
    whole = np.eye(4 ** len(wires))
    for stage in stages:
        # Adding up only the changes keeps the digits of small probabilities.
        change = np.zeros_like(whole)
        for weight, steps in stage:
            after = whole
            for step in steps:
                transfer = transfers[id(step)]
                after = transfer * after if transfer.shape[1] == 1 else transfer @ after
            change += weight * (after - whole)
        whole = whole + change
    return factored(whole, wires)


def _transfer(step: Action, wires: tuple[int, ...]) -> np.ndarray:
    """A diagonal one, as of a Pauli, is given as a column."""
    matrix = widened(transfer_matrix(step.operators), [wires.index(qubit) for qubit in step.qubits], len(wires))
    diagonal = matrix.diagonal()
    return diagonal[:, None].copy() if np.count_nonzero(matrix) == np.count_nonzero(diagonal) else matrix
