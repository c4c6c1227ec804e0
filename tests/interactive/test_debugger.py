import random
import re

import pytest

import iquvm
from iquvm.interactive.debugger import timeline as timeline_module
from iquvm.interactive.debugger.timeline import Timeline
from iquvm.vm import runs
from iquvm.vm.machine.core import layout as at
from iquvm.vm.options import Options

PROGRAM = """def flip r =
  r[0] <| Ry (pi / 3);
  measure r[0]
def main n =
  qnew q[n] in
  cnew ones := 0 in
  for i in 0..3 do (
    val seen = flip q in
    print "saw", seen;
    when seen then
      q[0] <| X;
    ones := !ones + seen);
  10 / !ones
"""


@pytest.fixture
def debug(cli, folder):
    (folder / "p.iqu").write_text(PROGRAM)

    def run(commands, words=("p.iqu", 1)):
        outcome = cli("debug", *words, "--seed", 1, stdin=commands.replace("; ", "\n"))
        assert outcome.status == 0, outcome.err
        return outcome

    return run


def lines_stopped_at(outcome):
    return [int(number) for number in re.findall(r"(?m)^(?:breakpoint at )?\S+:(\d+)  ", outcome.out)]


def test_step_goes_into_calls_and_next_over_them(debug):
    assert lines_stopped_at(debug("s; s; s; s; s 2")) == [5, 6, 7, 8, 2, 9]
    assert lines_stopped_at(debug("n; n; n; n; n")) == [5, 6, 7, 8, 9, 10]
    assert lines_stopped_at(debug("b flip; c; finish")) == [5, 2, 9]


def test_step_passes_over_the_standard_library_but_stops_in_a_command_that_it_runs(debug, folder):
    lines = [
        'import "std"',
        "def main = qnew r[2] in",
        "xor_constant 1 r;",
        "controlled_on 0 r[0] (",
        "r[1] <| X);",
        "measure r",
    ]
    (folder / "uses.iqu").write_text("\n".join(lines))
    outcome = debug("s; s; s; c", ("uses.iqu",))
    assert lines_stopped_at(outcome) == [2, 3, 4, 5] and "<std" not in outcome.out


def test_a_run_starts_in_the_program_and_not_in_its_arguments(debug):
    assert lines_stopped_at(debug("n", ("p.iqu", "csize H"))) == [5, 6]


def test_a_breakpoint_stops_at_each_visit_both_ways(debug):
    outcome = debug("break 10; c; p i; c; p i; c; p i; rewind; p i; delete 10; rewind; break")
    assert re.findall(r"i : Nat = (\d)", outcome.out) == ["0", "1", "2", "1"]
    assert lines_stopped_at(outcome) == [5, 10, 10, 10, 10, 5]
    assert outcome.out.endswith("no breakpoints\n")


@pytest.mark.parametrize("qubits", [1, 11])
def test_back_retraces_step_in_silence(debug, qubits):
    forward, backward = debug("s; " * 20 + "help; " + "back; " * 20, ("p.iqu", qubits)).out.split("quit")
    there, back = (re.findall(r"p\.iqu:\d+", text) for text in (forward, backward))
    assert back == there[-2::-1]
    assert "saw 0" in forward.splitlines() or "saw 1" in forward.splitlines()
    assert not re.search(r"(?m)^saw", backward)


@pytest.mark.parametrize("qubits", [1, 11])
def test_chosen_outcomes_hold_through_replay(debug, qubits):
    out = debug("choose; choose 1; choose 0; choose 1; c; rewind; c", ("p.iqu", qubits)).out
    assert "0 has probability 0.75\n1 has probability 0.25\n" in out
    assert re.findall(r"(?m)^saw (\d)", out) == ["1", "0", "1"] * 2
    assert out.count("finished with 5, probability 0.046875") == 2


def test_after_an_error_one_can_look_go_back_and_choose_otherwise(debug):
    outcome = debug("choose 0; choose 0; choose 0; c; p ones; b 3; rewind; choose 1; c")
    assert "division by zero" in outcome.err
    assert "ones : cVar = 0" in outcome.out
    assert "finished with 10," in outcome.out


def test_a_certain_measurement_has_one_outcome(debug):
    outcome = debug("choose 0; choose; choose 1; choose", ("-e", "qnew r[1] in r <| X; measure r"))
    assert "cannot give 0" in outcome.err
    assert re.search(r"1 has probability 1\n.*measured 1.*no measurement left\nfinished with 1\n", outcome.out, re.S)


def test_the_stack_the_names_and_the_state(debug):
    out = debug("b 3; c; stack; vars 1; state r; list").out
    assert re.findall(r"(?m)^#\d (\w+)", out) == ["flip", "main"]
    assert "\nq : qVar = a register of 1 qubit\nones : cVar = 0\ni : Nat = 0\n" in out
    assert re.search(r"q, 1 qubit:\n.*\n\|0⟩ +\+0\.8660.*\n\|1⟩ +\+0\.5000", out)
    assert "\n*->    3    measure r[0]\n" in out


def test_instructions_forwards_and_backwards(debug):
    out = debug("stepi 4; backi 2; stepi 2").out
    transitions = re.findall(r"(?m)^ +\d+ +\d+ +@.*", out)
    assert len(transitions) == 6 and transitions[4:] == transitions[2:4]


