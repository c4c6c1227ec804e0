"""Checks on the options of a run, the same for the command line and for Python."""

from __future__ import annotations

import operator
import os
import re
from collections.abc import Mapping
from typing import Any, Literal, TypedDict, get_args

from ..vm.diagnostics.errors import Error
from ..vm.options import JitMode, MethodName, Options, Precision
from .messages import BAD_OPTION, BOND_WITHOUT_MPS, UNKNOWN_OPTION

DEFAULT_TOLERANCE = 1e-9
MOST_THREADS = 1024
LARGEST_COUNT = 1 << 62

_CHOICES = {"precision": get_args(Precision), "jit": get_args(JitMode), "method": get_args(MethodName)}
_SIZE = re.compile(r"\s*(\d{1,20}(?:\.\d{1,20})?)\s*(?:([KMGTP])I?)?B?\s*", re.IGNORECASE | re.ASCII)


class RunOptions(TypedDict, total=False):
    precision: Precision
    threads: int | None
    max_steps: int | None
    max_memory: int | str | None
    strict: bool
    jit: JitMode
    distributed: bool
    method: MethodName | Literal["stabilizer"]
    max_bond: int | None
    stats: bool
    noise: Any  # the short form as text or a dict, or Aer's model as a path, a dict or itself


def _refuse(name: str, wanted: str, given: object) -> Error:
    shown = "so large a number" if isinstance(given, int) and given.bit_length() > 128 else repr(given)
    return BAD_OPTION.error(None, name=name, wanted=wanted, given=shown)


def whole_number(name: str, given: Any, least: int, most: int = LARGEST_COUNT) -> int:
    if isinstance(given, bool) or not hasattr(given, "__index__") or given < least:
        raise _refuse(name, f"a whole number of at least {least}", given)
    if given > most:
        raise _refuse(name, f"at most {most}", given)
    return operator.index(given)


def byte_count(name: str, given: Any) -> int:
    """A number of bytes, or a size such as "8G", whose units are powers of 1024."""
    if not isinstance(given, str):
        return whole_number(name, given, 1)
    match = _SIZE.fullmatch(given)
    count = int(float(match[1]) * 1024 ** " KMGTP".index((match[2] or " ").upper())) if match else 0
    if not 1 <= count <= LARGEST_COUNT:
        raise _refuse(name, "a size such as 512M or 8G", given)
    return count


def probability(name: str, given: Any) -> float:
    if isinstance(given, bool) or not hasattr(given, "__float__") or not 0 <= given < 1:
        raise _refuse(name, "a number from 0 up to, not including, 1", given)
    return float(given)


def seed_or_fresh(name: str, given: Any) -> int:
    if given is None:
        # Few enough bits for every JSON reader to keep them all.
        return int.from_bytes(os.urandom(6))
    return whole_number(name, given, 0, (1 << 128) - 1)


def make_options(given: Mapping[str, Any], *, flags: bool = False) -> Options:
    """With `flags`, messages spell each option as the command line does."""
    checked: dict[str, Any] = {}
    for key, value in given.items():
        name = _spelt(key, flags)
        if key not in Options._fields:
            raise UNKNOWN_OPTION.error(None, name=name, known=", ".join(Options._fields))
        if value is not None:
            checked[key] = _checked(key, name, value)
    if "max_bond" in checked and (method := checked.setdefault("method", "mps")) != "mps":
        raise BOND_WITHOUT_MPS.error(None, name=_spelt("max_bond", flags), method=method, other=_spelt("method", flags))
    return Options(**checked)


def _spelt(key: str, as_flag: bool) -> str:
    return "--" + key.replace("_", "-") if as_flag else key


def _checked(key: str, name: str, value: Any) -> Any:
    if key == "threads":
        return whole_number(name, value, 1, MOST_THREADS)
    if key in ("max_steps", "max_bond"):
        return whole_number(name, value, 1)
    if key == "max_memory":
        return byte_count(name, value)
    if key == "noise":
        from .noise import noise_model

        return noise_model(name, value)
    if key == "method" and value == "stabilizer":
        return "stabiliser"
    choices = _CHOICES.get(key, (True, False))
    if value not in choices:
        raise _refuse(name, " or ".join(map(repr, choices)), value)
    return choices[choices.index(value)]
