"""The choice of a method, each change of method, and the refusals."""

from itertools import permutations

import numpy as np
import pytest

import iquvm
from iquvm.vm.states.product import candidates, cluster
from iquvm.vm.states.product.candidates import BY_METHOD

from ..suite import Pair
from .helpers import methods_of, subject
from .test_state import measured_at_random

CHAIN = "def chain r = for i in 1..rsize r do r[i - 1, i] <| CNOT\n"
TILT = "def tilt r = r <| layer (rsize r) (\\i. Ry (0.4 + real i / 50))\n"
MIX = "def mix r k = for i in 0..rsize r do r[i, (i + k) % rsize r] <| CNOT\n"
SCRAMBLE = "def scramble r = for k in 1..8 do (tilt r; mix r k)\n"


def compiled(main):
    return iquvm.compile(f"{CHAIN}{TILT}{MIX}{SCRAMBLE}def main = {main}")


def methods(main, **options):
    return set(compiled(main).run(seed=1, stats=True, jit="always", **options).stats) - {"product"}


@pytest.mark.parametrize("remembers", [True, False], ids=["by history", "by amplitudes"])
@pytest.mark.parametrize("before, after", list(permutations(BY_METHOD, 2)))
def test_each_change_of_method_keeps_the_state(monkeypatch, before, after, remembers):
    if remembers:
        monkeypatch.setitem(BY_METHOD, after, BY_METHOD[after]._replace(work_per_term=1e30))
        monkeypatch.setattr("iquvm.vm.states.product.race.DENSE", BY_METHOD["dense"])
    else:
        monkeypatch.setattr(cluster, "_HISTORY_BYTES", 0)
    rng = np.random.default_rng(0)
    for _ in range(6):
        pair = Pair.new(subject(), 7)
        pair.state.product._candidates = [BY_METHOD[before]]
        assert measured_at_random(rng, pair.scramble(rng, 6), 6).agrees() and set(methods_of(pair.state)) <= {before}
        pair.state.product._candidates = [BY_METHOD[after]]
        assert pair.scramble(rng).agrees() and set(methods_of(pair.state)) == {after}
        assert measured_at_random(rng, pair, 3).agrees()


STRUCTURES = {
    "stabiliser": "r <| copies 90 (H :: S); mix r 7; r[3] <| T :: H; mix r 31; r[0..45] <| copies 45 H",
    "sparse": "tilt r[0..9]; for i in 0..900 do r[i % 9, 9 + i * i % 40, 49 + i % 41] <| (CNOT || X :: Toffoli)",
    "mps": "tilt r; chain r; tilt r; chain r",
    "dense": "for k in 0..6 do scramble r[15 * k..15 * k + 15]",
}


@pytest.mark.parametrize("method", STRUCTURES)
def test_structure_decides(method):
    assert methods(f"qnew r[90] in {STRUCTURES[method]}; measure r") == {method}


def test_a_transform_of_a_basis_state_entangles_nothing():
    assert methods("qnew r[100] in r[0] <| X; chain r; r <| qft 100; measure r") == set()


def test_the_choice_changes_as_a_run_goes_on():
    start = "qnew r[60] in r[0] <| H; chain r; r[59] <| H; val m = measure r[59] in "
    assert methods(start + "m") == {"sparse"}
    assert methods(start + "tilt r; chain r; measure r") == {"sparse", "mps"}


def test_work_that_no_measurement_needs_does_not_stop_shots():
    main = "qnew r[61] in scramble r[1..61]; r[0] <| H; when measure r[0] then r[0] <| H; measure r[0]"
    assert dict(compiled(main).exact(max_memory="20M", jit="always")) == pytest.approx({0: 0.75, 1: 0.25})


def test_auto_says_what_grew():
    with pytest.raises(iquvm.LimitError, match="E0617") as refusal:
        methods("qnew r[60] in scramble r; measure r", max_memory="8M")
    notes = "\n".join(refusal.value.diagnostics[0].notes)
    assert all(word in notes for word in ("terms", "magic qubits", "a bond of", "60 qubits"))


def test_auto_gives_up_on_growth_that_would_not_fit(monkeypatch):
    wary = [each._replace(trusted=30) if each.method in ("sparse", "mps") else each for each in BY_METHOD.values()]
    monkeypatch.setattr(candidates, "CANDIDATES", wary)
    with pytest.raises(iquvm.LimitError, match="mps had reached a bond of .* and was still growing"):
        methods("qnew r[80] in scramble r; measure r", max_memory="1G")
    assert methods("qnew r[80] in for k in 0..6 do (tilt r; chain r); measure r", max_memory="1G") == {"mps"}


@pytest.mark.parametrize("method, grown", [("stabiliser", "magic qubits"), ("sparse", "terms"), ("mps", "a bond of")])
def test_a_forced_method_says_why_it_cannot(method, grown):
    with pytest.raises(iquvm.LimitError, match=f"(?s)E0618.*{method} would need .*{grown}"):
        methods("qnew r[60] in scramble r; measure r", max_memory="4M", method=method)


def test_work_that_is_put_off_does_not_win(monkeypatch):
    kind, main = BY_METHOD["sparse"].kind, "qnew r[60] in r[0] <| H; chain r; measure r"
    usual = kind.run

    def run(factor, *arguments):
        factor.work += 1e12
        return usual(factor, *arguments)

    assert methods(main) == {"sparse"}
    monkeypatch.setattr(kind, "run", run)
    assert methods(main) == {"stabiliser"}
