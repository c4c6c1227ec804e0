"""The front end for a prompt, where each input sees the definitions and the lasting names of those before it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..vm.errors import Diagnostic, Error, InputError
from ..vm.source import Source
from . import core
from .checker import types
from .checker.builtins import NAMED, PRELUDE
from .checker.program import Names, Program
from .depth import deep
from .entry import Entry, sized_types
from .report import Report, in_reading_order
from .syntax import tree
from .syntax.cursor import Stuck
from .syntax.lexer import END
from .syntax.parser import Parser, parse, parse_type
from .syntax.vocabulary import KEYWORDS


class Lasting(NamedTuple):
    """A name that outlives its input. `type` is source text, such as `qVar` or `Nat -> cVar`."""

    name: str
    type: str


# Earlier inputs, oldest first: the sources of `def`s and `import`s, and lasting names. Later ones hide earlier ones.
History = Sequence[Source | Lasting]


class Input(NamedTuple):
    """`unit` is None for `def`s and `import`s. Otherwise its first parameters are the history's lasting names.

    For a `val`, `cnew` or `qnew` with no `in`, `binder` is the name and its role: "value", "variable", "array" or
    "register". `unit` then gives the value, the first number, the length or the width.
    """

    unit: core.Unit | None
    binder: tuple[str, str] | None
    warnings: list[Diagnostic]


class _Checked:
    def __init__(self, source: Source, history: History, folder: Path | None) -> None:
        self.program = Program(Report())
        self.given: list[tree.Binding] = []
        self.names: Names = {}
        folder = folder or Path()
        for earlier in history:
            if isinstance(earlier, Lasting):
                binding = tree.Binding(earlier.name, "parameter")
                binding.type = types.from_syntax(parse_type(Source(earlier.name, earlier.type)), {}, 0)
                self.given.append(binding)
                self.names[earlier.name] = (binding,)
            else:
                self.names = self.program.add(parse(earlier, self.program.report), folder, "", self.names)
        self.program.report.warnings.clear()
        self.file, self.binder = _open_binder(source) or (parse(source, self.program.report), None)
        self.names = self.program.add(self.file, folder, "", self.names)
        self.program.report.raise_errors()


@deep
def elaborate_input(source: Source, history: History = (), folder: Path | None = None) -> Input:
    with sized_types():
        checked = _Checked(source, history, folder)
        if checked.file.term is None:
            return Input(None, None, in_reading_order(checked.program.report.warnings))
        entry = Entry(checked.program, checked.file.term)
        signature = entry.signature()
    term, warnings = entry.lower(checked.given)
    lasting = [(each.name, each.type) for each in history if isinstance(each, Lasting)]
    unit = core.Unit(term, signature._replace(parameters=(*lasting, *signature.parameters)), warnings)
    return Input(unit, (checked.binder.name, checked.binder.role) if checked.binder else None, warnings)


@deep
def type_of(source: Source, history: History = (), folder: Path | None = None) -> str:
    """The most general type of a term, and its width where that is known; for `def`s, a line for each."""
    with sized_types():
        checked = _Checked(source, history, folder)
        if checked.file.term:
            return checked.program.describe(checked.file.term.binding)
        bindings = [definition.binding for definition in checked.file.definitions]
        return "\n".join(f"{binding.name} : {checked.program.describe(binding)}" for binding in bindings)


@deep
def known_names(history: History = (), folder: Path | None = None) -> list[str]:
    """What completion may offer: keywords, built-in names, the prelude and the history's names."""
    checked = _Checked(Source("", ""), history, folder)
    return sorted({*KEYWORDS, *NAMED, *PRELUDE, *checked.names})


@deep
def is_incomplete(text: str) -> bool:
    """Whether `text` is wrong only in that it stops too soon, so that a prompt should wait for another line."""
    source = Source("", text)
    parser = Parser(source, Report())
    try:
        if _open_binder(source):
            return False
        parser.parse_file()
    except Error:
        return False
    stuck_at = parser.first_error
    return stuck_at is not None and (parser.kinds[stuck_at] == END or parser.texts[stuck_at].startswith("/*"))


def _open_binder(source: Source) -> tuple[tree.File, tree.Binding] | None:
    """If `source` is a `val`, `cnew` or `qnew` with no `in`: a file of its term alone, and the name that it binds."""
    parser = Parser(source, Report())
    if parser.kinds[0] not in ("val", "cnew", "qnew"):
        return None
    try:
        head = parser.local_head()
    except (Stuck, InputError):
        return None
    parser.accept(";")
    if parser.kinds[parser.at] != END or parser.report.errors:
        return None
    term: tree.Node = tree.Annotated(head.start, head.end, head.term, "Nat")
    if head.binding.role == "value":
        # `val x = M in x` has the value of `M`, and holds it to a ground type.
        term = tree.Block(head.start, head.end, [head], tree.Use(head.start, head.end, head.binding.name, head.binding))
    free = [use for use in parser.file.uses if use.binding is None]
    binding = tree.Binding("", "definition")
    parser.file.term = binding.definition = tree.Definition(binding, term, source, free)
    return parser.file, head.binding
