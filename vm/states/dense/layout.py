"""Where each amplitude of a register lies in memory."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from ..bits import bits_of

# Cache sets are chosen by the bits of a byte's address below these: in the first level, and in the second.
_FIRST_LEVEL_BITS, _SECOND_LEVEL_BITS = 12, 17
_SCRAMBLER = 0x9E3779B97F4A7C15


class Tiling(NamedTuple):
    """Sizes in bytes, each a power of two. They change the rounding of a result, so none depends on the threads.

    A pass over memory reads whole runs, and works on a tile at a time; a block is what stays in the first-level cache.
    """

    tile: int = 1 << 20
    block: int = 1 << 14
    run: int = 1 << 10


@cache
def _first_addresses(qubits: int, lanes: int, real_bytes: int) -> tuple[int, ...]:
    """High bits also flip bits that choose the cache set, or else a tile over high bits would crowd into a few sets."""
    addresses = []
    for position in range(qubits):
        address = 1 << position if 1 << position < lanes else 2 << position
        byte_bit = (address * real_bytes).bit_length() - 1
        if byte_bit >= _FIRST_LEVEL_BITS:
            below = _SECOND_LEVEL_BITS if byte_bit >= _SECOND_LEVEL_BITS else _FIRST_LEVEL_BITS
            noise = pow(_SCRAMBLER, byte_bit, 2**64) >> 32
            address |= noise % (1 << below) // real_bytes & -2 * lanes
        addresses.append(address)
    return tuple(addresses)


class Layout:
    """The real part of an amplitude is at `origin`, XOR the `addresses` of the placed bits that are 1 in its index.

    The imaginary part is `lanes` further on, and the stored number is to be multiplied by `scale`.
    A bit that is not `placed` is known to be as in `ones`: the other half is zero, and is not stored. Its address is
    a spare one. Lanes that no bit has yet hold zeros. Nothing is stored from the address `claimed` on.
    """

    __slots__ = ("addresses", "claimed", "lanes", "ones", "origin", "placed", "scale")

    def __init__(self, qubits: int, lanes: int, real_bytes: int) -> None:
        self.lanes = lanes
        self.addresses = list(_first_addresses(qubits, lanes, real_bytes))
        self.origin = self.placed = self.ones = 0
        self.claimed = 2 * lanes
        self.scale = 1 + 0j

    def copy(self) -> Layout:
        twin = Layout.__new__(Layout)
        twin.lanes, twin.addresses, twin.scale = self.lanes, self.addresses.copy(), self.scale
        twin.origin, twin.placed, twin.ones = self.origin, self.placed, self.ones
        twin.claimed = self.claimed
        return twin

    def offset(self, index: int) -> int:
        offset = 0
        for bit in bits_of(index & self.placed):
            offset ^= self.addresses[bit]
        return offset

    def excludes(self, given: int, value: int) -> bool:
        """Whether the amplitudes with `index & given == value` are known to be zero."""
        return bool((value ^ self.ones) & given & ~self.placed)

    def near_first(self, mask: int) -> list[int]:
        """The placed bits of `mask`, in the order that makes a walk keep to memory's."""
        return sorted(bits_of(mask & self.placed), key=self.addresses.__getitem__)

    def below(self, limit: int) -> int:
        """The mask of the placed bits whose addresses are less than `limit`."""
        return sum([1 << bit for bit, address in enumerate(self.addresses) if address < limit]) & self.placed

    def of(self, bits: list[int]) -> list[int]:
        return [self.addresses[bit] for bit in bits]
