"""Reading JSON, and finding places in its text."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from itertools import pairwise
from typing import Any

from ...compiler.limits import DATA_TOO_DEEP
from ...compiler.numerals import SAFE_DIGITS
from ...vm.diagnostics.source import Source, Span
from ...vm.resources.limits import DATA_DEPTH
from .messages import NOT_JSON

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[\]{},:]|[^\s\[\]{},:"]+', re.DOTALL)

# By what stands where the reader stopped.
_HINTS = (
    (r"//|/\*|#", "JSON has no comments"),
    ("```", "remove the Markdown fence around it"),
    (r"\(", "a tuple is written as an array, `[1, 2]`"),
    (r"['‘’“”]", 'a string has straight double quotes, as in `"XZ"`'),
    (r"True|False|None|nan|inf", "that is Python's spelling; `json.dump` writes JSON"),
    (r"[-+]?\.[0-9]|\.|\+[0-9]|−", "a number is written as `0.5`, `-1` or `1e-3`"),
)


def read_json(source: Source) -> Any:
    """A number that a float may have rounded to a whole one is a `Decimal`, so that it is exact as a `Nat`."""
    try:
        return json.loads(source.text, parse_int=_integer, parse_float=_fraction)
    except json.JSONDecodeError as error:
        raise NOT_JSON.error(Span(source, error.pos, error.pos), **_complaint(error)) from None
    except RecursionError:
        too_deep = (Span(source, *token.span()) for token, depth in _tokens(source) if depth >= DATA_DEPTH)
        raise DATA_TOO_DEEP.error(next(too_deep, None), limit=DATA_DEPTH) from None


def read_plain_json(source: Source) -> Any:
    """For large files whose numbers are floats."""
    try:
        return json.loads(source.text)
    except (ValueError, RecursionError):
        return read_json(source)


def _integer(text: str) -> int | Decimal:
    return int(text) if len(text) <= SAFE_DIGITS else Decimal(text)


def _fraction(text: str) -> float | Decimal:
    number = float(text)
    if number.is_integer() or math.isinf(number):
        with suppress(InvalidOperation):
            return Decimal(text)
    return number


def _complaint(error: json.JSONDecodeError) -> dict[str, str]:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not rest.strip():
        return {"reason": "it ends too soon" if before else "it is empty", "hint": ""}
    reason = error.msg[0].lower() + re.sub("( starting)? at$", "", error.msg[1:])
    hint = next((hint for pattern, hint in _HINTS if re.match(pattern, rest)), "")
    # Python's versions differ in whether they stop before such a comma or after it.
    if re.match(r",\s*[\]}]", before[-1:] * before.endswith(",") + rest):
        reason, hint = "a comma follows the last item", "remove it"
    elif error.msg == "Extra data":
        reason, hint = "more follows its value", hint or "put several values in one array"
    elif before.endswith("{"):
        hint = "a list is written as an array, `[1, 2]`"
    return {"reason": reason, "hint": hint}


def _tokens(source: Source) -> Iterator[tuple[re.Match[str], int]]:
    """Each with the number of arrays and objects around it."""
    depth = 0
    for token in _TOKEN.finditer(source.text):
        depth -= token[0] in "]}"
        yield token, depth
        depth += token[0] in "[{"


def span_at(source: Source, path: Sequence[int | str]) -> Span:
    """The value at these indices and keys of valid JSON, or else the innermost on the way to it."""
    tokens = _tokens(source)
    first, level = next(tokens)
    for index in path:
        if first[0] != ("[" if isinstance(index, int) else "{"):
            break
        inside = (token[0] for token, depth in tokens if depth == level + 1)
        if isinstance(index, int):
            for _ in range(index):
                next(text for text in inside if text == ",")
        else:
            next(key for key, text in pairwise(inside) if text == ":" and json.loads(key) == index)
        first, level = next(tokens)
    last = next(token for token, depth in tokens if depth == level) if first[0] in "[{" else first
    return Span(source, first.start(), last.end())
