"""Fusing gates and their noise into blocks: real matrices on the Pauli digits of a few wires."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...circuits.channels import PAULI, kraus_operators
from ..factors import steps as layout
from ..factors.steps import MATRIX_REALS, ROW_WORDS, Steps
from .basis import kron_of, products

# A wider block stays alone, since it is cheap only while most of its entries are 0.
_FUSED_WIRES, _BLOCK_WIRES = 3, 4
_ROUNDING = 4e-16
_MOST_STEPS, _MOST_BLOCK_BYTES = 1 << 11, 1 << 22
_REMEMBERED_PLANS, _REMEMBERED_STEP_BYTES, _REMEMBERED_BLOCK_BYTES = 1 << 8, 1 << 14, 1 << 16
_SWAP = np.eye(4, dtype=np.complex128)[[0, 2, 1, 3]]
_COMMUTES = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]], np.float64)
# From each product of an entry of a gate on one wire with the conjugate of another, to each entry of its block.
_ONE_WIRE = np.einsum("pca,qbd->abcdpq", *[products(1).reshape(4, 2, 2)] * 2).reshape(16, 16) / 2


class Block(NamedTuple):
    """The first wire is most significant. It keeps the trace, so its first row is exactly (1, 0, …, 0)."""

    wires: tuple[int, ...]
    matrix: np.ndarray


class WideGate(NamedTuple):
    """One with too many controls for a block."""

    targets: list[int]
    controls: list[int]
    unitary: np.ndarray


class Plan(NamedTuple):
    """It may be shared, so nothing in it is ever changed."""

    stages: list[list[Block] | WideGate]
    wires: frozenset[int]
    length: int  # the steps that it covers
    inexact: int  # those of them that round
    size: int


def _tidied(matrices: np.ndarray) -> np.ndarray:
    """Of gates. A Clifford gate becomes exact."""
    whole = np.rint(matrices)
    return np.where(abs(matrices - whole) < _ROUNDING, whole, matrices)


def _keeping_trace(matrices: np.ndarray) -> np.ndarray:
    matrices[..., 0, :] = 0
    matrices[..., 0, 0] = 1
    return matrices


def _of_operators(operators: np.ndarray) -> np.ndarray:
    size = operators.shape[1]
    flat, basis = operators.reshape(len(operators), -1), products(size.bit_length() - 1)
    on_entries = (flat.T @ flat.conj()).reshape((size,) * 4).transpose(0, 2, 1, 3).reshape(size * size, -1)
    return _keeping_trace((basis.conj() @ on_entries @ basis.T).real / size)


def _of_channel(width: int, form: int, values: bytes) -> tuple[np.ndarray, bool]:
    reals = np.frombuffer(values)
    if form == PAULI:
        # From the chances of an error alone, so that a product which none changes stays exactly as it is.
        return np.diag(1 + (kron_of([_COMMUTES] * width) - 1) @ reals), True
    matrix = _of_operators(kraus_operators(form, width, reals))
    matrix[abs(matrix) < _ROUNDING / 8] = 0
    return matrix, True


def _of_gate(width: int, unitary: bytes) -> tuple[np.ndarray, bool]:
    entries, whole = np.frombuffer(unitary, np.complex128), np.eye(1 << width, dtype=np.complex128)
    size = round(len(entries) ** 0.5)
    whole[-size:, -size:] = entries.reshape(size, size)
    matrix = _tidied(_of_operators(whole[None]))
    return matrix, bool((matrix % 1).any())


# By width, these give a step's matrix and whether it rounds. Few of the large ones are remembered.
_OF_CHANNEL, _OF_GATE = (
    {width: lru_cache(kept)(make) for width, kept in enumerate((1 << 10, 1 << 9, 1 << 5, 1 << 2), 1)}
    for make in (_of_channel, _of_gate)
)


def _times(matrix: np.ndarray, wires: Sequence[int], other: np.ndarray, among: Sequence[int]) -> np.ndarray:
    """The product with a matrix on the wires `among`, which include `wires`."""
    if wires == among:
        return matrix @ other
    if len(wires) == 1:
        return (matrix @ other.reshape(1 << 2 * among.index(wires[0]), 4, -1)).reshape(other.shape)
    order = [among.index(wire) for wire in wires]
    order += [axis for axis in range(len(among) + 1) if axis not in order]
    moved = other.reshape((4,) * len(among) + (-1,)).transpose(order)
    product = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
    return product.transpose(sorted(range(len(order)), key=order.__getitem__)).reshape(other.shape)


class _Fusion:
    def __init__(self) -> None:
        self.blocks: dict[int, Block] = {}
        self._last: dict[int, int] = {}  # by wire, the number of its latest block
        self._count = 0

    def add(self, wires: tuple[int, ...], matrix: np.ndarray) -> int:
        """Gives the bytes of the new block, if there is one."""
        blocks, last = self.blocks, self._last
        before = {last.get(wire, -1) for wire in wires}
        if len(before) == 1 and (number := min(before)) >= 0 and len(blocks[number].wires) <= _FUSED_WIRES:
            among, other = blocks[number]
            blocks[number] = Block(among, _times(matrix, wires, other, among))
            return 0
        for number in before - {-1} if len(wires) <= _FUSED_WIRES else ():
            inner, other = blocks[number]
            if all(wire in wires and last[wire] == number for wire in inner):
                matrix = _times(other.T, inner, matrix.T, wires).T
                del blocks[number]
        blocks[self._count] = Block(wires, matrix)
        last.update(dict.fromkeys(wires, self._count))
        self._count += 1
        return matrix.nbytes


def _plan(steps: Steps) -> Plan:
    reals = steps.matrices.reshape(-1, MATRIX_REALS)
    entries = reals.view(np.complex128)
    alone = (entries[:, :, None] * entries[:, None].conj()).reshape(-1, 16) @ _ONE_WIRE
    alone = _keeping_trace(_tidied(alone.real).reshape(-1, 4, 4))
    alone[:, 1:, 0] = 0
    rounds_alone = (alone % 1).any((1, 2)).tolist()
    stages: list[list[Block] | WideGate] = []
    fusion, touched, inexact, size = _Fusion(), set[int](), 0, 0
    for row, (kind, target, other, first, count) in enumerate(steps.rows.reshape(-1, ROW_WORDS).tolist()):
        controls = steps.controls[first : first + count].tolist() if count else []
        if kind == layout.CHANNEL:
            form, start, end = map(int, reals[row, : layout.END_OF_VALUES + 1].tolist())
            wires = (target, *controls)
            matrix, rounds = _OF_CHANNEL[len(wires)](len(wires), form, steps.values[start:end].tobytes())
        elif kind != layout.SWAP and not count:
            wires, matrix, rounds = (target,), alone[row], rounds_alone[row]
        else:
            targets, unitary = ([target, other], _SWAP) if kind == layout.SWAP else ([target], entries[row])
            wires = (*controls, *targets)
            if len(wires) > _BLOCK_WIRES:
                wide = WideGate(targets, controls, unitary.reshape(1 << len(targets), -1).copy())
                stages += list(fusion.blocks.values()), wide
                fusion, inexact = _Fusion(), inexact + len(wires)
                touched.update(wires)
                continue
            matrix, rounds = _OF_GATE[len(wires)](len(wires), unitary.tobytes())
        size += fusion.add(wires, matrix)
        touched.update(wires)
        inexact += rounds
        if size > _MOST_BLOCK_BYTES:
            break
    stages.append(list(fusion.blocks.values()))
    return Plan([stage for stage in stages if stage], frozenset(touched), row + 1, inexact, size)


_remembered: dict[tuple[bytes, ...], Plan] = {}


def plan(steps: Steps) -> Plan:
    """For the first few. The branches of an exact run send the same short ones again and again."""
    if steps.size > _REMEMBERED_STEP_BYTES:
        return _plan(steps.part(0, _MOST_STEPS))
    key = tuple([array.tobytes() for array in steps])
    if known := _remembered.get(key):
        return known
    if (found := _plan(steps)).size <= _REMEMBERED_BLOCK_BYTES:
        if len(_remembered) >= _REMEMBERED_PLANS:
            _remembered.clear()
        _remembered[key] = found
    return found
