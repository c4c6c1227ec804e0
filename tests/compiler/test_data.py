"""How tuples, lists and Ints are parsed, and which types they are given."""

import pytest

import iquvm
from iquvm.vm.resources.limits import DATA_DEPTH

from .helpers import codes, refusal, unit_of


@pytest.mark.parametrize(
    ("program", "signature"),
    [
        ("{}", "List Nat"),
        ("({}, {{}}, sum {})", "(List Nat, List (List Nat), Nat)"),
        ("{1, 2.5}", "List Real"),
        ("{(1, 2), (0.5, int 3)}", "List (Real, Int)"),
        ("\\(a, (_, b)). b", "(Nat, (Nat, Nat)) -> Nat"),
        ("\\v. v := {H}", "Var (List circ) -> cmd"),
        ("\\v. !v", "cVar -> Nat"),
        ("\\(v : Var Nat) (w : Var (Int, List Real)). skip", "cVar -> Var (Int, List Real) -> cmd"),
        ("\\(f : List Nat -> Nat). f {}", "(List Nat -> Nat) -> Nat"),
        # Brackets are on registers unless something else decides.
        ("\\a. a[0..1]", "qVar -> qVar"),
        ("\\a. a ++ {}", "List Nat -> List Nat"),
        ("\\a. a[0] + 0.5", "List Real -> Real"),
        ("\\a. a[0][1] + 1", "List (List Nat) -> Nat"),
        ("\\a. a[0] := 0.5", "(Nat -> Var Real) -> cmd"),
        ("\\a. length a[1..2]", "List Nat -> Nat"),
        # A negated literal makes an Int of what it meets, except in the program's parameters.
        ("-1", "Int"),
        ("-0", "Nat"),
        ("{3, -1}", "List Int"),
        ("(1 - 2, 1 * -2)", "(Nat, Int)"),
        ("-1 + 0.5", "Real"),
        ("cnew x := 0 in x := -1; !x", "Int"),
        ("let flip x = x * -1 in (flip 2, flip 0.5, flip (succ 0))", "(Int, Real, Nat)"),
        ("\\x. x * -1", "Nat -> Nat"),
        ("\\xs. (sum xs + -1, -1)", "List Nat -> (Nat, Int)"),
        ("\\(x : Int). x * -1", "Int -> Int"),
    ],
)
def test_signature(program, signature):
    assert str(unit_of(program).signature) == signature


@pytest.mark.parametrize(
    ("program", "output"),
    [
        ("print {1} ++ {2} == {1, 2}, {1} ++ {2, 3}[1..2] ++ {}", ["1 {1, 3}"]),
        ("print ((1)), ((1, 2)), (1, (2, 3)), ((1, 2), 3)", ["1 (1, 2) (1, (2, 3)) ((1, 2), 3)"]),
        ("print (val a = 1 in a, 2), {when 1 then 2 else 3, 4}", ["(1, 2) {2, 4}"]),
        ("print (print 1, 2; 3, 4)", ["1 2", "(3, 4)"]),
        ("print {{1, 2}, {3}}[0][1], length {1, 2, 3}[1..3]", ["2 2"]),
        ("cnew a[2] := {5} in print (!a[1])[0]", ["5"]),
        ("val _ = 1 in val (_, _, a) = (2, 3, 4) in print _, a", ["1 4"]),
        ("for (i, (_, x)) in zip (range 0 2) {(1, 0.5), (2, -1)} do print i, x", ["0 0.5", "1 -1.0"]),
        ("def sum = 1\ndef map x = x\ndef Int = 2\ndef main = print sum, map Int", ["1 2"]),
        ("let first xs = xs[0] in qnew r[2] in print first {H}, first {{-1}}, rsize (first r)", ["H {-1} 1"]),
        ("let total xs = sum xs in let none : List Real = {} in print total {}, total none", ["0 0.0"]),
        ("print -7 / 2, -7 % 2, 7 % -2, 2 - -1", ["-4 1 -1 3"]),
    ],
)
def test_output(program, output):
    assert list(iquvm.compile(program).run().output) == output


@pytest.mark.parametrize("text", ["(1, {2.5, -3.0})", "{{}, {(-1, 1e-300)}}", f"({-(2**70)}, {{H :: T, Rz (-0.5)}})"])
def test_data_print_as_their_source(text):
    assert list(iquvm.compile(f"print {text}").run().output) == [text]


@pytest.mark.parametrize("thing", ["r", "v", "a", "skip", "succ", "\\x. x"])
@pytest.mark.parametrize(
    "holder",
    [
        "length {(%s)}",
        "fst (1, (%s))",
        "cnew w := (%s) in 1",
        "cnew w[1] := (%s) in 1",
        "length (tabulate 1 (\\i. %s))",
        "let keep x = length {x} in keep (%s)",
    ],
)
def test_only_data_are_held(holder, thing):
    scopes = "qnew r[1] in cnew v := 0 in cnew a[1] in "
    assert str(unit_of(scopes + holder % "H").signature) == "Nat"
    assert refusal(scopes + holder % thing).diagnostics[0].message.startswith(("expected data, found", "braces make"))


def test_circuits_are_not_compared_however_deep_they_lie():
    same = "let same a b = a == b in same {(1, {%s})} {}"
    assert str(unit_of(same % "0.5").signature) == "Nat"
    assert codes(refusal(same % "H").diagnostics) == ["E0301"]


def test_the_depth_of_data_is_limited():
    def nested(depth):
        return "print " + "{" * depth + "1" + "}" * depth

    assert iquvm.compile(nested(DATA_DEPTH)).run().output[0] == nested(DATA_DEPTH).removeprefix("print ")
    assert codes(refusal(nested(DATA_DEPTH + 1)).diagnostics) == ["E0352"]
