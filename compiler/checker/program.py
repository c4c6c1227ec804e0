"""A file with all that it imports: parsed, with its names resolved and its types checked."""

from __future__ import annotations

import os
import posixpath
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

from ...vm.diagnostics.errors import InputError
from ...vm.diagnostics.source import PRELUDE_NAME, Source, Span
from .. import limits, std
from ..builtins import BUILTINS, NAMED, PRELUDE
from ..report import Report
from ..syntax.messages import MIXED_FILE
from ..syntax.parser import parse
from ..syntax.tree import Binding, Definition, File, Foreign, Group, Import, Use
from ..text import check_size, read_source
from . import messages
from .builtins import builtin_binding
from .inference import check_definitions
from .ordering import dependency_order
from .spelling import unknown_name

PRELUDE_PATH = Path(__file__).parents[1] / "prelude.iqu"

# A name has more than one binding where two imports define it.
Names = dict[str, tuple[Binding, ...]]


class Program:
    """Errors gather in `report`. `read` gives the source of an imported file, by its path and its name in messages.

    `is_held` is asked about the path of every import: whether `read` has that file, even if the disk does not.
    """

    def __init__(
        self,
        report: Report,
        read: Callable[[Path, str], Source] = read_source,
        is_held: Callable[[Path], bool] = lambda path: False,
    ) -> None:
        self.report = report
        self.read = read
        self.is_held = is_held
        self.groups: list[Group] = []
        self.spellings: set[str] = set()
        self.characters = 0
        self.paths: dict[Source, Path] = {}
        self.imported_at: dict[Source, Span] = {}
        self.imported: dict[Path, Names] = {}
        self.modules: dict[str, Names] = {}
        self.importing: list[tuple[Path, str]] = []
        # While an import is missing or broken, any unknown name might be one of its own.
        self.complete = True

    @cached_property
    def prelude(self) -> dict[str, Binding]:
        """Its definitions are checked only when they are used."""
        file = parse(read_source(PRELUDE_PATH, PRELUDE_NAME), self.report)
        self.paths[file.source] = PRELUDE_PATH
        bindings = {definition.binding.name: definition.binding for definition in file.definitions}
        for use in file.uses:
            use.binding = use.binding or bindings.get(use.name) or builtin_binding(use.name)
        return bindings

    def load(self, source: Source, folder: Path, prefix: str = "") -> tuple[File, Names]:
        """The file, and the names that it defines or imports. `prefix` is `folder` as messages show it."""
        check_size(len(source.text), source.name)
        file = parse(source, self.report)
        return file, self.add(file, folder, prefix, {})

    def add(self, file: File, folder: Path, prefix: str, outer: Names) -> Names:
        """Checks a parsed file, which sees the `outer` names unless it hides them. Gives its own and its imports'."""
        source = file.source
        self.spellings |= file.spellings
        self.characters += len(source.text)
        names: Names = {}
        for declaration in file.imports:
            for name, bindings in self._import(declaration, folder, prefix).items():
                names[name] = _rivals(names[name] + bindings) if name in names else bindings
        names |= self._own_names(file)
        visible = outer | names
        definitions = [file.term, *file.definitions] if file.term else file.definitions
        for definition in definitions:
            for use in definition.free:
                use.binding = self._look_up(use, visible, source)
                if use.binding is None and self.complete and not definition.broken:
                    self.report.error(unknown_name(use, file, [*NAMED, *PRELUDE, *visible]))
        self._check(definitions)
        if file.stray_term:
            self._blame_stray_term(file.stray_term, file.definitions[-1])
        return names

    def _blame_stray_term(self, term: Span, last: Definition) -> None:
        """A term after the last `def` is read as a part of it, which explains any error there."""
        errors, start = self.report.errors, last.term.start
        others = [
            each for each in errors if not each.span or each.span.source is not term.source or each.span.start < start
        ]
        if len(others) < len(errors):
            errors[:] = [*others, MIXED_FILE.at(term)]

    def _check(self, definitions: list[Definition]) -> None:
        for group in dependency_order(definitions):
            check_definitions(group, self.report)
            self.groups.append(group)

    def _own_names(self, file: File) -> Names:
        names: Names = {}
        for definition in file.definitions:
            binding = definition.binding
            (first,) = names.setdefault(binding.name, (binding,))
            if first is not binding:
                self.report.error(messages.DEFINED_TWICE.at(binding.span, name=binding.name, first=first.span))
        return names

    def _look_up(self, use: Use, names: Names, source: Source) -> Binding | None:
        if bindings := names.get(use.name):
            if len(bindings) > 1:
                span = Span(source, use.start, use.end)
                one, other = bindings[0].span, bindings[1].span
                self.report.error(messages.AMBIGUOUS_NAME.at(span, name=use.name, one=one, other=other))
            return bindings[0]
        if use.name in PRELUDE:
            return self.prelude[use.name]
        return builtin_binding(use.name) if use.name in BUILTINS else None

    def _import(self, declaration: Import, folder: Path, prefix: str) -> Names:
        if len(self.importing) >= limits.IMPORT_DEPTH:
            raise limits.IMPORTS_TOO_DEEP.error(declaration.span, limit=limits.IMPORT_DEPTH)
        name = posixpath.normpath(posixpath.join(prefix, declaration.path))
        try:
            path = folder / declaration.path
            is_held = self.is_held(path)
            if not is_held and not os.path.isfile(path) and (modules := std.modules_at(declaration.path)):
                return {name: each for module in modules for name, each in self._module(module, declaration).items()}
            path = path.resolve() if is_held else _locate(path, declaration)
            if path not in self.imported:
                self.imported[path] = self._load_import(declaration, path, name)
            return self.imported[path]
        except InputError as error:
            self.complete = False
            for diagnostic in error.diagnostics:
                self.report.error(diagnostic._replace(span=diagnostic.span or declaration.span))
            return {}

    def _module(self, module: str, declaration: Import) -> Names:
        """The standard library keeps its helpers, and what it imports, to itself."""
        if module not in self.modules:
            path = std.MODULES[module]
            source = read_source(path, f"<{module}>")
            self.paths[source], self.imported_at[source] = path, declaration.span
            file, _ = self.load(source, path.parent)
            own = (definition.binding for definition in file.definitions)
            self.modules[module] = {binding.name: (binding,) for binding in own if std.is_public(binding.name)}
        return self.modules[module]

    def _load_import(self, declaration: Import, path: Path, name: str) -> Names:
        open_paths = [open_path for open_path, _ in self.importing]
        if path in open_paths:
            cycle = [open_name for _, open_name in self.importing[open_paths.index(path) :]]
            raise messages.IMPORT_CYCLE.error(declaration.span, cycle=" -> ".join([*cycle, name]))
        source = self.read(path, name)
        self.paths[source], self.imported_at[source] = path, declaration.span
        if name.lower().endswith(".qasm"):
            return self._load_qasm(source, path)
        self.importing.append((path, name))
        try:
            file, names = self.load(source, path.parent, posixpath.dirname(name))
        finally:
            self.importing.pop()
        if file.term and not file.definitions:
            raise messages.IMPORT_OF_TERM.error(declaration.span, path=declaration.path)
        return names

    def _load_qasm(self, source: Source, path: Path) -> Names:
        from ..qasm import library

        definitions = []
        for gate in library.definitions(source, path.parent):
            binding = Binding(gate.name, "definition", gate.span)
            binding.definition = Definition(binding, Foreign(0, 0, gate), source)
            definitions.append(binding.definition)
        self._check(definitions)
        return {definition.binding.name: (definition.binding,) for definition in definitions}


def _rivals(bindings: tuple[Binding, ...]) -> tuple[Binding, ...]:
    """The user's files hide the standard library, so that a name which it gains breaks no program."""
    users = [each for each in bindings if not (each.span and each.span.source.is_shipped)]
    return tuple(dict.fromkeys(users or bindings))


def _locate(path: Path, declaration: Import) -> Path:
    if not os.path.isfile(path):
        reason = "it is not a plain file" if os.path.exists(path) else "there is no such file"
    elif not os.access(path, os.R_OK):
        reason = "permission denied"
    else:
        return path.resolve()
    failure = messages.IMPORT_FAILED.at(declaration.span, path=declaration.path, reason=reason)
    if not os.path.exists(path) and std.resembles_a_module(declaration.path):
        modules = ", ".join(f"`{module}`" for module in std.MODULES)
        failure = failure._replace(hint=f"the standard library has {modules}, and `{std.ROOT}` for all of them")
    raise InputError(failure)
