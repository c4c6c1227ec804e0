"""Writes instructions and walks in the form of `kernels.program`."""

from __future__ import annotations

from typing import Any

from ....jit.dialect import portable
from ..kernels import program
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
def add_instruction(
    work: Any, code: int, slots: int, first: int, second: int, mask: int, value: int, keyed: int, entry_reals: int
) -> None:
    """An instruction that acts where `index & mask == value`, the lanes aside. Its coefficients are to come next.

    `first` and `second` are the masks of the slots' wires, or 0 where any will do. A table has an entry for each
    setting of the wires of `keyed`.
    """
    words = work.instructions[work.instruction_count]
    work.instruction_count += 1
    block = work.block & work.placed
    outside = ~block & ~work.lane_wires
    free = block & ~mask & ~first & ~second
    words[program.CODE] = code
    words[program.MASK] = mask & outside
    words[program.VALUE] = value & outside
    words[program.ORIGIN] = work.origin ^ address_of(work, value & block)
    words[program.COEFFICIENTS] = work.used
    words[program.ROW_MASK] = keyed & outside
    words[program.ROW_LENGTH] = entry_reals << count_ones(keyed & block)
    place = address = entry = 0
    while free or place < program.SLOTS:
        bit, first, second = first, second, 0
        if not bit and not slots <= place < program.SLOTS:
            bit = free & -free
            free ^= bit
        if place <= program.SLOTS:
            address = entry = 0
        address ^= address_of(work, bit)
        entry ^= extract(bit, keyed & block) * entry_reals
        words[program.ADDRESSES + place], words[program.ENTRIES + place] = address, entry
        place += 1
    words[program.GROUPS] = 1 << place - program.SLOTS


@portable
def add_stage(work: Any, inner: int, outer: int) -> None:
    """A stage with a block for each setting of the wires of `inner`, in a tile for each setting of `outer`."""
    words = work.stages[work.stage_count]
    work.stage_count += 1
    words[program.BITS] = count_ones(inner)
    words[program.FIRST] = work.instruction_count
    block, place, address = work.block & work.placed, 0, 0
    words[program.UNITS], words[program.START] = 1 << count_ones(block), work.origin
    while block:
        address ^= work.address[lowest(block)]
        words[program.UNIT_WALK + place] = address
        block &= block - 1
        place += 1
    place = address = index = 0
    while inner | outer:
        wire = lowest(inner or outer)
        # Within a tile, near addresses go first.
        rest = inner
        while rest:
            if work.address[lowest(rest)] < work.address[wire]:
                wire = lowest(rest)
            rest &= rest - 1
        address ^= work.address[wire]
        index |= 1 << wire
        inner &= ~index
        outer &= ~index
        words[program.ADDRESS_WALK + place], words[program.INDEX_WALK + place] = address, index
        place += 1
