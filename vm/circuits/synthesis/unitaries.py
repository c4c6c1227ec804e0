"""A circuit for a matrix, by the quantum Shannon decomposition.

A unitary is four unitaries on the wires after the first, with a multiplexed `Rz`, `Ry` and `Rz` on the first between
them. All the matrices of one size are factorised as one stack, since there may be 65,536 of them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import permutations

import numpy as np

from ..gates import GATES, IDENTITY
from ..graph import Node
from .builder import Builder
from .factorisations import ROUNDING, cosine_sine, demultiplexed, tensor_factors, vanishes, wires_of
from .multiplexors import parity_terms, walsh_transform
from .two_wires import CNOTS, Cartan

# Adds the gates for the matrix at an index of a stack.
_Writer = Callable[[int], None]


def unitary_circuit(matrix: np.ndarray) -> Node:
    """`matrix` must be unitary to within rounding error."""
    builder = Builder(wires_of(matrix))
    wires = list(range(wires_of(matrix)))
    # A wire that interacts with no other is split off, which saves three quarters of the gates.
    for wire in wires.copy():
        moved = _reordered(matrix, sorted(range(len(wires)), key=lambda place: wires[place] != wire))
        (own,), (rest,) = tensor_factors(moved[None])
        if vanishes(np.kron(own, rest) - moved):
            _write(builder, own, [wire])
            wires.remove(wire)
            matrix = rest
    _write(builder, matrix, wires)
    return builder.circuit()


def _reordered(matrix: np.ndarray, order: Sequence[int]) -> np.ndarray:
    axes = [*order, *(len(order) + place for place in order)]
    return matrix.reshape([2] * len(axes)).transpose(axes).reshape(matrix.shape)


@cache
def _fixed_gates(width: int) -> list[tuple[str, tuple[int, ...], np.ndarray]]:
    """Each gate without angles in each order of the wires, and its matrix there."""
    found = []
    for gate in GATES:
        if gate.width == width and not gate.angles and gate is not IDENTITY:
            matrix = np.eye(1 << width, dtype=np.complex128)
            matrix[-(1 << gate.targets) :, -(1 << gate.targets) :] = gate.matrix()
            for order in permutations(range(width)):
                found.append((gate.name, order, _reordered(matrix, np.argsort(order).tolist())))
    return found


def _write(builder: Builder, matrix: np.ndarray, wires: Sequence[int]) -> None:
    for name, order, known in _fixed_gates(len(wires)):
        factor = complex(np.vdot(known, matrix)) / len(matrix)
        if vanishes(matrix - factor * known):
            builder.phase(factor)
            builder.fixed(name, *(wires[place] for place in order))
            return
    _writer(builder, matrix[None], wires)(0)


def _writer(builder: Builder, stack: np.ndarray, wires: Sequence[int]) -> _Writer:
    factors = stack[:, 0, 0].copy()
    needs_gates = ~vanishes(stack - factors[:, None, None] * np.eye(stack.shape[-1]))
    if not needs_gates.any():
        return lambda index: builder.phase(complex(factors[index]))
    stack, places = stack[needs_gates], (needs_gates.cumsum() - 1).tolist()
    inner = _shannon_writer(builder, stack, wires) if len(wires) > 1 else None

    def write(index: int) -> None:
        if not needs_gates[index]:
            builder.phase(complex(factors[index]))
        elif inner:
            inner(places[index])
        else:
            builder.one_wire(wires[0], stack[places[index]].tolist())

    return write


def _shannon_writer(builder: Builder, stack: np.ndarray, wires: Sequence[int]) -> _Writer:
    parts, angles = _split(stack)
    weights = walsh_transform(angles)
    target, controls = wires[0], wires[1:]
    write_part = _writer(builder, parts, controls)
    cartan = Cartan(stack) if len(wires) == 2 else None
    # On two wires, a multiplexor that depends on its control takes two CNOTs.
    cnots = 2 * (np.abs(weights[:, :, 1]) >= ROUNDING).sum(axis=1)

    def write(index: int) -> None:
        if cartan and cnots[index] > CNOTS:
            cartan.write(index, builder, *wires)
            return
        for step, name in enumerate(("Rz", "Ry", "Rz")):
            write_part(4 * index + step)
            builder.parity_rotations(target, controls, parity_terms(name, weights[index, step]))
        write_part(4 * index + 3)

    return write


def _split(stack: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each matrix's four parts, in one stack, and the angles of its three multiplexors, earliest first."""
    left, tilts, right = cosine_sine(stack)
    second, early_turns, first = demultiplexed(*right)
    fourth, late_turns, third = demultiplexed(*left)
    parts = np.stack([first, second, third, fourth], axis=1)
    return parts.reshape(-1, *first.shape[1:]), np.stack([early_turns, 2 * tilts, late_turns], axis=1)
