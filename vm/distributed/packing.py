"""Copies a block of a shard to and from messages, at the speed of memory. Importing this module imports numba.

A message holds groups of amplitudes, each as its real parts and then its imaginary parts, on any processor.
"""

from __future__ import annotations

import numpy as np
from llvmlite import ir

from ..jit.kinds import intrinsic
from ..jit.tiers import Tier
from ..states.bits import bits_of
from ..states.dense.kernel_vector import KernelVector
from ..states.dense.kernels.compiling import kernel
from ..states.dense.kernels.simd import VECTOR_BYTES, Vectors, lowest, prefetch_unit, real_bytes
from ..states.dense.kernels.walks import image, walk
from ..states.dense.layout import Layout

PACKING = Tier(
    "packing",
    "the exchange between ranks",
    "distributed/packing.py",
    "states/dense/kernels/simd.py",
    "states/dense/kernels/walks.py",
)

GROUP_BITS = 4
_GROUP = 1 << GROUP_BITS
_GROUPS_AHEAD = 8


@intrinsic()
def _move_vectors(builder: ir.IRBuilder, *operands: ir.Value) -> None:
    """Copies a vector of real parts, and one of imaginary parts a gap further on, times the complex `factor`."""
    target, to, to_gap, source, start, gap, factor = operands
    vectors = Vectors(builder, real_bytes(target))
    real, imaginary = (vectors.load(builder.gep(source, [place])) for place in (start, builder.add(start, gap)))
    a, b = (vectors.broadcast(factor, part) for part in (0, 1))
    first, second = (builder.gep(target, [place]) for place in (to, builder.add(to, to_gap)))
    vectors.store(vectors.subtract_product(builder.fmul(real, a), imaginary, b), first)
    vectors.store(vectors.add_product(builder.fmul(real, b), imaginary, a), second)


def _copy_groups(
    reals: np.ndarray,
    message: np.ndarray,
    factor: np.ndarray,
    inner: np.ndarray,
    outer: np.ndarray,
    origin: int,
    start: int,
    is_aligned: bool,
    inward: bool,
    first: int,
    last: int,
) -> None:
    """`inner` has each amplitude's address within its group, and `outer` walks the groups."""
    lanes = VECTOR_BYTES // reals.itemsize
    address, ahead = image(outer, start + first) ^ origin, image(outer, start + first + _GROUPS_AHEAD) ^ origin
    for group in range(first, last):
        base = 2 * _GROUP * group
        if is_aligned:
            for member in range(0, _GROUP, lanes):
                if inward:
                    _move_vectors(reals, address ^ inner[member], lanes, message, base + member, _GROUP, factor)
                else:
                    prefetch_unit(reals, ahead ^ inner[member])
                    _move_vectors(message, base + member, _GROUP, reals, address ^ inner[member], lanes, factor)
        else:
            a, b = factor[0], factor[1]
            for member in range(_GROUP):
                here, there = address ^ inner[member], base + member
                beside, along = here + lanes, there + _GROUP
                if inward:
                    x, y = message[there], message[along]
                    reals[here], reals[beside] = a * x - b * y, b * x + a * y
                else:
                    prefetch_unit(reals, (ahead ^ inner[member]) & -lanes)
                    x, y = reals[here], reals[beside]
                    message[there], message[along] = a * x - b * y, b * x + a * y
        address ^= outer[lowest(start + group + 1)]
        ahead ^= outer[lowest(start + group + 1 + _GROUPS_AHEAD)]


_compiled = kernel(_copy_groups, PACKING)


def _full_layout(vector: KernelVector) -> Layout:
    # Writing, even nothing, makes the vector store all its bits.
    vector.write(0, 0, 0, np.empty(0, np.result_type(vector.reals, 1j)))
    return vector.layout


def memory_order(vector: KernelVector) -> np.ndarray:
    """The vector's bits, in the order that makes a copy quickest."""
    return np.array(_full_layout(vector).near_first(-1), np.int64)


class Block:
    """The amplitudes with `index & given == value`, in rising order. They are copied in whole groups."""

    def __init__(self, vector: KernelVector, given: int, value: int) -> None:
        layout, self._vector = _full_layout(vector), vector
        addresses = layout.of(bits_of((1 << vector.qubits) - 1 & ~given))
        inner = np.zeros(1, np.int64)
        for address in addresses[:GROUP_BITS]:
            inner = np.concatenate([inner, inner ^ address])
        self._walks = inner, walk(addresses[GROUP_BITS:]), layout.origin ^ layout.offset(value)
        self._is_aligned = inner[: layout.lanes].tolist() == list(range(layout.lanes))
        factors = layout.scale, 1 / layout.scale
        self._factors = [np.array([each.real, each.imag], vector.reals.dtype) for each in factors]

    def copy(self, start: int, message: np.ndarray, inward: bool) -> None:
        reals = self._vector.reals
        buffer, factor = message.view(reals.dtype), self._factors[inward]
        arguments = reals, buffer, factor, *self._walks, start >> GROUP_BITS, self._is_aligned, inward
        self._vector.crew.share(_compiled, arguments, len(message) >> GROUP_BITS, 3 * _GROUP)
