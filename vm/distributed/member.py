"""One rank's part in a run.

Ranks keep in step only if nothing that steers the machine differs between them. So no choice is left to a rank's
own clock, free memory or garbage collector, and each message is tagged with the choices so far.
"""

from __future__ import annotations

import gc
import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from ..branching.shots import Runner
from ..branching.tally import Tally
from ..bytecode.program import Bytecode
from ..diagnostics.errors import Diagnostic
from ..machine.arguments import fingerprint
from ..machine.host import Host
from ..machine.machine import Argument, Machine
from ..options import Options
from ..states.dense.tier import KERNELS
from ..states.ledger import Ledger
from ..states.methods import method_for
from . import hosts, messages, world
from .collective import together
from .jobs import Dealer
from .link import Link
from .statevector import ShardedMethod

T = TypeVar("T")


class Member(Host):
    """Stands between the machine and its host. Only rank 0 passes warnings on."""

    def __init__(self, link: Link, host: Host) -> None:
        self._link = link
        self._host = host
        # Memory steers a run, so all ranks count the lines that any keeps.
        self.keeps_lines = any(link.gather(host.keeps_lines))
        self._warned: set[tuple[object, ...]] = set()

    def enrol(self, machine: Machine) -> Runner:
        machine.registers.use(method_for(machine.options, ShardedMethod(self._link), is_noisy=machine.is_noisy))
        machine.poll = self._link.poll
        return Dealer(self._link)

    def print(self, line: str) -> None:
        self._host.print(line)
        self._link.said += 1

    def warn(self, diagnostic: Diagnostic) -> None:
        span = diagnostic.span
        place = (span.source.name, span.start, span.end) if span else ()
        if place not in self._warned:
            self._warned.add(place)
            if not self._link.rank:
                self._host.warn(diagnostic)
            self._link.said += 1

    def pool(self, ledger: Ledger) -> None:
        """Adds what the other ranks' shots took."""
        for other in self._link.gather(ledger):
            ledger.fidelity = min(ledger.fidelity, other.fidelity)
            for method, usage in other.methods.items():
                ledger.note(method, usage.unit, usage.reason, usage.qubits, usage.extent, usage.size)

    def account(self, ledger: Ledger) -> None:
        self._host.account(ledger)

    def progress(self, fraction: float) -> None:
        self._link.poll()
        self._host.progress(fraction)


def in_step(
    work: Callable[[Options, Host, Member | None], T],
    bytecode: Bytecode,
    arguments: Sequence[Argument],
    options: Options,
    host: Host,
    manner: str,
) -> T:
    """Every rank calls this, and gets the same result or the same error. After Ctrl-C, their tallies may differ."""
    if world.start().COMM_WORLD.Get_size() == 1:
        return work(options, host, None)
    results: list[Any] = []

    def take_part(link: Link) -> None:
        settled = _agree(link, _signature(bytecode, arguments, options, manner), options)
        member = Member(link, host)
        with _without_collector():
            results.append(result := work(settled, member, member))
        if isinstance(result, Tally):
            if isinstance(result.stopped_by, KeyboardInterrupt):
                raise result.stopped_by
            link.note(len(result.values), result.stopped_by is None)

    try:
        together(take_part)
    except KeyboardInterrupt as interrupt:
        if not (results and isinstance(results[0], Tally)):
            raise
        results[0] = results[0]._replace(stopped_by=interrupt)
    return results[0]


def _signature(bytecode: Bytecode, arguments: Sequence[Argument], options: Options, manner: str) -> bytes:
    rest = bytecode.optimised, options._replace(threads=None), manner
    digest = hashlib.sha256(bytecode.code.tobytes() + repr(rest).encode())
    for piece in fingerprint((bytecode.constants, arguments)):
        digest.update(piece)
    return digest.digest()


def _agree(link: Link, signature: bytes, options: Options) -> Options:
    signatures, seats = zip(*link.gather((signature, hosts.own_seat())), strict=True)
    for rank, other in enumerate(signatures):
        if other != signatures[0]:
            raise messages.DIFFERENT_RUNS.error(None, rank=rank)
    is_compiled = options.jit != "never" and KERNELS.pays("always")
    return hosts.divided(options, list(seats), link.rank)._replace(jit="always" if is_compiled else "never")


@contextmanager
def _without_collector() -> Iterator[None]:
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
