"""Writes instructions and walks in the form of `kernels.program`."""

from __future__ import annotations

from typing import Any

from ....jit.dialect import portable
from ..kernels import program
from ..kernels.program import PACE_BITS, PAIR
from ..kernels.simd import count_ones, extract, lowest


@portable
def address_of(work: Any, wires: int) -> int:
    """For wires in the lanes, this is a lane's number."""
    address = 0
    while wires:
        address ^= work.address[lowest(wires)]
        wires &= wires - 1
    return address


@portable
def add_instruction(work: Any, code: int, slots: int, mask: int, value: int) -> None:
    """An instruction that acts where `index & mask == value`, the lanes aside. Its coefficients are to come next.

    Its slots are the wires of `slots`, and then any others. It has no table.
    """
    words = work.instructions[work.instruction_count]
    work.instruction_count += 1
    outside = ~(work.block & work.placed) & ~work.lane_wires
    words[program.CODE], words[program.STEPS] = code, 0
    words[program.MASK], words[program.VALUE] = mask & outside, value & outside
    words[program.ORIGIN] = work.origin ^ address_of(work, value & work.block & work.placed)
    words[program.COEFFICIENTS] = words[program.TABLE] = words[program.SOURCES] = work.used
    work.controls, work.keyed, work.entry_reals = mask, 0, 0
    set_walks(work, slots, mask)


@portable
def set_walks(work: Any, slots: int, mask: int) -> None:
    """Of the last instruction, over the block's wires that are not in `mask`.

    Its table has an entry of `entry_reals` coefficients for each setting of the wires of `keyed`.
    """
    words, block = work.instructions[work.instruction_count - 1], work.block & work.placed
    code, keyed, free = words[program.CODE], work.keyed & block, block & ~mask & ~slots
    count = count_ones(slots) if code >= program.DO_DENSE else program.SLOTS if code == program.DO_CHAIN else PAIR
    words[program.ROW_MASK], words[program.ROW_LENGTH] = work.keyed & ~block, work.entry_reals << count_ones(keyed)
    place = address = entry = 0
    while free or place < program.SLOTS:
        bit = 0 if count <= place < program.SLOTS else slots & -slots or free & -free
        slots &= ~bit
        free &= ~bit
        if place <= program.SLOTS:
            address = entry = 0
        address ^= address_of(work, bit)
        entry ^= extract(bit, keyed) * work.entry_reals
        words[program.ADDRESSES + place], words[program.ENTRIES + place] = address, entry
        place += 1
    words[program.GROUPS], words[program.SPAN] = 1 << place - program.SLOTS, 1 << count


@portable
def nearest(work: Any, wires: int) -> int:
    """The wire with the least address."""
    wire = lowest(wires)
    while wires:
        if work.address[lowest(wires)] < work.address[wire]:
            wire = lowest(wires)
        wires &= wires - 1
    return wire


@portable
def _list_fetches(work: Any, words: Any) -> None:
    """The block's units, near ones first, with those that the stage has placed."""
    block, units = work.block & work.placed, 1
    words[program.FETCHES] = work.origin
    while block:
        wire = nearest(work, block)
        block ^= 1 << wire
        for unit in range(program.FETCHES, program.FETCHES + units):
            words[unit + units] = words[unit] ^ work.address[wire]
        units *= 2
    words[program.UNITS] = units


@portable
def end_stage(work: Any) -> None:
    """Spreads the fetching of the next block over the stage's instructions, and counts its work."""
    words, units = work.stages[work.stage_count - 1], 0
    words[program.LAST] = work.instruction_count
    for row in range(words[program.FIRST], work.instruction_count):
        units += work.instructions[row, program.GROUPS] * work.instructions[row, program.SPAN]
    if units:
        _list_fetches(work, words)
        words[program.PACE] = (words[program.UNITS] << PACE_BITS + PAIR) // units & -1 << PAIR
        work.groups += (units << words[program.BITS]) + 3 >> PAIR
    else:
        work.stage_count -= 1


@portable
def add_stage(work: Any, inner: int, outer: int) -> None:
    """A stage with a block for each setting of the wires of `inner`, in a tile for each setting of `outer`."""
    words = work.stages[work.stage_count]
    work.stage_count += 1
    words[program.BITS] = count_ones(inner)
    words[program.FIRST] = work.instruction_count
    place = address = index = 0
    while inner | outer:
        # Addresses change from stage to stage, and the order of tiles must not.
        wire = nearest(work, inner) if inner else lowest(outer)
        address ^= work.address[wire]
        index |= 1 << wire
        inner &= ~index
        outer &= ~index
        words[program.ADDRESS_WALK + place], words[program.INDEX_WALK + place] = address, index
        place += 1
