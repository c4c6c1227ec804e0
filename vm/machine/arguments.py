"""The forms in which a machine takes bulk data and Python's functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain
from typing import Any

import numpy as np

from ..circuits.graph import Node
from ..circuits.text import circuit_text
from ..datatypes import DataType


@dataclass(frozen=True, eq=False)
class Columns:
    """Tuples or lists of one type, stored by column as in Apache Arrow, so that the numbers in them are arrays.

    Tuples have a column for each part. Lists have `counts`, and one column of all their items.
    """

    parts: tuple[Column, ...]
    counts: np.ndarray | None
    length: int

    def __len__(self) -> int:
        return self.length


# Values of one type. An array has them along its first axis.
Column = Sequence[Any] | np.ndarray | Columns


@dataclass(frozen=True, eq=False)
class PythonFunction:
    """`call` takes a value of each of the types in `takes`, and gives one that fits `gives`, or raises a RunError."""

    takes: tuple[DataType, ...]
    gives: DataType
    call: Callable[..., Any]


def lengths(rows: Sequence[Any] | np.ndarray) -> np.ndarray:
    if isinstance(rows, np.ndarray) and rows.ndim > 1:
        return np.full(len(rows), rows.shape[1], np.int64)
    return np.fromiter(map(len, rows), np.int64, len(rows))


def concatenated(rows: Sequence[Any] | np.ndarray) -> Sequence[Any] | np.ndarray:
    if len(rows) == 1:
        return rows[0]
    if isinstance(rows, np.ndarray) and rows.ndim > 1:
        return rows.reshape(rows.shape[0] * rows.shape[1], *rows.shape[2:])
    # Arrays of different types are not joined, since NumPy might round integers to do it.
    if set(map(type, rows)) == {np.ndarray} and len({(row.dtype, row.shape[1:]) for row in rows}) == 1:
        return np.concatenate(rows)
    return list(chain.from_iterable(rows))


def plain_values(column: Column) -> Sequence[Any]:
    """With Python's own numbers, and a `tuple` for each tuple or list."""
    if not isinstance(column, Columns):
        return column.tolist() if isinstance(column, np.ndarray) else column
    parts = [plain_values(part) for part in column.parts]
    if column.counts is None:
        return list(zip(*parts, strict=True))
    counts = column.counts.tolist()
    return [tuple(parts[0][end - count : end]) for count, end in zip(counts, accumulate(counts), strict=True)]


def fingerprint(argument: Any) -> Iterator[bytes]:
    """Bytes that are the same for the same argument in any process."""
    if isinstance(argument, Columns):
        yield from fingerprint([argument.counts, *argument.parts])
    elif isinstance(argument, np.ndarray):
        yield from (repr((argument.dtype, argument.shape)).encode(), argument.tobytes())
    elif isinstance(argument, list | tuple):
        yield b"[%d" % len(argument)
        for part in argument:
            yield from fingerprint(part)
    elif isinstance(argument, Node):
        yield from fingerprint((argument.width, argument.size))
        if argument.is_noisy:
            # Processes whose channels differ would draw differently, and so fall out of step.
            yield circuit_text(argument).encode()
    elif isinstance(argument, PythonFunction):
        yield repr((argument.takes, argument.gives)).encode()
    else:
        yield (hex(argument) if isinstance(argument, int) else repr(argument)).encode() + b","
