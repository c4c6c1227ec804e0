"""A small finite run gives each rare outcome to a millionth of itself, and rounding error gives none."""

import itertools
import json
import math

import pytest

import iquvm
from iquvm.vm.branching.explorer import Explorer

COIN = "def coin = qnew q[1] in q <| H; measure q\n"
GEOMETRIC = "cnew n := 0 in while coin do n := !n + 1; !n"

on_any_register = pytest.mark.parametrize(
    ("qubits", "options"),
    [
        (4, {}),
        (7, {"precision": "single"}),
        (12, {"jit": "never"}),
        (12, {"jit": "always"}),
        (12, {"precision": "single"}),
    ],
    ids=str,
)


def rarely(probability):
    return f"Ry {2 * math.asin(math.sqrt(probability)):.17e}"


def event(probability):
    return f"(qnew e[1] in e <| {rarely(probability)}; measure e)"


def stirred(qubits):
    """Two bits that agree, and the rounding error of gates that come to nothing."""
    stir = "(H || Rx 0.3) :: CNOT :: (T || U3 1 2 3) :: Rxx 0.9"
    return (
        f"qnew r[{qubits}] in r[0, 1] <| ({rarely(1e-16)} || Id) :: CNOT :: {stir} :: reverse ({stir}); "
        "val a = measure r[0] in r[2] <| H; 2 * a + measure r[1]"
    )


def independent(probabilities, value):
    expected = {}
    for bits in itertools.product((0, 1), repeat=len(probabilities)):
        weight = math.prod(p if bit else 1 - p for bit, p in zip(bits, probabilities, strict=True))
        expected[value(bits)] = expected.get(value(bits), 0) + weight
    return expected


def number(bits):
    return int("".join(map(str, bits)), 2)


def assert_precise(distribution, expected):
    assert dict(distribution) == pytest.approx(expected, rel=1e-6, abs=0)
    assert distribution.unresolved == 0


@pytest.fixture
def followed(monkeypatch):
    """The steps of each branch that is followed."""
    steps, extend = [], Explorer.extend
    monkeypatch.setattr(Explorer, "extend", lambda *given: steps.append(extend(*given)) or steps[-1])
    return steps


@on_any_register
@pytest.mark.parametrize("probability", [1.23456749e-11, 1e-20])
def test_one_rare_branch(probability, qubits, options):
    source = f"qnew r[{qubits}] in r[1] <| {rarely(probability)}; "
    source += "when measure r[1] then (r[0] <| H; 2 + measure r[0]) else 0"
    assert_precise(iquvm.compile(source).exact(**options), {0: 1, 2: probability / 2, 3: probability / 2})


@on_any_register
@pytest.mark.parametrize(
    "reading",
    [
        "measure r[0..4]",
        "cnew x := 0 in for i in 0..4 do x := 2 * !x + measure r[i]; !x",
        "cnew x := 0 in for i in 0..4 do (x := 2 * !x + measure r[i]; r[i] <| H); !x",
        "val x = measure r[0..3] in r[0] <| H; 2 * x + measure r[3]",
    ],
)
def test_products_of_rare_events(reading, qubits, options):
    probabilities = [1e-11, 3e-8, 0.3, 2e-15]
    source = f"qnew r[{qubits}] in r[0..4] <| {' || '.join(map(rarely, probabilities))}; {reading}"
    assert_precise(iquvm.compile(source).exact(**options), independent(probabilities, number))


