"""What following branches costs. It is counted in steps of the compiled loop, roughly, and never in time."""

from __future__ import annotations

from .graph import Fork

_BRANCH, _PASS, _ROW = 1 << 10, 1 << 7, 4
BYTES_PER_STEP, _STEPS_PER_COPY = 1 << 14, 64


class Work:
    def __init__(self) -> None:
        self.total = self.costliest = self.most_steps = self.deepest = 0

    def add(self, depth: int, steps: int, state_bytes: int) -> None:
        cost = _BRANCH + steps + (_STEPS_PER_COPY + steps) * state_bytes // BYTES_PER_STEP
        self.total += cost
        if cost > self.costliest:
            self.costliest = cost
        if steps > self.most_steps:
            self.most_steps = steps
        if depth > self.deepest:
            self.deepest = depth


def cost_of_passing(fork: Fork) -> int:
    return _PASS + (_BRANCH + _ROW * len(fork.ends[0]) if fork.ends else 0)
