"""Resolving what an exact run may leave within its tolerance, unless that would take real work.

A survey first maps the graph beyond each open item, depth first and without weight, so that an endless loop shows
soon and changes no result. Weight then moves through the parts that are mapped to their ends.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..diagnostics.errors import LimitError, RunError
from .agenda import Item
from .exact import Exact
from .graph import Branch, End, Fork
from .work import BYTES_PER_STEP, cost_of_passing

# A run is small if it takes this much in all, or if this many more branches end it, or this share more work.
_SMALL_RUN, _FEW_BRANCHES, _SMALL_SHARE = 1 << 25, 64, 1 / 32
# A path counts as endless once it is so many forks deeper than any before, and has then taken this much work.
_FEW_LEVELS, _LONG_PATH = 4, 1 << 18
# A fork that no run leaves by is likelier to be in a counted loop, so its work counts for this much less.
_WITH_NO_WAY_OUT = 16
_MOST_ENDLESS_PATHS = 3
# Rounding error, however it is magnified later, is no likelier than this over a whole run.
_ALL_ROUNDING = 1e-26
_LONG_BRANCH, _SHORT_BRANCH = 1 << 18, 1 << 10
# Weight goes round a cycle until it is this share of the rarest value's.
_PRECISION = 1e-8


class ThoroughExact(Exact):
    _left_open: float | None = None

    def finish(self) -> None:
        # In single precision, the rest of the tree may be made of rounding error.
        if self.method.is_everywhere and (items := self.open_items()):
            self._left_open = Remainder(self).resolve(items)

    def unresolved(self) -> float:
        return super().unresolved() if self._left_open is None else self._left_open + self.stuck


class _TooMuch(Exception):
    pass


class Remainder:
    def __init__(self, run: Exact) -> None:
        work = run.work
        self._run = run
        self._most_work = max(_SMALL_RUN, work.total * (1 + _SMALL_SHARE))
        self._work_of_a_few = work.total + _FEW_BRANCHES * work.costliest
        self._last_of_a_few = run.followed + _FEW_BRANCHES
        self._usual_steps = max(2 * work.most_steps, _SHORT_BRANCH)
        self._usual_depth = work.deepest + _FEW_LEVELS
        self._seen: set[Fork] = set()
        self._unmapped: set[Fork] = set()  # seen by a survey that gave up
        self._mapped: list[Fork] = []  # each after those that it leads to, but for cycles

    def resolve(self, items: list[Item]) -> float:
        """Takes the open items, and gives the weight that stays open."""
        roots, patience = [], _MOST_ENDLESS_PATHS
        # The run has what it was asked for, so a limit only ends a survey. An endless loop's items are the deepest.
        for item in sorted(items, key=lambda item: (item.depth, -item.weight)):
            try:
                self._mapped += self._survey(item)
                roots.append(item)
            except (_TooMuch, LimitError):
                self._unmapped = self._seen.difference(self._mapped)
                if not (patience := patience - 1):
                    break
        for root in roots:
            if isinstance(root, Branch):
                weight, root.weight = root.weight, 0
                self._give(root, weight)
        self._circulate()
        return math.fsum(item.weight for item in {*items, *self._mapped})

    def _is_spent(self) -> bool:
        work = self._run.work.total
        return work > self._most_work and (work > self._work_of_a_few or self._run.followed > self._last_of_a_few)

    def _survey(self, root: Item) -> list[Fork]:
        """The forks beyond `root` that were not yet mapped."""
        found: list[Fork] = []
        # With each fork on the path: its branches that are left, and the work on the way there past the usual depth.
        path: list[tuple[Fork | None, Iterator[Item], int]] = [(None, iter([root]), 0)]
        while path:
            fork, rest, length = path[-1]
            if (item := next(rest, None)) is None:
                path.pop()
                found += [fork] if fork else []
                continue
            target = item if isinstance(item, Fork) else item.target or self._extend(item)
            if isinstance(target, Fork) and target in self._unmapped:
                raise _TooMuch
            if isinstance(target, Fork) and target not in self._seen:
                self._seen.add(target)
                cost = self._open(target)
                length += cost if target.depth > self._usual_depth else 0
                if length > _LONG_PATH:
                    raise _TooMuch
                path.append((target, iter(target.branches), length))
        return found

    def _open(self, fork: Fork) -> int:
        """Follows each of its branches, and gives what that counts towards an endless path."""
        work = self._run.work
        before = work.total
        if fork.shares is None:
            self._run.tabulate(fork)
        work.total += cost_of_passing(fork)
        targets = [branch.target or self._extend(branch) for branch in fork.branches]
        has_way_out = bool(fork.ends and len(fork.ends[0])) or any(isinstance(each, End) for each in targets)
        return (work.total - before) // (1 if has_way_out else _WITH_NO_WAY_OUT)

    def _extend(self, branch: Branch) -> Fork | End:
        run = self._run
        if branch.is_stuck or self._is_spent() or not run.may_pass_a_fork():
            raise _TooMuch
        run.report()
        state_bytes = branch.fork.state_bytes if branch.fork else 0
        try:
            run.extend(branch, max(self._usual_steps, _LONG_BRANCH // (1 + state_bytes // BYTES_PER_STEP)))
        except RunError:
            if _likelihood(branch) > _ALL_ROUNDING:
                raise
        if branch.target is None:
            raise _TooMuch
        return branch.target

    def _circulate(self) -> None:
        """One pass does for a graph without cycles."""
        run, left, enough = self._run, math.inf, 0.0
        while True:
            for fork in reversed(self._mapped):
                if fork.weight:
                    weight, fork.weight = fork.weight, 0
                    run.work.total += cost_of_passing(fork)
                    for branch, part in run.parts(fork, weight):
                        self._give(branch, part)
            before, left = left, math.fsum(fork.weight for fork in self._mapped)
            if left and not enough:
                enough = max(run.tolerance, _PRECISION) * run.totals.lightest()
            if not enough < left < before or run.work.total > self._most_work or not run.may_pass_a_fork():
                return
            run.report()

    def _give(self, branch: Branch, weight: float) -> None:
        assert branch.target is not None
        if isinstance(branch.target, End):
            self._run.totals.add(branch.target.value, weight)
        else:
            branch.target.weight += weight


def _likelihood(branch: Branch) -> float:
    """Of the path by which the branch was first reached."""
    product = 1.0
    while (fork := branch.fork) is not None and fork.shares:
        product *= fork.shares[fork.branches.index(branch)]
        branch = fork.origin
    return product
