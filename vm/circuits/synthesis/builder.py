"""A circuit that grows gate by gate, and leaves out rotations by zero."""

from __future__ import annotations

from cmath import phase, rect
from collections.abc import Iterable, Sequence
from math import atan2, remainder, tau

from ..gates import GATE_BY_NAME
from ..graph import Idle, Node, Parallel, Place, Series, Single
from ..trees import balanced
from .factorisations import ROUNDING


class Builder:
    def __init__(self, width: int) -> None:
        self._width = width
        self._steps: list[Node] = []
        self._fixed: dict[tuple[str, tuple[int, ...]], Node] = {}
        # A product, since a sum of a million angles would grow and lose digits.
        self._phase = 1 + 0j

    def phase(self, factor: complex) -> None:
        self._phase *= factor

    def fixed(self, name: str, *wires: int) -> None:
        if (name, wires) not in self._fixed:
            self._fixed[name, wires] = self._placed(name, wires, ())
        self._steps.append(self._fixed[name, wires])

    def rotation(self, name: str, wire: int, *angles: float) -> None:
        if max(map(abs, angles)) >= ROUNDING:
            self._steps.append(self._placed(name, (wire,), angles))

    def one_wire(self, wire: int, matrix: Sequence[Sequence[complex]]) -> None:
        """Any unitary, as at most one gate."""
        (a, b), (c, d) = matrix
        theta = 2 * atan2(abs(c), abs(a))
        # The phase of a small entry is mostly rounding error, so none may reach a large entry.
        common = phase(a) if abs(a) >= ROUNDING else phase(c)
        self.phase(rect(1, common))
        if theta < ROUNDING:
            self.rotation("Phase", wire, remainder(phase(d) - common, tau))
            return
        phi = remainder(phase(c) - common, tau)
        lam = remainder(phase(d) - phase(c) if abs(a) > abs(c) else phase(-b) - common, tau)
        if abs(phi) > tau / 2 - ROUNDING:
            theta, phi, lam = -theta, 0.0, remainder(lam + tau / 2, tau)
        phi, lam = (angle if abs(angle) >= ROUNDING else 0.0 for angle in (phi, lam))
        if phi or lam:
            self.rotation("U3", wire, theta, phi, lam)
        else:
            self.rotation("Ry", wire, theta)

    def flip(self, target: int, controls: Sequence[int], mask: int) -> None:
        """A CNOT from each masked control. Bit 0 of a mask is the last control."""
        while mask:
            self.fixed("CNOT", controls[-(mask & -mask).bit_length()], target)
            mask &= mask - 1

    def parity_rotations(self, target: int, controls: Sequence[int], terms: Iterable[tuple[str, int, float]]) -> None:
        """Each term is `Ry` or `Rz`, a mask and an angle, which is negated where the masked controls have odd parity.

        CNOTs negate the angle, and those that two terms share are left in place.
        """
        flipped = 0
        for name, mask, angle in terms:
            self.flip(target, controls, flipped ^ mask)
            self.rotation(name, target, angle)
            flipped = mask
        self.flip(target, controls, flipped)

    def circuit(self) -> Node:
        body = balanced(Series, self._steps) if self._steps else Idle(self._width)
        if abs(angle := phase(self._phase)) < ROUNDING:
            return body
        return Parallel(Single(GATE_BY_NAME["GlobalPhase"], (angle,)), body)

    def _placed(self, name: str, wires: tuple[int, ...], angles: tuple[float, ...]) -> Node:
        gate = Single(GATE_BY_NAME[name], angles)
        return gate if gate.width == self._width and wires == tuple(sorted(wires)) else Place(self._width, wires, gate)
