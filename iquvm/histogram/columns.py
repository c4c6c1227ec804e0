"""The columns in which a histogram shows a value: one for each part of a tuple, and the bits of Nats."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..vm.bytecode.formulas import value_of
from ..vm.bytecode.signature import Signature
from ..vm.datatypes import TUPLE, DataType, data_type

_WIDEST_NUMBER, _WIDEST_MEASUREMENT = 64, 4096


class Column(NamedTuple):
    """It shows the part of each value at `path`: as text, or if it has `bits`, those places of it in binary."""

    heading: str
    path: tuple[int, ...]
    type: DataType | None
    bits: range | None = None

    def parts_of(self, values: Sequence[Any]) -> Sequence[Any]:
        for place in self.path:
            values = [value[place] for value in values]
        return values


def columns_for(signature: Signature, values: Sequence[Any]) -> list[Column]:
    """`values` are rising."""
    columns = []
    for part in _parts(data_type(signature.result), ()):
        columns.append(part)
        if part.type == DataType("Nat") and len(values):
            columns += [part._replace(heading=name, bits=bits) for name, bits in _bit_strings(signature, part, values)]
    return columns


def _parts(type_: DataType | None, path: tuple[int, ...]) -> Iterator[Column]:
    if type_ and type_.name == TUPLE:
        for place, part in enumerate(type_.parts):
            yield from _parts(part, (*path, place))
    else:
        yield Column(path_text(path) or "value", path, type_)


def path_text(path: tuple[int, ...]) -> str:
    return "".join(f"[{place}]" for place in path)


def layout(type_: DataType | None) -> str:
    """The text of a value, with `%s` for each part that has a column."""
    return f"({', '.join(map(layout, type_.parts))})" if type_ and type_.name == TUPLE else "%s"


def _bit_strings(signature: Signature, part: Column, values: Sequence[Any]) -> list[tuple[str, range]]:
    """OpenQASM's registers come most significant first, as Qiskit prints them."""
    registers, low = [], 0
    for name, width in signature.bit_registers:
        registers.append((name, range(low, low + width)))
        low += width
    if registers:
        return registers[::-1]
    measured = value_of(dict(signature.measured).get(part.path, ""), ()) or 0
    if part.path and measured < 2:
        # One bit reads the same as its value.
        return []
    largest = max(part.parts_of(values)) if part.path else values[-1]
    width = max(int(largest).bit_length(), measured, 1)
    return [("bits", range(width))] if width <= max(_WIDEST_NUMBER, min(measured, _WIDEST_MEASUREMENT)) else []


def bit_strings(numbers: Sequence[int], bits: range) -> list[str]:
    low, top = bits.start, 1 << len(bits)
    return [bin(number >> low & top - 1 | top)[3:] for number in numbers]
