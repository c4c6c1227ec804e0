"""The matrix product method, behind the interface of a factor."""

from __future__ import annotations

import math
from typing import Self

import numpy as np

from ..dense.scalar.amplitudes import ROUNDING_MASS
from ..factors.factor import Amplitudes, Factor, Outgrown, Outlook, Wires
from ..factors.steps import Mix, Steps
from ..state import Context
from . import planning, rays, sampling, terms
from .chain import NO_REALS, NO_WORDS, Chain, peak_size
from .kernels import jobs
from .layout import (
    CENTRE,
    DONE,
    ENTANGLING,
    LARGEST_BOND,
    LENGTH,
    MAX_BOND,
    MEAN_ITEMS,
    MEAN_WORK,
    PROBABILITY,
    RANK,
    REGION,
    SPLITS,
    START,
    TOP,
    WIRE,
    WORK,
)
from .outcomes import list_outcomes

_LEAST_FLOAT = math.ulp(0.0)
_ROUNDING_SIZE = math.sqrt(ROUNDING_MASS)
_CALL_WORK = 6000.0
_NO_PLAN = planning.Plan(NO_WORDS, 0)
# Until it has run some steps, it expects so many splits for each that entangles.
_PRIOR_SPLITS, _PRIOR_STEPS = 16, 8
_LEAST_SPLIT_WORK, _TRUNCATION_WORK = 400.0, 7000.0


