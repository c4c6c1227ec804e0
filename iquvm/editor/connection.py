"""A client's messages from `initialize` to `exit`: which reach the server, and the error for each that does not.

pygls's own loop serves requests before `initialize`, and never answers one that is malformed or follows `shutdown`.
"""

from __future__ import annotations

import json
import os
import sys
import time
from collections import deque
from typing import Any

from lsprotocol import types as lsp

from .server import Server
from .transport import Frame, Input, LostFrame, Output, take_frame

# How often the parent process and the imported files are looked at.
_WATCH_SECONDS = 0.5

Content = dict[str, Any]


def serve() -> int:
    """Serves on standard input and output, and gives the exit status."""
    return Connection(Server(), Input(sys.stdin.fileno()), Output(sys.stdout.fileno())).run()


class Connection:
    def __init__(self, server: Server, input_: Input, output: Output) -> None:
        self.server = server
        self.input = input_
        self.output = output
        self.waiting: deque[Content] = deque()
        self.parent: int | None = None
        self.was_shut_down = False
        server.protocol.set_writer(output, include_headers=False)

    def run(self) -> int:
        """The status is 0 only if the client asked for a shutdown."""
        next_watch = 0.0
        while not self.output.closed:
            serving = self.server.is_initialized and not self.was_shut_down
            due = min(next_watch, self.server.publish_at) if serving else next_watch
            self._receive(0 if self.waiting else max(0, due - time.monotonic()))
            if self.waiting:
                content = self.waiting.popleft()
                if content.get("method") == lsp.EXIT and "id" not in content:
                    break
                self._handle(content)
            elif self.input.ended:
                break
            elif serving and time.monotonic() >= self.server.publish_at:
                self.server.publish()
            elif time.monotonic() >= next_watch:
                if self.parent and not _is_alive(self.parent):
                    break
                if serving:
                    self.server.refresh()
                next_watch = time.monotonic() + _WATCH_SECONDS
        return 0 if self.was_shut_down else 1

    def _receive(self, seconds: float) -> None:
        self.input.gather(seconds)
        try:
            while frame := take_frame(self.input.pending):
                self._admit(frame)
        except LostFrame:
            self._refuse(None, lsp.ErrorCodes.ParseError, "a header has no Content-Length")
            self.input.pending.clear()
            self.input.ended = True

    def _admit(self, frame: Frame) -> None:
        try:
            content = json.loads(frame.body.decode("utf-8", "surrogatepass"))
        except (ValueError, RecursionError):
            return self._refuse(None, lsp.ErrorCodes.ParseError, "the body is not JSON in UTF-8")
        if frame.charset not in ("utf-8", "utf8"):
            self._refuse(_id(content), lsp.ErrorCodes.InvalidRequest, "the charset must be utf-8")
        elif not _is_message(content):
            self._refuse(_id(content), lsp.ErrorCodes.InvalidRequest, "this is not a message of JSON-RPC 2.0")
        else:
            self.waiting.append(content)

    def _handle(self, content: Content) -> None:
        if "method" not in content:
            return  # the answer to a registration, on which nothing depends
        method, id_, protocol = content["method"], _id(content), self.server.protocol
        if refusal := self._refusal(method, id_):
            return None if id_ is None else self._refuse(id_, *refusal)
        if method == lsp.SHUTDOWN:
            content["params"] = None  # some clients send an empty object
        try:
            message = protocol.structure_message(content)
        except Exception:
            reason = f"the parameters do not fit {method}"
            if id_ is None:
                return self.server.window_log_message(lsp.LogMessageParams(lsp.MessageType.Error, reason))
            return self._refuse(id_, lsp.ErrorCodes.InvalidParams, reason)
        protocol.handle_message(message)
        self.was_shut_down = method == lsp.SHUTDOWN
        # From inside a container the parent is out of sight, which is not the same as dead.
        if method == lsp.INITIALIZE and _is_alive(self.server.process_id):
            self.parent = self.server.process_id

    def _refusal(self, method: str, id_: int | str | None) -> tuple[int, str] | None:
        if self.was_shut_down:
            return lsp.ErrorCodes.InvalidRequest, "the server has been shut down"
        if not self.server.is_initialized and method != lsp.INITIALIZE:
            return lsp.ErrorCodes.ServerNotInitialized, "the first request must be initialize"
        if method not in (self.server.notifications if id_ is None else self.server.requests):
            return lsp.ErrorCodes.MethodNotFound, f"the server has no request {method}"
        if self.server.is_initialized and method == lsp.INITIALIZE:
            return lsp.ErrorCodes.InvalidRequest, "the server is initialized already"
        if id_ is not None and any(_cancels(each, id_) for each in self.waiting):
            return lsp.LSPErrorCodes.RequestCancelled, "the request was cancelled"
        return None

    def _refuse(self, id_: int | str | None, code: int, reason: str) -> None:
        response = {"jsonrpc": "2.0", "id": id_, "error": {"code": code, "message": reason}}
        self.output.write(json.dumps(response).encode())


def _id(content: object) -> int | str | None:
    id_ = content.get("id") if isinstance(content, dict) else None
    return id_ if type(id_) in (int, str) else None


def _is_message(content: object) -> bool:
    if not isinstance(content, dict) or content.get("jsonrpc") != "2.0":
        return False
    if "method" not in content:
        return "result" in content or "error" in content
    return isinstance(content["method"], str) and ("id" not in content or _id(content) is not None)


def _cancels(content: Content, id_: int | str) -> bool:
    return content.get("method") == lsp.CANCEL_REQUEST and _id(content.get("params")) == id_


def _is_alive(process: int | None) -> bool:
    # On Windows, signal 0 is Ctrl-C.
    if os.name != "posix" or process is None or process <= 0:
        return False
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
