"""Figures for iquvm alone. Each function runs in a fresh process, and gives rows of a table."""

from __future__ import annotations

import random
import resource
import sys
import time
from typing import Any

from ..circuits import FAMILIES
from ..report import duration
from ..timing import best_time
from .algorithms import GROVER_IN_IQU, SHOR_IN_IQU
from .simulators import SHOTS, IquvmSingle

Row = tuple[str, str]


def first_compilation() -> list[Row]:
    """To be run with an empty cache."""
    import iquvm

    iquvm.compile("qnew r[1] in measure r").sample(shots=SHOTS, jit="always")
    program = iquvm.compile("qnew r[12] in r <| qft 12; measure r")
    rows = []
    precision: Any
    for precision, what in ("double", "the planner and kernels"), ("single", "the kernels of a second precision"):
        start = time.perf_counter()
        program.sample(shots=SHOTS, jit="always", precision=precision)
        rows.append((f"compiling {what}, once for a machine", duration(time.perf_counter() - start)))
    return rows


def _peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def peak_memory(qubits: int, threads: int, seed: int) -> list[Row]:
    IquvmSingle.warm_up(threads)
    before = _peak_bytes()
    seconds, _ = best_time(IquvmSingle(qubits, FAMILIES["qft"](qubits, random.Random(seed)), 0, threads).run, 0)
    return [
        (f"qft, {qubits} qubits, single precision", duration(seconds)),
        (
            "its peak memory beyond the interpreter's, as a share of the state",
            f"{(_peak_bytes() - before) / (8 << qubits):.1%}",
        ),
    ]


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
