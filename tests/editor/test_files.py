"""Which text the server checks: the editor's while a file is open, and otherwise the one on disk."""

import os
import sys

import pytest

from .client import corners, edit, message

IMPORTER = 'import "part.iqu"\ndef main = part'
INCLUDER = 'OPENQASM 2.0;\ninclude "gates.inc";\nqreg q[1];\nmine q[0];\n'
GATE = "gate mine a { U(0, 0, 0) a; }"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@pytest.fixture
def whole(tmp_path):
    return (tmp_path / "whole.iqu").as_uri()


@pytest.fixture
def part(tmp_path):
    return tmp_path / "part.iqu"


def codes(diagnostics):
    return [each["code"] for each in diagnostics]


def save(path, text):
    """In one step, so that the server never sees half of it."""
    path.with_suffix(".new").write_text(text)
    path.with_suffix(".new").replace(path)


def test_closing_clears_the_diagnostics_for_good(client, whole):
    assert codes(client.check(whole, "oops")) == ["E0201"]
    client.change(whole, 2, {"text": "worse"})
    client.close(whole)
    assert client.diagnostics(whole, None) == []
    client.unread.clear()
    assert client.settled() == []
    client.open(whole, "H", version=0)
    assert client.diagnostics(whole, 0) == []


def test_a_file_that_is_not_open_is_read_from_disk(client, part):
    part.write_text("def part = H", "utf-16")
    uri = part.as_uri()
    assert client.hover(uri, 0, 4).startswith("part : circ")
    client.open(uri, "def held = H")
    assert client.hover(uri, 0, 4).startswith("held : circ")
    client.close(uri)
    assert client.diagnostics(uri, None) == []
    client.unread.clear()
    client.change(uri, 2, {"text": "def late = H"})
    client.close(uri)
    assert client.ask("definition", uri, 0, 4)["uri"] == uri
    assert client.hover(uri, 0, 4).startswith("part : circ")
    assert client.settled() == []


@posix
def test_what_cannot_be_read_has_no_answers(client, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "binary").write_bytes(bytes(9))
    (tmp_path / "good").write_text("H")
    uris = [f"{tmp_path.as_uri()}/{name}" for name in ("missing", "", "pipe", "loop", "binary", "%00", "\ud800")]
    for uri in [*uris, f"git:{tmp_path}/good", f"file://elsewhere{tmp_path}/good", "file://[", ""]:
        assert [client.ask(each, uri, 0, 0) for each in ("hover", "definition", "completion")] == [None, None, []]
        assert codes(client.check(uri, "oops")) == ["E0201"]


@pytest.mark.parametrize("path", ["\0", "loop", "x" * 5000], ids=["null", "loop", "long"])
@posix
def test_an_import_of_an_impossible_path_is_a_diagnostic(client, tmp_path, whole, path):
    (tmp_path / "loop").symlink_to("loop")
    assert client.check(whole, f'import "{path}"\ndef main = 1')


def test_another_scheme_does_not_stand_for_the_file(client, whole, part):
    part.write_text("def part = 1")
    assert codes(client.check(part.as_uri().replace("file:", "git:"), "def part = oops")) == ["E0201"]
    assert client.check(whole, IMPORTER) == []


def test_openqasm_is_known_by_its_language_or_its_name(client):
    qasm = "OPENQASM 2.0;\nqreg q[1];\n"
    assert client.check("untitled:Untitled-1", qasm, "qasm") == []
    assert client.check("git:/a%2EQASM?ref=main", qasm, "plaintext") == []


