"""Kernels for oracles and permutations. A table comes as bytes, `width` of them to an entry, the lowest first."""

from __future__ import annotations

import numpy as np

from ....jit.dialect import portable
from .compiling import kernel
from .simd import VECTOR_BYTES, lowest
from .walks import image


@portable
def _swap(reals: np.ndarray, one: int, other: int) -> None:
    for part in range(2):
        offset = part * (VECTOR_BYTES // reals.itemsize)
        here, there = one + offset, other + offset
        reals[here], reals[there] = reals[there], reals[here]


@kernel
def flip_signs(
    reals: np.ndarray, table: np.ndarray, addresses: np.ndarray, inputs: np.ndarray, origin: int, first: int, last: int
) -> None:
    lanes = VECTOR_BYTES // reals.itemsize
    address, entry = image(addresses, first) ^ origin, image(inputs, first)
    for step in range(first, last):
        sign = 1 - 2 * table[entry]
        reals[address] *= sign
        reals[address + lanes] *= sign
        address ^= addresses[lowest(step + 1)]
        entry ^= inputs[lowest(step + 1)]


@kernel
def flip_outputs(
    reals: np.ndarray,
    table: np.ndarray,
    width: int,
    offsets: np.ndarray,
    addresses: np.ndarray,
    inputs: np.ndarray,
    origin: int,
    first: int,
    last: int,
) -> None:
    """`offsets[byte, value]` is what that byte of an entry does to an address. A pair belongs to its lower address."""
    address, entry = image(addresses, first) ^ origin, image(inputs, first)
    for step in range(first, last):
        partner = address
        for byte in range(width):
            partner ^= offsets[byte, table[entry * width + byte]]
        if address < partner:
            _swap(reals, address, partner)
        address ^= addresses[lowest(step + 1)]
        entry ^= inputs[lowest(step + 1)]


@kernel
def list_swaps(
    table: np.ndarray,
    width: int,
    inverse: bool,
    addresses: np.ndarray,
    seen: np.ndarray,
    cursor: np.ndarray,
    swaps: np.ndarray,
) -> int:
    """Lists the next swaps of addresses that make up a permutation, and counts them.

    `seen` has a bit for each entry. `cursor` has the first entry of the present cycle, and the one last reached.
    """
    leader, entry = cursor[0], cursor[1]
    count = 0
    for _ in range(len(swaps)):
        if leader * width == len(table):
            break
        following = 0
        for byte in range(width):
            following |= table[entry * width + byte] << 8 * byte
        if following == leader or seen[entry >> 3] >> (entry & 7) & 1:
            following = leader = leader + 1
        else:
            swaps[count, 0], swaps[count, 1] = (
                image(addresses, entry if inverse else leader),
                image(addresses, following),
            )
            count += 1
        seen[entry >> 3] |= 1 << (entry & 7)
        entry = following
    cursor[0], cursor[1] = leader, entry
    return count


@kernel
def make_swaps(
    reals: np.ndarray, swaps: np.ndarray, addresses: np.ndarray, origin: int, near: int, first: int, last: int
) -> None:
    """Makes all the swaps, in order, at each of a job's `near` steps of the walk."""
    for job in range(first, last):
        base = image(addresses, job * near) ^ origin
        for swap in range(len(swaps)):
            address, offset = base ^ swaps[swap, 0], swaps[swap, 0] ^ swaps[swap, 1]
            for step in range(near):
                _swap(reals, address, address ^ offset)
                address ^= addresses[lowest(step + 1)]
