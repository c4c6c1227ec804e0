"""`--method`, `--max-bond` and `--stats`, from the command line and from Python."""

import json
import pickle

import pytest

import iquvm
from iquvm.vm.diagnostics.wording import near_one_text
from iquvm.vm.machine import execution
from iquvm.vm.states.dense.state import DenseMethod

from .programs import BELL, HALF_ENDLESS

MANNERS = [(), ("--shots", 10), ("--exact",), ("--trace",)]
ELEVEN = "qnew r[11] in r[0] <| H; measure r"


@pytest.fixture
def lossy(monkeypatch):
    """Gives the options of each run, whose states all claim to have been cut."""
    seen = []

    class Lossy(DenseMethod):
        def create(self, qubits, context):
            context.ledger.fidelity = 0.875
            context.ledger.note("mps", "bond", "it was asked for", len(qubits), 2, 2048)
            return super().create(qubits, context)

    monkeypatch.setattr(execution, "method_for", lambda options, **_: seen.append(options) or Lossy())
    return seen


@pytest.mark.parametrize("command", ["run", "draw", "debug"])
@pytest.mark.parametrize(
    ("words", "method", "bond"),
    [
        ((), "auto", None),
        (("--method", "sparse"), "sparse", None),
        (("--method", "stabilizer"), "stabiliser", None),
        (("--max-bond", 4), "mps", 4),
        (("--max-bond", 1, "--method", "mps"), "mps", 1),
    ],
)
def test_the_options_reach_the_machine(cli, lossy, command, words, method, bond):
    assert cli(command, "-e", BELL, *words).status == 0
    assert {(options.method, options.max_bond) for options in lossy} == {(method, bond)}


@pytest.mark.parametrize("method", ["auto", "dense", "stabiliser", "sparse"])
def test_only_mps_has_bonds(cli, method):
    outcome = cli("run", "-e", BELL, "--max-bond", 4, "--method", method)
    assert outcome.status == 2 and f"{method} never approximates" in outcome.err and "`--method`" in outcome.err
    with pytest.raises(iquvm.UsageError, match=r"`max_bond` lets"):
        iquvm.compile(BELL).exact(max_bond=4, method=method)


@pytest.mark.parametrize(
    "option", [{"method": "tensor"}, {"method": 1}, {"max_bond": 0}, {"max_bond": 2.5}, {"stats": 2}]
)
def test_a_bad_value_is_refused_by_name(option):
    with pytest.raises(iquvm.UsageError, match=f"`{next(iter(option))}` must be"):
        iquvm.compile(BELL).run(**option)


@pytest.mark.parametrize("manner", MANNERS)
def test_stats_add_to_the_output_and_change_none_of_it(cli, manner):
    words = "run", "-e", BELL, "--seed", 1, *manner
    plain, told = cli(*words), cli(*words, "--stats")
    assert told.out == plain.out and told.err.splitlines()[1].split()[:4] == ["dense", "2", "amplitudes:", "4"]
    plain, told = cli(*words, "--json"), cli(*words, "--json", "--stats")
    record = json.loads(told.out)
    assert record.pop("stats") == iquvm.compile(BELL).run(stats=True).stats
    assert (record, told.err) == (json.loads(plain.out), plain.err)


@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize("way", ["run", "sample", "exact"])
def test_the_peak_of_small_registers_is_their_widest_cluster(way, jit):
    program = iquvm.compile("qnew a[2] in qnew b[3] in (qnew c[4] in c[0] <| H; (c[0] ++ a[0]) <| CNOT); measure a")
    (name, dense), *others = getattr(program, way)(stats=True, jit=jit).stats.items()
    assert (name, dense["qubits"], dense["size"], dense["bytes"], others) == ("dense", 6, 64, 1024, [])
    plain = getattr(program, way)(jit=jit)
    assert (plain.stats, plain.fidelity) == (None, 1)


def test_a_run_without_qubits_has_no_method(cli):
    assert iquvm.compile("1").run(stats=True).stats == {}
    assert "No method ran" in cli("run", "-e", "1", "--stats").err


def test_stats_outlast_a_limit(cli):
    words = "--max-steps", 1000, "--stats", "--json"
    once = cli("run", "-e", "qnew r[3] in r <| copies 3 H; while 1 do skip", *words)
    assert (once.status, once.out) == (4, "") and "amplitudes: 8" in once.err
    exact = cli("run", "-e", HALF_ENDLESS, "--exact", *words)
    assert exact.status == 4 and json.loads(exact.out)["stats"]["dense"]["qubits"] == 1


@pytest.mark.parametrize("manner", MANNERS)
def test_a_cut_is_told(cli, lossy, manner):
    words = "run", "-e", ELEVEN, "--max-bond", 2, "--strict", *manner
    text = cli(*words)
    assert text.status == 0 and text.err.count("W0550") == 1 and "0.875" in text.err
    assert ("approximate: estimated fidelity 0.875" in text.out) == (manner in MANNERS[1:3])
    record = json.loads(cli(*words, "--json").out)
    assert record["fidelity"] == 0.875 and "stats" not in record


def test_without_a_cut_the_fidelity_is_one(cli):
    outcome = cli("run", "-e", BELL, "--max-bond", 2, "--exact", "--json")
    assert (json.loads(outcome.out)["fidelity"], outcome.err) == (1, "")


def test_a_bond_of_one_keeps_the_likelier_half_of_a_pair():
    pair = iquvm.compile("qnew r[2] in r <| Ry (pi / 3) || Id :: CNOT; measure r")
    with pytest.warns(iquvm.ProgramWarning, match="fidelity of 0.75"):
        cut = pair.exact(max_bond=1)
    assert (cut, cut.fidelity) == ({0: 1}, pytest.approx(0.75))


@pytest.mark.parametrize("method", ["dense", "stabiliser", "sparse", "mps"])
def test_a_method_that_is_asked_for_is_the_one_that_runs(method):
    found = iquvm.compile(BELL).exact(method=method, stats=True)
    assert found == {0: 0.5, 3: 0.5} and found.stats.keys() - {"product"} == {method}
    assert found.stats[method]["reason"] == "it was asked for"


def test_the_tools_tell_of_a_cut(cli, lossy):
    assert "W0550" in cli("draw", "-e", ELEVEN, "--max-bond", 2).err
    assert "W0550" in cli("repl", "--max-bond", 2, stdin=ELEVEN).err
    assert "W0550" in cli("debug", "-e", ELEVEN, "--max-bond", 2, stdin="continue").err


@pytest.mark.parametrize("way", ["run", "sample", "exact"])
def test_python_warns_of_a_cut(lossy, way):
    with pytest.warns(iquvm.ProgramWarning, match="fidelity of 0.875") as caught:
        result = getattr(iquvm.compile(ELEVEN), way)(max_bond=2, stats=True)
    assert [each.filename for each in caught] == [__file__] and repr(result).endswith("fidelity=0.875)")
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.fidelity, copy.stats["mps"]["size"]) == (0.875, 2)


@pytest.mark.parametrize(
    ("fidelity", "text"), [(0.123456, "0.123"), (0.99991234, "0.9999123"), (1.234e-30, "1.23e-30")]
)
def test_a_fidelity_is_written_with_the_digits_that_matter(fidelity, text):
    assert near_one_text(fidelity) == text and near_one_text(1 - 2**-53) != "1"
