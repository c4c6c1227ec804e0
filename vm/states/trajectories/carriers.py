"""The two kinds of state that carry a trajectory. Wires are numbered from 0."""

from __future__ import annotations

import copy
import math
from typing import Protocol, Self

import numpy as np

from ...resources.budget import Claim
from ..dense.factor import DenseFactor
from ..factors.factor import Amplitudes, Wires
from ..gate_queue import GateQueue
from ..product import readout
from ..product.product import Product
from ..product.sieve import sift
from ..state import Context
from .operators import Pure

_FEW_WIRES = 8
_NO_WIRES = np.zeros(0, np.int64)


class Carrier(Pure, Protocol):
    @property
    def size(self) -> int:
        """What a copy takes, once it has changed."""

    def copy(self) -> Self: ...

    def sample(self, wires: Wires, shots: int, random: np.random.Generator) -> np.ndarray:
        """Keys, in any order."""


class InProduct:
    """Each cluster is in the method that suits it. `run` raises TooLong once it would pass `limit` in all."""

    def __init__(self, product: Product, limit: float = math.inf) -> None:
        self.product = product
        self.limit = limit
        self.work = 0.0

    @property
    def size(self) -> int:
        return self.product.lone.nbytes + sum([cluster.counted for cluster in self.product.clusters.values()])

    def copy(self) -> InProduct:
        return InProduct(self.product.copy())

    def run(self, gates: GateQueue) -> None:
        if gates.count:
            self.work += self.product.run(gates, limit=self.limit - self.work)

    def chances(self, wires: Wires) -> np.ndarray:
        chances = np.zeros(1 << len(wires))
        outcomes, probabilities = readout.marginal(self.product, wires, len(chances) << len(wires))
        chances[outcomes] = probabilities
        return chances

    def sample(self, wires: Wires, shots: int, random: np.random.Generator) -> np.ndarray:
        return readout.sample(self.product, wires, shots, random)


class InVector:
    """One statevector, for so few wires that a choice of method would take longer than it saves.

    It keeps to one thread and never polls, so any thread can carry it.
    """

    def __init__(self, product: Product) -> None:
        outer, width = product.context, len(product.owners)
        self._context: Context = outer._replace(options=outer.options._replace(threads=1), poll=lambda: None)
        self._lone, self._owners = product.lone, np.zeros(width, np.int64)
        self.size = int(DenseFactor.bytes_for(width, outer))
        self._claim = Claim(outer.budget, self.size)
        if product.clusters or product.lone[:, 1:].any():
            amplitudes = Amplitudes(np.arange(1 << width).reshape(-1, 1), readout.vector(product))
            self._factor = DenseFactor.from_amplitudes(width, amplitudes, self._context, self.size)
        else:
            self._factor = DenseFactor(width, self._context, self.size)
        self._factor.keeps_norm = False
        outer.ledger.note_dense(outer.options, width, self.size)

    def copy(self) -> InVector:
        twin = copy.copy(self)
        twin._claim, twin._factor = Claim(self._context.budget, self.size), self._factor.copy()
        return twin

    def run(self, gates: GateQueue) -> None:
        if gates.count:
            steps = sift(gates, _NO_WIRES, self._lone, self._owners, self._context.options.jit).steps
            self._factor.run(steps, math.inf, self.size)

    def chances(self, wires: Wires) -> np.ndarray:
        chances = np.zeros(1 << len(wires))
        keys, probabilities = self._factor.marginal(wires, len(chances))
        chances[keys[:, 0]] = probabilities
        return chances

    def sample(self, wires: Wires, shots: int, random: np.random.Generator) -> np.ndarray:
        if len(wires) > _FEW_WIRES:
            return self._factor.sample(wires, shots, random)
        keys, probabilities = self._factor.marginal(wires, 1 << len(wires))
        return keys[probabilities.cumsum()[:-1].searchsorted(random.random(shots), "right")]
