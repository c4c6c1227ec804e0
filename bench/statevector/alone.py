"""Figures for iquvm alone. Each function runs in a fresh process, and gives rows of a table."""

from __future__ import annotations

import random
from functools import partial
from pathlib import Path
from typing import Any

from ..circuits import FAMILIES
from ..report import duration
from ..timing import best_time
from .algorithms import GROVER_IN_IQU, SHOR_IN_IQU
from .simulators import SHOTS, IquvmSingle

Row = tuple[str, str]

_STATUS = Path("/proc/self/status")


def first_compilation() -> list[Row]:
    """To be run with an empty cache."""
    import iquvm

    iquvm.compile("qnew r[1] in measure r").sample(shots=SHOTS, jit="always")
    program = iquvm.compile("qnew r[12] in r <| qft 12; measure r")
    rows = []
    precision: Any
    for precision, what in ("double", "the planner and kernels"), ("single", "the kernels of a second precision"):
        seconds, _ = best_time(partial(program.sample, shots=SHOTS, jit="always", precision=precision), 0)
        rows.append((f"compiling {what}, once for a machine", duration(seconds)))
    return rows


def _status_bytes(field: str) -> int:
    words = _STATUS.read_text().split()
    return int(words[words.index(f"{field}:") + 1]) * 1024


def peak_memory(qubits: int, threads: int, seed: int) -> list[Row]:
    """Memory is reported only on Linux. `getrusage` would count the parent's too."""
    IquvmSingle.warm_up(threads)
    before = _status_bytes("VmRSS") if _STATUS.exists() else 0
    seconds, _ = best_time(IquvmSingle(qubits, FAMILIES["qft"](qubits, random.Random(seed)), 0, threads).run, 0)
    rows = [(f"qft, {qubits} qubits, single precision", duration(seconds))]
    if before:
        share = (_status_bytes("VmHWM") - before) / (8 << qubits)
        rows.append(("its peak memory beyond the interpreter's, as a share of the state", f"{share:.1%}"))
    return rows


def with_tables(quick: bool, threads: int) -> tuple[list[Row], list[str]]:
    """Grover and Shor with oracles and permutations, and what is wrong with their answers."""
    import iquvm

    qubits, wanted = (12, 1234) if quick else (20, 123456)
    base, modulus, bits, order = (7, 15, 4, 4) if quick else (2, 143, 8, 60)
    grover, shor = iquvm.compile(GROVER_IN_IQU), iquvm.compile(SHOR_IN_IQU)
    grover.sample(12, 0, jit="always")
    shor.sample(7, 15, 4, jit="always")
    searching, found = best_time(lambda: grover.sample(qubits, wanted, shots=SHOTS, seed=1, threads=threads), 0)
    ordering, phases = best_time(lambda: shor.sample(base, modulus, bits, shots=SHOTS, seed=1, threads=threads), 0)
    step = 4**bits / order
    on_peaks = sum(count for phase, count in phases.items() if abs(phase - round(phase / step) * step) <= 1)
    failures = ["Grover missed its number"] * (found.get(wanted, 0) < 0.9 * SHOTS)
    failures += ["Shor missed the order"] * (on_peaks < 0.7 * SHOTS or len(phases) < min(order, 20))
    rows = [
        (f"Grover with `phase_oracle`, {qubits} qubits", duration(searching)),
        (f"Shor for {modulus} with `permutation`, {3 * bits} qubits", duration(ordering)),
    ]
    return rows, failures
