"""`--outputs`, and bits that nothing reads again."""

import json
import random

import pytest

import iquvm

from ...expectations import assert_same_distribution
from .support import V3, certain, program

SELECTED = (
    f"{V3}qubit[2] q; bit scratch; output bit answer; h q[0]; scratch = measure q[0]; x q[1]; answer = measure q[1];"
)


@pytest.mark.parametrize(
    ("statements", "type", "value"),
    [
        ('output bit a; bit[2] b = "11"; output bit[2] c; a = 1; c = 2;', "Nat", 0b101),
        ("output int n; n = -2;", "Int", -2),
        ("output bit[2] c; output bool b; output angle[2] a; c = 3; a = 0;", "(Nat, Nat, Real)", (3, 0, 0.0)),
        ("output array[int, 2, 2] m; m[1, 0] = -1;", "List (List Int)", ((0, 0), (-1, 0))),
        ("qubit q; output float f; h q; f = 0.5; end; f = 1;", "Real", 0.5),
        ("qubit q; x q; bit c = measure q;", "Nat", 1),
    ],
)
def test_the_value_is_the_outputs(statements, type, value):
    compiled = iquvm.compile(V3 + statements, outputs=True)
    assert (compiled.type, compiled.run().output) == (type, [])
    assert certain(V3 + statements, outputs=True) == value


def test_an_output_array_is_printed_without_the_option():
    assert program(f"{V3}output array[uint, 2] a; a[1] = 3;").run().output == ["a = {0, 3}"]


def test_every_command_takes_the_option(cli, tmp_path):
    source, bytecode = tmp_path / "a.qasm", tmp_path / "a.iqub"
    source.write_text(SELECTED)
    assert cli("compile", source, "--outputs").status == 0
    exported = cli("export", bytecode).out
    assert exported == cli("export", source, "--outputs").out and "bit[1] answer;" in exported
    for words in (("exec", bytecode), ("run", source, "--outputs"), ("run", "-e", exported)):
        outcome = cli(*words, "--exact", "--json")
        assert (json.loads(outcome.out)["distribution"], outcome.err) == ({"1": pytest.approx(1)}, "")
    assert [cli("equiv", source, "-e", "1", *flag).status for flag in ([], ["--outputs"])] == [1, 0]
    assert "value: 1" in cli("draw", source, "--outputs").out
    assert cli("check", "--outputs", "-e", f"{V3}output int n;").out == "Int\n"
    assert cli("disasm", "--outputs", "-e", f"{V3}output int n;").out.startswith("; main : Int")
    assert "n = 0" not in cli("debug", "--outputs", "-e", f"{V3}output int n;", stdin="continue\n").out


@pytest.mark.parametrize("flags", [["--exact"], ["--shots", 5, "--seed", 1]])
def test_histograms_point_to_the_option_where_it_would_change_the_value(cli, tmp_path, flags):
    assert cli("compile", "-", "-o", bytecode := tmp_path / "a.iqub", stdin=SELECTED).status == 0
    assert "--outputs" in cli("exec", bytecode, *flags).err
    assert cli("run", "-e", SELECTED.replace("bit scratch", "output bit scratch"), *flags).err == ""
    assert "E1024" in cli("run", bytecode, "--outputs", *flags).err


def rounds(each):
    return "".join(f"ry(0.3) q[0]; cx q[0], q[1]; m[{at}] = measure q[1]; {each.format(at)}" for at in range(40))


@pytest.mark.parametrize("optimise", [True, False])
@pytest.mark.parametrize(
    ("statements", "outputs"),
    [
        (rounds("reset q[1];") + "m = 0;", False),
        (rounds("if (m[{}]) x q[1];") + "".join(f"m[{at}] = measure q[1];" for at in range(40)), False),
        (rounds("if (m[{}]) x q[1];"), True),
        ("for int i in [0:39] { ry(0.3) q[0]; cx q[0], q[1]; m[i] = measure q[1]; reset q[1]; }", True),
        ("for int i in [0:39] { ry(0.3) q[0]; cx q[0], q[1]; m[i] = measure q[1]; if (m[i]) x q[1]; }", True),
    ],
    ids=range(5),
)
def test_dead_bits_do_not_multiply_the_branches(statements, outputs, optimise):
    """There would be 2^40."""
    text = f"{V3}qubit[2] q; output bit c; bit[40] m; {statements} c = measure q[0];"
    one = (1 - 0.955336489125606**40) / 2
    assert_same_distribution(program(text, optimise, outputs=outputs).exact(max_steps=10**5), {0: 1 - one, 1: one})


def test_the_debugger_shows_dead_bits(cli):
    text = f"{V3}qubit q; bit[2] m; x q;\nm[1] = measure q;\nx q;\nx q;\nm = 0;"
    assert "= 2" in cli("debug", "-e", text, stdin="break 6\ncontinue\nprint m\n").out


def random_statement(generator):
    def bit():
        return f"{generator.choice(['c', 'm', 'm', 'both'])}[{generator.randrange(3)}]"

    qubit = f"q[{generator.randrange(2)}]"
    return generator.choice(
        [
            *[f"ry(1) {qubit}; {bit()} = measure {qubit};"] * 5,
            *(f"if ({bit()}) ry(2) {qubit};", f"{bit()} = {bit()};", f"{bit()} ^= 1;", f"if ({bit()}) {bit()} = 1;"),
            *(f"rx(m) {qubit};", "m = c;", "m[0:1] = measure q;", f"m[{bit()}] = 1;", f"if ({bit()} && {bit()}) end;"),
            f"for int i in [0:2] {{ ry(1) {qubit}; m[i] = measure {qubit}; if ({bit()}) x {qubit}; }}",
            f"for int i in [0:2] {{ if (m[i]) ry(1) {qubit}; if ({bit()}) continue; m[i] = measure {qubit}; }}",
            f"for int i in [0:1] {{ for int k in [0:1] {{ if (m[i]) ry(1) {qubit}; m[k] = !m[i]; }} }}",
            f"for int i in [0:1] {{ for int k in [0:2] if (m[k]) ry(1) {qubit}; }}",
            f"for int i in [0:2] {{ ry(1) {qubit}; m[i] = measure {qubit}; if (m[i]) break; }}",
            f"for uint[1] i in [0:2] {{ if (m[i]) ry(1) {qubit}; }}",
            f"for int i in [-1:2] {{ if (m[i]) ry(1) {qubit}; }}",
            f"for int i in {{1, 1}} {{ if (m[i]) ry(1) {qubit}; }}",
            f"while ({bit()}) {{ c = 0; m = 0; h {qubit}; }}",
            f"box {{ {bit()} = measure {qubit}; x {qubit}; c[0] = {bit()}; }}",
        ]
    )


@pytest.mark.parametrize("seed", range(80))
def test_clearing_dead_bits_changes_no_distribution(seed):
    generator = random.Random(seed)
    routine = "def f() { if (m[1]) x q[0]; }" * (seed % 8 == 0)
    body = "\n".join(random_statement(generator) for _ in range(9)) + "f();" * bool(routine)
    text = (
        f"{V3}qubit[2] q; output bit[3] c; bit[3] m; let both = c[0] ++ m[1:2]; {routine} {body} c[2] = measure q[0];"
    )
    cleared, kept = (program(text, False, outputs=seed % 2, keep_bits=keep).exact() for keep in (False, True))
    assert_same_distribution(cleared, kept)
