"""Telling when two machine states have the same future."""

from __future__ import annotations

import hashlib
from weakref import WeakValueDictionary

import numpy as np

from ..machine.copy_on_write import Held, Share
from ..machine.core import layout as at
from ..machine.machine import Machine
from .liveness import Liveness

_COUNTERS = (at.PC, at.FP, at.SPECULATION_DEPTH, at.WRAPPED_COUNT, at.PENDING_TOP, at.CELLS_TOP, at.REGISTERS_TOP)

# Amplitudes that differ by more than one part in this many are never taken as equal.
_GRID = 2.0**40
# Some amplitude always reaches this share of an even spread, and no simple state lies on the line.
_REFERENCE_SHARE = 0.37
_RAYS_REMEMBERED = 1 << 10
_REMEMBERED_BYTES = 1 << 10


class Keys:
    """Equal keys mean equal states, but for dead slots and each register's global phase."""

    def __init__(self, machine: Machine, *, with_steps: bool) -> None:
        self._machine = machine
        self._counters = (*_COUNTERS, at.STEPS) if with_steps else _COUNTERS
        self._liveness = Liveness(machine.bytecode)
        self._rays: dict[bytes, bytes] = {}
        self._standing: WeakValueDictionary[tuple[int, bytes], Held] = WeakValueDictionary()

    def key(self) -> bytes:
        machine = self._machine
        state, arrays = machine.state, machine.memory.arrays
        try:
            live = arrays[at.STACK][self._liveness.positions(machine)]
        except IndexError:
            raise machine.damaged() from None
        digest = hashlib.sha256(repr([len(live), *[state[which] for which in self._counters]]).encode())
        digest.update(live.data)
        digest.update(machine.memory.words(at.PENDING)[: state[at.PENDING_TOP]])
        digest.update(machine.memory.words(at.CELLS)[: state[at.CELLS_TOP]])
        for register in range(0, state[at.REGISTERS_TOP], at.REGISTER_WORDS):
            digest.update(self._large(register) if register in machine.large.shares else self._small(register))
        return digest.digest()

    def _small(self, register: int) -> bytes:
        qubits, base = self._machine.memory.words(at.REGISTERS)[register : register + at.KNOWN]
        raw = self._machine.memory.words(at.AMPLITUDES)[base : base + (2 << qubits)].tobytes()
        ray = self._rays.get(raw)
        if ray is None:
            amplitudes = np.frombuffer(raw, np.complex128)
            reference = amplitudes[np.argmax(np.abs(amplitudes) ** 2 > _REFERENCE_SHARE / len(amplitudes))]
            with np.errstate(all="ignore"):
                points = np.rint((amplitudes * (_GRID * abs(reference) / reference)).view(np.float64)) + 0.0
            ray = hashlib.sha256(points.data).digest()
            if len(raw) <= _REMEMBERED_BYTES:
                if len(self._rays) >= _RAYS_REMEMBERED:
                    self._rays.clear()
                self._rays[raw] = ray
        return ray

    def _large(self, register: int) -> bytes:
        """A state that has changed is replaced by an equal one that is held already, if there is one."""
        shares = self._machine.large.shares
        held = shares[register].held
        if held.shares == 1 and not shares[register].mask:
            place = held.state.qubits, held.state.fingerprint()
            other = self._standing.get(place)
            if other is not None and other is not held and held.state.same_ray(other.state):
                shares[register] = Share(other)
            else:
                self._standing[place] = held
        share = shares[register]
        return b"[%d %d %d]" % (share.held.serial, share.mask, share.outcome)
