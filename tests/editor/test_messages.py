"""The life cycle, and the answer to each kind of message, well formed or not."""

import json
import subprocess
import sys
from types import SimpleNamespace

import pytest

from tests.conftest import COMMAND

from .client import PATIENCE, framed, message, place

PARSE_ERROR, INVALID_REQUEST, METHOD_NOT_FOUND, INVALID_PARAMS = -32700, -32600, -32601, -32602
NOT_INITIALIZED, CANCELLED = -32002, -32800

HOVER, NOWHERE = "textDocument/hover", place("untitled:nowhere", 0, 0)
INITIALIZE = {"processId": None, "rootUri": None, "capabilities": {}}


def test_what_each_stage_of_life_accepts(fresh):
    for method, params in (HOVER, NOWHERE), ("shutdown", None), ("unknown", None):
        assert fresh.refusal(method, params) == NOT_INITIALIZED
    fresh.open("untitled:early", "H")
    assert fresh.refusal("initialize", {}) == INVALID_PARAMS
    assert fresh.unread == []

    fresh.start()
    assert fresh.hover("untitled:early", 0, 0) is None
    fresh.check("untitled:kept", "H")
    assert fresh.refusal("initialize", INITIALIZE) == INVALID_REQUEST
    assert fresh.hover("untitled:kept", 0, 0).endswith("H : circ")

    assert fresh.request("shutdown")["result"] is None
    fresh.close("untitled:kept")
    for method, params in (HOVER, NOWHERE), ("shutdown", None), ("unknown", None), ("initialize", INITIALIZE):
        assert fresh.refusal(method, params) == INVALID_REQUEST
    fresh.send(message("exit"))
    assert (fresh.status(), fresh.unread) == (0, [])


@pytest.mark.parametrize(
    ("sent", "status"),
    [
        ([message("exit")], 1),
        ([message("initialize", INITIALIZE, id=1), message("exit")], 1),
        ([message("initialize", INITIALIZE, id=1), message("shutdown", {}, id=2), message("exit", {})], 0),
        ([message("initialize", INITIALIZE, id=1), message("shutdown", id=2) | {"params": None}, message("exit")], 0),
        ([message("shutdown", id=1), message("exit")], 1),
    ],
)
def test_exit_ends_the_server_while_its_input_is_open(fresh, sent, status):
    fresh.send(*sent)
    assert fresh.status() == status
    assert [each["id"] for each in fresh.unread] == [each["id"] for each in sent if "id" in each]


@pytest.mark.parametrize(
    ("last", "answers", "status"),
    [(b"", 1, 1), (framed(message("shutdown", id=2))[:-1], 1, 1), (message("shutdown", id=2), 2, 0)],
    ids=["between messages", "inside a message", "after shutdown"],
)
def test_the_end_of_input_is_an_exit(fresh, last, answers, status):
    fresh.send(message("initialize", INITIALIZE, id=1), last)
    fresh.process.stdin.close()
    assert (fresh.status(), len(fresh.unread)) == (status, answers)


def test_a_client_that_stops_reading_ends_the_server_quietly():
    pytest.importorskip("pygls")
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "lsp"], bufsize=0, **pipes) as server:
        server.stdout.close()
        server.stdin.write(framed(message("initialize", INITIALIZE, id=1)))
        assert (server.wait(PATIENCE), server.stderr.read()) == (1, b"")


@pytest.mark.skipif(sys.platform == "win32", reason="the parent is watched only on POSIX")
def test_the_server_ends_with_its_parent(fresh):
    with subprocess.Popen([sys.executable, "-c", "import sys; sys.stdin.read()"], stdin=subprocess.PIPE) as parent:
        assert fresh.start(processId=parent.pid).settled() == []
    assert fresh.status() == 1


def test_a_parent_that_was_never_in_sight_is_not_watched(fresh):
    assert fresh.start(processId=2**31 - 1).settled() == []
    assert fresh.settled() == []


@pytest.mark.parametrize(
    ("body", "number", "code"),
    [
        (b"{", None, PARSE_ERROR),
        (b"", None, PARSE_ERROR),
        (b'"\xff"', None, PARSE_ERROR),
        (b"[" * 100_000, None, PARSE_ERROR),
        (b"null", None, INVALID_REQUEST),
        ([message("shutdown", id=1)], None, INVALID_REQUEST),
        ({"id": 1, "method": "shutdown"}, 1, INVALID_REQUEST),
        ({"jsonrpc": "1.0", "id": 1, "method": "shutdown"}, 1, INVALID_REQUEST),
        ({"jsonrpc": "2.0", "id": 1}, 1, INVALID_REQUEST),
        (message(5, id=1), 1, INVALID_REQUEST),
        (message("shutdown", id=None), None, INVALID_REQUEST),
        (message("shutdown", id=True), None, INVALID_REQUEST),
        (message("shutdown", id=[1]), None, INVALID_REQUEST),
        (message("unknown", id=0), 0, METHOD_NOT_FOUND),
        (message("$/unknown", {}, id="1"), "1", METHOD_NOT_FOUND),
        (message("textDocument/rename", {}, id=1), 1, METHOD_NOT_FOUND),
        (message("exit", id=1), 1, METHOD_NOT_FOUND),
        (message("textDocument/didClose", NOWHERE, id=1), 1, METHOD_NOT_FOUND),
        (message(HOVER, id=1), 1, INVALID_PARAMS),
        (message(HOVER, [], id=1), 1, INVALID_PARAMS),
        (message(HOVER, place("untitled:a", 0, -1), id=1), 1, INVALID_PARAMS),
    ],
    ids=lambda value: repr(value)[:60],
)
def test_a_bad_request_gets_its_error_and_nothing_else(client, body, number, code):
    client.send(framed(body))
    assert client.response(number)["error"]["code"] == code
    assert (client.request(HOVER, NOWHERE)["result"], client.unread) == (None, [])


