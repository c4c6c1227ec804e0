"""The three ways to run a program."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from .branching.tally import Tally
from .bytecode.program import Bytecode
from .diagnostics.errors import Diagnostic
from .machine.core import layout as at
from .machine.host import Host
from .machine.machine import Argument, Machine
from .machine.persistent import Register
from .options import Options
from .resources.budget import Budget, Claim
from .states.ledger import Ledger
from .values import Value

if TYPE_CHECKING:
    from .branching.mixed.choice import Another
    from .branching.shots import Runner
    from .distributed.member import Member

T = TypeVar("T")

__all__ = ["Argument", "Host", "Run", "Tally", "common_seed", "exact", "run_once", "sample", "started"]

# A line's places in the host's list, which grows by moving, and in the result's.
_BYTES_BESIDE_A_LINE = 24
_BYTES_OF_AN_AMPLITUDE = 16


class Run(NamedTuple):
    value: Value
    probability: float


class _Metered(Host):
    """Counts the lines that a host keeps."""

    def __init__(self, host: Host, budget: Budget) -> None:
        self._host = host
        self._budget = budget
        self._claim = Claim(budget)

    def print(self, line: str) -> None:
        size = sys.getsizeof(line) + _BYTES_BESIDE_A_LINE
        with self._budget.room_for(size, what="keeping another printed line"):
            self._host.print(line)
        self._claim.add(size)

    def warn(self, diagnostic: Diagnostic) -> None:
        self._host.warn(diagnostic)

    def progress(self, fraction: float) -> None:
        self._host.progress(fraction)


@contextmanager
def started(
    bytecode: Bytecode,
    arguments: Sequence[Argument],
    options: Options,
    host: Host,
    seed: int,
    *,
    is_watched: bool = True,
) -> Iterator[Machine]:
    machine = Machine(bytecode, options, host, is_watched=is_watched)
    if host.keeps_lines:
        machine.host = _Metered(host, machine.budget)
    try:
        machine.start(arguments, seed)
        yield machine
    finally:
        machine.close()
        if _keeps_accounts(options):
            host.account(_completed_ledger(machine))


def _keeps_accounts(options: Options) -> bool:
    return options.stats or options.max_bond is not None


def _completed_ledger(machine: Machine) -> Ledger:
    """Only the loop sees resident clusters."""
    if qubits := max((counters[at.WIDEST_RESIDENT] for counters in machine.counted), default=0):
        machine.ledger.note_dense(machine.options, qubits, _BYTES_OF_AN_AMPLITUDE << qubits)
    ledger = machine.ledger
    if ledger.remark and ledger.methods:
        max(ledger.methods.values(), key=lambda usage: usage.size).reason += f"; {ledger.remark}"
        ledger.remark = ""
    return ledger


def run_once(bytecode: Bytecode, arguments: Sequence[Argument], options: Options, host: Host, seed: int) -> Run:
    def finish(machine: Machine, runner: Runner | None, another: Another) -> Run:
        machine.advance()
        run = Run(machine.result(), machine.probability)
        machine.keep_changes()
        return run

    return _carry_out(bytecode, arguments, options, host, seed, "once", finish)


def sample(
    bytecode: Bytecode, arguments: Sequence[Argument], options: Options, host: Host, shots: int, seed: int
) -> Tally:
    from .branching.independent_shots import run_jobs
    from .branching.shots import Shots

    def finish(machine: Machine, runner: Runner | None, another: Another) -> Tally:
        if options.method == "density" or (machine.is_noisy and options.method == "auto"):
            from .branching.mixed.choice import drawn_from_exact

            if tally := drawn_from_exact(machine, shots, seed, another):
                return tally
        if machine.is_noisy:
            from .branching.noisy.shots import NoisyShots

            return NoisyShots(machine, shots, seed, runner or run_jobs).tally()
        return Shots(machine, shots, seed, runner or run_jobs).tally()

    return _carry_out(bytecode, arguments, options, host, seed, f"{shots} shots", finish)


def exact(bytecode: Bytecode, arguments: Sequence[Argument], options: Options, host: Host, tolerance: float) -> Tally:
    from .branching.remainder import ThoroughExact

    def finish(machine: Machine, runner: Runner | None, another: Another) -> Tally:
        if machine.is_noisy or options.method == "density":
            from .branching.mixed import choice

            return choice.exact(machine, tolerance, another)
        return ThoroughExact(machine, tolerance).tally()

    return _carry_out(bytecode, arguments, options, host, 0, f"exact to {tolerance}", finish)


def common_seed(seed: int, options: Options) -> int:
    """In a distributed run, rank 0's."""
    if not options.distributed:
        return seed
    from .distributed.collective import from_first_rank

    return from_first_rank(seed)


def _carry_out(
    bytecode: Bytecode,
    arguments: Sequence[Argument],
    options: Options,
    host: Host,
    seed: int,
    manner: str,
    finish: Callable[[Machine, Runner | None, Another], T],
) -> T:
    def work(options: Options, host: Host, member: Member | None = None) -> T:
        outlives = any(isinstance(argument, Register) for argument in arguments)
        another = partial(_another, bytecode, arguments, options, seed, member, outlives)
        with started(bytecode, arguments, options, host, seed, is_watched=outlives) as machine:
            result = finish(machine, member.enrol(machine) if member else None, another)
            is_interrupted = isinstance(result, Tally) and isinstance(result.stopped_by, KeyboardInterrupt)
            if machine.noise and not (is_interrupted or host.is_of_an_entry) and (warning := machine.noise.warning()):
                host.warn(warning)
            if member and _keeps_accounts(options) and not is_interrupted:
                member.pool(_completed_ledger(machine))
            return result

    if not options.distributed:
        return work(options, host)
    from .distributed.member import in_step

    return in_step(work, bytecode, arguments, options, host, f"{manner}, seed {seed}")


@contextmanager
def _another(
    bytecode: Bytecode,
    arguments: Sequence[Argument],
    options: Options,
    seed: int,
    member: Member | None,
    is_watched: bool,
    host: Host,
) -> Iterator[Machine]:
    """A second machine for the same run, on which to try something out."""
    with closing(Machine(bytecode, options, host, is_watched=is_watched)) as machine:
        machine.start(arguments, seed)
        if member:
            member.enrol(machine)
        yield machine
