"""Changing which terms there are: keeping the marked ones, and repeating them."""

from __future__ import annotations

from typing import Any

from ....jit.dialect import Array, inlined, portable
from .bulk import clear, keep_marked_bits, mark_nonzero, move_marked
from .layout import COUNT, HAS_ZEROS, KEPT, STRIDE, WIDTH, distances_in
from .passes import Order, charged, in_order, parallel
from .words import copy_bits, fill_bits, is_constant, live, words_of


@parallel
def keep_columns(_: Order, head: Array, columns: Array, marks: Array, first: int, last: int) -> None:
    for base in range(first * head[STRIDE], last * head[STRIDE], head[STRIDE]):
        if not is_constant(columns, base, head[COUNT]):
            keep_marked_bits(columns[base:], marks, words_of(head[COUNT]))


@inlined
def keeping_cost(head: Array) -> int:
    return head[WIDTH] * (3 + words_of(head[COUNT]))


@in_order
def _keep_values(_: Order, head: Array, values: Array, marks: Array, scale: float, first: int, last: int) -> None:
    head[KEPT] = move_marked(values, marks, head[KEPT], scale, first, last)


@portable
def keep(workers: Any, head: Array, columns: Array, values: Array, marks: Array, scale: float) -> None:
    """The marked terms stay, in their order, and are scaled."""
    head[KEPT] = 0
    keep_columns(charged(workers, head, keeping_cost(head)), head, columns, marks, 0, head[WIDTH])
    _keep_values(charged(workers, head, head[COUNT] // 2), head, values, marks, scale, 0, words_of(head[COUNT]))
    head[COUNT] = head[KEPT]


@parallel
def _find_zeros(_: Order, head: Array, values: Array, marks: Array, first: int, last: int) -> None:
    mark_nonzero(values, marks, first, last)
    for word in range(first, last):
        terms = live(head[COUNT], word)
        marks[word] &= terms
        if marks[word] != terms:
            head[HAS_ZEROS] = 1


@portable
def prune(workers: Any, head: Array, columns: Array, values: Array, marks: Array) -> None:
    head[HAS_ZEROS] = 0
    _find_zeros(charged(workers, head, head[COUNT] // 6), head, values, marks, 0, words_of(head[COUNT]))
    if head[HAS_ZEROS]:
        keep(workers, head, columns, values, marks, 1.0)


@parallel
def clear_values(_: Order, values: Array, start: int, first: int, last: int) -> None:
    clear(values, start + first, start + last)
    clear(values[len(values) >> 1 :], start + first, start + last)


@inlined
def _repeat(column: Array, length: int, total: int) -> None:
    while length < total:
        copy_bits(column, length, column, 0, min(length, total - length))
        length *= 2


@parallel
def spread_columns(_: Order, head: Array, columns: Array, lists: Array, groups: int, first: int, last: int) -> None:
    """From `groups` terms to COUNT. A wire of the layer alternates at its distance, and the others repeat."""
    for wire in range(first, last):
        column, distance = columns[wire * head[STRIDE] :], distances_in(lists)[wire]
        if distance:
            bit = column[0] & 1
            fill_bits(column, 0, distance, bit)
            fill_bits(column, distance, distance, bit ^ 1)
        _repeat(column, 2 * distance if distance else groups, head[COUNT])


@parallel
def lay_out_factor(
    _: Order, head: Array, columns: Array, start: int, own: Array, source: Array, run: int, first: int, last: int
) -> None:
    """From wire `start` on, one factor of a product, with its `own` head. Each term stands `run` times in a row."""
    stride, count = own[STRIDE], own[COUNT]
    for wire in range(first, last):
        column = columns[(start + wire) * head[STRIDE] :]
        if run == 1:
            copy_bits(column, 0, source, 64 * wire * stride, count)
            _repeat(column, count, head[COUNT])
        else:
            for term in range(count):
                fill_bits(column, term * run, run, source[wire * stride + (term >> 6)] >> (term & 63) & 1)
