"""What a run would cost by density and by trajectories. Work is counted as a `Factor` counts it."""

from __future__ import annotations

import math

from .pilot import Counts

WORK_PER_BRANCH, WORK_PER_STEP, WORK_PER_ROW = 6e5, 5, 100
_WORK_PER_RECORD, _WORK_PER_REAL = 1e4, 0.1
_BRANCHES_PER_MEASUREMENT, _BRANCHES_PER_MISREADING = 4, 6
_WORK_PER_SHOT, _WORK_PER_SHOT_RECORD, _WORK_PER_AMPLITUDE = 300, 30, 0.5
# The first so many branches of the shots are followed in Python.
_WORK_PER_SHARED_SHOT, _SHARED_SHOTS = 1e5, 500
_MOST_BITS = 62


class GivenUp(Exception):
    """The way that was tried does not suit the run."""


def work_of_records(count: int, width: int) -> float:
    return count * (_WORK_PER_RECORD + _WORK_PER_REAL * 4.0 ** min(width, _MOST_BITS))


def work_of_density(counts: Counts) -> float:
    """A measurement midway makes some branches, each of which runs a part of the gates again."""
    branches = 1 + (_BRANCHES_PER_MEASUREMENT + _BRANCHES_PER_MISREADING * counts.misreads) * counts.midway
    return branches * WORK_PER_BRANCH + work_of_records(counts.records, counts.width) * (2 if counts.midway else 1)


def work_of_trajectories(counts: Counts, shots: int) -> float:
    """Shots with the same faults, most often none, share their work."""
    apart = 1 + min(shots * -math.expm1(-counts.faults), 2 ** min(counts.fault_bits + counts.midway, _MOST_BITS))
    amplitudes = 2 ** min(counts.width, _MOST_BITS)
    each = _WORK_PER_SHOT + counts.records * _WORK_PER_SHOT_RECORD + counts.gates * _WORK_PER_AMPLITUDE * amplitudes
    return apart * each + min(apart + counts.channels, _SHARED_SHOTS) * _WORK_PER_SHARED_SHOT
