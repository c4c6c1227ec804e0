"""Times every installed simulator on the same circuits, each at its best setting, and checks their answers."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from ..circuits import FAMILIES
from ..report import Settings, duration, progress
from ..timing import best_time, fresh_process
from .algorithms import ALGORITHMS
from .simulators import SIMULATORS, statevector

CIRCUITS = FAMILIES | ALGORITHMS

# A setting is tried again at the next size if it came within this factor of the best, and there is time for it.
_STILL_IN_THE_RUNNING = 1.7
_TUNING_SECONDS = {"single": 3.5, "double": 1.5}
# A first run at a size pays for fresh pages of memory, so even a middling one is repeated.
_REPEATING_SECONDS = 0.4
_STANDARD_ERRORS = 6
_LARGEST_COMPARED = 14
_DISTANCE = {"single": 1e-3, "double": 1e-10}


class Setting(NamedTuple):
    fusion: int
    threads: int


class Timing(NamedTuple):
    simulator: str
    circuit: str
    qubits: int
    setting: Setting
    seconds: float
    samples: list[int]
    amplitudes: np.ndarray | None = None


def installed() -> list[str]:
    return [name for name, simulator in SIMULATORS.items() if find_spec(simulator.module)]


def _time(name: str, circuit: str, qubits: int, setting: Setting, seed: int, budget: float) -> Timing:
    simulator = SIMULATORS[name](qubits, CIRCUITS[circuit](qubits, random.Random(seed)), *setting)
    seconds, result = best_time(simulator.run, budget)
    samples = [int(index) for index in simulator.indices(result)]
    amplitudes = simulator.amplitudes() if qubits <= _LARGEST_COMPARED else None
    return Timing(name, circuit, qubits, setting, seconds, samples, amplitudes)


def _settings(name: str, threads: int) -> list[Setting]:
    simulator = SIMULATORS[name]
    counts = {threads} if simulator.tunes_itself else {1, threads} if simulator.threaded else {1}
    return [Setting(fusion, count) for fusion in simulator.fusions for count in sorted(counts)]


def _worth_trying(settings: list[Setting], earlier: list[Timing], qubits: int) -> list[Setting]:
    """The settings for a size, given the last time of each at smaller ones."""
    if not earlier:
        return settings
    latest = {timing.setting: timing.seconds * 2 ** (qubits - timing.qubits) for timing in earlier}
    ranked = sorted(latest, key=latest.__getitem__)
    chosen, allowance = ranked[:1], _TUNING_SECONDS[SIMULATORS[earlier[0].simulator].precision]
    for setting in ranked[1:]:
        # Fixed costs make small sizes a poor guide, so there every setting is tried.
        close = latest[setting] < _STILL_IN_THE_RUNNING * latest[ranked[0]] or qubits <= 18
        if close and latest[setting] < allowance:
            chosen.append(setting)
            allowance -= latest[setting]
    return chosen


def contest(name: str, cases: Sequence[tuple[str, int]], settings: Settings) -> Iterator[Timing]:
    """The best timing of one simulator for each circuit and size. The sizes of a circuit must rise."""
    candidates = _settings(name, settings.threads)
    budget = 0.0 if settings.quick else _REPEATING_SECONDS
    tried: list[Timing] = []
    with ExitStack() as stack:
        # OpenMP reads its number of threads once, so each number has its own process.
        processes = {
            threads: stack.enter_context(fresh_process(OMP_NUM_THREADS=str(threads), QULACS_NUM_THREADS=str(threads)))
            for threads in {setting.threads for setting in candidates}
        }
        for threads, process in processes.items():
            process.submit(SIMULATORS[name].warm_up, threads).result()
        for circuit, qubits in cases:
            earlier = [timing for timing in tried if timing.circuit == circuit]
            timings = [
                processes[setting.threads].submit(_time, name, circuit, qubits, setting, settings.seed, budget).result()
                for setting in _worth_trying(candidates, earlier, qubits)
            ]
            tried += timings
            best = min(timings, key=lambda timing: timing.seconds)
            progress(f"{name}, {circuit} {qubits}: {duration(best.seconds)} with {best.setting} of {len(timings)}")
            yield best


def disagreements(timings: Sequence[Timing], seed: int) -> Iterator[str]:
    """Compares the states of one circuit with iquvm's, and judges samples by their mean log-probability under it.

    Samples of another state are on average less likely, and often impossible. iquvm's own are judged too.
    """
    circuit, qubits = timings[0].circuit, timings[0].qubits
    amplitudes = statevector(qubits, CIRCUITS[circuit](qubits, random.Random(seed)))
    mean = square = 0.0
    for piece in amplitudes.reshape(-1, min(len(amplitudes), 1 << 14)):
        masses = piece.real**2 + piece.imag**2
        logs = np.log(masses + 1e-300)
        mean, square = mean + (masses * logs).sum(), square + (masses * logs * logs).sum()
    for timing in timings:
        if timing.amplitudes is not None:
            distance = np.linalg.norm(timing.amplitudes - amplitudes)
            if not distance < _DISTANCE[SIMULATORS[timing.simulator].precision]:
                yield f"{timing.simulator} on {circuit} {qubits}: its state is {distance:.1g} from iquvm's"
        found = np.log(np.abs(amplitudes[timing.samples]) ** 2 + 1e-300).mean()
        # One rare sample of a sharply peaked state moves the mean by more than its spread would say.
        error = np.sqrt(max(square - mean * mean, 0) / len(timing.samples)) + 5 / len(timing.samples)
        if not abs(found - mean) < _STANDARD_ERRORS * error:
            yield f"{timing.simulator} on {circuit} {qubits}: mean log-probability {found:.2f}, expected {mean:.2f}"
