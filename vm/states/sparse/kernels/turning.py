"""A layer's matrices, on terms that its wires pair."""

from __future__ import annotations

from typing import Any

from ....jit.dialect import Array, inlined, portable
from ...factors.steps import MATRIX_REALS
from .arithmetic import floor_for
from .bulk import Matrix, turn_marked, turn_pairs
from .layout import COUNT, IS_COMPLEX, LAYER_WIRES, STRIDE, distances_in
from .passes import Order, charged, parallel
from .straight import mark_controlled
from .words import filled

# So many pairs stay in the cache while each wire that pairs them among themselves has its turn.
_CHUNK_PAIRS = 1 << 13


@inlined
def _matrix_at(head: Array, columns: Array, lists: Array, layer: Array, place: int) -> Matrix:
    """As the pairs meet it: where their first terms have the wire at 1, its entries are in reverse."""
    at, turned = place * MATRIX_REALS, 6 * (columns[lists[place] * head[STRIDE]] & 1)
    a, b, c, d = at + turned, at + (2 ^ turned), at + (4 ^ turned), at + (6 ^ turned)
    return (
        (layer[a], layer[a + 1]),
        (layer[b], layer[b + 1]),
        (layer[c], layer[c + 1]),
        (layer[d], layer[d + 1]),
        floor_for(head[COUNT]),
    )


@parallel
def _turn_chunks(
    _: Order,
    head: Array,
    columns: Array,
    values: Array,
    lists: Array,
    layer: Array,
    nearest: int,
    farthest: int,
    chunk: int,
    first: int,
    last: int,
) -> None:
    for start in range(first * chunk, last * chunk, chunk):
        for place in range(head[LAYER_WIRES]):
            distance = distances_in(lists)[lists[place]]
            if nearest <= distance <= farthest:
                matrix = _matrix_at(head, columns, lists, layer, place)
                turn_pairs(values, distance, matrix, not head[IS_COMPLEX], start, min(start + chunk, head[COUNT] >> 1))


@portable
def turn_layer(workers: Any, head: Array, columns: Array, values: Array, lists: Array, layer: Array) -> None:
    pairs, near, farthest = head[COUNT] >> 1, 0, 1
    cost = pairs // (2 if head[IS_COMPLEX] else 4)
    for place in range(head[LAYER_WIRES]):
        distance = distances_in(lists)[lists[place]]
        if distance <= _CHUNK_PAIRS:
            near, farthest = near + 1, max(farthest, distance)
        else:
            order, jobs = charged(workers, head, cost * 3 // 2), (pairs - 1) // _CHUNK_PAIRS + 1
            _turn_chunks(order, head, columns, values, lists, layer, distance, distance, _CHUNK_PAIRS, 0, jobs)
    if near:
        order, chunk = charged(workers, head, near * (20 + cost)), _CHUNK_PAIRS // farthest * farthest
        _turn_chunks(order, head, columns, values, lists, layer, 1, farthest, chunk, 0, (pairs - 1) // chunk + 1)


@parallel
def turn_controlled(
    _: Order,
    head: Array,
    columns: Array,
    values: Array,
    marks: Array,
    lists: Array,
    layer: Array,
    controls: Array,
    start: int,
    count: int,
    first: int,
    last: int,
) -> None:
    """A layer of one wire. A job is a word."""
    if first == last:
        return
    base = lists[0] * head[STRIDE]
    second = filled(columns[base] & 1 ^ 1)
    mark_controlled(head, columns, marks, controls, start, count, first, last)
    for word in range(first, last):
        marks[word] &= columns[base + word] ^ second
    turn_marked(values, marks, distances_in(lists)[lists[0]], _matrix_at(head, columns, lists, layer, 0), first, last)
