"""A channel in its cheapest exact form: narrow parts in series, with as much of it as possible in Pauli channels.

A channel comes as its Pauli transfer matrix, whose entry (P, Q) is the part of P in what it makes of Q. Channels in
series multiply, those side by side make a Kronecker product, and a Pauli channel is diagonal.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations
from math import sqrt
from typing import NamedTuple

import numpy as np

from ..circuits.channels import CHANNEL_BY_NAME, kraus_channel, named_channel, pauli_channel, pauli_products
from ..circuits.graph import Channel, Node, Place, Series
from ..circuits.trees import balanced

# Two transfer matrices are equal within the first, and a probability under the second is rounding.
_ROUNDING, _NOTHING = 2e-14, 5e-16
# A part that keeps less than this of some Pauli product cannot be divided out accurately.
_LEAST_KEPT = 0.02
_COMMUTATION = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])

Wires = tuple[int, ...]


class Part(NamedTuple):
    channel: Channel
    wires: Wires


def _width(transfer: np.ndarray) -> int:
    return len(transfer).bit_length() // 2


def _basis(width: int) -> np.ndarray:
    return pauli_products(width).reshape(4**width, -1) / sqrt(2**width)


def transfer_matrix(operators: np.ndarray) -> np.ndarray:
    """Of a stack of Kraus operators."""
    size = operators.shape[1]
    basis = _basis(size.bit_length() - 1)
    action = np.einsum("kab,kcd->acbd", operators, operators.conj()).reshape(size**2, -1)
    return (basis.conj() @ action @ basis.T).real


def widened(transfer: np.ndarray, wires: Sequence[int], width: int) -> np.ndarray:
    """The same channel on these of `width` wires."""
    order = [*wires, *(wire for wire in range(width) if wire not in wires)]
    return _reordered(np.kron(transfer, np.eye(4 ** (width - len(wires)))), np.argsort(order).tolist())


def _reordered(transfer: np.ndarray, order: Sequence[int]) -> np.ndarray:
    axes = [*order, *(len(order) + wire for wire in order)]
    return transfer.reshape([4] * len(axes)).transpose(axes).reshape(transfer.shape)


def _equal(one: np.ndarray, other: np.ndarray) -> bool:
    return bool(np.abs(one - other).max() <= _ROUNDING)


def as_circuit(parts: Sequence[Part], width: int) -> Node | None:
    whole = tuple(range(width))
    nodes: list[Node] = [channel if wires == whole else Place(width, wires, channel) for channel, wires in parts]
    return balanced(Series, nodes) if nodes else None


def factored(transfer: np.ndarray, wires: Wires) -> list[Part]:
    """In the order in which they act. The identity has none."""
    if halves := _side_by_side(transfer, wires):
        return [part for half in halves for part in factored(*half)]
    for attempt in (_as_pauli, _as_turned_pauli, _as_damped):
        if (parts := attempt(transfer, wires)) is not None:
            return parts
    return [Part(kraus_channel(_fewest_operators(transfer)), wires)]


def _side_by_side(transfer: np.ndarray, wires: Wires) -> list[tuple[np.ndarray, Wires]] | None:
    places = range(len(wires))
    for count in range(1, len(wires) // 2 + 1):
        for upper in combinations(places, count):
            lower = [place for place in places if place not in upper]
            both, size = _reordered(transfer, [*upper, *lower]), 4 ** len(lower)
            # A channel keeps the trace, so each half shows alone where the other has the letter I.
            one, other = both[::size, ::size], both[:size, :size]
            if _equal(both, np.kron(one, other)):
                return [(one, tuple([wires[at] for at in upper])), (other, tuple([wires[at] for at in lower]))]
    return None


def _as_pauli(transfer: np.ndarray, wires: Wires) -> list[Part] | None:
    kept = np.diag(transfer)
    if not _equal(transfer, np.diag(kept)):
        return None
    if halves := _side_by_side(transfer, wires):
        each = [_as_pauli(*half) for half in halves]
        return None if None in each else [part for parts in each for part in parts or ()]
    errors = (reduce(np.kron, [_COMMUTATION] * len(wires)) @ (kept - 1))[1:] / len(kept)
    if min(errors.min(), 1 - errors.sum()) < -_ROUNDING:
        return None
    errors[errors < _NOTHING] = 0
    return [Part(pauli_channel(np.append(max(1 - errors.sum(), 0), errors)), wires)] if errors.any() else []


def _as_turned_pauli(transfer: np.ndarray, wires: Wires) -> list[Part] | None:
    """A Pauli channel and then a unitary, or the reverse. The first scales columns of an orthogonal matrix."""
    for axis, order in (0, 1), (1, -1):
        kept = np.linalg.norm(transfer, axis=axis, keepdims=True)
        if kept.min() < _LEAST_KEPT:
            continue
        unitary = _fewest_operators(transfer / kept)[:1]
        if not _equal(transfer_matrix(unitary) * kept, transfer):
            continue
        if (pauli := _as_pauli(np.diag(kept.ravel()), wires)) is not None:
            turn = transfer / kept
            turns = _side_by_side(turn, wires) or [(turn, wires)]
            parts = [Part(kraus_channel(_fewest_operators(each)[:1]), on) for each, on in turns if not _is_idle(each)]
            return [*pauli, *parts][::order]
    return None


def _is_idle(transfer: np.ndarray) -> bool:
    return _equal(transfer, np.eye(len(transfer)))


def _as_damped(transfer: np.ndarray, wires: Wires) -> list[Part] | None:
    """Amplitude damping on each wire, after the rest or before it.

    Thermal relaxation is of this kind at any temperature: what it does beside damping is a Pauli channel.
    """
    for is_last, strengths in _likely_dampings(transfer):
        if not 0 < max(map(abs, strengths)) <= 1 - _LEAST_KEPT:
            continue
        dampings = [_damping(strength) for strength in strengths]
        undoing = reduce(np.kron, [np.linalg.inv(transfer_matrix(each)) for each in dampings])
        rest = undoing @ transfer if is_last else transfer @ undoing
        damped = [
            Part(named_channel(CHANNEL_BY_NAME["AmplitudeDamping"], [g]) if g > 0 else kraus_channel(each), (wire,))
            for g, each, wire in zip(strengths, dampings, wires, strict=True)
            if g
        ]
        for attempt in (_as_pauli, _as_turned_pauli):
            if (parts := attempt(rest, wires)) is not None:
                return [*parts, *damped] if is_last else [*damped, *parts]
    return None


def _likely_dampings(transfer: np.ndarray) -> Iterator[tuple[bool, list[float]]]:
    """Only damping makes a Z out of nothing. If it comes first, the rest shrinks that Z as it does any other."""
    each_z = [3 * 4**place for place in reversed(range(_width(transfer)))]
    made = [float(transfer[z, 0]) if abs(transfer[z, 0]) > _NOTHING else 0.0 for z in each_z]
    yield True, made
    yield False, [new and new / (abs(new) + abs(transfer[z, z])) for new, z in zip(made, each_z, strict=True)]


def _damping(strength: float) -> np.ndarray:
    """Towards 1 if the strength is negative."""
    operators = np.array([[[1, 0], [0, sqrt(1 - abs(strength))]], [[0, sqrt(abs(strength))], [0, 0]]])
    return operators if strength >= 0 else operators[:, ::-1, ::-1]


def _fewest_operators(transfer: np.ndarray) -> np.ndarray:
    """The eigenvectors of its Choi matrix, the heaviest first."""
    basis, size = _basis(_width(transfer)), 2 ** _width(transfer)
    choi = (basis.T @ transfer @ basis.conj()).reshape([size] * 4).transpose(0, 2, 1, 3).reshape(size**2, -1)
    # Exact zeros keep a diagonal operator diagonal, which every method does faster.
    choi[np.abs(choi) < _NOTHING] = 0
    weights, vectors = np.linalg.eigh(choi)
    rows = (vectors * np.sqrt(weights.clip(0))).T[weights > 2 * size * _NOTHING][::-1]
    largest = rows[np.arange(len(rows)), np.abs(rows).argmax(axis=1)]
    rows = rows * (np.abs(largest) / largest)[:, None]
    rows[np.abs(rows) < _NOTHING] = 0
    return rows.reshape(-1, size, size)
