"""The dense method behind the interface: named gates become matrices, and qubits become bits of a basis index."""

from __future__ import annotations

import copy

import numpy as np

from ...circuits.graph import Rotation, Table
from ...diagnostics import faults
from ...diagnostics.wording import brief_text
from ...options import Precision
from ...resources.limits import REGISTER_QUBITS
from ...resources.system import format_bytes
from ..bits import bits_of, deposit, extract, gather, uniform_of
from ..gate_queue import GateQueue
from ..kets import Terms
from ..state import Context, Method, Qubits, State
from . import products
from .expansion import expanded
from .scalar.amplitudes import SMALL_QUBITS
from .statevector import Statevector

# No method spreads a register of this size over several processes.
ALWAYS_WHOLE_QUBITS = 17
# A state keeps its spare bits only while the memory limit would hold it so many times over.
_ROOM_FOR_SPARES = 16
# The kernels do not store a spare bit, but NumPy works on all.
_FEW_SPARES = 3


class DenseState(State):
    """The first of its qubits is the most significant bit of `vector`.

    Below its last come `spare` bits, which are 0. They are left by scratch qubits, for the next ones to take.
    """

    def __init__(self, qubits: Qubits, vector: Statevector, size: int) -> None:
        self.vector = vector
        self._size = size
        self.rename(qubits)

    def rename(self, qubits: Qubits) -> None:
        self.qubits = qubits
        self.spare = self.vector.qubits - len(qubits)
        self._bit_of = dict(zip(reversed(qubits), range(self.spare, self.vector.qubits), strict=True))
        unused = range(qubits[-1] + self.spare, qubits[-1], -1) if self.spare else ()
        self._by_bit = np.array([*unused, *self._bit_of], np.int64)

    @property
    def size(self) -> int:
        return self._size

    @property
    def whole_size(self) -> int:
        return Statevector.bytes_needed(len(self.qubits), self.vector.options.precision)

    @property
    def is_always_whole(self) -> bool:
        return len(self.qubits) <= ALWAYS_WHOLE_QUBITS

    def mask(self, qubits: Qubits) -> int:
        if len(qubits) == len(self.qubits):
            return (1 << len(qubits)) - 1 << self.spare
        return sum([1 << self._bit_of[qubit] for qubit in qubits])

    def apply(self, gates: GateQueue) -> None:
        jit = self.vector.options.jit if self.vector.uses_kernels else "never"
        self.vector.apply(*expanded(gates, self._by_bit, jit))

    def apply_table(self, table: Table, qubits: Qubits, controls: Qubits, inverse: bool) -> None:
        self.vector.apply_table(table, [self._bit_of[qubit] for qubit in qubits], self.mask(controls), inverse)

    def apply_rotation(self, rotation: Rotation, qubits: Qubits, controls: Qubits) -> None:
        flips, signs = (
            self.mask([qubit for qubit, letter in zip(qubits, rotation.letters, strict=True) if letter != other])
            for other in "ZX"
        )
        if not (flips and self.vector.rotate(rotation.angle, flips, signs, self.mask(controls))):
            super().apply_rotation(rotation, qubits, controls)

    def settle(self) -> None:
        self.vector.settled()

    def marginal(self, qubits: Qubits, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        mask = self.mask(qubits)
        indices, probabilities = self.vector.marginal(mask, most)
        return self._outcomes(indices, qubits), probabilities

    def masses(self, qubits: Qubits) -> np.ndarray | None:
        is_double = self.vector.options.precision == "double"
        return self.vector.settled().masses(self.mask(qubits), 0, 0, 0.0) if is_double else None

    def erase(self, unwanted: np.ndarray) -> None:
        self.vector.write((1 << self.spare) - 1, 0, 0, np.where(unwanted, 0, self.as_vector()))
        self.vector.collapse(0, 0)

    def _outcomes(self, indices: np.ndarray, qubits: Qubits) -> np.ndarray:
        return indices if len(qubits) == self.vector.qubits else gather(indices, bits_of(self.mask(qubits)))

    def collapse(self, qubits: Qubits, outcome: int) -> float:
        mask = self.mask(qubits)
        return self.vector.collapse(mask, deposit(outcome, mask))

    def measure(self, qubits: Qubits, draw: int) -> tuple[int, float]:
        mask = self.mask(qubits)
        index, probability = self.vector.measure(mask, uniform_of(draw))
        return extract(index, mask), probability

    def sample(self, qubits: Qubits, shots: int, random: np.random.Generator) -> np.ndarray:
        # The gaps between sorted uniform draws are exponential draws, scaled to add up to 1.
        points = random.standard_exponential(shots + 1)
        np.cumsum(points, out=points)
        points /= points[-1] * (1 + 2.0**-50)
        return self._outcomes(self.vector.sample(points[:-1]), qubits).reshape(-1, 1)

    def copy(self) -> DenseState:
        twin = copy.copy(self)
        twin.vector = self.vector.copy()
        return twin

    def largest(self, count: int) -> Terms:
        indices, amplitudes, present = self.vector.largest(count)
        terms = zip((indices >> self.spare).tolist(), amplitudes.tolist(), strict=True)
        return Terms(len(self.qubits), list(terms), present)

    def as_vector(self) -> np.ndarray:
        amplitudes = self.vector.read(0, 1 << len(self.qubits), (1 << self.spare) - 1)
        return amplitudes.astype(np.complex128, copy=False)

    def fingerprint(self) -> bytes:
        return self.vector.fingerprint()

    def same_ray(self, other: State) -> bool:
        return isinstance(other, DenseState) and self.spare == other.spare and self.vector.same_ray(other.vector)


class DenseMethod(Method):
    """Keeps each state whole. All its memory counts from the start, though pages are touched only as it grows."""

    resident_qubits = SMALL_QUBITS
    too_large = faults.REGISTER_TOO_LARGE

    def bytes_needed(self, count: int, precision: Precision) -> int:
        return Statevector.bytes_needed(count, precision)

    def for_one_process(self) -> DenseMethod:
        return self

    def new_vector(self, count: int, context: Context) -> Statevector:
        return Statevector(count, context.options, fuse=context.fuse, poll=context.poll)

    def check_width(self, count: int, context: Context) -> None:
        if count > REGISTER_QUBITS:
            budget = context.budget
            exponent = count + Statevector.bytes_needed(0, context.options.precision).bit_length() - 1
            needed, free = f"2^{brief_text(exponent)} bytes", "only " + format_bytes(budget.limit - budget.used)
            raise faults.REGISTER_TOO_LARGE.error(None, qubits=brief_text(count), needed=needed, free=free)

    def create(self, qubits: Qubits, context: Context) -> DenseState:
        size = self.bytes_needed(len(qubits), context.options.precision)
        with context.budget.room_for(size, self.too_large, qubits=len(qubits)):
            context.ledger.note_dense(context.options, len(qubits), size)
            return DenseState(qubits, self.new_vector(len(qubits), context), size)

    def join(self, one: State, other: State, context: Context) -> DenseState:
        qubits = [*one.qubits, *other.qubits]
        self.check_width(len(qubits), context)
        if isinstance(one, DenseState) and one.spare >= len(other.qubits):
            joined, lowest = one, one.spare - len(other.qubits)
        else:
            joined, lowest = self.create(qubits, context), 0
            if isinstance(one, DenseState):
                joined.vector.take(one.vector)
            else:
                products.prepare(joined.vector, len(other.qubits), one.as_vector())
        products.prepare(joined.vector, lowest, other.as_vector())
        joined.rename(qubits)
        return joined

    def drop(self, state: State, qubits: Qubits, outcome: int, context: Context) -> DenseState:
        assert isinstance(state, DenseState)
        rest, mask = sorted(set(state.qubits).difference(qubits)), state.mask(qubits)
        narrow = None if self._keeps_spares(state, len(rest), context) else self.create(rest, context)
        products.make_lowest(state.vector, mask, deposit(outcome, mask))
        state.rename(rest)
        if narrow:
            narrow.vector.take(state.vector)
        return narrow or state

    def _keeps_spares(self, state: DenseState, count: int, context: Context) -> bool:
        """A state that is always whole steers a run's draws, so for one of those this may not follow the clock."""
        if count <= self.resident_qubits or _ROOM_FOR_SPARES * state.size > context.budget.limit:
            return False
        if count > ALWAYS_WHOLE_QUBITS:
            return state.vector.uses_kernels
        return state.vector.qubits <= min(ALWAYS_WHOLE_QUBITS, count + _FEW_SPARES)
