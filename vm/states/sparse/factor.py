"""A factor as a list of the basis states that it holds, with their amplitudes."""

from __future__ import annotations

import math
from typing import Any, Self

import numpy as np

from ...circuits.graph import Table
from ...jit.routines import Routine
from ...resources.system import usable_cpus
from ...resources.threads import Crew
from ..factors.factor import Amplitudes, Factor, Outgrown, Outlook, Wires
from ..factors.steps import DAMPING, DIAGONAL, KIND, MATRIX_REALS, ROW_WORDS, SCALE, Mix, Steps
from ..keys import words_for
from ..state import Context
from . import readout
from .kernels import bounding, layout
from .kernels.grouping import table_words
from .kernels.measuring import measure
from .kernels.passes import TIER, Workers
from .kernels.running import BRANCHING_OVERHEAD, STRAIGHT_OVERHEAD, advance
from .tables import apply_table, inverted
from .terms import Terms, bytes_for, capacity_for, empty

_ADVANCE, _MEASURE, _BOUND = (Routine(function, TIER) for function in (advance, measure, bounding.bound))

# Up to this many terms a driver is compiled whole. It then comes back for a poll after so much work.
_LEAST_NORM = 2.0**-6
_FEW_TERMS, _WORK_BETWEEN_POLLS = 1 << 15, 3_000_000
# A driver in Python comes back sooner, to see whether compiling pays by now.
_WORK_BETWEEN_SWITCHES = 50_000
# `run` returns once its terms have grown by this factor, and to this count.
_MUCH_GROWTH, _MANY_TERMS = 4, 1000
_STEPS_BETWEEN_NORMS = 512
# Memory is given back when the terms fill less than this share of it.
_LEAST_FILL, _NEVER_SHRUNK = 1 / 8, 1 << 10
_FRESH_BYTES_PER_NANOSECOND = 8
_ENDLESS_WORK = 1 << 56

_NO_WIRES, _NO_REALS, _NO_TABLE = np.empty(0, np.int64), np.empty(0), np.empty(0, np.uint64)


def _require(count: int, size: int, room: int) -> None:
    if size > room:
        raise Outgrown(count, size)