@on_any_register
def test_a_qubit_that_is_used_again_for_each_event(qubits, options):
    step = f"r[0] <| {rarely(1e-11)}; x := !x + measure r[0]; reset r[0]"
    source = f"qnew r[{qubits}] in cnew x := 0 in for i in 0..5 do ({step}); !x"
    assert_precise(iquvm.compile(source).exact(**options), independent([1e-11] * 5, sum))


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize(("distance", "probability"), [(3, 2e-6), (5, 1e-4), (5, 1e-11), (7, 1e-7)])
def test_the_logical_error_of_a_repetition_code(distance, probability, precision):
    source = f"""qnew r[{2 * distance - 1}] in r[0..{distance}] <| copies {distance} ({rarely(probability)});
      for i in 0..{distance - 1} do (r[i, {distance} + i] <| CNOT; r[i + 1, {distance} + i] <| CNOT);
      cnew flips := 0 in cnew last := 0 in
      for i in 0..{distance - 1} do (last := (!last + measure r[{distance} + i]) % 2; flips := !flips + !last);
      when !flips > {distance // 2} then r[0] <| X; measure r[0]"""
    expected = independent([probability] * distance, lambda bits: int(sum(bits) > distance // 2))
    assert_precise(iquvm.compile(source).exact(precision=precision), expected)


def test_rare_outcomes_among_a_wide_final_measurement():
    probabilities = [0.5, 1e-9, 0.2, 1e-18, 0.9, 0.4, 1e-12, 0.7, 0.1, 0.35, 0.6, 1e-3]
    source = f"qnew r[12] in r <| {' || '.join(map(rarely, probabilities))}; measure r"
    assert_precise(iquvm.compile(source).exact(), independent(probabilities, number))


@on_any_register
@pytest.mark.parametrize("optimise", [False, True])
def test_a_rare_outcome_does_not_magnify_rounding_error(qubits, options, optimise):
    assert_precise(iquvm.compile(stirred(qubits), optimise=optimise).exact(**options), {0: 1, 3: 1e-16})


@on_any_register
def test_rounding_error_is_no_product(qubits, options):
    stir = f"repeat 9 (qft {qubits} :: copies {qubits} (U3 1 2 3))"
    source = f"qnew r[{qubits}] in r[0, 1] <| copies 2 ({rarely(1e-12)}); r <| {stir} :: reverse ({stir}); measure r"
    assert {value % (1 << qubits - 2) for value in iquvm.compile(source).exact(**options)} == {0}


@on_any_register
def test_states_that_differ_only_in_a_faint_amplitude_do_not_merge(qubits, options):
    source = f"""def main = qnew r[{qubits}] in val unused = coin in
      when coin then r[0] <| {rarely(1e-20)} else r[0] <| {rarely(1.0002e-20)}; measure r[0]"""
    assert_precise(iquvm.compile(COIN + source).exact(**options), {0: 1, 1: 1.0001e-20})


def test_several_unlikely_outcomes_do_not_magnify_rounding_error():
    source = """qnew r[2] in r[0] <| U3 1 2 3 :: H :: reverse (U3 1 2 3 :: H); cnew clicks := 0 in
      for i in 0..10 do (r[1] <| Ry 0.2; r <| control (Ry 2.0); clicks := !clicks + measure r[1]; reset r[1]);
      100 * measure r[0] + !clicks"""
    assert_precise(iquvm.compile(source).exact(), independent([math.sin(0.1) ** 2] * 10, sum))


def test_rounding_error_that_hides_among_real_amplitudes_fails_no_run():
    source = """qnew r[2] in r[0] <| U3 1 2 3 :: reverse (U3 1 2 3) :: Ry 0.7; cnew clicks := 0 in
      for i in 0..10 do (r <| (Ry (-0.7) || Ry 0.2) :: control (Ry 2.0) :: (Ry 0.7 || Id);
        clicks := !clicks + measure r[1]; reset r[1]);
      r[0] <| Ry (-0.7); when measure r[0] then fail "impossible" else !clicks"""
    assert iquvm.compile(source).exact()[0] == pytest.approx(math.cos(0.1) ** 20)


def test_a_cycle_closes_beside_a_faint_amplitude(followed):
    source = """def main = qnew r[1] in r <| Ry 2e-11; cnew at := 5 in
      while !at % 10 do when coin then (r <| H :: T :: reverse T :: H; at := !at + 1)
        else (r <| Rx 0.3 :: Rx (-0.3); at := !at - 1);
      !at"""
    assert dict(iquvm.compile(COIN + source).exact()) == pytest.approx({0: 0.5, 10: 0.5})
    assert len(followed) < 100


@pytest.mark.parametrize(("qubits", "rounds"), [(2, 300), (16, 40)])
def test_a_counted_loop_in_a_rare_branch_is_followed(qubits, rounds):
    source = f"""qnew r[{qubits}] in r[0] <| {rarely(1e-11)};
      when measure r[0] then (for i in 0..{rounds} do (r[1] <| H; reset r[1]); 7) else 0"""
    assert_precise(iquvm.compile(source).exact(), {0: 1, 7: 1e-11})


def test_an_endless_branch_does_not_hide_a_later_one():
    source = f"when {event(2e-11)} then (while 1 do skip; 3) else when {event(1e-11)} then 7 else 0"
    distribution = iquvm.compile(source).exact()
    assert (distribution[7], distribution.unresolved) == pytest.approx((1e-11, 2e-11), rel=1e-6, abs=0)


def test_a_vast_number_of_products_is_not_listed():
    assert len(iquvm.compile("qnew r[16] in r <| copies 16 (Ry 0.001); measure r").exact()) < 1000


def test_a_rare_failure_is_found():
    with pytest.raises(iquvm.RunError, match="unlucky"):
        iquvm.compile(f'when {event(1e-15)} then fail "unlucky" else 0').exact()


@pytest.mark.parametrize("tolerance", [1e-9, 0.5])
def test_a_finite_tree_is_resolved_whatever_the_tolerance(tolerance):
    source = "def main = cnew n := 0 in while !n < 100 and coin do n := !n + 1; !n"
    expected = {n: 0.5 ** min(n + 1, 100) for n in range(101)}
    assert_precise(iquvm.compile(COIN + source).exact(tolerance=tolerance), expected)


def test_a_rare_outcome_after_a_cycle():
    source = f"def main = cnew at := 2 in while !at % 5 do at := !at + 2 * coin - 1; !at + {event(1e-14)}"
    expected = {0: 0.6, 1: 0.6e-14, 5: 0.4, 6: 0.4e-14}
    assert dict(iquvm.compile(COIN + source).exact()) == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_rare_outcome_beside_an_endless_loop():
    distribution = iquvm.compile(COIN + f"def main = when {event(1e-14)} then 999 else ({GEOMETRIC})").exact()
    assert distribution[999] == pytest.approx(1e-14, rel=1e-6, abs=0)
    assert len(distribution) < 35 and 0 < distribution.unresolved <= 1e-9


@pytest.mark.parametrize(
    ("rest", "most_branches"),
    [
        ("(while 1 do skip; 1)", 3),
        ("(while coin + 1 do skip; 1)", 9),
        (f"({GEOMETRIC})", 300),
        ("(cnew n := 0 in while 1 do n := 2 * !n + coin; 1)", 8000),
        ("(qnew r[18] in cnew n := 0 in while (r[0] <| H; measure r[0]) do n := !n + 1; !n)", 30),
        ("(cnew n := 0 in for i in 0..40 do n := 2 * !n + coin; !n)", 33_000),
        ("pow 9 (pow 9 99)", 3),
    ],
)
def test_real_work_within_the_tolerance_is_left(rest, most_branches, followed):
    distribution = iquvm.compile(COIN + f"def main = when {event(1e-12)} then {rest} else 77").exact()
    assert dict(distribution) == pytest.approx({77: 1})
    assert distribution.unresolved == pytest.approx(1e-12, rel=1e-6, abs=0)
    assert len(followed) <= most_branches and max(followed) <= 1 << 18


def test_single_precision_is_kept_where_double_would_crowd_the_memory():
    program = iquvm.compile("qnew r[18] in r[0] <| H; measure r[0]")
    assert dict(program.exact(precision="single", max_memory="3M")) == {0: 0.5, 1: 0.5}


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("source", [event(1.0000049e-11), f"when coin then {event(2.0000098e-11)} else 0"])
def test_a_rare_outcome_is_printed_to_a_millionth(cli, source, precision):
    words = "run", "-e", f"{COIN} def main = {source}", "--exact", "--precision", precision
    printed = float(cli(*words).out.split()[-1]), json.loads(cli(*words, "--json").out)["distribution"]["1"]
    assert printed == pytest.approx((1.0000049e-11,) * 2, rel=1e-6, abs=0)
