"""A short run of each fuzz target."""

import json
import subprocess
import sys
from itertools import islice

import pytest

import iquvm
from iquvm.vm import runs
from iquvm.vm.machine.core import layout as at
from iquvm.vm.options import Options
from tests import ROOT

from . import originals
from .changes import DATA_OPCODES
from .checked import StrayAccess, checked_arrays
from .draws import seeded
from .targets import FINISHED, REFUSED, STOPPED, TARGETS

CASES = {"loader": 120, "verifier": 200, "machine": 130, "commands": 60, "iqu": 600, "qasm": 600}
OUTCOMES = {REFUSED, STOPPED, FINISHED}


def python(*words):
    return subprocess.run([sys.executable, *words], cwd=ROOT, capture_output=True, text=True, timeout=800)


@pytest.mark.parametrize("name", CASES)
def test_only_our_errors_come_out(name):
    outcomes = (TARGETS[name](seeded(number)) for number in range(10 * CASES[name]))
    seen = set(islice(outcomes, CASES[name]))
    # A case changes its meaning with the corpus, so a rare outcome may come later.
    while seen != OUTCOMES and (outcome := next(outcomes, None)):
        seen.add(outcome)
    assert seen == OUTCOMES


def test_the_seeds_have_every_instruction_on_data():
    """A change seldom makes a sound list or big number by itself, so it must find them in place."""
    codes = [originals.compiled(text, optimise)[0].code for text in originals.OWN for optimise in (False, True)]
    assert set(DATA_OPCODES) - {number for code in codes for number in code[:, 0]} == set()


def run_outside_the_stack(frame, jit):
    with runs.started(iquvm.compile("1")._bytecode, [], Options(jit=jit), runs.Host(), 0) as machine:
        machine.counters[at.FP] = frame
        machine.advance()


@pytest.mark.parametrize("frame", [-10, 1 << 20])
def test_checked_arrays_notice_a_stray_access(frame):
    with checked_arrays(), pytest.raises(StrayAccess):
        run_outside_the_stack(frame, "never")


def test_the_compiled_loop_stays_within_bounds(monkeypatch):
    """One test, since it compiles the loop with its checks."""
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    done = python("-m", "tests.fuzz", "compiled", "--seeded", "0", "200")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout).keys() == OUTCOMES
    stray = python("-c", f"from {__name__} import run_outside_the_stack as run; run(-10, 'always')")
    assert "IndexError: compiled code reached outside" in stray.stderr
