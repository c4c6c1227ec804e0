"""Times the circuit families, alone or as one rank of a job. Its arguments are the qubits, seed and threads."""

from __future__ import annotations

import json
import random
import sys
import time
from typing import Any

import iquvm
from iquvm.vm.distributed import world
from iquvm.vm.distributed.link import Link
from iquvm.vm.distributed.shard import Shard

from ..circuits import FAMILIES, to_iqu

SHOTS, REPEATS = 1000, 2
_WARM_UP_QUBITS = 18


def program(family: str, qubits: int, seed: int) -> iquvm.Program:
    return iquvm.compile(to_iqu(qubits, FAMILIES[family](qubits, random.Random(seed))))


def _measure(family: str, qubits: int, seed: int, threads: int) -> dict[str, Any]:
    ranks, compiled, times = world.start().COMM_WORLD, program(family, qubits, seed), []
    for _ in range(REPEATS):
        ranks.Barrier()
        sent, exchanges, start = Link.bytes_sent, Shard.exchanges, time.perf_counter()
        counts = compiled.sample(shots=SHOTS, seed=seed, threads=threads, jit="always", distributed=ranks.size > 1)
        times.append(time.perf_counter() - start)
    traffic = {"bytes": Link.bytes_sent - sent, "exchanges": Shard.exchanges - exchanges}
    return {"seconds": min(times), **traffic, "counts": sorted(counts.items())}


def main(qubits: int, seed: int, threads: int) -> None:
    for family in FAMILIES:
        _measure(family, _WARM_UP_QUBITS, seed, threads)
    found = {family: _measure(family, qubits, seed, threads) for family in FAMILIES}
    if not world.start().COMM_WORLD.rank:
        print(json.dumps(found))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
