"""Checking a value against a type of data, and putting it in the form that the machine takes.

The walk follows the type, and takes all the parts at one place in it together, as a column. So its depth is that of the
type, and the numbers of an array are never visited one by one.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from ...vm.datatypes import LIST, NUMBERS, TUPLE, DataType
from ...vm.diagnostics.errors import Diagnostic, InputError
from ...vm.machine.arguments import Column, Columns, concatenated, lengths
from ...vm.options import Options
from ...vm.resources.budget import Budget
from ...vm.resources.limits import ARRAY_CELLS
from .circuits import fit_circuits
from .misfits import Misfit
from .numbers import NUMERIC_DTYPES, fit_numbers, is_number, unboxed

Values = Sequence[Any] | np.ndarray

COMPLEX = DataType(TUPLE, (DataType("Real"),) * 2)

# Its word in a column, in the heap, and in what is built on the way.
_BYTES_OF_AN_ITEM = 32
# A range whose bounds and step are below this cannot overflow a word.
_SMALL = 1 << 61
_TEXT_AND_BYTES = (str, bytes, bytearray, memoryview)


def as_sequence(value: Any) -> Values | None:
    """The items of anything that has some in an order."""
    if type(value) in (list, tuple):
        return value
    if isinstance(value, np.void) and value.dtype.names:
        return value.item()
    if hasattr(value, "__array__") and not isinstance(value, np.generic | type):
        # A masked item becomes None, where `asarray` would uncover it.
        is_masked = hasattr(value, "compressed") and np.ma.is_masked(value)
        array = np.asarray(value)
        return None if not array.ndim else value.tolist() if is_masked else array
    return value if isinstance(value, Sequence) and not isinstance(value, _TEXT_AND_BYTES) else None


class Fitter:
    """`options` limit the memory that data take, and the run of the terms among them, whose `warnings` it gathers.

    A program that `has_entries` uses `unitary`, `prepare` or `kraus`, so a real number may well be meant as a pair.
    """

    def __init__(self, options: Options, has_entries: bool = False) -> None:
        self._options = options
        self._has_entries = has_entries
        self._budget = Budget(options.max_memory)
        self.warnings: list[Diagnostic] = []
        self.took_reals_as_pairs = False  # in the last value, other than as the entries of a matrix

    def fit(self, value: Any, type_: DataType) -> Any:
        """A number, a circuit, or `Columns` of one row. Raises Misfit."""
        self.took_reals_as_pairs = False
        column = self._column([unboxed(value)], type_)
        return column if isinstance(column, Columns) else column[0]

    def warn(self, warning: Diagnostic) -> None:
        if self._options.strict:
            raise InputError(warning)
        self.warnings.append(warning)

    def items(self, rows: Values) -> tuple[np.ndarray, Values]:
        """The lengths of some sequences, and all their items."""
        counts = lengths(rows)
        with self._budget.room_for(int(counts.sum()) * _BYTES_OF_AN_ITEM, what="an argument"):
            items = concatenated(rows)
            if isinstance(items, range) and max(abs(items.start), abs(items.stop), abs(items.step)) < _SMALL:
                return counts, items.start + items.step * np.arange(len(items), dtype=np.int64)
            return counts, items if isinstance(items, list | tuple | np.ndarray) else list(items)

    def _column(self, values: Values, type_: DataType, lists_around: int = 0) -> Column:
        if not len(values):
            return []
        if type_.name in NUMBERS:
            return fit_numbers(values, type_)
        if not type_.parts:
            return fit_circuits(values, self._options, self.warnings)
        if type_.name == LIST:
            return self._lists(values, type_, lists_around)
        may_be_entries = self._has_entries or lists_around > 1
        self.took_reals_as_pairs |= type_ == COMPLEX and not may_be_entries and _are_real_numbers(values)
        return self._tuples(values, type_)

    def _lists(self, values: Values, type_: DataType, lists_around: int) -> Columns:
        counts, items = self.items(_rows(values, type_))
        try:
            return Columns((self._column(items, type_.parts[0], lists_around + 1),), counts, len(values))
        except Misfit as misfit:
            ends = counts.cumsum()
            row = int(ends.searchsorted(misfit.path[0], "right"))
            misfit.path[:1] = row, misfit.path[0] - int(ends[row] - counts[row])
            raise

    def _tuples(self, values: Values, type_: DataType) -> Columns:
        parts = []
        for number, (column, part) in enumerate(zip(_parts(values, type_), type_.parts, strict=True)):
            try:
                parts.append(self._column(column, part))
            except Misfit as misfit:
                misfit.path.insert(1, number)
                raise
        return Columns(tuple(parts), None, len(values))


def _are_real_numbers(values: Values) -> bool:
    if isinstance(values, np.ndarray) and values.dtype != object:
        return values.ndim == 1 and values.dtype.kind in "biuf"
    return all(is_number(each) and not isinstance(each, complex | np.complexfloating) for each in values)


def _rows(values: Values, type_: DataType) -> Values:
    """Each of the values as a sequence."""
    if values.ndim > 1 if isinstance(values, np.ndarray) else set(map(type, values)) <= {list, tuple}:
        return values
    rows = []
    for row, value in enumerate(values):
        items = (value.real, value.imag) if type_ == COMPLEX and is_number(value) else as_sequence(value)
        if items is None:
            raise Misfit(row, value, type_)
        if isinstance(items, range) and items[ARRAY_CELLS:]:
            raise Misfit(row, value, type_, f"which has more than {ARRAY_CELLS:,} items")
        rows.append(items)
    return rows


def _parts(values: Values, type_: DataType) -> Sequence[Values]:
    """A column for each part of the tuples."""
    count = len(type_.parts)
    if isinstance(values, np.ndarray) and values.ndim == 1:
        if len(values.dtype.names or ()) == count:
            return [values[name] for name in values.dtype.names or ()]
        if type_ == COMPLEX and values.dtype.kind in NUMERIC_DTYPES:
            return values.real, values.imag
    rows = _rows(values, type_)
    for row in np.flatnonzero(lengths(rows) != count)[:1].tolist():
        raise Misfit(row, values[row], type_)
    if isinstance(rows, np.ndarray):
        return [rows[:, number] for number in range(count)]
    return [list(map(itemgetter(number), rows)) for number in range(count)]
