"""What the channels make of a program's numbers and lists, in the machine and in the export."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Sized
from math import inf

import numpy as np

from ..circuits import channels
from ..circuits.graph import Channel, Node
from ..diagnostics import faults
from .record import Undefined

TRACE_TOLERANCE = 1e-6
# Sums of a few hundred products are good to this.
_ROUNDING = 1e-14


def require_gates(operation: str, circuit: Node) -> None:
    if circuit.is_noisy:
        name = channels.channel_name(channels.first_channel(circuit))
        raise Undefined(faults.NEEDS_GATES, operation=operation, channel=name)


def checked_channel(kind: channels.ChannelKind, parameters: Sequence[float]) -> Channel:
    for parameter in parameters:
        if not 0 <= parameter <= 1:
            raise Undefined(faults.NOT_A_CHANNELS_PROBABILITY, channel=kind.name, probability=parameter)
    if sum(parameters) > channels.MOST_IN_ALL:
        raise Undefined(faults.PROBABILITIES_PAST_ONE, channel=kind.name, total=sum(parameters))
    return channels.named_channel(kind, parameters)


def operator_size(lengths: Iterable[int]) -> int:
    """From the number of rows of each matrix. Rows may be shared, so this comes before any is read."""
    size = None
    for number, length in enumerate(lengths):
        if length < 2 or length.bit_count() != 1:
            fault = f"matrix {number} has {length:,} row(s), where 2, 4, 8 or 16 are needed"
            raise Undefined(faults.MISSHAPEN_KRAUS, fault=fault)
        if length > 1 << channels.CHANNEL_WIRES:
            wires = length.bit_length() - 1
            raise Undefined(faults.MATRIX_TOO_WIDE, kind="kraus", wires=wires, limit=channels.CHANNEL_WIRES)
        if length != (size := size or length):
            raise Undefined(faults.MISSHAPEN_KRAUS, fault=f"matrix {number} has {length} rows, and matrix 0 has {size}")
    if size is None:
        raise Undefined(faults.MISSHAPEN_KRAUS, fault="the list is empty")
    return size


def check_rows(number: int, rows: Sequence[Sized]) -> None:
    for place, row in enumerate(rows):
        if len(row) != len(rows):
            fault = f"matrix {number} has {len(rows)} rows, and its row {place} has length {len(row):,}"
            raise Undefined(faults.MISSHAPEN_KRAUS, fault=fault)


def checked_kraus(operators: np.ndarray) -> Channel:
    """The complex `operators` are finite, and of the right shape. What this gives comes back from its text."""
    operators = operators[operators.any(axis=(1, 2))]
    excess = _excess(operators)
    distance = float(np.nan_to_num(np.abs(excess).max(), nan=inf, posinf=inf))
    if distance > TRACE_TOLERANCE:
        raise Undefined(faults.TRACE_NOT_KEPT, distance=distance, tolerance=TRACE_TOLERANCE)
    # Each step of the Newton-Schulz iteration squares the error.
    for _ in range(2 * (distance > _ROUNDING)):
        operators = operators - operators @ _excess(operators) / 2
    probabilities = _pauli_probabilities(operators)
    return channels.kraus_channel(operators) if probabilities is None else channels.pauli_channel(probabilities)


def _excess(operators: np.ndarray) -> np.ndarray:
    stacked = operators.reshape(-1, operators.shape[2])
    with np.errstate(all="ignore"):
        excess: np.ndarray = stacked.conj().T @ stacked - np.eye(operators.shape[2])
    return excess


def _pauli_probabilities(operators: np.ndarray) -> np.ndarray | None:
    """A channel is a mixture of Pauli products just if its process matrix, in their basis, is diagonal."""
    size = operators.shape[1]
    products = channels.pauli_products(size.bit_length() - 1).reshape(size * size, -1)
    parts = operators.reshape(len(operators), -1) @ products.conj().T / size
    process = parts.conj().T @ parts
    probabilities = process.diagonal().real
    # Relative to its own row and column, so that a faint error keeps its kind.
    allowed = _ROUNDING * np.sqrt(np.outer(probabilities, probabilities)) + _ROUNDING / 100 * np.sqrt(probabilities)
    if (np.abs(process - np.diag(probabilities)) > np.maximum(allowed, allowed.T)).any():
        return None
    return np.where(probabilities > _ROUNDING**2, probabilities, 0)
