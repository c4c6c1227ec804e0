"""A circuit that prepares a state, by multiplexed rotations."""

from __future__ import annotations

import numpy as np

from ..graph import Node
from .builder import Builder
from .factorisations import ROUNDING, argument, wires_of
from .multiplexors import completed, parity_terms, walsh_transform


def state_circuit(amplitudes: np.ndarray) -> Node:
    """Takes |0...0> to a unit vector. Each wire gets an `Ry` and an `Rz` that depend on the wires before it."""
    builder = Builder(wires_of(amplitudes))
    # Amplitudes below this are, all together, only rounding error.
    negligible = ROUNDING / np.sqrt(len(amplitudes))
    layers = []
    while len(amplitudes) > 1:
        tilts, turns, amplitudes = _last_wire_cleared(amplitudes, negligible)
        layers.append((tilts, turns))
    builder.phase(complex(amplitudes[0]))
    for wire, (tilts, turns) in enumerate(reversed(layers)):
        terms = parity_terms("Ry", walsh_transform(tilts))
        if 0 < len(terms) <= 2 and (np.abs(tilts * (tilts - np.pi)) < ROUNDING).all():
            # Only 0 and π, from so few terms: the wire is a parity of those before it, or its negation.
            if tilts[0] > np.pi / 2:
                builder.fixed("Not", wire)
            builder.flip(wire, range(wire), terms[-1][1])
            terms = []
        # The second multiplexor runs backwards, so that the CNOTs between the two cancel.
        terms += parity_terms("Rz", walsh_transform(turns))[::-1]
        builder.parity_rotations(wire, range(wire), terms)
    return builder.circuit()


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
