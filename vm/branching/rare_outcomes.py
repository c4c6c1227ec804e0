"""What an exact run does so that a rare outcome is neither taken for rounding error nor made up by it."""

from __future__ import annotations

import numpy as np

from ..machine.choices import Choice, Decision
from ..machine.machine import Machine
from ..states.bits import deposit, gather
from ..states.dense.scalar.amplitudes import ROUNDING_MASS
from ..states.rounding import LISTED_QUBITS, are_real, faint_key, may_hide_products
from ..states.state import Context, Method, Qubits, State
from .graph import Fork
from .tails.final_measurements import Basis

# What cancellation leaves of the largest mass after some thousand gates.
_CANCELLED = 1e-29
_NEGLIGIBLE = 1e-7
_MOST_MAGNIFIED = 256
# More outcomes than this below the line of rounding error make no small run.
_MOST_PRODUCTS = 1 << 14
_BYTES_PER_MASS = 64
_BYTES_PER_AMPLITUDE, _STATES_IN_THE_BUDGET = 16, 8


class InDoublePrecision(Method):
    """Another method, but in double precision wherever that costs little. In single, rounding hides rare outcomes."""

    def __init__(self, method: Method) -> None:
        self.resident_qubits = method.resident_qubits
        self.is_everywhere = True
        self._method = method

    def check_width(self, count: int, context: Context) -> None:
        self._method.check_width(count, context)

    def create(self, qubits: Qubits, context: Context) -> State:
        return self._method.create(qubits, self._for(len(qubits), context))

    def join(self, one: State, other: State, context: Context) -> State:
        return self._method.join(one, other, self._for(len(one.qubits) + len(other.qubits), context))

    def drop(self, state: State, qubits: Qubits, outcome: int, context: Context) -> State:
        return self._method.drop(state, qubits, outcome, self._for(len(state.qubits) - len(qubits), context))

    def _for(self, count: int, context: Context) -> Context:
        if count <= LISTED_QUBITS and _STATES_IN_THE_BUDGET * _BYTES_PER_AMPLITUDE << count <= context.budget.limit:
            return context._replace(options=context.options._replace(precision="double"))
        self.is_everywhere = False
        return context


def _masses(machine: Machine, state: State, qubits: Qubits) -> np.ndarray | None:
    if len(qubits) > machine.registers.method.resident_qubits:
        size, budget = _BYTES_PER_MASS << len(qubits), machine.budget
        if len(qubits) > LISTED_QUBITS or size > budget.limit // 2 or not budget.make_room(size):
            return None
    return state.masses(qubits)


def with_products(
    machine: Machine, state: State, qubits: Qubits, outcomes: np.ndarray, probabilities: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A state's marginal, and with it the outcomes below the line of rounding error that several rare events make."""
    if len(outcomes) >> len(qubits) or not may_hide_products(probabilities, ROUNDING_MASS):
        return outcomes, probabilities
    # A sum of products is no product, so single amplitudes are judged where they can be listed.
    for judged in (state.qubits, qubits):
        if (masses := _masses(machine, state, judged)) is not None:
            (real,) = are_real(masses, ROUNDING_MASS).nonzero()
            places = [len(judged) - 1 - judged.index(qubit) for qubit in reversed(qubits)]
            found = np.bincount(gather(real, places), masses[real], 1 << len(qubits)) / masses.sum()
            found[outcomes] = probabilities
            if np.count_nonzero(found) > len(outcomes) + _MOST_PRODUCTS:
                break
            return np.flatnonzero(found), found[found > 0]
    return outcomes, probabilities


def widened(machine: Machine, choice: Choice) -> Choice:
    """The same for a choice that the loop has weighed."""
    if choice.register is None or choice.weights is None or len(choice.qubits) < 2:
        return choice
    state = machine.registers.resident(choice.register)
    outcomes, probabilities = with_products(machine, state, choice.qubits, *map(np.array, choice.weights))
    return choice._replace(weights=(outcomes.tolist(), probabilities.tolist()))


def mark_rare(fork: Fork, shares: list[float]) -> None:
    """A branch is rare if it would magnify rounding error much, alone or with the branches before it."""
    register, before = fork.choice.register, fork.origin.magnified
    if register is None or not shares:
        return
    # Measuring a whole register leaves no error to magnify, but the loop may refuse a very rare outcome.
    is_whole = len(fork.choice.qubits) == fork.width
    for branch, share in zip(fork.branches, shares, strict=True):
        factor = before.get(register, 1) / share
        branch.is_rare = factor > _MOST_MAGNIFIED
        if not is_whole or register in before:
            branch.magnified = before | {register: 1 if is_whole or branch.is_rare else factor}


def isolate(machine: Machine, fork: Fork, decision: Decision) -> None:
    """Before a rare outcome: drops the rounding error that likelier ones left in it, which collapse would magnify."""
    choice = fork.choice
    assert choice.register is not None
    registers = machine.registers
    basis = Basis(choice.register, registers.qubits(choice.register))
    masses = _masses(machine, registers.to_read(basis.register), basis.qubits)
    if masses is None or masses[masses > 0].min() > 2 * ROUNDING_MASS:
        return
    mask = basis.mask(decision.qubits or choice.qubits)
    kept = np.flatnonzero(masses)
    wanted = kept = kept[kept & mask == deposit(decision.outcome, mask)]
    line = _CANCELLED * fork.origin.magnified.get(basis.register, 1) * masses.max()
    if masses[kept].min(initial=1.0) <= line:
        is_real = are_real(masses, line)[kept]
        if masses[kept[~is_real]].sum() <= _NEGLIGIBLE * masses[kept].sum():
            wanted = kept[is_real]
    # The loop would refuse an outcome below its line, so a resident register collapses here.
    if len(wanted) and (len(wanted) < len(kept) or basis.register not in registers.shares):
        unwanted = np.ones(len(masses), np.bool_)
        unwanted[wanted] = False
        with registers.changing(basis.register, ()) as state:
            state.erase(unwanted)


def agree_faintly(machine: Machine, one: State, other: State) -> bool:
    """For states that are equal within rounding: whether their faint masses are equal too."""
    listed = (_masses(machine, state, state.qubits) for state in (one, other))
    return len({b"" if masses is None else faint_key(masses) for masses in listed}) == 1
