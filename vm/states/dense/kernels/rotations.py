"""The kernel for a rotation about a Pauli product that flips many wires."""

from __future__ import annotations

import numpy as np
from llvmlite import ir

from ....jit.kinds import intrinsic
from .compiling import kernel
from .simd import VECTOR_BYTES, Vectors, flush_denormals, lowest, prefetch_unit, real_bytes
from .walks import AHEAD, image


@intrinsic()
def _mix_units(builder: ir.IRBuilder, reals: ir.Value, factors: ir.Value, *places: ir.Value) -> None:
    """`places` are the addresses of two units, and then where each finds the factors for the other's amplitudes."""
    vectors = Vectors(builder, real_bytes(reals))
    shuffle, cosines = vectors.shuffler(vectors.load(factors)), vectors.load(factors, 1)
    units = [builder.gep(reals, [address]) for address in places[:2]]
    loaded = [[vectors.load(unit, part) for part in range(2)] for unit in units]
    for unit, (x, y), other, place in zip(units, loaded, loaded[::-1], places[2:], strict=True):
        u, v = map(shuffle, other)
        a, b = (vectors.load(builder.gep(factors, [place]), part) for part in range(2))
        real, imaginary = (vectors.add_product(None, cosines, own) for own in (x, y))
        vectors.store(vectors.subtract_product(vectors.add_product(real, a, u), b, v), unit, 0)
        vectors.store(vectors.add_product(vectors.add_product(imaginary, a, v), b, u), unit, 1)


@kernel
def rotate_units(
    reals: np.ndarray,
    factors: np.ndarray,
    addresses: np.ndarray,
    parities: np.ndarray,
    origin: int,
    across: int,
    parity_across: int,
    first: int,
    last: int,
) -> None:
    """Mixes each two units that differ by the address `across`, which may be 0.

    `factors` has six vectors: each lane's partner, its cosine, and its partner's complex factor in an even unit and
    in an odd one.
    """
    unit_reals, flushed = 2 * VECTOR_BYTES // reals.itemsize, flush_denormals(True)
    low, ahead = image(addresses, first) ^ origin, image(addresses, first + AHEAD) ^ origin
    parity = image(parities, first)
    for step in range(first, last):
        prefetch_unit(reals, ahead)
        prefetch_unit(reals, ahead ^ across)
        of_high, of_low = unit_reals * (1 + (parity ^ parity_across)), unit_reals * (1 + parity)
        _mix_units(reals, factors, low, low ^ across, of_high, of_low)
        low ^= addresses[lowest(step + 1)]
        ahead ^= addresses[lowest(step + 1 + AHEAD)]
        parity ^= parities[lowest(step + 1)]
    flush_denormals(flushed)
