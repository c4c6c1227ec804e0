"""The files that a command reads and writes. Whatever it has read, it refuses to overwrite."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import click

from ..api import inputs, outputs
from ..api.calls import Argument, Call, bind
from ..api.inputs import Text
from ..vm.bytecode.program import Bytecode
from ..vm.diagnostics.wording import visible
from ..vm.options import Options
from . import console, flags
from .messages import MISSING_EXTRA, NEEDS_SOURCE, STDIN_TWICE

STANDARD = "-"


def _names_read() -> list[str]:
    return click.get_current_context().meta.setdefault(flags.NAMES_READ, [])


def claim_standard_input() -> None:
    if STANDARD in _names_read():
        raise STDIN_TWICE.error(None)
    _names_read().append(STANDARD)


def read_program(name: str) -> Text | Bytecode:
    """A file of any of the three kinds, or standard input."""
    if name == STANDARD:
        claim_standard_input()
        return _as_asked(inputs.from_stream(sys.stdin.buffer, "<stdin>"))
    _names_read().append(name)
    return _as_asked(inputs.from_file(name))


def read_term(term: str, name: str) -> Text | Bytecode:
    return _as_asked(inputs.from_string(term, name))


def _as_asked(program: Text | Bytecode) -> Text | Bytecode:
    return inputs.with_outputs(program, click.get_current_context().meta.get(flags.OUTPUTS, False))


def read_text(name: str) -> Text:
    program = read_program(name)
    if not isinstance(program, Text):
        raise NEEDS_SOURCE.error(None, name=name)
    return program


def choose_program(words: Sequence[str], term: str | None) -> tuple[Text | Bytecode, Sequence[str]]:
    """The program of `FILE [ARG...]` or `-e TERM [ARG...]`, and its ARGs."""
    if term is not None:
        return read_term(term, "<term>"), words
    if not words:
        raise click.UsageError("Give a FILE, or a term with -e.", click.get_current_context())
    return read_program(words[0]), words[1:]


def compiled(program: Text | Bytecode, *, optimise: bool = True, strict: bool = False) -> Bytecode:
    bytecode, warnings = inputs.to_bytecode(program, optimise=optimise, strict=strict)
    console.warn(warnings)
    return bytecode


def read_arguments(words: Sequence[str]) -> list[Argument]:
    for word in words:
        if word.endswith(".json") and not word.startswith("@") and os.path.isfile(word):
            raise click.UsageError(f"An argument is a term. To read the file, write @{visible(word)}.")
    return [inputs.as_argument(read_text(word[1:])) if word.startswith("@") else word for word in words]


def called(bytecode: Bytecode, words: Sequence[str], options: Options) -> Call:
    """The program with its ARGs: closed terms, or `@file` with a term or JSON."""
    call, warnings = bind(bytecode, read_arguments(words), strict=options.strict, limits=options)
    console.warn(warnings)
    return call


def is_standard_output(name: str) -> bool:
    return name == STANDARD or os.path.abspath(name) in ("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")


def check_output(name: str) -> None:
    """Call this once the inputs are read, and before long work."""
    if is_standard_output(name):
        return
    outputs.check_writable(name)
    if os.path.isfile(name):
        from ..compiler.text import files_read

        outputs.check_not_among(name, [0 if each == STANDARD else each for each in (*_names_read(), *files_read)])


def write_output(name: str | None, content: bytes | str | Iterable[str]) -> None:
    """Writes bytes, text or pieces of text to a file, all or nothing. No name, or `-`, is standard output."""
    pieces = [content] if isinstance(content, bytes | str) else content
    chunks = (piece if isinstance(piece, bytes) else piece.encode(errors="backslashreplace") for piece in pieces)
    if name is None or is_standard_output(name):
        sys.stdout.flush()
        sys.stdout.buffer.writelines(chunks)
    else:
        check_output(name)
        outputs.write_file(name, chunks)


@contextmanager
def needs_extra(extra: str, user: str) -> Iterator[None]:
    """Around the imports of an optional part: says which extra of the package is missing."""
    try:
        yield
    except ModuleNotFoundError as error:
        missing = (error.name or "").partition(".")[0]
        if missing in ("", "iquvm"):
            raise
        raise MISSING_EXTRA.error(None, user=user, missing=missing, extra=extra) from None
