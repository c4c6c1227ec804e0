import re

import pexpect
import pytest

from ..cli.programs import BELL, HALF_ENDLESS


@pytest.fixture
def piped(cli):
    def run(*lines, options=()):
        outcome = cli("repl", "--seed", 1, "--jit", "never", *options, stdin="\n".join(lines))
        assert outcome.status == 0
        return outcome.out.splitlines(), re.findall(r"(?m)^error\[(\w+)\]", outcome.err)

    return run


def test_definitions_stay_and_earlier_ones_keep_what_they_saw(piped):
    assert piped("def k = 2", "def double x = k * x", "def k = 5", "double 21", "k") == (["42", "5"], [])


def test_a_noise_model_need_not_match_each_entry(cli):
    outcome = cli("repl", "--noise", "readout=1", stdin="qnew r[2]\n1 + 1\nmeasure r")
    assert outcome.out.split() == ["2", "3"] and "warning" not in outcome.err


def test_variables_arrays_and_values_last(piped):
    lines = "cnew x := 3", "cnew a[4]", "val c = copies (!x) H", "def bump = x := pow 2 70", "bump", "a[2] := !x + 1"
    assert piped(*lines, "x", "!a[2]", "csize c") == ([str(2**70), str(2**70 + 1), "3"], [])


@pytest.mark.parametrize("qubits", [2, 12])
def test_a_register_lasts_and_only_plain_entries_change_it(piped, qubits):
    looks = ":exact measure r[0, 1]", ":shots 50 measure r[0, 1]", ":draw measure r[0, 1]", ":exact measure r[0, 1]"
    out, errors = piped(f"qnew r[{qubits}]", "r[0, 1] <| H || Id :: CNOT", *looks, "val m = measure r[0]", "m", "r")
    assert errors == []
    assert [line.split()[:3] for line in out[1:3]] == [["0", "00", "0.500000000"], ["3", "11", "0.500000000"]]
    assert out[-6:-3] == out[:3]
    assert out[-1].startswith(f"|{(out[-3] * 2).ljust(qubits, '0')}⟩")


@pytest.mark.parametrize("qubits", [1, 12])
@pytest.mark.parametrize("failure", ["pred 0", "while 1 do skip", "val no = pow 9 (pow 9 99) in skip"])
def test_an_error_takes_back_the_whole_entry(piped, qubits, failure):
    changes = f"x := 9; a[1] := 9; r[0] <| X; print measure r[0]; {failure}"
    lines = f"qnew r[{qubits}]", "cnew x := 3", "cnew a[2]", changes, f"val x = {changes}", "!x + !a[1] + measure r"
    out, errors = piped(*lines, options=("--max-steps", 1000))
    assert (out, len(errors)) == (["1", "1", "3"], 2)


def test_a_register_that_does_not_fit_is_refused_and_the_old_one_kept(piped):
    options = "--max-memory", "8M", "--method", "dense"
    assert piped("qnew r[2]", "qnew r[30]", "rsize r", options=options) == (["2"], ["E0605"])


def test_a_hidden_register_is_freed_unless_a_definition_may_use_it(piped):
    assert piped(*["qnew r[16]"] * 8, "rsize r", options=("--max-memory", "3M")) == (["16"], [])
    assert piped("qnew r[1]", "def old = rsize r", "qnew r[2]", "old", "rsize r") == (["1", "2"], [])


def test_an_unfinished_entry_goes_on(piped):
    lines = "qnew r[1] in", "  r <| X;", "  measure r", "(1 +", "2)", ":type (H ::", "T)", "1 +", "", "4"
    out, errors = piped(*lines)
    assert (out, len(errors)) == (["1", "3", "circ  // width 1", "4"], 1)


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")])
def test_piped_text_as_people_save_it(cli, encoding, end):
    assert cli("repl", stdin=f"def é = λx. x + 1{end}é 1{end}".encode(encoding)) == (0, "2\n", "")


def test_draw_shows_the_lasting_registers_that_the_term_uses(piped):
    picture = "\n".join(piped("qnew used[1]", "qnew spare[1]", "used <| X", ":draw used <| H :: H; measure used")[0])
    assert re.search(r"used.* H .* H .*M=1", picture)
    assert "spare" not in picture and "|0⟩" not in picture


def test_functions_show_their_types(piped):
    assert piped("succ", ":t csize") == (["<function> : Nat -> Nat", "circ -> Nat"], [])


