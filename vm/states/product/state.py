"""A wide state: lone qubits, clusters, and the gates that wait until something reads them."""

from __future__ import annotations

import copy
import hashlib
import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Self

import numpy as np

from ...circuits.graph import MATRIX_KINDS, Table
from ...diagnostics.errors import Error, LimitError
from ...jit.dialect import random_word
from ..bits import digits_of, outcome_of, uniform_of
from ..dense.factor import DenseFactor
from ..factors.factor import Wires
from ..gate_queue import GateQueue
from ..kets import Terms
from ..state import Context, Qubits, State, Undrawn
from . import queues, readout
from .candidates import Candidate
from .history import RunTable
from .messages import LOST
from .product import Product
from .race import TooLong

_WAITING_BYTES = 1 << 22
_WAITS_IN_THE_BUDGET = 64
_FEW_DRAWS = 12
# Up to this width a statevector most likely fits, so work that was put off can be done whenever that suits.
_NARROW_QUBITS = 28
_NARROW_MIXED_QUBITS = 13
# In a wider state, a table on so few wires goes as gates, which every method takes.
_SMALL_TABLE_WIRES = 4
# A larger one does so too, up to this size, if no method that takes it whole can hold the state.
_MOST_WIRES_AS_GATES = 12
_ROOM_FOR_COPIES = 4
_WORK_ON_SPECULATION = 2e8


class _Effort:
    """What all the copies of a state have spent on reading it, and the most that did not suffice to settle one."""

    spent = 0.0
    failed = 0.0


