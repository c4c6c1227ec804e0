"""A compiled program."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..diagnostics.source import Source, Span
from .opcodes import FIRST_SLOT, OPCODES
from .signature import Signature

# The items of a printed line: ("text", its text), or (a type, "") for the next value.
Text = tuple[tuple[str, str], ...]


class Local(NamedTuple):
    """A name that lives in a slot while the addresses from `start` up to `end` run."""

    name: str
    type: str
    kind: str  # "value", "by name" or "variable"
    slot: int
    start: int
    end: int


class Routine(NamedTuple):
    """The code of one function or argument. `defined_at` is an address in the routine of its environment, or -1."""

    name: str
    start: int
    end: int
    defined_at: int


@dataclass(frozen=True, eq=False)
class Bytecode:
    """`code` has a row for each instruction. So has `places`: a source's index or -1, a start and an end."""

    code: np.ndarray
    places: np.ndarray
    main: int
    constants: tuple[int | float, ...]
    caches: int
    texts: tuple[Text, ...]
    sources: tuple[Source, ...]
    signature: Signature
    optimised: bool
    routines: tuple[Routine, ...]
    locals: tuple[Local, ...]

    def span(self, address: int) -> Span | None:
        source, start, end = self.places[address].tolist()
        return Span(self.sources[source], start, end) if source >= 0 else None

    def operands(self, *kinds: str) -> np.ndarray:
        """Every operand in the code that is of one of `kinds`."""
        wanted = np.array([[kind in kinds for kind in (*row.operands, "", "", "", "")[:4]] for row in OPCODES])
        return self.code[:, 1:5][wanted[self.code[:, 0]]].astype(np.int64)

    @cached_property
    def frame_words(self) -> int:
        """No instruction reaches this far past the start of a frame."""
        slots = self.operands("out", "in", "inout", "frame", "first", "outer")
        return int(slots.max(initial=0)) + int(self.operands("count", "wires").max(initial=0)) + FIRST_SLOT + 1
