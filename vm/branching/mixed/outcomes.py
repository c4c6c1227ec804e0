"""The outcomes of a choice: as results if the run only measures on, or else as branches."""

from __future__ import annotations

from functools import partial
from typing import cast

import numpy as np

from ...diagnostics import faults
from ...machine.choices import Choice, Decision
from ...machine.core import layout as at
from ...machine.machine import UNLIMITED, Machine
from ...machine.storage.snapshot import Snapshot
from ...states.bits import bits_of
from ...states.keys import gathered, keys_of, scattered
from ...states.product.state import ProductState
from ...states.state import State
from ..explorer import never_repeats
from ..graph import Ends
from ..tails.final_measurements import Basis, TailRunner, read_off
from ..tails.returned import returned
from ..tally import grouped_rows
from . import flips

_FEW_ROWS, _MANY_ROWS = 1 << 16, 1 << 26
_BYTES_OF_A_BRANCH = 300


class Outcomes:
    def __init__(self, machine: Machine) -> None:
        self.most_rows = UNLIMITED
        self._machine = machine
        self._midway: set[tuple[int, ...]] = set()  # measurements after which the state was seen to be needed

    def ends(self, choice: Choice, saved: Snapshot, place: tuple[int, ...]) -> Ends | None:
        """The results and their probabilities, if every run from here only measures. The machine is at `saved`."""
        machine = self._machine
        if choice.register is None:
            return None
        result = returned(machine, before_readout=True)
        if not result and place in self._midway:
            return None
        basis = Basis(choice.register, machine.registers.qubits(choice.register))
        measured, state = basis.mask(choice.qubits), machine.registers.to_read(basis.register)
        spread = partial(self._spread, basis, state, machine.misreadings(basis.register))
        if result:
            try:
                tails = read_off(result, basis, measured, spread)
            except MemoryError:
                raise self._too_many() from None
            return tails.results, tails.weights
        runner = TailRunner(machine, saved, basis, measured, at.APPLIED)
        mask, is_shared = measured, False
        try:
            mask, is_shared = runner.probe(partial(spread, most=_FEW_ROWS))
            tails = runner.within(mask, partial(spread, most=_MANY_ROWS if is_shared else _FEW_ROWS))
            if at.NOTHING not in tails.results:
                return tails.results, tails.weights
        except MemoryError:
            if is_shared and (self.most_rows < UNLIMITED or never_repeats(state, basis, mask)):
                machine.restore(saved)
                raise self._too_many() from None
        self._midway.add(place)
        machine.restore(saved)
        return None

    def branches(self, choice: Choice) -> list[tuple[float, Decision]]:
        """With their probabilities, the likeliest last."""
        if choice.weights is not None:
            outcomes, probabilities = choice.weights
        else:
            assert choice.register is not None
            state = self._machine.registers.to_read(choice.register)
            try:
                found = state.marginal(choice.qubits, self._room(_BYTES_OF_A_BRANCH, UNLIMITED))
            except MemoryError:
                raise self._too_many() from None
            outcomes, probabilities = found[0].tolist(), found[1].tolist()
        return sorted(zip(probabilities, map(choice.decision, outcomes), strict=True), key=lambda each: each[0])

    def _too_many(self) -> Exception:
        return self._machine.placed(faults.TOO_MANY_OUTCOMES.error(None))

    def _room(self, size: int, most: int) -> int:
        budget = self._machine.budget
        return min((budget.limit - budget.used) // size, most, self.most_rows)

    def _spread(
        self, basis: Basis, state: State, chances: np.ndarray, mask: int, most: int = UNLIMITED
    ) -> tuple[np.ndarray, np.ndarray]:
        most = self._room(basis.bytes_per_row, most)
        indices, weights = basis.indexed(mask, *flips.marginal(cast(ProductState, state), basis.qubits_of(mask), most))
        by_bit = chances[::-1]
        if bits := [bit for bit in bits_of(mask) if by_bit[bit].any()]:
            return misread(basis, indices, weights, bits, by_bit[bits], most)
        return indices, weights


def misread(
    basis: Basis, indices: np.ndarray, weights: np.ndarray, bits: list[int], chances: np.ndarray, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """The table of what is reported. Each of the rising `bits` has its chances that a 0, and a 1, is misread."""
    others = indices & ~basis.key(sum([1 << bit for bit in bits]))
    if len(grouped_rows(others)[1]) << len(bits) > most:
        raise MemoryError("too many outcomes")
    others, rows = np.unique(others, axis=0, return_inverse=True) if others.any() else (others[:1], np.array(0))
    table = np.zeros((len(others), 1 << len(bits)))
    table[rows.ravel(), gathered(indices, bits)] = weights
    for place, (up, down) in enumerate(chances.tolist()):
        zeros, ones = table.reshape(-1, 2, 1 << place).transpose(1, 0, 2)
        zeros[...], ones[...] = (1 - up) * zeros + down * ones, up * zeros + (1 - down) * ones
    rows, columns = table.nonzero()
    return others[rows] | scattered(keys_of(columns, len(bits)), bits, len(basis.qubits)), table[rows, columns]
