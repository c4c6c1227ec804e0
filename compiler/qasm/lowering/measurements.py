"""Measurements, put off for as long as nothing can tell.

Shots and exact runs are far quicker when one measurement follows all the gates. A measurement commutes with
whatever touches neither its qubit nor the variable that it writes, so at the top level of a program it waits
until something does. Those that wait to the end become one.

To measure a wire again gives the same outcome, except under a noise model. So only then are later readings made.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ....vm.diagnostics.source import Span
from ...core import SKIP, If, Prim, Term
from ..code import Code
from ..numbers.unsigned import field
from ..numbers.values import Value
from ..symbols.places import Bits, Cell, write_field
from .forgetting import Ledger


def measure(code: Code, wires: Sequence[int | Term], span: Span) -> Term:
    """The outcome, with the first wire as its least significant bit."""
    return code.bind(Prim("measure", (code.stage.view(tuple(reversed(wires)), span),), span))


class Waiting:
    """What is flushed goes to the end of `code`, and so before the statement that is being lowered."""

    def __init__(self, code: Code, ledger: Ledger) -> None:
        self.code = code
        self._ledger = ledger
        self.wires: dict[int, Span] = {}
        self._sources: dict[Cell, dict[int, int]] = {}  # for each variable, the wire that each waiting bit is to get
        self._targets: dict[int, dict[tuple[Cell, int], None]] = {}  # the same by wire, as ordered sets
        self._again: dict[int, list[tuple[tuple[Cell, int] | None, Span]]] = {}  # each wire's later readings

    def add(self, wire: int, target: tuple[Cell, int] | None, span: Span) -> None:
        """To write a bit again discards the earlier one."""
        if wire in self.wires:
            self._again.setdefault(wire, []).append((target, span))
        self.wires[wire] = span
        targets = self._targets.setdefault(wire, {})
        if target:
            cell, bit = target
            sources = self._sources.setdefault(cell, {})
            if bit in sources:
                del self._targets[sources[bit]][target]
            sources[bit] = wire
            targets[target] = None

    def before_wires(self, wires: Iterable[int] | None) -> None:
        """None stands for wires that are known only at run time."""
        if self.wires:
            self._flush(list(self.wires) if wires is None else [wire for wire in wires if wire in self.wires])

    def before_use(self, place: Cell | Bits) -> None:
        if self.wires:
            owners: Iterable[Cell | Value] = [place] if isinstance(place, Cell) else (o for o, _ in place.members)
            for owner in owners:
                if isinstance(owner, Cell) and (sources := self._sources.get(owner)):
                    self._flush(list(sources.values()))

    def _flush(self, wires: list[int]) -> None:
        if not wires:
            return
        again = self._later_readings(wires) if self._again else None
        self._read_once(wires)
        if again:
            self.code.do(If(Prim("has_model", ()), SKIP, again))

    def _later_readings(self, wires: list[int]) -> Term | None:
        """In rounds, each of which measures all the wires that have a reading left."""
        code = Code(self.code.stage)
        left = {wire: self._again.pop(wire)[::-1] for wire in wires if wire in self._again}
        while left:
            readings = [(wire, *each.pop()) for wire, each in left.items()]
            outcome = measure(code, list(left), readings[0][2])
            for at, (wire, target, _) in enumerate(readings):
                if target and target in self._targets[wire]:
                    code.do(write_field(*target, 1, field(outcome, at, 1)))
            left = {wire: each for wire, each in left.items() if each}
        return None if code.is_empty else code.finish().term

    def _read_once(self, wires: list[int]) -> None:
        span = self.wires[wires[0]]
        if len(wires) == 1 and len(self._targets[wires[0]]) == 1:  # as in nearly all feedback
            del self.wires[wires[0]]
            ((cell, bit),) = self._targets.pop(wires[0])
            del self._sources[cell][bit]
            self._store(cell, bit, 1, measure(self.code, wires, span))
            return
        written: dict[Cell, dict[int, int]] = {}
        for wire in dict.fromkeys(wires):
            del self.wires[wire]
            for cell, bit in self._targets.pop(wire):
                written.setdefault(cell, {})[bit] = self._sources[cell].pop(bit)
        # In the order of the bits, so that a whole register takes one assignment.
        in_order = [bits[bit] for bits in written.values() for bit in sorted(bits)]
        place_of = {wire: at for at, wire in enumerate(dict.fromkeys([*in_order, *wires]))}
        outcome = measure(self.code, list(place_of), span)
        for cell, bits in written.items():
            for bit, at, width in _runs({bit: place_of[wire] for bit, wire in bits.items()}):
                part = outcome if width == len(place_of) else field(outcome, at, width)
                self._store(cell, bit, width, part)

    def _store(self, cell: Cell, start: int, width: int, bits: Term) -> None:
        self.code.do(write_field(cell, start, width, bits))
        self._ledger.measured(cell, start, width)


def _runs(moves: dict[int, int]) -> list[list[int]]:
    """Moves of neighbouring bits, as their first target, first source and count."""
    runs: list[list[int]] = []
    for target, source in sorted(moves.items()):
        if runs and (target, source) == (runs[-1][0] + runs[-1][2], runs[-1][1] + runs[-1][2]):
            runs[-1][2] += 1
        else:
            runs.append([target, source, 1])
    return runs
