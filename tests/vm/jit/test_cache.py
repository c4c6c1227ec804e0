"""The cache of machine code."""

import multiprocessing
import os
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from iquvm.vm.jit import tiers
from iquvm.vm.jit.tiers import Tier

from .support import MARK, compiles


def test_compiling_is_announced_and_done_once(cache, capsys):
    assert (compiles(), compiles()) == (True, False)
    assert capsys.readouterr().err.count("compiling a test") == 1


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_first_runs_at_once_share_one_compilation(cache):
    with multiprocessing.get_context("fork").Pool(3) as pool:
        assert sorted(pool.map_async(compiles, range(3), chunksize=1).get(timeout=300)) == [False, False, True]


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[:40], lambda data: data.replace(MARK.to_bytes(4, "little"), bytes(4)), lambda data: data[:-1]],
)
def test_damage_heals(cache, damage):
    compiles()
    (entry,) = cache.glob("*/*.code")
    entry.write_bytes(damage(entry.read_bytes()))
    assert (compiles(), compiles()) == (True, False)


def test_other_sources_have_another_folder():
    assert Tier("test", "", "jit/tiers.py").folder != Tier("test", "", "jit/tiers.py", "options.py").folder


def test_a_cache_that_cannot_be_written_only_means_compiling(cache):
    cache.write_text("not a folder")
    assert (compiles(), compiles()) == (True, True)


def test_old_folders_of_the_same_tier_are_removed(cache):
    ages = {"test-0123456789abcdef": 40, "test-fedcba9876543210": 2, "loop-0123456789abcdef": 40, "test-notes": 40}
    for name, days in ages.items():
        cache.mkdir(0o755, exist_ok=True)
        (cache / name).mkdir()
        os.utime(cache / name, (time.time() - days * 24 * 3600,) * 2)
    compiles()
    assert [name for name in ages if not (cache / name).exists()] == ["test-0123456789abcdef"]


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


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_long_wait_counts_its_seconds_on_a_terminal(monkeypatch, capsys, is_terminal):
    clock, answers = iter([0.0, 0.5, 1.25]), iter([False, False, True])
    monkeypatch.setattr(tiers, "monotonic", lambda: next(clock))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    tiers._wait_for(SimpleNamespace(wait=lambda _: next(answers)), "compiling")
    assert capsys.readouterr().err.split("\r") == (
        ["", "iquvm: compiling, 1.2 s", " " * 24, ""] if is_terminal else [""]
    )
