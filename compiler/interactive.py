"""The front end for a prompt, where each input sees the definitions and the lasting names of those before it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..vm.diagnostics.errors import Diagnostic, Error, InputError
from ..vm.diagnostics.source import Source
from . import core, types
from .builtins import NAMED, PRELUDE
from .checker.program import Names, Program
from .depth import deep
from .entry import Entry, sized_types
from .report import Report, first_warnings
from .syntax import tree
from .syntax.cursor import Stuck
from .syntax.lexer import END
from .syntax.parser import Parser, parse, parse_type
from .syntax.vocabulary import KEYWORDS
from .widths.analysis import find_mistakes, width_of


class Lasting:
    """A name that outlives its input. `type` is source text, such as `qVar`, or `Nat -> cVar` for an array."""

    def __init__(self, name: str, type: str) -> None:
        self.name = name
        self.type = type
        self.binding = tree.Binding(name, "array" if "->" in type else "parameter")
        self.binding.type = types.from_syntax(parse_type(Source(name, type)), {}, 0)


class Declared(NamedTuple):
    """The `def`s and `import`s of one input, checked once. Its files are not read again."""

    names: Names
    groups: list[tree.Group]
    spellings: set[str]


# Earlier inputs, oldest first. Later names hide earlier ones.
History = Sequence[Declared | Lasting]


class Input(NamedTuple):
    """`def`s and `import`s give `declared`. A term gives `unit`, whose first parameters are the lasting names.

    For a `val`, `cnew` or `qnew` with no `in`, `binder` is the name or pattern, whose role is "value", "variable",
    "array" or "register". `unit` then gives the value, the first value, the length and first value, or the width.
    """

    unit: core.Unit | None
    binder: tree.Binding | None
    warnings: list[Diagnostic]
    declared: Declared | None = None


class _Checked:
    def __init__(self, source: Source, history: History, folder: Path | None) -> None:
        program = self.program = Program(Report())
        self.given = [each.binding for each in history if isinstance(each, Lasting)]
        opened = _open_binder(source)
        self.file = opened[0] if opened else parse(source, program.report)
        self.binder = opened[1] if opened else None
        names = program.add(self.file, folder or Path(), "", _names(history))
        program.report.raise_errors()
        self.declared = Declared(names, program.groups, program.spellings)
        earlier = [each for each in history if isinstance(each, Declared)]
        earlier_groups = [group for each in earlier for group in each.groups]
        self.earlier = {group.definitions[0].source for group in earlier_groups}
        program.groups = earlier_groups + program.groups
        program.spellings = program.spellings.union(*(each.spellings for each in earlier))

    def news(self, warnings: list[Diagnostic]) -> list[Diagnostic]:
        """Earlier inputs have had their warnings, but for those that a new call brings about."""
        return first_warnings([w for w in warnings if w.notes or not (w.span and w.span.source in self.earlier)])

    def describe(self, binding: tree.Binding) -> str:
        width = width_of(self.program, binding, given=self.given)
        return types.Namer().text(binding.type) + (f"  // width {width}" if width else "")


@deep
def elaborate_input(source: Source, history: History = (), folder: Path | None = None) -> Input:
    with sized_types():
        checked = _Checked(source, history, folder)
        if checked.file.term is None:
            mistakes = find_mistakes(checked.program, checked.file.definitions, checked.given)
            return Input(None, None, checked.news(checked.program.report.warnings + mistakes), checked.declared)
        entry = Entry(checked.program, checked.file.term)
        signature = entry.signature()
    term, warnings = entry.lower(checked.given)
    warnings = checked.news(warnings)
    lasting = [(each.name, each.type) for each in history if isinstance(each, Lasting)]
    unit = core.Unit(term, signature._replace(parameters=(*lasting, *signature.parameters)), warnings)
    return Input(unit, checked.binder, warnings)


@deep
def type_of(source: Source, history: History = (), folder: Path | None = None) -> str:
    """The most general type of a term, and its width where that is known; for `def`s, a line for each."""
    with sized_types():
        checked = _Checked(source, history, folder)
        if checked.file.term:
            return checked.describe(checked.file.term.binding)
        bindings = [definition.binding for definition in checked.file.definitions]
        return "\n".join(f"{binding.name} : {checked.describe(binding)}" for binding in bindings)


def known_names(history: History = ()) -> list[str]:
    """What completion may offer: keywords, built-in names, the prelude and the history's names."""
    return sorted({*KEYWORDS, *NAMED, *PRELUDE, *_names(history)})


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


def _names(history: History) -> Names:
    names: Names = {}
    for each in history:
        names |= {each.name: (each.binding,)} if isinstance(each, Lasting) else each.names
    return names


def _open_binder(source: Source) -> tuple[tree.File, tree.Binding] | None:
    """If `source` is a `val`, `cnew` or `qnew` with no `in`: a file of its term alone, and the name that it binds."""
    parser = Parser(source, Report())
    if parser.kinds[0] not in ("val", "cnew", "qnew"):
        return None
    try:
        # As in a block: the parser takes a term at depth 0 for a whole file, where no comma may follow it.
        parser.descend()
        head = parser.local_head()
    except (Stuck, InputError):
        return None
    parser.accept(";")
    if parser.kinds[parser.at] != END or parser.report.errors:
        return None
    with suppress(Stuck):
        parser.open_pattern(head.binding)
    parser.report.raise_errors()
    start, end, role = head.start, head.end, head.binding.role
    term: tree.Node = tree.Annotated(start, end, head.term, "Nat")
    if role == "array":
        term = tree.Tuple(start, end, [term, head.filling or tree.Number(end, end, 0)])
    elif role != "register":
        # `val x = M in x` and `cnew x := M in !x` have the value of `M`, and hold it to the types that they take.
        use = tree.Use(start, end, head.binding.name, head.binding)
        term = tree.Block(start, end, [head], use if role == "value" else tree.Prefix(start, end, "!", use))
    free = [use for use in parser.file.uses if use.binding is None]
    binding = tree.Binding("", "definition")
    parser.file.term = binding.definition = tree.Definition(binding, term, source, free)
    return parser.file, head.binding
