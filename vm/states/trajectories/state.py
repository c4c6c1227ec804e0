"""A wide state that takes channels. Drawn ones keep it pure; undrawn ones wait, and make it every shot's at once."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...circuits.graph import Table
from ..factors.factor import Wires
from ..gate_queue import GateQueue
from ..product import queues
from ..product.history import RunTable
from ..product.state import ProductState
from ..state import Cone, Context, Pattern, Qubits, State, Undrawn
from .carriers import InProduct
from .sampling import Sampler
from .sites import Faults, Sites

_MOST_UNDRAWN_BYTES, _UNDRAWN_IN_THE_BUDGET = 1 << 27, 16
_FAULTS_AT_A_TIME, _BYTES_PER_FAULT = 1 << 20, 1000
_SHOTS_AT_A_TIME = 1 << 20
_FAULTS_FOR_A_SHOT = 0.1  # in memory
_SMALL_TABLE_WIRES = 4


class NoisyState(ProductState):
    """A read raises Undrawn, and changes nothing, if its light cone has undrawn channels. A sample need not.

    What is drawn waits as gates, dampings, and the few channels that need a look at the state.
    """

    _undrawn = 0
    _looks = False  # whether a drawn channel may be waiting

    @classmethod
    def of(cls, state: ProductState) -> NoisyState:
        """The other is used up."""
        noisy = cls.__new__(cls)
        vars(noisy).update(vars(state))
        return noisy

    def enter(self, context: Context) -> None:
        """What is drawn runs now, since a run without noise may join it to a state that takes no channel."""
        super().enter(context)
        self._ready(())

    @property
    def has_undrawn(self) -> bool:
        return self._undrawn > 0

    @property
    def is_crowded(self) -> bool:
        """Whether more waits behind undrawn channels than should."""
        most = min(self._memory / _UNDRAWN_IN_THE_BUDGET, _MOST_UNDRAWN_BYTES)
        return self.has_undrawn and self._waiting_bytes > most

    @property
    def _memory(self) -> float:
        """This steers the draws, so it does not follow what the system has free."""
        return self.product.context.options.max_memory or math.inf

    def _sites(self, gates: GateQueue, *, are_drawn: bool = False) -> Sites:
        return Sites(gates, self.product.context.options.jit, are_drawn=are_drawn)

    def _count(self, gates: GateQueue) -> queues.Channels:
        return queues.channels(gates, self.product.context.options.jit)

    def apply(self, gates: GateQueue) -> None:
        undrawn, drawn, *_ = self._count(gates)
        if drawn:
            sites = self._sites(gates, are_drawn=True)
            gates, self._looks = sites.with_faults(sites.as_drawn()), True
        self._undrawn += undrawn
        super().apply(gates)

    def _has_too_many_waiting(self) -> bool:
        return not self._undrawn and super()._has_too_many_waiting()

    def _run_gates(self, gates: GateQueue, table: RunTable | None = None, *, limit: float = math.inf) -> float:
        if not (self._looks and self._count(gates).drawn):
            return self.product.run(gates, table, limit=limit)
        sites, state = self._sites(gates, are_drawn=True), InProduct(self.product, limit)
        sites.follow(state, sites.as_drawn())
        return state.work + (self.product.run(queues.NO_GATES, table, limit=limit) if table else 0.0)

    def _divided(self, cone: Cone) -> tuple[GateQueue, GateQueue]:
        gates, jit = queues.joined(self._waiting), self.product.context.options.jit
        return queues.light_cone(gates, len(self.qubits), self.wires(cone.qubits), jit, is_measured=cone.is_measured)

    def is_undrawn(self, cone: Cone) -> bool:
        return self.has_undrawn and self._count(self._divided(cone)[0]).undrawn > 0

    def require_drawn(self, cone: Cone) -> None:
        if self.is_undrawn(cone):
            raise Undrawn(cone)

    def _cone(self, wires: Wires | None, *, is_measured: bool) -> GateQueue | None:
        if self._undrawn and wires is None:
            raise Undrawn(Cone(self.qubits, False))
        if self._undrawn:
            self.require_drawn(Cone(tuple(self._rising[wires].tolist()), is_measured))
        return super()._cone(wires, is_measured=is_measured)

    def settle(self) -> None:
        """What comes before the first undrawn channel is the same for every shot."""
        if not self._undrawn:
            return super().settle()
        gates = self.waiting
        undrawn, _, count, length = self._count(gates)
        after, self._undrawn = GateQueue(gates.words[length:], gates.count - count), 0
        self._wait_with(GateQueue(gates.words[:length], count))
        try:
            super().settle()
        finally:
            self._undrawn = undrawn
            self._wait_with(queues.joined([*self._waiting, after]))

    def apply_table(self, table: Table, qubits: Qubits, controls: Qubits, inverse: bool) -> None:
        """As gates it can wait with the channels."""
        as_gates = self.has_undrawn and table.width <= _SMALL_TABLE_WIRES
        (State if as_gates else ProductState).apply_table(self, table, qubits, controls, inverse)

    def sure_outcome(self, qubits: Qubits) -> int | None:
        try:
            return super().sure_outcome(qubits)
        except Undrawn:
            return None

    def add(self, other: ProductState) -> None:
        if isinstance(other, NoisyState):
            self._undrawn, self._looks = self._undrawn + other._undrawn, self._looks or other._looks
        super().add(other)

    def _batches(self, sites: Sites, shots: int, random: np.random.Generator, step: int) -> Iterator[Faults]:
        most = min(_FAULTS_AT_A_TIME, self._memory / _BYTES_PER_FAULT)
        step = min(step, int(most / max(sites.bounds.sum(), _FAULTS_FOR_A_SHOT)) + 1)
        for start in range(0, shots, step):
            self.product.context.poll()
            yield sites.draw(min(step, shots - start), random)

    def deal(self, cone: Cone, shots: int, random: np.random.Generator) -> Iterator[Faults]:
        """Draws the faults of so many shots in a cone, some shots at a time."""
        return self._batches(self._sites(self._divided(cone)[0]), shots, random, _SHOTS_AT_A_TIME)

    def trajectories(
        self, qubits: Qubits, shots: int, random: np.random.Generator, step: int = _SHOTS_AT_A_TIME
    ) -> Iterator[tuple[Faults, np.ndarray]]:
        """As `deal`, each time with the key that each shot measures."""
        self._ready(())
        sites = self._sites(self._divided(Cone(qubits, True))[0])
        sampler = Sampler(self.product, sites, self.wires(qubits))
        return ((faults, sampler.sample(faults, random)) for faults in self._batches(sites, shots, random, step))

    def sample(self, qubits: Qubits, shots: int, random: np.random.Generator) -> np.ndarray:
        if not self.is_undrawn(Cone(qubits, True)):
            return super().sample(qubits, shots, random)
        return np.concatenate([keys for _, keys in self.trajectories(qubits, shots, random)])

    def unravel(self, cone: Cone, faults: Pattern | int) -> None:
        gates, rest = self._divided(cone)
        sites = self._sites(gates)
        if isinstance(faults, int):
            faults = sites.draw(1, np.random.default_rng(faults)).patterns().get(0, ())
        self._wait_with(queues.joined([sites.with_faults(faults), rest]))
        self._undrawn -= sites.count
        self._looks = self._looks or not sites.are_pauli
