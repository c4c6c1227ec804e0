"""Writing a file so that a failure or an interrupt leaves the old one whole."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from ..vm.bytecode import iqub
from ..vm.bytecode.program import Bytecode
from ..vm.diagnostics.errors import Error
from ..vm.diagnostics.source import Source
from .messages import NOT_FOR_BYTECODE, OVERWRITES_INPUT, UNWRITABLE


def unwritable(name: str, error: Exception) -> Error:
    return UNWRITABLE.error(None, name=name, reason=getattr(error, "strerror", None) or error)


def check_bytecode_name(name: str) -> None:
    for each in name, os.path.realpath(name):
        if each.lower().endswith((".iqu", ".qasm", ".inc")):
            raise NOT_FOR_BYTECODE.error(None, name=each)


def check_not_among(name: str, inputs: Iterable[str | int]) -> None:
    """`inputs` are paths or descriptors. Files compare by identity, so no link or other spelling gets past."""
    if os.path.isfile(name) and _identity(name) in map(_identity, inputs):
        raise OVERWRITES_INPUT.error(None, name=name)


def _identity(file: str | int) -> tuple[int, int] | None:
    with suppress(OSError, ValueError):
        found = os.stat(file)
        return found.st_dev, found.st_ino
    return None


def bytecode_file(bytecode: Bytecode, source_name: str) -> bytes:
    """The same program gives the same bytes, by whatever path its source was reached."""
    folder = os.path.dirname(source_name)
    sources = tuple(
        Source(os.path.relpath(each.name, folder), each.text) if folder and not each.is_shipped else each
        for each in bytecode.sources
    )
    return iqub.dumps(replace(bytecode, sources=sources))


def check_writable(name: str) -> None:
    """Refuses at once what is sure to fail after the work is done."""
    folder = os.path.dirname(os.path.realpath(name))
    if os.path.isdir(name) or name.endswith(os.sep):
        problem = errno.EISDIR
    elif os.path.exists(name):
        problem = 0 if os.access(name, os.W_OK) else errno.EACCES
    elif name and os.path.isdir(folder):
        problem = 0 if os.access(folder, os.W_OK) else errno.EACCES
    else:
        problem = errno.ENOENT
    if problem:
        raise unwritable(name, OSError(problem, os.strerror(problem)))


def write_file(name: str, chunks: Iterable[bytes]) -> None:
    """A link is followed, a file keeps its permissions, and a device or pipe is written in place."""
    try:
        check_writable(name)
        old = os.stat(name) if os.path.exists(name) else None
        if old is None or stat.S_ISREG(old.st_mode):
            _replace(os.path.realpath(name), chunks, old)
        else:
            with open(name, "wb") as stream:
                stream.writelines(chunks)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise unwritable(name, error) from None


def _replace(path: str, chunks: Iterable[bytes], old: os.stat_result | None) -> None:
    draft = os.path.join(os.path.dirname(path), f".iquvm-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            if old is not None:
                with suppress(OSError, AttributeError):
                    os.chown(draft, old.st_uid, old.st_gid)
                with suppress(OSError):
                    os.chmod(draft, stat.S_IMODE(old.st_mode))
            stream.writelines(chunks)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise
