"""A value within a model that knows its place there, so that a complaint can name it."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ...diagnostics.errors import Error, Message
from ...diagnostics.source import Span
from .messages import BAD_MODEL, UNSUPPORTED

Path = tuple[int | str, ...]
Locator = Callable[[Path], Span]

# How far probabilities may be from adding up to 1, and operators from keeping the trace. Aer's own are off by 1e-8.
SLACK = 1e-6


class Field(NamedTuple):
    value: Any
    path: Path = ()
    locate: Locator | None = None

    def error(self, message: Message, **fields: object) -> Error:
        place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path).removeprefix(".")
        span = self.locate(self.path) if self.locate else None
        return message.error(span, place=f"`{place}`" if place else "the whole", **fields)

    def bad(self, problem: str) -> Error:
        return self.error(BAD_MODEL, problem=problem)

    def must_be(self, wanted: str) -> Error:
        return self.bad(f"must be {wanted}, not {_described(self.value)}")

    def unsupported(self, what: str, advice: str) -> Error:
        return self.error(UNSUPPORTED, what=what, advice=advice)

    def _inner(self, step: int | str, value: Any) -> Field:
        return Field(value, (*self.path, step), self.locate)

    def _mapping(self) -> Mapping[Any, Any]:
        if not isinstance(self.value, Mapping):
            raise self.must_be("an object")
        return self.value

    def check_keys(self, known: Collection[str]) -> None:
        """A misspelt key would otherwise change the noise without a word."""
        for key in self._mapping():
            if key not in known:
                raise self.bad(f"has the key {key!r:.40}, which is not one of {', '.join(known)}")

    def at(self, key: str) -> Field:
        if key not in self._mapping():
            raise self.bad(f"lacks the key {key!r}")
        return self._inner(key, self.value[key])

    def list_at(self, key: str) -> list[Field]:
        """One that may be left out."""
        return [] if self._mapping().get(key) is None else self.at(key).items()

    def items(self) -> list[Field]:
        if not _is_list(self.value):
            raise self.must_be("a list")
        return [self._inner(index, item) for index, item in enumerate(self.value)]

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.must_be("a string")
        return self.value

    def number(self, wanted: str = "a number", least: float = -math.inf, most: float = math.inf) -> float:
        if isinstance(self.value, Real) and not isinstance(self.value, bool):
            with suppress(OverflowError):
                if math.isfinite(number := float(self.value)) and least <= number <= most:
                    return number
        raise self.must_be(wanted)

    def qubits(self) -> tuple[int, ...]:
        items = self.items()
        for item in items:
            if not item.number("the number of a qubit", 0, 2**53).is_integer():
                raise item.must_be("the number of a qubit")
        qubits = tuple([int(item.value) for item in items])
        if not qubits or len(set(qubits)) < len(qubits):
            raise self.bad("names a qubit twice" if qubits else "names no qubit")
        return qubits

    def distribution(self) -> list[float]:
        if isinstance(self.value, list) and all(type(each) is float and 0 <= each <= 1 for each in self.value):
            numbers = self.value
        else:
            numbers = [max(item.number("a probability", -SLACK, 1 + SLACK), 0.0) for item in self.items()]
        if abs((total := math.fsum(numbers)) - 1) > SLACK:
            raise self.bad(f"must add up to 1, not {total:.9g}")
        return [each / total for each in numbers]

    def array(self, *shape: int) -> np.ndarray:
        """Of complex numbers, which JSON holds as pairs."""
        with suppress(ValueError, TypeError, OverflowError):
            given = np.asarray(self.value)
            if given.dtype.kind in "iufc" and (np.abs(given) <= 2).all():
                if given.shape == shape:
                    return given.astype(np.complex128)
                if given.shape == (*shape, 2) and given.dtype.kind != "c":
                    return given[..., 0] + 1j * given[..., 1]
        raise self.bad(f"must be {' by '.join(map(str, shape))} numbers within 1 of 0, each real or a pair [re, im]")


def _is_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def _described(value: Any) -> str:
    if isinstance(value, Mapping) or _is_list(value):
        return "a list" if _is_list(value) else "an object"
    if isinstance(value, int) and value.bit_length() > 128:
        return "so large a number"
    return "null" if value is None else f"{value!r:.40}"