def test_notifications_and_responses_get_no_answer(client):
    client.send(
        message("unknown"),
        message("$/unknown", [1]),
        message("shutdown"),
        message(HOVER, NOWHERE),
        message("$/cancelRequest", {"id": 1}),
        message("$/cancelRequest"),
        message("$/setTrace", {"value": "a later level"}),
        message("workspace/didChangeConfiguration", {"settings": {"jsonrpc": "a setting"}}),
        {"jsonrpc": "2.0", "id": 1, "result": None},
        {"jsonrpc": "2.0", "id": None, "error": {"code": PARSE_ERROR, "message": ""}},
    )
    assert client.settled() == []


def test_a_notification_that_cannot_be_read_is_logged(client):
    client.send(message("textDocument/didOpen", {}))
    assert [each["method"] for each in client.settled()] == ["window/logMessage"]


def test_a_request_that_is_cancelled_while_it_waits_is_answered_once(client):
    client.send(message(HOVER, NOWHERE, id=1), message(HOVER, NOWHERE, id="1"), message("$/cancelRequest", {"id": 1}))
    assert client.response(1)["error"]["code"] == CANCELLED
    assert client.response("1")["result"] is None
    client.send(message("$/cancelRequest", {"id": 1}), message(HOVER, NOWHERE, id=1))
    assert (client.response(1)["result"], client.settled()) == (None, [])


@pytest.mark.parametrize(
    "header",
    [
        "content-length:{}\r\n",
        "Content-Type: application/vscode-jsonrpc; charset=utf8\r\nContent-Length: {}\r\n",
        'Content-Length:  {} \r\nContent-Type: application/vscode-jsonrpc; charset="UTF-8"\r\nOther: 1\r\n',
    ],
)
def test_headers_follow_http_and_count_bytes(client, header):
    client.send(framed(json.dumps(message(HOVER, NOWHERE, id="é😀"), ensure_ascii=False).encode(), header))
    assert client.response("é😀")["result"] is None


def test_another_charset_is_refused(client):
    client.send(framed(message(HOVER, NOWHERE, id=1), "Content-Length: {}\r\nContent-Type: a/b; charset=latin1\r\n"))
    assert client.response(1)["error"]["code"] == INVALID_REQUEST


@pytest.mark.parametrize("header", [b"Content-Length: many\r\n\r\n", b"x" * 10_000], ids=["no length", "no end"])
def test_a_header_without_a_length_ends_the_server(fresh, header):
    fresh.send(message("initialize", INITIALIZE, id=1), header)
    assert fresh.status() == 1
    assert "result" in fresh.response(1) and fresh.response(None)["error"]["code"] == PARSE_ERROR


def test_messages_may_be_split_anywhere():
    from iquvm.editor.transport import Frame, take_frame

    pending, found = bytearray(), []
    for byte in framed(b"1\r\n\r\n") + framed("é".encode()):
        pending.append(byte)
        found += filter(None, [take_frame(pending)])
    assert (found, pending) == ([Frame(b"1\r\n\r\n", "utf-8"), Frame("é".encode(), "utf-8")], b"")


def test_a_fault_in_one_check_is_shown_and_spares_the_other_files(monkeypatch):
    pytest.importorskip("pygls")
    from iquvm.editor.document import Document
    from iquvm.editor.server import Server
    from iquvm.editor.workspace import Text

    monkeypatch.setattr(Document, "_check_qasm", lambda *arguments: 1 / 0)
    server, sent = Server(), []
    server.protocol.set_writer(SimpleNamespace(write=lambda body: sent.append(json.loads(body))), include_headers=False)
    server.protocol.handle_message(server.protocol.structure_message(message("initialize", INITIALIZE, id=1)))
    for language in "qasm", "iqu":
        server.files.put(Text(f"untitled:{language}", language, 1, "oops"))
    server.publish()
    shown, faulty, other = (each["params"] for each in sent[1:])
    assert "ZeroDivisionError" in shown["message"]
    assert (faulty["diagnostics"], len(other["diagnostics"])) == ([], 1)
