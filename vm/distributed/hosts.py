"""How the ranks of one host divide its cores and memory."""

from __future__ import annotations

import os
import socket
from collections import Counter
from typing import NamedTuple

from ..options import Options
from ..resources.system import usable_cpus, usable_memory

# What each further rank's interpreter and compiler take, beside its program data.
_BYTES_OF_A_RANK = 300 << 20


class Seat(NamedTuple):
    """What one rank would take if it were alone. `cores` are those that it is bound to."""

    host: str
    cores: frozenset[int]
    cpus: int
    memory: int


def own_seat() -> Seat:
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else [0]
    return Seat(socket.gethostname(), frozenset(cores), usable_cpus(), usable_memory())


def divided(options: Options, seats: list[Seat], rank: int) -> Options:
    """Fills in the defaults. The limit on memory steers a run, so it is the same for all: the least that any has."""
    own = seats[rank]
    rivals = sum(1 for seat in seats if seat.host == own.host and seat.cores & own.cores)
    crowds = Counter(seat.host for seat in seats)
    memory = min(_part(seat.memory, crowds[seat.host]) for seat in seats)
    return options._replace(
        threads=options.threads or max(own.cpus // rivals, 1), max_memory=options.max_memory or memory
    )


def _part(memory: int, ranks: int) -> int:
    return max((memory - min(memory // 2, (ranks - 1) * _BYTES_OF_A_RANK)) // ranks, 1)