def test_load_reads_a_file_once_and_again_on_request(cli, piped, folder):
    (folder / "my lib").mkdir()
    (folder / "my lib/one.iqu").write_text("def one = 1")
    (folder / "my lib/two.iqu").write_text('import "one.iqu" def two = one + one')
    (folder / "my lib/flip.qasm").write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; x q[0];')
    (folder / "term.iqu").write_text("40")
    lines = "two", ":load term.iqu", ':load "my lib/flip.qasm"', "csize flip", ":load absent.iqu", ":quit", "5"
    assert piped(*lines, options=("my lib/two.iqu",)) == (["2", "40", "3"], ["E1010"])


def test_a_limit_shows_what_is_known(piped):
    out, errors = piped(f":exact {HALF_ENDLESS}", options=("--max-steps", 1000))
    assert (out[-1], errors) == ("unresolved: 0.5", ["E0603"])


def test_a_seed_decides_the_session_and_each_entry_draws_anew(piped):
    lines = ["qnew r[8] in r <| copies 8 H; measure r"] * 4
    out, _ = piped(*lines)
    assert piped(*lines)[0] == out and len(set(out)) == 4


@pytest.mark.parametrize(
    ("line", "code"),
    [(":nope", "E1040"), (":", "E1040"), (":shots 5", "E1041"), (":type", "E1041"), (":shots 0 1", "E1001")]
    + [(":exact def k = 1", "E1042"), (":draw succ", "E1043"), ("val v = r[0]", "E1044")],
)
def test_misuse_is_explained(piped, line, code):
    assert piped("qnew r[1]", line, "1") == (["1"], [code])


def test_help_names_every_command(piped):
    named = re.findall(r"(?m)^  :(\w+)", "\n".join(piped(":help")[0]))
    assert {"type", "draw", "exact", "shots", "load", "help"} <= set(named)


def test_at_a_terminal(terminal, tmp_path):
    def enter(keys, answer):
        child.expect("iqu>")
        child.send(keys + "\r")
        child.expect(answer)

    child = terminal("repl", "--jit", "never", env={"XDG_STATE_HOME": str(tmp_path)})
    enter("cnew counter := 40", "counter : cVar")
    assert re.search(r"\x1b\[0;35mcnew", child.before)
    enter("def bump =\rcounter := !counter + 1", "bump : cmd")
    enter('bump; print "spin" , 1; while 1 do skip', "spin 1")
    child.sendintr()
    child.expect("interrupted")
    child.expect("iqu>")
    child.send("dropped\x03")
    child.send("bump; bump; !counte\t")
    child.expect(r"counter|r\x1b")
    child.send("\r")
    child.expect(r"42\r\n")
    enter(f":exact {BELL}", "0.500000000")
    child.expect("iqu>")
    child.sendeof()
    child.expect(pexpect.EOF)
    assert child.wait() == 0

    child = terminal("repl", env={"XDG_STATE_HOME": str(tmp_path)})
    child.expect("iqu>")
    child.send("\x1b[A")
    child.expect("CNOT")
    child.send("\r")
    child.expect("0.500000000")


def test_variables_and_arrays_of_any_data_last(piped):
    lines = "cnew x := (1.5, {-1})", "x := (fst !x * 2, snd !x ++ {3})", "x", ":type x"
    assert piped(*lines) == (["(3.0, {-1, 3})", "Var (Real, List Int)"], [])
    assert piped("cnew t[3] := (0, H)", "t[1] := (2, H :: T)", "(!t[0], !t[1])") == (["((0, H), (2, H :: T))"], [])
    assert piped("def none : List Real = {}", "cnew xs := none", "xs := {1}", "xs") == (["{1.0}"], [])


def test_a_pattern_makes_several_names(piped):
    assert piped("val (a, (_, b)) = (-1, (2, {H}))", "(b, a * 2)", "_") == (["({H}, -2)"], ["E0203"])


def test_a_wrong_pattern_is_refused_at_once(cli):
    outcome = cli("repl", stdin="val (u, u) = (1, 2)\nval (u, v) = 3\n7")
    assert outcome.out == "7\n" and outcome.err.count("error[") == 2 and "has no `in`" not in outcome.err


def test_an_open_brace_asks_for_another_line(piped):
    assert piped("val xs = {1,", "2", "}", "{(xs,", "3)}", "val (a,", "b) = (4, 5)", "b") == (
        ["{({1, 2}, 3)}", "5"],
        [],
    )


def test_histograms_show_data_and_the_width_of_a_lasting_register(piped):
    out, errors = piped("qnew r[4]", "val xs = {1}", ":exact (measure r, xs, chance 0.5)")
    assert (out[1].split()[:5], errors) == (["0", "0000", "{1}", "0", "0.500000000"], [])
