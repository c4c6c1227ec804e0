"""The three ways to run a program."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from .branching.tally import Tally
from .bytecode import Bytecode
from .host import Host
from .machine.machine import Argument, Machine
from .options import Options
from .values import Value

__all__ = ["Argument", "Host", "Run", "Tally", "exact", "run_once", "sample", "started"]


class Run(NamedTuple):
    value: Value
    probability: float


@contextmanager
def started(
    bytecode: Bytecode, arguments: Sequence[Argument], options: Options, host: Host, seed: int
) -> Iterator[Machine]:
    machine = Machine(bytecode, options, host)
    try:
        machine.start(arguments, seed)
        yield machine
    finally:
        machine.close()


def run_once(bytecode: Bytecode, arguments: Sequence[Argument], options: Options, host: Host, seed: int) -> Run:
    with started(bytecode, arguments, options, host, seed) as machine:
        machine.advance()
        run = Run(machine.result(), machine.probability)
        machine.keep_changes()
        return run


def sample(
    bytecode: Bytecode, arguments: Sequence[Argument], options: Options, host: Host, shots: int, seed: int
) -> Tally:
    from .branching.shots import Shots

    with started(bytecode, arguments, options, host, seed) as machine:
        return Shots(machine, shots, seed).tally()


def exact(bytecode: Bytecode, arguments: Sequence[Argument], options: Options, host: Host, tolerance: float) -> Tally:
    from .branching.exact import Exact

    with started(bytecode, arguments, options, host, 0) as machine:
        return Exact(machine, tolerance).tally()
