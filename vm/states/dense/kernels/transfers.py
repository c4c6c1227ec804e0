"""Kernels that copy amplitudes: within the layout, and between it and basis order."""

from __future__ import annotations

import numpy as np

from .compiling import kernel
from .simd import VECTOR_BYTES, lowest, prefetch_unit, scale_unit
from .walks import AHEAD, image


@kernel
def scale_units(
    target: np.ndarray,
    source: np.ndarray,
    factors: np.ndarray,
    addresses: np.ndarray,
    origin: int,
    first: int,
    last: int,
) -> None:
    address, ahead = image(addresses, first) ^ origin, image(addresses, first + AHEAD) ^ origin
    for unit in range(first, last):
        prefetch_unit(source, ahead)
        scale_unit(target, source, address, factors)
        address ^= addresses[lowest(unit + 1)]
        ahead ^= addresses[lowest(unit + 1 + AHEAD)]


@kernel
def transfer(
    reals: np.ndarray,
    amplitudes: np.ndarray,
    addresses: np.ndarray,
    origin: int,
    start: int,
    known: int,
    known_value: int,
    factor: complex,
    inward: bool,
    first: int,
    last: int,
) -> None:
    """`amplitudes` are those of the walk from step `start` on. One is stored only if `step & known == known_value`."""
    lanes = VECTOR_BYTES // reals.itemsize
    address = image(addresses, start + first) ^ origin
    for place in range(first, last):
        if inward:
            amplitude = amplitudes[place] * factor
            reals[address], reals[address + lanes] = amplitude.real, amplitude.imag
        elif (start + place) & known == known_value:
            amplitudes[place] = complex(reals[address], reals[address + lanes]) * factor
        else:
            amplitudes[place] = 0
        address ^= addresses[lowest(start + place + 1)]
