"""The choice of a method for a cluster's work.

No bound foresees that terms cancel or that bonds stay small, so methods race. The one whose work, done and foreseen, is
least takes the next slice, and the first to finish keeps the cluster. Work is counted, not timed, so a run repeats.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...diagnostics.errors import Error
from ...resources.system import format_bytes
from ..dense.factor import DenseFactor
from ..factors.factor import Factor, Outgrown, Wires
from ..factors.steps import NO_STEPS
from ..ledger import ASKED_FOR
from ..state import Context
from . import messages
from .candidates import BY_METHOD, DENSE, Candidate, Shape
from .cluster import Cluster
from .contender import Contender
from .history import Convert, Event, Extend, History, Join, Run, RunTable, Start

_FIRST_SLICE, _LONGEST_SLICE = 3e5, 1e8
_FIRST_REVIEW = 2e6
_WORK_TO_START, _WORK_PER_REPLAYED_EVENT = 3e4, 2e4
# A forecast may prove far too low, but not that of the dense method. So each of these counts for so many times less.
_SURE_OVER_PROMISING = _PROMISING_OVER_DOUBTFUL = 4
_INCUMBENT_OVER_OTHERS = 2
_SURPRISE = 8
# Doubtful methods are not even compiled unless the dense one would take this long.
_WORTH_A_GAMBLE = 5e8
_MOST_TERMS = 1 << 200
_OUTGROWN = "it was tried, and the state outgrew it"


class TooLong(Exception):
    """The work would take longer than it is worth for now."""


@dataclass(eq=False)
class _Entry:
    """A method and its way to the clusters' present state: by their histories if it `replays`, else by amplitudes."""

    candidate: Candidate
    replays: bool
    handicap: float
    contender: Contender | None = None
    room: int = 0


