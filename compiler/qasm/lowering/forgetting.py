"""Bits that nothing reads again are cleared, so that the branches of an exact run that differ only in them merge.

The machine sees for itself when a whole variable is dead. This does the same for each bit of a top-level register,
from a record of what the top-level statements read and write.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ... import core
from ...core import SKIP, Term
from ..code import Code
from ..numbers.terms import op
from ..symbols.places import Bits, Cell

# Each use of a register costs a mask of its width.
_WIDEST = 1 << 12


class Use(NamedTuple):
    """Masks of a register's bits. Those that are `replaced` are written whatever happens."""

    cell: Cell
    read: int = 0
    written: int = 0
    replaced: int = 0
    step: core.Do | None = None  # of a measurement, the step that only stores it; in a loop, room for one more
    subscript: Term | None = None  # the name whose value is the position of its one bit
    ends_round: bool = False  # it is only room to clear that bit, which the loop is done with


class Ledger:
    def __init__(self, top: Code) -> None:
        self.uses: list[Use] = []  # of the statement that is being lowered
        self.indices: dict[int | Term, Term] = {}  # for a position in a loop, the index that it was checked from
        self._top = top
        self._registers: set[Cell] = set()
        self._statements: list[tuple[int, list[Use]]] = []  # each with the number of steps up to its end

    def follow(self, cell: Cell) -> None:
        if 1 < cell.type.width <= _WIDEST:
            self._registers.add(cell)

    def leave(self, place: Cell | Bits) -> None:
        """A subroutine uses it, at times that the record cannot show."""
        self._registers -= {cell for cell, _, _ in self._masks(place)}

    def read(self, place: Cell | Bits) -> None:
        for cell, mask, _ in self._masks(place):
            self.uses.append(Use(cell, mask, 0, 0, None, self._index(place)))

    def wrote(self, place: Cell | Bits, code: Code, in_loop: bool) -> None:
        is_sure = code is self._top and not code.jumps
        for cell, mask, is_exact in self._masks(place):
            room = core.Do(SKIP) if in_loop else None
            if room:
                code.step(room)
            self.uses.append(
                Use(cell, written=mask, replaced=mask * (is_sure and is_exact), step=room, subscript=self._index(place))
            )

    def end_round(self, first_use: int, index: Term, code: Code) -> None:
        """Of a top-level loop in which `index` is never negative, and never the same twice."""
        uses = self.uses[first_use:]
        others = {use.cell for use in uses if use.subscript is not index}
        for cell in dict.fromkeys(use.cell for use in uses if use.cell not in others):
            code.step(room := core.Do(SKIP))
            self.uses.append(Use(cell, step=room, subscript=index, ends_round=True))

    def measured(self, cell: Cell, start: int, width: int) -> None:
        """The last step at the top level has stored an outcome in these bits."""
        if cell in self._registers:
            mask, step = (1 << width) - 1 << start, self._top.steps[-1]
            assert isinstance(step, core.Do)
            self.uses.append(Use(cell, 0, mask, 0, None) if self._top.jumps else Use(cell, 0, mask, mask, step))

    def end_statement(self) -> None:
        self._statements.append((len(self._top.steps), self.uses))
        self.uses = []

    def clear_dead_bits(self, results: Iterable[object]) -> None:
        """`results` are read when the program ends."""
        self.end_statement()
        live: defaultdict[Cell, int] = defaultdict(int)
        live.update((cell, _all(cell)) for cell in results if isinstance(cell, Cell))
        steps, dropped = self._top.steps, set[core.Step]()
        added: dict[int, list[core.Step]] = {}
        for end, uses in reversed(self._statements):
            uses = [use for use in uses if use.cell in self._registers]
            after = {use.cell: live[use.cell] for use in uses}
            needed, stale = dict(after), dict.fromkeys(after, 0)
            for use in uses:
                needed[use.cell] |= use.read
            for cell, read, written, replaced, step, index, ends_round in reversed(uses):
                if step and index and ends_round and (dead := _all(cell) & ~after[cell]):
                    step.term = _keeping(cell, op("bxor", _all(cell), op("band", op("shl", 1, index), dead)))
                if step and replaced and not replaced & live[cell]:
                    dropped.add(step)
                    continue
                if step and not replaced and written & ~needed[cell]:
                    step.term = _keeping(cell, needed[cell])
                stale[cell] |= (read | written) & ~after[cell]
                live[cell] = live[cell] & ~replaced | read
            if end < len(steps):
                clearing = [core.Do(_keeping(cell, _all(cell) & ~mask)) for cell, mask in stale.items() if mask]
                added[end] = [*clearing, *added.get(end, ())]
        if dropped or any(added.values()):
            steps[:] = [
                each for at, step in enumerate(steps) for each in (*added.get(at, ()), step) if each not in dropped
            ]

    def _index(self, place: Cell | Bits) -> Term | None:
        return self.indices.get(place.members[0][1]) if isinstance(place, Bits) and place.single else None

    def _masks(self, place: Cell | Bits) -> Iterator[tuple[Cell, int, bool]]:
        """Each register that it has bits of, which those may be, and whether they are just those."""
        if isinstance(place, Cell):
            if place in self._registers:
                yield place, _all(place), True
            return
        masks: dict[Cell, int] = {}
        unknown = set()
        for owner, position in place.members:
            if type(owner) is Cell and owner in self._registers:
                if type(position) is int:
                    masks[owner] = masks.get(owner, 0) | 1 << position
                else:
                    masks[owner] = _all(owner)
                    unknown.add(owner)
        for cell, mask in masks.items():
            yield cell, mask, cell not in unknown


def _all(cell: Cell) -> int:
    return (1 << cell.type.width) - 1


def _keeping(cell: Cell, mask: int | Term) -> Term:
    return cell.write(op("band", cell.read(), mask))
