"""`iquvm draw`, and pictures as SVG."""

import re
from xml.etree import ElementTree

import pytest

import iquvm
from iquvm.drawing.runs import run_diagram
from iquvm.drawing.svg import draw_svg
from iquvm.vm.inspection.events import Allocated, Measured
from tests import ROOT

TELEPORT = ROOT / "examples/teleport.iqu"


def shapes(svg, tag):
    return ElementTree.fromstring(svg).findall("{*}" + tag)


def texts(svg):
    return ["".join(text.itertext()) for text in shapes(svg, "text")]


@pytest.mark.parametrize("seed", range(6))
def test_a_run_shows_its_outcomes_and_then_the_gates_that_they_caused(cli, seed):
    text = cli("draw", TELEPORT, "--seed", seed, "--width", 200).out
    first, second, third = (line for line in text.splitlines() if line.startswith("r["))
    assert (" Z " in third, " X " in third) == ("M=1" in first, "M=1" in second)
    assert re.search(" [XZ] |M=", third).start() > max(first.index("M="), second.index("M="))
    assert f"value: {cli('run', TELEPORT, '--seed', seed).out}one run, with seed {seed}" in text


def test_registers_of_one_name_are_told_apart(cli):
    text = cli("draw", "-e", "for i in 0..2 do qnew 名[1] in qnew 名[1] in reset 名").out
    assert re.findall(r"(\S+) \|0⟩ ─", text) == ["名", "名#2"]


def test_a_run_that_never_ends_is_cut(cli):
    outcome = cli("draw", "-e", "qnew r[1] in while 1 do r <| H", "--max-gates", 5)
    assert outcome.out.count(" H ") == 5
    assert "cut: the first 5 gates and measurements" in outcome.out


def test_programs_without_gates_and_those_that_fail(cli):
    assert cli("draw", "-e", 'print "hello"; 6 * 7') == (0, "no qubits\nvalue: 42\n", "")
    assert cli("draw", "-e", "pred 0").status == 1


def test_the_name_of_the_output_decides_its_kind(cli, tmp_path):
    assert cli("draw", "-e", "qft", 2, "-o", tmp_path / "a.svg") == (0, "", "")
    assert texts((tmp_path / "a.svg").read_text()) == ["0", "1", "H", "P(π/2)", "H"]
    cli("draw", "-e", "qft", 2, "-o", tmp_path / "a.txt")
    assert (tmp_path / "a.txt").read_text() == cli("draw", "-e", "qft", 2).out
    assert cli("draw", "-e", "H", "-o", tmp_path / "a.png").status == 2


def test_a_terminal_without_unicode_gets_ascii(cli_process):
    outcome = cli_process("draw", "-e", "qft 2", env={"PYTHONIOENCODING": "ascii"})
    assert "| P(pi/2) |" in outcome.out


def test_the_readme_picture_is_current(cli):
    assert cli("draw", TELEPORT, "--seed", 1, "-o", "-").out == (ROOT / "docs/images/teleport.svg").read_text()


def test_a_folded_picture_lies_inside_its_own_background():
    svg = iquvm.compile("qft 9").run().value._repr_svg_()
    background, *boxes = (
        {key: float(each.get(key, 0)) for key in ("x", "y", "width", "height")} for each in shapes(svg, "rect")
    )
    assert len(boxes) == 9 + 36
    assert background["width"] < 1000
    for box in boxes:
        assert 0 < box["x"] < box["x"] + box["width"] < background["width"]
        assert 0 < box["y"] < box["y"] + box["height"] < background["height"]


def test_a_name_stays_text():
    diagram = run_diagram([Allocated(0, "<a>&\x1b\ud800", 1)], 0)
    assert texts(draw_svg(diagram)) == ["<a>&<U+001B><U+D800> |0⟩"]


def test_registers_from_before_the_run_show_only_if_used():
    events = [Allocated(0, "a", 1), Allocated(1, "b", 1), Allocated(2, "c", 1), Measured(((1, 0),), 1)]
    assert run_diagram(events, 0, given=2).labels == ["c |0⟩", "b"]


@pytest.mark.parametrize(
    ("term", "is_random"),
    [
        ("qnew r[1] in when chance 0.5 then r <| H", True),
        ("when uniform 1000 then H else X", True),
        ("(H, {uniform 2})", True),
        ("qnew r[1] in when csize H == 2 then print chance 0.5; r <| H; (1, {2})", False),
    ],
)
def test_a_run_that_draws_at_random_names_its_seed(cli, term, is_random):
    assert ("one run, with seed 5" in cli("draw", "-e", term, "--seed", 5).out) == is_random


def rows(cli, term):
    text = cli("draw", "-e", term, "--seed", 1, "--width", 400).out
    return [re.sub("[─┼]+", " ", line).split(" |0⟩ ", 1)[1].split() for line in text.splitlines() if " |0⟩ ─" in line]


def test_functors_show_their_gates_in_the_order_of_application(cli):
    term = "qnew c[1] in qnew t[1] in controlled c (adjoint (within (t <| S) (t <| T; t <| X)))"
    assert rows(cli, term) == [["●", "●"], "┤ S ├ ⊕ ┤ T† ├ ┤ S† ├".split()]


def test_scratch_in_a_loop_keeps_its_row(cli):
    term = "qnew r[1] in for i in 0..3 do adjoint (qnew s[1] in within (r ++ s <| CNOT) (s <| Z))"
    assert rows(cli, term) == [["●"] * 6, " ┤ |0⟩ ├ ".join(["⊕ ┤ Z ├ ⊕"] * 3).split()]


def test_a_measured_product_is_one_symbol_on_the_wires_of_its_letters(cli):
    term = 'qnew a[2] in qnew b[1] in a[0] <| H; b <| X; measure_pauli (pauli "ZIX") (b ++ a[1, 0])'
    assert rows(cli, term) == ["┤ H ├ ┤X M=1 ├".split(), [], "┤ X ├ ┤Z M=1 ├".split()]
    assert texts(cli("draw", "-e", term, "-o", "-").out)[5:9] == ["M=1", "X", "M=1", "Z"]


def test_the_argument_for_a_register_is_its_width(cli, folder):
    (folder / "p.iqu").write_text('import "std" def main k a b = add_constant k a; add a b')
    assert cli("compile", "p.iqu").status == 0
    expected = cli("draw", "-e", 'import "std" def main = qnew a[2] in qnew b[2] in add_constant 1 a; add a b')
    assert "b[1]" in expected.out
    assert cli("draw", "p.iqu", 1, 2, 2) == cli("draw", "p.iqub", 1, 2, 2) == expected
    assert "make it in `main` with `qnew`" in cli("run", "p.iqu", 1, 2, 2).err


def test_a_register_from_a_width_keeps_its_name_in_errors(cli):
    assert "`q` is used" in cli("draw", "-e", r"def main q = q <| circuit 1 (\r. q <| X)", 1).err
