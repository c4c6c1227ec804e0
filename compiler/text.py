"""Bytes as people save them, to a `Source`."""

from __future__ import annotations

import codecs
import re
from os import PathLike, fspath
from os.path import abspath

from ..vm.diagnostics.errors import InputError, Message, UsageError
from ..vm.diagnostics.source import Source, Span
from .limits import SOURCE_BYTES, SOURCE_TOO_LARGE

UNREADABLE = Message(
    "E0100",
    UsageError,
    "cannot read {name}: {reason}",
    cause="A file that the program imports or includes exists, but reading it failed. "
    "For an OpenQASM `include`, the exit status is 3.",
    remedy="Mend what the system's reason names, such as a failing disk or mount, and try again.",
)
NOT_TEXT = Message(
    "E0101",
    InputError,
    "{name} is not a text file",
    hint="a program is plain text; save it as UTF-8",
    cause="The file holds a NUL character, so it is probably binary, such as an archive or a word processor's "
    "document.",
    remedy="Check the file's name, and save the program as plain text in UTF-8.",
)
DAMAGED_TEXT = Message(
    "E0102",
    InputError,
    "{name} starts as {encoding} but is damaged at byte {offset}",
    hint="save it again as UTF-8",
    cause="The file's first bytes show UTF-16 or UTF-32, but a later part is not valid in that encoding. "
    "It may have been cut short.",
    remedy="Repair the text at that offset, and save it as UTF-8.",
)
LEGACY_ENCODING = Message(
    "E0103",
    InputError,
    "the byte 0x{byte:02X} is not UTF-8; in Windows-1252 it would be `{guess}`",
    hint="the file does not say which code page it is in; save it as UTF-8",
    cause="The file is in a legacy code page, and has a non-ASCII byte outside a comment.",
    remedy="Convert the file to UTF-8, as with `iconv -f cp1252 -t utf-8`.",
)

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_STRAY_BYTE = "[\udc80-\udcff]"
_COMMENT_STRING_OR_STRAY_BYTE = rf'(//[^\n]*|/\*.*?(?:\*/|\Z)|\A#![^\n]*)|"(?:[^"\\\n]|\\[^\n])*"?|{_STRAY_BYTE}'


# Every file that this process has read as source, so that no output is written over one.
files_read: set[str] = set()


def read_source(path: str | PathLike[str], name: str | None = None) -> Source:
    """Messages call the file `name`, or else by its path."""
    name = name or fspath(path)
    try:
        with open(path, "rb") as file:
            data = file.read(SOURCE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise UNREADABLE.error(None, name=name, reason=reason.lower()) from None
    files_read.add(abspath(path))
    return decode(data, name)


def decode(data: bytes, name: str, limit: int = SOURCE_BYTES) -> Source:
    check_size(len(data), name, limit)
    if encoding := _wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            raise DAMAGED_TEXT.error(None, name=name, encoding=encoding, offset=error.start) from None
    else:
        text = data.decode("utf-8", "surrogateescape")
    source = from_text(text, name)
    if "\0" in source.text:
        raise NOT_TEXT.error(None, name=name)
    return _without_stray_bytes(source) if not text.isascii() and re.search(_STRAY_BYTE, text) else source


def from_text(text: str, name: str) -> Source:
    """Drops a byte-order mark and a DOS end-of-file mark, and ends each line in a bare newline."""
    return Source(name, text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n"))


def check_size(size: int, name: str, limit: int = SOURCE_BYTES) -> None:
    if size > limit:
        raise SOURCE_TOO_LARGE.error(None, name=name, limit=limit >> 20)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero halves of its ASCII characters.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if 4 * max(even, odd) > len(head) and 8 * min(even, odd) < max(even, odd):
        return "UTF-16BE" if even > odd else "UTF-16LE"
    return None


def _without_stray_bytes(source: Source) -> Source:
    """A code page can only be guessed. In a comment a wrong guess changes nothing; elsewhere it is refused."""
    guessed = Source(source.name, re.sub(_STRAY_BYTE, _as_windows_1252, source.text))
    for part in re.finditer(_COMMENT_STRING_OR_STRAY_BYTE, source.text, re.DOTALL):
        if not part[1] and (stray := re.search(_STRAY_BYTE, part[0])):
            at = part.start() + stray.start()
            span = Span(guessed, at, at + 1)
            raise LEGACY_ENCODING.error(span, byte=ord(stray[0]) & 0xFF, guess=guessed.text[at])
    return guessed


def _as_windows_1252(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
