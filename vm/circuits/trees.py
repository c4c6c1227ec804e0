"""Joining many parts without deep nesting."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def balanced(join: Callable[[T, T], T], items: Sequence[T]) -> T:
    """Joins the items in order, as a tree of small depth."""
    while len(items) > 1:
        pairs = [join(items[at], items[at + 1]) for at in range(0, len(items) - 1, 2)]
        items = [*pairs, items[-1]] if len(items) % 2 else pairs
    return items[0]
