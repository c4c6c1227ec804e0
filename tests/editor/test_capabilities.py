"""The server sends only what the client has said it understands, and overlooks what it does not know itself."""

import pytest

from .client import message, place


def gate_kind(client, uri):
    return next(each["kind"] for each in client.ask("completion", uri, 0, 0) if each["label"] == "H")


def test_a_client_without_capabilities_gets_the_first_protocols_values(client):
    client.check("untitled:plain", "H")
    assert client.capabilities["positionEncoding"] == "utf-16"
    assert client.capabilities["textDocumentSync"].items() >= {"openClose": True, "change": 1, "save": True}.items()
    assert client.ask("hover", "untitled:plain", 0, 0)["contents"]["kind"] == "plaintext"
    assert all(1 <= each["kind"] <= 18 for each in client.ask("completion", "untitled:plain", 0, 0))
    assert client.settled() == []


@pytest.mark.parametrize(
    ("formats", "chosen"), [(["plaintext", "markdown"], "plaintext"), (["later", "markdown", "plaintext"], "markdown")]
)
def test_hover_takes_the_first_format_that_it_knows(fresh, formats, chosen):
    fresh.start({"textDocument": {"hover": {"contentFormat": formats}}}).open("untitled:a", "H")
    contents = fresh.ask("hover", "untitled:a", 0, 0)["contents"]
    assert (contents["kind"], contents["value"].startswith("```iqu\n")) == (chosen, chosen == "markdown")


def test_values_from_a_later_protocol_are_overlooked(fresh):
    abilities = {
        "later": {"jsonrpc": True},
        "general": {"positionEncodings": ["utf-64"]},
        "workspace": {"symbol": {"symbolKind": {"valueSet": [1, 99]}}},
        "textDocument": {
            "completion": {"completionItemKind": {"valueSet": [21, 99]}},
            "publishDiagnostics": {"tagSupport": {"valueSet": [99]}},
        },
    }
    fresh.start(abilities, trace="later", rootUri="remote://somewhere/project", initializationOptions={"jsonrpc": 1})
    assert fresh.capabilities["positionEncoding"] == "utf-16"
    fresh.open("untitled:a", "H")
    assert gate_kind(fresh, "untitled:a") == 21
    assert fresh.request("textDocument/completion", place("untitled:a", 0, 0) | {"context": {"triggerKind": 9}})[
        "result"
    ]


@pytest.mark.parametrize("reply", [{"result": None}, {"error": {"code": -32603, "message": "no"}}])
def test_a_client_that_can_watch_files_is_asked_to(fresh, reply):
    fresh.start({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": True}}})
    asked = fresh.take(lambda each: each.get("method") == "client/registerCapability")
    (registration,) = asked["params"]["registrations"]
    assert registration["method"] == "workspace/didChangeWatchedFiles"
    assert registration["registerOptions"] == {"watchers": [{"globPattern": "**/*.{iqu,qasm,inc}"}]}
    fresh.send({"jsonrpc": "2.0", "id": asked["id"], **reply}, message("initialized", {}))
    assert fresh.settled() == []
