"""Gates and measurements on a small register: `size` amplitudes from `base` on, real and imaginary parts in turn."""

from __future__ import annotations

import math

from ....jit.dialect import Array, inlined
from . import steps

SMALL_QUBITS = 10
# An outcome with less probability than this is rounding error. One of 1e-20 is well clear of it.
ROUNDING_MASS = 5e-21
_PARITIES = sum([number.bit_count() % 2 << number for number in range(16)])


@inlined
def exchange(amplitudes: Array, base: int, size: int, controls: int, zero: int, one: int) -> None:
    """Where the controls are set, swaps the amplitude that has the bit `zero` with the one that has the bit `one`."""
    fixed = controls | one | zero
    index = 0
    while index < size:
        low = base + 2 * (index | controls | zero)
        high = base + 2 * (index | controls | one)
        xr, xi, yr, yi = amplitudes[low], amplitudes[low + 1], amplitudes[high], amplitudes[high + 1]
        amplitudes[low], amplitudes[low + 1], amplitudes[high], amplitudes[high + 1] = yr, yi, xr, xi
        index = ((index | fixed) + 1) & ~fixed


@inlined
def multiply(amplitudes: Array, base: int, size: int, controls: int, bit: int, matrices: Array, matrix: int) -> None:
    ar, ai, br, bi = matrices[matrix], matrices[matrix + 1], matrices[matrix + 2], matrices[matrix + 3]
    cr, ci, dr, di = matrices[matrix + 4], matrices[matrix + 5], matrices[matrix + 6], matrices[matrix + 7]
    fixed = controls | bit
    index = 0
    while index < size:
        low = base + 2 * (index | controls)
        high = low + 2 * bit
        xr, xi, yr, yi = amplitudes[low], amplitudes[low + 1], amplitudes[high], amplitudes[high + 1]
        # A phase has no bit and no other entry than the first, so `low` is written last.
        amplitudes[high] = (cr * xr - ci * xi) + (dr * yr - di * yi)
        amplitudes[high + 1] = (cr * xi + ci * xr) + (dr * yi + di * yr)
        amplitudes[low] = (ar * xr - ai * xi) + (br * yr - bi * yi)
        amplitudes[low + 1] = (ar * xi + ai * xr) + (br * yi + bi * yr)
        index = ((index | fixed) + 1) & ~fixed


@inlined
def multiply_by_reals(
    amplitudes: Array, base: int, size: int, controls: int, bit: int, matrices: Array, matrix: int
) -> None:
    a, b, c, d = matrices[matrix], matrices[matrix + 2], matrices[matrix + 4], matrices[matrix + 6]
    fixed = controls | bit
    index = 0
    while index < size:
        low = base + 2 * (index | controls)
        high = low + 2 * bit
        xr, xi, yr, yi = amplitudes[low], amplitudes[low + 1], amplitudes[high], amplitudes[high + 1]
        amplitudes[low], amplitudes[low + 1] = a * xr + b * yr, a * xi + b * yi
        amplitudes[high], amplitudes[high + 1] = c * xr + d * yr, c * xi + d * yi
        index = ((index | fixed) + 1) & ~fixed


@inlined
def apply_steps(
    amplitudes: Array,
    base: int,
    size: int,
    last_qubit: int,
    gate: int,
    angles: Array,
    first_angle: int,
    qubits: Array,
    first_qubit: int,
    outer: int,
    recipes: Array,
    numbers: Array,
    scratch: Array,
) -> int:
    """Applies a gate under the mask `outer`, and gives the number of passes that it took. `last_qubit` is bit 0."""
    step, end = recipes[gate] + 1, recipes[gate + 1]
    passes = 0
    while step < end:
        controls = outer if recipes[step + steps.IS_CONTROLLED] else 0
        wire, wanted = first_qubit, recipes[step + steps.CONTROLS]
        while wanted:
            controls |= (wanted & 1) << last_qubit - qubits[wire]
            wire += 1
            wanted >>= 1
        kind, length = recipes[step + steps.KIND], recipes[step + steps.LENGTH]
        bit = 0 if kind == steps.PHASE else 1 << last_qubit - qubits[first_qubit + recipes[step + steps.TARGET]]
        if kind == steps.NOT:
            exchange(amplitudes, base, size, controls, 0, bit)
        elif kind == steps.SWAP:
            other = 1 << last_qubit - qubits[first_qubit + recipes[step + steps.OTHER]]
            exchange(amplitudes, base, size, controls, other, bit)
        else:
            matrices, matrix = numbers, step + steps.ENTRIES
            if length > steps.ROTATIONS:
                steps.write_matrix(recipes, numbers, step, angles, first_angle, scratch, 0)
                matrices, matrix = scratch, 0
            if kind == steps.REAL_MATRIX:
                multiply_by_reals(amplitudes, base, size, controls, bit, matrices, matrix)
            else:
                multiply(amplitudes, base, size, controls, bit, matrices, matrix)
        passes += 1
        step += length
    return passes


@inlined
def _sign(bits: int) -> float:
    """-1 to the number of ones, of which none is past the first 16."""
    bits ^= bits >> 8
    return 1.0 - 2.0 * (_PARITIES >> ((bits ^ bits >> 4) & 15) & 1)


@inlined
def rotate(amplitudes: Array, base: int, size: int, controls: int, flips: int, signs: int, angle: float) -> None:
    """exp(-i angle P/2), where P has X on the bits of `flips`, Z on those of `signs`, and Y on those of both."""
    cos, sr, si = math.cos(angle / 2), 0.0, -math.sin(angle / 2)
    both = flips & signs
    # Y is iXZ.
    while both:
        sr, si = -si, sr
        both &= both - 1
    fixed = controls | flips & -flips
    index = 0
    while index < size:
        one = index | controls
        low, high = base + 2 * one, base + 2 * (one ^ flips)
        xr, xi, yr, yi = amplitudes[low], amplitudes[low + 1], amplitudes[high], amplitudes[high + 1]
        of_x, of_y = _sign(one & signs), _sign((one ^ flips) & signs)
        amplitudes[low] = cos * xr + of_y * (sr * yr - si * yi)
        amplitudes[low + 1] = cos * xi + of_y * (sr * yi + si * yr)
        amplitudes[high] = cos * yr + of_x * (sr * xr - si * xi)
        amplitudes[high + 1] = cos * yi + of_x * (sr * xi + si * xr)
        index = ((index | fixed) + 1) & ~fixed


@inlined
def weigh(amplitudes: Array, base: int, size: int, mask: int, masses: Array) -> float:
    """Writes the mass of each outcome of the masked bits. Gives what it left out as rounding error."""
    left_out = 0.0
    outcome = index = 0
    while True:
        mass = 0.0
        rest = 0
        while rest < size:
            place = base + 2 * (index | rest)
            mass += amplitudes[place] * amplitudes[place] + amplitudes[place + 1] * amplitudes[place + 1]
            rest = ((rest | mask) + 1) & ~mask
        if not mass > ROUNDING_MASS:
            left_out += mass
            mass = 0.0
        masses[outcome] = mass
        outcome += 1
        index = (index - mask) & mask
        if index == 0:
            return left_out


@inlined
def project(amplitudes: Array, base: int, size: int, mask: int, kept: int, mass: float) -> None:
    """Keeps the amplitudes with `index & mask == kept`, which have this mass, and renormalises them."""
    scale = 1.0 / math.sqrt(mass)
    for index in range(size):
        factor = scale if index & mask == kept else 0.0
        amplitudes[base + 2 * index] *= factor
        amplitudes[base + 2 * index + 1] *= factor
