"""The mixture of two product states. What they have in common stays as it is, and the rest becomes one cluster."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

import numpy as np

from ...states.density.factor import DensityFactor
from ...states.factors.factor import Wires
from ...states.gate_queue import ANGLES, HEADER_WORDS, QUBITS, GateQueue
from ...states.product.cluster import FREE, Cluster
from ...states.product.product import Product
from ...states.product.sieve import LONE
from ...states.product.state import ProductState

# To follow a branch at all costs about as much as to work on a state of this size.
_BYTES_OF_A_BRANCH = 1 << 18
_SAME_DISTANCE = 1e-15


def mix(state: ProductState, other: ProductState, share: float, *, at_any_cost: bool = False) -> bool:
    """Makes `state` (1 - share)·state + share·other, and uses up `other`.

    Where that would not fit, or would cost more than the two do apart, it says so and each is the state that it was.
    """
    own, theirs = _counts_before_common_end(state.waiting, other.waiting)
    if not (state.run_first(own) and other.run_first(theirs)):
        return False
    one, two = state.product, other.product
    wires = _differing(one, two)
    if not len(wires):
        return True
    fits = one.context.budget.fits(int(min(2 * DensityFactor.bytes_for(len(wires)), 1 << 70)))
    if not (fits and (at_any_cost or _pays([one, two], wires))):
        return False
    kept, added = one.as_mixed(wires), two.as_mixed(wires)
    # A free slot is 0 and has no digit, so it needs no partner.
    slots = {wire: slot for slot, wire in enumerate(added.wires.tolist()) if wire != FREE}
    order = [slots.get(wire, FREE) for wire in kept.wires.tolist()]
    cast(DensityFactor, kept.factor).mix(cast(DensityFactor, added.factor), share, order)
    kept.recount()
    return True


def pays_for_all(states: Sequence[ProductState]) -> bool:
    first, *others = products = [state.product for state in states]
    return _pays(products, np.unique(np.concatenate([_differing(first, other) for other in others])))


def _pays(products: Sequence[Product], wires: Wires) -> bool:
    apart = 0
    for product in products:
        owners = set(product.owners[wires].tolist()) - {LONE}
        apart += _BYTES_OF_A_BRANCH + sum([product.clusters[owner].factor.whole_size for owner in owners])
    return 8 << 2 * len(wires) <= apart


def _differing(one: Product, two: Product) -> Wires:
    """In each product, the wires of whole clusters and lone ones."""
    same = (one.owners == LONE) & (two.owners == LONE) & (abs(one.lone - two.lone).max(1) <= _SAME_DISTANCE)
    for cluster in one.clusters.values():
        wires = cluster.live_wires
        twin = two.clusters.get(two.owners[wires[0]])
        same[wires] = twin is cluster or (twin is not None and _are_same(cluster, twin))
    return np.flatnonzero(~same)


def _are_same(one: Cluster, two: Cluster) -> bool:
    is_alike = one.factor.method == two.factor.method and np.array_equal(one.wires, two.wires)
    return is_alike and one.factor.same_ray(two.factor)


def _counts_before_common_end(one: GateQueue, two: GateQueue) -> tuple[int, int]:
    """The gates with which both end act on the mixture as they would on each, so they can go on waiting."""
    shorter = min(len(one.words), len(two.words))
    (unequal,) = (one.words[::-1][:shorter] != two.words[::-1][:shorter]).nonzero()
    common = int(unequal[0]) if len(unequal) else shorter
    words, left, counts = (one.words, two.words), [len(one.words), len(two.words)], [0, 0]
    while left[0] != left[1] or left[0] > common:
        longer = int(left[1] > left[0])
        header = words[longer][-left[longer] :]
        left[longer] -= HEADER_WORDS + int(header[ANGLES] + header[QUBITS])
        counts[longer] += 1
    return counts[0], counts[1]
