"""A file and everything that it includes, as one list of statements."""

from __future__ import annotations

import os
import posixpath
from functools import partial
from pathlib import Path

from ....vm.diagnostics.errors import InputError, UsageError
from ....vm.diagnostics.source import Source, Span
from ....vm.diagnostics.wording import shortened
from ...limits import IMPORT_DEPTH
from ...text import check_size, read_source
from .. import limits, messages
from . import tree
from .lexer import END, Tokens, tokenise
from .statements import StatementParser

_BUILT_IN = ("qelib1.inc", "stdgates.inc", "hqslib1.inc", "hqslib1_dev.inc")


def parse(source: Source, folder: Path) -> tree.File:
    """`folder` is where the includes of `source` start."""
    check_size(len(source.text), source.name)
    tokens = tokenise(source, None)
    if tokens.kinds[0] == END:
        raise messages.EMPTY.error(None, name=source.name)
    reader = _Reader(source, tree.File(tokens.version))
    reader.read(tokens, folder, folder / os.path.basename(source.name))
    return reader.file


class _Reader:
    def __init__(self, main: Source, file: tree.File) -> None:
        self.file = file
        self.main = main
        self.characters = len(main.text)
        self.includes = 0
        self.open: dict[str, str] = {}  # the real path and name of each file that is being read

    def read(self, tokens: Tokens, folder: Path, path: Path) -> None:
        # A source need not be a file, and a name from bytecode may hold what no path can.
        self.open[os.path.realpath(path) if os.path.exists(path) else str(path)] = tokens.source.name
        StatementParser(tokens, self.file).read(partial(self._include, folder))
        self.open.popitem()

    def _include(self, folder: Path, written: str, span: Span) -> None:
        if written in _BUILT_IN:
            self.file.statements.append(tree.Library(span, written))
            return
        self.includes += 1
        if self.includes > limits.INCLUDES:
            raise messages.TOO_MANY_INCLUDES.error(span, limit=limits.INCLUDES)
        if len(self.open) > IMPORT_DEPTH:
            raise messages.INCLUDES_TOO_DEEP.error(span, limit=IMPORT_DEPTH)
        if not os.path.exists(folder / written):
            written = written.replace("\\", "/")  # as written on Windows
        path = folder / written
        name = posixpath.normpath(posixpath.join(posixpath.dirname(span.source.name), written))
        source = _read(path, name, span)
        if (real := os.path.realpath(path)) in self.open:
            cycle = list(self.open.values())[list(self.open).index(real) :]
            raise messages.INCLUDE_CYCLE.error(span, cycle=" -> ".join([*cycle, name]))
        self.characters += len(source.text)
        check_size(self.characters, f"{self.main.name}, with its includes,")
        self.read(tokenise(source, self.file.version), path.parent, path)


def _read(path: Path, name: str, span: Span) -> Source:
    if not os.path.isfile(path):
        reason = "it is not a plain file" if os.path.exists(path) else "there is no such file"
    elif not os.access(path, os.R_OK):
        reason = "permission denied"
    else:
        try:
            return read_source(path, name)
        except (InputError, UsageError) as error:
            raise InputError(*(each._replace(span=each.span or span) for each in error.diagnostics)) from None
    written = shortened(span.source.text[span.start : span.end])
    raise messages.INCLUDE_FAILED.error(span, path=written, reason=reason)
