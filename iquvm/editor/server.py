"""The language server: diagnostics, hover, go to definition and completion."""

from __future__ import annotations

import asyncio
import sys
from pathlib import Path

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from .. import __version__
from ..compiler.syntax.tree import Binding
from ..compiler.syntax.vocabulary import KEYWORDS, TYPE_NAMES
from ..compiler.text import from_text, read_source
from ..vm.circuits.gates import GATE_BY_NAME
from ..vm.diagnostics.errors import Diagnostic
from ..vm.diagnostics.source import Source, Span
from .document import Document, remarks, type_text
from .positions import to_offset, to_range

# How long typing must pause before a text is checked again.
_PAUSE_SECONDS = 0.15


class Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__("iquvm", __version__, text_document_sync_kind=lsp.TextDocumentSyncKind.Full)
        self.checked: dict[str, Document] = {}
        self.unpublished: set[str] = set()
        self.timer: asyncio.TimerHandle | None = None
        self.was_shut_down = False

    def units(self, text: str) -> int:
        return self.workspace.position_codec.client_num_units(text)

    def open_uris(self) -> list[str]:
        return [each.uri for each in self.workspace.text_documents.values()]

    def document(self, uri: str) -> Document:
        if uri not in self.checked:
            text, path = self.workspace.get_text_document(uri), _path(uri)
            qasm = text.language_id in ("qasm", "openqasm") or text.path.lower().endswith((".qasm", ".inc"))
            self.checked[uri] = Document(from_text(text.source, text.filename or uri), path, qasm, self.read)
        return self.checked[uri]

    def read(self, path: Path, name: str) -> Source:
        """What the editor holds comes before what is saved."""
        for uri in self.open_uris():
            if _path(uri) == path:
                return from_text(self.workspace.get_text_document(uri).source, name)
        return read_source(path, name)

    def changed(self, uri: str, *, on_disk: bool) -> None:
        """Any file may wait for one that was missing, so a change on disk has all of them checked again."""
        path = _path(uri)
        for each in (uri, *self.open_uris()):
            known = self.checked.get(each)
            if each == uri or on_disk or (known and path in known.program.paths.values()):
                self.checked.pop(each, None)
                self.unpublished.add(each)
        if self.timer:
            self.timer.cancel()
        self.timer = asyncio.get_running_loop().call_later(_PAUSE_SECONDS, self.publish)

    def publish(self) -> None:
        uris, self.unpublished = self.unpublished, set()
        for uri in self.open_uris():
            if uri in uris and not self.was_shut_down:
                document, severity = self.document(uri), lsp.DiagnosticSeverity
                found = [self.diagnostic(document, each, severity.Error) for each in document.errors]
                found += [self.diagnostic(document, each, severity.Warning) for each in document.warnings]
                version = self.workspace.get_text_document(uri).version
                self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, found, version))

    def diagnostic(self, document: Document, found: Diagnostic, severity: lsp.DiagnosticSeverity) -> lsp.Diagnostic:
        place = document.place_of(found)
        lines = [found.message if found.span in (place, None) else f"{found.span}: {found.message}"]
        lines += [f"note: {note}" for note in found.notes] + [f"hint: {found.hint}"] * bool(found.hint)
        return lsp.Diagnostic(
            to_range(place, self.units), "\n".join(lines), severity=severity, code=found.code, source="iquvm"
        )

    def cursor(self, params: lsp.HoverParams | lsp.DefinitionParams | lsp.CompletionParams) -> tuple[Document, int]:
        uri = params.text_document.uri
        document = self.document(uri)
        if uri not in self.open_uris():
            del self.checked[uri]
        return document, to_offset(document.source, params.position, self.units)

    def location(self, uri: str, document: Document, span: Span) -> lsp.Location | None:
        if span.source is not document.source:
            path = document.program.paths.get(span.source)
            if path is None:
                return None
            uri = path.as_uri()
        return lsp.Location(uri, to_range(span, self.units))


def _path(uri: str) -> Path | None:
    path = to_fs_path(uri)
    return Path(path).resolve() if path and uri.startswith("file:") else None


def did_open(ls: Server, params: lsp.DidOpenTextDocumentParams) -> None:
    ls.changed(params.text_document.uri, on_disk=False)


def did_change(ls: Server, params: lsp.DidChangeTextDocumentParams) -> None:
    ls.changed(params.text_document.uri, on_disk=False)


def did_save(ls: Server, params: lsp.DidSaveTextDocumentParams) -> None:
    ls.changed(params.text_document.uri, on_disk=True)


def did_close(ls: Server, params: lsp.DidCloseTextDocumentParams) -> None:
    ls.changed(params.text_document.uri, on_disk=False)
    ls.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(params.text_document.uri, []))


def hover(ls: Server, params: lsp.HoverParams) -> lsp.Hover | None:
    document, offset = ls.cursor(params)
    found = document.name_at(offset)
    if found is None or (type_ := type_text(found[0])) is None:
        return None
    binding, span = found
    width = document.width(binding)
    text = "\n".join([*remarks(binding), f"{binding.name} : {type_}" + (f"  // width {width}" if width else "")])
    abilities = ls.client_capabilities.text_document
    if abilities and abilities.hover and lsp.MarkupKind.Markdown in (abilities.hover.content_format or ()):
        contents = lsp.MarkupContent(lsp.MarkupKind.Markdown, f"```iqu\n{text}\n```")
    else:
        contents = lsp.MarkupContent(lsp.MarkupKind.PlainText, text)
    return lsp.Hover(contents, to_range(span, ls.units))


def definition(ls: Server, params: lsp.DefinitionParams) -> lsp.Location | None:
    document, offset = ls.cursor(params)
    found = document.name_at(offset)
    span = found[0].span if found else None
    return ls.location(params.text_document.uri, document, span) if span else None


def completion(ls: Server, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    document, offset = ls.cursor(params)
    names = document.visible(offset)
    if names is None:
        return []
    words = [lsp.CompletionItem(word, kind=lsp.CompletionItemKind.Keyword) for word in (*KEYWORDS, *TYPE_NAMES)]
    return [*map(_item, reversed(names.values())), *words]


def _item(binding: Binding) -> lsp.CompletionItem:
    kinds = lsp.CompletionItemKind
    if binding.role == "built-in":
        kind = kinds.Constant if binding.name in GATE_BY_NAME else kinds.Function
    else:
        kind = kinds.Function if binding.definition else kinds.Variable
    summary = "\n".join(line.removeprefix("//").strip() for line in remarks(binding))
    return lsp.CompletionItem(binding.name, kind=kind, detail=type_text(binding), documentation=summary or None)


def shutdown(ls: Server, params: None) -> None:
    ls.was_shut_down = True


def serve() -> int:
    """Serves on standard input and output. The status is 0 only if the client asked for a shutdown first."""
    server = Server()
    server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)(did_open)
    server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)(did_change)
    server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)(did_save)
    server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)(did_close)
    server.feature(lsp.TEXT_DOCUMENT_HOVER)(hover)
    server.feature(lsp.TEXT_DOCUMENT_DEFINITION)(definition)
    server.feature(lsp.TEXT_DOCUMENT_COMPLETION)(completion)
    server.feature(lsp.SHUTDOWN)(shutdown)
    # pygls closes the stream that it is given.
    server.start_io(sys.stdin.buffer, open(sys.stdout.fileno(), "wb", closefd=False))
    return 0 if server.was_shut_down else 1
