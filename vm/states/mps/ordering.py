"""Choosing the order of the sites from the graph of the steps ahead, and of the bonds that there are.

A vertex is a site as it is numbered now. An order lists the vertices, and ranks are the inverse of that.
"""

from __future__ import annotations

from ...jit.dialect import Array, leading_zeros, portable
from ..factors.steps import CONTROL_COUNT, FIRST_CONTROL, KIND, OTHER, ROW_WORDS, SWAP, TARGET
from .layout import RIGHT, SITE_WORDS, Arrays

# A wire that meets more others than this is a hub, whose later edges say little about the order.
_MOST_EDGES = 8
SPACE_PER_WIRE = 2 * _MOST_EDGES + 8
_GREEDY_PASSES = 4
# An order must beat an earlier and plainer one by this factor.
_CLEARLY_LESS = 0.9


@portable
def bits_for(bond: int) -> int:
    return 64 - leading_zeros(bond - 1)


@portable
def _add_edge(graph: Arrays, one: int, other: int, weight: int) -> None:
    """Each end lists the other, and the edge's weight is the sum of theirs."""
    degrees, neighbours, weights = graph
    end, other_end = one * _MOST_EDGES + degrees[one], other * _MOST_EDGES + degrees[other]
    for edge in range(one * _MOST_EDGES, end):
        if neighbours[edge] == other:
            weights[edge] += weight
            return
    if degrees[one] < _MOST_EDGES and degrees[other] < _MOST_EDGES:
        neighbours[end], weights[end], neighbours[other_end], weights[other_end] = other, weight, one, 0
        degrees[one] += 1
        degrees[other] += 1


@portable
def _read_graph(
    graph: Arrays, sites: Array, length: int, vertices: Array, steps: Arrays, order: Array, is_listed: Array
) -> None:
    """Also lists the vertices by first use. `vertices` has each wire's, and follows the swaps."""
    rows, controls = steps
    width, listed, last_sum, last_target = len(order), 0, -1, -1
    for site in range(width):
        graph[0][site], is_listed[site] = 0, int(site < length)
    for site in range(length):
        order[site], listed = site, site + 1
        if sites[site * SITE_WORDS + RIGHT] > 1:
            _add_edge(graph, site, site + 1, bits_for(sites[site * SITE_WORDS + RIGHT]))
    for row in range(0, len(rows), ROW_WORDS):
        count, is_swap = rows[row + CONTROL_COUNT], rows[row + KIND] == SWAP
        if not count and not is_swap:
            continue
        target = vertices[rows[row + TARGET]]
        other = vertices[rows[row + OTHER]] if is_swap else target
        if not count:
            vertices[rows[row + TARGET]], vertices[rows[row + OTHER]] = other, target
            continue
        for index in range(count + 1 + int(is_swap)):
            is_control = index < count
            vertex = (
                vertices[controls[rows[row + FIRST_CONTROL] + index]]
                if is_control
                else target
                if index == count
                else other
            )
            if not is_listed[vertex]:
                is_listed[vertex], order[listed], listed = 1, vertex, listed + 1
            # Successive steps on one pair count once, and so does the control of many swaps.
            is_repeat = vertex + target == last_sum and last_target in (vertex, target)
            if is_control and not (graph[0][vertex] if is_swap else is_repeat):
                _add_edge(graph, vertex, target, 1)
                last_sum, last_target = vertex + target, target
        if is_swap:
            _add_edge(graph, target, other, 2)
    for site in range(width):
        if not is_listed[site]:
            order[listed], listed = site, listed + 1


@portable
def _invert(order: Array, ranks: Array, width: int) -> None:
    for rank in range(width):
        ranks[order[rank]] = rank


@portable
def _score(graph: Arrays, order: Array, ranks: Array, changes: Array, width: int) -> float:
    """The sum over the cuts of the cube of the weight that crosses them."""
    degrees, neighbours, weights = graph
    _invert(order, ranks, width)
    for rank in range(width):
        changes[rank] = 0
    for vertex in range(width):
        for edge in range(vertex * _MOST_EDGES, vertex * _MOST_EDGES + degrees[vertex]):
            one, other = ranks[vertex], ranks[neighbours[edge]]
            changes[min(one, other)] += weights[edge]
            changes[max(one, other)] -= weights[edge]
    score, crossing = 0.0, 0.0
    for rank in range(width):
        crossing += changes[rank]
        score += crossing * crossing * crossing
    return score


