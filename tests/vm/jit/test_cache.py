"""The cache of machine code."""

import io
import linecache
import multiprocessing
import os
import subprocess
import sys
import time
from types import SimpleNamespace

import numba
import pytest

from iquvm.vm.jit import tiers
from iquvm.vm.jit.tiers import Tier
from iquvm.vm.jit.translator.module import _definitions
from iquvm.vm.machine.core.arithmetic import fast_path_switch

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


EDITED_WHILE_RUNNING = """if True:
    import pathlib, sys, time
    from iquvm.vm.jit import kinds, tiers
    folder = tiers._VM = pathlib.Path(sys.argv[1])
    sys.path.insert(0, str(folder))
    tier = tiers.Tier("test", "a test")
    tier.sources = ("edited.py",)
    import edited
    if len(sys.argv) > 2:
        time.sleep(0.05)  # a file's clock is coarse
        (folder / "edited.py").write_text(sys.argv[2])
    print(tier.compile(edited.add, kinds.INT)(0))"""
ADDER = "from iquvm.vm.jit.dialect import portable\nN = {}\n@portable\ndef add(n):\n    return n + N + {}\n"


@pytest.mark.parametrize("above", ["", "\n\n"])
def test_an_upgrade_under_a_running_process_changes_neither_its_code_nor_the_cache(cache, above):
    def run(*edit):
        command = [sys.executable, "-B", "-c", EDITED_WHILE_RUNNING, str(cache.parent), *edit]
        done = subprocess.run(command, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
        return int(done.stdout)

    (cache.parent / "edited.py").write_text(ADDER.format(1, 10))
    assert (run(above + ADDER.format(2, 20)), run()) == (11, 22)


def test_the_fast_paths_compile_after_a_host_program_has_cleared_pythons_lines():
    switch = fast_path_switch()
    linecache.clearcache()
    _definitions.cache_clear()
    assert [tree.name for tree in _definitions(switch.__code__.co_filename).values()] == ["switch"]


def test_code_made_under_other_settings_of_numba_is_kept_apart(cache, monkeypatch):
    compiles()
    monkeypatch.setattr(numba.config, "OPT", 0)
    assert compiles()


@pytest.mark.parametrize("stream", [None, "closed"])
def test_notices_need_no_standard_error(cache, monkeypatch, capsys, stream):
    if stream:
        stream = io.StringIO()
        stream.close()
    clock, answers = iter([0.0, 2.0]), iter([False, True])
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        Tier("test", "a test").announce(None)
        patch.setattr(tiers, "monotonic", lambda: next(clock))
        tiers._wait_for(SimpleNamespace(wait=lambda _: next(answers)), "compiling")
    assert capsys.readouterr().out == ""
