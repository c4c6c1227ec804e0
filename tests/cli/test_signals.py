"""SIGINT and SIGTERM stop a command in the same way, and differ in its last word and exit status."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from subprocess import PIPE
from types import SimpleNamespace

import pytest

from tests import ROOT

from ..conftest import COMMAND
from .programs import WARNS_THEN_SPINS

ENDINGS = {signal.SIGINT: (130, "interrupted"), signal.SIGTERM: (143, "terminated")}
SPINS = r"\n. qnew r[1] in r <| idle n; while 1 do skip"

either_signal = pytest.mark.parametrize("number", ENDINGS, ids=lambda number: number.name)


@contextmanager
def started(*words, command=COMMAND):
    with subprocess.Popen([*command, *map(str, words)], stdin=PIPE, stdout=PIPE, stderr=PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def ignoring_sigint(*command):
    """As a shell script starts a background job."""
    return ["sh", "-c", 'trap "" INT; exec "$@"', "sh", *command]


def script(text):
    head = "import signal\nfrom iquvm.cli import console, process\nprocess.stop_promptly_on_interrupt()\n"
    return started("-c", head + text, command=[sys.executable])


def stop_at_warning(process, number):
    """Checks how the process ends, and gives its output."""
    assert process.stderr.readline().startswith("warning")
    process.send_signal(number)
    return assert_ends(process, number)


def assert_ends(process, number):
    # Standard input stays open, for its end would stop a prompt too.
    status, err = process.wait(60), process.stderr.read()
    assert (status, err.splitlines()[-1]) == ENDINGS[number] and "Traceback" not in err
    return process.stdout.read()


@either_signal
def test_an_endless_loop_stops(number):
    with started("run", "-e", SPINS, 2) as process:
        assert stop_at_warning(process, number) == ""


@either_signal
@pytest.mark.parametrize("mode", [("--exact",), ("--shots", 100, "--seed", 1)], ids=["exact", "shots"])
def test_what_is_known_is_reported(mode, number):
    with started("run", "-e", WARNS_THEN_SPINS, 2, "--json", "--jit", "never", *mode) as process:
        report = json.loads(stop_at_warning(process, number))
    weights = report.get("distribution") or report["counts"]
    assert weights["7"] + report["unresolved"] == pytest.approx(report.get("shots", 1))
    assert weights["7"] > report["unresolved"] > 0


@either_signal
def test_native_code_that_never_looks_up_stops(number):
    work = 'console.tell("warning"), hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)'
    with script(f"import hashlib; process.run(lambda: ({work}))") as process:
        stop_at_warning(process, number)


@either_signal
def test_a_finaliser_cannot_swallow_it(number):
    text = f"""if True:
        class Doomed:
            def __del__(self):
                signal.raise_signal({number.value})
        process.run(lambda: bool(Doomed()))"""
    with script(text) as process:
        assert_ends(process, number)


@either_signal
def test_a_request_that_comes_twice_does_not_cut_the_result_short(number):
    text = f"""if True:
        def work():
            try:
                signal.raise_signal({number.value})
            finally:
                signal.raise_signal(signal.SIGTERM)
                console.say("the result")
        process._ECHO_SECONDS = float("inf")
        process.run(work)"""
    with script(text) as process:
        assert assert_ends(process, number) == "the result\n"


def test_a_later_request_does():
    text = """if True:
        def work():
            try:
                signal.raise_signal(signal.SIGINT)
            finally:
                signal.raise_signal(signal.SIGTERM)
                console.say("the result")
        process._ECHO_SECONDS = -1
        process.run(work)"""
    with script(text) as process:
        assert assert_ends(process, signal.SIGTERM) == ""


def test_sigterm_leaves_an_output_file_as_it_was(folder):
    (folder / "out").write_text("old")
    text = """if True:
        from iquvm.api.outputs import write_file
        process.run(lambda: write_file("out", map(signal.raise_signal, [signal.SIGTERM])))"""
    with script(text) as process:
        assert_ends(process, signal.SIGTERM)
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"out": "old"}


@pytest.mark.parametrize(
    ("words", "entry"),
    [(["repl"], f"({SPINS}) (succ 1)"), (["debug", "-e", SPINS, 2], "continue")],
    ids=["repl", "debug"],
)
@either_signal
def test_a_tool_that_reads_a_pipe_stops(words, entry, number):
    with started(*words, "--jit", "never") as process:
        print(entry, file=process.stdin, flush=True)
        stop_at_warning(process, number)


@pytest.mark.parametrize("is_running", [False, True], ids=["at the prompt", "running"])
@pytest.mark.parametrize("tool", ["repl", "debug"])
def test_no_prompt_outlives_sigterm_and_the_terminal_is_left_in_order(terminal, folder, tool, is_running):
    text = 'print "far", 1 + 1; while 1 do skip'
    words, entry = (["-e", text], "continue") if tool == "debug" else ([], text)
    child = terminal(tool, *words, "--jit", "never", env={"XDG_STATE_HOME": str(folder)})
    child.expect(r"(iqu|debug)>")
    if is_running:
        child.send(entry + "\r")
        child.expect("far 2")
    child.kill(signal.SIGTERM)
    rest = child.read()
    assert rest.endswith("terminated\r\n") and "Traceback" not in rest
    assert child.getecho() and child.wait() == 143


def test_the_terminal_is_put_in_order_if_the_editor_is_cut_short(monkeypatch):
    import termios
    import tty

    import prompt_toolkit

    from iquvm.cli.process import Terminated
    from iquvm.interactive.prompts import terminal_reader

    def cut_short():
        tty.setraw(sys.stdin)
        raise Terminated

    monkeypatch.setattr(prompt_toolkit, "PromptSession", lambda *_, **__: SimpleNamespace(prompt=cut_short))
    keyboard, line = os.openpty()
    with open(keyboard), open(line) as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        modes = termios.tcgetattr(stream)
        with pytest.raises(Terminated):
            terminal_reader("iqu")()
        assert termios.tcgetattr(stream) == modes


def test_a_background_job_ignores_sigint_and_heeds_sigterm():
    with started("run", "-e", WARNS_THEN_SPINS, 2, "--exact", command=ignoring_sigint(*COMMAND)) as process:
        assert process.stderr.readline().startswith("warning")
        process.send_signal(signal.SIGINT)
        process.send_signal(signal.SIGTERM)
        assert "unresolved" in assert_ends(process, signal.SIGTERM)


def test_the_tests_pass_as_a_background_job():
    test = f"{__file__}::test_an_endless_loop_stops[SIGINT]"
    command = ignoring_sigint(sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", test)
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
