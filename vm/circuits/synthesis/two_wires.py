"""Any unitary on two wires with three CNOTs, by the Cartan (KAK) decomposition.

With the gates of `Cartan.write`, the middle of the circuit is SWAP exp(-i(a ZZ + b XY + c YX)/2).
"""

from __future__ import annotations

import numpy as np

from .builder import Builder
from .factorisations import adjoint, eigensystem, tensor_factors

CNOTS = 3

# A magic basis: in it, products of one-wire gates are the real rotations, up to a phase.
_MAGIC = np.array([[1, 1j, 0, 0], [0, 0, -1, 1j], [0, 0, 1j, -1], [1j, 1, 0, 0]]) / np.sqrt(2)
# The diagonals of ZZ, XY and YX in that basis.
_SIGNS = np.array([[1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])
_SWAPPED = [0, 2, 1, 3]


class Cartan:
    """The decompositions of a stack of matrices."""

    def __init__(self, unitaries: np.ndarray) -> None:
        magic = adjoint(_MAGIC) @ unitaries[:, _SWAPPED] @ _MAGIC
        # Each is left · exp(i phases) · rightᵀ, with real rotations on both sides.
        doubled, right = eigensystem(magic.mT @ magic, symmetric=True)
        right[np.linalg.det(right) < 0, :, 0] *= -1
        phases = doubled / 2
        left = (magic @ right * np.exp(-1j * phases)[:, None, :]).real
        reflects = np.linalg.det(left) < 0
        left[reflects, :, 0] *= -1
        phases[reflects, 0] += np.pi
        self._before = tensor_factors(_MAGIC @ right.mT @ adjoint(_MAGIC))
        self._after = tensor_factors(_MAGIC @ left @ adjoint(_MAGIC))
        self._angles = phases @ _SIGNS.T / -2
        self._phases = np.exp(1j * phases.mean(axis=1))

    def write(self, index: int, builder: Builder, upper: int, lower: int) -> None:
        zz, xy, yx = self._angles[index].tolist()
        builder.phase(complex(self._phases[index]))
        for wire, gates in zip((upper, lower), self._before, strict=True):
            builder.one_wire(wire, gates[index].tolist())
        builder.fixed("CNOT", lower, upper)
        builder.rotation("Rz", upper, zz)
        builder.rotation("Ry", lower, xy)
        builder.fixed("CNOT", upper, lower)
        builder.rotation("Ry", lower, yx)
        builder.fixed("CNOT", lower, upper)
        # These have passed through the SWAP.
        for wire, gates in zip((lower, upper), self._after, strict=True):
            builder.one_wire(wire, gates[index].tolist())