class MatrixProductFactor(Factor):
    method = "mps"
    unit = "bond"

    def __init__(self, width: int, context: Context, room: int) -> None:
        super().__init__(width, context, room)
        if (size := peak_size(width, 2 * width, 0)) > room:
            raise Outgrown(1, size)
        self._chain = Chain.of_zeros(width)
        self._plan = _NO_PLAN

    @classmethod
    def from_amplitudes(cls, width: int, amplitudes: Amplitudes, context: Context, room: int) -> Self:
        factor = cls(width, context, room)
        factor._chain = terms.chain_of(width, amplitudes, context, room)
        factor._note_truncation()
        return factor

    def _note_truncation(self) -> None:
        self.fidelity *= self._chain.kept
        self._chain.kept = 1.0

    @property
    def size(self) -> int:
        return self._chain.size

    @property
    def extent(self) -> int:
        return self._chain.head.item(LARGEST_BOND)

    def forecast(self, mix: Mix) -> float:
        head, sums = self._chain.head, self._chain.sums
        splits = (head.item(SPLITS) + _PRIOR_SPLITS) / (head.item(ENTANGLING) + _PRIOR_STEPS)
        split_work = max(sums.item(MEAN_WORK), _LEAST_SPLIT_WORK)
        if head[LARGEST_BOND] == head[MAX_BOND]:
            split_work = 2 * split_work + _TRUNCATION_WORK
        return mix.entangling * splits * split_work + mix.steps * (30 + sums.item(MEAN_ITEMS) / 2)

    def worst_case(self, steps: Steps) -> Outlook:
        return planning.outlook(self._chain, steps, self.context, is_planned=self._plan.covers(steps))

    def run(self, steps: Steps, allowance: float, room: int) -> int:
        chain, count = self._chain, steps.length
        self.work += _CALL_WORK
        if not self._plan.covers(steps):
            self._plan = planning.make_plan(chain, steps, self.context)
            self.work += planning.planning_work(self.width, steps)
        guess = min(allowance, self.forecast(Mix(count, 0, count // 4)))
        try:
            chain.do(self.context, jobs.RUN, steps[:3], guess, float(allowance), room)
        finally:
            self.work += chain.sums.item(WORK)
            self._note_truncation()
        done = chain.head.item(DONE)
        self._plan = planning.Plan(steps.controls, self._plan.length - done) if done < self._plan.length else _NO_PLAN
        return done

    def _append(self, guest: Chain, room: int) -> None:
        head, width = self._chain.head, self.width + len(guest.places)
        size = peak_size(width, int(head[TOP] + guest.head[TOP]), int(max(head[REGION], guest.head[REGION])))
        if size > room:
            raise Outgrown(max(self.extent, int(guest.head[LARGEST_BOND])), size)
        self._chain.append(guest, self.context)
        self.width, self._plan = width, _NO_PLAN

    def extend(self, count: int, room: int) -> None:
        self._append(Chain.of_zeros(count), room)

    def join(self, other: Self, room: int) -> None:
        guest = other._chain
        if guest.head[CENTRE]:
            guest = guest.copy(self.context)
            guest.move(self.context, 0)
        self._append(guest, room)
        self.fidelity *= other.fidelity

    def drop(self, wires: Wires) -> None:
        chain = self._chain
        places = chain.places[wires]
        if places.min(initial=self.width) < chain.head[LENGTH]:
            self.take(wires, np.zeros(len(wires), np.int64), None)
            places = chain.places[wires]
        phase = chain.tensors[chain.sites[places, START]].prod()
        sites = np.delete(chain.sites, places, 0)
        sites[:, WIRE] -= wires.searchsorted(sites[:, WIRE])
        sites[:, RANK] = sites[:, RANK].argsort().argsort()
        chain.set_sites(sites)
        chain.tensor(0)[:] *= phase / abs(phase)
        self.width, self._plan = len(sites), _NO_PLAN

    def take(self, wires: Wires, bits: np.ndarray, uniforms: np.ndarray | None) -> float:
        chain = self._chain
        guess = (len(wires) + 4) * max(chain.sums.item(MEAN_WORK), _LEAST_SPLIT_WORK)
        if uniforms is None:  # then any order will do, and this one takes a single sweep
            order = np.argsort(-chain.places[wires])
            wires, bits, uniforms = wires[order], bits[order], NO_REALS
        chain.do(self.context, jobs.TAKE, (wires, bits, uniforms), guess)
        chain.release_spare(self.context)
        probability = chain.sums.item(PROBABILITY)
        return 0.0 if probability < 0 else max(probability, _LEAST_FLOAT)

    def certain(self, wires: Wires) -> np.ndarray:
        chain = self._chain
        places = chain.places[wires]
        bits = np.full(len(wires), -1, np.int64)
        if len(parked := np.flatnonzero(places >= chain.head[LENGTH])):
            for bit in 0, 1:
                rival = chain.tensors[chain.sites[places[parked], START] + 1 - bit]
                bits[parked[abs(rival) <= _ROUNDING_SIZE]] = bit
        return bits

    def marginal(self, wires: Wires, most: int) -> tuple[np.ndarray, np.ndarray]:
        keys, roots = list_outcomes(self._chain, wires, most, self.context)
        return keys, np.maximum(np.abs(roots) ** 2, _LEAST_FLOAT)

    def sample(self, wires: Wires, shots: int, random: np.random.Generator) -> np.ndarray:
        # To list an outcome costs about as much as to draw a shot for each index of a bond.
        if 2 * self.extent << len(wires) > shots:
            return sampling.sample(self._chain, wires, shots, random, self.context)
        keys, probabilities = self.marginal(wires, 1 << len(wires))
        bounds = np.cumsum(probabilities)
        return keys[bounds[:-1].searchsorted(random.random(shots) * bounds[-1], "right")]

    def term_count(self) -> int:
        try:
            return len(self.amplitudes(2 * self.width + 64).keys)
        except MemoryError:
            return 1 << int(np.count_nonzero(self.certain(np.arange(self.width)) < 0))

    def amplitudes(self, most: int) -> Amplitudes:
        return Amplitudes(*list_outcomes(self._chain, np.arange(self.width), most, self.context))

    def largest(self, count: int) -> tuple[Amplitudes, int | None]:
        return terms.largest(self._chain, count, self.context)

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        twin._chain = self._chain.copy(self.context)
        return twin

    def fingerprint(self) -> bytes:
        return rays.fingerprint(self._chain, self.context)

    def same_ray(self, other: Self) -> bool:
        return rays.same_ray(self._chain, other._chain, self.context)
