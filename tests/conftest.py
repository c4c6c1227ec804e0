"""Ways to run the `iquvm` command in a test."""

import io
import os
import signal
import subprocess
import sys
from typing import NamedTuple

import pytest

COMMAND = [sys.executable, "-P", "-m", "iquvm"]


def pytest_configure():
    # A shell has a background job ignore SIGINT, and every process that a test starts would inherit that.
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def _bytes(stdin):
    return stdin.encode() if isinstance(stdin, str) else stdin


@pytest.fixture
def cli(monkeypatch):
    """`cli("run", "-e", "1")` runs the command inside this process, which is quick."""
    from iquvm.cli.process import status_of
    from iquvm.commands.group import dispatch

    def run(*words, stdin=""):
        buffers = io.BufferedReader(io.BytesIO(_bytes(stdin))), io.BytesIO(), io.BytesIO()
        streams = [io.TextIOWrapper(buffer, "utf-8") for buffer in buffers]
        with monkeypatch.context() as patch:
            patch.setenv("IQUVM_TRACEBACK", "1")
            for name, stream in zip(("stdin", "stdout", "stderr"), streams, strict=True):
                patch.setattr(sys, name, stream)
            status = status_of(lambda: dispatch([str(word) for word in words]))
        return Outcome(status, *(stream.detach().getvalue().decode(errors="replace") for stream in streams[1:]))

    return run


@pytest.fixture
def cli_process():
    """As `cli`, in a process of its own. `env` adds to the environment; other keywords go to `subprocess.run`."""

    def run(*words, stdin="", env=None, **options):
        done = subprocess.run(
            [*COMMAND, *map(str, words)],
            input=_bytes(stdin),
            env={**os.environ, **(env or {})},
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 300, **options},
        )
        return Outcome(
            done.returncode, *((text or b"").decode(errors="replace") for text in (done.stdout, done.stderr))
        )

    return run


@pytest.fixture
def terminal():
    """Starts the command on a pseudo-terminal of 80 columns, and gives its `pexpect` child."""
    pexpect = pytest.importorskip("pexpect")
    children = []

    def start(*words, env=None):
        arguments = [*COMMAND[1:], *map(str, words)]
        environment = {**os.environ, "TERM": "xterm", "NO_COLOR": "", "PROMPT_TOOLKIT_NO_CPR": "1", **(env or {})}
        children.append(pexpect.spawn(COMMAND[0], arguments, env=environment, encoding="utf-8", timeout=120))
        children[-1].delaybeforesend = None
        return children[-1]

    yield start
    for child in children:
        child.close(force=True)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
