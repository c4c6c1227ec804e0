"""Numbers of Python, NumPy and JSON as a `Nat`, `Int` or `Real`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from numbers import Complex, Rational
from typing import Any

import numpy as np

from ...compiler.limits import NATURAL_TOO_LARGE
from ...compiler.numerals import natural_value
from ...vm.datatypes import DataType
from ...vm.diagnostics.errors import LimitError
from ...vm.resources.limits import NAT_BITS
from .misfits import Misfit

NUMERIC_DTYPES = "biufc"

# From here on, a float may be the rounding of another whole number than its own.
_EXACT = 2.0**53


def is_number(value: Any) -> bool:
    return isinstance(value, Complex | Decimal | np.bool_) and not isinstance(value, np.timedelta64)


def unboxed(value: Any) -> Any:
    """An array without axes stands for its one item."""
    return value.tolist() if isinstance(value, np.ndarray) and not value.ndim else value


def fit_numbers(values: Sequence[Any] | np.ndarray, type_: DataType) -> Sequence[Any] | np.ndarray:
    if len(values) > 1 and (array := _as_array(values, type_)) is not None:
        if (fitted := _all_at_once(array, type_)) is not None:
            return fitted
    return [_number(row, value, type_) for row, value in enumerate(values)]


def _as_array(values: Sequence[Any] | np.ndarray, type_: DataType) -> np.ndarray | None:
    if isinstance(values, np.ndarray):
        return values if values.ndim == 1 and values.dtype.kind in NUMERIC_DTYPES else None
    is_real = type_.name == "Real"
    if set(map(type, values)) <= ({bool, int, float, np.float64, Decimal} if is_real else {bool, int, np.int64}):
        with suppress(OverflowError, ValueError):
            return np.array(values, np.float64 if is_real else np.int64)
    return None


def _all_at_once(array: np.ndarray, type_: DataType) -> np.ndarray | None:
    """None if some number may not fit, for `_number` to judge."""
    if array.dtype.kind == "c":
        return None if array.imag.any() else _all_at_once(array.real, type_)
    with np.errstate(all="ignore"):
        if type_.name == "Real":
            reals = array.astype(np.float64, copy=False)
            return reals if np.isfinite(reals).all() else None
        if type_.name == "Nat" and array.min() < 0:
            return None
        if array.dtype.kind == "f" and not (float(abs(array).max()) < _EXACT and (array == np.floor(array)).all()):
            return None
    return array if array.dtype == np.uint64 else array.astype(np.int64, copy=False)


def _number(row: int, value: Any, type_: DataType) -> int | float:
    if type(value) is not int and not is_number(value := unboxed(value)):
        raise Misfit(row, value, type_)
    try:
        number = value.item() if isinstance(value, np.generic) else value
        if number.imag:
            raise Misfit(row, value, type_)
        number = number if isinstance(number, Decimal) else number.real
        fitted = _real(number) if type_.name == "Real" else _whole(number)
    except (ArithmeticError, ValueError) as error:
        raise Misfit(row, value, type_, f"which {error}") from None
    except LimitError as error:
        raise Misfit(row, value, type_, error=error) from None
    if type_.name == "Nat" and fitted < 0:
        raise Misfit(row, value, type_, "which is negative")
    return fitted


def _check_finite(number: Any) -> None:
    is_finite = number.is_finite() if isinstance(number, Decimal) else number == number and abs(number) != math.inf
    if not is_finite:
        raise ValueError("is not finite")


def _real(number: Any) -> float:
    _check_finite(number)
    with suppress(OverflowError):
        if math.isfinite(real := float(number)):
            return real
    raise ValueError("is too large")


def _whole(number: Any) -> int:
    if type(number) is not int:
        _check_finite(number)
        if number != (number.to_integral_value() if isinstance(number, Decimal) else int(number)):
            raise ValueError("is not whole")
        if not isinstance(number, Decimal | Rational) and abs(number) >= _EXACT:
            raise ValueError("is too large for a float to hold exactly")
        number = _of_decimal(number) if isinstance(number, Decimal) else int(number)
    if number.bit_length() > NAT_BITS:
        raise NATURAL_TOO_LARGE.error(None, limit=NAT_BITS)
    return number


def _of_decimal(number: Decimal) -> int:
    """`int` would take quadratic time."""
    if number and number.adjusted() > NAT_BITS:
        raise NATURAL_TOO_LARGE.error(None, limit=NAT_BITS)
    size = natural_value(f"{number.to_integral_value().copy_abs():f}", None)
    return -size if number < 0 else size
