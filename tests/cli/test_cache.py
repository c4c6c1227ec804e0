"""The cache of machine code, tried with one small function, since the VM's loop is slow to compile."""

import os
import subprocess
import sys
import time

import pytest

SCRIPT = """
from iquvm.vm import jit
from answer import answer
from numba.core import event

with event.install_recorder("numba:compile") as recorder:
    print(jit.Tier("test", "the answer", "jit.py").compile(answer, "int64(int64)", _nrt=False)(42 ^ 0x1234567))
with open("compilations", "a") as log:
    log.write("+" * bool(recorder.buffer))
"""
COMPILED, REUSED = ("42\n", True), ("42\n", False)


@pytest.fixture
def runs(folder):
    """Starts processes all at once; gives what each printed, and whether it said that it was compiling."""
    (folder / "answer.py").write_text("def answer(n):\n    return n ^ 0x1234567\n")

    def run(count=1, home=folder):
        environment = {name: text for name, text in os.environ.items() if "CACHE" not in name} | {"HOME": str(home)}
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "env": environment}
        processes = [subprocess.Popen([sys.executable, "-c", SCRIPT], **options) for _ in range(count)]
        return [(out, "compiling" in err) for out, err in (each.communicate(timeout=120) for each in processes)]

    return run


def test_first_runs_at_once_leave_a_good_cache_and_damage_heals(runs, folder):
    first = runs(2)
    assert COMPILED in first and set(first) <= {COMPILED, REUSED}
    assert (folder / "compilations").read_text() == "+"
    for damage in lambda data: data[:40], lambda data: data.replace(b"\x67\x45\x23\x01", b"\x68\x45\x23\x01"):
        for path in filter(os.path.isfile, folder.glob(".cache/iquvm/**/*")):
            path.write_bytes(damage(path.read_bytes()))
        assert runs() == [COMPILED]
    assert runs() == [REUSED]


def test_old_folders_of_the_same_tier_are_removed(runs, folder):
    ages = {"test-0123456789abcdef": 40, "test-fedcba9876543210": 2, "loop-0123456789abcdef": 40, "test-notes": 40}
    for name, days in ages.items():
        (folder / ".cache/iquvm" / name).mkdir(parents=True)
        os.utime(folder / ".cache/iquvm" / name, (time.time() - days * 24 * 3600,) * 2)
    runs()
    assert [name for name in ages if not (folder / ".cache/iquvm" / name).exists()] == ["test-0123456789abcdef"]


def test_a_home_that_cannot_be_written_only_means_compiling(runs, folder):
    assert runs(home=folder / "answer.py") == [COMPILED]


def test_ctrl_c_while_numba_is_imported_leaves_it_usable():
    script = """if True:
        import os, signal, sys, iquvm
        waiting = ["numba.core.typing.templates"]
        def interrupt(event, details):
            if event == "import" and details[0] in waiting:
                waiting.clear()
                os.kill(os.getpid(), signal.SIGINT)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.addaudithook(interrupt)
        program = iquvm.compile("succ")
        for _ in range(2):
            try:
                print(program.run(1, jit="always").value)
            except KeyboardInterrupt:
                print("interrupted")"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=600)
    assert done.stdout.split() == ["interrupted", "2"], done.stderr
