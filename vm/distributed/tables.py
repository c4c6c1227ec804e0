"""Oracles, permutations and blocks on a sharded register."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..circuits.graph import Table
from ..states.bits import bits_of, gather
from .planner import far_avoiding
from .shard import Shard

_ENTRIES_AT_A_TIME = 1 << 16
# What a permutation that is wider than a shard takes beside each amplitude: two indices and a mark.
WIDE_PERMUTATION_BYTES = 9


def apply_table(shard: Shard, table: Table, bits: Sequence[int], controls: int, inverse: bool) -> None:
    if table.kind == "phase_oracle":
        _apply_here(shard, table, bits, controls, inverse)
    elif table.kind == "oracle":
        for part, part_bits in _by_outputs(table, bits, shard.near_bits):
            _bring_near(shard, part_bits[table.inputs :])
            _apply_here(shard, part, part_bits, controls, inverse)
    elif table.kind == "blocks":
        _bring_near(shard, bits[table.inputs :])
        _apply_here(shard, table, bits, controls, inverse)
    elif table.width <= shard.near_bits:
        _bring_near(shard, bits)
        _apply_here(shard, table, bits, controls, inverse)
    else:
        _permute_across(shard, table.values, bits[::-1], controls, inverse)


def _bring_near(shard: Shard, bits: Sequence[int]) -> None:
    shard.make_far(far_avoiding(sum([1 << bit for bit in bits]), len(shard.places), shard.far))


def _by_outputs(table: Table, bits: Sequence[int], most: int) -> Iterator[tuple[Table, Sequence[int]]]:
    """An oracle flips each output by itself, so one with too many for a shard is several with fewer."""
    if table.outputs <= most:
        yield table, bits
        return
    for low in range(0, table.outputs, most):
        count = min(most, table.outputs - low)
        values = (table.values.astype(np.uint64) >> low & (1 << count) - 1).astype(table.values.dtype)
        yield Table("oracle", table.inputs, count, values), [*bits[: table.inputs], *bits[: len(bits) - low][-count:]]


def _apply_here(shard: Shard, table: Table, bits: Sequence[int], controls: int, inverse: bool) -> None:
    """Far inputs choose this rank's part of the table."""
    shard.is_blank = False
    if shard.holds(controls, controls):
        far, setting = shard.far, shard.setting
        part = tuple(setting >> bit & 1 if far >> bit & 1 else slice(None) for bit in bits[: table.inputs])
        entry = table.values.shape[1:]
        values = table.values.reshape((2,) * table.inputs + entry)[(*part, ...)].reshape(-1, *entry)
        places = [shard.places[bit] for bit in bits if not far >> bit & 1]
        own = Table(table.kind, len(places) - table.outputs, table.outputs, values)
        shard.vector.run_table(own, places, shard.near(controls), inverse)


def _permute_across(shard: Shard, values: np.ndarray, bits: Sequence[int], controls: int, inverse: bool) -> None:
    """`bits` rise in significance. The low ones are made the shard's, and amplitudes are sorted by each of the rest.

    Each amplitude carries its goal. As many must cross a far bit one way as the other, so they can change places.
    """
    link, near, high = shard.link, shard.near_bits, bits[shard.near_bits :]
    _bring_near(shard, bits[:near])
    shard.put_in_order(bits[:near])
    shard.is_blank = False
    settings = np.array(link.gather(shard.setting))
    number = int(gather(settings, high)[link.rank])
    if shard.holds(controls, controls):
        goals = _goals(values, number, near, inverse)
    else:
        goals = np.arange(number << near, number + 1 << near, dtype=np.uint32)
    unsorted = sum([1 << bit for bit in high])
    for level, bit in enumerate(high):
        count = _leavers_first(shard, goals, near + level, number >> level & 1)
        counts = np.array(link.gather(count))
        group = (settings ^ shard.setting) & ~unsorted == 0
        side = (settings ^ shard.setting) >> bit & 1
        own_side, other_side = np.flatnonzero(group & (side == 0)), np.flatnonzero(group & (side == 1))
        # The nth leaver of one side changes places with the nth of the other.
        first = int(counts[own_side[own_side < link.rank]].sum())
        for partner, end in zip(other_side.tolist(), (counts[other_side].cumsum() - first).tolist(), strict=True):
            stretch = range(max(end - int(counts[partner]), 0), min(end, count))
            shard.trade(partner, stretch)
            for start in stretch[::_ENTRIES_AT_A_TIME]:
                part = goals[start : min(start + _ENTRIES_AT_A_TIME, stretch.stop)]
                link.trade(partner, part.copy(), part)
        unsorted ^= 1 << bit
    goals &= (1 << near) - 1
    _move(shard, goals)


def _pieces(array: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    return ((start, array[start : start + _ENTRIES_AT_A_TIME]) for start in range(0, len(array), _ENTRIES_AT_A_TIME))


def _goals(values: np.ndarray, number: int, near: int, inverse: bool) -> np.ndarray:
    """Where each entry of the table's `number`th stretch is to go."""
    if not inverse:
        return values[number << near : number + 1 << near].astype(np.uint32)
    goals = np.empty(1 << near, np.uint32)
    for start, piece in _pieces(values):
        wide = piece.astype(np.int64)
        here = np.flatnonzero(wide >> near == number)
        goals[wide[here] - (number << near)] = here + start
    return goals


def _leavers_first(shard: Shard, goals: np.ndarray, bit: int, own: int) -> int:
    """Moves to the front the amplitudes whose goal is across `bit`, and their goals with them. Gives their number."""
    leaves = np.concatenate([piece >> bit & 1 != own for _, piece in _pieces(goals)])
    count = int(np.count_nonzero(leaves))
    places, filled = np.empty_like(goals), [count, 0]
    for start, piece in _pieces(leaves):
        for side in (0, 1):
            found = np.flatnonzero(piece == side)
            places[found + start] = np.arange(filled[side], filled[side] + len(found))
            filled[side] += len(found)
    _move(shard, places)
    filled = [count, 0]
    for start, piece in _pieces(leaves):
        for side in (0, 1):
            found = goals[start : start + len(piece)][piece == side]
            places[filled[side] : filled[side] + len(found)] = found
            filled[side] += len(found)
    goals[:] = places
    return count


def _move(shard: Shard, places: np.ndarray) -> None:
    bits = bits_of((1 << shard.near_bits) - 1)[::-1]
    shard.vector.run_table(Table("permutation", len(bits), 0, places), bits, 0, False)
