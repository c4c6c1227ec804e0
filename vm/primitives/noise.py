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
        raise Undefined(faults.NEEDS_GATES, operation=operation, channel=channels.channel_name(circuit))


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
    """The complex `operators` are finite, and of the right shape. The channel comes back unchanged from its text."""
    size = operators.shape[2]
    distance = float(np.nan_to_num(np.abs(_excess(operators)).max(), nan=inf, posinf=inf))
    if distance > TRACE_TOLERANCE:
        raise Undefined(faults.TRACE_NOT_KEPT, distance=distance, tolerance=TRACE_TOLERANCE)
    operators = _without_zeros(operators)
    if len(operators) > size * size:
        # Any unitary mixture of the operators is the same channel, and this one has no more than are ever needed.
        triangle = np.linalg.qr(operators.reshape(len(operators), -1)).R
        operators = _without_zeros(triangle.reshape(-1, size, size))
    # Each step of the Newton-Schulz iteration squares the error.
    for _ in range(2 if np.abs(_excess(operators)).max() > _ROUNDING else 0):
        operators = operators - operators @ _excess(operators) / 2
    probabilities = _pauli_probabilities(operators)
    return channels.kraus_channel(operators) if probabilities is None else channels.pauli_channel(probabilities)


def _without_zeros(operators: np.ndarray) -> np.ndarray:
    return operators[operators.any(axis=(1, 2))]


def _excess(operators: np.ndarray) -> np.ndarray:
    stacked = operators.reshape(-1, operators.shape[2])
    with np.errstate(all="ignore"):
        excess: np.ndarray = stacked.conj().T @ stacked - np.eye(operators.shape[2])
    return excess


def _pauli_parts(operators: np.ndarray) -> np.ndarray:
    """Each as a sum of Pauli products, up to a phase for each product. Halving is exact for a multiple of one."""
    parts = operators[:, None]
    while (half := parts.shape[2] // 2) > 0:
        (a, b), (c, d) = (np.split(rows, 2, axis=3) for rows in np.split(parts, 2, axis=2))
        parts = np.stack([a + d, b + c, b - c, a - d], axis=2).reshape(len(operators), -1, half, half) / 2
    return parts[:, :, 0, 0]


def _pauli_probabilities(operators: np.ndarray) -> np.ndarray | None:
    """A channel is a mixture of Pauli products just if its process matrix, in their basis, is diagonal."""
    parts = _pauli_parts(operators)
    if np.abs(np.triu(parts.conj().T @ parts, 1)).max() > _ROUNDING:
        return None
    # The text has their roots, so each is made the square of its own.
    roots = np.sqrt((parts.real**2 + parts.imag**2).sum(axis=0))
    probabilities = np.where(roots > _ROUNDING, roots, 0) ** 2
    if abs(probabilities.sum() - 1) > _ROUNDING / 4:
        probabilities = np.sqrt(probabilities / probabilities.sum()) ** 2
    return probabilities
