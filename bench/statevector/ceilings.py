"""What this machine can do at most, and how much of that a run of iquvm uses."""

from __future__ import annotations

import random
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from numba.core import cgutils

from iquvm.vm.jit import backend
from iquvm.vm.jit.kinds import intrinsic, kind_of
from iquvm.vm.states.dense import passes
from iquvm.vm.states.dense.allocation import allocate
from iquvm.vm.states.dense.kernels import program
from iquvm.vm.states.dense.kernels.simd import VECTOR_BYTES, Vectors
from iquvm.vm.states.dense.kernels.sweeps import run_tiles

from ..circuits import FAMILIES
from ..timing import best_time
from .simulators import IquvmSingle

_CHAINS, _ROUNDS = 12, 10**7
_STREAM_BYTES = 1 << 29
_LANES = VECTOR_BYTES // 4


class Work(NamedTuple):
    """Bytes read or written in memory, and single-precision multiplications, with or without an addition."""

    moved: float
    multiplied: float


@intrinsic()
def _multiply_add(builder: Any, reals: Any, rounds: Any) -> None:
    vectors = Vectors(builder, 4)
    factor = vectors.load(reals, _CHAINS)
    cells = [cgutils.alloca_once_value(builder, vectors.load(reals, chain)) for chain in range(_CHAINS)]
    with cgutils.for_range(builder, rounds):
        for cell in cells:
            builder.store(vectors.add_product(factor, builder.load(cell), factor), cell)
    for chain, cell in enumerate(cells):
        vectors.store(builder.load(cell), reals, chain)


def _spin(reals: np.ndarray) -> None:
    _multiply_add(reals, _ROUNDS)


def _on_threads(function: Callable[..., object], arrays: list[np.ndarray]) -> float:
    with ThreadPoolExecutor(len(arrays)) as pool:
        list(pool.map(function, arrays))
        return best_time(lambda: list(pool.map(function, arrays)), 0.7)[0]


def ceilings(threads: int) -> Work:
    """Each second's work: when negating a large array in place, and in a loop of multiply-adds on registers."""
    stream = allocate(_STREAM_BYTES // 4, np.dtype(np.float32))
    stream[:] = 1
    streaming = _on_threads(lambda part: np.negative(part, out=part), np.array_split(stream, threads))
    chains = [np.full((_CHAINS + 1) * _LANES, 0.5, np.float32) for _ in range(threads)]
    backend.built("spin", _spin, [kind_of(chains[0])], is_part=False)
    spinning = _on_threads(backend.as_function("spin", backend.address_of("spin")), chains)
    return Work(2 * _STREAM_BYTES / streaming, threads * _ROUNDS * _CHAINS * _LANES / spinning)


def _vector_multiplications(code: int, steps: int) -> float:
    """For each unit that an instruction works on."""
    if code == program.DO_PIVOTED:
        return 39 / 4
    if code >= program.DO_DENSE:
        slots, lanes = divmod(code - program.DO_DENSE, program.MOST_LANES)
        return 3 << slots + lanes.bit_count()
    count = 4 * (code == program.DO_MASKED_FLIP or bool(steps & (program.UNIT_TABLE | program.LANE_TABLE)))
    for shift in range(program.SLOT_STEPS, program.SHUFFLE.bit_length() - 1, program.KIND_BITS):
        kind = steps >> shift & (1 << program.KIND_BITS) - 1
        count += 4 if kind == program.COMPLEX else 3 if kind & program.SHEARED else 2 if kind else 0
    return count


def work_of(family: str, qubits: int, seed: int) -> Work:
    """Counted from the passes that the planner makes, in a run that is not timed. Sampling reads it all again."""
    moved, multiplied = 8.0 * 2**qubits, 0.0

    def counting(*arguments: Any) -> None:
        nonlocal moved, multiplied
        _, _, stages, instructions, stage_count, first, last = arguments
        used = stages[:stage_count].tolist()
        moved += (last - first) * 4 * VECTOR_BYTES * used[-1][program.UNITS] << used[-1][program.BITS]
        for stage in used:
            for words in instructions[stage[program.FIRST] : stage[program.LAST]].tolist():
                blocks = (last - first) * 2 ** (stage[program.BITS] - words[program.MASK].bit_count())
                units = blocks * words[program.GROUPS] * words[program.SPAN]
                multiplied += units * _vector_multiplications(words[program.CODE], words[program.STEPS]) * _LANES
        run_tiles(*arguments)

    IquvmSingle.warm_up(1)
    with mock.patch.object(passes, "run_tiles", counting):
        IquvmSingle(qubits, FAMILIES[family](qubits, random.Random(seed)), 0, 1).run()
    return Work(moved, multiplied)
