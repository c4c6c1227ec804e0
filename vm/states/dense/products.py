"""Bringing qubits into a statevector on bits that are 0, and clearing the bits of qubits that leave."""

from __future__ import annotations

from functools import reduce

import numpy as np

from ..bits import bits_of
from . import row_format
from .statevector import Statevector

_CHUNK_BITS = 17
_NOT: list[complex] = [0, 1, 1, 0]
_ROUNDING = 1e-14


def _queue(vector: Statevector, gates: list[tuple[int, int, int, list[complex]]]) -> None:
    """Each is a kind, a target, another bit and a matrix."""
    rows = np.array([(kind, 0, target, other) for kind, target, other, _ in gates], np.int64)
    vector.apply(rows, np.array([gate[-1] for gate in gates], np.complex128).view(np.float64))


def prepare(vector: Statevector, lowest: int, amplitudes: np.ndarray) -> None:
    """Puts a state on the bits from `lowest` up. They are 0, as are all below them."""
    if amplitudes[0] == 1 and np.count_nonzero(amplitudes) == 1:
        return
    count, top = len(amplitudes).bit_length() - 1, int(np.abs(amplitudes).argmax())
    pairs = [amplitudes[[top & ~(1 << bit), top | 1 << bit]] / amplitudes[top] for bit in range(count)]
    pairs = [pair / np.linalg.norm(pair) for pair in pairs]
    phase = amplitudes[top] / abs(amplitudes[top])
    if np.allclose(reduce(np.multiply.outer, pairs[::-1], phase).ravel(), amplitudes, _ROUNDING, 0):
        # Most often no two are entangled yet. Then they are gates, which wait to be fused with those that follow.
        gates = [
            (row_format.MATRIX, lowest + bit, 0, [zero, -one.conjugate(), one, zero.conjugate()] if zero else _NOT)
            for bit, (zero, one) in enumerate(pairs)
            if one
        ]
        _queue(vector, gates + [(row_format.PHASE, 0, 0, [phase, 0, 0, phase])] * bool(phase != 1))
        return
    above = vector.qubits - lowest - count
    step = 1 << min(above, max(_CHUNK_BITS - count, 0))
    for start in range(0, 1 << above, step):
        product = np.multiply.outer(vector.read(start, step, (1 << lowest + count) - 1, as_is=True), amplitudes)
        vector.write((1 << lowest) - 1, 0, start << count, product.ravel())


def clear(vector: Statevector, ones: int) -> None:
    _queue(vector, [(row_format.MATRIX, bit, 0, _NOT) for bit in bits_of(ones)])


def make_lowest(vector: Statevector, mask: int, value: int) -> None:
    """The masked bits have this value. Clears them, and moves the others up past them, in their order."""
    clear(vector, value)
    gates, free = [], vector.qubits - 1
    for bit in reversed(range(vector.qubits)):
        if not mask >> bit & 1:
            gates += [(row_format.SWAP, bit, free, _NOT)] * (bit != free)
            free -= 1
    _queue(vector, gates)
