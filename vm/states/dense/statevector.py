"""The dense engine: a queue of rows in front of a vector of amplitudes. A qubit is a bit of a basis index."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...circuits.graph import MATRIX_KINDS, Table
from ...circuits.matrices import block_tables
from ...jit.tiers import import_numba
from ...options import Options, Precision
from ...resources.system import usable_cpus
from ...resources.threads import Crew
from ..bits import bits_of, deposit, gather, scatter
from . import row_format
from .layout import Tiling
from .numpy_vector import COMPLEX_TYPES, NumpyVector
from .scalar.amplitudes import ROUNDING_MASS
from .tables.phase_oracles import sparse_phase_gates
from .tier import KERNELS
from .vector import Vector

QUEUE_GATES = 1 << 13

# A larger register never starts on NumPy, for it would need its memory twice over to leave it.
_MOST_PLAIN_QUBITS = 20
_PLAIN_SECONDS_PER_STEP, _PLAIN_SECONDS_PER_AMPLITUDE = 2e-5, 4e-9
# Rounding can push the norm the same way at each gate. It is put right after this many, and sooner for a reader.
_GATES_BETWEEN_NORMS, _GATES_BEFORE_READING = QUEUE_GATES, {"double": 1 << 10, "single": 1 << 6}

# No table of masses, and no chunk of amplitudes, is made for more bits than this at a time.
_TABLE_BITS = 17

# Single precision leaves less room between rounding error and signal, so there the line follows the number of gates.
_SINGLE_ROUNDING, _SINGLE_ROUNDING_PER_GATE, _SINGLE_ROUNDING_AT_MOST = 1e-12, 2e-14, 1e-8
# However many outcomes there are, those taken for rounding error weigh less than this in all.
_ROUNDING_IN_ALL = 1e-3
_CANCELLED_MASS = 1e-28
_SAME_RAY_DISTANCE = {"double": 1e-12, "single": 1e-5}
# A digest is about 2 ** 31. Dropping this many bits leaves some thousand times what rounding can change.
_FINGERPRINT_DROPPED_BITS = {"double": 2, "single": 19}


def _outcomes(vector: Vector, mask: int, given: int, value: int, floor: float) -> Iterator[tuple[np.ndarray, ...]]:
    """Rising outcomes and their masses, a table at a time. Leading bits with no mass are not followed."""
    bits = bits_of(mask)
    later = max(len(bits) - 1, 0) // _TABLE_BITS * _TABLE_BITS
    part = sum([1 << bit for bit in bits[later:]])
    masses = vector.masses(part, given, value, 0.0)
    kept = np.flatnonzero(masses > floor)
    outcomes = scatter(kept, bits[later:]) | value
    if later:
        for outcome in outcomes.tolist():
            yield from _outcomes(vector, mask ^ part, given | part, outcome, floor)
    else:
        yield outcomes, masses[kept]


class Statevector:
    """Starts as |0...0>. `poll` is called between slices of long work; if it raises, the state is lost."""

    def __init__(
        self,
        qubits: int,
        options: Options,
        *,
        fuse: bool = True,
        poll: Callable[[], None] | None = None,
        tiling: Tiling | None = None,
    ) -> None:
        self.qubits = qubits
        self.options = options
        self._fuse = fuse
        self._poll = poll or (lambda: None)
        self._tiling = tiling or Tiling()
        self._queue: list[tuple[np.ndarray, np.ndarray]] = []
        self._queued = self._gates = self._gates_at_norm = 0
        self._mass = 1.0
        self._untouched = True
        self._vector = self._first_vector()

    def _first_vector(self) -> Vector:
        mode = self.options.jit
        if KERNELS.pays(mode) or (self.qubits > _MOST_PLAIN_QUBITS and mode != "never" and KERNELS.pays("always")):
            return self._kernel_vector()
        return NumpyVector(self.qubits, self.options.precision, self._poll)

    def _kernel_vector(self) -> Vector:
        import_numba()
        from .kernel_vector import KernelVector

        crew = Crew(self.options.threads or usable_cpus(), self._poll)
        return KernelVector(self.qubits, self.options.precision, crew, self._tiling, self._fuse)

    def _leave_numpy(self) -> None:
        if isinstance(plain := self._vector, NumpyVector):
            self._vector = self._kernel_vector()
            if not self._untouched:
                self._vector.write(0, 0, 0, plain.amplitudes)

    @property
    def uses_kernels(self) -> bool:
        return not isinstance(self._vector, NumpyVector) and self.options.jit != "never"

    @staticmethod
    def bytes_needed(qubits: int, precision: Precision) -> int:
        return np.dtype(COMPLEX_TYPES[precision]).itemsize << qubits

    @property
    def _rounding_mass(self) -> float:
        """The probability below which an outcome is rounding error."""
        if self.options.precision == "double":
            return ROUNDING_MASS
        return min(_SINGLE_ROUNDING + _SINGLE_ROUNDING_PER_GATE * self._gates, _SINGLE_ROUNDING_AT_MOST)

    def _floor(self, mask: int) -> float:
        return min(self._rounding_mass, _ROUNDING_IN_ALL / 2 ** mask.bit_count())

    @property
    def _all(self) -> int:
        return (1 << self.qubits) - 1

    def apply(self, rows: np.ndarray, matrices: np.ndarray) -> None:
        """Queue gates, in `row_format`."""
        rows = rows.reshape(-1, row_format.ROW_WORDS)
        matrices = matrices.reshape(-1, row_format.MATRIX_REALS)
        for start in range(0, len(rows), QUEUE_GATES):
            part = slice(start, min(start + QUEUE_GATES, len(rows)))
            self._queue.append((rows[part].astype(np.int64), matrices[part].astype(np.float64)))
            self._queued += part.stop - start
            self._gates += part.stop - start
            if self._queued >= QUEUE_GATES:
                self.settled()

    def settled(self) -> Vector:
        """The amplitudes, with every queued gate applied."""
        if isinstance(self._vector, NumpyVector):
            step = _PLAIN_SECONDS_PER_STEP + _PLAIN_SECONDS_PER_AMPLITUDE * 2**self.qubits
            # Whatever the caller goes on to do takes about as long as three gates.
            if KERNELS.pays(self.options.jit, (self._queued + 3) * step):
                self._leave_numpy()
        self._untouched = False
        if self._queue:
            queue, self._queue, self._queued = self._queue, [], 0
            self._vector.run(*(queue[0] if len(queue) == 1 else map(np.concatenate, zip(*queue, strict=True))))
            self._restore_norm(_GATES_BETWEEN_NORMS)
        return self._vector

    def _restore_norm(self, gates: int) -> None:
        if self._gates - self._gates_at_norm >= gates:
            self._gates_at_norm = self._gates
            mass = float(self._vector.masses(0, 0, 0, 0.0)[0])
            self._vector.project(0, 0, (self._mass / mass) ** 0.5 if mass else 0.0)

    def _normalised(self) -> Vector:
        self.settled()
        self._restore_norm(_GATES_BEFORE_READING[self.options.precision])
        return self._vector

    def _project(self, mask: int, outcome: int, mass: float) -> None:
        self._vector.project(mask, outcome, mass**-0.5 if mass else 0.0)
        self._mass, self._gates_at_norm = 1.0, self._gates

    def apply_table(self, table: Table, bits: Sequence[int], controls: int, inverse: bool) -> None:
        """`bits[i]` is the bit under the table's wire `i`."""
        bits, controls = [int(bit) for bit in bits], int(controls)
        if table.kind in MATRIX_KINDS:
            return self._apply_matrix(table, bits, controls, inverse)
        if table.kind == "phase_oracle" and not isinstance(self._vector, NumpyVector):
            gates = sparse_phase_gates(table.values, bits, controls)
            if gates is not None:
                self.apply(*gates)
                return
        self.settled().run_table(table, bits, controls, inverse)

    def _apply_matrix(self, table: Table, bits: list[int], controls: int, inverse: bool) -> None:
        is_fresh = self._untouched and not self._queue and len(bits) == self.qubits
        if table.kind == "prepare" and is_fresh and not inverse:
            return self.write(0, 0, 0, table.values[gather(np.arange(1 << self.qubits), bits[::-1])])
        for blocks in block_tables(table, inverse):
            if blocks.width == 1:
                self.apply(np.array([row_format.MATRIX, controls, bits[0], 0]), blocks.values.ravel().view(np.float64))
            else:
                self.settled().run_table(blocks, bits[: blocks.width], controls, False)
                # A sum of so many terms rounds about as much as so many gates do.
                self._gates += 1 << blocks.outputs

    def rotate(self, angle: float, flips: int, signs: int, controls: int) -> bool:
        """As `scalar.amplitudes.rotate`, if this vector has a kernel for that."""
        rotate = getattr(self.settled(), "rotate", None)
        if rotate:
            rotate(angle, flips, signs, controls)
            self._gates += 1
        return rotate is not None

    def measure(self, mask: int, uniform: float) -> tuple[int, float]:
        """Collapse to the outcome at which the rising outcomes' probabilities pass `uniform`. Gives both."""
        mask = int(mask)
        vector = self.settled()
        given = outcome = 0
        total = 0.0
        while True:
            part = sum(1 << bit for bit in bits_of(mask & ~given)[-_TABLE_BITS:])
            masses = vector.masses(part, given, outcome, 0.0)
            total = total or float(masses.sum())
            masses[masses <= min(self._floor(mask) * total, masses.max() / 2)] = 0
            ends = np.cumsum(masses)
            point = min(uniform * ends[-1], np.nextafter(ends[-1], 0))
            chosen = int(np.searchsorted(ends, point, "right"))
            mass = float(masses[chosen])
            given, outcome = given | part, outcome | deposit(chosen, part)
            if given == mask:
                self._project(mask, outcome, mass)
                return outcome, mass / float(ends[-1] if part == mask else total)
            uniform = (point - (ends[chosen - 1] if chosen else 0.0)) / mass

    def measure_in_turn(self, bits: list[int], uniforms: list[float]) -> tuple[list[int], float]:
        """Each of a few bits is 1 if its uniform reaches its chance of 0, given the bits before it."""
        mask, rising = sum([1 << bit for bit in bits]), sorted(bits)
        masses = self.settled().masses(mask, 0, 0, 0.0)
        masses[masses <= self._floor(mask) * masses.sum()] = 0
        left = masses.reshape([2] * len(bits)).transpose([len(bits) - 1 - rising.index(bit) for bit in bits])
        values = []
        for uniform in uniforms:
            zero, one = left[0].sum(), left[1].sum()
            values.append(int(one > 0 and uniform * (zero + one) >= zero))
            left = left[values[-1]]
        self._project(mask, sum([value << bit for value, bit in zip(values, bits, strict=True)]), float(left))
        return values, float(left / masses.sum())

    def marginal(self, mask: int, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The rising outcomes `index & mask` that are more than rounding error, and their probabilities.

        Raises MemoryError as soon as more than `most` have been found.
        """
        mask = int(mask)
        pieces, count = [], 0
        for piece in _outcomes(self.settled(), mask, 0, 0, self._floor(mask)):
            pieces.append(piece)
            count += len(piece[0])
            if most is not None and count > most:
                raise MemoryError(f"more than {most} outcomes")
        outcomes, masses = pieces[0] if len(pieces) == 1 else map(np.concatenate, zip(*pieces, strict=True))
        masses /= masses.sum()
        return outcomes, masses

    def sample(self, uniforms: np.ndarray) -> np.ndarray:
        """A basis index for each of the sorted `uniforms`, by inverse CDF. Nothing collapses."""
        return self.settled().locate(np.ascontiguousarray(uniforms, np.float64), self._floor(self._all))

    def collapse(self, mask: int, outcome: int) -> float:
        """Keep only `outcome`, renormalised, and give its probability."""
        mask, outcome = int(mask), int(outcome)
        mass = float(self.settled().masses(0, mask, outcome, 0.0)[0])
        self._project(mask, outcome, mass)
        return min(mass, 1.0)

    def copy(self) -> Statevector:
        vector = self.settled().copy()
        twin = copy.copy(self)
        twin._vector, twin._queue = vector, []
        return twin

    def amplitudes(self) -> np.ndarray:
        return self.read(0, 1 << self.qubits)

    def read(self, start: int, count: int, zeros: int = 0, *, as_is: bool = False) -> np.ndarray:
        """Of the amplitudes whose index has none of the bits `zeros`. The norm is first put right, unless `as_is`."""
        amplitudes: np.ndarray = np.empty(count, COMPLEX_TYPES[self.options.precision])
        (self.settled() if as_is else self._normalised()).read(zeros, 0, start, amplitudes)
        return amplitudes

    def take(self, other: Statevector) -> None:
        """From |0...0>: takes the other's state, highest bit to highest. Any bits that it has no room for are 0."""
        source, target = other.settled(), self.settled()
        self._gates, self._gates_at_norm = other._gates, other._gates_at_norm
        if self.qubits > other.qubits and self.uses_kernels and other.uses_kernels:
            from .kernel_vector import KernelVector

            is_alike = self.options.precision == other.options.precision
            if is_alike and isinstance(source, KernelVector) and isinstance(target, KernelVector):
                target.extend(source)
                return
        count = min(self.qubits, other.qubits)
        step = 1 << min(count, _TABLE_BITS)
        for start in range(0, 1 << count, step):
            self._poll()
            chunk = other.read(start, step, (1 << other.qubits - count) - 1, as_is=True)
            self.write((1 << self.qubits - count) - 1, 0, start, chunk)

    def write(self, given: int, value: int, start: int, amplitudes: np.ndarray) -> None:
        """Sets amplitudes with `index & given == value`, from the `start`th on. The norm must end as it was."""
        self.settled().write(given, value, start, amplitudes.astype(COMPLEX_TYPES[self.options.precision]))

    def load(self, amplitudes: np.ndarray) -> None:
        """They may have any norm, which gates then keep."""
        self._queue, self._queued, self._untouched = [], 0, False
        amplitudes = np.ascontiguousarray(amplitudes, COMPLEX_TYPES[self.options.precision])
        self._vector.write(0, 0, 0, amplitudes.reshape(1 << self.qubits))
        self._mass, self._gates_at_norm = float(self._vector.masses(0, 0, 0, 0.0)[0]), self._gates

    def _chunks(self) -> Iterator[tuple[int, np.ndarray]]:
        vector = self._normalised()
        chunk: np.ndarray = np.empty(1 << min(self.qubits, _TABLE_BITS), COMPLEX_TYPES[self.options.precision])
        for start in range(0, 1 << self.qubits, len(chunk)):
            self._poll()
            vector.read(0, 0, start, chunk)
            yield start, chunk.astype(np.complex128, copy=False)

    def present(self, most: int) -> tuple[np.ndarray, np.ndarray]:
        """The indices and amplitudes that cancellation did not leave. Raises MemoryError past `most` of them."""
        floor = _CANCELLED_MASS if self.options.precision == "double" else self._floor(self._all)
        pieces, count, step = [], 0, 1 << min(self.qubits, _TABLE_BITS)
        for start in range(0, 1 << self.qubits, step):
            self._poll()
            chunk = self.read(start, step).astype(np.complex128, copy=False)
            kept = np.flatnonzero(chunk.real**2 + chunk.imag**2 > floor)
            pieces.append((kept + start, chunk[kept]))
            if (count := count + len(kept)) > most:
                raise MemoryError(f"more than {most} amplitudes")
        indices, amplitudes = map(np.concatenate, zip(*pieces, strict=True))
        return indices, amplitudes

    def largest(self, count: int) -> tuple[np.ndarray, np.ndarray, int]:
        """Up to `count` of the largest amplitudes, by rising index, and how many are more than rounding error."""
        indices, amplitudes, present = np.empty(0, np.int64), np.empty(0, np.complex128), 0
        floor = bar = self._floor(self._all)
        # Amplitudes that differ only by rounding tie, and the first of them wins.
        digits = 30 if self.options.precision == "double" else 14
        for start, chunk in self._chunks():
            masses = chunk.real**2 + chunk.imag**2
            present += int(np.count_nonzero(masses > floor))
            new = np.flatnonzero(masses > bar)
            indices, amplitudes = np.concatenate([indices, new + start]), np.concatenate([amplitudes, chunk[new]])
            if len(indices) > count:
                fractions, exponents = np.frexp(np.abs(amplitudes) ** 2)
                ranks = np.ldexp(np.round(fractions * 2**digits), exponents - digits)
                best = np.sort(np.argsort(-ranks, kind="stable")[:count])
                indices, amplitudes = indices[best], amplitudes[best]
                bar = ranks[best].min(initial=np.inf) * (1 + 2.0**-digits / 2)
        return indices, amplitudes, present

    def fingerprint(self) -> bytes:
        """Nearly always equal for states that differ only by a global phase and rounding, and seldom for others."""
        return b"%d" % round(abs(self._normalised().digest(0)) / 2 ** _FINGERPRINT_DROPPED_BITS[self.options.precision])

    def same_ray(self, other: Statevector) -> bool:
        """Whether the two are equal up to a global phase, within rounding."""
        if other is self or other.qubits != self.qubits or other.options.precision != self.options.precision:
            return other is self
        if type(self._normalised()) is not type(other._normalised()):
            self._leave_numpy()
            other._leave_numpy()
        limit = _SAME_RAY_DISTANCE[self.options.precision] ** 2
        overlap, distance = self._vector.compare(other._vector, 1 + 0j)
        if distance > limit and abs(overlap) > 0.99:
            _, distance = self._vector.compare(other._vector, overlap / abs(overlap))
        return distance <= limit
