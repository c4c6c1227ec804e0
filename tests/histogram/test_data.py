"""Tuples and lists in histograms, and the width of a measurement's bits."""

from itertools import product
from xml.etree import ElementTree

import pytest

import iquvm
from iquvm.vm.bytecode.formulas import value_of
from iquvm.vm.primitives.table import PRIMITIVES

from .test_histogram import SVG, bars

PARTS = "qnew r[3] in r[2] <| H; val m = measure r in (m, (1 - 2 * int m, measure r[2]), {m, 5})"


def test_each_part_of_a_tuple_has_a_column(cli):
    assert [line.rstrip(" █") for line in cli("run", "-e", PARTS, "--exact").out.splitlines()] == [
        "[0]  bits  [1][0]  [1][1]  [2]     probability",
        "  0   000       1       0  {0, 5}  0.500000000",
        "  1   001      -1       1  {1, 5}  0.500000000",
    ]


def test_a_plot_labels_a_bar_with_the_whole_value_and_its_bits(cli):
    picture = cli("run", "-e", PARTS, "--exact", "--plot", "-").out
    assert list(bars(picture)) == ["(0, (1, 0), {0, 5}): 0.5", "(1, (-1, 1), {1, 5}): 0.5"]
    assert {"001", "bits of [0]"} <= {each.text for each in ElementTree.fromstring(picture).iter(f"{SVG}text")}


def test_a_long_list_shows_its_ends_unless_all_is_asked_for(cli):
    words = "run", "-e", "(7, range (chance 0.5) 1000)", "--exact"
    _, first, _, note = cli(*words).out.splitlines()
    assert "{0, 1, 2, " in first and " more, " in first and "998, 999}" in first
    assert note == "long values are cut; --all shows them"
    assert ", ".join(map(str, range(1000))) in cli(*words, "--all").out


@pytest.mark.parametrize(
    "term",
    [
        "tabulate 50 (\\i. tabulate 50 (\\j. (i, 0.1 * real j)))",
        "{pow 10 500, 1}",
        "({qft 6, H}, qft 5, -1, {})",
        "{{{{range 0 99}}}}",
    ],
)
def test_any_data_stay_short_and_their_text_stays_text(term):
    counts = iquvm.compile(term).sample(shots=3, jit="never")
    assert max(map(len, str(counts).splitlines())) < 130
    (title,) = bars(counts._repr_svg_())
    assert len(title) < 110 and title.endswith(": 3")


def test_the_items_left_out_are_counted():
    for length in range(40):
        row = str(iquvm.compile(f"range 0 {length}").exact(jit="never")).splitlines()[1]
        items = [item for item in row[1 : row.index("}")].split(", ") if item]
        assert sum(int(item.split()[1]) if "more" in item else 1 for item in items) == length
        assert row.index("}") < 60


def bits(outcomes):
    heading, row = (line.split() for line in str(outcomes).splitlines()[:2])
    return [len(cell) for title, cell in zip(heading, row, strict=False) if title == "bits"]


@pytest.mark.parametrize("optimise", [True, False])
@pytest.mark.parametrize(
    ("text", "arguments", "widths"),
    [
        ("qnew r[5] in measure r", [], [5]),
        ("qnew r[5] in meas^3 r", [], [3]),
        ("qnew r[6] in (measure r[0, 2..5], 9, measure r[1], measure r[0..2])", [], [4, 2]),
        ("qnew r[5] in measure r + 2", [], [2]),
        ("qnew r[5] in cnew x := 0 in (for i in 0..2 do (skip; x := measure r)); !x", [], [5]),
        ("qnew r[5] in cnew x := 1 in x := !x + measure r; !x", [], [1]),
        ("qnew r[3] in when chance 0.5 then measure r else measure r[0]", [], [3]),
        ("qnew r[3] in when chance 0.5 then measure r else 100", [], [7]),
        ("def go n = qnew r[n] in when chance 0.1 then go n else measure r  def main = go 4", [], [4]),
        ("def pair r = (1, measure r)  def main = qnew r[4] in val (_, m) = pair r in m", [], [4]),
        ("def main n = qnew r[2 * n + 1] in measure r", [2], [5]),
        ("def main n = qnew r[2 * n + 1] in measure r", ["1 + 2"], [7]),
        ("def main (n, xs) = qnew r[n + length xs] in (measure r, n)", ["(2, {7, 8, 9})"], [5]),
        ("def main c = qnew r[csize c] in measure r", ["qft 3 || control X"], [5]),
        ("def main c = qnew r[csize c] in measure r", [iquvm.compile("idle 4").run().value], [4]),
        ("qnew r[2 + uniform 3] in measure r", [], [1]),
    ],
)
def test_bits_are_as_wide_as_what_was_measured(text, arguments, widths, optimise, tmp_path):
    iquvm.compile(text, optimise=optimise).save(tmp_path / "saved.iqub")
    assert bits(iquvm.load(tmp_path / "saved.iqub").sample(*arguments, shots=20, seed=1, jit="never")) == widths


def test_endless_recursion_does_not_hold_up_the_compiler():
    assert iquvm.compile("def up n = up (n + 1) + up n  def main = qnew r[up 0] in measure r").type == "Nat"


def test_no_formula_in_a_file_raises_an_exception():
    operands = "0", "3", "4611686018427387903", "$0", "$1", "$2", "$9", "-1"
    for name, (one, other) in product([*PRIMITIVES, "nonsense"], product(operands, repeat=2)):
        found = value_of(f"2 {one} {other} {name}", [(1, (2,)), 0.5, "text"])
        assert found is None or found >= 0
    assert value_of("", []) is None
