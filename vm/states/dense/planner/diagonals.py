"""Diagonal gates wait until a gate mixes one of their wires; then many become one table of factors."""

from __future__ import annotations

from typing import Any

from ....jit.dialect import portable
from ..kernels.program import DO_CHAIN, LANE_TABLE, STEPS, UNIT_TABLE
from ..kernels.simd import count_ones, extract, lowest
from .fusion import is_zero, mass
from .instructions import add_instruction, address_of, set_walks
from .workspace import ROOMY_COEFFICIENTS

# Stored amplitudes are the true ones divided by the scale and the leans. They must fit single precision.
_SMALLEST_SCALE, _LARGEST_SCALE = 2.0**-28, 2.0**12
# A power of two rounds nothing.
_SCALE_STEP = 2.0**4
# This bound keeps the product of all leans in range.
_SMALLEST_LEAN = 0.4
# The part of a table that one block reads shares the first-level cache with the block.
_ROW_BITS_BELOW_BLOCK = 1
_MOST_PHASES_SPLIT = 3


@portable
def scale_is_extreme(work: Any) -> bool:
    return not _SMALLEST_SCALE**2 <= mass(work.scale) <= _LARGEST_SCALE**2


@portable
def lean_is_safe(lean: complex) -> bool:
    return _SMALLEST_LEAN**2 < mass(lean) < _SMALLEST_LEAN**-2


@portable
def take_scale(work: Any) -> float:
    """Brings a small scale back near 1, and gives the factor that all amplitudes must get for that."""
    factor = 1.0
    while 0 < mass(work.scale) < _SCALE_STEP**-2:
        factor *= 1 / _SCALE_STEP
        work.scale *= _SCALE_STEP
    return factor


@portable
def add_phase(work: Any, wires: int, wanted: int, factor: complex) -> None:
    """A wire that is not placed yet is 0."""
    if wanted & ~work.placed or is_zero(factor - 1):
        return
    wires &= work.placed
    if wires & wires - 1:
        term = work.phases
        work.phases += 1
        work.phase_mask[term], work.phase_value[term], work.phase_factor[term] = wires, wanted, factor
        work.phase_wires |= wires
    elif wanted:
        work.lean[lowest(wires)] *= factor
    else:
        work.scale *= factor
        if wires:
            work.lean[lowest(wires)] /= factor


@portable
def flip_phases(work: Any, target: int, control: int, wanted: int) -> bool:
    """Moves what waits past a flip with at most one control, unless that would make too many or too wide phases."""
    splits = 0
    waiting = work.phases if work.phase_wires & target else 0
    for term in range(waiting):
        if work.phase_mask[term] & target and control & ~work.phase_mask[term]:
            splits += 1 if count_ones(work.phase_mask[term]) == 2 else _MOST_PHASES_SPLIT + 1
    if splits > _MOST_PHASES_SPLIT:
        return False
    for term in range(waiting):
        mask, value = work.phase_mask[term], work.phase_value[term]
        if mask & target and control & ~mask:
            add_phase(work, mask | control, value | wanted ^ control, work.phase_factor[term])
            work.phase_mask[term], value = mask | control, value | wanted
            work.phase_wires |= control
        if mask & target and value & control == wanted:
            work.phase_value[term] = value ^ target
    lean = work.lean[lowest(target)]
    work.lean[lowest(target)] = 1
    add_phase(work, target | control, wanted, lean)
    if control:
        add_phase(work, target | control, target | wanted ^ control, lean)
    return True


