"""A statevector in plain NumPy, in basis order. It starts at once, so it serves until the kernels pay."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from ...circuits.graph import MATRIX_KINDS, Table
from ...circuits.matrices import block_tables
from ...options import Precision
from ..bits import bits_of, deposit, digest_weight, gather, scatter
from . import row_format

COMPLEX_TYPES = {"double": np.complex128, "single": np.complex64}

# Work goes piece by piece, so that temporary arrays stay small and in the cache.
PIECE_BITS = 14


def _nothing() -> None:
    pass


def _select(amplitudes: np.ndarray, mask: int, value: int) -> np.ndarray:
    """A view of the amplitudes whose index has `value` under `mask`, with an axis for each run of other bits."""
    shape: list[int] = []
    index: list[Any] = []
    above = amplitudes.size.bit_length() - 1
    for bit in reversed(bits_of(mask)):
        shape += [1 << (above - bit - 1), 2]
        index += [slice(None) if above - bit > 1 else 0, value >> bit & 1]
        above = bit
    return amplitudes.reshape([*shape, 1 << above])[tuple(index)]


def _pieces(amplitudes: np.ndarray, mask: int, value: int, whole: int = 0) -> Iterator[tuple[int, int]]:
    """Masks and values that split a selection into small pieces, none of them along a bit of `whole`."""
    free = bits_of((amplitudes.size - 1) & ~mask & ~whole)[PIECE_BITS:]
    split = sum(1 << bit for bit in free)
    for parts in product(*((0, 1 << bit) for bit in reversed(free))):
        yield mask | split, value | sum(parts)


def apply_gate(
    amplitudes: np.ndarray, row: Sequence[int], matrix: Sequence[complex], poll: Callable[[], None] = _nothing
) -> None:
    kind, controls = row[row_format.KIND], row[row_format.CONTROLS]
    first = 0 if kind == row_format.PHASE else 1 << row[row_format.TARGET]
    second = 1 << row[row_format.OTHER] if kind == row_format.SWAP else 0
    m00, m01, m10, m11 = (0, 1, 1, 0) if kind == row_format.SWAP else matrix
    for mask, value in _pieces(amplitudes, controls | first | second, controls):
        poll()
        low = _select(amplitudes, mask, value | second)
        if kind == row_format.PHASE:
            low *= m00
            continue
        high = _select(amplitudes, mask, value | first)
        if m01 == 0 and m10 == 0:
            if m00 != 1:
                low *= m00
            if m11 != 1:
                high *= m11
        elif m00 == 0 and m11 == 0 and m01 == 1 and m10 == 1:
            low[...], high[...] = high, low.copy()
        else:
            low[...], high[...] = m00 * low + m01 * high, m10 * low + m11 * high


def apply_table(
    amplitudes: np.ndarray,
    table: Table,
    bits: Sequence[int],
    controls: int,
    inverse: bool,
    poll: Callable[[], None] = _nothing,
) -> None:
    """`bits[i]` is the bit under the table's wire `i`. It acts where every bit of `controls` is 1."""
    if table.kind in MATRIX_KINDS or table.kind == "blocks":
        for blocks in [table] if table.kind == "blocks" else block_tables(table, inverse):
            _multiply(amplitudes, blocks.values, bits[: blocks.width][::-1], controls, poll)
        return
    inputs, outputs = bits[: table.inputs][::-1], bits[table.inputs :][::-1]
    if table.kind == "permutation":
        _permute(amplitudes, table.values, inputs, controls, inverse, poll)
        return
    for index in _indices((amplitudes.size - 1) & ~controls, controls):
        poll()
        values = table.values[gather(index, inputs)].astype(np.int64)
        if table.kind == "phase_oracle":
            amplitudes[index[values != 0]] *= -1
        else:
            partner = index ^ scatter(values, outputs)
            lower = index < partner
            index, partner = index[lower], partner[lower]
            amplitudes[index], amplitudes[partner] = amplitudes[partner], amplitudes[index]


def _indices(free: int, value: int, piece_bits: int = PIECE_BITS) -> Iterator[np.ndarray]:
    """In rising pieces, `value` with every setting of the bits of `free`."""
    bits = bits_of(free)
    inner, outer = bits[:piece_bits], sum(1 << bit for bit in bits[piece_bits:])
    offsets = scatter(np.arange(1 << len(inner)), inner)
    for piece in range(1 << outer.bit_count()):
        yield offsets | (deposit(piece, outer) | value)


def _permute(
    amplitudes: np.ndarray,
    values: np.ndarray,
    bits: Sequence[int],
    controls: int,
    inverse: bool,
    poll: Callable[[], None],
) -> None:
    source, target = scatter(np.arange(len(values)), bits), scatter(values.astype(np.int64), bits)
    if inverse:
        source, target = target, source
    others = (amplitudes.size - 1) & ~controls & ~sum(1 << bit for bit in bits)
    for base in _indices(others, controls, max(PIECE_BITS - len(bits), 0)):
        poll()
        amplitudes[base[:, None] | target] = amplitudes[base[:, None] | source]


