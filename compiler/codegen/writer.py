"""The place at which code is being written, and what each name in scope stands for there."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ...vm.bytecode import opcodes as op
from ...vm.bytecode.operands import FIRST_SLOT
from ...vm.bytecode.program import Local
from ...vm.diagnostics.source import Span
from ..core import Const, Name, Prim
from .assembler import NO_LABEL, Assembler, Draft, Label, Row

# Where a value goes, if not to a slot. A slot in use is written only as the last thing that a term does.
RETURNED, DROPPED = -1, -2

VALUE, BY_NAME, VARIABLE = "value", "by name", "variable"
NUMBER_LIMIT = (1 << 31) - 1

# Constant wires of a named register, and their operand if they can be packed.
PlainView = tuple[Name, int, list[int]]


class Slot(NamedTuple):
    owner: Draft
    number: int
    kind: str


class Known(NamedTuple):
    """A name for code, which takes `params` in its frame."""

    draft: Draft
    params: tuple[Name, ...]
    is_shipped: bool = False


class Writer:
    """Slots from `top` on are free. While `rescue` is set, code that fails or meets a closure jumps there."""

    def __init__(self, assembler: Assembler) -> None:
        self.assembler = assembler
        self.label = assembler.label
        self.bindings: dict[Name, Slot | Known | Const] = {}
        self.plain_views: dict[Prim, PlainView | None] = {}
        self.draft = Draft("main", None, self.label(), self.label())
        self.rows: list[Row] = self.draft.pieces[0]
        self.top = FIRST_SLOT
        self.rescue = NO_LABEL
        self.span: Span | None = None

    def emit(self, opcode: int, a: Any = 0, b: Any = 0, c: Any = 0, d: Any = 0) -> None:
        self.rows.append([opcode, a, b, c, d, self.rescue, self.span])

    def at(self, span: Span | None) -> None:
        if span is not None:
            self.span = span

    def mark(self, label: Label) -> None:
        self.assembler.mark(label, self.rows)

    def here(self) -> Label:
        label = self.label()
        self.mark(label)
        return label

    def reserve(self) -> int:
        self.top += 1
        return self.top - 1

    def slot_for(self, target: int) -> int:
        return target if target >= 0 else self.top

    def deliver(self, slot: int, target: int) -> None:
        if target == RETURNED:
            self.emit(op.RETURN, slot)
        elif target != DROPPED and target != slot:
            self.emit(op.MOVE, target, slot)

    def load(self, value: int | float, target: int) -> None:
        if target != DROPPED:
            slot = self.slot_for(target)
            if isinstance(value, int) and 0 <= value <= NUMBER_LIMIT:
                self.emit(op.NUMBER, slot, value)
            else:
                self.emit(op.CONSTANT, slot, self.assembler.constant(value))
            self.deliver(slot, target)

    def reach(self, opcode: int, a: int, slot: Slot) -> None:
        """An instruction on a slot of this frame or of an environment."""
        if slot.owner is not self.draft:
            self.draft.needs |= 1 << slot.owner.depth
        self.emit(opcode, a, slot.owner, slot.number)

    def fetch(self, slot: Slot, scratch: int) -> int:
        """The slot of this frame that holds the word in `slot`."""
        if slot.owner is self.draft:
            return slot.number
        self.reach(op.GET_OUTER, scratch, slot)
        return scratch

    def mention(self, opcode: int, a: int, draft: Draft, label: Label, count: int = 0) -> None:
        self.draft.mentioned[draft] = None
        self.emit(opcode, a, label, draft, count)

    def bind(self, name: Name, number: int, kind: str, end: Label) -> None:
        self.bindings[name] = Slot(self.draft, number, kind)
        if name.text:
            self.draft.locals.append(Local(name.text, name.type, kind, number, self.here(), end))

    def new_draft(self, name: str) -> Draft:
        draft = Draft(name, self.draft, self.label(), self.label())
        draft.defined_at = self.here()
        return draft

    @contextmanager
    def inside(self, draft: Draft) -> Iterator[None]:
        saved = self.draft, self.rows, self.top, self.rescue, self.span
        self.draft, self.rows, self.top, self.rescue = draft, draft.pieces[0], FIRST_SLOT, NO_LABEL
        yield
        self.draft, self.rows, self.top, self.rescue, self.span = saved

    @contextmanager
    def aside(self, label: Label) -> Iterator[None]:
        """Writes code that seldom runs, at the end of the routine."""
        saved = self.rows, self.top, self.span
        self.rows = []
        self.draft.pieces.append(self.rows)
        self.mark(label)
        yield
        self.rows, self.top, self.span = saved
