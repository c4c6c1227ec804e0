"""Grover's search and Shor's order finding: in elementary gates that every simulator has, and as IQu would put them."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence

Gate = tuple[str, tuple[int, ...], float | None]

# `to_iqu` cannot write a negative angle, and every gate is the same again after this much.
_PERIOD = 4 * math.pi


def _nots(wires: Sequence[int]) -> list[Gate]:
    # The families have no X. This is one, but for a global phase.
    return [("rx", (wire,), math.pi) for wire in wires]


def _inverse(gates: list[Gate]) -> list[Gate]:
    return [(name, wires, None if angle is None else -angle % _PERIOD) for name, wires, angle in reversed(gates)]


def grover(n: int, rng: random.Random) -> list[Gate]:
    """A search on n/2 + 1 wires. The others hold the partial products of a ladder of Toffolis."""
    size = n // 2 + 1
    data, products = range(size), [0, *range(size, 2 * size - 2)]
    ladder: list[Gate] = [("ccx", (products[k], k + 1, products[k + 1]), None) for k in range(size - 2)]
    mark_ones = [*ladder, ("cp", (products[-1], size - 1), math.pi), *_inverse(ladder)]
    spread: list[Gate] = [("h", (wire,), None) for wire in data]
    zeros = _nots([wire for wire in data if rng.random() < 0.5])
    one_round = zeros + mark_ones + zeros + spread + _nots(data) + mark_ones + _nots(data) + spread
    return spread + one_round * int(math.pi / 4 * 2 ** (size / 2))


def _fourier(wires: Sequence[int]) -> list[Gate]:
    """Without the swaps, so `wires[k]` ends up with the phase 2π x / 2^(len - k)."""
    gates: list[Gate] = []
    for k, wire in enumerate(wires):
        gates.append(("h", (wire,), None))
        gates += [("cp", (other, wire), math.pi / 2**gap) for gap, other in enumerate(wires[k + 1 :], 1)]
    return gates


def _add(number: int, wires: Sequence[int], controls: Sequence[int]) -> list[Gate]:
    """Draper's adder, on a number in Fourier form."""
    turns = [(wire, math.tau * number / 2 ** (len(wires) - k) % _PERIOD) for k, wire in enumerate(wires)]
    if len(controls) < 2:
        return [("cp" if controls else "rz", (*controls, wire), angle) for wire, angle in turns]
    link: list[Gate] = [("cx", tuple(controls), None)]
    halves: list[list[Gate]] = [[("cp", (one, wire), angle / 2) for wire, angle in turns] for one in controls]
    return halves[1] + link + _inverse(halves[1]) + link + halves[0]


def _multiply_add(factor: int, modulus: int, control: int, x: range, total: range, flag: int) -> list[Gate]:
    """Beauregard's circuit, which adds `factor * x` to `total`, modulo `modulus`."""
    fourier = _fourier(total)
    copy_sign = [*_inverse(fourier), ("cx", (total[0], flag), None), *fourier]
    gates = list(fourier)
    for place, wire in enumerate(reversed(x)):
        add = _add((factor << place) % modulus, total, (control, wire))
        gates += add + _add(-modulus, total, ()) + copy_sign + _add(modulus, total, (flag,))
        gates += _inverse(add) + copy_sign + _nots([flag]) + add
    return gates + _inverse(fourier)


def shor(n: int, rng: random.Random) -> list[Gate]:
    """The order of a number modulo 15, counted on the first n - 10 wires."""
    modulus, base = 15, rng.choice((2, 7, 8, 13))
    counting, x, total, flag = range(n - 10), range(n - 10, n - 6), range(n - 6, n - 1), n - 1
    gates: list[Gate] = [*(("h", (wire,), None) for wire in counting), *_nots([x[-1]])]
    for control in counting:
        factor = pow(base, 2**control, modulus)
        gates += _multiply_add(factor, modulus, control, x, total, flag)
        for one, other in zip(x, total[1:], strict=True):
            gates += [("cx", (other, one), None), ("ccx", (control, one, other), None), ("cx", (other, one), None)]
        gates += _inverse(_multiply_add(pow(factor, -1, modulus), modulus, control, x, total, flag))
    return gates + _inverse(_fourier(counting))


ALGORITHMS = {"grover": grover, "shor": shor}

GROVER_IN_IQU = """
def main n wanted =
  qnew r[n] in
  val diffusion = copies n H :: phase_oracle n (\\x. x != 0) :: copies n H in
  val rounds = floor (pi / 4 * sqrt (real (pow 2 n))) in
  r <| copies n H :: repeat rounds (phase_oracle n (\\x. x == wanted) :: diffusion);
  measure r
"""

SHOR_IN_IQU = """
def multiply a modulus k = permutation k (\\x. when x < modulus then a * x % modulus else x)

def main a modulus k =
  qnew r[3 * k] in
  r <| copies (2 * k) H || idle (k - 1) || X;
  for i in 0..2 * k do
    r[2 * k - 1 - i, 2 * k..3 * k] <| control (multiply (powmod a (pow 2 i) modulus) modulus k);
  r[0..2 * k] <| reverse (qft (2 * k));
  measure r[0..2 * k]
"""