def test_breakpoints_in_an_imported_file_and_in_bytecode(cli, debug, folder):
    (folder / "top.iqu").write_text('import "p.iqu"\ndef main = qnew r[1] in flip r')
    cli("compile", "top.iqu", "-O0")
    for name in "top.iqu", "top.iqub":
        assert "breakpoint at p.iqu:3 " in debug("break p.iqu:3; c", (name,)).out


@pytest.mark.parametrize(
    ("command", "code"),
    [("break 99", "E1050"), ("jump", "E1051"), ("step x", "E1052"), ("print", "E1052"), ("print z", "E1053")]
    + [("state z", "E1053"), ("delete 3", "E1055"), ("vars 9", "E1056"), ("step 0", "E1001")],
)
def test_misuse_is_explained(debug, command, code):
    outcome = debug(f"{command}; next")
    assert code in outcome.err
    assert lines_stopped_at(outcome) == [5, 6]


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize("qubits", [1, 11])
def test_each_time_has_one_state_however_it_is_reached(monkeypatch, optimise, qubits):
    def state():
        amplitudes = machine.registers.to_read(0).largest(64).amplitudes if machine.counters[at.REGISTERS_TOP] else []
        return list(machine.frames()), machine.probability, [(index, round(z.real, 9)) for index, z in amplitudes]

    monkeypatch.setattr(timeline_module, "_CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(timeline_module, "_MOST_CHECKPOINTS", 6)
    bytecode = iquvm.compile(PROGRAM.replace("10 / ", ""), optimise=optimise)._bytecode
    with runs.started(bytecode, [qubits], Options(jit="never"), runs.Host(), 3) as machine:
        timeline, states = Timeline(machine), {}
        while not timeline.is_over:
            states[timeline.now] = state()
            timeline.step()
        for time in random.Random(0).sample(list(states), 20):
            timeline.go_to(time)
            assert (timeline.now, state()) == (time, states[time])


def test_at_a_terminal_ctrl_c_pauses_an_endless_loop(terminal, folder):
    def enter(keys, answer):
        child.expect("debug>")
        child.send(keys + "\r")
        child.expect(answer)

    (folder / "spin.iqu").write_text(
        'cnew x := 0 in\nskip;\nwhile 1 do (\nx := !x + 1;\nwhen !x == 200000 then print "far")'
    )
    child = terminal("debug", "spin.iqu", "--jit", "never", env={"XDG_STATE_HOME": str(folder)})
    enter("next", "spin.iqu:3")
    enter("", "spin.iqu:4")
    enter("continue", "far\r\n")
    child.sendintr()
    child.expect("interrupted")
    enter("break 4", "set at")
    enter("continue", "breakpoint at")
    enter("print x", r"= (\d+)\r")
    reached = int(child.match[1])
    assert reached > 1000
    enter("rewind", "breakpoint at")
    enter("print x", f"= {reached - 1}\r")
    child.expect("debug>")
    child.send("quit\r")
    child.read()
    assert child.wait() == 0


DATA = """def main (n, edges) =
  cnew p := (1.5, {-1}) in
  cnew a[2] := (0, 0.5) in
  val (u, (_, w)) = (int n - 5, (2, {H})) in
  val long = range 0 1000 in
  val coin = chance 0.25 in
  val die = uniform 6 in
  (coin, die, u, length (edges ++ {(1, 2)}))
"""


def test_data_are_shown_by_their_types(debug, folder):
    (folder / "data.iqu").write_text(DATA)
    lines = debug("b 6; c; v", ("data.iqu", "(2, {(3, 4)})")).out.splitlines()
    assert lines[-7:-1] == [
        "n : Nat = 2",
        "edges : List (Nat, Nat) = {(3, 4)}",
        "p : Var (Real, List Int) = (1.5, {-1})",
        "a : array of (Nat, Real) = [(0, 0.5), (0, 0.5)]",
        "u : Int = -3",
        "w : List circ = {H}",
    ]
    assert lines[-1].startswith("long : List Nat = {0, 1, ") and lines[-1].endswith(", ... 1000 in all}")


@pytest.mark.parametrize(("coin", "die"), [(0, 5), (1, 0)])
def test_draws_can_be_chosen_and_stay_so_on_replay(debug, folder, coin, die):
    (folder / "data.iqu").write_text(DATA)
    outcome = debug(f"ch; ch 2; ch {coin}; ch {die}; c; rw; c", ("data.iqu", "(2, {})"))
    assert "0 has probability 0.75\n1 has probability 0.25\n" in outcome.out and "draw cannot give 2" in outcome.err
    assert f"drew {die}, which had probability 0.166667" in outcome.out
    assert outcome.out.count(f"finished with ({coin}, {die}, -3, 1), probability {(0.75, 0.25)[coin] / 6:.6g}") == 2


@pytest.mark.parametrize("place", ["xor_constant", "<std/bits>:5", "std/bits:5"])
def test_a_breakpoint_stops_in_the_standard_library(debug, folder, place):
    (folder / "uses.iqu").write_text('import "std"\ndef main = qnew r[2] in\nxor_constant 1 r;\nmeasure r')
    out = debug(f"b {place}; c; list; n; rewind; d {place}; restart; b {place}; n; n; s; c", ("uses.iqu",)).out
    there, call, after = "<std/bits>:5", "uses.iqu:3", "uses.iqu:4"
    stops = re.findall(r"(?m)^(?:breakpoint at )?(\S+:\d+)  ", out)
    assert stops == ["uses.iqu:2", there, after, there, "uses.iqu:2", call, there, after]
    assert "*->    5    val k = k in" in out and "finished with 1" in out
