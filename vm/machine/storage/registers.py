"""The machine's registers as `State`s. Outside the loop, only this module knows where each one lives."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...diagnostics import faults
from ...resources.budget import Claim
from ...states.dense.small_state import SmallState
from ...states.gate_queue import GateQueue
from ...states.state import Context, Method, Qubits, State
from ..core import layout as at
from .copy_on_write import Held, Share, make_own
from .memory import Memory

_QUEUE_WORDS = 1 << 14
MOST_QUBITS = 1 << at.WIRE_BITS

# What a register holds, apart from any machine.
Content = SmallState | Share


class Registers:
    """A register is its offset in REGISTERS. `shares` has the state of each one that is not resident."""

    def __init__(self, memory: Memory, method: Method, context: Context) -> None:
        self.shares: dict[int, Share] = {}
        self._memory = memory
        self._counters = memory.words(at.COUNTERS)
        self._context = context
        self.use(method)

    def use(self, method: Method) -> None:
        """For the registers that are made from now on."""
        self.method = method
        self._counters[at.RESIDENT_QUBITS] = method.resident_qubits

    def __iter__(self) -> Iterator[int]:
        return iter(range(0, self._counters[at.REGISTERS_TOP], at.REGISTER_WORDS))

    def width(self, register: int) -> int:
        return self._memory.words(at.REGISTERS)[register + at.WIDTH]

    def qubits(self, register: int) -> range:
        first = register << at.WIRE_BITS
        return range(first, first + self.width(register))

    def add(self, width: int, content: Content | None = None) -> int:
        """A new register, which holds `content` or else zeros."""
        counters, memory = self._counters, self._memory
        register, base = counters[at.REGISTERS_TOP], counters[at.CONTENTS_TOP]
        is_resident = isinstance(content, SmallState) if content else width <= self.method.resident_qubits
        if not is_resident:
            self.method.check_width(width, self._context)
            if width > MOST_QUBITS:
                raise faults.REGISTER_TOO_WIDE.error(None, limit=MOST_QUBITS)
        end = base + (2 << width if is_resident else width)
        for which, length in (at.REGISTERS, register + at.REGISTER_WORDS), (at.CONTENTS, end):
            memory.grow(which, length, "a register")
        for which in at.SELECTED, at.STAMPS:
            memory.grow(which, width, "a register")
        memory.arrays[at.REGISTERS][register : register + at.IS_RESIDENT + 1] = width, base, is_resident
        memory.arrays[at.CONTENTS][base:end] = at.NOTHING if isinstance(content, Share) else 0
        if isinstance(content, SmallState):
            memory.arrays[at.CONTENTS][base:end] = content.amplitudes.view(np.int64)
        elif is_resident:
            memory.views[at.CONTENTS][1][base] = 1.0
        else:
            self._attach(register, content)
        counters[at.REGISTERS_TOP], counters[at.CONTENTS_TOP] = register + at.REGISTER_WORDS, end
        return register

    def _attach(self, register: int, share: Share | None) -> None:
        budget = self._memory.budget
        if share:
            share.held.claim = Claim(budget, share.held.claim.count)
            share.held.state.rename(self.qubits(register))
            share = share.another()
        else:
            share = Share(Held(self.method.create(self.qubits(register), self._context), budget))
        self._memory.grow(at.QUEUE, _QUEUE_WORDS, "the queue of gates")
        self.shares[register] = share

    def free_newest(self) -> None:
        counters = self._counters
        register = counters[at.REGISTERS_TOP] = counters[at.REGISTERS_TOP] - at.REGISTER_WORDS
        counters[at.CONTENTS_TOP] = self._memory.words(at.REGISTERS)[register + at.OFFSET]
        if counters[at.QUEUED_REGISTER] == register:
            counters[at.QUEUE_TOP] = counters[at.QUEUED_GATES] = 0
        del self.shares[register]

    def clear(self) -> None:
        """Lets go of every state, and of the gates that wait for one."""
        self.shares = {}
        self._counters[at.QUEUE_TOP] = self._counters[at.QUEUED_GATES] = 0

    def content(self, register: int) -> Content:
        """What the register holds now, whatever the run goes on to do."""
        self.flush()
        return self.shares[register].another() if register in self.shares else self.resident(register).copy()

    def flush(self) -> None:
        counters = self._counters
        if counters[at.QUEUE_TOP]:
            held = make_own(self.shares, counters[at.QUEUED_REGISTER], self._memory.budget)
            held.state.apply(
                GateQueue(self._memory.arrays[at.QUEUE][: counters[at.QUEUE_TOP]], counters[at.QUEUED_GATES])
            )
            counters[at.QUEUE_TOP] = counters[at.QUEUED_GATES] = 0
            held.recount(self._memory.budget)

    def resident(self, register: int) -> SmallState:
        """It lies in the machine's arrays, and so holds only until the machine next runs."""
        width, base = self._memory.words(at.REGISTERS)[register : register + at.IS_RESIDENT]
        first = register << at.WIRE_BITS
        return SmallState(range(first, first + width), self._memory.views[at.CONTENTS][1][base : base + (2 << width)])

    def to_read(self, register: int) -> State:
        """It holds until the machine next runs."""
        self.flush()
        share = self.shares.get(register)
        if share is None:
            return self.resident(register)
        return (make_own(self.shares, register, self._memory.budget) if share.qubits else share.held).state

    @contextmanager
    def changing(self, register: int, unknown: Qubits) -> Iterator[State]:
        """The state, for work after which the qubits `unknown` may no longer be sure of their bits."""
        self.flush()
        if register not in self.shares:
            yield self.resident(register)
            return
        held = make_own(self.shares, register, self._memory.budget)
        yield held.state
        self._know(register, unknown, [at.NOTHING] * len(unknown))
        held.recount(self._memory.budget)

    def measure(self, register: int, qubits: Qubits, draw: int) -> float:
        """Makes the qubits known, and gives the probability of their outcome."""
        self.flush()
        held = make_own(self.shares, register, self._memory.budget)
        outcome, probability = held.state.measure(qubits, draw)
        held.recount(self._memory.budget)
        self._know(register, qubits, _bits(outcome, len(qubits)))
        return probability

    def decide(self, register: int, qubits: Qubits, outcome: int) -> None:
        """Makes the qubits known to have this outcome."""
        self.to_read(register)
        self.shares[register] = Share(self.shares[register].held, qubits, outcome)
        self._know(register, qubits, _bits(outcome, len(qubits)))

    def known_value(self, register: int, qubits: Qubits) -> int:
        contents, base = self._memory.words(at.CONTENTS), self._memory.words(at.REGISTERS)[register + at.OFFSET]
        return int("0" + "".join([str(contents[base + (qubit & at.WIRE_MASK)]) for qubit in qubits]), 2)

    def _know(self, register: int, qubits: Qubits, bits: list[int]) -> None:
        contents, base = self._memory.words(at.CONTENTS), self._memory.words(at.REGISTERS)[register + at.OFFSET]
        for qubit, bit in zip(qubits, bits, strict=True):
            contents[base + (qubit & at.WIRE_MASK)] = bit


def _bits(outcome: int, count: int) -> list[int]:
    return [int(digit) for digit in bin(outcome | 1 << count)[3:]]
