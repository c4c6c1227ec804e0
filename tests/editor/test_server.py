"""`iquvm lsp` as a process of its own, driven by pygls's client over standard input and output."""

import asyncio
import sys
from collections import defaultdict

import pytest

pytest.importorskip("pygls")

from lsprotocol import types as lsp  # noqa: E402
from pygls.lsp.client import LanguageClient  # noqa: E402

PATIENCE = 60


class Editor:
    def __init__(self, folder, encodings=None, markdown=True):
        self.folder = folder
        self.loop = asyncio.new_event_loop()
        self.client = LanguageClient("test", "1")
        self.published = defaultdict(asyncio.Queue)
        self.versions = {}
        self.client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(
            lambda sent: self.published[sent.uri].put_nowait(sent)
        )
        self.wait(self.client.start_io(sys.executable, "-P", "-m", "iquvm", "lsp", "--stdio"))
        hover = lsp.HoverClientCapabilities(content_format=[lsp.MarkupKind.Markdown] if markdown else None)
        abilities = lsp.ClientCapabilities(
            general=lsp.GeneralClientCapabilities(position_encodings=encodings),
            text_document=lsp.TextDocumentClientCapabilities(hover=hover),
        )
        self.capabilities = self.wait(self.client.initialize_async(lsp.InitializeParams(abilities))).capabilities
        self.client.initialized(lsp.InitializedParams())

    def wait(self, work):
        return self.loop.run_until_complete(asyncio.wait_for(work, PATIENCE))

    def uri(self, name):
        return name if ":" in name else (self.folder / name).as_uri()

    def write(self, name, text):
        """Opens or changes a text, and gives its diagnostics."""
        uri, version = self.uri(name), self.versions.get(name, 0) + 1
        self.versions[name] = version
        if version == 1:
            item = lsp.TextDocumentItem(uri, "iqu", version, text)
            self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))
        else:
            change = lsp.TextDocumentContentChangeWholeDocument(text)
            which = lsp.VersionedTextDocumentIdentifier(version, uri)
            self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(which, [change]))
        return self.diagnostics(name, version)

    def diagnostics(self, name, version):
        while True:
            published = self.wait(self.published[self.uri(name)].get())
            if published.version == version:
                return list(published.diagnostics)

    def ask(self, method, kind, name, line, character):
        params = kind(lsp.TextDocumentIdentifier(self.uri(name)), lsp.Position(line, character))
        return self.wait(getattr(self.client, f"text_document_{method}_async")(params))

    def hover(self, *place):
        found = self.ask("hover", lsp.HoverParams, *place)
        return found and found.contents.value.removeprefix("```iqu\n").removesuffix("\n```")

    def definition(self, *place):
        found = self.ask("definition", lsp.DefinitionParams, *place)
        return found and (found.uri, corners(found.range))

    def completions(self, *place):
        return {item.label: item.detail for item in self.ask("completion", lsp.CompletionParams, *place)}

    def quit(self, politely=True):
        if politely:
            self.wait(self.client.shutdown_async(None))
        self.client.exit(None)
        process = self.client._server
        self.wait(self.client.stop())
        self.loop.close()
        return process.returncode


def corners(range_):
    return range_.start.line, range_.start.character, range_.end.line, range_.end.character


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    editor = Editor(tmp_path_factory.mktemp("mes programmes é").resolve())
    yield editor
    assert editor.quit() == 0


def test_several_errors_appear_and_go_while_typing(editor):
    found = editor.write("typing.iqu", "def a = (1 +\ndef b = mesure\ndef main = Rz H\n")
    assert [(each.code, corners(each.range)) for each in found] == [
        ("E0142", (0, 11, 0, 12)),
        ("E0202", (1, 8, 1, 14)),
        ("E0301", (2, 14, 2, 15)),
    ]
    assert "hint: did you mean `measure`?" in found[1].message
    assert editor.write("typing.iqu", "def main = Rz 1\n") == []


def test_a_width_warning_comes_for_an_unused_definition_beside_an_error(editor):
    found = editor.write("library.iqu", "def wrong = H :: CNOT\ndef worse = H + H H")
    assert (found[-1].code, found[-1].severity) == ("W0402", lsp.DiagnosticSeverity.Warning)
    assert found[0].severity == lsp.DiagnosticSeverity.Error


