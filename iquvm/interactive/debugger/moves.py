"""Moving through a run by source lines."""

from __future__ import annotations

from collections.abc import Set
from itertools import islice

import numpy as np

from ...vm.bytecode import opcodes as op
from ...vm.inspection.bindings import routine_at
from ...vm.machine.core import layout as at
from .lines import Line, Lines
from .timeline import Timeline


class Mover:
    """Each move is one run at full speed between breakpoints, so a long line takes no longer than it must."""

    def __init__(self, timeline: Timeline, lines: Lines) -> None:
        self._timeline = timeline
        self._machine = timeline.machine
        self._lines = lines

    @property
    def line(self) -> Line | None:
        """In the code of the prelude or the library, the line that called it."""
        return next(
            (self._lines.of[address] for _, address in self._machine.frames() if address in self._lines.of), None
        )

    def to_first_line(self) -> None:
        if self._timeline.address not in self._lines.of and self._lines.of:
            self._timeline.run(self._lines.of)

    def step(self) -> None:
        self._timeline.run(self._lines.apart_from(self.line))

    def step_over(self, breakpoints: Set[int]) -> None:
        routine = routine_at(self._machine.bytecode, self._timeline.address)
        inside = range(routine.start, routine.end) if routine else range(0)
        self._leave(breakpoints, self._lines.apart_from(self.line).intersection(inside))

    def step_out(self, breakpoints: Set[int]) -> None:
        self._leave(breakpoints, set())

    def _leave(self, breakpoints: Set[int], local_stops: Set[int]) -> None:
        timeline, counters = self._timeline, self._machine.counters
        frame, start = counters[at.FP], self.line
        returns = {address + 1 for _, address in islice(self._machine.frames(), 1, 2)}

        def has_arrived() -> bool:
            here = timeline.address
            return here in breakpoints or counters[at.FP] < frame or (counters[at.FP] == frame and here in local_stops)

        if timeline.run({*breakpoints, *local_stops, *returns}, has_arrived):
            if timeline.address not in self._lines.of and timeline.address not in breakpoints:
                timeline.run({*breakpoints, *self._lines.apart_from(start)})

    def step_back(self) -> None:
        """Goes to the latest earlier place at which `step` would have stopped."""
        timeline = self._timeline
        with timeline.muted():
            if timeline.run_back(self._lines.of) and timeline.run_back(self._lines.apart_from(self.line)):
                self.step()
            else:
                self.to_first_line()

    def to_choice(self) -> bool:
        """Stays at one that is at hand. Says whether the run had one left."""
        opcodes = self._machine.bytecode.code[:, 0]
        stops = set(np.flatnonzero(np.isin(opcodes, op.RANDOM)).tolist())
        return self._timeline.address in stops or self._timeline.run(stops)
