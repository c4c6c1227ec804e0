"""The search for a Pauli string that fixes φ. It takes about one pass, since a wrong guess fails at once."""

from __future__ import annotations

from ....jit.dialect import Array, inlined, portable
from .layout import MAGIC, MOST_MAGIC, SCRATCH
from .passes import amplitude, mass_of, sign_of, unit
from .paulis import Short, parity

# Amplitudes are equal if their difference has no more than this mass.
_ROUNDING = 1e-27
_NONE = 0, 0, 0
# It is odd, so its multiples visit every index, and soon reach all parts of φ.
_SCATTER = 0x1779B


@portable
def _span_support(table: Array, reals: Array, origin: int) -> int:
    """Finds steps from the origin that span the indices of φ, and says how many.

    The scratch gets k masks, and then the steps. Each mask is odd on its own step, if any, and even on earlier ones.
    """
    magic, masks, rank = table[MAGIC], table[SCRATCH], 0
    for bit in range(magic):
        table[masks + bit] = 1 << bit
    for visit in range(-magic, 1 << magic):
        step = 1 << -1 - visit if visit < 0 else visit
        if mass_of(amplitude(reals, origin ^ step)) > _ROUNDING:
            odd = 0
            for place in range(masks + rank, masks + magic):
                if parity(table[place] & step) and odd:
                    table[place] ^= odd
                elif parity(table[place] & step):
                    odd, table[place] = table[place], table[masks + rank]
            if odd:
                table[masks + rank], table[masks + MOST_MAGIC + rank] = odd, step
                rank += 1
                if rank == magic:
                    break
    return rank


@inlined
def _is_image(reals: Array, index: int, x: int, factor: complex) -> bool:
    return mass_of(amplitude(reals, index ^ x) - amplitude(reals, index) * factor) <= _ROUNDING


@portable
def _fitting_z(table: Array, reals: Array, origin: int, x: int, factor: complex) -> int:
    """The one Z half that can go with this X half, or -1."""
    masks, z = table[SCRATCH], 0
    for place in range(masks, masks + table[MAGIC]):
        step = table[place + MOST_MAGIC]
        expected = factor * sign_of(z & step)
        if not _is_image(reals, origin ^ step, x, expected):
            if not _is_image(reals, origin ^ step, x, -expected):
                return -1
            z ^= table[place]
    return z


@portable
def find_stabiliser(table: Array, reals: Array) -> Short:
    """Gives the identity if there is none, or if too many strings nearly are one."""
    magic, origin = table[MAGIC], 0
    size = 1 << magic
    while origin < size - 1 and mass_of(amplitude(reals, origin)) * size < 0.5:
        origin += 1
    rank = _span_support(table, reals, origin)
    if rank < magic:
        z = table[table[SCRATCH] + rank]
        return 0, z, 2 * parity(z & origin)
    # The step that undid the last guess is tried first on the next.
    first, witness, patience = amplitude(reals, origin), size - 1, size + 4096
    for x in range(1, size):
        turned = amplitude(reals, origin ^ x) * first.conjugate()
        if abs(abs(turned.real) + abs(turned.imag) - mass_of(first)) > 1e-9 * mass_of(first):
            continue
        power = 2 * (turned.real + turned.imag < 0) + (abs(turned.imag) > abs(turned.real))
        factor = unit(power)
        if not _is_image(reals, origin, x, factor):
            continue
        if not (_is_image(reals, origin ^ witness, x, factor) or _is_image(reals, origin ^ witness, x, -factor)):
            continue
        z, visit, step = _fitting_z(table, reals, origin, x, factor), 0, witness
        while z >= 0 and visit < size and _is_image(reals, origin ^ step, x, factor * sign_of(z & step)):
            visit, step = visit + 1, step + _SCATTER & size - 1
        if visit == size and parity(x & z) == power & 1:
            return x, z, power + 2 * parity(z & origin) & 3
        witness, patience = step, patience - visit - magic
        if patience < 0:
            break
    return _NONE
