"""A compiled program."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..diagnostics.source import Source, Span
from .opcodes import NEW_REGISTER, OPCODES, OPERAND_LETTERS
from .operands import FIRST_SLOT, OPERAND_KINDS
from .signature import Signature

# For each opcode and operand, the position of its kind in OPERAND_KINDS; one past the last where there is none.
_POSITIONS = {kind: position for position, kind in enumerate([*OPERAND_KINDS, ""])}
KINDS_OF_OPERANDS = np.array(
    [[_POSITIONS[kind] for kind in (*opcode.operands, "", "", "", "")[: len(OPERAND_LETTERS)]] for opcode in OPCODES],
    np.uint8,
)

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
    is_of_an_older_format: bool = False

    def span(self, address: int) -> Span | None:
        source, start, end = self.places[address].tolist()
        return Span(self.sources[source], start, end) if source >= 0 else None

    def with_signature(self, signature: Signature) -> Bytecode:
        """Unlike `replace`, it keeps what has been worked out about the code."""
        twin = copy(self)
        object.__setattr__(twin, "signature", signature)
        return twin

    def uses(self, *opcodes: int) -> bool:
        return not self._opcodes.isdisjoint(opcodes)

    @cached_property
    def _opcodes(self) -> frozenset[int]:
        return frozenset(np.flatnonzero(np.bincount(self.code[:, 0])).tolist())

    @cached_property
    def constants_by_kind(self) -> tuple[np.ndarray, list[tuple[int, int]]]:
        """The reals as words, with 0 in the other places; and each whole number with its place."""
        reals, whole_numbers = np.zeros(len(self.constants)), []
        view = reals.data
        for index, constant in enumerate(self.constants):
            if isinstance(constant, float):
                view[index] = constant  # type: ignore[call-overload]
            else:
                whole_numbers.append((index, constant))
        return reals.view(np.int64), whole_numbers

    @cached_property
    def register_names(self) -> dict[int, str]:
        """By the address of the instruction that makes the register."""
        made = self.code[:, 0] == NEW_REGISTER
        return {
            local.start - 1: local.name
            for local in reversed(self.locals)
            if 0 < local.start <= len(made) and made[local.start - 1] and self.code[local.start - 1, 1] == local.slot
        }

    @cached_property
    def frame_words(self) -> int:
        """No instruction reaches this far past the start of a frame."""
        kinds, operands = KINDS_OF_OPERANDS[self.code[:, 0]], self.code[:, 1:5]

        def largest(role: str) -> int:
            has_role = np.array([kind.role == role for kind in OPERAND_KINDS.values()] + [False])
            return int(operands[has_role[kinds]].max(initial=0))

        return largest("slot") + largest("count") + FIRST_SLOT + 1
