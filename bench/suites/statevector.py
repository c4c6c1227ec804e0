"""iquvm against qsim, Qulacs, Aer and Lightning, from 7 to 28 qubits."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from importlib.util import find_spec
from statistics import geometric_mean
from tempfile import TemporaryDirectory

from iquvm.vm.resources.system import usable_memory

from ..circuits import FAMILIES
from ..report import Report, Settings, Table, duration, processor, progress
from ..statevector import alone
from ..statevector.algorithms import ALGORITHMS
from ..statevector.contest import Timing, contest, disagreements, installed
from ..statevector.plot import time_against_qubits
from ..statevector.simulators import SIMULATORS
from ..timing import CPU_TIME, fresh_process

_SIZES = (7, 10, 13, *range(16, 29, 2))
_ALGORITHM_SIZES = (16,)
_LARGEST_CHECKED = 26
_DOUBLE_PEERS = "Qulacs", "Aer", "Lightning"
_RATIOS = {
    "single against qsim": ("iquvm single", ("qsim",)),
    "double against qsim": ("iquvm double", ("qsim",)),
    "double against Qulacs": ("iquvm double", ("Qulacs",)),
    "double against the best of the others": ("iquvm double", _DOUBLE_PEERS),
}

Seconds = dict[tuple[str, str, int], float]


def _best_mean(seconds: Seconds, names: Iterable[str], circuits: Iterable[str], qubits: int) -> float | None:
    """The geometric mean over the circuits of the best time of any of these simulators."""
    times = [[seconds[key] for name in names if (key := (name, each, qubits)) in seconds] for each in circuits]
    return geometric_mean(map(min, times)) if all(times) else None


def _times(
    seconds: Seconds, names: Sequence[str], title: str, rows: Iterable[tuple[object, Iterable[str], int]]
) -> Table:
    means = [
        (label, [_best_mean(seconds, [name], circuits, qubits) for name in names]) for label, circuits, qubits in rows
    ]
    return Table([title, *names], [[label, *(duration(mean) if mean else "" for mean in row)] for label, row in means])


def _ratios(seconds: Seconds, sizes: Sequence[int]) -> Table:
    def ratio(own: str, peers: Sequence[str], qubits: int) -> str:
        def over(circuits: Iterable[str]) -> float:
            theirs, ours = (_best_mean(seconds, names, circuits, qubits) for names in (peers, [own]))
            return theirs / ours if theirs and ours else 0.0

        return f"{over(FAMILIES):.1f}× ({min(over([family]) for family in FAMILIES):.1f}×)" if over(FAMILIES) else ""

    rows = [[str(qubits), *(ratio(own, peers, qubits) for own, peers in _RATIOS.values())] for qubits in sizes]
    return Table(["qubits", *_RATIOS], [row for row in rows if any(row[1:])])


def _shares(seconds: Seconds, qubits: int, settings: Settings) -> Table:
    from ..statevector.ceilings import ceilings, work_of

    most = ceilings(settings.threads)
    rows = [["the machine's limit", f"{most.moved / 1e9:.0f} GB/s", f"{most.multiplied / 1e9:.0f} G/s"]]
    for family in FAMILIES:
        work, time = work_of(family, qubits, settings.seed), seconds["iquvm single", family, qubits]
        rows.append([family, *(f"{done / time / limit:.0%}" for done, limit in zip(work, most, strict=True))])
    return Table([f"{qubits} qubits, single precision", "memory traffic", "multiply-adds"], rows)


def _alone(qubits: int, settings: Settings, report: Report) -> Table:
    with fresh_process() as process:
        rows, failures = process.submit(alone.with_tables, settings.quick, settings.threads).result()
    report.failures += failures
    qubits = min(max(qubits, 24), (usable_memory() // 10).bit_length() - 1)
    with fresh_process() as process:
        rows += process.submit(alone.peak_memory, qubits, settings.threads, settings.seed).result()
    if not settings.quick:
        with TemporaryDirectory() as cache, fresh_process(NUMBA_CACHE_DIR=cache) as process:
            rows += process.submit(alone.first_compilation).result()
    return Table(["iquvm alone", "measured"], rows)


def _setup(names: Sequence[str], settings: Settings) -> Table:
    from iquvm.vm.states.dense.kernels.simd import VECTOR_BYTES

    packages = dict.fromkeys([*(SIMULATORS[name].package for name in names), "numba"])
    rows = [("processor", f"{processor()}, {8 * VECTOR_BYTES}-bit vectors"), ("threads", str(settings.threads))]
    rows.append(("clock", "processor time, on a busy machine" if CPU_TIME in os.environ else "wall time"))
    return Table(["measured with", ""], rows + [(package, version(package)) for package in packages])


def _timings(
    names: Sequence[str], sizes: Sequence[int], algorithm_sizes: Sequence[int], settings: Settings
) -> list[Timing]:
    timings: list[Timing] = []
    for name in names:
        # A peer holds a table of probabilities beside its state.
        fitting = [qubits for qubits in sizes if 32 << qubits < usable_memory()]
        own = [qubits for qubits in fitting if settings.qubits or qubits <= SIMULATORS[name].largest]
        cases = [(family, qubits) for qubits in own for family in FAMILIES]
        timings += contest(name, cases + [(each, size) for each in ALGORITHMS for size in algorithm_sizes], settings)
    return timings


def run(settings: Settings) -> Report:
    names, report = installed(), Report()
    for name in SIMULATORS.keys() - names:
        progress(f"{name} is not installed, and is left out; pip install '.[bench]' has it")
    sizes = settings.qubits or ((10, 12) if settings.quick else _SIZES)
    algorithm_sizes = (12,) if settings.quick else _ALGORITHM_SIZES
    timings = _timings(names, sizes, algorithm_sizes, settings)
    for case in sorted({(timing.circuit, timing.qubits) for timing in timings if timing.qubits <= _LARGEST_CHECKED}):
        rivals = [timing for timing in timings if (timing.circuit, timing.qubits) == case]
        report.failures += disagreements(rivals, settings.seed)

    seconds = {(timing.simulator, timing.circuit, timing.qubits): timing.seconds for timing in timings}
    sizes = [qubits for qubits in sizes if _best_mean(seconds, names, FAMILIES, qubits)]
    if not sizes:
        return Report(failures=["no size that was asked for fits in memory"])
    shown = min(sizes, key=lambda qubits: abs(qubits - 24))
    circuits = [(f"{family}, {shown} qubits", [family], shown) for family in FAMILIES]
    circuits += [(f"{each}, {size} qubits", [each], size) for each in ALGORITHMS for size in algorithm_sizes[-1:]]
    report.tables = {
        "statevector-ratios": _ratios(seconds, sizes),
        "statevector-sizes": _times(seconds, names, "qubits", [(qubits, FAMILIES, qubits) for qubits in sizes]),
        "statevector-circuits": _times(seconds, names, "circuit", circuits),
        "statevector-limits": _shares(seconds, shown, settings)
        if shown > 10
        else Table(["no kernels at this size"], []),
    }
    report.tables["statevector-alone"] = _alone(sizes[-1] + 2, settings, report)
    report.tables["statevector-setup"] = _setup(names, settings)
    report.data["timings"] = [
        dict(simulator=name, circuit=circuit, qubits=qubits, seconds=time, **setting._asdict())
        for name, circuit, qubits, setting, time, *_ in timings
    ]
    if find_spec("matplotlib"):
        curves = {
            name: {qubits: mean for qubits in sizes if (mean := _best_mean(seconds, [name], FAMILIES, qubits))}
            for name in names
        }
        report.plots["statevector"] = time_against_qubits(curves, settings.threads)
    else:
        progress("matplotlib is not installed, so there is no plot")
    return report