@pytest.mark.parametrize(
    "folder",
    [
        "a b#c?d;é%41+😀",
        pytest.param(
            "\udce9", marks=pytest.mark.skipif(sys.platform != "linux", reason="needs names that are not UTF-8")
        ),
    ],
    ids=ascii,
)
def test_percent_encoded_paths(client, tmp_path, folder):
    (tmp_path / folder).mkdir()
    part, whole = tmp_path / folder / "part.iqu", (tmp_path / folder / "whole.iqu").as_uri()
    part.write_text("\ufeffdef part = 1", "utf-8")
    assert client.check(whole, IMPORTER) == []
    found = client.ask("definition", whole, 1, 11)
    assert (found["uri"], corners(found)) == (part.as_uri(), (0, 4, 0, 8))


@pytest.mark.parametrize(
    ("usual", "other"), [("part.iqu", "%70art%2eiqu"), ("file://", "FILE://localhost"), ("file://", "file:")]
)
def test_the_clients_spelling_of_a_uri_is_understood_and_kept(client, whole, part, usual, other):
    uri = part.as_uri().replace(usual, other)
    client.check(uri, "\ufeffdef part = 1")
    assert client.check(whole, IMPORTER) == []
    found = client.ask("definition", whole, 1, 11)
    assert (found["uri"], corners(found)) == (uri, (0, 5, 0, 9))
    client.close(part.as_uri())
    assert client.diagnostics(uri, None) == []


@posix
def test_a_file_that_is_open_through_a_link_is_the_imported_one(client, tmp_path, whole, part):
    part.write_text("def other = 1")
    (link := tmp_path / "link.iqu").symlink_to(part)
    client.check(link.as_uri(), "def part = 1")
    assert client.check(whole, IMPORTER) == []
    assert client.ask("definition", whole, 1, 11)["uri"] == link.as_uri()


@posix
def test_imports_start_beside_a_link_as_they_do_for_the_compiler(client, cli, tmp_path, whole, part):
    (tmp_path / "far").mkdir()
    (tmp_path / "far/whole.iqu").write_text(IMPORTER)
    (tmp_path / "whole.iqu").symlink_to("far/whole.iqu")
    part.write_text("def part = 1")
    assert (cli("check", tmp_path / "whole.iqu").status, client.check(whole, IMPORTER)) == (0, [])


def test_an_import_sees_a_file_that_was_never_saved(client, tmp_path, whole, part):
    (tmp_path / "middle.iqu").write_text('import "part.iqu"\ndef middle = part')
    (missing,) = client.check(whole, 'import "middle.iqu"\ndef main = middle')
    client.open(part.as_uri(), "def part = 1")
    assert client.diagnostics(whole) == []
    client.change(part.as_uri(), 2, edit(0, 11, 0, 12, "oops"))
    assert codes(client.diagnostics(whole)) == ["E0201"]
    client.close(part.as_uri())
    assert client.diagnostics(whole) == [missing]


def test_an_import_that_changes_on_disk_is_noticed_without_being_told(client, whole, part):
    (missing,) = client.check(whole, IMPORTER)
    save(part, "def part = 1")
    assert client.diagnostics(whole) == []
    save(part, "def part = H")
    assert client.hover(whole, 1, 11).startswith("part : circ")
    assert client.diagnostics(whole) == []
    part.unlink()
    assert client.diagnostics(whole) == [missing]


def test_the_disk_does_not_matter_while_the_import_is_open(client, whole, part):
    client.check(part.as_uri(), "def part = 1")
    assert client.check(whole, IMPORTER) == []
    save(part, "def part = oops")
    assert client.settled() == []


@pytest.mark.parametrize("method", ["textDocument/didSave", "workspace/didChangeWatchedFiles"])
def test_an_include_is_read_again_when_the_client_reports_a_change(client, tmp_path, method):
    uri, gates = (tmp_path / "main.qasm").as_uri(), tmp_path / "gates.inc"
    assert client.check(uri, INCLUDER, "qasm")
    gates.write_text(GATE)
    which = {"uri": gates.as_uri()}
    client.send(message(method, {"textDocument": which} if "Save" in method else {"changes": [which | {"type": 1}]}))
    assert client.diagnostics(uri) == []
