"""The one interface between the machine and any way of holding a quantum state.

A qubit is any number that a state has been given for it. Measured qubits are listed in rising order, and an
outcome has a bit for each, the first most significant. An array of outcomes is of the type that `bits.outcome_type`
gives, so nothing here limits the number of qubits.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np

from ..circuits.flattening import Operation
from ..circuits.gates import GATE_BY_NAME
from ..circuits.graph import MATRIX_KINDS, Rotation, Single, Table
from ..circuits.matrices import standard_operations
from ..circuits.tables import flips
from ..options import Options
from ..resources.budget import Budget
from .bits import outcome_type
from .gate_queue import GateQueue, QueuedGate
from .kets import Terms
from .keys import keys_of
from .ledger import Ledger

Qubits = Sequence[int]

_NOT, _MINUS = GATE_BY_NAME["Not"], GATE_BY_NAME["GlobalPhase"]


def queued(step: Operation) -> QueuedGate:
    assert isinstance(step.node, Single)
    return QueuedGate(step.node.gate, step.node.angles, step.wires, step.controls)


# What the loop does with a channel on a cluster that is not resident:
(
    DRAWS,  # it chooses a Pauli product as any unseen choice is made, and sends a Kraus channel on with a uniform
    DEFERS_FOR_SHOTS,  # the same, but while it is asking it sends any channel on undrawn
    DEFERS,  # it always sends it on undrawn
) = range(3)


# A fault of a shot: the number of its channel in a cone, the operator that it picks, and its uniform if it must look.
Fault = tuple[int, int, float]
# All of a shot's, by rising channel.
Pattern = tuple[Fault, ...]


class Cone(NamedTuple):
    """The waiting gates that must come before a measurement of these qubits, or else before any work on them."""

    qubits: Qubits
    is_measured: bool


class Undrawn(Exception):
    """A state cannot be read, since its shots may have different faults in this cone. It is as it was."""

    def __init__(self, cone: Cone) -> None:
        self.cone = cone


class State(ABC):
    """Starts as |0…0⟩, and keeps its global phase. A method with a body is a fallback, which may be overridden."""

    qubits: Qubits  # rising

    @property
    @abstractmethod
    def size(self) -> int:
        """The bytes that it takes now in this process. The machine counts them again after each change."""

    @property
    def whole_size(self) -> int:
        """As `size`, if one process held it all. Only this may steer a run, since the ranks do not change it."""
        return self.size

    @property
    def is_always_whole(self) -> bool:
        """Whether every process would hold all of it, however many ranks there were."""
        return True

    @property
    def pays_by_qubit(self) -> bool:
        """Whether to sample a few of its qubits can cost far less than to sample all."""
        return False

    @property
    def has_undrawn(self) -> bool:
        """Whether it is a `trajectories.NoisyState` in which channels wait to be drawn."""
        return False

    def require_drawn(self, cone: Cone) -> None:  # noqa: B027
        """Raises Undrawn now if work on the cone would."""

    def unravel(self, cone: Cone, faults: Pattern | int) -> None:
        """For a state that `has_undrawn`: gives the cone's channels these faults, or those that a random word draws."""
        raise NotImplementedError

    @abstractmethod
    def apply(self, gates: GateQueue) -> None:
        """The work may be put off until something reads the state."""

    def apply_table(self, table: Table, qubits: Qubits, controls: Qubits, inverse: bool) -> None:
        """The table acts on `qubits` where every one of `controls` is 1."""
        if table.kind in MATRIX_KINDS:
            for step in standard_operations(table, qubits, controls, inverse):
                self.apply(GateQueue.of([queued(step)]))
            return
        for wire, where in flips(table, inverse):
            tested = [qubit for place, qubit in enumerate(qubits[: table.inputs]) if place != wire]
            if len(tested) < table.inputs:
                where = where.reshape(1 << (wire or 0), 2, -1)[:, 0].ravel()
            under = (*controls, *tested)
            flip = (
                QueuedGate(_MINUS, (np.pi,), (), under)
                if wire is None
                else QueuedGate(_NOT, (), (qubits[wire],), under)
            )
            for setting in np.flatnonzero(where).tolist():
                zeros = [qubit for place, qubit in enumerate(reversed(tested)) if not setting >> place & 1]
                around = [QueuedGate(_NOT, (), (qubit,), ()) for qubit in zeros]
                self.apply(GateQueue.of([*around, flip, *around]))

    def apply_rotation(self, rotation: Rotation, qubits: Qubits, controls: Qubits) -> None:
        """None of its letters is `I`. Only those that flip many wires come this way; the others come as gates."""
        from ..circuits.synthesis.paulis import without_rotations

        steps = without_rotations([Operation(rotation, tuple(qubits), tuple(controls))])
        self.apply(GateQueue.of(list(map(queued, steps))))

    def settle(self) -> None:  # noqa: B027
        """Does whatever work has been put off."""

    @abstractmethod
    def marginal(self, qubits: Qubits, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The outcomes that are more than rounding error, rising, and their probabilities.

        It may raise MemoryError once it has found more than `most`.
        """

    def masses(self, qubits: Qubits) -> np.ndarray | None:
        """The probability of every outcome, rounding error included, if it holds amplitudes in double precision."""
        return None

    def erase(self, unwanted: np.ndarray) -> None:
        """For a state that gives `masses`: zeroes the amplitudes where this array is true, and renormalises."""
        raise NotImplementedError

    @abstractmethod
    def collapse(self, qubits: Qubits, outcome: int) -> float:
        """Keeps only `outcome`, renormalised, and gives the probability that it had. At 0 the state is lost."""

    def measure(self, qubits: Qubits, draw: int) -> tuple[int, float]:
        """Collapses to an outcome that `draw`, a random word, decides. Gives it and its probability."""
        outcome, probability = 0, 1.0
        for qubit, uniform in zip(qubits, np.random.default_rng(draw).random(len(qubits)), strict=True):
            bits, probabilities = self.marginal((qubit,))
            bit = int(bits[0 if uniform < probabilities[0] else -1])
            outcome, probability = outcome << 1 | bit, probability * self.collapse((qubit,), bit)
        return outcome, probability

    def sample(self, qubits: Qubits, shots: int, random: np.random.Generator) -> np.ndarray:
        """The outcomes of so many independent measurements, as `keys` in any order. Nothing collapses."""
        draws = random.integers(1 << 62, size=shots).tolist()
        outcomes = [self.copy().measure(qubits, draw)[0] for draw in draws]
        return keys_of(np.array(outcomes, outcome_type(len(qubits))), len(qubits))

    def discard(self, qubits: Qubits) -> bool:
        """Traces them out and leaves them as 0, with no choice. Where it cannot, it says so and is as it was."""
        return False

    def sure_outcome(self, qubits: Qubits) -> int | None:
        """The only outcome that they can have, if there is one and that costs far less to find than a marginal."""
        return None

    @abstractmethod
    def copy(self) -> Self: ...

    def rename(self, qubits: Qubits) -> None:
        """Gives its qubits other numbers, in the same order."""
        self.qubits = qubits

    def enter(self, context: Context) -> None:  # noqa: B027
        """It has outlived its run, and is lent to another."""

    @abstractmethod
    def largest(self, count: int) -> Terms:
        """Up to `count` of the largest amplitudes."""

    def outline(self) -> Iterable[str]:
        """Lines that tell of it, if it is too wide for a few amplitudes to say much."""
        return ()

    def as_vector(self) -> np.ndarray:
        """All the amplitudes of a narrow state, in double precision."""
        vector = np.zeros(1 << len(self.qubits), np.complex128)
        for index, amplitude in self.largest(len(vector)).amplitudes:
            vector[index] = amplitude
        return vector

    @abstractmethod
    def fingerprint(self) -> bytes:
        """Nearly always equal for states that differ only by a global phase and rounding, and seldom for others."""

    @abstractmethod
    def same_ray(self, other: State) -> bool:
        """Whether the two are sure to be equal up to a global phase, within rounding."""


class Context(NamedTuple):
    """What a run gives its states. `poll` is called between slices of long work; if it raises, the state is lost."""

    options: Options
    budget: Budget
    fuse: bool
    poll: Callable[[], None]
    ledger: Ledger
    keeps_phase: bool  # whether anything can show a global phase
    is_watched: bool = False  # whether a state may be used again after work on it has failed


class Method(ABC):
    """A way of holding states. Each refuses what does not fit with a LimitError, before it takes the memory."""

    # A register of up to this many qubits is left to the machine, which keeps it as a `dense.SmallState`.
    resident_qubits: int
    with_channels = DRAWS

    def for_one_process(self) -> Method:
        """The method for work that one process does alone, while the others do not keep in step."""
        return self

    def for_exact_runs(self) -> Method:
        """The method whose states give `masses` wherever those can be listed."""
        return self

    def for_mixed_states(self) -> Method:
        """For a noisy run's method: the one that takes channels undrawn, and holds what they touch by density."""
        raise NotImplementedError

    def adopted(self, state: State, context: Context) -> State:
        """A state that another run has lent, or else a copy of it that can take this run's channels."""
        return state

    @abstractmethod
    def check_width(self, count: int, context: Context) -> None:
        """Refuses a register that is too wide whatever it holds. `count` may be huge."""

    @abstractmethod
    def create(self, qubits: Qubits, context: Context) -> State: ...

    @abstractmethod
    def join(self, one: State, other: State, context: Context) -> State:
        """The product of two states, where the qubits of `other` come last. Either may be a small one.

        Both are used up, unless it refuses.
        """

    @abstractmethod
    def drop(self, state: State, qubits: Qubits, outcome: int, context: Context) -> State:
        """The state without `qubits`, which have collapsed to `outcome`. It is used up, unless this refuses."""
