"""Lays out routines, and resolves their labels and environments."""

from __future__ import annotations

from itertools import chain, compress
from operator import is_not
from typing import Any

import numpy as np

from ...vm.bytecode import opcodes as op
from ...vm.bytecode.program import Bytecode, Local, Routine, Text
from ...vm.bytecode.signature import Signature
from ...vm.diagnostics import faults
from ...vm.diagnostics.source import Source, Span
from ...vm.resources.limits import FRAME_SLOTS, INSTRUCTIONS, SCOPE_DEPTH
from ..depth import TOO_DEEP

Label = int
NO_LABEL = 0

# An opcode, four operands, a rescue label and a span. A scope operand is still a `Draft`.
Row = list[Any]

_TAKES_LABEL = np.array([[kind in ("label", "code") for kind in (*row.operands, *[""] * 4)[:4]] for row in op.OPCODES])
# Where an opcode has its scope, and whether that is the environment of some code.
_SCOPES = {
    row.number: (1 + row.operands.index("scope"), "code" in row.operands)
    for row in op.OPCODES
    if "scope" in row.operands
}


class Draft:
    """A routine being written. Its environment is the frame of the innermost enclosing routine that it needs."""

    def __init__(self, name: str, outer: Draft | None, entry: Label, body: Label) -> None:
        self.name = name
        self.outer = outer
        self.depth: int = outer.depth + 1 if outer else 0
        # Skew-binary leaps outwards, with which `enclosing` takes logarithmic time.
        self.leap: Draft = outer or self
        if outer and outer.depth - outer.leap.depth == outer.leap.depth - outer.leap.leap.depth:
            self.leap = outer.leap.leap
        self.entry = entry
        self.body = body
        self.defined_at = NO_LABEL
        self.pieces: list[list[Row]] = [[]]
        self.locals: list[Local] = []
        self.mentioned: dict[Draft, None] = {}
        self.needs = 0  # a bit for the depth of each frame that it reaches

    def enclosing(self, depth: int) -> Draft:
        draft = self
        while draft.depth > depth and draft.outer:
            draft = draft.leap if draft.leap.depth >= depth else draft.outer
        return draft

    @property
    def environment(self) -> Draft | None:
        return self.enclosing(self.needs.bit_length() - 1) if self.needs else None

    def scope_of(self, owner: Draft | None) -> int:
        if owner is None:
            return 0
        scope = 1
        draft: Draft | None = self
        while draft is not None and draft is not owner:
            draft = draft.environment
            scope += 1
        if scope >= SCOPE_DEPTH:
            raise TOO_DEEP.error(None)
        return scope


