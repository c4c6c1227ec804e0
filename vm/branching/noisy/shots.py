"""Shots of a noisy run. Channels wait undrawn in a state that is not resident, until something reads it.

A final measurement makes all the shots' trajectories in one pass. Any other read first deals the shots among their
patterns of faults, so that those with the same faults, or none, stay together.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from ...machine.choices import Decision
from ...machine.core import layout as at
from ...machine.machine import Machine
from ...states.state import Cone, Pattern
from ...states.trajectories.state import NoisyState
from ..explorer import Explorer
from ..foresight import sure_outcome
from ..graph import Branch, Fork
from ..independent_shots import run_jobs
from ..shots import Runner, Shots
from ..tails.returned import returned
from .tails import NoisyTails, Sequel

# In steps of the compiled loop. A fork's cost takes in the jobs that its faults become.
_STEPS_PER_FORK, _STEPS_PER_CHANNEL, _WORDS_PER_STEP = 100_000, 20, 8
# A program with fewer branches than this is quicker without compiled code.
_FEW_BRANCHES = 64


class _Crowded(Exception):
    """So much waits behind undrawn channels that it must be run."""


class NoisyShots(Shots):
    def __init__(self, machine: Machine, shots: int, seed: int, runner: Runner = run_jobs) -> None:
        super().__init__(machine, shots, seed, runner)
        self._crowded: set[Branch] = set()

    def begin(self, root: Branch) -> None:
        Explorer.begin(self, root)

    def advance(self, branch: Branch, most_steps: int) -> int:
        """Where the queue fills up is not the same in a replay, so that can be no fork."""
        machine = self.machine

        def is_crowded(status: int) -> bool:
            if status != at.NEEDS_QUEUE or branch.seed is not None:
                return False
            states = [share.held.state for share in machine.registers.shares.values()]
            return any(isinstance(state, NoisyState) and state.is_crowded for state in states)

        status = machine.advance(most_steps, asking=branch.seed is None, foresee=sure_outcome, declines=is_crowded)
        if status == at.NEEDS_QUEUE:
            raise _Crowded
        return status

    def follow(self, branch: Branch) -> None:
        try:
            super().follow(branch)
        except _Crowded:
            self._crowded.add(branch)
            super().follow(branch)

    def parts_ways(self, branch: Branch) -> bool:
        if branch in self._crowded:
            return True
        fork = branch.fork
        if fork is None or branch.paused or branch.seed is not None:
            return False
        if not fork.is_resident:
            return branch.weight == 1
        # Each channel ahead would be another fork, about as far from the last as this one was.
        work = fork.steps + _STEPS_PER_CHANNEL + fork.resident_words // _WORDS_PER_STEP
        is_light = branch.weight == 1 or branch.weight * work < _STEPS_PER_FORK
        return (is_light and self.followed > _FEW_BRANCHES) or super().parts_ways(branch)

    def enter(self, branch: Branch) -> None:
        super().enter(branch)
        if branch.seed is not None:
            self.machine.counters[at.READOUT_SEED] = branch.seed

    def look_ahead(self, fork: Fork) -> None:
        if fork.choice.register is not None and not (fork.is_resident or fork.choice.cone):
            fork.reported = returned(self.machine, before_readout=True)

    def divide(self, fork: Fork, weight: int) -> None:
        if fork.shares is not None or fork.is_resident:
            return super().divide(fork, weight)
        self.graph.go_to(fork)
        machine, cone = self.machine, fork.choice.cone or Cone(fork.choice.qubits, True)
        host = cone.qubits[0] >> at.WIRE_BITS
        state = machine.registers.to_read(host)
        if not (state.has_undrawn or machine.misreadings(host).any()):
            return super().divide(fork, weight)
        if not fork.choice.cone and fork.address not in self.midway:
            tails = NoisyTails(self.runner(fork, self.basis(fork)), fork.reported, self._random)
            if tails.are_final():
                return self._branch_off(fork, tails.sample(state, weight, self.totals))
            self.midway.add(fork.address)
        if isinstance(state, NoisyState) and state.is_undrawn(cone):
            return self._deal(fork, state, cone, weight)
        return super().divide(fork, weight)

    def _deal(self, fork: Fork, state: NoisyState, cone: Cone, shots: int) -> None:
        counts: Counter[Pattern] = Counter()
        for faults in state.deal(cone, shots, self._random):
            counts.update(faults.patterns().values())
        counts[()] = shots - counts.total()
        self._branch_off(fork, {(Decision(0, None, (), (cone, each)), None): n for each, n in (+counts).items()})

    def _branch_off(self, fork: Fork, counts: Mapping[Sequel, int]) -> None:
        branches = self.graph.add_branches(fork, [decision for decision, _ in counts])
        for branch, ((_, seed), count) in zip(branches, counts.items(), strict=True):
            branch.seed = seed
            self.give(branch, count)
        self.graph.release(fork)
