"""Two MPI ranks against one process with two threads, and a projection to 40 qubits."""

from __future__ import annotations

import json
import os
import random
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from iquvm.vm.resources.system import format_bytes

from ..circuits import FAMILIES
from ..report import Report, Settings, Table, duration, processor, progress

_QUBITS, _QUICK_QUBITS, _RANKS = 26, 20, 2
_AMPLITUDE_BYTES = 16
_TIMEOUT_SECONDS = 1800

# The cluster of the projection: 64 hosts of 64 one-thread ranks, and 200 Gbit/s each way for each host.
_FAR_QUBITS, _FAR_RANKS = 40, 4096
_BYTES_PER_SECOND_PER_RANK = 200e9 / 8 / 64

Results = dict[str, dict[str, Any]]


def _timed(launcher: list[str], qubits: int, seed: int, threads: int) -> Results:
    command = [*launcher, sys.executable, "-m", "bench.distributed.worker", *map(str, (qubits, seed, threads))]
    root = Path(__file__).parents[2]
    return json.loads(subprocess.check_output(command, cwd=root, stdin=subprocess.DEVNULL, timeout=_TIMEOUT_SECONDS))


def _planned(family: str, qubits: int, ranks: int, seed: int) -> tuple[int, int]:
    """The exchanges, and the bytes that each rank sends in them."""
    from ..distributed.rehearsal import exchanges
    from ..distributed.worker import program

    shard, widths = (_AMPLITUDE_BYTES << qubits) // ranks, exchanges(program(family, qubits, seed), ranks)
    return len(widths), sum(shard - (shard >> width) for width in widths)


def _comparison(alone: Results, shared: Results, qubits: int) -> Table:
    ratios = {family: shared[family]["seconds"] / alone[family]["seconds"] for family in FAMILIES}
    rows: list[list[object]] = [
        [
            family,
            duration(alone[family]["seconds"]),
            duration(found["seconds"]),
            f"{ratios[family]:.2f}×",
            found["exchanges"],
            format_bytes(found["bytes"]),
        ]
        for family, found in shared.items()
    ]
    rows.append(["geometric mean", "", "", f"{geometric_mean(ratios.values()):.2f}×", "", ""])
    return Table([f"{qubits} qubits", "2 threads", "2 ranks", "ratio", "exchanges", "sent by each rank"], rows)


def _projection(shared: Results, qubits: int, seed: int) -> Table:
    rows = []
    for family, make in FAMILIES.items():
        exchanges, sent = _planned(family, _FAR_QUBITS, _FAR_RANKS, seed)
        more_gates = len(make(_FAR_QUBITS, random.Random(seed))) / len(make(qubits, random.Random(seed)))
        work = shared[family]["seconds"] * more_gates * (2**_FAR_QUBITS / _FAR_RANKS) / (2**qubits / _RANKS)
        network = sent / _BYTES_PER_SECOND_PER_RANK
        rows.append([family, exchanges, format_bytes(sent), *(f"{time:.0f} s" for time in (network, work))])
    header = [f"{_FAR_QUBITS} qubits, projected", "exchanges", "sent by each rank", "on the network", "computing"]
    return Table(header, rows)


def run(settings: Settings) -> Report:
    mpiexec = shutil.which("mpiexec", path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]))
    if not (mpiexec and find_spec("mpi4py")):
        return Report(failures=["needs mpi4py and mpiexec: pip install '.[mpi]' mpich"])
    qubits = max(settings.qubits, default=_QUICK_QUBITS if settings.quick else _QUBITS)
    progress(f"{qubits} qubits, one process")
    alone = _timed([], qubits, settings.seed, _RANKS)
    progress(f"{qubits} qubits, {_RANKS} ranks")
    shared = _timed([mpiexec, "-n", str(_RANKS)], qubits, settings.seed, 1)

    report = Report(data={"alone": alone, "shared": shared})
    for family, found in shared.items():
        if found.pop("counts") != alone[family].pop("counts"):
            report.failures.append(f"{family}: the ranks' counts are not those of one process")
        if found["exchanges"] and found["exchanges"] != _planned(family, qubits, _RANKS, settings.seed)[0]:
            report.failures.append(f"{family}: the projection does not count the exchanges that a real run makes")
    report.tables["distributed"] = _comparison(alone, shared, qubits)
    report.tables["distributed-projection"] = _projection(shared, qubits, settings.seed)
    report.tables["distributed-machine"] = Table(["measured with", ""], [["processor", processor()]])
    return report
