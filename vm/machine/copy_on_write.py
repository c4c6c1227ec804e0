"""Registers too large to live inside the machine. Saved states share them until one of the sharers changes them."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

import numpy as np

from ..diagnostics import faults
from ..diagnostics.errors import InputError, LimitError
from ..diagnostics.wording import brief_text
from ..options import Options, Precision
from ..resources.budget import Budget, Claim
from ..resources.limits import REGISTER_QUBITS
from ..resources.system import format_bytes
from ..states.dense.row_format import MATRIX_REALS, ROW_WORDS
from ..states.dense.state import State
from .core import layout as at
from .memory import Memory

# No keeper spreads a register of this size over several processes.
ALWAYS_WHOLE_QUBITS = 17

_QUEUE_ROWS = 2048
_serials = count()


class Keeper:
    """Makes states, and says what each costs this process. This one keeps them whole."""

    too_large = faults.REGISTER_TOO_LARGE

    def bytes_needed(self, qubits: int, precision: Precision) -> int:
        return State.bytes_needed(qubits, precision)

    def new_state(self, qubits: int, options: Options, fuse: bool, poll: Callable[[], None]) -> State:
        return State(qubits, options, fuse=fuse, poll=poll)


class Held:
    """A state, and how many `Share`s point to it. Its `serial` changes whenever it does.

    `claim` counts this process's part. The order of draws may turn only on `whole_bytes`, which ranks do not change.
    """

    def __init__(self, state: State, budget: Budget, size: int) -> None:
        self.state = state
        self.claim = Claim(budget, size)
        self.whole_bytes = State.bytes_needed(state.qubits, state.options.precision)
        self.shares = 0
        self.serial = next(_serials)


class Share:
    """One owner's register: the held state, once the bits of `mask` have collapsed to `outcome`."""

    __slots__ = ("held", "mask", "outcome")

    def __init__(self, held: Held, mask: int = 0, outcome: int = 0) -> None:
        self.held = held
        self.mask = mask
        self.outcome = outcome
        held.shares += 1

    def another(self) -> Share:
        return Share(self.held, self.mask, self.outcome)

    def __del__(self) -> None:
        self.held.shares -= 1


def large_bytes(shares: dict[int, Share]) -> int:
    return sum(share.held.whole_bytes for share in shares.values())


class LargeRegisters:
    """`shares` maps a register's offset to its state."""

    def __init__(self, memory: Memory, options: Options, fuse: bool, poll: Callable[[], None]) -> None:
        self.shares: dict[int, Share] = {}
        self.keeper = Keeper()
        self._memory = memory
        self._options = options
        self._fuse = fuse
        self._poll = poll

    def create(self, register: int, qubits: int) -> None:
        budget, precision = self._memory.budget, self._options.precision
        if qubits > REGISTER_QUBITS:
            exponent = qubits + State.bytes_needed(0, precision).bit_length() - 1
            needed, free = f"2^{brief_text(exponent)} bytes", "only " + format_bytes(budget.limit - budget.used)
            raise LimitError(faults.REGISTER_TOO_LARGE.at(None, qubits=brief_text(qubits), needed=needed, free=free))
        size = self.keeper.bytes_needed(qubits, precision)
        with budget.room_for(size, self.keeper.too_large, qubits=qubits):
            state = self.keeper.new_state(qubits, self._options, self._fuse, self._poll)
            self.adopt(register, Share(Held(state, budget, size)))

    def adopt(self, register: int, share: Share) -> None:
        self._memory.grow(at.ROWS, _QUEUE_ROWS * ROW_WORDS, "the queue of gates")
        self._memory.grow(at.MATRICES, len(self._memory.arrays[at.ROWS]) // ROW_WORDS * MATRIX_REALS, "the queue")
        self.shares[register] = share

    def free(self, register: int) -> None:
        state = self._memory.words(at.STATE)
        if state[at.QUEUED_REGISTER] == register:
            state[at.QUEUED] = 0
        del self.shares[register]

    def flush(self) -> None:
        state, arrays = self._memory.words(at.STATE), self._memory.arrays
        if queued := state[at.QUEUED]:
            matrices = arrays[at.MATRICES][: queued * MATRIX_REALS].view(np.float64)
            self.to_change(state[at.QUEUED_REGISTER]).apply(arrays[at.ROWS][: queued * ROW_WORDS], matrices)
            state[at.QUEUED] = 0

    def to_read(self, register: int) -> State:
        self.flush()
        share = self.shares[register]
        return self.to_change(register) if share.mask else share.held.state

    def to_change(self, register: int) -> State:
        share, budget = self.shares[register], self._memory.budget
        size = share.held.claim.count
        # Relief may drop the other shares, and then there is nothing to copy.
        while share.held.shares > 1 and not budget.fits(size) and budget.relieve():
            pass
        held = share.held
        if held.shares > 1:
            with budget.room_for(size, what=f"a copy of a register of {held.state.qubits} qubits"):
                held = Held(held.state.copy(), budget, size)
        held.serial = next(_serials)
        self.shares[register] = Share(held)
        if share.mask and not held.state.collapse(share.mask, share.outcome):
            raise InputError(faults.DAMAGED.at(None, name="the bytecode", reason="a run does not repeat itself"))
        return held.state

    def measure(self, register: int, mask: int, uniform: float) -> float:
        """Draws an outcome, and gives its probability."""
        self.flush()
        outcome, probability = self.to_change(register).measure(mask, uniform)
        self._learn(register, mask, outcome)
        return probability

    def choose(self, register: int, mask: int, outcome: int) -> None:
        """The state collapses only when it is next needed, which is often never."""
        share = self.shares[register]
        self.shares[register] = Share(share.held, share.mask | mask, share.outcome | outcome)
        self._learn(register, mask, outcome)

    def _learn(self, register: int, mask: int, outcome: int) -> None:
        registers = self._memory.words(at.REGISTERS)
        registers[register + at.KNOWN] |= mask
        registers[register + at.KNOWN_INDEX] = registers[register + at.KNOWN_INDEX] & ~mask | outcome
