"""Pauli frames. Where only Clifford gates follow Pauli faults, a shot is the run without faults and a Pauli product.

Each wire has a bit of X and a bit of Z for each shot, 64 shots to a word. The last X bits flip the outcomes.
"""

from __future__ import annotations

import numpy as np

from ...jit.dialect import Array, inlined, one_bit
from ...jit.routines import Routine
from ...options import JitMode
from ..factors import steps as layout
from ..factors.steps import MATRIX_REALS, ROW_WORDS
from ..gate_queue import GateQueue
from ..product.readout import packed
from ..product.sieve import LONE_REALS, sift
from .sites import Faults
from .tier import NOISE

_X, _Z = 1, 2
_BITS_AT_A_TIME = 1 << 23
_NANOSECONDS_PER_STEP = 6
_NO_WORDS = np.zeros(0, np.int64)


def _is_clifford_enough(rows: Array, controls: Array, magic: Array, is_reached: Array) -> int:
    """Marks in `magic` the steps that no fault can reach. All the others must be Clifford gates."""
    for row in range(len(magic)):
        at = row * ROW_WORDS
        target, other, first = rows[at + layout.TARGET], rows[at + layout.OTHER], rows[at + layout.FIRST_CONTROL]
        is_channel = rows[at + layout.KIND] == layout.CHANNEL
        reached = is_channel or is_reached[target] != 0 or (other >= 0 and is_reached[other] != 0)
        for place in range(first, first + rows[at + layout.CONTROL_COUNT]):
            reached = reached or is_reached[controls[place]] != 0
        if reached:
            if magic[row] and not is_channel:
                return 0
            is_reached[target] = is_reached[other if other >= 0 else target] = 1
            for place in range(first, first + rows[at + layout.CONTROL_COUNT]):
                is_reached[controls[place]] = 1
        magic[row] = not reached
    return 1


@inlined
def _letter(corner: complex, top: complex) -> int:
    """Of a Pauli matrix with any sign, from its first row."""
    if abs(corner.real) > 0.5:
        return _Z
    return _X if abs(top.real) > 0.5 else _X | _Z


@inlined
def _turn(frames: Array, at: int, words: int, of_x: int, of_z: int) -> None:
    """A gate on one wire, which makes these letters of X and Z."""
    for place in range(at, at + words):
        x, z = frames[place], frames[place + words]
        frames[place] = x & -(of_x & 1) ^ z & -(of_z & 1)
        frames[place + words] = x & -(of_x >> 1) ^ z & -(of_z >> 1)


@inlined
def _control(frames: Array, control: int, target: int, words: int, letter: int, is_turned: bool) -> None:
    """A controlled Pauli gate, with an S on its control if that `is_turned`."""
    has_x, has_z, has_s = -(letter & 1), -(letter >> 1), -int(is_turned)
    for word in range(words):
        on, x, z = frames[control + word], frames[target + word], frames[target + words + word]
        frames[control + words + word] ^= x & has_z ^ z & has_x ^ on & has_s
        frames[target + word], frames[target + words + word] = x ^ on & has_x, z ^ on & has_z


def _propagate(
    rows: Array,
    controls: Array,
    matrices: Array,
    skipped: Array,
    shots: Array,
    sites: Array,
    picks: Array,
    words: int,
    frames: Array,
) -> None:
    site = fault = 0
    for row in range(len(skipped)):
        if skipped[row]:
            continue
        at, entry = row * ROW_WORDS, row * MATRIX_REALS
        kind, target = rows[at + layout.KIND], 2 * words * rows[at + layout.TARGET]
        first, count = rows[at + layout.FIRST_CONTROL], rows[at + layout.CONTROL_COUNT]
        a, b = complex(matrices[entry], matrices[entry + 1]), complex(matrices[entry + 2], matrices[entry + 3])
        c, d = complex(matrices[entry + 4], matrices[entry + 5]), complex(matrices[entry + 6], matrices[entry + 7])
        if kind == layout.CHANNEL:
            while fault < len(sites) and sites[fault] == site:
                word, bit = shots[fault] >> 6, one_bit(shots[fault] & 63)
                for place in range(count + 1):
                    wire = 2 * words * controls[first + place - 1] if place else target
                    digit = picks[fault] + 1 >> 2 * (count - place) & 3
                    frames[wire + word] ^= bit & -((digit ^ digit >> 1) & 1)
                    frames[wire + words + word] ^= bit & -(digit >> 1)
                fault += 1
            site += 1
        elif kind == layout.SWAP:
            other = 2 * words * rows[at + layout.OTHER]
            for word in range(2 * words):
                frames[target + word], frames[other + word] = frames[other + word], frames[target + word]
        elif count:
            is_opposite = ((c + d) * (a + b).conjugate()).real < 0
            letter = (0 if kind == layout.DIAGONAL else _X) | (_Z if is_opposite else 0)
            # The first entry of Y is imaginary.
            is_turned = (abs((a + b).imag) > 0.5) != (letter == _X | _Z)
            _control(frames, 2 * words * controls[first], target, words, letter, is_turned)
        elif kind != layout.NOT:
            of_x = _letter(2 * a * b.conjugate(), b * c.conjugate() + a * d.conjugate())
            of_z = _letter(a * a.conjugate() - b * b.conjugate(), a * c.conjugate() - b * d.conjugate())
            _turn(frames, target, words, of_x, of_z)


_IS_CLIFFORD_ENOUGH, _PROPAGATE = Routine(_is_clifford_enough, NOISE), Routine(_propagate, NOISE)


class Frames:
    """For a queue whose channels are all Pauli channels. `apply` says whether frames can follow it."""

    def __init__(self, gates: GateQueue, width: int, jit: JitMode) -> None:
        self._width, self._jit = width, jit
        # As one cluster, no gate is left out for what it would do to the state without faults.
        sifted = sift(gates, _NO_WORDS, np.zeros((width, LONE_REALS)), np.zeros(width, np.int64), jit)
        self._steps, self._skipped = steps, skipped = sifted.steps, sifted.magic
        self._work, reached = steps.length * _NANOSECONDS_PER_STEP, np.zeros(width, np.int64)
        self.apply = bool(_IS_CLIFFORD_ENOUGH(jit, self._work, steps.rows, steps.controls, skipped, reached))

    def flips(self, faults: Faults, wires: np.ndarray) -> np.ndarray:
        """What each shot's faults do to the outcome of these wires, as keys."""
        parts, step, steps = [], max(_BITS_AT_A_TIME // self._width, 64), self._steps
        for start in range(0, faults.total, step):
            count = min(step, faults.total - start)
            own = faults.where((faults.shots >= start) & (faults.shots < start + count))
            words = -(-count // 64)
            frames = np.zeros((self._width, 2, words), np.int64)
            given = steps.rows, steps.controls, steps.matrices, self._skipped, own.shots - start, own.sites, own.picks
            _PROPAGATE(self._jit, self._work * (1 + words / 2), *given, words, frames.ravel())
            parts.append(packed(np.unpackbits(frames[wires, 0].view(np.uint8), 1, count, "little").T))
        return np.concatenate(parts)