class ProductState(State):
    """A wire is a qubit's place among `qubits`."""

    def __init__(
        self, qubits: Qubits, candidates: Sequence[Candidate], dense: type[DenseFactor], context: Context
    ) -> None:
        self.product = Product(len(qubits), candidates, dense, context)
        self._waiting: list[GateQueue] = []
        self._waiting_bytes = 0
        self._effort = _Effort()
        self._failure: Error | None = None
        self.rename(qubits)

    def rename(self, qubits: Qubits) -> None:
        self.qubits = qubits
        self.product.note()
        self._rising = np.arange(qubits.start, qubits.stop) if isinstance(qubits, range) else np.array(qubits, np.int64)

    def enter(self, context: Context) -> None:
        self.product.enter(context)

    @property
    def size(self) -> int:
        """Clusters count themselves, since they grow when they are read, and copies share them."""
        return Product.BYTES_PER_WIRE * len(self.qubits) + self._waiting_bytes

    @property
    def whole_size(self) -> int:
        return self.size + sum([cluster.factor.whole_size for cluster in self.product.clusters.values()])

    @property
    def is_always_whole(self) -> bool:
        return False

    @property
    def pays_by_qubit(self) -> bool:
        return True

    def wires(self, qubits: Qubits) -> Wires:
        return self._rising.searchsorted(np.array(qubits, np.int64))

    def apply(self, gates: GateQueue) -> None:
        context = self.product.context
        self._waiting.append(queues.renumbered(gates, self._rising, context.options.jit))
        self._waiting_bytes += gates.words.nbytes
        if self._has_too_many_waiting():
            self._ready(None)

    def _has_too_many_waiting(self) -> bool:
        limit = self.product.context.options.max_memory or math.inf
        return self._waiting_bytes > min(limit / _WAITS_IN_THE_BUDGET, _WAITING_BYTES)

    def _run_gates(self, gates: GateQueue, table: RunTable | None = None, *, limit: float = math.inf) -> float:
        return self.product.run(gates, table, limit=limit)

    def _wait_with(self, gates: GateQueue) -> None:
        self._waiting, self._waiting_bytes = [gates] * bool(gates.count), gates.words.nbytes

    def _run(self, wires: Wires | None, *, is_measured: bool = False, limit: float = math.inf) -> None:
        """Runs the gates that must come before work on these wires, or all."""
        if gates := self._cone(wires, is_measured=is_measured):
            self._effort.spent += self._run_gates(gates, limit=limit)

    def _cone(self, wires: Wires | None, *, is_measured: bool) -> GateQueue | None:
        gates, rest = queues.joined(self._waiting), queues.NO_GATES
        if wires is not None and gates.count:
            jit = self.product.context.options.jit
            gates, rest = queues.light_cone(gates, len(self.qubits), wires, jit, is_measured=is_measured)
        self._wait_with(rest)
        return gates if gates.count else None

    def _attempt(self, work: Callable[[], object], *, is_optional: bool = False) -> None:
        """Work that fails half way loses the state, and any later use fails too.

        Optional work, and that of a watched run, is done on copies of the clusters, so the state is then as it was.
        """
        if self._failure:
            raise self._failure
        context, before = self.product.context, None
        if is_optional or (context.is_watched and context.budget.fits(_ROOM_FOR_COPIES * self.whole_size)):
            before = self.product.copy(), self._waiting[:], self._waiting_bytes
        try:
            work()
        except Undrawn:
            raise
        except BaseException as error:
            if before:
                self.product, self._waiting, self._waiting_bytes = before
            else:
                self._failure = type(error)(*error.diagnostics) if isinstance(error, Error) else LOST.error(None)
            raise

    def _ready(self, qubits: Qubits | None, *, is_measured: bool = True) -> Wires:
        """For work on these qubits, or on all."""
        wires = np.arange(len(self.qubits)) if qubits is None or len(qubits) == len(self.qubits) else self.wires(qubits)
        if self._waiting or self._failure:
            self._attempt(lambda: self._run(None if qubits is None else wires, is_measured=is_measured))
        return wires

    def _is_narrow(self) -> bool:
        """Whether any work is sure to fit, as a statevector if need be."""
        context, width = self.product.context, len(self.qubits)
        if self.product.may_mix:
            return width <= _NARROW_MIXED_QUBITS and context.budget.fits(32 << 2 * width)
        if width > _NARROW_QUBITS or context.options.method != "auto":
            return False
        return context.budget.fits((16 << width) - self.whole_size)

    def settle(self) -> None:
        """Gates that no measurement needs may be too much for any method, so this gives up if they take long."""
        effort = self._effort
        if self._waiting and self._is_narrow():
            self._ready(None)
        elif self._waiting and not self._failure and (limit := _WORK_ON_SPECULATION + effort.spent) > 2 * effort.failed:
            try:
                self._attempt(lambda: self._run(None, limit=limit), is_optional=True)
            except (LimitError, TooLong):
                effort.failed = limit

    @property
    def waiting(self) -> GateQueue:
        self._wait_with(gates := queues.joined(self._waiting))
        return gates

    def run_first(self, count: int) -> bool:
        """So many of the gates that wait. It gives up as `settle` does, and says whether it has run them."""
        first, rest = self.waiting.cut(count)
        limit = math.inf if self._is_narrow() else _WORK_ON_SPECULATION + self._effort.spent
        try:
            if count:
                self._attempt(lambda: self.product.run(first, limit=limit), is_optional=not self._is_narrow())
        except (LimitError, TooLong):
            if self._failure:
                raise
            return False
        self._wait_with(rest)
        return True

    def apply_table(self, table: Table, qubits: Qubits, controls: Qubits, inverse: bool) -> None:
        def natively() -> None:
            use = RunTable(table, self.wires(qubits), self.wires(controls), inverse)
            cone = self._cone(np.concatenate([use.wires, use.controls]), is_measured=False)
            self._run_gates(cone or queues.NO_GATES, use)

        wires, is_narrow = table.width if table.kind in MATRIX_KINDS else table.inputs, self._is_narrow()
        if table.width and self.product.takers(table) and (is_narrow or wires > _SMALL_TABLE_WIRES):
            is_optional = not is_narrow and wires <= _MOST_WIRES_AS_GATES
            with suppress(*[LimitError] * is_optional):
                return self._attempt(natively, is_optional=is_optional)
        super().apply_table(table, qubits, controls, inverse)

    def sure_outcome(self, qubits: Qubits) -> int | None:
        wires = self._ready(qubits)
        bits = self.product.certain(wires)
        return None if bits is None else outcome_of(bits)

    def marginal(self, qubits: Qubits, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        wires = self._ready(qubits)
        return readout.marginal(self.product, wires, 1 << 62 if most is None else most)

    def sample(self, qubits: Qubits, shots: int, random: np.random.Generator) -> np.ndarray:
        wires = self._ready(qubits)
        return readout.sample(self.product, wires, shots, random)

    def collapse(self, qubits: Qubits, outcome: int) -> float:
        wires = self._ready(qubits)
        return self.product.take(wires, digits_of(outcome, len(qubits)), None)

    def measure(self, qubits: Qubits, draw: int) -> tuple[int, float]:
        wires, bits = self._ready(qubits), [0] * len(qubits)
        if len(qubits) <= _FEW_DRAWS:
            uniforms = [uniform_of(random_word(draw, place)) for place in range(len(qubits))]
        else:
            uniforms = np.random.default_rng(draw).random(len(qubits)).tolist()
        probability = self.product.take(wires, bits, uniforms)
        return outcome_of(bits), probability

    def discard(self, qubits: Qubits) -> bool:
        """Gates that can reach no other qubit are never run."""
        if not self.product.may_mix:
            return False
        width, jit = len(self.qubits), self.product.context.options.jit
        kept = np.delete(np.arange(width), self.wires(qubits))
        needed, idle = queues.light_cone(self.waiting, width, kept, jit, is_measured=False)
        self._wait_with(needed)
        if not (is_done := self.product.discard(self._ready(qubits, is_measured=False))):
            self._wait_with(queues.joined([self.waiting, idle]))
        return is_done

    def add(self, other: ProductState) -> None:
        """Takes in the other's qubits, after its own. The other is used up."""
        width, jit = len(self.qubits), self.product.context.options.jit
        places = np.arange(-width, len(other.qubits))
        self._waiting += [queues.renumbered(gates, places, jit) for gates in other._waiting]
        self._waiting_bytes += other._waiting_bytes
        self._failure = self._failure or other._failure
        self.product.add(other.product)
        self.rename([*self.qubits, *other.qubits])

    def remove(self, qubits: Qubits, outcome: int) -> None:
        """They have collapsed to `outcome`."""
        wires = self._ready(qubits, is_measured=False)
        self.collapse(qubits, outcome)
        kept = np.delete(np.arange(len(self.qubits)), wires)
        self._wait_with(queues.renumbered(queues.joined(self._waiting), kept, self.product.context.options.jit))
        self.product.keep(kept)
        self.rename(self._rising[kept].tolist())

    def copy(self) -> Self:
        self.settle()
        twin = copy.copy(self)
        twin.product, twin._waiting = self.product.copy(), self._waiting[:]
        return twin

    def largest(self, count: int) -> Terms:
        self._ready(None)
        return readout.largest(self.product, count)

    def outline(self) -> Iterable[str]:
        from .outline import outline

        self._ready(None)
        return outline(self.product)

    def as_vector(self) -> np.ndarray:
        self._ready(None)
        return readout.vector(self.product)

    def fingerprint(self) -> bytes:
        self.settle()
        return hashlib.sha256(queues.joined(self._waiting).words.tobytes() + self.product.fingerprint()).digest()

    def same_ray(self, other: State) -> bool:
        if not isinstance(other, ProductState) or self._failure or other._failure:
            return False
        self.settle()
        other.settle()
        one, two = (queues.joined(state._waiting).words for state in (self, other))
        return np.array_equal(one, two) and self.product.same_ray(other.product)
