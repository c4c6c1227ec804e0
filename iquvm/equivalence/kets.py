"""States as text."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

_SHOWN_TERMS = 4
_LONGEST_KET = 128


def ket(ones: Collection[int], width: int) -> str:
    if width > _LONGEST_KET:
        return f"|1 on wires {', '.join(map(str, sorted(ones)))}; else 0⟩" if ones else "|0...0⟩"
    return "|" + "".join("1" if wire in ones else "0" for wire in range(width)) + "⟩"


def state_text(state: np.ndarray, width: int) -> str:
    sizes = np.round(np.abs(state), 9)
    present = np.flatnonzero(sizes)
    shown = np.sort(present[np.argsort(-sizes[present], kind="stable")[:_SHOWN_TERMS]])
    terms = [f"{_amplitude_text(state[index])}|{index:0{width}b}⟩" for index in shown]
    more = [f"{len(present) - len(shown):,} more"] * (len(present) > len(shown))
    return " + ".join(terms + more).replace("+ -", "- ")


def _amplitude_text(amplitude: complex) -> str:
    real, imaginary = (part if abs(part) > 5e-10 else 0 for part in (amplitude.real, amplitude.imag))
    if real and imaginary:
        return f"({real:.4g}{imaginary:+.4g}i)"
    text = f"{real or imaginary:.4g}"
    return (text[:-1] if text in ("1", "-1") else text) + "i" * bool(imaginary)
