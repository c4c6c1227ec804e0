"""Under NUMBA_DISABLE_JIT, every way into machine code stays in plain Python."""

import numba
import pytest

from iquvm.vm.jit.tiers import Tier

from ..distributed.launching import distributed, launch, needs_mpi

TANGLED = "qnew r[{0}] in r[0] <| Ry 1.0; r[0, {0} - 1] <| CNOT; r[1] <| T :: H; meas^2 r"
RUNS = {
    "always": (TANGLED.format(18), "--jit", "always"),
    "too wide to start on NumPy": (TANGLED.format(21),),
    "a long loop": ("cnew s := 0 in for i in 0..300000 do s := !s + i; !s",),
    "shots": ("qnew r[1] in while (r <| H; measure r) do skip; 1", "--shots", 50, "--jit", "always"),
    "exact": (TANGLED.format(12), "--exact", "--jit", "always"),
}


@pytest.mark.parametrize("name", RUNS)
def test_a_run_gives_what_it_gives_without_machine_code(cli, cli_process, cache, name):
    words = "run", "--seed", 1, "-e", *RUNS[name]
    outcome = cli_process(*words, env={"NUMBA_DISABLE_JIT": "1"})
    assert outcome == cli(*words, "--jit", "never") and outcome.status == 0
    assert not cache.exists()


@needs_mpi
def test_a_distributed_run(cli):
    words = "run", "--seed", 1, "-e", TANGLED.format(18), "--shots", 50
    assert launch(2, distributed(*words), env={"NUMBA_DISABLE_JIT": "1"}) == cli(*words, "--jit", "never")


def test_a_host_program_may_set_it_in_numba_itself(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    tier = Tier("test", "a test", "jit/tiers.py")
    assert not tier.pays("always") and not tier.pays("auto", 100.0)
