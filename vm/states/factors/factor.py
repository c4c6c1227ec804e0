"""The interface of a method for wide states.

A factor's wires are numbered from 0. Wires may be listed in any order, and outcomes are keys (see `keys`) with the
first listed wire most significant. Work is counted in the nanoseconds that compiled code would take on a usual
processor. It steers the choice of method, so it may depend on no clock, tier or number of threads.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple, Self

import numpy as np

from ...circuits.graph import Table
from ..state import Context
from .steps import Mix, Steps

Wires = np.ndarray  # int64, contiguous, with no wire twice


class Amplitudes(NamedTuple):
    """Distinct basis states as keys of all the wires, wire 0 most significant, and their complex128 amplitudes."""

    keys: np.ndarray
    values: np.ndarray


class Outlook(NamedTuple):
    """Either may be infinite."""

    work: float
    size: float  # in bytes, with whatever is needed only for a while


class Outgrown(Exception):
    """A factor would need more memory than it may have, and is as it was. `extent` is what it would have grown to."""

    def __init__(self, extent: int, size: float) -> None:
        self.extent = extent
        self.size = size


class Factor(ABC):
    """The state of a cluster of qubits. A pure one keeps its global phase if `context.keeps_phase`.

    Where there is a `room`, that is the most bytes that the factor may take in all, even for a while. Other methods
    that need much memory ask `context.budget`. Long work calls `context.poll` every few milliseconds.
    """

    method: ClassVar[str]  # as `--method` has it
    unit: ClassVar[str]  # what `extent` measures
    # A damping whose scale is below this comes as a rotation of one more wire, which is then taken.
    least_damping: ClassVar[float] = math.inf

    def __init__(self, width: int, context: Context, room: int) -> None:
        """|0…0⟩. It may raise Outgrown."""
        self.width = width
        self.context = context  # its owner may put in another, with the same `keeps_phase`
        self.work = 0.0  # all that `run` has done
        self.fidelity = 1.0  # an estimate, which only truncation lowers

    @classmethod
    @abstractmethod
    def from_amplitudes(cls, width: int, amplitudes: Amplitudes, context: Context, room: int) -> Self:
        """They may be in any order. It may raise Outgrown."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The bytes that it takes now in this process. This is asked often."""

    @property
    def whole_size(self) -> int:
        """As `State.whole_size`."""
        return self.size

    @property
    @abstractmethod
    def extent(self) -> int:
        """The number on which its cost turns, such as its count of terms."""

    @abstractmethod
    def forecast(self, mix: Mix) -> float:
        """The work of such steps if it grew no further. This is asked often."""

    @abstractmethod
    def worst_case(self, steps: Steps) -> Outlook:
        """Bounds on running them, found without touching an amplitude, in some nanoseconds for each."""

    @abstractmethod
    def run(self, steps: Steps, allowance: float, room: int) -> int:
        """Applies the first few, and says how many. It stops soon after `work` has grown by `allowance`.

        It applies one at least, or else raises Outgrown. The rest most often come in the next call.
        """

    def run_table(self, table: Table, wires: Wires, controls: Wires, inverse: bool) -> None:
        raise NotImplementedError

    def settle(self) -> None:  # noqa: B027
        """Does whatever `run` has counted as work, but put off."""

    @abstractmethod
    def extend(self, count: int, room: int) -> None:
        """Gains so many last wires, which are 0. It may raise Outgrown."""

    @abstractmethod
    def join(self, other: Self, room: int) -> None:
        """Gains the other's wires after its own, and its `fidelity`. The other stays as it is. May raise Outgrown."""

    @abstractmethod
    def drop(self, wires: Wires) -> None:
        """Loses these rising wires, which `take` has left as 0. Some wire stays."""

    @abstractmethod
    def take(self, wires: Wires, bits: np.ndarray, uniforms: np.ndarray | None) -> float:
        """Measures the wires, and leaves them as 0. Gives the probability of their `bits`, an int64 for each.

        With `uniforms`, it draws the bits and writes them. Each is 1 if its uniform reaches its chance of 0, given the
        bits before it, so a draw does not depend on the method. Without, they are given, and a result of 0 means that
        they are rounding error and the state is lost. Any other result is above 0, however small.
        """

    def certain(self, wires: Wires) -> np.ndarray:
        """For each wire its bit, if that is sure and costs far less to find than a marginal. Otherwise -1."""
        return np.full(len(wires), -1, np.int64)

    @abstractmethod
    def marginal(self, wires: Wires, most: int) -> tuple[np.ndarray, np.ndarray]:
        """The outcomes that are more than rounding error, in any order, and their probabilities.

        It raises MemoryError as soon as it knows of more than `most`.
        """

    @abstractmethod
    def sample(self, wires: Wires, shots: int, random: np.random.Generator) -> np.ndarray:
        """The outcomes of so many independent measurements, in any order. Nothing collapses."""

    @abstractmethod
    def term_count(self) -> int:
        """No fewer than the amplitudes that are more than rounding error, and near that where it is cheap to know."""

    @abstractmethod
    def amplitudes(self, most: int) -> Amplitudes:
        """All that are more than rounding error, in any order. It raises MemoryError if there are more than `most`."""

    @abstractmethod
    def largest(self, count: int) -> tuple[Amplitudes, int | None]:
        """Up to `count` large amplitudes, and how many there are in all, if that is known.

        They are the largest wherever those can be found quickly, and always on up to 12 wires.
        """

    def purity(self) -> float | None:
        """Tr ρ², if it holds a density matrix. Then it has no `amplitudes`."""
        return None

    @abstractmethod
    def copy(self) -> Self: ...

    @abstractmethod
    def fingerprint(self) -> bytes:
        """Nearly always equal for factors of one method that differ only by a global phase and rounding."""

    @abstractmethod
    def same_ray(self, other: Self) -> bool:
        """Whether two of one width are sure to be equal up to a global phase, within rounding."""
