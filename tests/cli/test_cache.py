"""The cache of machine code, tried with one small function, since the VM's loop is slow to compile."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
from iquvm.vm import jit
from answer import answer
print(jit.Tier("test", "the answer", "jit.py").compile(answer, "int64(int64)")(21))
"""
COMPILED, REUSED = ("42\n", True), ("42\n", False)


@pytest.fixture
def runs(folder):
    """Starts processes all at once; gives what each printed, and whether it said that it was compiling."""
    (folder / "answer.py").write_text("def answer(n):\n    return 2 * n\n")

    def run(count=1, home=folder):
        environment = {name: text for name, text in os.environ.items() if "CACHE" not in name} | {"HOME": str(home)}
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "env": environment}
        processes = [subprocess.Popen([sys.executable, "-c", SCRIPT], **options) for _ in range(count)]
        return [(out, "compiling" in err) for out, err in (each.communicate(timeout=120) for each in processes)]

    return run


def test_first_runs_at_once_leave_a_good_cache_and_damage_heals(runs, folder):
    first = runs(3)
    assert COMPILED in first and set(first) <= {COMPILED, REUSED}
    assert runs() == [REUSED]
    for path in folder.glob(".cache/iquvm/**/*.nb[ci]"):
        path.write_bytes(path.read_bytes()[:40])
    assert runs() + runs() == [COMPILED, REUSED]


def test_a_home_that_cannot_be_written_only_means_compiling(runs, folder):
    assert runs(home=folder / "answer.py") == [COMPILED]
