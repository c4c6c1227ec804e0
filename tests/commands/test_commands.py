import json
import re

import pytest

import iquvm
from iquvm.commands.group import SUMMARIES

from ..cli.programs import BELL, BIASED, HALF_ENDLESS, HALF_FAILING, UNIFORM, WRONG_WIDTH


@pytest.fixture
def reported(cli):
    def run(*words, status=0):
        outcome = cli(*words, "--json")
        assert outcome.status == status, outcome.err
        return json.loads(outcome.out)

    return run


def test_bytecode_runs_without_its_source(cli, reported, folder):
    (folder / "bell.iqu").write_text(BELL)
    assert cli("compile", "bell.iqu") == (0, "", "")
    (folder / "bell.iqu").unlink()
    expected = {"type": "Nat", "distribution": {"0": 0.5, "3": 0.5}, "unresolved": 0.0}
    assert reported("exec", "bell.iqub", "--exact") == expected
    assert cli("check", "bell.iqub") == (0, "Nat\n", "")
    assert BELL in cli("disasm", "bell.iqub").out


def test_one_run_prints_its_lines_and_then_its_value(cli):
    assert cli("run", "-e", 'print "a", 1; 2') == (0, "a 1\n2\n", "")
    assert cli("run", "-e", "print 1") == (0, "1\n", "")


@pytest.mark.parametrize(
    ("term", "kind", "value"), [("7", "Nat", 7), ("0.5", "Real", 0.5), ("skip", "cmd", "skip"), ("H", "circ", "H")]
)
def test_json_of_each_type(reported, term, kind, value):
    term = f'print "é"; {term}'
    once = {"type": kind, "value": value, "probability": 1.0, "seed": 7, "output": ["é"]}
    assert reported("run", "-e", term, "--seed", 7) == once
    shots = {"type": kind, "shots": 5, "seed": 7, "counts": {str(value): 5}}
    assert reported("run", "-e", term, "--seed", 7, "--shots", 5) == shots
    distribution = reported("run", "-e", term, "--exact")["distribution"]
    assert repr(distribution) == repr({str(value): 1.0})


def test_a_nat_of_any_length_is_printed(cli):
    digits = "1" + "0" * 6000
    for mode in (), ("--json",), ("--json", "--exact"), ("--shots", 2, "--all"):
        assert digits in cli("run", "-e", "pow 10 6000", *mode).out


@pytest.mark.parametrize("precision", ["double", "single"])
def test_json_of_more_outcomes_than_one_batch(reported, monkeypatch, precision):
    tilted = "qnew r[4] in r <| copies 4 (Ry 0.2); measure r"
    monkeypatch.setattr("iquvm.api.results._BATCH", 5)
    distribution = reported("run", "-e", tilted, "--exact", "--precision", precision)["distribution"]
    expected = iquvm.compile(tilted).exact(precision=precision)
    assert distribution == {str(value): expected[value] for value in range(16)}


def test_probability_is_that_of_the_outcome_seen(reported):
    runs = [reported("run", "-e", BIASED, "--seed", seed) for seed in range(30)]
    assert {(run["value"], run["probability"]) for run in runs} == {(0, 0.75), (1, 0.25)}


@pytest.mark.parametrize("mode", [(), ("--shots", 1), ("--shots", 20)])
def test_a_drawn_seed_is_reported_and_repeats_the_run(cli, reported, mode):
    words = "run", "-e", UNIFORM, 8, *mode
    first = cli(*words)
    assert cli(*words, "--seed", re.fullmatch(r"seed: (\d+)\n", first.err)[1]) == (0, first.out, "")
    drawn = reported(*words)
    assert reported(*words, "--seed", drawn["seed"]) == drawn


def test_a_failure_that_chance_may_have_caused_reports_its_seed(cli):
    assert cli("run", "-e", "qnew r[1] in r <| H; 1 / (measure r * 0)").err.startswith("seed: ")
    assert "seed" not in cli("run", "-e", "1 / 0").err


def test_arguments_are_numerals_terms_or_files(cli, folder):
    (folder / "flip.qasm").write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; x q[0];')
    applies = "def main c = qnew r[csize c] in r <| c; measure r"
    assert cli("run", "-e", applies, "Id || X || X").out == "3\n"
    assert cli("run", "-e", applies, "@flip.qasm").out == "2\n"
    assert cli("run", "-e", r"\f n. f (f n) + 0", r"\x. x * x", 3).out == "81\n"
    for word, doubled in ("-0.5", "-1.0"), ("3", "6.0"), ("-(1/4)", "-0.5"):
        assert cli("run", "-e", r"\x. x * 2.0", word).out == doubled + "\n"


def test_a_dash_is_standard_input(cli, folder):
    assert cli("run", "-", 2, stdin="def main n = n + 1").out == "3\n"
    assert cli("compile", "-", "-o", "one.iqub", stdin="1").status == 0
    assert cli("exec", "-", stdin=(folder / "one.iqub").read_bytes()).out == "1\n"


