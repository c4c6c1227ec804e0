"""`iquvm equiv` on joined registers, functors, scratch and rotations."""

from random import Random

import pytest

from iquvm import Circuit

from ..compiler.export.random_commands import random_command

AND3 = "def and3 x t = qnew s[1] in within (x[0, 1] ++ s <| Toffoli) (s ++ x[2] ++ t <| Toffoli)\n"
NOT3 = "control Toffoli"


@pytest.mark.parametrize(
    "main",
    [
        "qnew x[3] in qnew t[1] in and3 x t",
        "qnew r[4] in for i in 0..3 do and3 r r[3]; measure r",
        "qnew x[3] in x <| idle 3; qnew t[1] in adjoint (and3 x t)",
        "qnew r[4] in qnew z[0] in controlled r[0..3] (r[3] <| X)",
        "qnew r[4] in r[3] <| H; (qnew u[1] in within (and3 r u) (u ++ r[3] <| CZ)); r[3] <| H",
    ],
)
def test_scratch_is_no_wire(equiv_texts, main):
    program = f"{AND3}def main = {main}"
    assert equiv_texts(program, NOT3, "--operators", "--phase").status == 0
    assert equiv_texts(NOT3, program, "--operators", "--phase").status == 0
    outcome = equiv_texts(program, "Id || Toffoli", "--operators")
    assert outcome.status == 1 and "input: |0110⟩\nA gives: |0110⟩\nB gives: |0111⟩" in outcome.out


def test_random_functors_are_their_matrix(equiv_texts):
    for seed in range(12):
        command, matrix = random_command(Random(seed), 4)
        program, circuit = f"def main (a : qVar) (b : qVar) = {command}", Circuit.from_unitary(matrix)
        assert equiv_texts(program, str(circuit), 2, 2, "--phase").status == 0


@pytest.mark.parametrize("compiled", [False, True])
def test_a_procedure_takes_the_widths_of_its_registers(cli, tmp_path, compiled):
    path = tmp_path / "a.iqu"
    path.write_text(AND3 + "def main x angle t = and3 x t; t <| Rz angle")
    if compiled:
        cli("compile", path)
        path = path.with_suffix(".iqub")
    for turn, status in ("angle", 0), ("(2 * angle)", 1):
        other = rf"\x. \angle. \t. controlled x (t <| X); t <| rotation {turn} Z"
        assert cli("equiv", path, "-e", other, 3, 0.5, 1).status == status


def test_scratch_that_only_a_later_register_would_clean_is_refused(equiv_texts):
    program = "def leak r = qnew s[1] in r ++ s <| CNOT\ndef main r = leak r; leak r"
    outcome = equiv_texts(program, program, 1)
    assert outcome.status == 3 and "the register `s` does not end at |0…0⟩" in outcome.err


def test_wide_procedures_with_scratch_get_a_random_input(equiv_texts):
    program = AND3 + "def main r = for i in 0..8 do and3 r[i..i + 3] r[i + 3]"
    plain = f"def main r = for i in 0..8 do r[i..i + 4] <| {NOT3}"
    assert equiv_texts(program, plain, 11).out.startswith("probably equal, global phase included")
    assert equiv_texts(program, plain + "; controlled r[0..10] (r[10] <| Z)", 11).status == 1
    assert equiv_texts(program.replace("within", r"(\x. \y. x; y)"), plain, 11).status == 3


def test_too_much_scratch_gives_no_verdict(equiv_texts):
    outcome = equiv_texts("def main r = qnew s[45] in within (r ++ s <| copies 23 CNOT) skip", "Id", 1)
    assert outcome.status == 4 and "E0903" in outcome.err


def test_registers_that_follow_one_another_are_wires_of_their_own(equiv_texts):
    program = "(qnew a[1] in a <| H; measure a) + (qnew b[1] in b <| T; measure b)"
    assert equiv_texts(program, "H || T", "--operators").status == 0


def test_a_register_between_parentheses_is_scratch(equiv_texts):
    assert equiv_texts("qnew a[1] in (qnew b[1] in a ++ b <| CZ)", "Id", "--operators").status == 0
    assert equiv_texts("qnew a[1] in qnew b[1] in a ++ b <| CZ", "CZ", "--operators").status == 0


def test_rotations(equiv_texts):
    assert equiv_texts("rotation 1 (X || Id || X)", "place^3 [0, 2] (Rxx 1)", "--phase").status == 0
    assert equiv_texts("control (rotation 1 Id)", "Phase (-0.5) || Id", "--phase").status == 0
    assert equiv_texts("rotation 1 (X || Z)", "rotation 1 (Z || X)").status == 1
    wide = "rotation 1 (copies 40 X || Id)"
    assert equiv_texts(f"{wide} :: idle 40 || S", f"idle 40 || (T :: T) :: {wide}").status == 0


def test_distributions_of_programs_with_functors(equiv_texts):
    start = "qnew a[1] in qnew b[1] in a <| H; "
    end = "; a <| H; measure (a ++ b)"
    assert equiv_texts(f"{start}controlled a (b <| Rz (2 * pi)){end}", "2").status == 0
    assert equiv_texts(f"{start}(qnew s[1] in a ++ s <| CNOT){end}", "2 * chance 0.5").status == 0
    assert equiv_texts(f"{start}print measure_pauli (Z || Z) (a ++ b){end}", "0").status == 1
