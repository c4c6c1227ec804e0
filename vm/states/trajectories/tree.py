"""Many trajectories as a tree: shots share one state until their faults differ, and there it is copied."""

from __future__ import annotations

import heapq
import threading
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...resources.threads import Crew
from ..factors.factor import Wires
from ..keys import words_for
from ..state import Context, Fault, Pattern
from .carriers import Carrier
from .operators import LOOK, NO_JUMP
from .sites import Faults, Sites

_LONG_JOB = 1 << 40

# The faults that some shots have still to come, and those shots.
Party = tuple[Pattern, list[int]]


@dataclass(eq=False)
class _Limb:
    """Shots whose operators were the same up to `mark`. `parties` is a heap, and `done` have no more faults.

    `state` has come as far as `mark`, and lacks the last `due` of the jumps. It is None if it must be made again.
    """

    state: Carrier | None
    mark: int
    jumps: list[Fault]
    due: int
    parties: list[Party]
    done: list[int]

    def add(self, pattern: Pattern, shots: list[int]) -> None:
        if pattern:
            heapq.heappush(self.parties, (pattern, shots))
        else:
            self.done += shots


class Tree:
    """Works depth first. A limb's draws come from its first shot, so threads and memory change no outcome."""

    def __init__(self, sites: Sites, root: Carrier, wires: Wires, context: Context) -> None:
        self._sites = sites
        self._root = root
        self._wires = wires
        self._budget = context.budget
        self._poll = context.poll
        self._waiting: list[_Limb] = []
        self._changed = threading.Condition()
        self._busy = self._seed = 0
        self._has_failed = False

    def sample(self, faults: Faults, random: np.random.Generator, threads: int) -> np.ndarray:
        """A key for each shot."""
        self._keys = np.empty((faults.total, words_for(len(self._wires))), np.int64)
        self._seed, self._caller = int(random.integers(1 << 62)), threading.get_ident()
        alike = defaultdict(list)
        for shot, pattern in faults.patterns().items():
            alike[pattern].append(shot)
        faultless = np.flatnonzero(np.bincount(faults.shots, minlength=faults.total) == 0).tolist()
        self._waiting = [_Limb(None, -1, [], 0, sorted(alike.items()), faultless)]
        relieve = self._budget.relieve
        self._budget.relieve = lambda: relieve() or self._drop_a_state()
        try:
            Crew(threads, self._poll).share(self._work, (), min(threads, len(alike) + 1), _LONG_JOB)
        finally:
            self._budget.relieve, self._waiting = relieve, []
        return self._keys

    def _drop_a_state(self) -> bool:
        with self._changed:
            limb = next((limb for limb in self._waiting if limb.state), None)
            if limb:
                limb.state = None
        return limb is not None

    def _work(self, *_: int) -> None:
        try:
            while limb := self._next():
                while limb and not self._has_failed:
                    if threading.get_ident() == self._caller:
                        self._poll()
                    limb = self._grow(limb)
                with self._changed:
                    self._busy -= 1
                    self._changed.notify_all()
        except BaseException:
            with self._changed:
                self._has_failed = True
                self._changed.notify_all()
            raise

    def _next(self) -> _Limb | None:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._has_failed or not self._busy)
            if self._has_failed or not self._waiting:
                return None
            self._busy += 1
            return self._waiting.pop()

    def _grow(self, limb: _Limb) -> _Limb | None:
        """Goes on to where some shots leave it. Gives the limb to go on with, while any other waits."""
        sites = self._sites
        if limb.state is None:
            limb.state, limb.mark, limb.due = self._root.copy(), -1, len(limb.jumps)
        state, due = limb.state, limb.jumps[len(limb.jumps) - limb.due :]
        if len(limb.parties) + bool(limb.done) == 1:
            pattern, shots = limb.parties[0] if limb.parties else ((), limb.done)
            sites.follow(state, [*due, *pattern], limb.mark)
            self._end(state, shots)
            return None
        site = limb.parties[0][0][0][0]
        state.run(sites.with_faults(due, limb.mark, 2 * site))
        limb.mark, limb.due = 2 * site, 0
        limbs = {NO_JUMP: limb}
        for pick, (pattern, shots) in self._picks(limb, state, site):
            if pick not in limbs:
                limbs[pick] = _Limb(None, limb.mark, [*limb.jumps, (site, pick, 0.0)], 1, [], [])
            limbs[pick].add(pattern[1:], shots)
        *others, last = [each for each in limbs.values() if each.parties or each.done]
        limb.state = None
        for other in others:
            # The one that goes on needs room to grow, too.
            other.state = state.copy() if self._budget.fits(2 * state.size) else None
        last.state = state
        with self._changed:
            self._waiting += others
            self._changed.notify_all()
        return last

    def _picks(self, limb: _Limb, state: Carrier, site: int) -> list[tuple[int, Party]]:
        """Takes out the parties that have a fault at this site."""
        parties = []
        while limb.parties and limb.parties[0][0][0][0] == site:
            parties.append(heapq.heappop(limb.parties))
        faults = [pattern[0] for pattern, _ in parties]
        uniforms = [uniform for _, pick, uniform in faults if pick == LOOK]
        looked = iter(self._sites.operators(site).look(state, self._sites.wires(site), uniforms) if uniforms else ())
        picks = [next(looked) if pick == LOOK else pick for _, pick, _ in faults]
        return list(zip(picks, parties, strict=True))

    def _end(self, state: Carrier, shots: list[int]) -> None:
        random = np.random.default_rng([self._seed, min(shots)])
        # A state may give its outcomes in order.
        self._keys[random.permutation(shots) if len(shots) > 1 else shots] = state.sample(
            self._wires, len(shots), random
        )
