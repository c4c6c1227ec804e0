"""One run of order_finding.iqu, by iquvm and, gate for gate, by qblaze."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from .simulators import Simulator

Gate = tuple[str, tuple[int, ...]]


class Problem(NamedTuple):
    modulus: int
    base: int

    @property
    def bits(self) -> int:
        return self.modulus.bit_length()

    @property
    def qubits(self) -> int:
        return 3 * self.bits + 4

    @property
    def order(self) -> int:
        return next(power for power in itertools.count(1) if pow(self.base, power, self.modulus) == 1)

    def fits(self, phase: int) -> bool:
        """Whether it is as near to a multiple of 1 / order as only one wrong phase in ten would be."""
        return abs(math.remainder(phase * self.order / 4**self.bits, 1)) <= 0.05


def multiplication(problem: Problem, factor: int) -> list[Gate]:
    """Under the control of wire 0."""
    modulus, n = problem.modulus, problem.bits
    x, b, k, carry, flag = 1, n + 1, 2 * n + 2, 3 * n + 2, 3 * n + 3
    columns = [(k + i - 1 if i else carry, b + i, k + i) for i in range(n)]
    adder: list[Gate] = []
    for below, total, own in columns:
        adder += [("cx", (own, total)), ("cx", (own, below)), ("ccx", (below, total, own))]
    adder.append(("cx", (k + n - 1, b + n)))
    for below, total, own in reversed(columns):
        adder += [("ccx", (below, total, own)), ("cx", (own, below)), ("cx", (below, total))]
    complement = [("x", (wire,)) for wire in range(b, k)]

    def plus(number: int, *controls: int) -> list[Gate]:
        load = [("c" * len(controls) + "x", (*controls, k + i)) for i in range(n) if number >> i & 1]
        return load + adder + load

    def add_multiple(factor: int) -> Iterator[Gate]:
        for i in range(n):
            chosen, sign = plus((factor << i) % modulus, 0, x + i), ("cx", (b + n, flag))
            yield from (*chosen, *complement, *plus(modulus), *complement, sign, *plus(modulus, flag))
            yield from (*complement, *chosen, *complement, sign, ("x", (flag,)), *chosen)

    swaps = [("cswap", (0, x + i, b + i)) for i in range(n)]
    return [*add_multiple(factor), *swaps, *add_multiple(modulus - pow(factor, -1, modulus))]


class _OneRun(Simulator):
    def counts(self, result: Any) -> Mapping[int, int]:
        return {result: 1}


class ByIquvm(_OneRun):
    def __init__(self, problem: Problem, threads: int) -> None:
        import iquvm

        self._program, self._threads = iquvm.load(Path(__file__).with_suffix(".iqu")), threads
        self._arguments = problem.modulus, problem.bits, problem.base, pow(problem.base, -1, problem.modulus)

    def warm_up(self) -> None:
        self.method = ", ".join(name for name in self._once(jit="always", stats=True).stats if name != "product")

    def run(self) -> int:
        return self._once().value

    def _once(self, **options: Any) -> Any:
        return self._program.run(*self._arguments, seed=1, threads=self._threads, **options)


class ByQblaze(_OneRun):
    modules = ("qblaze",)

    def __init__(self, problem: Problem, threads: int) -> None:
        import qblaze

        self._start = lambda: qblaze.Simulator(qubit_count=problem.qubits, thread_count=threads)
        factors = [pow(problem.base, 1 << power, problem.modulus) for power in reversed(range(2 * problem.bits))]
        self._steps = [
            [(getattr(qblaze.Simulator, name), wires) for name, wires in multiplication(problem, factor)]
            for factor in factors
        ]

    def run(self) -> int:
        state, rng, known = self._start(), random.Random(1), 0
        state.x(1)
        for step, gates in enumerate(self._steps):
            state.h(0)
            for gate, wires in gates:
                gate(state, *wires)
            state.rz(0, -math.pi * known / 2**step)
            state.h(0)
            if state.measure(0, rng.getrandbits(64)):
                known += 1 << step
                state.x(0)
        return known
