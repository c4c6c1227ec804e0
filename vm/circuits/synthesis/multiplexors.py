"""Multiplexed rotations, which turn a target by one angle for each value of their controls."""

from __future__ import annotations

import numpy as np

from .factorisations import ROUNDING, wires_of


def walsh_transform(angles: np.ndarray) -> np.ndarray:
    """Along the last axis: the weight of each parity of the controls, by its mask."""
    weights = angles
    for bit in range(wires_of(angles)):
        low, high = weights.reshape(-1, 2, 1 << bit).swapaxes(0, 1)
        weights = np.stack([low + high, low - high], axis=1) / 2
    return weights.reshape(angles.shape)


def parity_terms(name: str, weights: np.ndarray) -> list[tuple[str, int, float]]:
    """For `Builder.parity_rotations`. In Gray code order, each needs only one CNOT after the one before."""
    listed = weights.tolist()
    masks = (index ^ index >> 1 for index in range(len(listed)))
    return [(name, mask, listed[mask]) for mask in masks if abs(listed[mask]) >= ROUNDING]


def completed(angles: np.ndarray, matters: np.ndarray) -> np.ndarray:
    """`angles`, with those that do not matter chosen so that few controls have any effect."""
    shape = (2,) * wires_of(angles)
    angles, matters = np.where(matters, angles, 0).reshape(shape), matters.reshape(shape)
    for axis in range(len(shape)):
        (low, high), (low_matters, high_matters) = np.split(angles, 2, axis), np.split(matters, 2, axis)
        if not (low_matters & high_matters & (np.abs(low - high) >= ROUNDING)).any():
            angles, matters = np.where(low_matters, low, high), low_matters | high_matters
    return np.broadcast_to(angles, shape).ravel()