class SparseFactor(Factor):
    method = "sparse"
    unit = "terms"
    least_damping = 0.5

    def __init__(self, width: int, context: Context, room: int) -> None:
        super().__init__(width, context, room)
        _require(1, bytes_for(width, capacity_for(1)), room)
        self._terms = terms = Terms(width, 1, capacity_for(1))
        terms.columns.fill(0)
        terms.values.fill(0)
        terms.values[0] = 1

    @classmethod
    def from_amplitudes(cls, width: int, amplitudes: Amplitudes, context: Context, room: int) -> Self:
        factor, count = cls(width, context, room), len(amplitudes.values)
        _require(count, bytes_for(width, capacity_for(count)), room)
        factor._terms = terms = Terms(width, count, capacity_for(count))
        terms.columns.fill(0)
        terms.parts[0], terms.parts[1] = amplitudes.values.real, amplitudes.values.imag
        terms.head[layout.IS_COMPLEX] = terms.parts[1].any()
        terms.flip(np.arange(width), _NO_WIRES, amplitudes.keys, 0, factor._workers)
        return factor

    @property
    def size(self) -> int:
        return self._terms.size

    @property
    def extent(self) -> int:
        return self._terms.count

    @property
    def _workers(self) -> Workers:
        options = self.context.options
        return Workers(options.jit, Crew(options.threads or usable_cpus(), self.context.poll))

    def _drive(self, driver: Routine, is_whole: bool, *arguments: Any) -> Any:
        terms = self._terms
        arguments = terms.head, terms.columns, terms.values, terms.marks, *arguments
        if is_whole:
            return driver(self.context.options.jit, 0, 0, *arguments)
        return driver.function(self._workers, *[getattr(each, "data", each) for each in arguments])

    def forecast(self, mix: Mix) -> float:
        """At the rates that its steps have had so far."""
        head = self._terms.head.tolist()
        count = head[layout.COUNT]
        straight = (head[layout.STRAIGHT_WORK] + 10) / (head[layout.STRAIGHT_TERMS] + 1000)
        branching = (head[layout.BRANCHING_WORK] + 400) / (head[layout.BRANCHING_TERMS] + 100)
        work = (mix.steps - mix.branching) * straight * (count + STRAIGHT_OVERHEAD)
        return work + mix.branching * branching * (count + BRANCHING_OVERHEAD)

    def worst_case(self, steps: Steps) -> Outlook:
        width, bounds = self.width, np.zeros(4)
        facts = self.certain(np.arange(width))
        _BOUND(self.context.options.jit, 10 * steps.length, facts, self.extent, *steps[:3], bounds)
        peak, flips, phases, branches = bounds.tolist()
        if peak >= 2.0**bounding.MOST_DOUBLINGS:
            return Outlook(math.inf, math.inf)
        work = 30 * steps.length + flips / 256 + phases / 4 + branches * (16 + width / 8)
        if not peak:
            return Outlook(work, self.size)
        held = max(bytes_for(width, capacity_for(int(peak))), self.size)
        count = int(peak)
        table = 8 * (table_words(count, width) if count < 1 << 60 else count * (4 + words_for(width)))
        return Outlook(work, float(held + max(held, table)))

    def run(self, steps: Steps, allowance: float, room: int) -> int:
        (dampings,) = (steps.rows[KIND::ROW_WORDS] == DAMPING).nonzero()
        if not len(dampings):
            return self._run_gates(steps, allowance, room)
        # They run as diagonal gates. The norm is put right before it is so small that terms would seem to cancel.
        is_early = steps.matrices[SCALE::MATRIX_REALS][dampings].cumprod() >= _LEAST_NORM
        steps = steps.part(0, None if is_early.all() else int(dampings[is_early.argmin()]))
        rows = steps.rows.copy()
        rows[dampings[is_early] * ROW_WORDS + KIND] = DIAGONAL
        done = self._run_gates(steps._replace(rows=rows), allowance, room)
        self._terms.normalise(self._workers)
        return done

    def _run_gates(self, steps: Steps, allowance: float, room: int) -> int:
        head, table, aside = self._terms.head, _NO_TABLE, _NO_REALS
        head[layout.DONE] = head[layout.WORK] = done = work = 0
        limit, most_terms = int(min(allowance, _ENDLESS_WORK)), max(_MUCH_GROWTH * self.extent - 1, _MANY_TERMS)
        lists = np.empty(layout.MOST_LAYER_WIRES + 2 * self.width, np.int64)
        layer, length = np.empty(layout.MOST_LAYER_WIRES * MATRIX_REALS), steps.length
        while True:
            is_few = self.extent <= _FEW_TERMS
            is_whole = is_few and TIER.pays(self.context.options.jit)
            pause = min(limit, work + (_WORK_BETWEEN_SWITCHES if is_few and not is_whole else _WORK_BETWEEN_POLLS))
            most = min(most_terms, _FEW_TERMS) if is_few else most_terms
            lacks_room = self._drive(_ADVANCE, is_whole, lists, layer, table, aside, *steps[:3], limit, pause, most)
            done, work = head.item(layout.DONE), head.item(layout.WORK)
            if lacks_room:
                words, table, aside = len(table), _NO_TABLE, _NO_REALS
                try:
                    table = self._grow(words, room)
                except Outgrown:
                    if done:
                        break
                    raise
                head, aside = self._terms.head, table.view(np.float64)
                work = head.item(layout.WORK)
            elif done == length or work >= limit or self.extent > most_terms:
                break
            else:
                self.context.poll()
        del table, aside
        self.work += work
        if head.item(layout.ROUNDED) >= _STEPS_BETWEEN_NORMS:
            self._terms.normalise(self._workers)
        self._shrink(room)
        return done

    def _grow(self, table: int, room: int) -> np.ndarray:
        """Takes the memory that the driver wants, and gives its table, which had so many words."""
        terms = self._terms
        count, words = terms.head.item(layout.WANTED_TERMS), terms.head.item(layout.WANTED_TABLE)
        capacity = max(capacity_for(count), terms.capacity)
        size = bytes_for(self.width, capacity)
        _require(count, size + max(terms.size * (capacity > terms.capacity), 8 * words), room)
        if capacity > terms.capacity:
            self._terms = terms = terms.resized(self.width, capacity, self.context.poll)
            terms.head[layout.WORK] += size // _FRESH_BYTES_PER_NANOSECOND
        # A small table is made for all the terms that there is room for, to spare further calls.
        ample = max(table, words and capacity <= _FEW_TERMS and table_words(capacity, self.width))
        return empty(max(words, ample) if size + 8 * ample <= room else words)

    def _shrink(self, room: float) -> None:
        terms = self._terms
        if _NEVER_SHRUNK < terms.capacity and terms.count < _LEAST_FILL * terms.capacity:
            capacity = capacity_for(terms.count)
            if terms.size + bytes_for(self.width, capacity) <= room:
                self._terms = terms.resized(self.width, capacity, self.context.poll)

    def run_table(self, table: Table, wires: Wires, controls: Wires, inverse: bool) -> None:
        entries = table.values
        if inverse and table.kind == "permutation":
            with self.context.budget.room_for(2 * entries.nbytes, what="the inverse of a permutation"):
                entries = inverted(entries)
        apply_table(self._terms, table, entries, wires, controls, self._workers)

    def extend(self, count: int, room: int) -> None:
        width, capacity = self.width + count, self._terms.capacity
        _require(self.extent, self.size + bytes_for(width, capacity), room)
        self._terms, self.width = self._terms.resized(width, capacity, self.context.poll), width

    def join(self, other: Self, room: int) -> None:
        width, count = self.width + other.width, self.extent * other.extent
        _require(count, self.size + bytes_for(width, capacity_for(count)) + 8 * count, room)
        self._terms, self.width = self._terms.times(other._terms, self._workers), width
        self.fidelity *= other.fidelity

    def drop(self, wires: Wires) -> None:
        self._terms.drop(wires)
        self.width -= len(wires)

    def take(self, wires: Wires, bits: np.ndarray, uniforms: np.ndarray | None) -> float:
        draws = _NO_REALS if uniforms is None else uniforms
        is_whole = self.extent * len(wires) <= _WORK_BETWEEN_POLLS and TIER.pays(self.context.options.jit)
        probability = self._drive(_MEASURE, is_whole, np.empty(2), wires, bits, draws)
        self._shrink(math.inf)
        return probability

    def certain(self, wires: Wires) -> np.ndarray:
        return self._terms.certain(wires, self._workers)

    def marginal(self, wires: Wires, most: int) -> tuple[np.ndarray, np.ndarray]:
        return readout.marginal(self._terms, wires, most, self._workers, self.context.budget)

    def sample(self, wires: Wires, shots: int, random: np.random.Generator) -> np.ndarray:
        return readout.sample(self._terms, wires, random.random(shots), self._workers, self.context.budget)

    def term_count(self) -> int:
        return self._terms.count

    def amplitudes(self, most: int) -> Amplitudes:
        return readout.amplitudes(self._terms, most, self._workers, self.context.budget)

    def largest(self, count: int) -> tuple[Amplitudes, int | None]:
        return readout.largest(self._terms, count, self._workers, self.context.budget)

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        twin._terms = self._terms.resized(self.width, capacity_for(self.extent), self.context.poll)
        return twin

    def fingerprint(self) -> bytes:
        return readout.fingerprint(self._terms, self._workers)

    def same_ray(self, other: Self) -> bool:
        return readout.same_ray(self._terms, other._terms, self._workers, self.context.budget)
