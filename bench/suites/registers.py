"""Joined registers, functors, scratch and Pauli rotations, each against the same gates written out."""

from __future__ import annotations

from typing import NamedTuple

import iquvm

from ..report import Report, Settings, Table, duration
from ..timing import best_time

_GATES = """
def last r = rsize r - 1
def there r i = r[i % rsize r] <| Ry 0.3; r[i % rsize r, (i + 1) % rsize r] <| CNOT; r[(i + 2) % rsize r] <| T
def back r i = r[(i + 2) % rsize r] <| Tdg; r[i % rsize r, (i + 1) % rsize r] <| CNOT; r[i % rsize r] <| Ry (-0.3)
def under c r i = r[c, i % c] <| control (Ry 0.3); r[c, i % c, (i + 1) % c] <| Toffoli; r[c, (i + 2) % c] <| control T
def forwards r rounds = for i in 0..rounds do there r i
def backwards r rounds = for i in 0..rounds do back r (rounds - 1 - i)
def marked r s i =
  within (r[i % 2, 2] ++ s <| Toffoli) (for k in 3..rsize r do s ++ r[k] <| control (Ry 0.3)); r <| copies (rsize r) H
def main n rounds = qnew r[{width}] in r <| copies (rsize r) (Ry 1); {command}; measure r[0]
"""


class Case(NamedTuple):
    """Both commands act on `r`. It has `n` qubits, less the `borrowed` ones that the first makes for itself."""

    title: str
    command: str
    written_out: str
    borrowed: int = 0


_CASES = (
    Case(
        "two registers, joined",
        "qnew s[2] in s <| copies 2 (Ry 1); val v = r ++ s in forwards v rounds",
        "forwards r rounds",
        2,
    ),
    Case("`adjoint`", "adjoint (forwards r rounds)", "backwards r rounds"),
    Case("`within`", "within (forwards r rounds) (r[1] <| H)", "forwards r rounds; r[1] <| H; backwards r rounds"),
    Case(
        "`controlled`",
        "val v = r[0..last r] in controlled r[last r] (forwards v rounds)",
        "for i in 0..rounds do under (last r) r i",
    ),
    Case("`circuit`", "r <| circuit n (\\v. forwards v rounds)", "forwards r rounds"),
    Case(
        "scratch made in each round",
        "for i in 0..rounds do (qnew s[1] in marked r s i)",
        "r[last r] <| Ry (-1); for i in 0..rounds do marked r[0..last r] r[last r] i",
        1,
    ),
    Case(
        "`rotation` about `X` on every wire",
        "for i in 0..rounds / 10 do (r <| rotation 0.3 (copies n X); r <| copies n T)",
        "val ladder = copies n H :: chain (n - 1) (\\i. place^n [i, i + 1] CNOT) in "
        "for i in 0..rounds / 10 do (r <| ladder; r[last r] <| Rz 0.3; r <| reverse ladder :: copies n T)",
    ),
)


def _run(width: str, command: str, qubits: int, rounds: int, settings: Settings) -> tuple[float, float]:
    """The time, and the probability that the first qubit ends as 1."""
    program = iquvm.compile(_GATES.format(width=width, command=command))

    def once() -> float:
        result = program.run(qubits, rounds, seed=settings.seed, threads=settings.threads, jit="always")
        return result.probability if result.value else 1 - result.probability

    once()
    return best_time(once, 0.1 if settings.quick else 1.0)


def run(settings: Settings) -> Report:
    sizes = {5: 100, 12: 10} if settings.quick else {5: 100_000, 10: 10_000, 14: 1000, 22: 100}
    rows, failures = [], []
    for case in _CASES:
        rows.append([case.title])
        for qubits, rounds in sizes.items():
            seconds, found = _run(f"n - {case.borrowed}", case.command, qubits, rounds, settings)
            plain, expected = _run("n", case.written_out, qubits, rounds, settings)
            rows[-1].append(f"{duration(seconds)} ({seconds / plain:.2f}×)")
            if abs(found - expected) > 1e-8:
                failures.append(f"{case.title} on {qubits} qubits gives {found}, and written out {expected}")
    header = ["construct", *(f"{qubits} qubits, {rounds:,} rounds" for qubits, rounds in sizes.items())]
    report = Report({"registers": Table(header, rows)})
    report.failures += failures
    return report
