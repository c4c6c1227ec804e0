"""A circuit that prepares a state, by multiplexed rotations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..graph import Node
from .builder import Builder
from .factorisations import ROUNDING, argument, wires_of
from .multiplexors import completed, parity_terms, walsh_transform


class Layer(NamedTuple):
    """What one wire gets for each value of the wires before it: `Ry` by a tilt, and then `Rz` by a turn.

    If the tilts are 0 and π by the parity of the wires in the mask `parity`, a `Not` stands in for each `Ry π`.
    """

    tilts: np.ndarray
    turns: np.ndarray
    parity: int | None

    def matrices(self) -> np.ndarray:
        cosines, sines, phases = np.cos(self.tilts / 2), np.sin(self.tilts / 2), np.exp(0.5j * self.turns)
        if self.parity is not None:
            cosines, sines = cosines.round(), sines.round()
        corner = -sines if self.parity is None else sines
        entries = cosines * phases.conj(), corner * phases.conj(), sines * phases, cosines * phases
        return np.stack(entries, axis=1).reshape(-1, 2, 2)


def state_layers(amplitudes: np.ndarray) -> tuple[complex, list[Layer]]:
    """A global phase and a layer for each wire, which take |0...0> to a unit vector. They define `prepare`."""
    # Amplitudes below this are, all together, only rounding error.
    negligible = ROUNDING / np.sqrt(len(amplitudes))
    layers = []
    while len(amplitudes) > 1:
        tilts, turns, amplitudes = _last_wire_cleared(amplitudes, negligible)
        layers.append(Layer(tilts, turns, _parity(tilts)))
    return complex(amplitudes[0] / abs(amplitudes[0])), layers[::-1]


def state_circuit(amplitudes: np.ndarray) -> Node:
    builder = Builder(wires_of(amplitudes))
    factor, layers = state_layers(amplitudes)
    builder.phase(factor)
    for wire, (tilts, turns, parity) in enumerate(layers):
        terms = parity_terms("Ry", walsh_transform(tilts)) if parity is None else []
        if parity is not None:
            if tilts[0] > np.pi / 2:
                builder.fixed("Not", wire)
            builder.flip(wire, range(wire), parity)
        # The second multiplexor runs backwards, so that the CNOTs between the two cancel.
        terms += parity_terms("Rz", walsh_transform(turns))[::-1]
        builder.parity_rotations(wire, range(wire), terms)
    return builder.circuit()


def _parity(tilts: np.ndarray) -> int | None:
    if not (np.abs(tilts * (tilts - np.pi)) < ROUNDING).all():
        return None
    # Only 0 and π, from so few terms: the wire is a parity of those before it, or its negation.
    masks = np.flatnonzero(np.abs(walsh_transform(tilts)) >= ROUNDING)
    return int(masks[-1]) if 0 < len(masks) <= 2 else None


def _last_wire_cleared(amplitudes: np.ndarray, negligible: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The angles of `Ry` and of `Rz`, and the state of the other wires from which they make `amplitudes`."""
    zero, one = amplitudes[::2], amplitudes[1::2]
    has_zero, has_one = np.abs(zero) > negligible, np.abs(one) > negligible
    both, ratios = has_zero & has_one, one * zero.conj()
    # A relative phase is taken modulo π, and `Ry` supplies the sign. So a real state needs no `Rz`.
    turns = completed(argument(ratios**2) / 2, both)
    signs = np.where(both & ((ratios * np.exp(-1j * turns)).real < 0), -1, 1)
    tilts = completed(2 * signs * np.arctan2(np.abs(one), np.abs(zero)), has_zero | has_one)
    undone = np.exp(0.5j * turns)
    return tilts, turns, np.cos(tilts / 2) * undone * zero + np.sin(tilts / 2) * undone.conj() * one
