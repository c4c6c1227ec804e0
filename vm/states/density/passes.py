"""Applying blocks. A large state is gone through in passes, each of which applies several to every tile."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .blocks import Block

# A tile is every setting of so many digits. Its blocks leave two of them alone, along which vectors run.
TILE_WIRES, LANE_WIRES = 7, 2
_LOOK_AHEAD = 256


def in_passes(blocks: Sequence[Block]) -> Iterator[tuple[list[int], list[Block]]]:
    """The wires and the blocks of each. A block may overtake any with which it shares no wire."""
    waiting, seen = list[Block](), 0
    while waiting or seen < len(blocks):
        more = _LOOK_AHEAD - len(waiting)
        offered, seen = [*waiting, *blocks[seen : seen + more]], seen + more
        wires, barred, taken, waiting = set[int](), set[int](), [], []
        for block in offered:
            if barred.isdisjoint(block.wires) and len(wires.union(block.wires)) <= TILE_WIRES - LANE_WIRES:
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


def tile_of(wires: list[int], touched: list[int]) -> list[int]:
    """Those that are touched and the least significant others, in their order among `wires`."""
    spare = [wire for wire in wires if wire not in touched][len(touched) - TILE_WIRES :]
    return [wire for wire in wires if wire in touched or wire in spare]


def run_plainly(
    reals: np.ndarray, wires: list[int], touched: list[int], blocks: Sequence[Block], poll: Callable[[], None]
) -> None:
    inner = tile_of(wires, touched)
    outer = [wire for wire in wires if wire not in inner]
    tiles = reals.reshape((4,) * len(wires)).transpose([wires.index(wire) for wire in outer + inner])
    for index in np.ndindex(tiles.shape[: len(outer)]):
        poll()
        tile = tiles[index]
        result, order = multiplied(tile, inner, blocks)
        tile[...] = result.reshape(tile.shape).transpose([order.index(wire) for wire in inner])
