"""A register's amplitudes as text."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

MOST_ROWS = 64
WIDE_QUBITS = 32
_ROWS_OF_A_WIDE_STATE = 8
_MOST_COUNTED = 1 << 50


class Terms(NamedTuple):
    """The largest amplitudes of a register by rising basis index, and how many it has in all, if that is known.

    A state that is held by density has a `purity`, and only the sizes of its amplitudes mean anything.
    """

    qubits: int
    amplitudes: list[tuple[int, complex]]
    present: int | None
    purity: float | None = None


def ket_lines(terms: Terms) -> Iterator[str]:
    is_wide = terms.qubits > WIDE_QUBITS
    if is_wide and terms.present != len(terms.amplitudes):
        heaviest = sorted(terms.amplitudes, key=lambda term: -float(f"{abs(term[1]):.9g}"))[:_ROWS_OF_A_WIDE_STATE]
        terms = terms._replace(amplitudes=sorted(heaviest, key=lambda term: term[0]))
    width = max(terms.qubits + 2, len("basis"))
    is_mixed = terms.purity is not None
    yield f"{'basis':<{width}}  " + ("probability" if is_mixed else f"{'amplitude':<16}  probability  phase")
    for index, amplitude in terms.amplitudes:
        ket = "|" + (f"{index:0{terms.qubits}b}" if terms.qubits else "") + "⟩"
        if is_mixed:
            yield f"{ket:<{width}}  {_probability(abs(amplitude) ** 2):>11}"
            continue
        parts = "".join(f"{round(part, 4) + 0.0:+.4f}" for part in (amplitude.real, amplitude.imag))
        text = f"size {abs(amplitude):.2e}" if is_wide and abs(amplitude) < 1e-3 else parts + "i"
        yield f"{ket:<{width}}  {text:<16}  {_probability(abs(amplitude) ** 2):>11}  {_phase(amplitude)}"
    mass = max(1 - sum(abs(amplitude) ** 2 for _, amplitude in terms.amplitudes), 0)
    if terms.present is None:
        yield f"and others, which may be larger, of probability {_probability(mass)} in all"
    elif rest := terms.present - len(terms.amplitudes):
        count = rest if rest < _MOST_COUNTED else f"about 2^{math.log2(rest):.0f}"
        yield f"and {count} more, of probability {_probability(mass)} in all"
    if terms.purity is not None:
        yield f"a density matrix, of purity {_probability(terms.purity)}"


def _probability(mass: float) -> str:
    return f"{mass:.4f}" if mass >= 1e-3 else f"{mass:.2e}"


def _phase(amplitude: complex) -> str:
    turns = round(cmath.phase(amplitude) / math.pi, 4)
    return "0" if turns == 0 else "π" if abs(turns) == 1 else f"{turns:g}π"
