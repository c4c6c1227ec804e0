"""The sites of a queue, which are its channels, and the faults that shots have there.

A fault is a uniform below its site's bound. Every site without one gets its no-jump operator.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...jit.dialect import Array, copy_words, inlined
from ...jit.routines import Routine
from ...options import JitMode
from ..gate_queue import ANGLES, DRAWN_KRAUS, GATE, HEADER_WORDS, KRAUS_CHANNEL, PAULI_CHANNEL, QUBITS, GateQueue
from ..product.queues import joined
from ..state import Fault, Pattern
from .operators import LOOK, NO_JUMP, Operators, Pure, operators_of
from .tier import NOISE

_NANOSECONDS_PER_RECORD = 15
_HASH = (1 << 30) - 1
# A site that is so likely to have a fault gets a draw for each shot.
_LIKELY = 0.5


class Faults(NamedTuple):
    """Those of `total` shots. A shot's come by rising site."""

    total: int
    shots: np.ndarray
    sites: np.ndarray
    picks: np.ndarray
    uniforms: np.ndarray

    def where(self, places: np.ndarray) -> Faults:
        return Faults(self.total, *[column[places] for column in (self.shots, self.sites, self.picks, self.uniforms)])

    def patterns(self) -> dict[int, Pattern]:
        """By shot, for those that have any fault."""
        _, shots, sites, picks, uniforms = self.where(self.shots.argsort(kind="stable"))
        faults = list(zip(sites.tolist(), picks.tolist(), (uniforms * (picks == LOOK)).tolist(), strict=True))
        firsts = np.flatnonzero(np.diff(shots, prepend=-1))
        spans = zip(shots[firsts].tolist(), firsts.tolist(), [*firsts[1:].tolist(), len(faults)], strict=False)
        return {shot: tuple(faults[first:end]) for shot, first, end in spans}


@inlined
def _are_alike(words: Array, one: int, other: int, skipped: int) -> bool:
    if words[one + GATE] != words[other + GATE] or words[one + ANGLES] != words[other + ANGLES]:
        return False
    is_same = words[one + QUBITS] == words[other + QUBITS]
    for place in range(HEADER_WORDS + skipped, HEADER_WORDS + words[one + ANGLES]):
        is_same = is_same and words[one + place] == words[other + place]
    return is_same


def _find(words: Array, skipped: int, starts: Array, kinds: Array, examples: Array, table: Array) -> int:
    """Counts the sites. Equal channels are of one kind, and `examples` has the start of one of each."""
    count = known = end = 0
    while end < len(words):
        start, gate = end, words[end + GATE]
        end += HEADER_WORDS + words[start + ANGLES] + words[start + QUBITS]
        if (gate == DRAWN_KRAUS) if skipped else (gate == PAULI_CHANNEL or gate == KRAUS_CHANNEL):  # noqa: SIM109
            slot = 0
            for place in range(start + HEADER_WORDS + skipped, start + HEADER_WORDS + words[start + ANGLES]):
                slot = (slot * 31 + (words[place] >> 24 & _HASH)) & _HASH
            slot &= len(table) - 1
            while table[slot] >= 0 and not _are_alike(words, start, examples[table[slot]], skipped):
                slot = (slot + 1) & len(table) - 1
            if table[slot] < 0:
                table[slot], examples[known] = known, start
                known += 1
            starts[count], kinds[count] = start, table[slot]
            count += 1
    return count


def _substitute(
    words: Array, starts: Array, kinds: Array, templates: Array, edges: Array, out: Array, marks: Array
) -> None:
    """Puts its kind's template in the place of each site. `marks` gets the words and gates before and after each."""
    end = top = gates = site = 0
    while end < len(words):
        start = end
        first = start + HEADER_WORDS + words[start + ANGLES]
        end = first + words[start + QUBITS]
        if site == len(starts) or starts[site] != start:
            copy_words(out, top, words, start, end - start)
            top, gates = top + end - start, gates + 1
            continue
        marks[4 * site], marks[4 * site + 1] = top, gates
        length = edges[kinds[site] + 1] - edges[kinds[site]]
        copy_words(out, top, templates, edges[kinds[site]], length)
        last = top + length
        while top < last:
            own = top + HEADER_WORDS + out[top + ANGLES]
            top, gates = own + out[top + QUBITS], gates + 1
            for place in range(own, top):
                out[place] = words[first + out[place]]
        marks[4 * site + 2], marks[4 * site + 3] = top, gates
        site += 1
    marks[4 * site], marks[4 * site + 1] = top, gates


def _pick(kinds: Array, uniforms: Array, ends: Array, edges: Array, picks: Array) -> None:
    for fault in range(len(kinds)):
        first, last = edges[kinds[fault]], edges[kinds[fault] + 1]
        place = first
        while place < last and uniforms[fault] >= ends[place]:
            place += 1
        picks[fault] = place - first if place < last else LOOK


_FIND, _SUBSTITUTE, _PICK = (Routine(each, NOISE) for each in (_find, _substitute, _pick))


def _in_a_row(arrays: list[np.ndarray], kind: type) -> tuple[np.ndarray, np.ndarray]:
    """Joined, and the edges between them."""
    return np.concatenate([np.zeros(0, kind), *arrays]), np.cumsum([0, *map(len, arrays)])


