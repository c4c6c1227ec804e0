"""The kinds of object in the heap. The collector knows each one only by its declaration here.

An object is a header, a link in its bucket's chain, and its fields:

    length << LENGTH_SHIFT | INTERNED | MARKED | NOISY | kind    CHAIN    FIELDS ...

Its value never changes. Interned objects are hash-consed, so equal ones have equal handles, and equal runs have equal
words. Tuples, lists and big numbers are interned only when they are compared; all others, as they are made.
"""

from __future__ import annotations

from typing import NamedTuple

CHAIN, FIELDS = 1, 2
# A circuit is NOISY if applying it would visit a channel.
KIND_MASK, NOISY, MARKED, INTERNED, LENGTH_SHIFT = 0x7F, 0x80, 0x100, 0x200, 10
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
# A letter is its wire << LETTER_BITS, plus X_BIT, Z_BIT or for Y both. If any has X_BIT, the first has.
ROTATION = _declare("rotation", "width size angle letters...")
X_BIT, Z_BIT, LETTER_BITS = 1, 2, 2
# Its reals are its `arity` parameters, and then the values of its form. See `circuits.channels`.
CHANNEL = _declare("channel", "width size number form arity reals...")
# Made only under a noise model. Its label is NO_GATE, or else its text's index * len(NAMINGS) + its naming.
NAMED = _declare("named circuit", "width size *body label")
VIEW = _declare("view", "register qubits...")  # the newest register that it uses
# See `qubits.functors`. A recording is its last step, or 0.
FUNCTOR = _declare("functor", "register which address floor *controls *barred *recording *outer")
STEP = _declare("recorded step", "register *earlier *applied inverse control_count operands...")
SCRATCH = _declare("recorded start or end of scratch", "register *earlier scratch_width inverse born")
# Limbs have 64 bits, the least significant first. The last is not 0.
POSITIVE = _declare("big number", "limbs...")
NEGATIVE = _declare("big negative number", "limbs...")
TUPLE = _declare("tuple", "*parts...")
# `first` is the offset of its first item, among its own or those of the list `owner`. See `data.lists`.
LIST = _declare("list", "first length *owner *items...")

WIDTH, SIZE, NUMBER, ANGLES, KEY = map(_offset, ("width", "size", "number", "angles", "key"))
BODY, SECOND, COUNT, SPANS, REGISTER, QUBITS = map(_offset, ("body", "second", "count", "spans", "register", "qubits"))
LIMBS, PARTS, FIRST, LENGTH, OWNER, ITEMS = map(_offset, ("limbs", "parts", "first", "length", "owner", "items"))
ANGLE, LETTERS, WHICH, ADDRESS, FLOOR = map(_offset, ("angle", "letters", "which", "address", "floor"))
CONTROLS, BARRED, RECORDING, OUTER = map(_offset, ("controls", "barred", "recording", "outer"))
EARLIER, APPLIED, INVERSE, CONTROL_COUNT = map(_offset, ("earlier", "applied", "inverse", "control_count"))
OPERANDS, SCRATCH_WIDTH, BORN = map(_offset, ("operands", "scratch_width", "born"))
FORM, ARITY, REALS, LABEL = map(_offset, ("form", "arity", "reals", "label"))
SIZE_CAP = 1 << 61

# Sets of kinds, as masks.
ANY = -1
CIRCUITS = sum([1 << number for number, kind in enumerate(KINDS) if "width" in kind.fields])
VIEWS, TUPLES, LISTS = 1 << VIEW, 1 << TUPLE, 1 << LIST
RECORDINGS = 1 << STEP | 1 << SCRATCH
DATA = TUPLES | LISTS
BIG_NUMBERS = 1 << POSITIVE | 1 << NEGATIVE

FIRST_TRACED = tuple([kind.traced.start for kind in KINDS])
END_OF_TRACED = tuple([kind.traced.stop for kind in KINDS])
