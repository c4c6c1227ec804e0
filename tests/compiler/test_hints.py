"""Code that a hint suggests, put in place of what the error marks, gives a program that runs."""

import re

import pytest

import iquvm

START = 'import "std"\ndef main = qnew a[1] in qnew b[1] in\n'


@pytest.mark.parametrize(
    ("slip", "mended"),
    [
        ("reverse (a <| S); measure a", "adjoint (a <| S); measure a"),
        ("reverse (add a b)", "adjoint (add a b)"),
        ("control a (b <| X); measure a", "controlled a (b <| X); measure a"),
        ("a <| adjoint S", "a <| reverse S"),
        ("a <| adjoint (S :: T)", "a <| reverse (S :: T)"),
        ("adjoint S a", "a <| reverse S"),
        ("a ++ b <| controlled X", "a ++ b <| control X"),
        ("controlled a[0] X b[0]", "controlled a[0] (b[0] <| X)"),
        ("controlled X a b", "controlled a (b <| X)"),
        ("controlled X (a ++ b)", "(a ++ b) <| control X"),
        *[(f"{both} <| CNOT", "a ++ b <| CNOT") for both in ("(a, b)", "{a, b}", "a + b", "a || b", "a :: b", "a b")],
        ("measure (a, b)", "measure (a ++ b)"),
        ("add (a, b)", "add a b"),
        ("mark(1, a)", "mark 1 a"),
        ("measure a ++ b", "measure (a ++ b)"),
        ("meas^1 a ++ b", "meas^1 (a ++ b)"),
        ("add_constant (1 + 1) a ++ b", "add_constant (1 + 1) (a ++ b)"),
        ("mark 0 (a[0]) ++ b", "mark 0 (a[0] ++ b)"),
        ("a <| add_constant 1", "add_constant 1 a"),
        ("a ++ b <| add_constant 1", "add_constant 1 (a ++ b)"),
        ("a <| add_constant 1 a", "add_constant 1 a"),
        ('measure_pauli "Z" a', 'measure_pauli (pauli "Z") a'),
        ('print measure_pauli "z" a', 'print measure_pauli (pauli "Z") a'),
        ('a <| rotation 0.1 "X"', 'a <| rotation 0.1 (pauli "X")'),
        ("length (a ++ b)", "rsize (a ++ b)"),
        ("rsize H + 1", "csize H + 1"),
        ("csize {1}", "length {1}"),
        ("a <| prepare {(0, 1), -1}", "a <| prepare {(0, 1), (-1, 0)}"),
        ("within (a <| H) (measure a)", "cnew kept := 0 in within (a <| H) (kept := measure a)"),
    ],
)
def test_the_suggestion_runs(slip, mended):
    with pytest.raises(iquvm.InputError) as caught:
        iquvm.compile(START + slip)
    (error,) = caught.value.diagnostics
    source, start, end = error.span
    suggestions = re.findall("`([^`]+)`", error.hint)
    assert START + mended in [source.text[:start] + each + source.text[end:] for each in suggestions]
    iquvm.compile(START + mended, strict=True).run(strict=True)


@pytest.mark.parametrize("slip", ['print("X")', 'print 1 "X"', 'pauli ("X")', 'a <| "hello"'])
def test_other_strings_are_not_taken_for_pauli_products(slip):
    with pytest.raises(iquvm.InputError) as caught:
        iquvm.compile(START + slip)
    assert "Pauli product" not in caught.value.diagnostics[0].hint


def test_a_name_of_the_programs_own_gets_no_advice_on_the_built_in():
    with pytest.raises(iquvm.InputError) as caught:
        iquvm.compile("let reverse n = n + 1 in qnew a[1] in reverse (a <| X)")
    assert "adjoint" not in str(caught.value)
