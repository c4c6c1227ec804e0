"""A client that writes and reads the protocol's bytes itself, so that it can send anything and sees everything."""

import json
import queue
import subprocess
import threading
from itertools import count

from tests.conftest import COMMAND

PATIENCE = 60
PUBLISH = "textDocument/publishDiagnostics"


def message(method, params=None, **more):
    return {"jsonrpc": "2.0", "method": method, **({} if params is None else {"params": params}), **more}


def framed(content, header="Content-Length: {}\r\n"):
    body = content if isinstance(content, bytes) else json.dumps(content).encode()
    return f"{header.format(len(body))}\r\n".encode() + body


def position(line, character):
    return {"line": line, "character": character}


def place(uri, line, character):
    return {"textDocument": {"uri": uri}, "position": position(line, character)}


def edit(line, character, end_line, end_character, text):
    return {"range": {"start": position(line, character), "end": position(end_line, end_character)}, "text": text}


def corners(found):
    return tuple(found["range"][end][axis] for end in ("start", "end") for axis in ("line", "character"))


class Client:
    """`unread` holds what the server has sent and no test has asked for."""

    def __init__(self):
        self.process = subprocess.Popen([*COMMAND, "lsp"], bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.arrivals = queue.SimpleQueue()
        self.unread = []
        self.opened = set()
        self.numbers = count(1000)
        threading.Thread(target=self._listen, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()

    def _listen(self):
        with self.process.stdout, open(self.process.stdout.fileno(), "rb", closefd=False) as stream:
            while header := b"".join(iter(lambda: stream.readline() or b"\r\n", b"\r\n")):
                fields = dict(line.split(": ") for line in header.decode("ascii").splitlines())
                self.arrivals.put(json.loads(stream.read(int(fields["Content-Length"]))))
        self.arrivals.put(None)

    def send(self, *parts):
        """All in one write."""
        self.process.stdin.write(b"".join(each if isinstance(each, bytes) else framed(each) for each in parts))

    def take(self, is_wanted):
        while not (found := next(filter(is_wanted, self.unread), None)):
            self.unread.append(self.arrivals.get(timeout=PATIENCE))
            assert self.unread[-1], "the server has ended"
        self.unread.remove(found)
        return found

    def response(self, number):
        found = self.take(lambda each: "method" not in each and each["id"] == number)
        assert found["jsonrpc"] == "2.0" and ("result" in found) != ("error" in found)
        return found

    def request(self, method, params=None):
        self.send(message(method, params, id=(number := next(self.numbers))))
        return self.response(number)

    def refusal(self, method, params=None):
        return self.request(method, params)["error"]["code"]

    def start(self, capabilities=None, **more):
        params = {"processId": None, "rootUri": None, "capabilities": capabilities or {}, **more}
        self.capabilities = self.request("initialize", params)["result"]["capabilities"]
        self.send(message("initialized", {}))
        return self

    def status(self):
        status = self.process.wait(PATIENCE)
        self.unread += iter(lambda: self.arrivals.get(timeout=PATIENCE), None)
        return status

    def open(self, uri, text, language="iqu", version=1):
        self.opened.add(uri)
        item = {"uri": uri, "languageId": language, "version": version, "text": text}
        self.send(message("textDocument/didOpen", {"textDocument": item}))

    def change(self, uri, version, *changes):
        params = {"textDocument": {"uri": uri, "version": version}, "contentChanges": changes}
        self.send(message("textDocument/didChange", params))

    def close(self, uri):
        self.send(message("textDocument/didClose", {"textDocument": {"uri": uri}}))

    def reset(self):
        """With every file closed, the server has nothing more to send."""
        while self.opened:
            self.close(self.opened.pop())
        self.hover("untitled:", 0, 0)
        self.unread.clear()

    def diagnostics(self, uri, version=1):
        def is_wanted(each):
            params = each.get("params", {})
            return each.get("method") == PUBLISH and (params["uri"], params.get("version")) == (uri, version)

        return self.take(is_wanted)["params"]["diagnostics"]

    def check(self, uri, text, language="iqu"):
        self.open(uri, text, language)
        return self.diagnostics(uri)

    def settled(self):
        """What is unread once the server has published all that was due."""
        self.check(f"untitled:last{next(self.numbers)}", "1")
        unread, self.unread = self.unread, []
        return unread

    def ask(self, feature, *where):
        return self.request(f"textDocument/{feature}", place(*where))["result"]

    def hover(self, *where):
        found = self.ask("hover", *where)
        return found and found["contents"]["value"]
