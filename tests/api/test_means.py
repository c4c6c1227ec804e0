import json
import math
import statistics
from fractions import Fraction

import pytest

import iquvm

HALF_LOST = "when chance 0.5 then (while 1 do skip); 7"


def exact(term):
    return iquvm.compile(term).exact(jit="never")


def shots(term, count=200):
    return iquvm.compile(term).sample(shots=count, seed=1, jit="never")


@pytest.mark.parametrize(
    ("term", "mean"),
    [
        ("uniform 4", 1.5),
        ("uniform 256", 127.5),
        ("(chance 0.25, (-2, 0.5))", (0.25, (-2.0, 0.5))),
        ("{{chance 0.5}, {}, {2, uniform 3}}", ((0.5,), (), (2.0, 1.0))),
        ("{(1, {chance 0.1}), (2, {3, 4})}", ((1.0, (0.1,)), (2.0, (3.0, 4.0)))),
        ("filter (\\x. 0) {(1, 2)}", ()),
        ("qnew q[1] in q <| Ry (pi / 2); 1 - 2 * int (measure q)", 0.0),
        ("qnew q[1] in q <| Ry (pi / 2); 1e200 * real (1 - 2 * int (measure q))", 0.0),
        ("0.1234567890123456", 0.1234567890123456),
        ("pow 2 2000 * (1 + chance 0.5)", 3 * 2**1999),
    ],
)
def test_an_exact_mean_goes_part_by_part(term, mean):
    assert exact(term).mean() == mean


@pytest.mark.parametrize(
    "number",
    [
        "uniform 10",
        "int (uniform 3) - 5",
        "pow 2 52 + chance 0.5",
        "pow 2 64 + uniform 3",
        "pow 2 600 * uniform 3",
        "1e-200 * real (uniform 3)",
        "1.7e308 * real (int (uniform 3) - 1)",
        "0.1",
    ],
)
def test_the_mean_and_error_of_shots_are_those_of_the_sample(number):
    counts = shots(f"({number}, {{1, {number}}})")
    for part in (lambda value: value[0]), (lambda value: value[1][1]):
        sample = [Fraction(part(value)) for value, count in counts.items() for _ in range(count)]
        assert part(counts.mean()) == pytest.approx(float(statistics.mean(sample)), rel=1e-14, abs=0)
        expected = statistics.stdev(sample) / math.sqrt(len(sample))
        assert part(counts.standard_error()) == pytest.approx(expected, rel=1e-12, abs=0)


def test_beyond_the_floats_there_are_integers(cli):
    counts = shots("pow 2 2000 * chance 0.5")
    ones = counts[2**2000]
    assert counts.mean() == round(Fraction(2**2000 * ones, 200))
    assert counts.standard_error() / 2**2000 == pytest.approx(math.sqrt(ones * (200 - ones) / 199) / 200)
    assert json.loads(cli("run", "-e", "pow 2 2000", "--exact", "--mean", "--json").out)["mean"] == 2**2000


def test_the_command_gives_what_python_does(cli, folder):
    term, counts = "(chance 0.5, {uniform 4})", shots("(chance 0.5, {uniform 4})")
    words = "run", "-e", term, "--shots", 200, "--seed", 1, "--mean"
    found = json.loads(cli(*words, "--json").out)
    (mean, (item,)), (error, (item_error,)) = counts.mean(), counts.standard_error()
    assert (found["mean"], found["standard_error"]) == ([mean, [item]], [error, [item_error]])
    lines = [f"mean: ({mean}, {{{item}}})", f"standard error: ({error:.3g}, {{{item_error:.3g}}})"]
    assert cli(*words, "--plot", "out.svg").out.splitlines()[-2:] == lines
    assert all(line in (folder / "out.svg").read_text() for line in lines)
    assert set(json.loads(cli("run", "-e", term, "--exact", "--mean", "--json").out)) == {
        *("type", "distribution", "unresolved", "mean")
    }


def test_one_shot_has_no_standard_error(cli):
    assert math.isnan(shots("3", 1).standard_error()) and math.isnan(shots("pow 2 70", 1).standard_error())
    words = "run", "-e", "(3, 4)", "--shots", 1, "--mean"
    assert json.loads(cli(*words, "--json").out)["standard_error"] == [None, None]
    assert cli(*words).out.endswith("mean: (3.0, 4.0)\n")


@pytest.mark.parametrize("term", ["skip", "H", "(1, {H})"])
def test_what_is_no_number_is_refused_before_the_run(cli, term):
    outcome = cli("run", "-e", f'fail "it ran"; {term}', "--exact", "--mean")
    assert (outcome.status, outcome.out) == (2, "") and "E1060" in outcome.err
    with pytest.raises(iquvm.UsageError, match="E1060"):
        exact(term).mean()


def test_lists_of_different_lengths_are_refused_after_the_outcomes(cli):
    outcome = cli("run", "-e", "(1, {range 0 (uniform 2)})", "--exact", "--mean", "--json")
    assert outcome.status == 2 and "lengths 0 and 1" in outcome.err
    assert len(json.loads(outcome.out)["distribution"]) == 2


def test_the_mean_is_of_the_runs_that_finished(cli):
    outcome = cli("run", "-e", HALF_LOST, "--exact", "--mean", "--max-steps", 5000)
    assert outcome.status == 4 and outcome.out.endswith("unresolved: 0.5\nmean of the runs that finished: 7.0\n")
    endless = "(while 1 do skip); 7"
    outcome = cli("run", "-e", endless, "--exact", "--mean", "--max-steps", 5000)
    assert (outcome.status, outcome.out) == (4, "unresolved: 1\n")
    with pytest.raises(iquvm.LimitError) as stop:
        iquvm.compile(endless).sample(max_steps=5000)
    with pytest.raises(iquvm.UsageError, match="E1062"):
        stop.value.partial.mean()


def test_one_run_has_no_mean(cli):
    assert "--mean needs --shots or --exact" in cli("run", "-e", "1", "--mean").err


@pytest.mark.parametrize(("offset", "precision"), [(10**6, "single"), (10**12, "double")])
def test_a_mean_far_from_zero_keeps_its_fraction(cli, offset, precision):
    words = "run", "-e", f"{offset} + chance 0.5", "--exact", "--mean", "--precision", precision
    assert cli(*words).out.endswith(f"mean: {offset}.5\n")