class Assembler:
    """New code goes after that of `base`, if there is one."""

    def __init__(self, base: Bytecode | None = None) -> None:
        self._base = base
        self._start = len(base.code) if base else 1
        self._marks: list[tuple[list[Row] | None, int]] = [(None, 0)]
        self._constants = list(base.constants if base else ())
        self._constant_numbers: dict[object, int] = {}
        self._texts = list(base.texts if base else ())
        self._names: dict[str, int] = {}
        self._sources = {source: number for number, source in enumerate(base.sources if base else ())}
        self._caches = base.caches if base else 0

    def label(self, address: int = 0) -> Label:
        self._marks.append((None, address))
        return len(self._marks) - 1

    def mark(self, label: Label, rows: list[Row]) -> None:
        self._marks[label] = (rows, len(rows))

    def constant(self, value: int | float) -> int:
        key = value.hex() if isinstance(value, float) else value
        number = self._constant_numbers.setdefault(key, len(self._constants))
        if number == len(self._constants):
            self._constants.append(value)
        return number

    def text(self, text: Text) -> int:
        self._texts.append(text)
        return len(self._texts) - 1

    def name(self, name: str) -> int:
        """The one text of a gate's name."""
        if name not in self._names:
            self._names[name] = self.text((("text", name),))
        return self._names[name]

    def cache(self) -> int:
        self._caches += 1
        return self._caches - 1

    def finish(self, main: Draft, signature: Signature, *, optimised: bool) -> Bytecode:
        drafts = _reachable(main)
        _spread_needs(drafts)
        rows: list[Row] = []
        starts = {id(None): 0}
        extents = []
        for draft in drafts:
            first = self._start + len(rows)
            for piece in draft.pieces:
                starts[id(piece)] = self._start + len(rows)
                _resolve_scopes(draft, piece)
                rows += piece
            extents.append((first, self._start + len(rows)))
        if self._start + len(rows) > INSTRUCTIONS:
            raise faults.TOO_MUCH_CODE.error(None, limit=INSTRUCTIONS)

        addresses = [starts.get(id(piece), 0) + offset for piece, offset in self._marks]
        places = self._places(list(map(list.pop, rows)))
        code = np.fromiter(chain.from_iterable(rows), np.int32).reshape(len(rows), op.INSTRUCTION_WORDS)
        # Drafts refer to each other, so the rows of a large file would otherwise wait for Python's collector.
        for piece in chain([rows], *(draft.pieces for draft in drafts)):
            piece.clear()
        table = np.array(addresses, np.int32)
        labelled = _TAKES_LABEL[code[:, 0]]
        code[:, 1:5][labelled] = table[code[:, 1:5][labelled]]
        code[:, op.RESCUE] = table[code[:, op.RESCUE]]

        routines = [
            Routine(draft.name, *extent, _definition_site(draft, addresses))
            for draft, extent in zip(drafts, extents, strict=True)
            if extent[0] < extent[1]
        ]
        names = [
            local._replace(start=addresses[local.start], end=addresses[local.end])
            for draft in drafts
            for local in draft.locals
        ]
        base = self._base
        bytecode = Bytecode(
            code=np.concatenate([base.code if base else np.array([[op.HALT, 0, 0, 0, 0, 0]], np.int32), code]),
            places=np.concatenate([base.places if base else np.array([self._place(None)], np.int32), places]),
            main=addresses[main.entry],
            constants=tuple(self._constants),
            caches=self._caches,
            texts=tuple(self._texts),
            sources=tuple(self._sources),
            signature=signature,
            optimised=optimised,
            routines=(*(base.routines if base else ()), *routines),
            locals=(*(base.locals if base else ()), *names),
        )
        if bytecode.frame_words > FRAME_SLOTS:
            raise faults.FRAME_TOO_LARGE.error(None, limit=FRAME_SLOTS)
        return bytecode

    def _places(self, spans: list[Span | None]) -> np.ndarray:
        """Neighbouring instructions mostly have the same."""
        are_new = [True, *map(is_not, spans[1:], spans)]
        places = np.fromiter(chain.from_iterable(map(self._place, compress(spans, are_new))), np.int32)
        return places.reshape(-1, 3)[np.cumsum(are_new) - 1]

    def _place(self, span: Span | None) -> tuple[int, int, int]:
        if span is None:
            return -1, 0, 0
        sources: dict[Source, int] = self._sources
        return sources.setdefault(span.source, len(sources)), span.start, span.end


def _reachable(main: Draft) -> list[Draft]:
    found = [main]
    seen = {main}
    for draft in found:
        found += [each for each in draft.mentioned if each not in seen]
        seen.update(draft.mentioned)
    return found


def _spread_needs(drafts: list[Draft]) -> None:
    """A routine needs whatever frames the routines that it calls or closes over need, but for its own."""
    users: dict[Draft, list[Draft]] = {draft: [] for draft in drafts}
    for draft in drafts:
        for each in draft.mentioned:
            users[each].append(draft)
    pending = [draft for draft in drafts if draft.needs]
    while pending:
        draft = pending.pop()
        for user in users[draft]:
            if more := draft.needs & ((1 << user.depth) - 1) & ~user.needs:
                user.needs |= more
                pending.append(user)


def _resolve_scopes(draft: Draft, rows: list[Row]) -> None:
    for row in rows:
        if row[0] in _SCOPES:
            place, is_of_code = _SCOPES[row[0]]
            row[place] = draft.scope_of(row[place].environment if is_of_code else row[place])


def _definition_site(draft: Draft, addresses: list[int]) -> int:
    environment = draft.environment
    return addresses[draft.enclosing(environment.depth + 1).defined_at] if environment else -1