def hits(chances: np.ndarray, total: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The rising places, and the shots, at which something happens that has one of these chances in each shot.

    Each place scatters a Poisson number of points among the shots, so the work goes straight from one hit to the next.
    """
    is_likely = chances > _LIKELY
    hazards = -np.log1p(-chances * ~is_likely)
    # The last bits are rounding error, which must not steer the draws.
    counts = random.poisson((hazards.view(np.int64) >> 12 << 12).view(np.float64) * total)
    scattered = np.repeat(np.arange(len(chances)) * total, counts) + random.integers(total, size=counts.sum())
    likely = np.flatnonzero(is_likely)
    rows, shots = np.nonzero(random.random((len(likely), total)) < chances[likely, None])
    cells = np.sort(np.concatenate([scattered, likely[rows] * total + shots]))
    return np.divmod(cells[np.diff(cells, prepend=-1) > 0], total)


class Sites:
    """The undrawn channels of a queue, or else the drawn ones. A `mark` is a place in the queue without faults.

    The marks `2k` and `2k + 1` stand before and after site `k`. Mark -1 is the start, and `end` the end.
    """

    def __init__(self, gates: GateQueue, jit: JitMode, *, are_drawn: bool = False) -> None:
        self.gates, self._jit, words = gates, jit, gates.words
        self._work = gates.count * _NANOSECONDS_PER_RECORD
        starts, kinds, examples = np.empty((3, gates.count), np.int64)
        table = np.full(2 << gates.count.bit_length(), -1)
        self.count: int = _FIND(jit, self._work, words, int(are_drawn), starts, kinds, examples, table)
        self.starts, self._kinds, self.end = starts[: self.count], kinds[: self.count], 2 * self.count
        self._operators = []
        for start in examples[: self._kinds.max(initial=-1) + 1].tolist():
            gate, angles, width = words[start : start + HEADER_WORDS].tolist()
            values = words[start + HEADER_WORDS + are_drawn : start + HEADER_WORDS + angles]
            self._operators.append(operators_of(gate == PAULI_CHANNEL, width, values.tobytes()))
        self.bounds = np.array([each.bound for each in self._operators])[self._kinds]

    @property
    def are_pauli(self) -> bool:
        return all(each.is_pauli for each in self._operators)

    def operators(self, site: int) -> Operators:
        return self._operators[self._kinds[site]]

    def wires(self, site: int) -> np.ndarray:
        words, start = self.gates.words, int(self.starts[site])
        first = start + HEADER_WORDS + int(words[start + ANGLES])
        return words[first : first + int(words[start + QUBITS])]

    @cached_property
    def _faultless(self) -> tuple[np.ndarray, np.ndarray]:
        templates, edges = _in_a_row([each.template(NO_JUMP).gates.words for each in self._operators], np.int64)
        words = np.empty(len(self.gates.words) + int(np.diff(edges)[self._kinds].sum()), np.int64)
        marks = np.zeros((self.end + 2, 2), np.int64)
        _SUBSTITUTE(
            self._jit, self._work, self.gates.words, self.starts, self._kinds, templates, edges, words, marks.ravel()
        )
        return words, marks

    def between(self, mark: int, later: int) -> GateQueue:
        words, marks = self._faultless
        (start, before), (end, after) = marks[mark].tolist(), marks[later].tolist()
        return GateQueue(words[start:end], after - before)

    def jump(self, site: int, pick: int) -> GateQueue:
        return self.operators(site).template(pick).on(self.wires(site))

    def _faults(self, total: int, shots: np.ndarray, sites: np.ndarray, uniforms: np.ndarray) -> Faults:
        picks, ends = np.empty_like(sites), _in_a_row([each.ends for each in self._operators], np.float64)
        _PICK(self._jit, len(sites) * _NANOSECONDS_PER_RECORD, self._kinds[sites], uniforms, *ends, picks)
        return Faults(total, shots, sites, picks, uniforms)

    def as_drawn(self) -> Pattern:
        """What drawn channels have drawn."""
        uniforms = self.gates.words.view(np.float64)[self.starts + HEADER_WORDS]
        sites = np.flatnonzero(uniforms < self.bounds)
        return self._faults(1, np.zeros_like(sites), sites, uniforms[sites]).patterns().get(0, ()) if len(sites) else ()

    def draw(self, total: int, random: np.random.Generator) -> Faults:
        """By rising site."""
        sites, shots = hits(self.bounds, total, random)
        return self._faults(total, shots, sites, random.random(len(sites)) * self.bounds[sites])

    def with_faults(self, pattern: Iterable[Fault], mark: int = -1, later: int | None = None) -> GateQueue:
        """The gates between two marks. A fault that needs a look is left as a drawn channel."""
        pieces: list[GateQueue] = []
        for site, pick, uniform in pattern:
            own = self._drawn(site, uniform) if pick == LOOK else self.jump(site, pick)
            pieces += self.between(mark, 2 * site), own
            mark = 2 * site + 1
        return joined([*pieces, self.between(mark, self.end if later is None else later)])

    def _drawn(self, site: int, uniform: float) -> GateQueue:
        words, start = self.gates.words, int(self.starts[site])
        gate, angles, width = words[start : start + HEADER_WORDS].tolist()
        skipped, first = int(gate == DRAWN_KRAUS), start + HEADER_WORDS
        header = [DRAWN_KRAUS, angles + 1 - skipped, width, np.float64(uniform).view(np.int64)]
        return GateQueue(np.concatenate([header, words[first + skipped : first + angles + width]]), 1)

    def follow(self, state: Pure, pattern: Iterable[Fault], mark: int = -1) -> None:
        """Runs one trajectory from a mark to the end."""
        due: list[Fault] = []
        for site, pick, uniform in pattern:
            if pick == LOOK:
                state.run(self.with_faults(due, mark, 2 * site))
                due, mark = [], 2 * site
                (pick,) = self.operators(site).look(state, self.wires(site), [uniform])
            due.append((site, pick, 0.0))
        state.run(self.with_faults(due, mark))
