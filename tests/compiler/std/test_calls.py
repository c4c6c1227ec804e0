"""What every procedure promises its caller."""

import re

import pytest

import iquvm
from iquvm.compiler import std
from tests import ROOT

REGISTERS = 'import "std"\ndef main = qnew a[2] in qnew b[2] in qnew c[1] in\n'

# A call of each public name. What stands in angle brackets is to be evaluated once.
CALLS = """
    xor_constant <3> <a>
    controlled_on <1> <a> <c <| X>
    mark <1> <a>
    lookup <{1, 2, 3}> <a> <b>
    add <a> <b>
    add_with_carry <a> <b> <c>
    add_constant <3> <a>
    fourier_add <a> <b>
    fourier_add_constant <3> <a>
    less_than <a> <b> <c>
    less_than_constant <3> <a> <c>
    add_mod <3> <a> <b>
    add_constant_mod <2> <3> <a>
    add_product_mod <2> <3> <a> <b>
    multiply_mod <2> <3> <a>
    reflect skip <a>
    amplify <2> skip skip <a>
    best_rounds <0.1>
    estimate_phase (\\k. c <| S) <a>
    trotter1 <{(1, X), (2, Z)}> <0.1> <c>
    trotter2 <{(1, X), (2, Z)}> <0.1> <c>
""".strip().split("\n    ")


def test_the_public_names_are_those_of_the_manual():
    defined = re.findall(r"^def ([a-z]\w*)", "".join(path.read_text("utf-8") for path in std.MODULES.values()), re.M)
    documented = re.findall(r"^\| `(\w+) ", (ROOT / "docs/library.md").read_text("utf-8"), re.M)
    assert defined == documented == [call.split()[0] for call in CALLS]
    assert {*std.MODULES.values()} == {*(ROOT / "compiler/std").resolve().glob("*.iqu")}


@pytest.mark.parametrize("call", CALLS)
def test_arguments_are_evaluated_once_and_in_order(call):
    argument = re.compile(r"<([^|>][^>]*)>")
    numbers = iter(range(9))
    noisy = argument.sub(lambda found: f"(print {next(numbers)}; {found[1]})", call)
    run = iquvm.compile(REGISTERS + noisy, strict=True).run(strict=True)
    assert run.output == [str(number) for number in range(len(argument.findall(call)))]


@pytest.mark.parametrize(
    ("call", "printed"),
    [
        ("reflect (print 1) a", "1"),
        ("amplify 2 (print 1) (print 2) a", "12121"),
        ("estimate_phase (\\k. print k) a", "12"),
    ],
)
def test_a_command_runs_as_often_as_the_manual_says(call, printed):
    assert "".join(iquvm.compile(REGISTERS + call).run().output) == printed


def refusal(call, optimise):
    with pytest.raises(iquvm.RunError) as caught:
        iquvm.compile(REGISTERS + call, strict=True, optimise=optimise).run()
    (error,) = caught.value.diagnostics
    assert not error.span.source.is_shipped and error.span.source.position(error.span.start) == (3, 1)
    return error.message


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize(
    ("words", "calls"),
    [
        ("same width", "add a c; add_with_carry c b a[0]; fourier_add a c; less_than a b[0] c; add_mod 2 a c"),
        ("one qubit", "add_with_carry c a[0] b; less_than c a[0] b; less_than_constant 1 a b"),
        ("does not fit", "xor_constant 4 a; controlled_on 4 a skip; mark 4 a; lookup {0, 2} a c; add_constant 4 a"),
        ("does not fit", "fourier_add_constant 4 a; less_than_constant 5 a c"),
        ("more entries", "lookup {0, 1, 2} c a"),
        ("from 1 to 2^n", "add_mod 0 a b; add_mod 5 a b; add_constant_mod 1 0 a; add_product_mod 1 3 a c"),
        ("from 1 to 2^n", "multiply_mod 1 5 a; multiply_mod 1 0 a"),
        ("no inverse", "multiply_mod 2 4 a; multiply_mod 0 3 a; multiply_mod 6 3 a"),
        ("above 0", "best_rounds 0; best_rounds 1.5"),
        ("as wide", "trotter1 {(1, X)} 1 a; trotter2 {(1, X || X), (1, X)} 1 a"),
    ],
)
def test_a_bad_argument_is_named_at_the_call(words, calls, optimise):
    for call in calls.split("; "):
        message = refusal(call, optimise)
        assert message.startswith(f"`{call.split()[0]}`: ") and words in message


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("add a a[1, 0]", "comes twice"),
        ("add_with_carry a b b[1]", "comes twice"),
        ("fourier_add a[0] a[0]", "comes twice"),
        ("less_than a b a[1]", "comes twice"),
        ("less_than_constant 2 a a[1]", "comes twice"),
        ("lookup {0} a a", "comes twice"),
        ("add_mod 3 a a", "comes twice"),
        ("add_product_mod 0 3 a a", "comes twice"),
        ("trotter1 {(1, H)} 1 c", "Pauli"),
    ],
)
def test_the_machines_errors_point_at_the_call_too(call, words, optimise):
    assert words in refusal(call, optimise)


@pytest.mark.parametrize("call", ["add_constant (2 + 2) a[0..2]", "less_than a[0] a[0] c", "trotter1 {(1, H)} 1 c"])
def test_the_exports_errors_point_at_the_call_and_not_at_its_last_argument(cli, call):
    outcome = cli("export", "-e", REGISTERS + call)
    assert outcome.status == 1 and "<term>:3:1\n" in outcome.err and "^" * len(call) in outcome.err


@pytest.mark.parametrize("command", [["run"], ["run", "-O0"], ["export"], ["draw"]])
@pytest.mark.parametrize(
    ("procedure", "words"),
    [
        ("multiply_mod 7 15", "`in_range`, scratch of this library procedure, is used"),
        ("add_constant_mod 1 3", "`flag`, scratch of this library procedure, is used"),
        (r"\r. qnew flag[4] in add r flag", "`flag` is used"),
        (r"\r. add r q", "`q` is used"),
    ],
)
def test_scratch_in_a_circuit_is_said_to_be_the_librarys(cli, command, procedure, words):
    assert words in cli(*command, "-e", f'import "std" def main = qnew q[4] in q <| circuit 4 ({procedure})').err
