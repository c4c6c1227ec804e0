"""Telling faint amplitudes from rounding error. A mass is the square of an amplitude's size, or a sum of those."""

from __future__ import annotations

import numpy as np

# Masses are read all at once for no more qubits than this.
LISTED_QUBITS = 22

# Between these masses, an error of 1e-12 in an amplitude is more than a millionth of its mass, but not all of it.
_FAINTEST, _FAINT = 4e-24, 1e-10
# Faint amplitudes are told apart by a share of their size, but never by less than rounding could move them.
_RELATIVE_STEP, _LEAST_STEP = 2.0**-22, 2.0**-48
# Logarithms of masses are compared to this. Rounding error meets a product so closely only by rare chance.
_MATCH = 1e-9
_HEAVIEST_FACTORS = 64


def faint_key(masses: np.ndarray) -> bytes:
    """Differs for states whose faint masses differ by a millionth, which a comparison of amplitudes would miss."""
    faint = masses[(masses < _FAINT) & (masses > _FAINTEST)]
    if not len(faint):
        return b""
    return np.rint(np.arcsinh(np.sqrt(faint) * (_RELATIVE_STEP / _LEAST_STEP)) / _RELATIVE_STEP).tobytes()


def may_hide_products(real: np.ndarray, line: float) -> bool:
    """Whether a product of these masses could lie below the line."""
    return bool(real.min() ** 2 <= 2 * line * real.max())


def are_real(masses: np.ndarray, line: float) -> np.ndarray:
    """Which masses are no rounding error: those above the line, and the products of real ones.

    Independent rare events make such products, however their qubits are entangled afterwards. Cancellation does not.
    """
    real = masses > line
    top = int(masses.argmax())
    doubtful = np.flatnonzero(~real & (masses > 0))
    if not len(doubtful) or not may_hide_products(masses[real], line):
        return real
    found = _distinct(np.log(masses[real]))
    # A factor is what one event does to the likeliest mass.
    beside = top ^ 1 << np.arange(len(masses).bit_length() - 1)
    factors = _distinct(np.append(found[-_HEAVIEST_FACTORS:], np.log(masses[beside[real[beside]]]))) - found[-1]
    logs, kinds = np.unique(np.log(masses[doubtful]), return_inverse=True)
    is_product = np.zeros(len(logs), np.bool_)
    while len(found):
        products = _distinct(np.concatenate([_matches(logs, found + factor) for factor in factors]))
        products = products[~is_product[products]]
        is_product[products] = True
        found = _distinct(logs[products])
    real[doubtful] = is_product[kinds]
    return real


def _distinct(numbers: np.ndarray) -> np.ndarray:
    """Rising, and without those that differ only by rounding."""
    numbers = np.sort(numbers)
    return numbers[np.diff(numbers, prepend=-np.inf) > _MATCH / 1000]


def _matches(logs: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The positions of the rising `logs` that are among the rising `wanted`."""
    first, last = logs.searchsorted([wanted[0] - _MATCH, wanted[-1] + _MATCH])
    near = logs[first:last]
    following = wanted[np.minimum(wanted.searchsorted(near - _MATCH), len(wanted) - 1)]
    return first + np.flatnonzero(np.abs(following - near) <= _MATCH)
