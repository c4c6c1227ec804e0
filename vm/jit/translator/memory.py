"""Arrays and records. An index is never counted from the end."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..kinds import BOOL, COMPLEX, ENDLESS, INT, REAL, VARYING, Array, Record
from .operators import binary
from .values import Code, Untranslatable, Value, constant

_WIDEST = {"b": BOOL, "i": INT, "u": INT, "f": REAL, "c": COMPLEX}


class Place(NamedTuple):
    """An item of an array, or a row or a field that has this `shape` of lengths."""

    pointer: str
    item: np.dtype
    shape: Sequence[Value | None] = ()


def stored_type(item: np.dtype) -> str:
    """Of an item, or of each half of a complex one."""
    if item.kind in "fc":
        return "float" if item.char in "fF" else "double"
    return f"i{8 * item.itemsize}"


def lengths(array: Value) -> list[Value | None]:
    if not isinstance(array.kind, Array):
        raise Untranslatable(f"{array.kind} is no array")
    varying = (Value(INT, [part]) for part in array.parts[1:])
    return [
        next(varying) if axis == VARYING else None if axis == ENDLESS else constant(axis) for axis in array.kind.shape
    ]


def field(code: Code, record: Value, name: str) -> Place:
    assert isinstance(record.kind, Record)
    assert record.kind.layout.fields
    item, offset, *_ = record.kind.layout.fields[name]
    pointer = code.compute(f"getelementptr inbounds i8, ptr {record.only}, i64 {offset}")
    return Place(pointer, item.base, list(map(constant, item.shape)))


def element(code: Code, array: Value, indices: Sequence[Value], *, is_slice: bool = False) -> Place:
    """With `is_slice`, all from the last index on."""
    shape, offset = lengths(array), constant(0)
    assert isinstance(array.kind, Array)
    indices = [code.widened(index, INT) for index in indices]
    if any(index.is_constant and index.constant < 0 for index in indices):
        raise Untranslatable("an index is not counted from the end")
    for axis, length in enumerate(shape):
        if axis and length:
            offset = binary(code, operator.mul, offset, length)
        if axis < len(indices):
            offset = binary(code, operator.add, offset, indices[axis]) if axis else indices[axis]
            if length and not (is_slice and axis == len(indices) - 1):
                code.check_index(indices[axis], length)
    item = array.kind.item
    pointer = code.compute(f"getelementptr [{item.itemsize} x i8], ptr {array.parts[0]}, i64 {offset.only}")
    rest = shape[len(indices) :]
    if is_slice:
        length = shape[len(indices) - 1]
        rest.insert(0, length and binary(code, operator.sub, length, indices[-1]))
    return Place(pointer, item, rest)


def _halves(code: Code, place: Place) -> list[str]:
    if place.item.kind != "c":
        return [place.pointer]
    return [place.pointer, code.compute(f"getelementptr {stored_type(place.item)}, ptr {place.pointer}, i64 1")]


def load(code: Code, place: Place) -> Value:
    if place.shape:
        axes = [ENDLESS if axis is None else axis.constant if axis.is_constant else VARYING for axis in place.shape]
        varying = [axis.only for axis in place.shape if axis and not axis.is_constant]
        return Value(Array(place.item, tuple(axes)), [place.pointer, *varying])
    if place.item.fields:
        return Value(Record(place.item), [place.pointer])
    kind, stored = _WIDEST[place.item.kind], stored_type(place.item)
    parts = [code.compute(f"load {stored}, ptr {pointer}") for pointer in _halves(code, place)]
    if stored != kind.parts[0]:
        how = {"b": "trunc", "i": "sext", "u": "zext"}.get(place.item.kind, "fpext")
        parts = [code.compute(f"{how} {stored} {part} to {kind.parts[0]}") for part in parts]
    return Value(kind, parts)


def store(code: Code, place: Place, value: Value) -> None:
    if place.shape or place.item.fields:
        raise Untranslatable("only a number can be stored")
    kind, stored = _WIDEST[place.item.kind], stored_type(place.item)
    for pointer, part in zip(_halves(code, place), code.widened(value, kind).parts, strict=True):
        if stored != kind.parts[0]:
            how = "zext" if kind == BOOL else "trunc" if kind == INT else "fptrunc"
            part = code.compute(f"{how} {kind.parts[0]} {part} to {stored}")
        code.emit(f"store {stored} {part}, ptr {pointer}")