def test_positions_count_utf16_and_only_the_protocols_line_ends(editor):
    (found,) = editor.write("wide.iqu", "// \f\u2028\r\n/* 😀 */ let 𝑥 = 1 in 𝑥 + y")
    assert editor.capabilities.position_encoding == "utf-16"
    assert corners(found.range) == (1, 28, 1, 29)
    assert editor.definition("wide.iqu", 1, 23) == (editor.uri("wide.iqu"), (1, 13, 1, 15))
    assert editor.hover("wide.iqu", 99, 99) is None


def test_hover_shows_types_and_widths(editor):
    editor.write(
        "hover.iqu",
        "// Hadamards, and one spare wire.\n"
        "def spread n = copies n H || Id\n"
        "def main n = qnew r[2 * n] in let c = spread (rsize r) in csize c\n",
    )
    comment = "// Hadamards, and one spare wire.\n"
    assert editor.hover("hover.iqu", 1, 6) == comment + "spread : Nat -> circ  // width n + 1"
    assert editor.hover("hover.iqu", 2, 18) == "r : qVar  // width 2 * n"
    assert editor.hover("hover.iqu", 2, 64) == "c : circ  // width 2 * n + 1"
    assert editor.hover("hover.iqu", 2, 9) == "n : Nat"
    assert editor.hover("hover.iqu", 1, 24) == "// A gate on 1 wire.\nH : circ"
    assert editor.hover("hover.iqu", 0, 5) is None


def test_definitions_are_found_in_imports_and_the_prelude(editor):
    (editor.folder / "bell.iqu").write_text("\ndef bell = H || Id :: CNOT")
    assert editor.write("user.iqu", 'import "bell.iqu"\ndef main = bell :: qft 2') == []
    assert editor.definition("user.iqu", 1, 12) == (editor.uri("bell.iqu"), (1, 4, 1, 8))
    assert editor.definition("user.iqu", 1, 20)[0].endswith("/prelude.iqu")
    assert editor.hover("user.iqu", 1, 20).endswith("qft : Nat -> circ  // width n")


def test_the_standard_library_is_found_and_explained(editor):
    assert editor.write("sums.iqu", 'import "std"\ndef main a b = add a b') == []
    assert editor.definition("sums.iqu", 1, 16)[0].endswith("/std/arithmetic.iqu")
    assert editor.hover("sums.iqu", 1, 16).endswith("by a ripple of carries.\nadd : qVar -> qVar -> cmd")


def test_an_unsaved_error_in_an_import_shows_at_the_import(editor):
    (editor.folder / "part.iqu").write_text("def part = 1")
    assert editor.write("whole.iqu", 'import "part.iqu"\ndef main = part') == []
    editor.write("part.iqu", "def part = oops")
    (found,) = editor.diagnostics("whole.iqu", 1)
    assert corners(found.range) == (0, 7, 0, 17)
    assert found.message.startswith("part.iqu:1:12: `oops` is not defined")

    closed = lsp.TextDocumentIdentifier(editor.uri("part.iqu"))
    editor.client.text_document_did_close(lsp.DidCloseTextDocumentParams(closed))
    assert editor.diagnostics("part.iqu", None) == []
    assert editor.diagnostics("whole.iqu", 1) == []


def test_completion_offers_what_is_in_scope_in_unfinished_text(editor):
    editor.write("untitled:new", "def other hidden = 1\ndef main = qnew reg[2] in // why\n  reg <| ")
    offered = editor.completions("untitled:new", 2, 9)
    assert (offered["reg"], offered["CNOT"], offered["other"]) == ("qVar", "circ", "'a -> 'number")
    assert {"qft", "when"} <= offered.keys() and "hidden" not in offered
    assert editor.completions("untitled:new", 1, 31) == {}


def test_openqasm_gets_diagnostics(editor):
    text = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[1];\n'
    (found,) = editor.write("circuit.qasm", text + "hh q[0];\n")
    assert corners(found.range)[:2] == (3, 0)
    assert editor.write("circuit.qasm", text + "h q[0];\n") == []


def test_a_limit_is_a_diagnostic(editor):
    assert [each.code for each in editor.write("deep.iqu", "(" * 20_000)] == ["E0151"]
    assert editor.hover("deep.iqu", 0, 3) is None


def test_a_plain_client_in_utf8_that_exits_without_shutdown(tmp_path):
    editor = Editor(tmp_path, encodings=["utf-8", "utf-16"], markdown=False)
    (found,) = editor.write("a.iqu", "λé. é oops")
    assert corners(found.range) == (0, 9, 0, 13)
    assert editor.ask("hover", lsp.HoverParams, "a.iqu", 0, 2).contents.kind == lsp.MarkupKind.PlainText
    assert editor.quit(politely=False) == 1
