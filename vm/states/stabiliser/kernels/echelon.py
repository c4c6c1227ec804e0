"""Gaussian elimination on the X halves of rows, one row at a time. The scratch holds a pivot row for some columns."""

from __future__ import annotations

from ....jit.dialect import Array, inlined, portable
from .layout import WIDTH, pivot_list
from .paulis import first_x, set_product


@portable
def forget_pivots(table: Array) -> None:
    for place in range(pivot_list(table), pivot_list(table) + table[WIDTH]):
        table[place] = 0


@inlined
def pivot_of(table: Array, column: int) -> int:
    """Its row, or 0."""
    return table[pivot_list(table) + column]


@inlined
def set_pivot(table: Array, column: int, row: int) -> None:
    table[pivot_list(table) + column] = row


@portable
def eliminate(table: Array, row: int, is_dormant: bool) -> tuple[int, int]:
    """Multiplies it by pivots from the left. Gives the first column that keeps its X, or -1; and how many it took."""
    column, products = first_x(table, row, is_dormant, 0), 0
    while column >= 0 and pivot_of(table, column):
        set_product(table, row, pivot_of(table, column), row)
        column = first_x(table, row, is_dormant, column)
        products += 1
    return column, products
