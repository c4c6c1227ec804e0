"""`max_steps` also caps the measurements that an exact run passes, so it shows that branches merge."""

import math

import pytest

import iquvm
from iquvm.vm import runs
from iquvm.vm.branching.graph import Graph
from iquvm.vm.options import Options

COIN = "def coin = qnew q[1] in q <| H; measure q\n"


def binomial(count):
    return {heads: math.comb(count, heads) / 2**count for heads in range(count + 1)}


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize(
    "source",
    [
        "def main = cnew c := 0 in for i in 0..24 do c := !c + coin; !c",
        "def f n = if n 0 (f (n - 1) + coin)  def main = f 24",
        "def f n c = if n c (val d = c + coin in f (n - 1) d)  def main = f 24 0",
        "def main = qnew q[2] in cnew c := 0 in for i in 0..24 do (q[0] <| H; val b = measure q[0] in "
        "c := !c + b; when b then q <| X || Rz (real i)); !c",
        "def main = qnew r[11] in cnew c := 0 in r[5] <| H; for i in 0..24 do (r[0] <| H; "
        "when measure r[0] then (c := !c + 1; r[0] <| Phase (real i) :: X)); !c",
    ],
    ids=["loop", "recursion", "accumulator", "global phase", "large register"],
)
def test_equal_states_merge(source, optimise):
    distribution = iquvm.compile(COIN + source, optimise=optimise).exact(tolerance=0, max_steps=5000)
    assert dict(distribution) == pytest.approx(binomial(24), abs=1e-12)
    assert distribution.unresolved == 0


def test_a_loop_that_seldom_succeeds_converges():
    source = "qnew q[1] in while (q <| Ry 0.00001; measure q == 0) do skip; 7"
    assert dict(iquvm.compile(source).exact(tolerance=0, max_steps=1000)) == {7: 1.0}


def test_a_longer_cycle_converges():
    source = "def main = cnew at := 2 in while !at % 5 do at := !at + 2 * coin - 1; !at"
    assert dict(iquvm.compile(COIN + source).exact()) == pytest.approx({0: 0.6, 5: 0.4}, abs=1e-9)


@pytest.mark.parametrize("tolerance", [0.3, 1e-3, 1e-9, 1e-20])
def test_what_is_unresolved_is_reported_and_nothing_is_scaled(tolerance):
    source = "def main = cnew n := 0 in while coin do n := !n + 1; !n"
    distribution = iquvm.compile(COIN + source).exact(tolerance=tolerance)
    assert dict(distribution) == pytest.approx({n: 0.5 ** (n + 1) for n in range(len(distribution))}, rel=1e-12)
    assert distribution.unresolved == pytest.approx(0.5 ** len(distribution), rel=1e-12)
    assert 0 < distribution.unresolved <= tolerance


@pytest.mark.parametrize(
    "endless",
    [
        "while 1 do skip",
        "while coin + 1 do skip",
        "cnew n := 0 in while 1 do n := 2 * !n + coin",
        "qnew r[11] in while 1 do (r[0] <| Z :: H :: H; reset r)",
    ],
)
@pytest.mark.parametrize("branch", ["when coin", "when 1 - coin"])
def test_an_endless_branch_does_not_starve_the_others(branch, endless):
    program = iquvm.compile(COIN + f"def main = {branch} then ({endless}; 9) else coin + coin")
    with pytest.raises(iquvm.LimitError, match="steps") as caught:
        program.exact(max_steps=1000)
    assert dict(caught.value.partial) == {0: 0.125, 1: 0.25, 2: 0.125}
    assert caught.value.partial.unresolved == 0.5


def test_with_no_limit_an_interrupt_gives_what_is_known():
    class Impatient(runs.Host):
        def progress(self, fraction):
            if fraction > 0.49:
                raise KeyboardInterrupt

    program = iquvm.compile(COIN + "def main = when coin then (while 1 do skip; 9) else coin")
    tally = runs.exact(program._bytecode, [], Options(), Impatient(), 1e-9)
    assert (tally.values, tally.weights, tally.unresolved) == ([0, 1], [0.25, 0.25], 0.5)
    assert isinstance(tally.stopped_by, KeyboardInterrupt)


def test_a_failing_branch_names_its_outcomes():
    source = 'def main = val a = coin in val b = coin in when a > b then fail "no" else 0'
    with pytest.raises(iquvm.RunError, match="gave 1, 0"):
        iquvm.compile(COIN + source).exact()


ADAPTIVE = """qnew r[15] in cnew x := 0 in
  for i in 0..4 do (r <| layer 15 (\\w. Ry (real (w + i + !x) / 7)); r[i, i + 1] <| CNOT; x := 2 * !x + measure r[i]);
  16 * !x + meas^4 r"""


def test_with_no_room_for_copies_states_are_replayed(monkeypatch):
    program = iquvm.compile(ADAPTIVE)
    roomy = program.exact(), program.sample(shots=500, seed=3)
    replays = []
    go_to = Graph.go_to
    monkeypatch.setattr(Graph, "go_to", lambda self, fork: (replays.append(fork and not fork.saved), go_to(self, fork)))
    assert dict(program.exact(max_memory="1M")) == pytest.approx(dict(roomy[0]), abs=1e-12)
    assert dict(program.sample(shots=500, seed=3, max_memory="1M")) == dict(roomy[1])
    assert any(replays)


@pytest.mark.parametrize("qubits", [8, 13])
@pytest.mark.parametrize(
    ("rest", "function"),
    [
        ("measure r", lambda bits: int(bits, 2)),
        ("measure r[7, 6, 5, 4, 3, 1, 0]", lambda bits: int((bits[:2] + bits[3:8])[::-1], 2)),
        ("popcount (measure r) % 3", lambda bits: bits.count("1") % 3),
        (
            "cnew x := 0 in for i in 0..6 do x := !x + i * measure r[i]; !x",
            lambda b: sum(i * int(b[i]) for i in range(6)),
        ),
        ("cnew i := 0 in while !i < 7 and measure r[!i] == 0 do i := !i + 1; !i", lambda b: (b[:7] + "1").index("1")),
        ("val x = measure r[0..3] in reset r[1]; x + 8 * measure r[1, 2]", lambda b: int(b[:3], 2) + 8 * int(b[2])),
        ("pow 2 70 * measure r[2]", lambda bits: int(bits[2]) << 70),
    ],
)
def test_a_register_that_is_only_measured_is_never_copied(rest, function, qubits, monkeypatch):
    circuit = f"layer {qubits} (\\w. Ry (real w / 3 + 1)) :: (CNOT || idle {qubits - 2})"
    expected = {}
    for index, amplitude in enumerate(iquvm.compile(circuit).run().value.statevector()):
        value = function(f"{index:0{qubits}b}")
        expected[value] = expected.get(value, 0) + abs(amplitude) ** 2
    monkeypatch.setattr(Graph, "add_branches", None)
    distribution = iquvm.compile(f"qnew r[{qubits}] in r <| {circuit}; {rest}").exact()
    assert dict(distribution) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("fault", ['fail "no"', "(while 1 do skip; 0)", "meas^(99 + measure r[0]) r"])
def test_an_outcome_that_cannot_happen_has_no_effect(fault, recwarn):
    source = f"qnew r[12] in r[0, 5] <| H || X; val a = measure r[0] in when measure r[5] then a else {fault}"
    assert dict(iquvm.compile(source).exact()) == {0: 0.5, 1: 0.5}
    assert not recwarn
