"""Telling when two machine states have the same future."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from operator import itemgetter
from struct import Struct
from weakref import WeakValueDictionary

from ..bytecode import opcodes as op
from ..machine.core import layout as at
from ..machine.core.data import parts
from ..machine.machine import Machine
from ..machine.storage.copy_on_write import Held, Share
from ..states.state import State
from .liveness import Liveness

_COUNTERS = (
    *(at.PC, at.FP, at.SPECULATION_DEPTH, at.WRAPPED_COUNT, at.PENDING_TOP, at.CELLS_TOP, at.REGISTERS_TOP),
    *(at.MEASURED, at.STAGE, at.READOUT_SEED, at.FUNCTOR, at.RECORDING),
)


class Keys:
    """Equal keys mean equal states, but for dead slots and each cluster's global phase."""

    def __init__(self, machine: Machine, same: Callable[[State, State], bool], *, with_steps: bool) -> None:
        self._same = same
        self._machine = machine
        compared = (*_COUNTERS, at.STEPS) if with_steps else _COUNTERS
        self._counters_of, self._pack = itemgetter(*compared), Struct(f"{1 + len(compared)}q").pack
        self._liveness = Liveness(machine.bytecode)
        self._makes_data = machine.bytecode.uses(op.TUPLE, op.LIST, op.GATHER, op.SLICE, op.JOIN, op.UPDATE)
        self._standing: WeakValueDictionary[tuple[int, bytes], Held] = WeakValueDictionary()

    def key(self) -> bytes:
        digest, registers = self.classical(), self._machine.registers
        for register in registers.hosts():
            digest.update(
                self._shared(register) if register in registers.shares else registers.resident(register).fingerprint()
            )
        return digest.digest()

    def classical(self) -> hashlib._Hash:
        """Of all but the states of the clusters."""
        machine = self._machine
        counters, arrays = machine.counters, machine.memory.arrays
        try:
            live = arrays[at.STACK][self._liveness.positions(machine)]
        except IndexError:
            raise machine.damaged() from None
        digest = hashlib.sha256(self._pack(len(live), *self._counters_of(counters)))
        # Only compiled code makes big numbers that are not yet interned.
        has_twins = self._makes_data or machine.memory.words(at.LINKS)[parts.BIG_NUMBERS]
        for words in live, arrays[at.PENDING][: counters[at.PENDING_TOP]], arrays[at.CELLS][: counters[at.CELLS_TOP]]:
            digest.update((machine.heap.canonical(words) if has_twins and len(words) else words).data)
        if top := counters[at.WALK_TOP]:
            digest.update(b"walk %d %d %d " % (top, counters[at.WALK_REGISTER], counters[at.WALK_WAY]))
            digest.update(arrays[at.WALK][:top].data)
        digest.update(arrays[at.REGISTERS][: counters[at.REGISTERS_TOP]].data)
        return digest

    def _shared(self, register: int) -> bytes:
        """A state that has changed is replaced by an equal one that is held already, if there is one."""
        shares = self._machine.registers.shares
        held = shares[register].held
        if held.shares == 1 and not shares[register].qubits:
            place = register, held.state.fingerprint()
            other = self._standing.get(place)
            if other is not None and other is not held and self._same(held.state, other.state):
                shares[register] = Share(other)
            else:
                self._standing[place] = held
        share = shares[register]
        return f"[{share.held.serial} {share.qubits} {share.outcome:x}]".encode()
