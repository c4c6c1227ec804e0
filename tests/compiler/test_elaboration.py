"""Types, and the core terms that later passes count on."""

import random
from pathlib import Path

import pytest

import iquvm
from iquvm.compiler import core
from iquvm.compiler.builtins import PRELUDE
from iquvm.compiler.checker.program import Program
from iquvm.compiler.frontend import elaborate_arguments
from iquvm.compiler.report import Report
from iquvm.compiler.syntax.lexer import tokenise
from iquvm.vm.diagnostics.errors import Error, InputError, UsageError
from iquvm.vm.diagnostics.source import Source

from .helpers import unit_of


@pytest.mark.parametrize(
    ("program", "signature"),
    [
        ("\\x. x + 1", "Nat -> Nat"),
        ("\\x. x + 0.5", "Real -> Real"),
        ("\\r. r[0]", "qVar -> qVar"),
        ("let rec f n r = if n 0 (f (pred n) r[0]) in f", "Nat -> qVar -> Nat"),
        ("\\r. if 0 r r[0..2][1][0]", "qVar -> qVar"),
        ("\\a. !a[0]", "(Nat -> cVar) -> Nat"),
        ("\\f x. f (f x)", "('ground -> 'ground) -> 'ground -> 'ground"),
        ('fail "no"', "cmd"),
        ("let id x = x in id id (id H)", "circ"),
        ("def main = even\ndef even n = if n 1 (odd (pred n))\ndef odd n = if n 0 (even (pred n))", "Nat -> Nat"),
    ],
)
def test_signature(program, signature):
    assert str(unit_of(program).signature) == signature


@pytest.mark.parametrize(
    ("program", "output"),
    [
        ("let half x = x / 2 in print half 3, half 3.0", ["1 1.5"]),
        ("def half x = x / 2\ndef quarter x = half (half x)\ndef main = print quarter 6, quarter 6.0", ["1 1.5"]),
        ("let rec f x n = if n x (f (x / 2) (pred n)) in print f 5 1, f 5.0 1", ["2 2.5"]),
        ("let show x = print x in show 1; show 0.5; show H", ["1", "0.5", "H"]),
        ("let at a i = a[i] in cnew a[2] in qnew r[2] in at a 1 := 7; print !a[1], rsize (at r 1)", ["7 1"]),
        ("qnew r[3] in print rsize r[2..1], rsize r[1..1, 0]; for i in 2..1 do print i", ["0 1"]),
        ("print 2 and 3, 0 or 5, not 7, 0 and pred 0, 1 or pred 0, (or) 1 (pred 0)", ["1 1 0 0 1 1"]),
        ("print 100" + " - 1" * 70 + ", 10 - 3 - 2, -(1.5) * 2", ["30 5 -3.0"]),
        ("def qft = 1\ndef chain = 2\ndef main = print qft, csize (layer 2 (\\i. H))", ["1 2"]),
        ('print "a \\"b\\" \\\\ // c"', ['a "b" \\ // c']),
    ],
)
def test_output(program, output):
    assert list(iquvm.compile(program).run().output) == output


def test_a_saturated_builtin_is_a_primitive():
    term = unit_of("\\n. if n (pow 2 n) 0").term.body
    assert (type(term), term.zero.op) == (core.If, "pow")


def test_y_of_a_function_is_rec():
    (step,) = unit_of("Y (\\f n. if n 0 (f (pred n))) 3").term.steps
    assert [(name.text, type(term)) for name, term in step.bindings] == [("f", core.Lam)]


def test_only_used_definitions_are_lowered():
    term = unit_of("def unused = qft 2\ndef used = H\ndef main = chain 2 (\\i. used)").term
    assert {step.name.text for step in term.steps} == {"used", "chain"}


def test_the_preludes_names_are_listed():
    assert tuple(Program(Report()).prelude) == PRELUDE


def arguments(program, *texts):
    return elaborate_arguments(unit_of(program).signature, [Source("argument", text) for text in texts])


def test_arguments_take_their_parameters_types_and_decide_the_result():
    (half,), result, _ = arguments("Rz", "1 / 2")
    assert (half.op, result) == ("rdiv", "circ")
    assert arguments("\\f x. f x", "csize", "H")[1] == "Nat"


def test_wrong_arguments():
    with pytest.raises(InputError, match="the argument for the parameter `n`"):
        arguments("\\n. idle n", "H")
    with pytest.raises(UsageError, match=r"E0330\]: the program takes 1 argument, but is given 2"):
        arguments("qft", "1", "2")


def test_a_damaged_program_compiles_or_gets_errors_with_places():
    chance = random.Random(0)
    paths = sorted((Path(__file__).parents[1] / "corpus").glob("*/*.iqu"))
    programs = [tokenise(Source("", path.read_text(encoding="utf-8"))).texts for path in paths]
    words = [word for program in programs for word in program] + ["\n", "{", "|", "/*", '"', "'", "é", "Y", "elif"]
    refused = 0
    for _ in range(800):
        damaged = list(chance.choice(programs))
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(damaged) + 1)
            damaged[at : at + chance.randint(0, 2)] = chance.choices(words, k=chance.randint(0, 1))
        try:
            unit_of(" ".join(damaged))
        except Error as error:
            assert all(each.span for each in error.diagnostics) and "-->" in str(error)
            refused += 1
    assert 400 < refused < 800
