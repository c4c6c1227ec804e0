"""A pilot shot, which counts what a run does and holds no state. Its measurements are coin flips."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Self

import numpy as np

from ...bytecode import opcodes as op
from ...circuits.graph import Table
from ...diagnostics.errors import Error
from ...machine.core import layout as at
from ...machine.core.batch import RUN
from ...machine.machine import Machine
from ...states.gate_queue import ANGLES, GATE, HEADER_WORDS, KRAUS_CHANNEL, PAULI_CHANNEL, QUBITS, GateQueue
from ...states.kets import Terms
from ...states.state import DEFERS, Context, Method, Qubits, State

_MOST_STEPS, _MOST_RECORDS, _MOST_MEASUREMENTS = 1 << 16, 1 << 14, 1 << 8
_GATES_OF_A_TABLE = 20


class _Enough(Exception):
    pass


class Counts:
    """`faults` is how many a shot can expect, and `fault_bits` the logarithm of the number of ways to have them."""

    def __init__(self) -> None:
        self.gates = self.channels = self.midway = self.width = 0
        self.faults = self.fault_bits = 0.0
        self.is_whole = self.misreads = False

    @property
    def records(self) -> int:
        return self.gates + self.channels

    def add(self, gates: GateQueue, touched: set[int]) -> None:
        """`touched` has the qubits of their state that any gate has come to."""
        words, reals, end = gates.words.tolist(), gates.words.view(np.float64), 0
        for _ in range(gates.count):
            kind, first = words[end + GATE], end + HEADER_WORDS
            last = first + words[end + ANGLES]
            end = last + words[end + QUBITS]
            touched.update(words[last:end])
            self.gates, self.channels = self.gates + (kind >= 0), self.channels + (kind < 0)
            if kind == PAULI_CHANNEL:
                self.faults += 1 - reals[first]
                self.fault_bits += math.log2(max(last - first - words[first:last].count(0), 1))
            elif kind == KRAUS_CHANNEL:
                self.faults += _chance_of_a_jump(reals[first:last], 1 << end - last)
                self.fault_bits = math.inf
        self.width = max(self.width, len(touched))


def _chance_of_a_jump(values: np.ndarray, rows: int) -> float:
    """Of any operator but the likeliest, on a state about which nothing is known."""
    return 1 - float(np.square(values).reshape(-1, 2 * rows * rows).sum(1).max()) / rows


def fly(machine: Machine, widest: int) -> Counts:
    """Uses up the machine. It stops early at a state with more than `widest` qubits in use."""
    counts, counters = Counts(), machine.counters
    counts.misreads = bool(machine.noise and any(machine.noise.misreading(0)))
    machine.registers.use(_Counting(counts, widest))
    counters[at.MUTED], counters[at.ASKING], counters[at.RANDOM] = 1, 0, 0
    counters[at.STEP_LIMIT] = min(_MOST_STEPS, machine.options.max_steps or _MOST_STEPS)

    def declines(status: int) -> bool:
        # The outcomes may be impossible ones, so the user's own functions must not see them.
        return status == at.SLOW and machine.instruction()[0] == op.CALL_PYTHON and counters[at.CHOICES] > 0

    with suppress(Error, _Enough):
        counts.is_whole = machine.serve(RUN, declines) == at.HALTED
    with suppress(_Enough):
        machine.registers.flush()
    return counts


class _Counter(State):
    def __init__(self, qubits: Qubits, counts: Counts, widest: int) -> None:
        self.qubits = qubits
        self.touched: set[int] = set()
        self._counts = counts
        self._widest = widest
        self._measured = 0  # since its last gate

    @property
    def size(self) -> int:
        return 0

    def rename(self, qubits: Qubits) -> None:
        self.touched = {qubits[self.qubits.index(qubit)] for qubit in self.touched}
        self.qubits = qubits

    def apply(self, gates: GateQueue) -> None:
        counts = self._counts
        counts.add(gates, self.touched)
        counts.midway, self._measured = counts.midway + self._measured, 0
        if counts.width > self._widest or counts.records > _MOST_RECORDS or counts.midway > _MOST_MEASUREMENTS:
            raise _Enough

    def apply_table(self, table: Table, qubits: Qubits, controls: Qubits, inverse: bool) -> None:
        self.touched.update(qubits, controls)
        self._counts.gates += _GATES_OF_A_TABLE
        self.apply(GateQueue.of([]))

    def marginal(self, qubits: Qubits, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Only scratch and dead qubits are asked about."""
        return np.zeros(1, np.int64), np.ones(1)

    def collapse(self, qubits: Qubits, outcome: int) -> float:
        return 1.0

    def measure(self, qubits: Qubits, draw: int) -> tuple[int, float]:
        self._measured += 1
        return draw >> 8 & (1 << len(qubits)) - 1, 1.0

    def copy(self) -> Self:
        return self

    def largest(self, count: int) -> Terms:
        return Terms(len(self.qubits), [], 0)

    def fingerprint(self) -> bytes:
        return b""

    def same_ray(self, other: State) -> bool:
        return False


class _Counting(Method):
    resident_qubits = 0
    with_channels = DEFERS

    def __init__(self, counts: Counts, widest: int) -> None:
        self._counts = counts
        self._widest = widest

    def check_width(self, count: int, context: Context) -> None:
        if count > _MOST_STEPS:
            self._counts.width = count
            raise _Enough

    def create(self, qubits: Qubits, context: Context) -> _Counter:
        return _Counter(qubits, self._counts, self._widest)

    def join(self, one: State, other: State, context: Context) -> State:
        joined = self.create([*one.qubits, *other.qubits], context)
        joined.touched = _touched(one) | _touched(other)
        return joined

    def drop(self, state: State, qubits: Qubits, outcome: int, context: Context) -> State:
        rest = self.create(sorted(set(state.qubits).difference(qubits)), context)
        rest.touched = _touched(state).difference(qubits)
        return rest


def _touched(state: State) -> set[int]:
    return state.touched if isinstance(state, _Counter) else set()
