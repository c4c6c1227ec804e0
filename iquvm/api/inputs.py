"""Reading a program: IQu, OpenQASM or bytecode. The compiler is imported only when there is text to compile."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from ..vm.bytecode import iqub
from ..vm.bytecode.program import Bytecode
from ..vm.diagnostics.errors import Diagnostic, Error
from ..vm.diagnostics.source import Source
from .messages import OUTPUTS_OF_BYTECODE, UNREADABLE

if TYPE_CHECKING:
    from ..compiler.core import Unit

# How the name of an argument's source starts.
ARGUMENT_SOURCE = "<argument"
PAULI_PRODUCT = re.compile("[IXYZ]+")

_QASM_HEADER = re.compile(r"(?:\s|//[^\n]*+|/\*.*?\*/)*+OPENQASM\s+[23]", re.DOTALL)


class Text(NamedTuple):
    """A program that is still to be compiled. Its imports are relative to `folder`, or else to the current one."""

    source: Source
    folder: Path | None
    qasm: bool
    outputs: bool = False
    keep_bits: bool = False

    def analyse(self, *, strict: bool, keep_phase: bool = False) -> Unit:
        from ..compiler.pipeline import analyse
        from ..compiler.qasm.reading import Reading

        reading = Reading(self.outputs, keep_phase, self.keep_bits)
        return analyse(self.source, self.folder, qasm=self.qasm, strict=strict, reading=reading)


class Json(NamedTuple):
    """An argument that is still to be read, by the type of its parameter."""

    source: Source


def as_argument(text: Text) -> Text | Json:
    """No term starts with a square bracket, so a pipe can carry either."""
    is_json = text.source.name.lower().endswith(".json") or re.match(r"\s*\[", text.source.text)
    return Json(text.source) if is_json else text


def from_string(text: str, name: str) -> Text:
    from ..compiler.text import decode

    try:
        data = text.encode(errors="surrogateescape")  # as the bytes were on the command line
    except UnicodeEncodeError:
        data = text.encode(errors="surrogatepass")
    source = decode(data, name)
    return Text(source, None, bool(_QASM_HEADER.match(source.text)))


def from_stream(stream: BinaryIO, name: str, folder: Path | None = None) -> Text | Bytecode:
    """Content tells the kinds apart; the name decides only where a header is missing or damaged."""
    suffix = Path(name).suffix.lower()
    head = stream.read(len(iqub.MAGIC))
    if head == iqub.MAGIC:
        return iqub.loads(head + stream.read(), name)
    if suffix == ".iqub":
        return iqub.loads(head, name)

    from ..compiler.limits import SOURCE_BYTES
    from ..compiler.text import decode

    source = decode(head + stream.read(SOURCE_BYTES + 1 - len(head)), name)
    return Text(source, folder, suffix == ".qasm" or bool(_QASM_HEADER.match(source.text)))


def from_file(name: str) -> Text | Bytecode:
    try:
        stream = open(name, "rb")
    except (OSError, ValueError) as error:
        raise unreadable(name, error) from None
    with stream:
        try:
            return from_stream(stream, name, Path(name).parent)
        except OSError as error:
            raise unreadable(name, error) from None


def with_outputs(program: Text | Bytecode, outputs: bool) -> Text | Bytecode:
    """With `outputs`, the value of an OpenQASM file is its `output`s."""
    if isinstance(program, Text):
        return program._replace(outputs=outputs)
    if outputs and program.signature.other_outputs:
        raise OUTPUTS_OF_BYTECODE.error(None)
    return program


def unreadable(name: str, error: Exception) -> Error:
    return UNREADABLE.error(None, name=name, reason=getattr(error, "strerror", None) or error)


def to_bytecode(program: Text | Bytecode, *, optimise: bool, strict: bool) -> tuple[Bytecode, list[Diagnostic]]:
    if not isinstance(program, Text):
        return program, []

    from ..compiler.pipeline import assemble

    unit = program.analyse(strict=strict)
    return assemble(unit, optimise=optimise), unit.warnings
