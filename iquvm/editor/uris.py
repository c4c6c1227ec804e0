"""What a document's URI names. Clients differ in which characters they percent-encode."""

from __future__ import annotations

import os
import posixpath
import re
from pathlib import Path
from urllib.parse import unquote_to_bytes

from pygls.uris import to_fs_path

_PARTS = re.compile(r"(?:(?P<scheme>[^:/]*):)?(?://(?P<host>[^/]*))?(?P<path>[^?#]*)")


def _parts(uri: str) -> tuple[str, str, str]:
    parts = _PARTS.match(uri)
    assert parts
    path = unquote_to_bytes(parts["path"].encode("utf-8", "replace")).decode("utf-8", "surrogateescape")
    return (parts["scheme"] or "").lower(), (parts["host"] or "").lower(), path


def path_of(uri: str) -> Path | None:
    """None unless it names a file that this machine could have."""
    scheme, host, path = _parts(uri)
    if scheme != "file" or not path or "\0" in path:
        return None
    if os.name == "nt":
        return Path(to_fs_path(uri) or path)
    return Path(path) if host in ("", "localhost") else None


def name_of(uri: str) -> str:
    return posixpath.basename(_parts(uri)[2]) or uri


def key_of(uri: str) -> Path | str:
    """The same for each spelling of a file's URI."""
    return path_of(uri) or uri
