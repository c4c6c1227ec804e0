"""Kernels on single sites: their storage, and their moves into and out of the linked part of the chain."""

from __future__ import annotations

import math

from ....jit.dialect import Array, portable
from ...dense.scalar.amplitudes import ROUNDING_MASS
from ..layout import (
    BASIS,
    CAPACITY,
    CENTRE,
    LARGEST_BOND,
    LEAST_REGION,
    LEFT,
    LENGTH,
    MATRIX,
    MEAN_ITEMS,
    MEAN_WORK,
    PROBABILITY,
    PRODUCT,
    RANK,
    REGION,
    RIGHT,
    SITE_WORDS,
    START,
    TOP,
    WANTED_BOND,
    WANTED_ITEMS,
    WEIGHTS,
    WIRE,
    WORK,
    Arrays,
)
from .algebra import clear, mass_of, multiply, product_work, reverse_axes, scale, site_work


@portable
def items_at(sites: Array, site: int) -> int:
    return 2 * sites[site, LEFT] * sites[site, RIGHT]


@portable
def bonds_towards(sites: Array, site: int, direction: int) -> tuple[int, int]:
    """The bond ahead and the bond behind, for a sweep to the right (1) or to the left (-1)."""
    return (sites[site, RIGHT], sites[site, LEFT]) if direction > 0 else (sites[site, LEFT], sites[site, RIGHT])


@portable
def load(chain: Arrays, site: int, direction: int, target: Array) -> None:
    """With the axes ahead, bit and behind, so that one code sweeps both ways."""
    sites, tensors = chain[2], chain[4]
    tensor, right = tensors[sites[site, START] :], sites[site, RIGHT]
    if direction > 0:
        reverse_axes(target, tensor, sites[site, LEFT], 2, right, 2 * right)
    else:
        scale(target, tensor, items_at(sites, site), 1.0)


@portable
def _reshape(chain: Arrays, site: int, left: int, right: int) -> Array:
    """Gives the place for the site's new tensor. The caller has made sure of the room."""
    head, sites, tensors = chain[0], chain[2], chain[4]
    sites[site, LEFT], sites[site, RIGHT] = left, right
    if 2 * left * right > sites[site, CAPACITY]:
        sites[site, START], sites[site, CAPACITY] = head[TOP], 2 * left * right
        head[TOP] += 2 * left * right
    return tensors[sites[site, START] :]


@portable
def store(chain: Arrays, site: int, direction: int, source: Array, ahead: int, behind: int) -> None:
    if direction > 0:
        reverse_axes(_reshape(chain, site, behind, ahead), source, ahead, 2, behind, 2 * behind)
    else:
        scale(_reshape(chain, site, ahead, behind), source, 2 * ahead * behind, 1.0)


@portable
def exchange(chain: Arrays, one: int, other: int, columns: int) -> None:
    """The first so many columns of two sites."""
    sites, places = chain[2], chain[3]
    for column in range(columns):
        sites[one, column], sites[other, column] = sites[other, column], sites[one, column]
    places[sites[one, WIRE]], places[sites[other, WIRE]] = one, other


@portable
def has_room(chain: Arrays, regions: Array, items: int, region: int, bond: int) -> bool:
    head, tensors = chain[0], chain[4]
    head[WANTED_ITEMS], head[WANTED_BOND], head[REGION] = items, bond, max(head[REGION], region)
    return head[TOP] + items <= len(tensors) and head[REGION] <= len(regions[0])


@portable
def link(chain: Arrays, regions: Array, wire: int) -> bool:
    """Puts a parked wire where its rank says, on a bond that passes through it. Says whether there was room."""
    head, sums, sites, places, tensors = chain
    length = head[LENGTH]
    if places[wire] < length:
        return True
    site = length
    while site and sites[site - 1, RANK] > sites[places[wire], RANK]:
        site -= 1
    bond = sites[site - 1, RIGHT] if site else 1
    if not has_room(chain, regions, 2 * bond * bond, 2 * bond * bond, bond):
        return False
    exchange(chain, places[wire], length, SITE_WORDS)
    for place in range(length, site, -1):
        exchange(chain, place, place - 1, SITE_WORDS)
    zero, one = tensors[sites[site, START]], tensors[sites[site, START] + 1]
    tensor = _reshape(chain, site, bond, bond)
    clear(tensor, 2 * bond * bond)
    for index in range(bond):
        tensor[(2 * bond + 1) * index], tensor[(2 * bond + 1) * index + bond] = zero, one
    if length and site <= head[CENTRE]:
        head[CENTRE] += 1
    head[LENGTH] += 1
    sums[WORK] += 50 + 8 * (length - site) + bond * bond
    return True


