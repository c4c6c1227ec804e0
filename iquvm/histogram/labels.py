"""Values as text that fits a column."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..vm.datatypes import LIST, DataType
from ..vm.diagnostics.wording import CUT, shortened

# Any Real fits.
LEAST_ROOM = 24
_SEPARATOR = ", "

Writer = Callable[[Any, DataType | None], str]


def label(value: Any, type_: DataType | None, room: int, write: Writer) -> str:
    """About `room` characters. A list keeps whole items from both its ends, and says how many lie between."""
    if type_ is None or not type_.parts:
        return shortened(write(value, type_), max(room, LEAST_ROOM), keep_end=True)
    if type_.name == LIST:
        return "{" + _SEPARATOR.join(_items(value, type_.parts[0], room - len("{}"), write)) + "}"
    each = shared(room - len(_SEPARATOR) * len(value), type_.parts)
    return "(" + _SEPARATOR.join(label(*part, each, write) for part in zip(value, type_.parts, strict=True)) + ")"


def shared(room: int, types: Sequence[DataType | None]) -> int:
    """The room for each of several parts. Numbers are mostly short, so they do not count."""
    return room // max(sum(bool(each and (each.parts or each.has_circuits)) for each in types), 1)


def _items(items: Sequence[Any], type_: DataType, room: int, write: Writer) -> list[str]:
    # The first, the last, the second, and so on, until the room is used up.
    texts: list[str] = []
    used = -len(_SEPARATOR)
    while len(texts) < len(items) and (used <= room or not texts):
        turn = len(texts)
        texts.append(label(items[~(turn // 2) if turn % 2 else turn // 2], type_, room, write))
        used += len(texts[-1]) + len(_SEPARATOR)
    if used > room:
        while len(texts) > 1 and used + len(_SEPARATOR + _gap(len(items) - len(texts))) > room:
            used -= len(texts.pop()) + len(_SEPARATOR)
    left_out = len(items) - len(texts)
    return texts[::2] + [_gap(left_out)] * bool(left_out) + texts[1::2][::-1]


def _gap(count: int) -> str:
    return f"{CUT} {count} more"