def test_run_warns_once_where_both_compiler_and_machine_see_a_wrong_width(cli):
    outcome = cli("run", "-e", "qnew r[2] in for i in 0..3 do r <| H; measure r")
    assert (outcome.out, outcome.err.count("warning[")) == ("0\n", 1)


def test_strict_makes_a_warning_an_error(cli):
    lenient, strict = (cli("run", "-e", WRONG_WIDTH, 2, *flag) for flag in ((), ("--strict",)))
    assert (lenient.status, lenient.out, lenient.err[:7]) == (0, "0\n", "warning")
    assert (strict.status, strict.out) == (1, "")


@pytest.mark.parametrize("mode", [("--exact",), ("--shots", 100, "--seed", 1)])
def test_a_step_limit_reports_what_is_known(reported, mode):
    report = reported("run", "-e", HALF_ENDLESS, "--max-steps", 5000, *mode, status=4)
    weights = report.get("distribution") or report["counts"]
    assert list(weights) == ["7"]
    assert 0 < report["unresolved"] == report.get("shots", 1) - weights["7"]


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["run", "-e", "pred 0"], 1, "<term>:1:1"),
        (["run", "-e", HALF_FAILING, "--exact", "--json"], 1, "unlucky"),
        (["rnu"], 2, "Did you mean 'run'"),
        (["one.iqu"], 2, "iquvm run one.iqu"),
        (["run"], 2, "Give a FILE"),
        (["run", "absent.iqu"], 2, "cannot read absent.iqu"),
        (["run", "."], 2, "cannot read ."),
        (["run", "one.iqu", "1"], 2, "takes no arguments"),
        (["run", "-e", UNIFORM], 2, "n : Nat"),
        (["run", "-e", UNIFORM, "@absent.qasm"], 2, "cannot read absent.qasm"),
        (["run", "one.iqu", "--shots", "0"], 2, "--shots"),
        (["run", "one.iqu", "--shots", "1", "--exact"], 2, "not both"),
        (["run", "one.iqu", "--seed", "-1"], 2, "--seed"),
        (["run", "one.iqu", "--threads", "0"], 2, "--threads"),
        (["run", "one.iqu", "--max-memory", "lots"], 2, "such as 512M"),
        (["run", "one.iqu", "--exact", "--tolerance", "nan"], 2, "--tolerance"),
        (["run", "one.iqu", "--plot", "a.svg"], 2, "--plot needs"),
        (["run", "one.iqu", "--exact", "--plot", "a.png"], 2, "SVG"),
        (["run", "one.iqu", "--exact", "--plot", "absent/a.svg"], 2, "cannot write"),
        (["run", "-e", "caf\udce9"], 3, "0xE9 is not UTF-8"),
        (["run", "-e", "1 +"], 3, "<term>:1:"),
        (["run", "-e", UNIFORM, "H"], 3, "<argument 1>"),
        (["check", "-e", "succ H"], 3, "circ"),
        (["exec", "one.iqu"], 3, "iquvm run"),
        (["exec", "empty.iqub"], 3, "empty.iqub"),
        (["run", "-e", "while 1 do skip", "--max-steps", "100"], 4, "100 steps"),
        (["run", "-e", UNIFORM, "24", "--max-memory", "1M", "--method", "dense"], 4, "256 MiB"),
    ],
)
def test_each_failure_has_its_status_and_names_its_cause(cli, folder, words, status, cause):
    (folder / "one.iqu").write_text("1")
    (folder / "empty.iqub").touch()
    outcome = cli(*words)
    assert (outcome.status, outcome.out) == (status, "")
    assert cause in outcome.err


def test_check_prints_the_type_without_running(cli):
    assert cli("check", "-e", r"\n. copies (n / 0) H") == (0, "Nat -> circ\n", "")


def test_check_lists_the_definitions_of_a_library(cli):
    assert cli("check", "-e", "def one = succ 0  def next = succ") == (0, "one : Nat\nnext : Nat -> Nat\n", "")
    assert (cli("check", "-e", "def one = succ H").status, cli("check", "-").status) == (3, 3)


def test_check_adds_gate_counts_to_the_type(cli):
    kind, *figures = cli("check", "--stats", "-e", r"\n. copies n H", 7).out.splitlines()
    assert kind == "Nat -> circ"
    assert ["H", "7"] in map(str.split, figures)


def test_help_and_version(cli):
    assert cli("--version").out == f"iquvm {iquvm.__version__}\n"
    for name in SUMMARIES:
        assert f"\n  {name} " in cli("--help").out
        assert cli(name, "-h").out.startswith(f"Usage: iquvm {name} ")


@pytest.mark.parametrize("command", ["run", "export"])
def test_arguments_by_name_are_refused(cli, command):
    done = cli(command, "-e", "OPENQASM 3; input float a; input float b; qubit q; U(a, b, 0) q;", "b=0.3", "a=1")
    assert done.status == 2
    assert "leave out `b=`; the order is a, b" in done.err