@portable
def _park(chain: Arrays, site: int) -> None:
    head, sums = chain[0], chain[1]
    head[LENGTH] -= 1
    for place in range(site, head[LENGTH]):
        exchange(chain, place, place + 1, SITE_WORDS)
    if head[CENTRE] > site or 0 < head[CENTRE] == head[LENGTH]:
        head[CENTRE] -= 1
    sums[WORK] += 8 * (head[LENGTH] - site)


@portable
def park_unentangled(chain: Arrays, low: int, high: int) -> None:
    for site in range(high, low - 1, -1):
        if items_at(chain[2], site) == 2:
            _park(chain, site)


@portable
def take_site(chain: Arrays, regions: Array, site: int, bit: int, uniform: float) -> int:
    """Measures the centre or a parked site, and parks it as 0. A `bit` of -1 is drawn. Gives -1 for rounding error."""
    head, sums, sites, _, tensors = chain
    tensor, left, right = tensors[sites[site, START] :], sites[site, LEFT], sites[site, RIGHT]
    zero, one = 0.0, 0.0
    for row in range(left):
        zero += mass_of(tensor[2 * row * right :], right)
        one += mass_of(tensor[(2 * row + 1) * right :], right)
    if bit < 0:
        bit = int(one > ROUNDING_MASS and (zero <= ROUNDING_MASS or uniform * (zero + one) >= zero))
    mass = one if bit else zero
    if mass <= ROUNDING_MASS:
        return -1
    sums[PROBABILITY] *= mass / (zero + one)
    kept, product = regions[MATRIX], regions[PRODUCT]
    for row in range(left):
        scale(kept[row * right :], tensor[(2 * row + bit) * right :], right, 1 / math.sqrt(mass))
    tensor[0], tensor[1] = kept[0], 0
    if left * right > 1:
        # What is left goes into the neighbour that it does not enlarge, which becomes the centre.
        direction = 1 if right > left else -1
        ahead, behind = bonds_towards(sites, site + direction, direction)
        if direction > 0:
            reverse_axes(regions[WEIGHTS], kept, left, 1, right, right)
            kept = regions[WEIGHTS]
        bond = min(left, right)
        load(chain, site + direction, direction, regions[BASIS])
        multiply(product, regions[BASIS], kept, 2 * ahead, behind, bond, bond)
        store(chain, site + direction, direction, product, ahead, bond)
        sums[WORK] += product_work(2.0 * ahead, float(behind), float(bond))
        tensor[0], sites[site, LEFT], sites[site, RIGHT] = 1, 1, 1
        head[CENTRE] = site + direction
    if site < head[LENGTH]:
        _park(chain, site)
    return bit


@portable
def survey(chain: Arrays) -> None:
    """Notes what is asked often."""
    head, sums, sites = chain[0], chain[1], chain[2]
    largest, most_items, work, items = 1, LEAST_REGION, site_work(1.0, 1.0), 2
    for site in range(head[LENGTH]):
        largest, most_items = max(largest, sites[site, RIGHT]), max(most_items, items_at(sites, site))
        work += site_work(float(sites[site, LEFT]), float(sites[site, RIGHT]))
        items += items_at(sites, site)
    head[LARGEST_BOND], head[REGION] = largest, most_items
    sums[MEAN_WORK], sums[MEAN_ITEMS] = work / (head[LENGTH] + 1), items / (head[LENGTH] + 1)


@portable
def pack(sites: Array, by_start: Array, source: Array, target: Array) -> int:
    """Closes the gaps between the tensors, which may be in place. Gives their items."""
    top = 0
    for place in range(len(by_start)):
        site = by_start[place]
        items = items_at(sites, site)
        scale(target[top:], source[sites[site, START] :], items, 1.0)
        sites[site, START], sites[site, CAPACITY] = top, items
        top += items
    return top
