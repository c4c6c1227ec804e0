"""The outcomes of some wires: an affine space of fair coins, times a distribution that φ gives."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..dense.scalar.amplitudes import ROUNDING_MASS
from ..factors.factor import Amplitudes, Wires
from ..keys import words_for
from ..rounding import LISTED_QUBITS, are_real
from ..state import Context
from . import routines
from .kernels.layout import MAGIC, WIDTH, WORDS, WORK_BETWEEN_POLLS
from .kernels.outcomes import BATCH, GROUP
from .storage import Storage

LEAST_FLOAT = math.ulp(0.0)
_PIECE = 1 << 16
_NO_PICKS, _ONLY_INDEX, _CERTAINTY = np.empty(0, np.int64), np.zeros(1, np.int64), np.ones(1)


def _real_ones(masses: np.ndarray) -> np.ndarray:
    real = (masses > ROUNDING_MASS).nonzero()[0]
    may_have_more = len(real) < len(masses) <= 1 << LISTED_QUBITS
    return are_real(masses, ROUNDING_MASS).nonzero()[0] if may_have_more else real


class Outcomes:
    """It knows its `coins` at once. The rest needs the wires to commute with the queue, and changes the basis of φ."""

    def __init__(self, storage: Storage, context: Context, wires: Wires) -> None:
        self._storage, self._context, self._jit = storage, context, context.options.jit
        self._magic, self._words = storage.words[MAGIC], words_for(len(wires))
        basis = np.zeros((1 + self._magic + len(wires)) * self._words, np.int64)
        self._shorts = np.empty(3 * len(wires), np.int64)
        time = storage.words[WIDTH] + len(wires) * (20 + len(wires) // 8) * storage.words[WORDS]
        self.coins: int = routines.find_coins(self._jit, time, storage.table, wires, basis, self._words, self._shorts)
        self._basis = basis[: (1 + self._magic + self.coins) * self._words]

    def _diagonalise(self) -> np.ndarray:
        storage = self._storage
        time = len(self._shorts) + self._magic * (storage.sweep_time() + (1 << self._magic))
        while self._magic and routines.diagonalise(
            self._jit, time, storage.table, storage.reals, self._basis, self._words, self._shorts
        ):
            storage.do_ordered_passes(self._context)
        return self._basis.reshape(-1, self._words)

    def sample(self, shots: int, random: np.random.Generator) -> np.ndarray:
        self._diagonalise()
        magic, words, picks = self._magic, self._words, _NO_PICKS
        if magic:
            picks, uniforms = np.empty(shots, np.int64), random.random(shots)
            uniforms.sort()
            least = ROUNDING_MASS / (1 << magic)
            routines.pick_indices(self._jit, shots + (2 << magic), self._storage.reals, magic, uniforms, least, picks)
            random.shuffle(picks)
        keys, notes = np.empty(shots * words, np.int64), np.empty(BATCH + (1 << GROUP), np.int64)
        shot_time = words + len(self._basis) // GROUP
        length = max(WORK_BETWEEN_POLLS // shot_time, BATCH)
        for start in range(0, shots, length):
            if start:
                self._context.poll()
            part, seed = keys[start * words : (start + length) * words], int(random.integers(1 << 63))
            time = shot_time * (len(part) // words + (1 << GROUP))
            routines.draw_keys(self._jit, time, self._basis, words, magic, picks[start:], seed, part, notes)
        return keys.reshape(shots, words)

    def _keys(self, bits: Iterable[int], subsets: np.ndarray, coins: int) -> np.ndarray:
        """Of these subsets of some bits of an index, each with every outcome of the first few coins."""
        keys, rows = np.empty((len(subsets) << coins) * self._words, np.int64), np.fromiter(bits, np.int64)
        time = len(keys) + len(subsets) * len(rows)
        routines.list_keys(self._jit, time, self._basis, self._words, self._magic, rows, subsets, coins, keys)
        return keys.reshape(-1, self._words)

    def _refuse_above(self, most: int, count: int) -> None:
        if count << self.coins > most:
            raise MemoryError

    def marginal(self, most: int) -> tuple[np.ndarray, np.ndarray]:
        self._refuse_above(most, 1)
        rows = self._diagonalise()[1 : 1 + self._magic]
        # Indices that differ by a dependency among their rows have the same outcomes.
        independent, reduced, changes = list[int](), list[tuple[int, int]](), [0]
        for place, row in enumerate(rows):
            key, subset = int.from_bytes(row.tobytes()), 0
            for earlier, its_subset in reduced:
                if key ^ earlier < key:
                    key, subset = key ^ earlier, subset ^ its_subset
            if key:
                reduced.append((key, subset | 1 << len(independent)))
                subset = 1 << len(independent)
                independent.append(place)
            changes.append(changes[-1] ^ subset)
        real, probabilities = _ONLY_INDEX, _CERTAINTY
        if independent:
            masses = self._masses([*changes[1:], 0], len(independent))
            real = _real_ones(masses)
            self._refuse_above(most, len(real))
            probabilities = masses[real] / masses.sum()
        probabilities = np.maximum(probabilities / (1 << self.coins), LEAST_FLOAT)
        return self._keys(independent, real, self.coins), probabilities.repeat(1 << self.coins)

    def _masses(self, changes: list[int], bits: int) -> np.ndarray:
        with self._context.budget.room_for(10 << bits, what="the list of outcomes"):
            masses = np.zeros(1 << bits)
        arguments = self._storage.reals, self._magic, np.array(changes, np.int64), masses
        routines.add_masses(self._jit, 2 << self._magic, *arguments)
        return masses

    def amplitudes(self, most: int) -> Amplitudes:
        """With all the wires, each index of φ has keys of its own."""
        self._refuse_above(most, 1)
        self._diagonalise()
        real = _real_ones(self._masses([(2 << bit) - 1 for bit in range(self._magic + 1)], self._magic))
        self._refuse_above(most, len(real))
        return self._amplitudes(real, self.coins, most)

    def largest(self, count: int) -> tuple[Amplitudes, int]:
        self._diagonalise()
        amplitudes, coins = self._storage.amplitudes, min(self.coins, max(count - 1, 0).bit_length())
        best, total, wanted = _NO_PICKS, 0, -(-count >> coins)
        for start in range(0, len(amplitudes), _PIECE):
            self._context.poll()
            masses = np.abs(amplitudes[start : start + _PIECE]) ** 2
            real = _real_ones(masses) if len(amplitudes) <= _PIECE else np.flatnonzero(masses > ROUNDING_MASS)
            total += len(real)
            if wanted < len(real):
                real = real[np.argpartition(-masses[real], wanted)[:wanted]]
            best = np.append(best, start + real)
            best = best[np.argsort(-np.abs(amplitudes[best]), kind="stable")[:wanted]]
        return self._amplitudes(best, coins, count), total << self.coins

    def _amplitudes(self, indices: np.ndarray, coins: int, most: int) -> Amplitudes:
        storage, words = self._storage, self._words
        keys = self._keys(range(self._magic), indices, coins)[:most]
        picks, values = indices.repeat(1 << coins)[:most], np.empty(len(keys), np.complex128)
        sure_powers = np.empty(storage.queue_rows, np.int64)
        key_time = storage.sweep_time() * storage.words[WORDS]
        length = max(WORK_BETWEEN_POLLS // key_time, storage.words[WIDTH])
        for start in range(0, len(keys), length):
            self._context.poll()
            part = slice(start, start + length)
            arguments = self._basis, words, keys[part].ravel(), picks[part], sure_powers, values[part].view(np.float64)
            routines.find_values(self._jit, key_time * (len(picks[part]) + 1), storage.table, storage.reals, *arguments)
        return Amplitudes(keys, values * max(2.0 ** (-self.coins / 2), LEAST_FLOAT))
