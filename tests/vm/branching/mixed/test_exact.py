"""Exact runs with mixed states: their values, how few branches they follow, and how they end early."""

from math import comb, sin
from random import Random

import pytest

import iquvm
from iquvm.compiler import pipeline
from iquvm.vm import runs
from iquvm.vm.branching.mixed import frontier, mixtures, parcels
from iquvm.vm.branching.mixed.exact import MixedExact
from iquvm.vm.diagnostics.source import Source
from iquvm.vm.options import Options

from .programs import MODEL, RandomProgram, ghz, repetition_code

SHORT_FORM = ",".join(f"{name}={chance}" for name, chance in MODEL.items())


def assert_close(found, expected, error=2e-9):
    found = dict(found)
    assert max(abs(found.get(value, 0) - expected.get(value, 0)) for value in {*found, *expected}) < error


@pytest.mark.parametrize("seed", [*range(10, 15), 16, 18, 19, 20, *range(22, 30)])
def test_random_programs_agree_with_kraus_operators(seed):
    program = RandomProgram(Random(seed), has_model=seed % 2)
    options = {"noise": SHORT_FORM} if seed % 2 else {"method": "density"} if seed % 4 else {}
    for optimise in False, True:
        assert_close(iquvm.compile(program.source, optimise=optimise).exact(**options), program.distribution)


@pytest.mark.parametrize("seed", [0, 2, 4, 5])
def test_depth_first_gives_the_same(seed, monkeypatch):
    monkeypatch.setattr(frontier, "_BREADTH_BYTES", 8000)
    program = RandomProgram(Random(seed))
    assert_close(iquvm.compile(program.source).exact(method="density"), program.distribution)


@pytest.mark.parametrize("seed", [2, 4, 5, 6, 8])
def test_many_states_at_one_stop_give_the_same(seed, monkeypatch):
    monkeypatch.setattr(mixtures, "_BYTES_OF_A_BRANCH", 8)
    monkeypatch.setattr(parcels, "_TRIED", 2)
    program = RandomProgram(Random(seed))
    assert_close(iquvm.compile(program.source).exact(method="density"), program.distribution)


