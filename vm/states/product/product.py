"""A product of lone qubits and clusters, on which gates run at once."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence

import numpy as np

from ...circuits.graph import Table
from ..dense.factor import DenseFactor
from ..dense.scalar.amplitudes import ROUNDING_MASS
from ..factors import steps as layout
from ..factors.factor import Wires
from ..factors.steps import MATRIX_REALS, ROW_WORDS, Steps
from ..gate_queue import GateQueue
from ..state import Context
from .candidates import DENSITY, Candidate
from .cluster import FREE, Cluster
from .history import Run, RunTable
from .queues import NO_GATES
from .race import Race
from .sieve import LONE, LONE_REALS, set_lone, sift

_NO_WIRES = np.zeros(0, np.int64)
_BIT = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0))
_SPARE_SLOTS = 3
# In a wider product a pure cluster may yet grow too wide for density, so it is better measured than made mixed.
_WORTH_MIXING = 10
# After this much work, a look for wires that have become sure of their bits costs nothing to speak of.
_WORTH_A_LOOK = 5e5
_SAME_DISTANCE, _FINGERPRINT_GRID = 1e-12, 2.0**26
_LEAST_PROBABILITY = math.ulp(0.0)

# The places in a list of wires of those that one cluster has, and their slots.
Members = dict[int, tuple[Sequence[int], Wires]]


class Product:
    """A wire's owner is the number of its cluster, or LONE. Then `lone` has its state, as `sieve` describes."""

    BYTES_PER_WIRE = 160  # with what the passes take for a while

    def __init__(self, width: int, candidates: Sequence[Candidate], dense: type[DenseFactor], context: Context) -> None:
        self.clusters: dict[int, Cluster] = {}
        self.context = context
        self.lone = np.zeros((width, LONE_REALS))
        self.lone[:, 0] = 1
        self.owners = np.full(width, LONE)
        self.phase = 1 + 0j
        self._slots = np.full(width + 1, -1)  # the last is for a step's lack of another wire
        self.may_mix = DENSITY in candidates
        self._candidates = [candidate for candidate in candidates if candidate is not DENSITY]
        self._dense = dense
        self._fidelity = 1.0  # of the clusters that have come apart

    def __del__(self) -> None:
        for cluster in self.clusters.values():
            cluster.sharers -= 1

    def copy(self) -> Product:
        twin = copy.copy(self)
        twin.clusters, twin.lone = dict(self.clusters), self.lone.copy()
        twin.owners, twin._slots = self.owners.copy(), self._slots.copy()
        for cluster in self.clusters.values():
            cluster.sharers += 1
        return twin

    def enter(self, context: Context) -> None:
        self.context = context
        for cluster in self.clusters.values():
            cluster.factor.context = context
            cluster.recount()

    def _own(self, number: int) -> Cluster:
        cluster, budget = self.clusters[number], self.context.budget
        # Relief may drop the other sharers, and then there is nothing to copy.
        while cluster.sharers > 1 and not budget.fits(cluster.factor.size) and budget.relieve():
            pass
        if cluster.sharers > 1:
            self.clusters[number] = cluster.copy()
            cluster.sharers -= 1
        return self.clusters[number]

    def put(self, cluster: Cluster) -> int:
        """Gives the cluster its wires, and a number below the width."""
        slots = np.flatnonzero(cluster.wires != FREE)
        wires = cluster.wires[slots]
        number = int(wires[0])
        while number in self.clusters:
            number = (number + 1) % len(self.owners)
        self.clusters[number], self.owners[wires], self._slots[wires] = cluster, number, slots
        return number

    def takers(self, table: Table) -> list[Candidate]:
        return [candidate for candidate in self._candidates or [DENSITY] if table.kind in candidate.tables]

    def run(self, gates: GateQueue, table: RunTable | None = None, *, limit: float = math.inf) -> float:
        """The gates, and then the table. Gives the work. If it raises, as `Race.run` may, the product is lost."""
        together = np.concatenate([table.wires, table.controls]) if table else _NO_WIRES
        steps, magic, groups, phase = sift(gates, together, self.lone, self.owners, self.context.options.jit)
        self.phase *= phase
        if not (steps.length or table):
            return 0.0
        rows = steps.rows.reshape(-1, ROW_WORDS)
        tabled = int(groups[together[0]]) if table else LONE
        rows_of = _places_by_value(groups[rows[:, layout.TARGET]])
        if table:
            rows_of.setdefault(tabled, _NO_WIRES)
        wires_of = _places_by_value(groups) if len(rows_of) > 1 else {g: np.flatnonzero(groups == g) for g in rows_of}
        gathered = [(group, *self._gather(wires_of[group])) for group in rows_of]
        rows[:, layout.TARGET : layout.OTHER + 1] = self._slots[rows[:, layout.TARGET : layout.OTHER + 1]]
        steps = steps._replace(controls=self._slots[steps.controls])
        if table:
            table = table._replace(wires=self._slots[table.wires], controls=self._slots[table.controls])
        work, widest = 0.0, 1
        while gathered:
            group, clusters, wires = gathered.pop()
            own, own_magic = (
                (steps, magic) if len(rows_of) == 1 else (_picked(steps, rows_of[group]), magic[rows_of[group]])
            )
            events: list[Run | RunTable] = [Run(own, own.mix(), int(own_magic.sum()))] if own.length else []
            candidates = self._candidates
            if table and group == tabled:
                events, candidates = [*events, table], self.takers(table.table)
            if self.may_mix and self._needs_density(clusters, own):
                from .mixed import joined

                cluster, spent = joined(clusters, wires, events, self.context, limit - work)
            else:
                race = Race(clusters, len(wires), events, candidates, self._dense, self.context)
                cluster, spent = race.run(wires, limit - work), race.work
            number = self.put(cluster)
            work, widest = work + spent, max(widest, len(wires))
            if self.context.is_watched:
                cluster.factor.settle()
            cluster.recount()
            if spent > _WORTH_A_LOOK or group == tabled:
                self._release_certain(number, cluster.live_wires)
        self.note(widest)
        return work

    def _needs_density(self, clusters: list[Cluster], steps: Steps) -> bool:
        if not self._candidates or any(cluster.is_mixed for cluster in clusters):
            return True
        return layout.CHANNEL in steps.rows[layout.KIND :: ROW_WORDS]

    def as_mixed(self, wires: Wires) -> Cluster:
        """Puts the wires, and all that are entangled with them, in one density cluster that no copy shares."""
        from .mixed import joined

        owners = self.owners[wires]
        groups = np.isin(self.owners, owners[owners != LONE])
        groups[wires] = True
        steps, _, _, _ = sift(NO_GATES, wires, self.lone, self.owners, self.context.options.jit)
        clusters, laid_out = self._gather(np.flatnonzero(groups))
        steps.rows[layout.TARGET :: ROW_WORDS] = self._slots[steps.rows[layout.TARGET :: ROW_WORDS]]
        cluster, _ = joined(clusters, laid_out, [Run(steps, steps.mix(), 0)] * bool(steps.length), self.context)
        self.put(cluster)
        cluster.recount()
        return cluster

    def discard(self, wires: Wires) -> bool:
        """Traces the wires out, and leaves them as 0. If wide, it declines to make a pure cluster mixed."""
        self.certain(wires)
        members = {owner: wires[places] for owner, (places, _) in self.members(wires).items() if owner != LONE}
        widths = {owner: len(self.clusters[owner].live_wires) for owner in members}
        split = [owner for owner, own in members.items() if len(own) < widths[owner]]
        if not all(self.clusters[owner].is_mixed for owner in split):
            width = len(self.owners)
            if not (self.may_mix and width <= _WORTH_MIXING and self.context.budget.fits(16 << 2 * width)):
                return False
        for owner, own in members.items():
            if owner in split:
                cluster = self._own(owner) if self.clusters[owner].is_mixed else self.as_mixed(own)
                cluster.discard(self._slots[own])
            else:
                cluster = self.clusters.pop(owner)
                cluster.sharers -= 1
                self._fidelity *= cluster.factor.fidelity
        self.owners[wires], self.lone[wires] = LONE, _BIT[0]
        return True

    def _gather(self, wires: Wires) -> tuple[list[Cluster], Wires]:
        """Takes out the clusters of these wires, and lays out the slots of one for them all. Gives its wires too."""
        owners = self.owners[wires]
        fresh = wires[owners == LONE]
        if len(fresh) == len(wires):
            self._slots[wires] = np.arange(len(wires))
            return [], wires
        numbers = sorted(set(owners.tolist()) - {LONE})
        clusters = [self._own(number) for number in numbers]
        for number in numbers:
            del self.clusters[number]
        # The largest comes first, so that it can grow in place.
        clusters.sort(key=lambda cluster: -cluster.factor.whole_size)
        for cluster in clusters:
            free = cluster.free_slots
            # A wire takes the slot that it had, so that equal states stay equal.
            if len(free) and len(fresh):
                fresh = fresh[self._slots[fresh].argsort(kind="stable")]
            used = min(len(free), len(fresh))
            cluster.wires[free[:used]], fresh = fresh[:used], fresh[used:]
            if len(free) - used > (max(_SPARE_SLOTS, len(cluster.wires) // 8) if len(clusters) == 1 else 0):
                cluster.drop(free[used:])
        laid_out = np.concatenate([*[cluster.wires for cluster in clusters], fresh])
        self._slots[laid_out], self._slots[FREE] = np.arange(len(laid_out)), -1
        return clusters, laid_out

    def note(self, widest: int = 1) -> None:
        """Tells the ledger of its width, of that of a cluster, and of its fidelity."""
        width, why = len(self.owners), "qubits that are not entangled are held apart"
        self.context.ledger.note("product", "qubits in a cluster", why, width, widest, self.lone.nbytes)
        if self.context.options.max_bond:
            fidelity = self._fidelity * math.prod([cluster.factor.fidelity for cluster in self.clusters.values()])
            self.context.ledger.fidelity = min(self.context.ledger.fidelity, fidelity)

    def members(self, wires: Wires) -> Members:
        """Lone wires come under LONE, with themselves for slots."""
        owners = self.owners[wires].tolist()
        if owners and owners.count(owners[0]) == len(owners):
            return {owners[0]: (range(len(owners)), wires if owners[0] == LONE else self._slots[wires])}
        places: dict[int, list[int]] = {}
        for place, owner in enumerate(owners):
            places.setdefault(owner, []).append(place)
        slots = self._slots[wires]
        return {owner: (own, (wires if owner == LONE else slots)[own]) for owner, own in places.items()}

    def certain(self, wires: Wires) -> list[int] | None:
        """Their bits, if all are sure as `Factor.certain` sees it. Those that are become lone."""
        for owner, (places, _) in self.members(wires).items():
            if owner != LONE and not self._release_certain(owner, _some(wires, places)):
                return None
        bits = [_sure_bit(*state) for state in self.lone[wires].tolist()]
        return None if -1 in bits else bits

    def release_certain(self) -> None:
        for number, cluster in list(self.clusters.items()):
            self._release_certain(number, cluster.live_wires)

    def _release_certain(self, number: int, wires: Wires) -> bool:
        """Whether all are."""
        bits = self.clusters[number].factor.certain(self._slots[wires])
        (sure,) = (bits >= 0).nonzero()
        if len(sure):
            self._take_from(number, wires[sure], bits[sure], None)
        return len(sure) == len(wires)

    def take(self, wires: Wires, bits: list[int], uniforms: list[float] | None) -> float:
        """As `Factor.take`, but the wires keep their bits."""
        probability = 1.0
        for owner, (places, slots) in self.members(wires).items():
            if owner == LONE:
                likelihood = self._take_lone(slots, places, bits, uniforms)
            else:
                own = np.array([bits[place] for place in places], np.int64)
                draws = None if uniforms is None else np.array([uniforms[place] for place in places])
                likelihood = self._take_from(owner, _some(wires, places), own, draws)
                for place, bit in zip(places, own.tolist(), strict=True):
                    bits[place] = bit
            if not likelihood:
                return 0.0
            probability = max(probability * likelihood, _LEAST_PROBABILITY)
        return probability

    def _take_lone(self, wires: Wires, places: Sequence[int], bits: list[int], uniforms: list[float] | None) -> float:
        probability = 1.0
        for place, (a, real, imag) in zip(places, self.lone[wires].tolist(), strict=True):
            sure = _sure_bit(a, real, imag)
            if uniforms is not None:
                bits[place] = sure if sure >= 0 else int(uniforms[place] >= a * a)
            if sure == 1 - bits[place]:
                return 0.0
            amplitude = complex(real, imag) if bits[place] else a
            probability = max(probability * abs(amplitude) ** 2, _LEAST_PROBABILITY)
            self.phase *= amplitude / abs(amplitude)
        self.lone[wires] = [_BIT[bits[place]] for place in places]
        return probability

    def _take_from(self, number: int, wires: Wires, bits: np.ndarray, uniforms: np.ndarray | None) -> float:
        cluster = self._own(number)
        probability = cluster.take(self._slots[wires], bits, uniforms)
        self.owners[wires], self.lone[wires] = LONE, [_BIT[bit] for bit in bits.tolist()]
        if probability and len(cluster.live_wires) < 2:
            self._dissolve(number)
        return probability

    def _dissolve(self, number: int) -> None:
        """A cluster that has no two wires left. A mixed wire cannot be lone."""
        cluster = self.clusters[number]
        factor, left = cluster.factor, cluster.live_wires
        if cluster.is_mixed and len(left):
            return
        del self.clusters[number]
        self._fidelity *= factor.fidelity
        if not cluster.is_mixed and (len(left) or self.context.keeps_phase):
            if spare := cluster.free_slots[not len(left) :].tolist():
                factor.drop(np.array(spare, np.int64))
            keys, values = factor.amplitudes(2)
            pair = np.zeros(2, np.complex128)
            pair[keys[:, 0]] = values
            self.phase *= set_lone(self.lone, int(left[0]), *pair) if len(left) else pair[0] / abs(pair[0])
            self.owners[left] = LONE

    def add(self, other: Product) -> None:
        """Takes in the other's wires, after its own."""
        width = len(self.owners)
        self.lone = np.concatenate([self.lone, other.lone])
        self.owners = np.concatenate([self.owners, np.full(len(other.owners), LONE)])
        self._slots = np.concatenate([self._slots[:-1], other._slots])
        self.phase *= other.phase
        self._fidelity *= other._fidelity
        for number in list(other.clusters):
            cluster = other._own(number)
            cluster.wires = np.where(cluster.wires == FREE, FREE, cluster.wires + width)
            self.put(other.clusters.pop(number))

    def keep(self, wires: Wires) -> None:
        """Loses all other wires, which are lone."""
        numbers = np.full(len(self.owners) + 1, FREE)
        numbers[wires] = np.arange(len(wires))
        # Most often the last wires go, and no cluster need change.
        moved = [n for n, each in self.clusters.items() if n >= len(wires) or (numbers[each.wires] != each.wires).any()]
        clusters = [self._own(number) for number in moved]
        self.lone, self.owners, self._slots = self.lone[wires], self.owners[wires], self._slots[np.append(wires, -1)]
        for number in moved:
            del self.clusters[number]
        for cluster in clusters:
            cluster.wires = numbers[cluster.wires]
            self.put(cluster)

    def part(self, wires: Wires) -> Product:
        """A copy of these rising wires, which are entangled with no others."""
        twin, numbers = copy.copy(self), np.full(len(self.owners) + 1, FREE)
        numbers[wires] = np.arange(len(wires))
        twin.clusters, twin.lone, twin.owners = {}, self.lone[wires], self.owners[wires]
        twin._slots = self._slots[np.append(wires, -1)]
        for number in sorted(set(twin.owners.tolist()) - {LONE}):
            cluster = self.clusters[number].copy()
            cluster.wires = numbers[cluster.wires]
            twin.put(cluster)
        return twin

    def _in_order(self) -> list[Cluster]:
        return sorted(self.clusters.values(), key=lambda cluster: cluster.wires.max())

    def fingerprint(self) -> bytes:
        lone = np.rint(self.lone[self.owners == LONE] * _FINGERPRINT_GRID) + 0.0
        return b"".join(
            [lone.tobytes(), *[each.wires.tobytes() + each.factor.fingerprint() for each in self._in_order()]]
        )

    def same_ray(self, other: Product) -> bool:
        is_lone = self.owners == LONE
        if len(self.clusters) != len(other.clusters) or not np.array_equal(is_lone, other.owners == LONE):
            return False
        return np.allclose(self.lone[is_lone], other.lone[is_lone], _SAME_DISTANCE, 1e-15) and all(
            one is two
            or (
                np.array_equal(one.wires, two.wires)
                and one.factor.method == two.factor.method
                and one.factor.same_ray(two.factor)
            )
            for one, two in zip(self._in_order(), other._in_order(), strict=True)
        )


def _some(wires: Wires, places: Sequence[int]) -> Wires:
    return wires if len(places) == len(wires) else wires[places]


def _sure_bit(a: float, real: float, imag: float) -> int:
    return 0 if real * real + imag * imag <= ROUNDING_MASS else 1 if a * a <= ROUNDING_MASS else -1


def _places_by_value(values: np.ndarray) -> dict[int, np.ndarray]:
    if not len(values) or (values == values[0]).all():
        return {int(value): np.arange(len(values)) for value in values[:1]}
    order = values.argsort(kind="stable")
    edges = [0, *(np.flatnonzero(np.diff(values[order])) + 1).tolist(), len(values)]
    return {int(values[order[first]]): order[first:end] for first, end in zip(edges, edges[1:], strict=False)}


def _picked(steps: Steps, places: np.ndarray) -> Steps:
    """With controls of their own."""
    rows = steps.rows.reshape(-1, ROW_WORDS)[places]
    counts = rows[:, layout.CONTROL_COUNT]
    firsts = counts.cumsum() - counts
    controls = steps.controls[np.repeat(rows[:, layout.FIRST_CONTROL] - firsts, counts) + np.arange(counts.sum())]
    rows[:, layout.FIRST_CONTROL] = firsts
    return Steps(rows.ravel(), controls, steps.matrices.reshape(-1, MATRIX_REALS)[places].ravel(), steps.values)
