"""The option `noise`: from what a user gives to a model."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from numbers import Real
from typing import Any

from ..vm.diagnostics.errors import Error
from ..vm.noise.model import NoiseModel
from ..vm.noise.uniform import UniformModel
from .inputs import unreadable
from .messages import BAD_NOISE

_RATES = ("gate1", "gate2", "readout")
# The indented model of a large device is larger than any source.
MODEL_BYTES = 512 << 20


def noise_model(name: str, given: Any) -> NoiseModel:
    """`name` is the option as messages spell it."""
    if isinstance(given, NoiseModel):
        return given
    if isinstance(given, str) and not _is_file_name(given):
        return _uniform(name, [_rate_in_text(name, part) for part in given.split(",")])
    if isinstance(given, Mapping) and "errors" not in given:
        return _uniform(name, given.items())

    from ..vm.noise.aer.model import AerModel

    if isinstance(given, str | os.PathLike):
        return _from_file(name, os.fsdecode(given))
    if isinstance(given, Mapping):
        return AerModel.from_dict(given)
    if hasattr(given, "to_dict") and hasattr(given, "noise_instructions") and not isinstance(given, type):
        return AerModel.from_object(given)
    raise _refuse(name, f"a value of type {type(given).__name__} is no noise model")


def _is_file_name(text: str) -> bool:
    return text.lower().endswith(".json") or os.path.exists(text) or (os.sep in text and "=" not in text)


def _from_file(name: str, path: str) -> NoiseModel:
    from ..compiler.text import decode
    from ..vm.noise.aer.model import AerModel
    from .arguments.json_files import read_plain_json, span_at

    try:
        with open(path, "rb") as file:
            data = file.read(MODEL_BYTES + 1)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    source = decode(data, path, MODEL_BYTES)
    given = read_plain_json(source)
    if isinstance(given, dict) and given.keys() & _RATES:
        return _uniform(name, given.items())
    return AerModel.from_dict(given, partial(span_at, source))


def _refuse(name: str, problem: str) -> Error:
    return BAD_NOISE.error(None, name=name, problem=problem)


def _rate_in_text(name: str, part: str) -> tuple[str, Any]:
    key, equals, value = map(str.strip, part.partition("="))
    if not equals:
        raise _refuse(name, f"{key!r} is neither a rate with its name nor a file")
    with suppress(ValueError):
        return key, float(value)
    return key, value


def _uniform(name: str, given: Iterable[tuple[Any, Any]]) -> UniformModel:
    rates: dict[str, float] = {}
    for key, value in given:
        if key not in _RATES:
            raise _refuse(name, f"there is no rate {key!r}")
        if key in rates:
            raise _refuse(name, f"{key} is given twice")
        if isinstance(value, bool) or not isinstance(value, Real) or not (value <= 1 and not value < 0):
            raise _refuse(name, f"{key} must be a probability from 0 to 1, not {value!r:.40}")
        rates[key] = float(value)
    return UniformModel(*(rates.get(key, 0.0) for key in _RATES))