@portable
def _grow(graph: Arrays, guide: Array, order: Array, spare: Arrays, width: int, follows_guide: bool) -> None:
    """Always adds the neighbour that cuts the fewest edges: of equals the first met, or the first in the guide."""
    degrees, neighbours, _ = graph
    ranks, placed_edges, frontier = spare
    _invert(guide, ranks, width)
    for vertex in range(width):
        placed_edges[vertex] = 0  # and -1 once it is placed itself
    waiting, fresh = 0, 0
    for rank in range(width):
        if not waiting:
            while placed_edges[guide[fresh]] < 0:
                fresh += 1
            frontier[0], waiting = guide[fresh], 1
        best, least = 0, (_MOST_EDGES + 1) * width
        for index in range(waiting):
            vertex = frontier[index]
            cost = (degrees[vertex] - 2 * placed_edges[vertex]) * width + (ranks[vertex] if follows_guide else 0)
            if cost < least:
                best, least = index, cost
        vertex, waiting = frontier[best], waiting - 1
        for index in range(best, waiting):
            frontier[index] = frontier[index + 1]
        order[rank], placed_edges[vertex] = vertex, -1
        for edge in range(vertex * _MOST_EDGES, vertex * _MOST_EDGES + degrees[vertex]):
            other = neighbours[edge]
            if not placed_edges[other]:
                frontier[waiting], waiting = other, waiting + 1
            if placed_edges[other] >= 0:
                placed_edges[other] += 1


@portable
def _copy(target: Array, source: Array, width: int, reverses: bool) -> None:
    for rank in range(width):
        target[rank] = source[width - 1 - rank if reverses else rank]


@portable
def _displacement(order: Array, width: int, length: int, reverses: bool) -> int:
    """How far in all the linked sites would move, which is within twice the number of swaps."""
    total, linked = 0, 0
    for rank in range(width):
        if order[rank] < length:
            total += abs(order[rank] - (length - 1 - linked if reverses else linked))
            linked += 1
    return total


@portable
def propose_orders(sites: Array, length: int, places: Array, steps: Arrays, space: Array, orders: Arrays) -> int:
    """Writes the ranks of the best order that keeps the linked sites in theirs, and then those of the best of all.

    Gives how far the second would move the linked sites, or 0 if it is not far better.
    """
    width = len(places)
    staying, free = orders
    graph = space[7 * width :], space[8 * width :], space[(8 + _MOST_EDGES) * width :]
    best, guide, order = space[0:], space[width:], space[2 * width :]
    ranks, counts, frontier = space[3 * width :], space[4 * width :], space[5 * width :]
    _copy(ranks, places, width, False)
    _read_graph(graph, sites, length, ranks, steps, free, counts)
    _copy(guide, free, width, False)
    _copy(best, places, width, False)
    least = _score(graph, best, ranks, counts, width)
    for attempt in range(_GREEDY_PASSES + 1):
        # A pass ends at a far end of the graph, where the next one starts.
        if attempt:
            _grow(graph, guide, order, (ranks, counts, frontier), width, attempt > 2)
            _copy(guide, order, width, True)
        score = _score(graph, guide, ranks, counts, width)
        if score < _CLEARLY_LESS * least:
            least = score
            _copy(best, guide, width, False)
    reverses = _displacement(best, width, length, True) < _displacement(best, width, length, False)
    if not length:
        _invert(best, ranks, width)
        reverses = 2 * ranks[free[0]] > width
    _copy(order, best, width, reverses)
    _invert(order, free, width)
    # Each linked site takes with it the parked ones that follow it in the best order.
    listed = 0
    for site in range(-1, length):
        rank = 0
        if site >= 0:
            guide[listed], listed, rank = site, listed + 1, free[site] + 1
        while rank < width and order[rank] >= length:
            guide[listed], listed, rank = order[rank], listed + 1, rank + 1
    is_far_better = 2 * least < _score(graph, guide, staying, counts, width)
    return _displacement(order, width, length, False) if is_far_better else 0
