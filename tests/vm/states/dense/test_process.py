"""The engine as part of a process: threads, forks, interrupts, memory, and when numba is loaded."""

import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from iquvm.vm.options import Options
from iquvm.vm.resources import threads
from iquvm.vm.states.dense.kernel_vector import KernelVector
from iquvm.vm.states.dense.layout import Tiling
from iquvm.vm.states.dense.numpy_vector import NumpyVector
from iquvm.vm.states.dense.statevector import Statevector
from iquvm.vm.states.dense.tier import KERNELS

from .circuits import HADAMARD, after_gates, gate, packed, random_gates, zero_state

QUBITS = 19
GATES = packed([gate(HADAMARD, bit) for bit in range(QUBITS)] + random_gates(np.random.default_rng(0), QUBITS, 150))


def everything(thread_count):
    state = Statevector(QUBITS, Options("single", thread_count, jit="always"))
    state.apply(*GATES)
    results = state.sample(np.linspace(0, 0.999, 30000)), state.marginal(0b1_0000_0101_0000_0011)[1], state.amplitudes()
    return [result.tobytes() for result in results], state.fingerprint(), state.measure(0b1010, 0.4)


def test_threads_change_no_bit():
    assert everything(1) == everything(2) == everything(5)


def test_several_callers_at_once():
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(everything, [2, 2, 3])) == [everything(1)] * 3


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_has_its_own_threads():
    expected = everything(2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(everything, (2,)).get(60) == expected


def test_every_job_is_done_once_and_a_failure_reaches_the_caller():
    done, both = [], threading.Barrier(2, timeout=30)

    def work(first, last):
        done.extend(range(first, last))
        both.wait()

    def fail(first, last):
        both.wait()
        if threading.current_thread() is not threading.main_thread():
            raise ZeroDivisionError

    crew = threads.Crew(2, lambda: None)
    crew.share(work, (), 6, 10**9)
    assert sorted(done) == list(range(6))
    with pytest.raises(ZeroDivisionError):
        crew.share(fail, (), 2, 10**9)


@pytest.mark.parametrize("thread_count", [1, 2])
def test_a_poll_that_raises_stops_a_pass_midway(thread_count):
    slices = []

    def poll():
        if slices:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        threads.Crew(thread_count, poll).share(lambda *at: slices.append(at), (), 10**6, 10**9)
    assert 0 < len(slices) < 10**6


def test_the_next_state_is_right_after_an_interrupt():
    expected, polls = everything(2), iter(range(3, -1, -1))
    state = Statevector(QUBITS, Options("single", jit="always"), poll=lambda: 1 / next(polls), tiling=Tiling(1 << 12))
    state.apply(*GATES)
    with pytest.raises(ZeroDivisionError):
        state.settled()
    assert everything(2) == expected


@pytest.mark.parametrize("jit", ["always", "never"])
def test_a_failed_allocation(jit):
    with pytest.raises(MemoryError):
        Statevector(56, Options(jit=jit))


def test_the_switch_to_kernels_in_mid_run(monkeypatch):
    gates = random_gates(np.random.default_rng(1), 11, 60)
    monkeypatch.setattr(KERNELS, "pays", lambda *_: False)
    state = Statevector(11, Options())
    state.apply(*packed(gates))
    assert isinstance(state.settled(), NumpyVector)
    monkeypatch.undo()
    monkeypatch.setattr(KERNELS, "started", True)
    state.apply(*packed(gates))
    assert isinstance(state.settled(), KernelVector)
    assert np.abs(state.amplitudes() - after_gates(zero_state(11), gates * 2)).max() < 1e-12


def test_small_work_imports_no_numba():
    script = """
import sys
from iquvm.vm.options import Options
from iquvm.vm.states.dense.statevector import Statevector
for state in Statevector(12, Options()), Statevector(21, Options(jit="never")):
    state.measure(1, 0.5)
sys.exit("numba" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=60).returncode == 0
