"""One text in an editor, checked as far as its errors allow: what is wrong with it, and what its names are."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from pathlib import Path

from ..compiler.builtins import BUILTINS, NAMED, PRELUDE
from ..compiler.checker.builtins import builtin_binding
from ..compiler.checker.program import Names, Program
from ..compiler.depth import deep
from ..compiler.report import Report, in_reading_order
from ..compiler.syntax.parser import parse
from ..compiler.syntax.tree import Binding, Definition, File, Foreign
from ..compiler.text import check_size
from ..compiler.types import Namer, TooLarge
from ..compiler.widths.analysis import find_mistakes, width_of
from ..vm.diagnostics.errors import Diagnostic, Error
from ..vm.diagnostics.source import Source, Span
from . import patterns

_COMMENT_OR_STRING = re.compile(rf"{patterns.LINE_COMMENT}|{patterns.BLOCK_COMMENT}|{patterns.STRING}")
_SHOWN_CHARACTERS = 1000


class Document:
    """`path` is None for a text that was never saved. `read` and `is_held` are as for a `Program`."""

    def __init__(
        self,
        source: Source,
        path: Path | None,
        qasm: bool,
        read: Callable[[Path, str], Source],
        is_held: Callable[[Path], bool],
    ) -> None:
        self.source = source
        self.program = Program(Report(), read, is_held)
        self.file: File | None = None
        self.names: Names = {}
        self.errors: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []
        try:
            check_size(len(source.text), source.name)
            (self._check_qasm if qasm else self._check_iqu)(path)
        except Error as error:
            self.errors = error.diagnostics

    def _check_qasm(self, path: Path | None) -> None:
        from ..compiler.qasm.program import elaborate

        self.warnings = elaborate(self.source, path.parent if path else None).warnings

    @deep
    def _check_iqu(self, path: Path | None) -> None:
        program, report = self.program, self.program.report
        if path:
            program.importing.append((Path(os.path.realpath(path)), self.source.name))
        self.file = parse(self.source, report)
        self.names = program.add(self.file, path.parent if path else Path(), "", {})
        self.errors = in_reading_order(report.errors)
        # Unlike the compiler, an editor also judges the definitions that nothing uses yet.
        self.warnings = in_reading_order(report.warnings + find_mistakes(program, self._definitions()))

    def _definitions(self) -> list[Definition]:
        return [] if self.file is None else [self.file.term] if self.file.term else self.file.definitions

    def place_of(self, diagnostic: Diagnostic) -> Span:
        """Its place in this text: for one in another file, the `import` that leads there."""
        span = diagnostic.span
        while span and span.source is not self.source:
            span = self.program.imported_at.get(span.source)
        return span or Span(self.source, 0, 0)

    def name_at(self, offset: int) -> tuple[Binding, Span] | None:
        """A cursor just past a name is on it too, unless another name starts there."""
        if self.file is None:
            return None
        found = [
            (use.binding, Span(self.source, use.start, use.end))
            for use in self.file.uses
            if use.start <= offset <= use.end and use.binding
        ]
        for binding in (*self.file.locals, *(definition.binding for definition in self.file.definitions)):
            if binding.span and binding.span.start <= offset <= binding.span.end:
                found.append((binding, binding.span))
        return max(found, key=lambda pair: pair[1].start, default=None)

    def visible(self, offset: int) -> dict[str, Binding] | None:
        """The names that may be written at `offset`, outermost first; None where no code stands."""
        if self.file is None or self._is_in_comment_or_string(offset):
            return None
        return {
            **{name: builtin_binding(name) for name in NAMED},
            **{name: self.program.prelude[name] for name in PRELUDE},
            **{name: bindings[0] for name, bindings in self.names.items()},
            **{each.name: each for each in self.file.locals if each.visible_from <= offset <= each.visible_to},
        }

    def _is_in_comment_or_string(self, offset: int) -> bool:
        for match in _COMMENT_OR_STRING.finditer(self.source.text):
            if match.end() >= offset:
                return match.start() < offset and (offset < match.end() or match[0].startswith("//"))
        return False

    @deep
    def width(self, binding: Binding) -> str | None:
        if not _is_typed(binding) or binding.span is None:
            return None
        within = None
        if self.file and binding in self.file.locals:
            within = [each for each in self._definitions() if each.term.start <= binding.span.start < each.term.end]
        return width_of(self.program, binding, within[0] if within else None)


def type_text(binding: Binding) -> str | None:
    try:
        return Namer().text(binding.type)[:_SHOWN_CHARACTERS] if _is_typed(binding) else None
    except (TooLarge, RecursionError):
        return None


def remarks(binding: Binding) -> list[str]:
    """A built-in name's summary, or the `//` lines above a definition, as comments."""
    if binding.role == "built-in":
        return [f"// {BUILTINS[binding.name].summary}"]
    if binding.definition is None or binding.span is None or isinstance(binding.definition.term, Foreign):
        return []
    source = binding.span.source
    number, _ = source.position(binding.span.start)
    lines: list[str] = []
    while (number := number - 1) and (line := source.line(number).strip()).startswith("//"):
        lines.append(line[:_SHOWN_CHARACTERS])
    return lines[::-1]


def _is_typed(binding: Binding) -> bool:
    """The checker does not reach what a syntax error has cut off."""
    return hasattr(binding, "type") and not (binding.definition and binding.definition.broken)
