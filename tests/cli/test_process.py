import os
import subprocess
import sys

import pytest

import iquvm
from iquvm.cli.process import status_of

from .programs import BELL, UNIFORM, WARNS_THEN_SPINS


@pytest.mark.parametrize("mode", [(), ("--shots", "1000"), ("--exact", "--json")])
def test_a_small_exec_imports_no_compiler_numba_or_tool(folder, mode):
    iquvm.compile(UNIFORM).save("small.iqub")
    script = "import atexit, sys, iquvm.__main__ as m; atexit.register(lambda: print(*sys.modules)); m.main()"
    command = [sys.executable, "-c", script, "exec", "small.iqub", "2", *mode]
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[-1].split()
    unwanted = ("numba", "llvmlite", "prompt_toolkit", "pygments", "pygls", "IPython", "mpi4py", "iquvm.compiler")
    unwanted += (
        "iquvm.drawing",
        "iquvm.editor",
        "iquvm.interactive.repl",
        "iquvm.interactive.debugger",
        "iquvm.interactive.notebook",
    )
    assert "iquvm.vm.bytecode.iqub" in modules
    assert [name for name in modules if name.startswith(unwanted)] == []


@pytest.mark.parametrize("words", [("while 1 do print 1",), ("1",), (UNIFORM, 7, "--exact", "--all")])
def test_a_closed_pipe_is_silent(cli_process, words):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as closed:
        assert cli_process("run", "-e", *words, stdout=closed) == (141, "", "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_under_standard_output_is_reported(cli_process):
    with open("/dev/full", "wb") as full:
        assert cli_process("run", "-e", "1", stdout=full) == (2, "", "error[E1031]: No space left on device\n")


def test_a_terminal_without_unicode_gets_plain_text(cli_process):
    ascii_only = {"PYTHONIOENCODING": "ascii"}
    assert cli_process("run", "-e", BELL, "--exact", env=ascii_only).out.endswith("0.500000000  " + "#" * 40 + "\n")
    outcome = cli_process("run", "-e", 'print "é"; qnew r[1] in r <| X :: Z; dump r; (λx. pred x) 0', env=ascii_only)
    words = outcome.out.split()
    assert (outcome.status, words[0], words[-4], words[-1]) == (1, "\\xe9", "|1>", "pi")
    assert "(\\x. pred x)" in outcome.err


def test_progress_shows_on_a_terminal_and_is_wiped_at_the_end(terminal):
    child = terminal("run", "-e", WARNS_THEN_SPINS, 1, "--exact", "--jit", "never")
    child.expect(r"\r +77\.0% █+░+ \d+ s")
    child.sendintr()
    child.expect(r"\r +\rvalue.*unresolved: 0\.229849\s+interrupted")
    assert child.wait() == 130


def test_a_fault_in_iquvm_is_one_message(capsys, monkeypatch):
    monkeypatch.delenv("IQUVM_TRACEBACK", raising=False)
    assert status_of(lambda: {}["key"]) == 70
    assert capsys.readouterr().err.startswith("error[E1032]: a fault in iquvm itself: KeyError: 'key'\n")
