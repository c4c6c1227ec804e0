"""What a checked document has to tell, in the protocol's terms and within what the client understands."""

from __future__ import annotations

from lsprotocol import types as lsp

from ..compiler.syntax.tree import Binding
from ..compiler.syntax.vocabulary import KEYWORDS, TYPE_NAMES
from ..vm.circuits.gates import GATE_BY_NAME
from ..vm.diagnostics.errors import Diagnostic
from .document import Document, remarks, type_text
from .positions import EditorSource, Encoding

_Kind = lsp.CompletionItemKind


class Answers:
    def __init__(self, abilities: lsp.ClientCapabilities, encoding: Encoding) -> None:
        self.encoding = encoding
        known = abilities.text_document or lsp.TextDocumentClientCapabilities()
        formats = (known.hover and known.hover.content_format) or ()
        self.markup = next((each for each in formats if isinstance(each, lsp.MarkupKind)), lsp.MarkupKind.PlainText)
        # A client that lists no kinds has only those of the first protocol.
        kinds = known.completion and known.completion.completion_item_kind
        self.gate_kind = _Kind.Constant if kinds and _Kind.Constant in (kinds.value_set or ()) else _Kind.Value

    def diagnostics(self, document: Document) -> list[lsp.Diagnostic]:
        return [
            *(self._diagnostic(document, each, lsp.DiagnosticSeverity.Error) for each in document.errors),
            *(self._diagnostic(document, each, lsp.DiagnosticSeverity.Warning) for each in document.warnings),
        ]

    def _diagnostic(self, document: Document, found: Diagnostic, severity: lsp.DiagnosticSeverity) -> lsp.Diagnostic:
        place = document.place_of(found)
        lines = [found.message if found.span in (place, None) else f"{found.span}: {found.message}"]
        lines += [f"note: {note}" for note in found.notes] + [f"hint: {found.hint}"] * bool(found.hint)
        return lsp.Diagnostic(
            self.encoding.range(place), "\n".join(lines), severity=severity, code=found.code, source="iquvm"
        )

    def hover(self, document: Document, position: lsp.Position) -> lsp.Hover | None:
        found = document.name_at(self.encoding.offset(document.source, position))
        if found is None or (type_ := type_text(found[0])) is None:
            return None
        binding, span = found
        width = document.width(binding)
        text = "\n".join([*remarks(binding), f"{binding.name} : {type_}" + (f"  // width {width}" if width else "")])
        if self.markup == lsp.MarkupKind.Markdown:
            text = f"```iqu\n{text}\n```"
        return lsp.Hover(lsp.MarkupContent(self.markup, text), self.encoding.range(span))

    def definition(self, document: Document, position: lsp.Position, uri: str) -> lsp.Location | None:
        found = document.name_at(self.encoding.offset(document.source, position))
        if found is None or (span := found[0].span) is None:
            return None
        if isinstance(span.source, EditorSource):
            uri = span.source.uri
        elif span.source is not document.source:
            if (path := document.program.paths.get(span.source)) is None:
                return None
            uri = path.as_uri()
        return lsp.Location(uri, self.encoding.range(span))

    def completions(self, document: Document, position: lsp.Position) -> list[lsp.CompletionItem]:
        names = document.visible(self.encoding.offset(document.source, position))
        if names is None:
            return []
        words = [lsp.CompletionItem(word, kind=_Kind.Keyword) for word in (*KEYWORDS, *TYPE_NAMES)]
        return [*map(self._item, reversed(names.values())), *words]

    def _item(self, binding: Binding) -> lsp.CompletionItem:
        if binding.role == "built-in":
            kind = self.gate_kind if binding.name in GATE_BY_NAME else _Kind.Function
        else:
            kind = _Kind.Function if binding.definition else _Kind.Variable
        summary = "\n".join(line.removeprefix("//").strip() for line in remarks(binding))
        return lsp.CompletionItem(binding.name, kind=kind, detail=type_text(binding), documentation=summary or None)
