"""Oracles and permutations as NOT and Z gates under controls.

A function of bits is written as an exclusive or of products, each of which is one gate. A permutation of n wires is
first split into 2n - 1 steps, each of which flips one wire by a function of the others.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from math import pi

import numpy as np

from ....vm.circuits.graph import Table
from ....vm.circuits.tables import flips
from .. import messages
from .controls import Call, Controls, Wires

# The bits of an index that a product tests, and those of them that it wants to be 0.
Product = tuple[int, int]

# Up to this many variables the best splitting is searched for; above it, it is estimated.
_SEARCHED_VARIABLES = 7
_MOST_PRODUCTS = messages.STATEMENTS // 8


def table_calls(table: Table, inverse: bool, controls: Wires, gates: Controls) -> Iterator[Call]:
    """The table stands on the wires after `controls`, which are the first."""
    too_large = messages.TABLE_TOO_IRREGULAR.error(None, kind=table.kind, wires=table.width)
    if table.kind == "permutation" and table.inputs > messages.PERMUTATION_WIRES:
        raise too_large
    first, width = len(controls), len(controls) + table.width
    wire_of_bit = range(first + table.inputs - 1, first - 1, -1)
    negated = written = 0

    def negate(bits: int) -> Iterator[Call]:
        nonlocal negated
        negated ^= bits
        return (Call("x", (wire,)) for wire in wires(bits))

    def wires(bits: int) -> Wires:
        return tuple(wire_of_bit[bit] for bit in reversed(range(table.inputs)) if bits >> bit & 1)

    # A NOT on a wire commutes with flipping it, so wires stay negated until a product wants them otherwise.
    for target, function in flips(table, inverse):
        for tested, zeros in _products(_packed(function), table.inputs):
            written += 1
            if written > _MOST_PRODUCTS:
                raise too_large
            yield from negate((negated ^ zeros) & tested)
            all_controls = controls + wires(tested)
            if target is not None and target < table.inputs and not all_controls:
                negated ^= 1 << table.inputs - 1 - target
            elif target is not None:
                yield from gates.named("Not", (), all_controls, (first + target,), width)
            elif all_controls:
                yield from gates.named("Z", (), all_controls[:-1], all_controls[-1:], width)
            else:
                yield from gates.named("GlobalPhase", [pi], (), (), width)
    yield from negate(negated)


def _packed(function: np.ndarray) -> int:
    return int.from_bytes(np.packbits(function, bitorder="little").tobytes(), "little")


def _splits(truths: int, variables: int) -> list[tuple[int, Product, int, Product]]:
    """The three ways to write a function as two of one variable fewer, each with what it asks of the top variable."""
    bit = half = 1 << variables - 1
    low, high = truths & (1 << half) - 1, truths >> half
    free, one, zero = (0, 0), (bit, 0), (bit, bit)
    return [(low, free, low ^ high, one), (high, free, low ^ high, zero), (low, zero, high, one)]


def _products(truths: int, variables: int, tested: int = 0, zeros: int = 0) -> Iterator[Product]:
    """Bit `x` of `truths` is the function at `x`."""
    if truths and not variables:
        yield tested, zeros
    elif truths:
        splits = _splits(truths, variables)
        cost = _least_cost if variables - 1 <= _SEARCHED_VARIABLES else _estimated_cost
        costs = {part: cost(part, variables - 1) for part in (splits[0][0], splits[0][2], splits[1][0])}
        split = min(splits, key=lambda each: costs[each[0]] + costs[each[2]])
        for part, (bit, zero) in (split[:2], split[2:]):
            yield from _products(part, variables - 1, tested | bit, zeros | zero)


@lru_cache(maxsize=1 << 17)
def _least_cost(truths: int, variables: int) -> int:
    if not truths or not variables:
        return truths
    half = 1 << variables - 1
    low, high = truths & (1 << half) - 1, truths >> half
    costs = [_least_cost(part, variables - 1) for part in (low, high, low ^ high)]
    return sum(costs) - max(costs)


def _estimated_cost(truths: int, variables: int) -> int:
    """The fewest products among three plain forms: its ones, its zeros, and its polynomial."""
    size, ones = 1 << variables, truths.bit_count()
    if min(ones, size - ones) > 1:
        stride = size // 2
        lower_halves = (1 << stride) - 1
        while stride:
            truths ^= (truths & lower_halves) << stride
            stride //= 2
            lower_halves ^= lower_halves << stride
    return min(ones, size - ones + 1, truths.bit_count())
