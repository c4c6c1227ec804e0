"""The density method: the mixed state of one cluster, as reals in the Pauli basis."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import cache, lru_cache
from typing import Self

import numpy as np

from ...circuits.graph import Table
from ...resources.blas_threads import one_blas_thread
from ..dense.allocation import allocate
from ..factors.factor import Amplitudes, Factor, Outgrown, Outlook, Wires
from ..factors.steps import Mix, Steps
from ..keys import gathered, keys_of, scattered
from ..state import Context
from . import operators, passes
from .basis import write_pure
from .blocks import Block, WideGate, plan
from .tiles import TILE_WIRES

_MOST_WIRES = 28
_DIGITS_AT_A_TIME = 8
_WORK_PER_RUN, _WORK_PER_STEP, _STEP_WORK = 1e4, 3e3, 0.1
# What rounding may add to a probability: at the least, and with each step that is not exact.
_LEAST_ERROR, _ERROR_PER_STEP = 1e-15, 2e-16
# To renormalise magnifies the error. The bound on that soon loses all meaning, so only one rare outcome can pass this.
_MOST_COMPOUNDED = 1e-10
_MOST_LEFT_OUT = 1e-2
_SAME_ERROR = 16
_FINGERPRINT_GRID = 2.0**26
_I_AND_Z, _ALL = slice(None, None, 3), slice(None)
_HALVES = np.array([[0.5, 0.5], [0.5, -0.5]])


class DensityFactor(Factor):
    """Only the `live` wires have a digit in `_reals`, the first most significant. The others are 0, and cost nothing.

    A probability is a difference of numbers near 1, so one under `error` cannot be told from 0 and counts as 0.
    """

    method = "density"
    unit = "reals"

    def __init__(self, width: int, context: Context, room: int) -> None:
        super().__init__(width, context, room)
        self.live: list[int] = []  # never changed in place, since copies share it
        self.rounding = _LEAST_ERROR
        self._magnified = 0.0  # what unlikely outcomes have made of earlier rounding
        self._reals = np.ones(1)

    @staticmethod
    def bytes_for(live: int) -> float:
        """With the quarter that it takes beside to gain or lose a wire."""
        return 10 << 2 * live if live <= _MOST_WIRES else math.inf

    @staticmethod
    def work_for(live: int, steps: int) -> float:
        return _WORK_PER_RUN + steps * (_WORK_PER_STEP + _STEP_WORK * 4.0 ** min(live, _MOST_WIRES))

    def _require(self, live: int, room: float) -> None:
        if live > len(self.live) and (size := self.bytes_for(live)) > room:
            raise Outgrown(live, size)

    @classmethod
    @one_blas_thread()
    def from_amplitudes(cls, width: int, amplitudes: Amplitudes, context: Context, room: int) -> Self:
        factor = cls(width, context, room)
        ever_one = int(gathered(np.bitwise_or.reduce(amplitudes.keys, keepdims=True), range(width))[0])
        bits = [bit for bit in range(width) if ever_one >> bit & 1]
        if bits:
            factor._require(len(bits), room)
            vector = np.zeros(1 << len(bits), np.complex128)
            vector[gathered(amplitudes.keys, bits)] = amplitudes.values
            factor.live, factor._reals = [width - 1 - bit for bit in reversed(bits)], _empty(len(bits))
            write_pure(factor._reals, vector, context.poll)
        return factor

    @property
    def size(self) -> int:
        return self._reals.nbytes

    @property
    def extent(self) -> int:
        return len(self._reals)

    @property
    def error(self) -> float:
        return max(self.rounding, self._magnified)

    @property
    def _tensor(self) -> np.ndarray:
        return self._reals.reshape((4,) * len(self.live))

    def forecast(self, mix: Mix) -> float:
        return self.work_for(len(self.live), mix.steps)

    def worst_case(self, steps: Steps) -> Outlook:
        return Outlook(self.work_for(self.width, steps.length), self.bytes_for(self.width))

    @one_blas_thread()
    def run(self, steps: Steps, allowance: float, room: int) -> int:
        stages, wires, length, inexact, _ = plan(steps)
        self._require(count := len(wires.union(self.live)), room)
        if count <= TILE_WIRES:
            self._wake(wires)
        counted, space = self.size, self._moved_to_space_for(count)
        for stage in stages:
            if isinstance(stage, WideGate):
                self._wake([*stage.controls, *stage.targets], space)
                with self._room_for_operator(len(stage.targets), len(stage.controls), space.nbytes - counted):
                    self._conjugate(stage.targets, stage.controls, operators.of_matrix(stage.unitary))
            elif count <= TILE_WIRES:
                self._reals, self.live = passes.multiplied(self._reals, self.live, stage)
            else:
                self._run_in_passes(stage, space)
        self.rounding += _ERROR_PER_STEP * inexact
        self.work += self.work_for(count, length)
        return length

    def _run_in_passes(self, blocks: list[Block], space: np.ndarray) -> None:
        for touched, own in passes.in_passes(blocks):
            self._wake(touched, space)
            if len(self.live) < TILE_WIRES:
                self._reals[:], self.live = passes.multiplied(self._reals, self.live, own)
            else:
                passes.run_pass(self._reals, self.live, touched, own, self.context)

    def _moved_to_space_for(self, live: int) -> np.ndarray:
        """An array that starts with the reals, into which they can grow."""
        if live == len(self.live):
            return self._reals
        space = _empty(live)
        space[: len(self._reals)] = self._reals
        self._reals = space[: len(self._reals)]
        return space

    def _wake(self, wires: Iterable[int], space: np.ndarray | None = None) -> None:
        """Gives each of the wires a digit."""
        if fresh := [wire for wire in wires if wire not in self.live]:
            space = self._moved_to_space_for(len(self.live) + len(fresh)) if space is None else space
            for wire in fresh:
                count = len(self._reals)
                space[count : 3 * count], space[3 * count : 4 * count] = 0, self._reals
                self._reals, self.live = space[: 4 * count], [wire, *self.live]

    def _wake_within_budget(self, wires: Collection[int]) -> None:
        if (count := len({*wires, *self.live})) > len(self.live):
            with self.context.budget.room_for(8 << 2 * count, what=f"a density matrix of {count} qubits"):
                self._wake(wires)

    def _room_for_operator(self, targets: int, controls: int, grown: int) -> AbstractContextManager[None]:
        size = grown + operators.bytes_for(targets, controls, len(self.live))
        return self.context.budget.room_for(size, what=f"a gate on {targets + controls} qubits of a density matrix")

    def _conjugate(self, targets: Sequence[int], controls: Sequence[int], act: operators.Action) -> None:
        axes = [[self.live.index(wire) for wire in wires] for wires in (targets, controls)]
        operators.conjugate(self._tensor, axes[0], axes[1], act, self.context.poll)
        self._reals[0] = 1

    @one_blas_thread()
    def run_table(self, table: Table, wires: Wires, controls: Wires, inverse: bool) -> None:
        if count := len(wires) + len(controls):
            counted = self.size
            self._wake_within_budget([*wires.tolist(), *controls.tolist()])
            with self._room_for_operator(len(wires), len(controls), self.size - counted):
                self._conjugate(wires.tolist(), controls.tolist(), operators.of_table(table, inverse, self.context))
            self.rounding += _ERROR_PER_STEP * count
            self.work += self.work_for(len(self.live), 20 * count)

    def extend(self, count: int, room: int) -> None:
        self.width += count

    def join(self, other: Self, room: int) -> None:
        if other.live:
            self._require(count := len(self.live) + len(other.live), room)
            reals = _empty(count)
            np.multiply.outer(other._reals, self._reals, out=reals.reshape(len(other._reals), -1))
            self._reals, self.live = reals, [self.width + wire for wire in other.live] + self.live
        self.width += other.width
        self.rounding += other.rounding - _LEAST_ERROR
        self._magnified = max(self._magnified, other._magnified)
        self.fidelity *= other.fidelity

    def drop(self, wires: Wires) -> None:
        self.discard(wires)
        self.live = (self.live - wires.searchsorted(self.live)).tolist()
        self.width -= len(wires)

    def discard(self, wires: Wires) -> None:
        """Traces the wires out, and leaves them as 0."""
        gone = set(wires.tolist())
        if not gone.isdisjoint(self.live):
            self._shrink_to(self._tensor[tuple([0 if wire in gone else _ALL for wire in self.live])], gone)

    def _shrink_to(self, tensor: np.ndarray, gone: Collection[int]) -> None:
        self.live = [wire for wire in self.live if wire not in gone]
        self._reals = _empty(len(self.live))
        self._tensor[...] = tensor

    def mix(self, other: Self, share: float, order: Sequence[int] | Wires | None = None) -> None:
        """Becomes (1 - share)·self + share·other, where its wire `i` is the other's wire `order[i]`."""
        own = range(self.width) if order is None else {int(theirs): wire for wire, theirs in enumerate(order)}
        wires = [own[wire] for wire in other.live]
        self._wake_within_budget(wires)
        self._reals *= 1 - share
        for part, theirs in self._beside(other, wires):
            part += share * theirs
        self._reals[0] = 1
        self.rounding = (1 - share) * self.rounding + share * other.rounding + _ERROR_PER_STEP
        # Both have most often magnified the same error, so a sum would grow with every round of a loop.
        self._magnified = max((1 - share) * self._magnified, share * other._magnified)
        self.fidelity = min(self.fidelity, other.fidelity)

    def _beside(self, other: Self, wires: list[int]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Views of its reals and of the other's, whose digits are its live `wires`. The rest of the other's are 0."""
        mine, theirs = self._tensor[None], other._tensor[None]
        if wires != self.live:
            mine = mine[(_ALL, *[_ALL if wire in wires else _I_AND_Z for wire in self.live])]
            theirs = theirs[0].transpose([wires.index(wire) for wire in self.live if wire in wires])
            theirs = theirs[(None, *[_ALL if wire in wires else None for wire in self.live])]
        if len(self.live) <= _DIGITS_AT_A_TIME:
            yield mine, theirs
            return
        theirs = np.broadcast_to(theirs, mine.shape)
        for index in np.ndindex(mine.shape[:-_DIGITS_AT_A_TIME]):
            self.context.poll()
            yield mine[index], theirs[index]

    def _probabilities(self, wires: list[int]) -> np.ndarray:
        """Of every outcome of these live wires."""
        found = self._reals[_diagonal(tuple([len(self.live) - 1 - self.live.index(wire) for wire in wires]))]
        for _ in wires:
            found = found.reshape(2, -1).T.dot(_HALVES)
        found = found.ravel()
        found[found <= min(self.error, _MOST_LEFT_OUT / len(found))] = 0
        return found / found.sum()

    def _live_among(self, wires: Wires) -> tuple[list[int], list[int]]:
        """Their places in the list, and themselves."""
        listed = wires.tolist()
        places = [place for place, wire in enumerate(listed) if wire in self.live]
        return places, [listed[place] for place in places]

    def take(self, wires: Wires, bits: np.ndarray, uniforms: np.ndarray | None) -> float:
        places, live = self._live_among(wires)
        left = self._probabilities(live)
        if uniforms is not None:
            bits[:] = 0
        elif len(places) < len(wires) and np.delete(bits, places).any():
            return 0.0
        for place in places:
            halves = left.reshape(2, -1)
            if uniforms is not None:
                zero, one = halves.sum(1).tolist()
                bits[place] = one > 0 and uniforms[place] * (zero + one) >= zero
            left = halves[bits[place]]
        probability = float(left[0])
        if probability and live:
            self._project(dict(zip(live, bits[places].tolist(), strict=True)))
            gain = 1 / min(probability * (1 << len(live)), 1)
            self._magnified = max(self._magnified, self.rounding * gain, min(self._magnified * gain, _MOST_COMPOUNDED))
            self.rounding += _ERROR_PER_STEP
        return probability

    def _project(self, bits: dict[int, int]) -> None:
        tensor = self._tensor[tuple([_I_AND_Z if wire in bits else _ALL for wire in self.live])]
        for axis in reversed(range(len(self.live))):
            if (wire := self.live[axis]) in bits:
                plain, signed = (tensor[(_ALL,) * axis + (digit,)] for digit in (0, 1))
                tensor = plain - signed if bits[wire] else plain + signed
        self._reals, self.live = tensor.ravel(), [wire for wire in self.live if wire not in bits]
        self._reals /= self._reals[0]

    def certain(self, wires: Wires) -> np.ndarray:
        top, line = len(self.live) - 1, 1 - 2 * min(self.error, _MOST_LEFT_OUT / 2)
        zs = [self._reals[3 << 2 * (top - self.live.index(w))] if w in self.live else 1 for w in wires.tolist()]
        return np.array([0 if z >= line else 1 if z <= -line else -1 for z in zs], np.int64)

    def _outcomes(self, wires: Wires) -> tuple[np.ndarray, np.ndarray]:
        places, live = self._live_among(wires)
        probabilities = self._probabilities(live)
        (found,) = probabilities.nonzero()
        if len(live) == len(wires):
            return found.reshape(-1, 1), probabilities[found]
        bits = [len(wires) - 1 - place for place in reversed(places)]
        return scattered(keys_of(found, len(live)), bits, len(wires)), probabilities[found]

    def marginal(self, wires: Wires, most: int) -> tuple[np.ndarray, np.ndarray]:
        keys, probabilities = self._outcomes(wires)
        if len(keys) > most:
            raise MemoryError("too many outcomes")
        return keys, probabilities

    def sample(self, wires: Wires, shots: int, random: np.random.Generator) -> np.ndarray:
        keys, probabilities = self._outcomes(wires)
        return keys[probabilities.cumsum()[:-1].searchsorted(random.random(shots), "right")]

    def term_count(self) -> int:
        return 1 << len(self.live)

    def amplitudes(self, most: int) -> Amplitudes:
        raise TypeError("a mixed state has no amplitudes")

    def largest(self, count: int) -> tuple[Amplitudes, int | None]:
        """The likeliest basis states, with the roots of their probabilities."""
        keys, probabilities = self._outcomes(np.arange(self.width))
        best = np.argsort(-probabilities.astype(np.float32), kind="stable")[:count]
        return Amplitudes(keys[best], np.sqrt(probabilities[best]) + 0j), len(keys)

    @one_blas_thread()
    def purity(self) -> float:
        return float(self._reals @ self._reals) / (1 << len(self.live))

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _reals=_empty(len(self.live)))
        twin._reals[:] = self._reals
        return twin

    @one_blas_thread()
    def fingerprint(self) -> bytes:
        found = self._reals
        for wire in self.live:
            found = _weights(wire).dot(found.reshape(4, -1))
        return round(float(found[0]) * _FINGERPRINT_GRID).to_bytes(16, "little", signed=True)

    def same_ray(self, other: Self) -> bool:
        """One that is much less accurate may not stand for the other."""
        least, most = sorted([self.error, other.error])
        if most > _SAME_ERROR * least:
            return False
        wider, narrower = (self, other) if len(self.live) >= len(other.live) else (other, self)
        if not set(narrower.live) <= set(wider.live):
            return False
        if (wider.certain(np.array([wire for wire in wider.live if wire not in narrower.live])) != 0).any():
            return False
        return all(abs(one - two).max() <= least + most for one, two in wider._beside(narrower, narrower.live))


def _empty(live: int) -> np.ndarray:
    return np.empty(1 << 2 * live) if live <= TILE_WIRES else allocate(1 << 2 * live, np.dtype(np.float64))


@lru_cache(1 << 8)
def _diagonal(digits: tuple[int, ...]) -> np.ndarray:
    """The indices of the products of I and Z at these digits."""
    indices = np.zeros(1, np.int64)
    for digit in digits:
        indices = np.add.outer(indices, [0, 3 << 2 * digit]).ravel()
    return indices


@cache
def _weights(wire: int) -> np.ndarray:
    """They look random, but give 1 for a wire that is 0, so it does not matter which wires are live."""
    x, y, z = [math.sin((3 * wire + letter) ** 2) / 2 for letter in (1, 2, 4)]
    return np.array([1 - z, x, y, z])
