"""Shots and exact runs of wide registers: what they ask of a state, and what they make of its answers."""

import itertools

import numpy as np
import pytest

import iquvm
from iquvm.vm.branching import explorer, graph, tally
from iquvm.vm.branching.batches import Batch
from iquvm.vm.branching.tails import final_measurements
from iquvm.vm.states.product.state import ProductState

from ...reference.comparison import assert_plausible

each_tier = pytest.mark.parametrize("jit", ["never", "always"])

ONE = 0.22984884706593015  # sin(0.5)^2


def ghz(width):
    return f"qnew r[{width}] in r[0] <| Ry 1.0; for i in 0..{width - 1} do r[i, i + 1] <| CNOT; "


def calls_of(monkeypatch, owner, name):
    calls, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda self, *given, **more: calls.append(given) or real(self, *given, **more))
    return calls


def check(source, expected, jit="always", **options):
    program = iquvm.compile(source, **options)
    assert dict(program.exact(jit=jit)) == pytest.approx(expected, abs=1e-9)
    assert_plausible(dict(program.sample(shots=300, seed=1, jit=jit)), expected)
    assert program.run(seed=1, jit=jit).value in expected


@each_tier
@pytest.mark.parametrize("width", [62, 63, 64, 65, 124, 125, 129])
def test_outcomes_at_the_edges_of_words(width, jit):
    ones, top = 2**width - 1, 2 ** (width - 1)
    flipped = ghz(width) + "r[0] <| X; "
    check(flipped + "measure r", {top: 1 - ONE, ones - top: ONE}, jit)
    check(flipped + "3 * measure r + 1", {3 * top + 1: 1 - ONE, 3 * (ones - top) + 1: ONE}, jit, optimise=False)
    reused = "val m = measure r in reset r; r[1] <| H; (m, measure r[0])"
    check(flipped + reused, {(top, 0): 1 - ONE, (ones - top, 0): ONE}, jit)
    joined = "qnew s[2] in s[0] <| X; val m = measure (s ++ r) in (m, popcount m + bit (rsize r - 1) m)"
    check(flipped + joined, {(5 * top, 3): 1 - ONE, (4 * top + ones - top, width): ONE}, jit)


RETURNED = {
    "shl m 70": lambda m: m << 70,
    "bor (shl m 3) (pow 2 200 + 5)": lambda m: m << 3 | 2**200 + 5,
    "bxor 6 (band m (pow 2 90 - 1))": lambda m: m ^ 6,
}
NOT_RETURNED = {"bor m 1": lambda m: m | 1, "band m 6": lambda m: m & 6, "bxor m (shl m 1)": lambda m: m ^ m << 1}


@pytest.mark.parametrize("width", [3, 61, 80])
@pytest.mark.parametrize("result", RETURNED | NOT_RETURNED)
def test_an_outcome_that_is_only_put_among_other_bits_needs_no_tails(result, width, monkeypatch):
    batches, meaning = calls_of(monkeypatch, Batch, "run"), (RETURNED | NOT_RETURNED)[result]
    expected = {meaning(1): 1 - ONE, meaning(2**width - 2): ONE}
    check(ghz(width) + f"r[1] <| X; val m = measure r[0, 2..{width}, 1] in {result}", expected)
    assert not batches if result in RETURNED else batches or width == 3


@pytest.mark.parametrize("result", ["measure r", "measure r + 1"])
def test_many_wide_shots_are_counted_in_parts_within_the_memory_limit(result):
    program = iquvm.compile(f"qnew r[200] in r[0..100] <| copies 100 H; {result}")
    counts = program.sample(shots=40_000, seed=1, jit="always")
    assert list(counts) == sorted(set(counts)) and len(counts) == 40_000
    assert {value % 2**100 for value in counts} == {int("+" in result)}
    with pytest.raises(iquvm.LimitError, match="a table of"):
        program.sample(shots=40_000, seed=1, jit="always", max_memory="2M")


def test_very_many_shots_of_few_wide_outcomes_cost_no_more():
    counts = iquvm.compile(ghz(100) + "measure r").sample(shots=10**15, seed=1)
    assert counts[2**100 - 1] / 1e15 == pytest.approx(ONE, abs=1e-6)


def test_rows_whose_digests_are_equal_stay_apart(monkeypatch):
    monkeypatch.setattr(tally, "_digests", lambda keys: keys[:, 0].copy())
    keys = np.array([[1, 2], [1, 3], [0, 2], [1, 2]])
    counts, firsts = tally.grouped_rows(keys)
    assert sorted(zip(keys[firsts].tolist(), counts.tolist(), strict=True)) == [([0, 2], 1), ([1, 2], 2), ([1, 3], 1)]


@each_tier
@pytest.mark.parametrize("bit", [0, 1])
def test_a_qubit_that_no_tail_looks_at_is_never_asked_for(bit, jit, monkeypatch):
    asked = [calls_of(monkeypatch, ProductState, name) for name in ("sample", "marginal")]
    source = f"qnew r[40] in r <| H || (repeat {bit} X :: H :: H) || copies 38 H; val a = measure r[0] in "
    check(
        source + f"when measure r[1] == {bit} then a + measure r[2] else measure r[30]", {0: 0.25, 1: 0.5, 2: 0.25}, jit
    )
    assert {qubit for calls in asked for qubits, *_ in calls for qubit in qubits} == {0, 1, 2}


