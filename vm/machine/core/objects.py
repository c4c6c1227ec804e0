"""The kinds of object in the heap. The collector knows each one only by its declaration here.

An object is a header, a link in its bucket's chain, and its fields:

    length << LENGTH_SHIFT | MARKED | kind    CHAIN    FIELDS ...

It never changes. Objects are hash-consed, so equal ones have equal handles, and equal runs have equal words.
"""

from __future__ import annotations

from typing import NamedTuple

CHAIN, FIELDS = 1, 2
KIND_MASK, MARKED, LENGTH_SHIFT = 0xFF, 0x100, 9
_ENDLESS = 1 << 50


class Kind(NamedTuple):
    """The fields from `traced.start` up to `traced.stop` may hold any word, and keep alive what it is a handle to."""

    name: str
    fields: tuple[str, ...]
    traced: range


KINDS: list[Kind] = []


def kind_of(name: str, fields: str) -> Kind:
    """A traced field starts with `*`, and they stand together. A last one that ends in `...` has any length."""
    words = fields.split()
    traced = [FIELDS + place for place, word in enumerate(words) if word.startswith("*")] or [0, -1]
    assert traced == [0, -1] or traced == list(range(traced[0], traced[-1] + 1)), "traced fields stand together"
    is_endless = bool(words) and words[-1].startswith("*") and words[-1].endswith("...")
    return Kind(
        name, tuple([word.strip("*.") for word in words]), range(traced[0], _ENDLESS if is_endless else traced[-1] + 1)
    )


def _declare(name: str, fields: str) -> int:
    KINDS.append(kind_of(name, fields))
    return len(KINDS) - 1


def _offset(field: str) -> int:
    """A field's name means one offset in every kind that has it."""
    (offset,) = {FIELDS + kind.fields.index(field) for kind in KINDS if field in kind.fields}
    return offset


FREE = _declare("free run", "")
# A circuit's size counts the gates and tables that applying it would visit.
GATE = _declare("gate", "width size number angles...")
TABLE = _declare("table", "width size key")
IDLE = _declare("idle", "width size")
SERIES = _declare("series", "width size *body *second")
PARALLEL = _declare("parallel", "width size *body *second")
REVERSE = _declare("reverse", "width size *body")
CONTROL = _declare("control", "width size *body")
REPEAT = _declare("repeat", "width size *body count")
COPIES = _declare("copies", "width size *body count")
PLACE = _declare("place", "width size *body spans...")  # the first wire and the end of each
VIEW = _declare("view", "register qubits...")

WIDTH, SIZE, NUMBER, ANGLES, KEY = map(_offset, ("width", "size", "number", "angles", "key"))
BODY, SECOND, COUNT, SPANS, REGISTER, QUBITS = map(_offset, ("body", "second", "count", "spans", "register", "qubits"))
SIZE_CAP = 1 << 61

# Sets of kinds, as masks.
ANY = -1
CIRCUITS = sum([1 << number for number, kind in enumerate(KINDS) if "width" in kind.fields])
VIEWS = 1 << VIEW

FIRST_TRACED = tuple([kind.traced.start for kind in KINDS])
END_OF_TRACED = tuple([kind.traced.stop for kind in KINDS])
