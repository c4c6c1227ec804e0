import json
import re

from .programs import UNIFORM


def test_a_trace_shows_an_argument_entered_at_each_use(cli):
    out = cli("run", "-O0", "--trace", "-e", "def twice x = x + x\ndef main = twice (print 7; 2)").out
    assert len(re.findall(r"ENTER .* enters @", out)) == len(re.findall(r"PRINT .*\n7\n", out)) == 2
    assert re.search(r"; <term>:1  def twice x = x \+ x\n.* ADD .* s\d = 4\n", out)
    assert out.endswith("\n4\n")


def test_values_are_shown_by_their_types(cli):
    out = cli("run", "-O0", "--trace", "-e", "qnew r[1] in print pow 2 60, sin 0, H :: T").out
    assert {str(2**60), "0.0", "H", "H :: T", "a register of 1 qubit"} <= set(re.findall(r"s\d+ = (.*)", out))


def test_a_trace_changes_no_result_and_keeps_out_of_json(cli):
    plain, traced = (cli("run", "-e", UNIFORM, 11, "--seed", 5, "--json", *flag) for flag in ((), ("--trace",)))
    assert json.loads(traced.out) == json.loads(plain.out)
    assert "MEASURE" in traced.err


def test_a_trace_ends_at_the_instruction_that_fails(cli):
    outcome = cli("run", "-O0", "--trace", "-e", r"\n. 1 / n", 0)
    assert outcome.status == 1
    assert " DIV " in outcome.out.splitlines()[-1]


def test_data_and_draws_are_traced(cli):
    out = cli("run", "-O0", "--trace", "-e", "(1.5, {-1} ++ {2}, chance 1.0)").out
    assert all(effect in out for effect in ("= {-1, 2}\n", "= 1\n", "gives (1.5, {-1, 2}, 1) to"))