def _multiply(
    amplitudes: np.ndarray, blocks: np.ndarray, bits: Sequence[int], controls: int, poll: Callable[[], None]
) -> None:
    own = scatter(np.arange(1 << len(bits)), bits).reshape(len(blocks), -1, 1)
    others = (amplitudes.size - 1) & ~controls & ~sum(1 << bit for bit in bits)
    for base in _indices(others, controls, max(PIECE_BITS - len(bits), 0)):
        poll()
        given = amplitudes[index := own | base]
        if len(blocks) > 1 and blocks.shape[1] == 2:
            # `@` is slow on many small matrices.
            amplitudes[index] = blocks[:, :, :1] * given[:, :1] + blocks[:, :, 1:] * given[:, 1:]
        else:
            amplitudes[index] = blocks @ given


class NumpyVector:
    """See `Vector`."""

    def __init__(self, qubits: int, precision: Precision, poll: Callable[[], None]) -> None:
        self.qubits = qubits
        self.precision = precision
        self.poll = poll
        self.amplitudes: np.ndarray = np.zeros(1 << qubits, COMPLEX_TYPES[precision])
        self.amplitudes[0] = 1

    def copy(self) -> NumpyVector:
        twin = NumpyVector(self.qubits, self.precision, self.poll)
        twin.amplitudes[:] = self.amplitudes
        return twin

    def run(self, rows: np.ndarray, matrices: np.ndarray) -> None:
        for row, matrix in zip(rows.tolist(), matrices.view(np.complex128).tolist(), strict=True):
            apply_gate(self.amplitudes, row, matrix, self.poll)

    def run_table(self, table: Table, bits: Sequence[int], controls: int, inverse: bool) -> None:
        apply_table(self.amplitudes, table, bits, controls, inverse, self.poll)

    def masses(self, mask: int, given: int, value: int, floor: float) -> np.ndarray:
        bits = bits_of(mask)
        total = np.zeros(1 << len(bits))
        for index, mass in self._piece_masses(given, value, floor):
            keys = gather(index, bits)
            first = keys[0]
            sums = np.bincount(keys - first, mass)
            total[first : first + len(sums)] += sums
        return total

    def _piece_masses(self, given: int, value: int, floor: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for index in _indices((self.amplitudes.size - 1) & ~given, value):
            self.poll()
            amplitudes = self.amplitudes[index].astype(np.complex128, copy=False)
            mass = amplitudes.real**2 + amplitudes.imag**2
            yield index, np.where(mass > floor, mass, 0)

    def locate(self, uniforms: np.ndarray, floor: float) -> np.ndarray:
        ends = np.cumsum([mass.sum() for _, mass in self._piece_masses(0, 0, floor)])
        points = np.minimum(uniforms * ends[-1], np.nextafter(ends[-1], 0))
        found = np.empty(len(points), np.int64)
        done, before = 0, 0.0
        for end, (index, mass) in zip(ends, self._piece_masses(0, 0, floor), strict=True):
            stop = int(np.searchsorted(points, end))
            if stop > done:
                sums = np.cumsum(mass)
                inside = np.minimum(points[done:stop] - before, np.nextafter(sums[-1], 0))
                found[done:stop] = index[np.searchsorted(sums, inside, "right")]
            done, before = stop, end
        return found

    def project(self, mask: int, outcome: int, scale: float) -> None:
        for bit in reversed(bits_of(mask)):
            settled = mask >> bit << bit
            _select(self.amplitudes, settled, (outcome ^ 1 << bit) & settled)[...] = 0
        _select(self.amplitudes, mask, outcome)[...] *= scale

    def _slices(self) -> Iterator[slice]:
        for start in range(0, len(self.amplitudes), 1 << PIECE_BITS):
            self.poll()
            yield slice(start, min(start + (1 << PIECE_BITS), len(self.amplitudes)))

    def digest(self, high: int) -> complex:
        weighted = (digest_weight(np.arange(at.start, at.stop) | high) * self.amplitudes[at] for at in self._slices())
        return complex(sum(piece.sum() for piece in weighted))

    def compare(self, other: NumpyVector, phase: complex) -> tuple[complex, float]:
        overlap, distance = 0j, 0.0
        for at in self._slices():
            own, theirs = self.amplitudes[at].astype(np.complex128), other.amplitudes[at]
            overlap += complex((own.conj() * theirs).sum())
            distance += float(np.square((own * phase - theirs).view(np.float64)).sum())
        return overlap, distance

    def _chunk(self, given: int, value: int, start: int, count: int) -> np.ndarray | slice:
        if not given:
            return slice(start, start + count)
        return scatter(np.arange(start, start + count), bits_of((self.amplitudes.size - 1) & ~given)) | value

    def read(self, given: int, value: int, start: int, out: np.ndarray) -> None:
        out[:] = self.amplitudes[self._chunk(given, value, start, len(out))]

    def write(self, given: int, value: int, start: int, amplitudes: np.ndarray) -> None:
        self.amplitudes[self._chunk(given, value, start, len(amplitudes))] = amplitudes