@each_tier
@pytest.mark.parametrize(
    ("loop", "most", "draws"),
    [
        ("for i in 0..300 do n := 2 * !n + measure r[i]", 2**300 - 1, 1),
        ("while (when !n < 300 then measure r[!n] else 0) do n := !n + 1", 300, 8),
    ],
)
def test_a_loop_of_measurements_is_sampled_in_a_few_goes(loop, most, draws, jit, monkeypatch):
    samples, forks = calls_of(monkeypatch, ProductState, "sample"), calls_of(monkeypatch, graph.Fork, "__init__")
    check(ghz(300) + f"cnew n := 0 in {loop}; !n", {0: 1 - ONE, most: ONE}, jit)
    assert len(samples) <= draws and len(forks) == 2


@pytest.mark.parametrize("probes", [1, 1024])
def test_tails_that_look_beyond_the_probes_are_not_biased(probes, monkeypatch):
    monkeypatch.setattr("iquvm.vm.branching.shots.PROBES", probes)
    monkeypatch.setattr(final_measurements, "PROBES", probes)
    start = "r[0..8] <| copies 8 (Ry 1.3); r[0, 5] <| CNOT; r[2, 6] <| CNOT; val a = measure r[0, 1] in "
    rest = "when measure r[2 + a] then (r[6] <| H; 4 + measure r[6]) else a + measure r[5 + a % 3]"
    expected = dict(iquvm.compile(f"qnew r[8] in {start}{rest}").exact())
    program, total = iquvm.compile(f"qnew r[70] in {start}{rest}"), dict.fromkeys(expected, 0)
    assert dict(program.exact()) == pytest.approx(expected)
    for seed in range(150):
        for value, count in program.sample(shots=12, seed=seed, jit="always").items():
            total[value] += count
    assert_plausible(total, expected)


def test_an_exact_run_refuses_countless_outcomes_unless_they_can_merge():
    coins = "qnew r[40] in r <| copies 40 H; cnew n := 0 in for i in 0..40 do (n := !n + measure r[i]; {}); !n"
    with pytest.raises(iquvm.LimitError, match="E0615"):
        iquvm.compile(coins.format("skip")).exact()
    assert iquvm.compile(coins.format("reset r[i]")).exact(jit="always")[1] == pytest.approx(40 / 2**40, abs=1e-9)


def test_an_exact_run_resets_a_wide_register_in_parts():
    source = "qnew r[60] in r[0..59] <| copies 59 H; r[20, 59] <| CNOT; reset r[0..59]; r[0] <| X; measure r"
    assert dict(iquvm.compile(source).exact()) == pytest.approx({2**59: 0.5, 2**59 + 1: 0.5})


def clean_ancillas(first):
    ancillas = range(first, first + 6)
    compute = "".join(f"cx q[0], q[{each}]; " for each in ancillas)
    resets = f"x q[{first + 1}]; " + "".join(f"reset q[{each}]; " for each in ancillas)
    head = 'OPENQASM 3; include "stdgates.inc"; qubit[80] q; bit[80] c; ry(1.0) q[0]; '
    return head + (compute + compute + resets) * 5 + "c = measure q;"


@each_tier
@pytest.mark.parametrize("first", [10, 60, 70])
def test_a_row_of_sure_resets_takes_one_question_and_no_fork(first, jit, monkeypatch):
    program = iquvm.compile(clean_ancillas(first))
    questions, copies = (calls_of(monkeypatch, ProductState, name) for name in ("sure_outcome", "copy"))
    monkeypatch.delattr(explorer.Explorer, "follow")
    assert_plausible(dict(program.sample(shots=300, seed=1, jit=jit, method="sparse")), {0: 1 - ONE, 1: ONE})
    assert len(questions) == 6 and not copies


def test_a_row_of_resets_may_have_one_that_is_not_sure():
    source = clean_ancillas(10).replace("x q[11];", "x q[11]; h q[13]; cx q[13], q[1];", 1)
    check(source, {0: (1 - ONE) / 2, 2: (1 - ONE) / 2, 1: ONE / 2, 3: ONE / 2})


@pytest.mark.parametrize("period", [2, 3])
def test_a_replay_agrees_whatever_a_state_then_finds_cheap_to_know(period, monkeypatch):
    step = "r[i] <| Ry 1.0; r[i, 30] <| CNOT; r[i, 30] <| CNOT; r[30] <| X; n := 2 * !n + measure r[30]; "
    source = f"cnew n := 0 in for i in 0..3 do ({step} n := 2 * !n + measure r[i]; r[i] <| H); !n"
    program = iquvm.compile("qnew r[40] in r[10, 20] <| H || H; r[20, 25] <| CNOT; reset r[10..28]; " + source)
    expected = dict(program.exact())
    turns, real = itertools.count(), ProductState.sure_outcome
    monkeypatch.setattr(ProductState, "sure_outcome", lambda *given: real(*given) if next(turns) % period else None)
    go_to = graph.Graph.go_to

    def from_the_start(self, fork):
        self.close()
        go_to(self, fork)

    monkeypatch.setattr(graph.Graph, "go_to", from_the_start)
    assert len(expected) == 8
    assert dict(program.exact()) == pytest.approx(expected)
    assert_plausible(dict(program.sample(shots=500, seed=1)), expected)
