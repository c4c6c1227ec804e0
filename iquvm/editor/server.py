"""The language server: what each request and notification does."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from enum import Enum, EnumType
from typing import Any

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.protocol import default_converter

from .. import __version__
from .answers import Answers
from .document import Document
from .positions import Encoding
from .workspace import Text, Workspace

# How long typing must pause before a text is checked again.
_PAUSE_SECONDS = 0.15
_WATCHED = "**/*.{iqu,qasm,inc}"


class Server(LanguageServer):
    answers: Answers

    def __init__(self) -> None:
        # Neovim's ranges overlook a lone carriage return, and one wrong edit would spoil the text until it is closed.
        super().__init__("iquvm", __version__, lsp.TextDocumentSyncKind.Full, converter_factory=_converter)
        self.files = Workspace()
        self.publish_at = math.inf
        self.is_initialized = False
        self.is_watching = False
        self.requests = {*_REQUESTS, lsp.SHUTDOWN}
        self.notifications = set(_NOTIFICATIONS)
        for method, handler in (_REQUESTS | _NOTIFICATIONS).items():
            self.feature(method)(handler)
        # pygls would keep a copy of each text, and take the text of a ranged edit for all of it.
        for method in lsp.TEXT_DOCUMENT_DID_OPEN, lsp.TEXT_DOCUMENT_DID_CHANGE, lsp.TEXT_DOCUMENT_DID_CLOSE:
            del self.protocol.fm.builtin_features[method]

    def publish_soon(self) -> None:
        self.publish_at = time.monotonic() + _PAUSE_SECONDS

    def refresh(self) -> None:
        if self.files.refresh():
            self.publish_soon()

    def document(self, which: lsp.TextDocumentIdentifier) -> Document | None:
        self.refresh()
        return self.files.document(which.uri)

    def publish(self) -> None:
        self.files.refresh()
        self.publish_at = math.inf
        for text in self.files.texts.values():
            if not text.is_published:
                text.is_published = True
                found = self._diagnostics(text)
                self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(text.uri, found, text.version))

    def _diagnostics(self, text: Text) -> list[lsp.Diagnostic]:
        try:
            return self.answers.diagnostics(self.files.check(text))
        except Exception as error:  # a fault in the compiler must not cost the other files their server
            reason = f"iquvm could not check {text.uri}: {error!r}"
            self.window_show_message(lsp.ShowMessageParams(lsp.MessageType.Error, reason))
            return []


def _converter() -> Any:
    """A value that a later protocol adds to an enumeration stays as it came, instead of failing its message."""
    converter = default_converter()
    for kind in vars(lsp).values():
        if isinstance(kind, EnumType):
            converter.register_structure_hook(kind, _member_or_value)
    return converter


def _member_or_value(value: object, kind: type[Enum]) -> object:
    return next((each for each in kind if each.value == value), value)


def initialize(ls: Server, params: lsp.InitializeParams) -> None:
    ls.answers = Answers(params.capabilities, Encoding(ls.workspace.position_encoding or "utf-16"))
    ls.is_initialized = True


def initialized(ls: Server, params: lsp.InitializedParams) -> None:
    workspace = ls.client_capabilities.workspace
    watching = workspace and workspace.did_change_watched_files
    if watching and watching.dynamic_registration and not ls.is_watching:
        ls.is_watching = True
        options = lsp.DidChangeWatchedFilesRegistrationOptions([lsp.FileSystemWatcher(_WATCHED)])
        registration = lsp.Registration("files", lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
        ls.client_register_capability(lsp.RegistrationParams([registration]))


def did_open(ls: Server, params: lsp.DidOpenTextDocumentParams) -> None:
    item = params.text_document
    ls.files.put(Text(item.uri, item.language_id, item.version, item.text))
    ls.publish_soon()


def did_change(ls: Server, params: lsp.DidChangeTextDocumentParams) -> None:
    if old := ls.files.get(params.text_document.uri):
        content = old.content
        for change in params.content_changes:
            if isinstance(change, lsp.TextDocumentContentChangePartial):
                content = ls.answers.encoding.replaced(content, change.range, change.text)
            else:
                content = change.text
        ls.files.put(Text(old.uri, old.language, params.text_document.version, content))
        ls.publish_soon()


def did_close(ls: Server, params: lsp.DidCloseTextDocumentParams) -> None:
    if text := ls.files.remove(params.text_document.uri):
        ls.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(text.uri, []))
        ls.publish_soon()


def did_change_on_disk(ls: Server, params: lsp.DidSaveTextDocumentParams | lsp.DidChangeWatchedFilesParams) -> None:
    """The OpenQASM reader does not tell which files it includes, so any text may depend on this one."""
    for text in ls.files.texts.values():
        text.forget_check()
    ls.publish_soon()


def hover(ls: Server, params: lsp.HoverParams) -> lsp.Hover | None:
    document = ls.document(params.text_document)
    return ls.answers.hover(document, params.position) if document else None


def definition(ls: Server, params: lsp.DefinitionParams) -> lsp.Location | None:
    document = ls.document(params.text_document)
    return ls.answers.definition(document, params.position, params.text_document.uri) if document else None


def completion(ls: Server, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    document = ls.document(params.text_document)
    return ls.answers.completions(document, params.position) if document else []


_REQUESTS: dict[str, Callable[[Server, Any], object]] = {
    lsp.INITIALIZE: initialize,
    lsp.TEXT_DOCUMENT_HOVER: hover,
    lsp.TEXT_DOCUMENT_DEFINITION: definition,
    lsp.TEXT_DOCUMENT_COMPLETION: completion,
}
_NOTIFICATIONS: dict[str, Callable[[Server, Any], object]] = {
    lsp.INITIALIZED: initialized,
    lsp.TEXT_DOCUMENT_DID_OPEN: did_open,
    lsp.TEXT_DOCUMENT_DID_CHANGE: did_change,
    lsp.TEXT_DOCUMENT_DID_CLOSE: did_close,
    lsp.TEXT_DOCUMENT_DID_SAVE: did_change_on_disk,
    lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES: did_change_on_disk,
}