@portable
def _add_table(work: Any, first: int, last: int, used: int, shared: int) -> None:
    """One instruction for some of the chosen terms, which use the wires `used` and agree on those of `shared`."""
    lanes = work.lanes if used & work.lane_wires else 1
    keyed = used & ~shared & ~work.lane_wires
    inner, outer = keyed & work.block, keyed & ~work.block
    work.used = (work.used + lanes - 1) & -lanes
    add_instruction(work, DO_CHAIN, 0, shared, work.chosen_value[first] & shared)
    work.instructions[work.instruction_count - 1, STEPS] = LANE_TABLE if lanes > 1 else UNIT_TABLE
    work.keyed, work.entry_reals = keyed, 2 * lanes
    set_walks(work, 0, shared)
    work.is_open = not shared
    row = lanes << count_ones(inner)
    for term in range(first, last):
        mask, value = work.chosen_mask[term], work.chosen_value[term]
        in_lanes = address_of(work, mask & work.lane_wires), address_of(work, value & work.lane_wires)
        work.chosen_mask[term] = in_lanes[0] + extract(mask, inner) * lanes + extract(mask, outer) * row
        work.chosen_value[term] = in_lanes[1] + extract(value, inner) * lanes + extract(value, outer) * row
    # The table doubles, and takes each term as soon as it has all of that term's bits.
    table, size = work.table, 1
    table[0] = 1.0 if shared else take_scale(work)
    while True:
        for term in range(first, last):
            if size >> 1 <= work.chosen_mask[term] < size:
                free, fixed, factor = (
                    size - 1 ^ work.chosen_mask[term],
                    work.chosen_value[term],
                    work.chosen_factor[term],
                )
                entry = 0
                for _ in range(1 << count_ones(free)):
                    table[entry | fixed] *= factor
                    entry = (entry - free) & free
        if size == row << count_ones(outer):
            break
        for entry in range(size):
            table[size + entry] = table[entry]
        size *= 2
    for entry in range(size):
        place = work.used + entry + (entry & -lanes)
        work.coefficients[place], work.coefficients[place + lanes] = table[entry].real, table[entry].imag
    work.used += 2 * size


@portable
def _choose(work: Any, place: int, mask: int, value: int, factor: complex) -> None:
    work.chosen_mask[place], work.chosen_value[place], work.chosen_factor[place] = mask, value, factor


@portable
def _add_tables(work: Any, count: int) -> None:
    """Packs the first `count` chosen terms into tables that cost little beside the loops that read them."""
    lane_bits = count_ones(work.lanes - 1)
    first = 0
    while first < count:
        limit = min(max(count_ones(work.placed) - 5, lane_bits + 3), work.table_bits)
        if work.used > ROOMY_COEFFICIENTS:
            limit = lane_bits
        used = work.chosen_mask[first]
        shared = used & ~work.lane_wires
        last = first + 1
        for term in range(last, count):
            mask, value, factor = work.chosen_mask[term], work.chosen_value[term], work.chosen_factor[term]
            still_shared = shared & mask & ~(value ^ work.chosen_value[first])
            keyed = (used | mask) & ~still_shared & ~work.lane_wires
            in_lanes = lane_bits if (used | mask) & work.lane_wires else 0
            row_bits = count_ones(keyed & work.block) + in_lanes - lane_bits
            if count_ones(keyed) + in_lanes <= limit and row_bits <= max(work.block_bits - _ROW_BITS_BELOW_BLOCK, 2):
                used, shared = used | mask, still_shared
                _choose(work, term, work.chosen_mask[last], work.chosen_value[last], work.chosen_factor[last])
                _choose(work, last, mask, value, factor)
                last += 1
        _add_table(work, first, last, used, shared)
        first = last


@portable
def apply_phases(work: Any, wires: int, leaning: int) -> None:
    """Emits the waiting phases that involve `wires`, the leans of the wires `leaning`, and an extreme scale."""
    count = 0
    if work.phase_wires & wires:
        kept = work.phase_wires = 0
        for term in range(work.phases):
            mask, value, factor = work.phase_mask[term], work.phase_value[term], work.phase_factor[term]
            if mask & wires:
                _choose(work, count, mask, value, factor)
                count += 1
            else:
                work.phase_mask[kept], work.phase_value[kept], work.phase_factor[kept] = mask, value, factor
                work.phase_wires |= mask
                kept += 1
        work.phases = kept
    while leaning:
        wire = lowest(leaning)
        leaning &= leaning - 1
        if not is_zero(work.lean[wire] - 1):
            _choose(work, count, 1 << wire, 1 << wire, work.lean[wire])
            count += 1
        work.lean[wire] = 1
    if scale_is_extreme(work):
        power = _SMALLEST_SCALE if mass(work.scale) < 1 else _LARGEST_SCALE
        _choose(work, count, 0, 0, complex(power))
        work.scale *= 1 / power
        count += 1
    _add_tables(work, count)