def test_a_measured_bit_that_is_kept_is_mixed_in_only_where_that_pays(mixed_runs):
    start = "qnew q[{0}] in qnew s[1] in q <| copies {0} (Ry 1.0 :: Depolarize 0.1); s <| H; "
    chain = "for i in 1..{0} do q[i - 1, i] <| CNOT; (s ++ q[0]) <| CNOT; (when measure s then q[0] <| H); "
    for width in 3, 9:
        iquvm.compile((start + chain + "(when measure q[1] then q[2] <| H); measure q[2]").format(width)).exact()
    assert [run.followed for run in mixed_runs] == [1 + 2 + 2, 1 + 2 + 4]


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize(("distance", "rounds"), [(3, 20), (5, 4)])
def test_rounds_of_a_repetition_code_cost_a_sum(distance, rounds, optimise, mixed_runs):
    found = iquvm.compile(repetition_code(distance, rounds), optimise=optimise).exact()
    lost = sum(comb(distance, k) * 0.02**k * 0.98 ** (distance - k) for k in range(distance // 2 + 1, distance + 1))
    flipped = (1 - (1 - 2 * lost) ** rounds) / 2
    assert_close(found, {0: 1 - flipped, 2**distance - 1: flipped}, 1e-12)
    assert found.unresolved == 0
    assert mixed_runs[0].followed <= 1 + rounds * (2**distance - 2)


def test_branches_meet_after_different_numbers_of_measurements(mixed_runs):
    step = "q <| Ry 1.0 || Ry 0.4; q <| Depolarize2 0.1; when measure q[0] then (when measure q[1] then q <| CNOT)"
    iquvm.compile(f"qnew q[2] in for i in 0..30 do ({step}); measure q").exact()
    assert mixed_runs[0].followed <= 1 + 30 * 4


def test_registers_that_no_gate_joins_stay_correlated(mixed_runs):
    rounds = "for i in 0..9 do (qnew c[1] in c <| BitFlip 0.3; when measure c then (a <| X; b <| X))"
    found = iquvm.compile(f"qnew a[1] in qnew b[1] in {rounds}; (measure a, measure b)").exact()
    assert_close(found, {(0, 0): (1 + 0.4**9) / 2, (1, 1): (1 - 0.4**9) / 2})
    assert mixed_runs[0].followed <= 1 + 9 * 2


def test_what_wide_states_share_is_not_mixed(mixed_runs):
    rounds = "for i in 0..12 do (q <| BitFlip 0.1 || Id; when measure q[0] then q <| X || X)"
    found = iquvm.compile(ghz(80) + f"qnew q[2] in {rounds}; (measure q[1], popcount (measure r))").exact()
    assert_close(found, {(bit, ones): (1 + (-1) ** bit * 0.8**12) / 4 for bit in (0, 1) for ones in (0, 80)})
    assert [run.followed for run in mixed_runs] == [1 + 12 * 2]


def test_states_whose_mixture_would_be_too_wide_stay_apart():
    rounds = "for i in 0..12 do (c <| BitFlip 0.1; when measure c then (c <| X; r[0] <| X))"
    found = iquvm.compile(ghz(40) + f"qnew c[1] in {rounds}; popcount (measure r)").exact()
    odd = (1 - 0.8**12) / 4
    assert_close(found, {0: 0.5 - odd, 40: 0.5 - odd, 1: odd, 39: odd})


def test_discards_of_wide_pure_states_are_forks():
    rounds = "for i in 0..4 do (qnew t[1] in r[i] <| H; (r[i] ++ t) <| CNOT; r[i] <| H)"
    pairs = "for i in 0..4 do (r[i] <| H; r[i, i + 4] <| CNOT)"
    found = iquvm.compile(f"qnew r[30] in r[29] <| BitFlip 0.5; {rounds}; {pairs}; measure r[4..8]").exact()
    assert_close(found, dict.fromkeys(range(16), 1 / 16))


@pytest.mark.parametrize(
    "forget", ["reset q[0]", "qnew t[1] in (q[0] ++ t) <| SWAP", "within (qnew t[1] in (q[0] ++ t) <| SWAP) skip"]
)
def test_to_forget_a_qubit_makes_no_fork(forget, mixed_runs):
    source = f"qnew q[2] in for i in 0..10 do (q[0] <| Ry 1.0; q <| CNOT; ({forget})); measure q"
    flipped = (1 - (1 - 2 * sin(0.5) ** 2) ** 10) / 2
    assert_close(iquvm.compile(source).exact(noise="gate1=1e-12"), {0: 1 - flipped, 1: flipped})
    assert mixed_runs[0].followed == 1


@pytest.mark.parametrize("result", ["measure r", "3 * measure r / 3", "measure r[0..5] * 128 + measure r[5..12]"])
def test_readout_errors_of_final_measurements_make_no_fork(result, mixed_runs):
    found = iquvm.compile(ghz(12) + result).exact(noise="readout=0.1")
    chances = [0.1**wrong * 0.9 ** (12 - wrong) / 2 for wrong in range(13)]
    assert_close(found, {value: chances[value.bit_count()] + chances[12 - value.bit_count()] for value in range(4096)})
    assert mixed_runs[0].followed == 1


def test_a_qubit_that_is_read_twice_is_misread_afresh():
    found = iquvm.compile("qnew q[1] in q <| H; measure q + measure q").exact(noise="readout=0.1")
    assert_close(found, {0: 0.41, 1: 0.18, 2: 0.41})


UNTIL_ONE = "qnew q[1] in cnew n := 0 in (while measure q == 0 do (q <| BitFlip {}; {})); !n"


def test_a_loop_that_counts_leaves_no_more_than_the_tolerance():
    found = iquvm.compile(UNTIL_ONE.format(0.5, "n := !n + 1")).exact(tolerance=1e-6)
    assert_close(found, {count: 0.5**count for count in range(1, len(found) + 1)}, 1e-12)
    assert 1e-8 < found.unresolved == pytest.approx(0.5 ** len(found))
    assert found.unresolved <= 1e-6


def test_a_loop_that_comes_back_to_its_state_is_summed_at_once():
    found = iquvm.compile(UNTIL_ONE.format(1e-7, "skip")).exact()
    assert (dict(found), found.unresolved) == ({0: pytest.approx(1)}, 0)


def test_a_small_run_leaves_nothing_however_rare():
    source = "qnew q[2] in q[0] <| BitFlip 1e-11; when measure q[0] then (q[1] <| H; 2 + measure q[1]) else 0"
    found = iquvm.compile(source).exact()
    assert (found[2], found[3], found.unresolved) == (pytest.approx(5e-12, 1e-3), pytest.approx(5e-12, 1e-3), 0)


def test_a_branch_that_fails_fails_the_run():
    with pytest.raises(iquvm.RunError, match="measurement before this gave 1"):
        iquvm.compile("qnew q[1] in q <| BitFlip 1e-6; 1 / (1 - measure q)").exact()


def tally_of(source, host=None, **options):
    unit = pipeline.analyse(Source("test.iqu", source), None, qasm=False, strict=False)
    return runs.exact(pipeline.assemble(unit, optimise=True), [], Options(**options), host or runs.Host(), 1e-9)


@pytest.mark.parametrize("body", ["skip", "(q <| H; when measure q then q <| X)"])
def test_an_endless_branch_holds_up_no_other(body):
    endless = f"(cnew n := 1 in while !n do {body})"
    last = "q <| H; when measure q then (q <| H; 1) else 0"
    source = f"qnew q[1] in q <| BitFlip 0.75; (when measure q then {endless}); {last}"
    tally = tally_of(source, max_steps=1000 if "H" in body else 200_000)
    assert tally.stopped_by.diagnostics[0].code == "E0603"
    assert (list(tally.weights), tally.unresolved) == (pytest.approx([0.125, 0.125]), pytest.approx(0.75))


def test_an_interrupt_leaves_what_is_known(monkeypatch):
    def report(self):
        if self.totals.weight > 0.8:
            raise KeyboardInterrupt

    monkeypatch.setattr(MixedExact, "report", report)
    tally = tally_of(UNTIL_ONE.format(0.5, "n := !n + 1"))
    assert isinstance(tally.stopped_by, KeyboardInterrupt)
    assert (tally.values, tally.unresolved) == ([1, 2, 3], pytest.approx(0.125))


def test_a_tree_that_never_meets_stays_within_its_memory():
    layer = "q <| copies 6 (Ry 1.0 :: Depolarize 0.1); for j in 0..5 do q[j, j + 1] <| CNOT"
    source = f"qnew q[6] in cnew n := 0 in for i in 0..8 do ({layer}; n := 2 * !n + measure q[0]); !n"
    program = iquvm.compile(source)
    assert_close(program.exact(max_memory=700_000), dict(program.exact()))


def test_gates_on_a_register_that_has_ended_are_not_run():
    wide = ghz(30) + "r <| copies 30 (AmplitudeDamping 0.1)"
    found = iquvm.compile(f"qnew q[1] in ({wide}); q <| BitFlip 0.2; measure q").exact()
    assert_close(found, {0: 0.8, 1: 0.2})
