"""The choice of a method, each change of method, and the refusals."""

from contextlib import suppress
from itertools import permutations

import numpy as np
import pytest

import iquvm
from iquvm.vm.circuits.gates import GATE_BY_NAME
from iquvm.vm.states.dense.factor import DenseFactor
from iquvm.vm.states.gate_queue import GateQueue
from iquvm.vm.states.product import candidates, cluster, race
from iquvm.vm.states.product.candidates import BY_METHOD

from ..suite import Pair, random_use
from .helpers import gate, methods_of, subject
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


def test_a_state_that_failed_is_never_read_as_if_it_had_not():
    main = "qnew r[18] in scramble r[1..18]; r[0] <| H; val a = measure r[0] in r[0] <| H; (a, measure r[1])"
    expected = dict(compiled(main).exact(method="dense"))
    for memory in "3M", "10M":
        with suppress(iquvm.LimitError):
            assert dict(compiled(main).exact(method="mps", max_memory=memory, jit="always")) == pytest.approx(expected)


@pytest.mark.parametrize("is_watched", [False, True])
def test_a_refused_read_is_refused_again(is_watched):
    own = subject(memory=1 << 20, method="sparse")
    state = own.method.create(range(40), own.context._replace(is_watched=is_watched))
    turns = [gate("Ry", each, angles=[1.0]) for each in range(40)]
    state.apply(GateQueue.of(turns + [gate("CNOT", each, each + 1) for each in range(39)]))
    for _ in range(2):
        with pytest.raises(iquvm.LimitError, match="E0618"):
            state.marginal([39])
    if is_watched:
        assert state.marginal([0])[1] == pytest.approx([np.cos(0.5) ** 2, np.sin(0.5) ** 2])


def test_no_method_starts_from_a_factor_that_dense_has_joined(monkeypatch):
    rng, pair = np.random.default_rng(3), Pair.new(subject(), 8)
    pair.state.product._candidates = [BY_METHOD["dense"]]
    for part in pair.state.qubits[:4], pair.state.qubits[4:7]:
        pair.apply([random_use(rng, GATE_BY_NAME[name], part) for name in ("U3", "CNOT") * 12]).agrees()
    usual = DenseFactor.extend

    def extend(factor, count, room):
        usual(factor, count, room * (count > 1))

    monkeypatch.setattr(DenseFactor, "extend", extend)
    monkeypatch.setattr(race, "_handicap", lambda candidate, _: 1 if candidate.method == "dense" else 1e9)
    pair.state.product._candidates = candidates.CANDIDATES
    assert pair.scramble(rng).agrees() and methods_of(pair.state) != ["dense"]


@pytest.mark.parametrize(
    "rest",
    [
        "scramble r[0..18]; val a = measure r[0] in scramble r",
        "scramble r; val a = measure r[0] in scramble r; dump r",
        "for k in 0..2 do (scramble r; r[0..5] <| phase_oracle 5 (\\x. x % 3))",
    ],
)
def test_a_dense_program_needs_little_more_than_its_statevector(monkeypatch, rest):
    monkeypatch.setattr("iquvm.vm.states.methods._DENSEST_QUBITS", 17)
    program = compiled(f"qnew r[19] in {rest}; measure r[0..2]")
    assert program.run(max_memory="11M", jit="always").value < 4
    assert sum(program.sample(shots=20, max_memory="11M", jit="always").values()) == 20


def test_the_dense_methods_two_ways_in_do_not_undo_each_other(monkeypatch):
    starts, start, rng = [], race.Race._start, np.random.default_rng(0)
    pair = Pair.new(subject(), 7)
    pair.state.product._candidates = [BY_METHOD["sparse"]]
    assert pair.scramble(rng, 60).agrees()
    pair.state.product._candidates = [BY_METHOD["dense"]]

    def counted(self, entry):
        starts.append(self)
        assert starts.count(self) == 1
        return start(self, entry)

    monkeypatch.setattr(race, "_FIRST_SLICE", 1)
    monkeypatch.setattr(race.Race, "_score", lambda self, entry: entry.contender is not None)
    monkeypatch.setattr(race.Race, "_start", counted)
    assert pair.scramble(rng).agrees() and starts
