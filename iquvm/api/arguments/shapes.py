"""What a value says about a type that the program leaves open."""

from __future__ import annotations

from contextlib import suppress
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...compiler import types
from ...compiler.limits import DATA_TOO_DEEP
from ...compiler.types import Compound, Type, Variable
from ...vm.resources.limits import ARRAY_CELLS, DATA_DEPTH
from ..circuit import Circuit
from .fitting import Fitter, Values, as_sequence
from .numbers import NUMERIC_DTYPES, is_number


def narrow(type_: Type, values: Values, fitter: Fitter, depth: int = 0) -> None:
    """Decides the variables in the type of some data, as their literals would. What cannot fit is left for `fitter`."""
    if not len(values) or not any(types.variables(type_)):
        return
    if depth > DATA_DEPTH:
        raise DATA_TOO_DEEP.error(None, limit=DATA_DEPTH)
    rows = _sequences(values)
    if isinstance(variable := types.find(type_), Variable):
        with suppress(types.Mismatch):
            types.unify(variable, _of_sequences(rows) if len(rows) else _of_scalars(values))
    if not isinstance(whole := types.find(type_), Compound):
        return
    if whole.kind == types.LIST:
        return narrow(whole.parts[0], fitter.items(rows)[1], fitter, depth + 1)
    count = len(whole.parts)
    for number, part in enumerate(whole.parts):
        if isinstance(rows, np.ndarray):
            narrow(part, rows[:, number] if rows.shape[1] == count else [], fitter, depth + 1)
        else:
            narrow(part, [row[number] for row in rows if len(row) == count], fitter, depth + 1)


def _sequences(values: Values) -> Values:
    if isinstance(values, np.ndarray) and values.dtype.kind in NUMERIC_DTYPES:
        return values if values.ndim > 1 else []
    # One that is there many times counts once, so a list that holds itself soon reaches the limit on depth.
    rows = [as_sequence(value) for value in {id(value): value for value in values}.values()]
    return [row[:ARRAY_CELLS] if isinstance(row, range) else row for row in rows if row is not None]


def _data() -> Variable:
    return Variable(types.DATA, 0)


def _of_sequences(rows: Values) -> Type:
    """JSON has only arrays, so one whose items no list could hold together is a tuple."""
    first = rows[0]
    if len(first) > 1 and not isinstance(first, np.ndarray | range) and all(len(row) == len(first) for row in rows):
        if isinstance(first, tuple) or len({_sort(item) for item in first}) > 1:
            return Compound(types.TUPLE, *[_data() for _ in first])
    return Compound(types.LIST, _data())


def _sort(value: Any) -> str:
    return "number" if is_number(value) else "circuit" if isinstance(value, str | Circuit) else "sequence"


def _of_scalars(values: Values) -> Type:
    if isinstance(values, np.ndarray) and values.dtype.kind in NUMERIC_DTYPES:
        values = [values.min()]
    if _sort(values[0]) == "circuit":
        return types.CIRC
    numbers = list(filter(is_number, values))
    samples = {type(number): number for number in numbers}.values()
    if not all(isinstance(number, Real | Decimal | np.bool_) for number in samples):
        return Compound(types.TUPLE, types.REAL, types.REAL)
    if not all(map(_is_integer, numbers)):
        return types.REAL
    return Variable(types.NUMBER, 0, is_signed=min(numbers, default=0) < 0)


def _is_integer(number: Any) -> bool:
    """As it is written: `1.0` is not."""
    return number.as_tuple().exponent == 0 if isinstance(number, Decimal) else isinstance(number, Integral | np.bool_)
