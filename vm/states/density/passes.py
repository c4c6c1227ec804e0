"""Applying blocks. A large state is gone through in passes, each of which applies several to every tile."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...resources.system import usable_cpus
from ...resources.threads import Crew
from ..dense.allocation import allocate
from ..state import Context
from .blocks import Block
from .tiles import KERNELS, ROW_WIRES, TILE_WIRES

_LOOK_AHEAD = 256
# For each real and block.
_PLAIN_SECONDS = 3e-9
_CYCLES_PER_BLOCK, _CYCLES_PER_COPY = 20_000, 60_000


def in_passes(blocks: Sequence[Block]) -> Iterator[tuple[list[int], list[Block]]]:
    """The wires and the blocks of each. A block may overtake any with which it shares no wire."""
    waiting, seen = list[Block](), 0
    while waiting or seen < len(blocks):
        more = _LOOK_AHEAD - len(waiting)
        offered, seen = [*waiting, *blocks[seen : seen + more]], seen + more
        wires, barred, taken, waiting = set[int](), set[int](), [], []
        for block in offered:
            if barred.isdisjoint(block.wires) and len(wires.union(block.wires)) <= ROW_WIRES:
                wires.update(block.wires)
                taken.append(block)
            else:
                barred.update(block.wires)
                waiting.append(block)
        yield sorted(wires), taken


def multiplied(reals: np.ndarray, wires: list[int], blocks: Sequence[Block]) -> tuple[np.ndarray, list[int]]:
    """The result, and the wires of its digits. Each block's come first, which saves putting them back."""
    shape = (4,) * len(wires)
    for own, matrix in blocks:
        if tuple(wires[: len(own)]) != own:
            order = [*own, *[wire for wire in wires if wire not in own]]
            reals, wires = reals.reshape(shape).transpose([wires.index(wire) for wire in order]), order
        reals = matrix.dot(reals.reshape(len(matrix), -1))
    return reals.reshape(-1), wires


def _tile_of(wires: list[int], touched: list[int]) -> list[int]:
    """Those that are touched and the least significant others, in their order among `wires`."""
    spare = [wire for wire in wires if wire not in touched][len(touched) - TILE_WIRES :]
    return [wire for wire in wires if wire in touched or wire in spare]


def run_pass(
    reals: np.ndarray, wires: list[int], touched: list[int], blocks: Sequence[Block], context: Context
) -> None:
    """In place. There are TILE_WIRES at least."""
    if KERNELS.pays(context.options.jit, _PLAIN_SECONDS * len(reals) * len(blocks)):
        _run_compiled(reals, wires, touched, blocks, Crew(context.options.threads or usable_cpus(), context.poll))
    else:
        _run_plainly(reals, wires, touched, blocks, context.poll)


def _offsets(wires: list[int], among: list[int]) -> np.ndarray:
    """Of each setting of the digits of these wires."""
    offsets = np.zeros(1, np.int64)
    for wire in wires:
        offsets = np.add.outer(offsets, np.arange(4) << 2 * (len(among) - 1 - among.index(wire))).ravel()
    return offsets


def _run_compiled(reals: np.ndarray, wires: list[int], touched: list[int], blocks: Sequence[Block], crew: Crew) -> None:
    from .kernels import SCRATCH_REALS, SCRATCH_WORDS, run_tiles

    inner = _tile_of(wires, touched)
    lanes = [wire for wire in inner if wire not in touched][ROW_WIRES - TILE_WIRES :]
    rows, outer = [wire for wire in inner if wire not in lanes], [wire for wire in wires if wire not in inner]
    digits = np.full((len(blocks), ROW_WIRES), -1, np.int64)
    for own, block in zip(digits, blocks, strict=True):
        own[: len(block.wires)] = [ROW_WIRES - 1 - rows.index(wire) for wire in reversed(block.wires)]
    matrices = np.concatenate([block.matrix.ravel() for block in blocks])
    places = _offsets(outer, wires), _offsets(rows, wires), _offsets(lanes, wires)
    arguments = reals, *places, digits.ravel(), matrices

    def work(first: int, last: int) -> None:
        run_tiles(allocate(SCRATCH_REALS, reals.dtype), np.empty(SCRATCH_WORDS, np.int64), *arguments, first, last)

    crew.share(work, (), 4 ** len(outer), _CYCLES_PER_COPY + _CYCLES_PER_BLOCK * len(blocks))


def _run_plainly(
    reals: np.ndarray, wires: list[int], touched: list[int], blocks: Sequence[Block], poll: Callable[[], None]
) -> None:
    inner = _tile_of(wires, touched)
    outer = [wire for wire in wires if wire not in inner]
    tiles = reals.reshape((4,) * len(wires)).transpose([wires.index(wire) for wire in outer + inner])
    for index in np.ndindex(tiles.shape[: len(outer)]):
        poll()
        tile = tiles[index]
        result, order = multiplied(tile, inner, blocks)
        tile[...] = result.reshape(tile.shape).transpose([order.index(wire) for wire in inner])
