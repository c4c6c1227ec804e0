"""Exact runs and shots under a noise model, against Aer."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import Any

from ..agreement import agree, follows, frequencies
from ..noise import simulators
from ..noise.case import Case
from ..report import Report, Settings, Table, duration, progress
from ..timing import fresh_process

_AERS_SECONDS = 20.0
# Aer leaves out each term of an error that is less likely than 1e-10, and over many gates those add up.
_ROUNDING = 1e-7
# Eight layers leave a wide register's values nearly equally likely, with noise or without. On few qubits they differ.
_TELLING_QUBITS, _TELLING_SHOTS = 6, 200_000


def _alone(runner: Callable[..., simulators.Timed], *arguments: Any) -> simulators.Timed:
    with fresh_process() as process:
        return process.submit(runner, *arguments).result()


def _row(report: Report, title: str, ours: float, theirs: float, is_scaled: bool = False) -> Sequence[str]:
    report.data[title] = {"iquvm": ours, "Aer": theirs}
    row = title, duration(ours), duration(theirs) + "†" * is_scaled, f"{theirs / ours:,.0f}×"
    progress(", ".join(row))
    return row


def _exact(case: Case, settings: Settings, report: Report) -> Sequence[str]:
    title = f"exact, {case.qubits} qubits, damping"
    ours, found = _alone(simulators.iquvm_exact, case, settings.threads)
    theirs, expected = _alone(simulators.aer_exact, case, settings.threads)
    if max(abs(one - other) for one, other in zip(found, expected, strict=True)) > _ROUNDING:
        report.failures.append(f"{title}: Aer's distribution differs from ours")
    return _row(report, title, ours, theirs)


def _shots(case: Case, shots: int, settings: Settings, report: Report) -> Sequence[str]:
    title = f"{shots:,} shots, {case.qubits} qubits, {'damping' if case.has_damping else 'Pauli noise'}"
    ours, found = _alone(simulators.iquvm_shots, case, shots, settings.threads)
    theirs, expected = _alone(simulators.aer_shots, case, shots, settings.threads, _AERS_SECONDS)
    if not agree(*(frequencies(dict(enumerate(map(int, each)))) for each in (found, expected))):
        report.failures.append(f"{title}: Aer's counts differ from ours")
    return _row(report, title, ours, theirs * shots / sum(expected), sum(expected) < shots)


def _check_trajectories(case: Case, settings: Settings, report: Report) -> None:
    shots = _TELLING_SHOTS // (20 if settings.quick else 1)
    _, expected = simulators.aer_exact(case, settings.threads)
    _, counts = simulators.iquvm_shots(case, shots, settings.threads, "dense")
    if not follows(counts, expected):
        report.failures.append(f"our trajectories of {case} do not follow Aer's distribution")


def run(settings: Settings) -> Report:
    report = Report()
    if not find_spec("qiskit_aer"):
        progress("noise: left out, since its models need qiskit-aer")
        return report
    narrow, wide, shots = (6, 8, 100) if settings.quick else (11, 16, 2000)
    rows = [_exact(Case(narrow, True, settings.seed), settings, report)]
    for has_damping in False, True:
        for qubits in settings.qubits or [wide]:
            rows.append(_shots(Case(qubits, has_damping, settings.seed), shots, settings, report))
        _check_trajectories(Case(_TELLING_QUBITS, has_damping, settings.seed), settings, report)
    report.tables["noise"] = Table(["run", "iquvm", "Aer", "speed-up"], rows)
    return report