class Race:
    """Joins `clusters` and fresh wires into one of `width`, and does `events` on it. The clusters are used up."""

    def __init__(
        self,
        clusters: list[Cluster],
        width: int,
        events: list[Run | RunTable],
        candidates: Sequence[Candidate],
        dense: type[DenseFactor],
        context: Context,
    ) -> None:
        self.work = 0.0
        self._clusters = clusters
        self._width = width
        fresh = width - sum([cluster.factor.width for cluster in clusters])
        self._events: list[Event] = [Extend(fresh) if clusters else Start(fresh)] if fresh else []
        self._events += events
        run = events[0] if isinstance(events[0], Run) else None
        self._mix, self._magic = (run.mix, run.magic) if run else (NO_STEPS, 0)
        self._candidates = candidates
        self._dense = dense
        self._context = context
        self._sunk = sum([cluster.work for cluster in clusters])
        self._incumbent: _Entry | None = None
        self._entries: list[_Entry] = []
        self._losses: dict[str, str] = {}
        self._peaks: list[tuple[Candidate, int, int]] = []
        self._has_given_up = False

    def run(self, wires: Wires, limit: float) -> Cluster:
        """Raises TooLong rather than do more work than `limit`."""
        clusters = self._clusters
        own = BY_METHOD[clusters[0].factor.method] if len(clusters) == 1 else None
        if own and own in self._candidates:
            factor = clusters[0].factor
            contender = Contender(type(factor), self._events, self._context, [factor])
            self._incumbent = incumbent = _Entry(own, False, _handicap(own, True) / _INCUMBENT_OVER_OTHERS, contender)
            self._entries.append(incumbent)
            patience = clusters[0].review_at - self._sunk if len(self._candidates) > 1 else math.inf
            while self._entries and self._total(incumbent) < min(patience, limit):
                if self._advance(incumbent, limit):
                    return self._finish(incumbent, wires, is_reviewed=False)
        self._enter_challengers()
        while self._entries:
            entry = min(self._eligible(), key=self._score) if len(self._entries) > 1 else self._entries[0]
            if limit < math.inf and self.work + self._total(entry) > limit:
                raise TooLong
            if self._advance(entry, limit):
                return self._finish(entry, wires, is_reviewed=True)
        raise self._refusal()

    def _eligible(self) -> list[_Entry]:
        """To start the dense method throws away the others' work, so its two ways in would undo each other for ever."""
        has_started = any(each.candidate is DENSE and each.contender for each in self._entries)
        return [each for each in self._entries if each.contender or not (has_started and each.candidate is DENSE)]

    def _advance(self, entry: _Entry, limit: float) -> bool:
        """Whether it has won. One that has ended by putting off far more work than was foreseen must wait."""
        if entry.contender and not entry.contender.events:
            return True
        foreseen = _SURPRISE * (self._total(entry) + _FIRST_SLICE)
        self._take_slice(entry)
        return bool(entry.contender and not entry.contender.events and entry.contender.work < min(foreseen, limit))

    def _shape(self) -> Shape:
        term_bits, magic = self._mix.branching, self._magic
        for cluster in self._clusters:
            factor, history = cluster.factor, cluster.history
            bits = (factor.term_count() - 1).bit_length()
            term_bits += min(bits, history.mix.branching) if history else bits
            magic += factor.extent if factor.method == "stabiliser" else min(bits, history.magic) if history else bits
        return Shape(self._width, min(term_bits, self._width), min(magic, self._width))

    def _enter_challengers(self) -> None:
        shape, dense_work = self._shape(), self._sunk + self._dense.work_for(self._width, self._mix)
        is_dense_quick = DENSE in self._candidates and dense_work < _WORTH_A_GAMBLE
        for candidate in self._candidates:
            if self._incumbent and candidate is self._incumbent.candidate:
                continue
            is_promising = candidate.is_promising(shape)
            if is_dense_quick and not is_promising and self._context.budget.fits(self._dense_size()):
                continue
            can_replay = any(each.history and each.factor.method != candidate.method for each in self._clusters)
            for replays in (False, True)[: 1 + can_replay]:
                self._entries.append(_Entry(candidate, replays, _handicap(candidate, is_promising)))

    def _dense_size(self) -> int:
        return int(min(self._dense.bytes_for(self._width, self._context), _MOST_TERMS))

    def _history_for(self, entry: _Entry, cluster: Cluster) -> History | None:
        return cluster.history if entry.replays and cluster.factor.method != entry.candidate.method else None

    def _total(self, entry: _Entry) -> float:
        """Its work from start to end, if it grows no further."""
        candidate, contender = entry.candidate, entry.contender
        if contender:
            if not contender.events:
                return contender.work
            is_dense = candidate is DENSE
            left = self._dense.work_for(self._width, contender.left) if is_dense else contender.forecast(contender.left)
            return contender.work + left
        total = _WORK_TO_START + self._new_work(entry)
        for cluster in self._clusters:
            factor = cluster.factor
            if history := self._history_for(entry, cluster):
                total += _WORK_PER_REPLAYED_EVENT * history.length + candidate.work_per_step * history.mix.steps
                total += self._dense.work_for(factor.width, history.mix) if candidate is DENSE else 0
            elif factor.method != candidate.method:
                total += candidate.work_per_term * min(factor.term_count(), _MOST_TERMS)
        return total

    def _new_work(self, entry: _Entry) -> float:
        """The share of that which the new steps take."""
        if entry.candidate is DENSE:
            return self._dense.work_for(self._width, self._mix)
        return (
            entry.contender.forecast(self._mix) if entry.contender else entry.candidate.work_per_step * self._mix.steps
        )

    def _score(self, entry: _Entry) -> float:
        """A program may well run as long again as it has, so the cost of a change is spread over that much work."""
        total = self._total(entry)
        if self._incumbent and entry is not self._incumbent and total < math.inf:
            stake, new = self._new_work(self._incumbent) + _WORK_TO_START, min(self._new_work(entry), total)
            total = new + (total - new) / (1 + self._sunk / stake)
        return total * entry.handicap

    def _grown_in_place(self, entry: _Entry) -> Cluster | None:
        """The cluster whose own factor it works on, so that no other method can then start from that."""
        is_own = entry is self._incumbent or entry.candidate is DENSE
        first = self._clusters[0] if self._clusters else None
        return first if is_own and first and first.factor.method == entry.candidate.method else None

    def _start(self, entry: _Entry) -> Contender:
        events: list[Event] = []
        kind = self._dense if entry.candidate is DENSE else entry.candidate.kind
        stack: list[Factor] = []
        for place, cluster in enumerate(self._clusters):
            if history := self._history_for(entry, cluster):
                events += history.events()
            elif cluster is self._grown_in_place(entry):
                stack.append(cluster.factor)
            else:
                events.append(Convert(cluster.factor))
            events += [Join()] * bool(place)
        # The incumbent has worked on the cluster's own factor.
        ahead = None if entry.replays or not self._incumbent else self._incumbent.contender
        return Contender(kind, events + (ahead.events[::-1] if ahead else self._events), self._context, stack)

    def _take_slice(self, entry: _Entry) -> None:
        budget = self._context.budget
        if entry.candidate is DENSE and not entry.contender:
            size, grown = self._dense_size(), self._grown_in_place(entry)
            if not budget.make_room(size - (grown.counted if grown else 0)):
                return self._lose(entry, Outgrown(self._width, size))
            for other in self._entries:
                other.contender = other.contender if other is self._incumbent else None
            if grown:
                self._entries = [each for each in self._entries if each is entry or self._history_for(each, grown)]
        contender = entry.contender = entry.contender or self._start(entry)
        held = [each.contender.size for each in self._entries if each.contender and each is not entry]
        # The budget has counted the clusters as they were, and a contender may hold one of them.
        owned = [self._grown_in_place(each) for each in self._entries if each.contender]
        taken = sum(held) - sum([cluster.counted for cluster in owned if cluster])
        room = budget.free(taken + entry.room) - taken
        before, extent = contender.work, contender.extent
        try:
            contender.advance(min(max(before / 2, _FIRST_SLICE), _LONGEST_SLICE), room)
        except Outgrown as outgrown:
            if entry.room < outgrown.size < _MOST_TERMS and budget.free(taken + int(outgrown.size)) - taken > room:
                entry.room = math.ceil(outgrown.size)
            else:
                self._lose(entry, outgrown)
        else:
            if contender.events and contender.extent > max(extent, entry.candidate.trusted):
                self._doubt(entry, contender, taken)
        self.work += contender.work - before
        self._context.poll()

    def _doubt(self, entry: _Entry, contender: Contender, taken: int) -> None:
        """To fill the memory before refusing could take hours."""
        event, budget = contender.events[-1], self._context.budget
        if len(self._candidates) > 1 and isinstance(event, Run):
            if contender.stack[-1].worst_case(event.steps.without_dampings()).size > budget.limit - budget.used - taken:
                self._has_given_up = True
                growth = entry.candidate.growth.format(contender.extent)
                left = f"{contender.left.steps:,} of {self._mix.steps:,} steps"
                self._leave(entry, f"had reached {growth} and was still growing, with {left} to go")

    def _lose(self, entry: _Entry, outgrown: Outgrown) -> None:
        size = format_bytes(int(outgrown.size)) if outgrown.size < 1 << 70 else "more than any memory"
        if outgrown.extent:
            self._leave(entry, f"would need {size} for {entry.candidate.growth.format(outgrown.extent)}")
        else:
            self._losses.setdefault(entry.candidate.method, "cannot take over the state as it is")
            self._leave(entry, None)

    def _leave(self, entry: _Entry, why: str | None) -> None:
        if why:
            self._losses[entry.candidate.method] = why
        if entry.contender and entry.contender.stack:
            self._peaks.append((entry.candidate, entry.contender.extent, entry.contender.size))
        self._entries.remove(entry)
        if entry is not self._incumbent:
            entry.contender = None

    def _finish(self, entry: _Entry, wires: Wires, *, is_reviewed: bool) -> Cluster:
        assert entry.contender
        (factor,), clusters = entry.contender.stack, self._clusters
        assert factor.width == len(wires)
        if entry is self._incumbent:
            cluster = clusters[0]
            cluster.wires = wires
        else:
            cluster = Cluster(factor, wires, _joined_history(clusters), self._reason(entry))
        for event in self._events:
            cluster.record(event)
        cluster.work += entry.contender.work
        if is_reviewed:
            cluster.review_at = max(2 * cluster.work, _FIRST_REVIEW)
        return cluster

    def _reason(self, entry: _Entry) -> str:
        if self._context.options.method != "auto":
            return ASKED_FOR
        return "; ".join([entry.candidate.merit, *[f"{method} {why}" for method, why in self._losses.items()]])

    def _refusal(self) -> Error:
        budget, method = self._context.budget, self._context.options.method
        for candidate, extent, size in self._peaks:
            self._context.ledger.note(candidate.method, candidate.kind.unit, _OUTGROWN, self._width, extent, size)
        if method == "auto":
            more = " `--method` makes one go on for as long as memory lasts" * self._has_given_up
            error = messages.NOTHING_FITS.error(None, qubits=self._width, more=more)
        else:
            advice = messages.ADVICE[method]
            error = messages.METHOD_OUTGROWN.error(None, method=method, qubits=self._width, advice=advice)
        notes = [f"{method} {why}" for method, why in self._losses.items()]
        notes.append(f"{format_bytes(max(budget.limit - budget.used, 0))} of memory can be had")
        return type(error)(error.diagnostics[0]._replace(notes=tuple(notes)))


def _handicap(candidate: Candidate, is_promising: bool) -> float:
    return 1 if candidate is DENSE else _SURE_OVER_PROMISING * (1 if is_promising else _PROMISING_OVER_DOUBTFUL)


def _joined_history(clusters: list[Cluster]) -> History | None:
    joined = clusters[0].history if clusters else None
    for cluster in clusters[1:]:
        joined = joined and cluster.history and History.of(Join(), joined, cluster.history)
    return joined
