"""The files that an editor has open, which come before those on disk, and when each must be checked again."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path

from ..compiler.text import read_source
from ..vm.diagnostics.errors import Error
from ..vm.diagnostics.source import Source
from .document import Document
from .positions import EditorSource
from .uris import key_of, name_of, path_of


@dataclass(eq=False)
class Text:
    """One version of an open file. `imports` has the state in which its check found each path that it asked for."""

    uri: str
    language: str
    version: int
    content: str
    checked: Document | None = None
    imports: dict[Path, object] = field(default_factory=dict)
    is_published: bool = False

    def forget_check(self) -> None:
        self.checked, self.imports, self.is_published = None, {}, False


class Workspace:
    def __init__(self) -> None:
        self.texts: dict[Path | str, Text] = {}
        self._by_real_path: dict[Path, Text] = {}

    def get(self, uri: str) -> Text | None:
        return self.texts.get(key_of(uri))

    def put(self, text: Text) -> None:
        self.texts[key_of(text.uri)] = text

    def remove(self, uri: str) -> Text | None:
        return self.texts.pop(key_of(uri), None)

    def refresh(self) -> bool:
        """Forgets each check that an import's change has outdated, in the editor or on disk. Tells if there was one."""
        self._by_real_path = {_real(key): text for key, text in self.texts.items() if isinstance(key, Path)}
        outdated = [
            text
            for text in self.texts.values()
            if any(self._state(path) != state for path, state in text.imports.items())
        ]
        for text in outdated:
            text.forget_check()
        return bool(outdated)

    def document(self, uri: str) -> Document | None:
        """As of the last `refresh`. None if the file is neither open nor readable."""
        if text := self.get(uri):
            return self.check(text)
        path = path_of(uri)
        # Reading a pipe or a device might never end.
        if path is None or not os.path.isfile(path):
            return None
        try:
            source = read_source(path, path.name)
        except Error:
            return None
        return self._checked(source, path, "", {})

    def check(self, text: Text) -> Document:
        if text.checked is None:
            source = EditorSource(name_of(text.uri), text.content, text.uri)
            text.checked = self._checked(source, path_of(text.uri), text.language, text.imports)
        return text.checked

    def _checked(self, source: Source, path: Path | None, language: str, imports: dict[Path, object]) -> Document:
        def is_held(path: Path) -> bool:
            return isinstance(imports.setdefault(path, self._state(path)), Text)

        qasm = language in ("qasm", "openqasm") or source.name.lower().endswith((".qasm", ".inc"))
        return Document(source, path, qasm, self._read, is_held)

    def _read(self, path: Path, name: str) -> Source:
        text = self._by_real_path.get(path)
        return EditorSource(name, text.content, text.uri) if text else read_source(path, name)

    def _state(self, path: Path) -> object:
        try:
            if text := self._by_real_path.get(_real(path)):
                return text
            status = path.stat()
        except (OSError, ValueError):
            return None
        return status.st_ino, status.st_mode, status.st_size, status.st_mtime_ns


def _real(path: Path) -> Path:
    """Unlike `Path.resolve`, accepts a loop of links."""
    return Path(os.path.realpath(path))
