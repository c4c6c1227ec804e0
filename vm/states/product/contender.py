"""One method's attempt at a cluster's work, which goes on a slice at a time."""

from __future__ import annotations

import math

import numpy as np

from ..factors import steps as layout
from ..factors.factor import Factor, Outgrown
from ..factors.steps import NO_STEPS, Mix, Steps
from ..state import Context
from .history import Convert, Drop, Event, Extend, Join, Load, Run, RunTable, Start, Take

_WORK_PER_EVENT, _WORK_PER_DILATION = 1e4, 1e5
_BYTES_PER_TERM, _TERM_BYTES_PER_WIRE = 64, 0.4


class Contender:
    """`events` are what it has left to do, the next one last. At their end one factor is left on its `stack`."""

    def __init__(self, kind: type[Factor], events: list[Event], context: Context, stack: list[Factor]) -> None:
        self.kind = kind
        self.events = events[::-1]
        self.stack = stack
        self.work = 0.0
        self.left = NO_STEPS
        for event in events:
            if isinstance(event, Run):
                self.left = self.left.plus(event.mix)
        self._context = context

    @property
    def size(self) -> int:
        return sum([factor.size for factor in self.stack])

    @property
    def extent(self) -> int:
        return max([factor.extent for factor in self.stack], default=0)

    def forecast(self, mix: Mix) -> float:
        return max([factor.forecast(mix) for factor in self.stack], default=0.0)

    def advance(self, allowance: float, room: int) -> None:
        """Works until it has used its allowance or run some steps. If it raises Outgrown, it can be asked again."""
        end, events, stack = self.work + allowance, self.events, self.stack
        while events and self.work < end:
            event = events[-1]
            own_room = room - sum([factor.size for factor in stack[:-1]])
            if not isinstance(event, Run):
                self._do(event, own_room, room - self.size)
                events.pop()
                continue
            steps = event.steps.before_a_damping(self.kind.least_damping) if self.kind.least_damping else event.steps
            if not steps.length:
                events[-1:] = _dilated(event, stack[-1].width)[::-1]
                self.work += _WORK_PER_DILATION
                continue
            before = stack[-1].work
            done = stack[-1].run(steps, end - self.work, own_room)
            self.work += stack[-1].work - before
            if done < event.mix.steps:
                mix = event.steps.part(0, done).mix()
                self.left = self.left.minus(mix)
                events[-1] = Run(event.steps.part(done), event.mix.minus(mix), event.magic)
                return
            self.left = self.left.minus(event.mix)
            events.pop()

    def _do(self, event: Event, own_room: int, free: int) -> None:
        stack, context = self.stack, self._context
        match event:
            case Start(width):
                stack.append(self.kind(width, context, free))
            case Load(width, amplitudes):
                stack.append(self.kind.from_amplitudes(width, amplitudes, context, free))
            case Convert(factor):
                stack.append(self._converted(factor, free))
            case Join():
                stack[-2].join(stack[-1], free + stack[-2].size)
                stack.pop()
            case Extend(more):
                stack[-1].extend(more, own_room)
            case Drop(wires):
                stack[-1].drop(wires)
            case Take(wires, bits):
                # In this method's rounding it may be no outcome.
                if not stack[-1].take(wires, bits, None):
                    raise Outgrown(0, math.inf)
            case RunTable(table, wires, controls, inverse):
                stack[-1].run_table(table, wires, controls, inverse)
        self.work += _WORK_PER_EVENT + stack[-1].whole_size / 16

    def _converted(self, factor: Factor, free: int) -> Factor:
        if factor.method == self.kind.method:
            if factor.size > free:
                raise Outgrown(factor.extent, factor.size)
            return factor.copy()
        per_term = _BYTES_PER_TERM + _TERM_BYTES_PER_WIRE * factor.width
        try:
            amplitudes = factor.amplitudes(int(free / per_term))
        except MemoryError:
            raise Outgrown(0, min(factor.term_count(), 1 << 200) * per_term) from None
        self.work += 10 * len(amplitudes.values)
        room = free - amplitudes.keys.nbytes - amplitudes.values.nbytes
        return self.kind.from_amplitudes(factor.width, amplitudes, self._context, room)


def _dilated(run: Run, width: int) -> list[Event]:
    """Its first step is a damping. That becomes the rotation of one more wire, which is then found to be 0."""
    _, target, _, first, count = run.steps.rows[: layout.ROW_WORDS].tolist()
    cosine = float(run.steps.matrices[layout.SCALE])
    sine, wire = math.sqrt((1 - cosine) * (1 + cosine)), np.array([width])
    rows = np.array([layout.MATRIX if cosine else layout.NOT, width, -1, 0, count + 1])
    matrix = np.array([cosine, 0, -sine if cosine else sine, 0, sine, 0, cosine, 0])
    rotation = Steps(rows, np.append(run.steps.controls[first : first + count], target), matrix)
    mix = run.steps.part(0, 1).mix()
    rest = [Run(run.steps.part(1), run.mix.minus(mix), run.magic)] * (run.mix.steps > 1)
    return [Extend(1), Run(rotation, mix, 1), Take(wire, np.zeros(1, np.int64)), Drop(wire), *rest]
