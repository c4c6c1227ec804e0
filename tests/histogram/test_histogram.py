from xml.etree import ElementTree

import pytest

import iquvm

from ..cli.programs import BIASED, HALF_ENDLESS, TWO_REGISTERS_QASM, UNIFORM

SVG = "{http://www.w3.org/2000/svg}"
TILTED = "def main n = qnew r[n] in r <| copies n (Ry 2); measure r"


def bars(picture):
    """The height of each bar, by its title."""
    shapes = ElementTree.fromstring(picture).iter(f"{SVG}rect")
    return {shape[0].text: float(shape.get("height")) for shape in shapes if len(shape)}


def test_a_distribution_has_values_bits_probabilities_and_bars(cli):
    assert cli("run", "-e", f"({BIASED}) * 2", "--exact").out.splitlines() == [
        "value  bits  probability",
        "    0    00  0.750000000  " + "█" * 40,
        "    2    10  0.250000000  " + "█" * 13 + "▍",
    ]


def test_openqasm_registers_have_a_column_each(cli):
    heading, row = cli("run", "-", "--shots", 10, stdin=TWO_REGISTERS_QASM).out.splitlines()
    assert heading.split() == ["value", "high", "low", "count", "share"]
    assert row.split()[:5] == ["5", "1", "01", "10", "100.0%"]


@pytest.mark.parametrize("qubits", [6, 14])
def test_rows_are_cut_to_the_likeliest_unless_all_are_asked_for(cli, qubits):
    every = cli("run", "-e", TILTED, qubits, "--exact", "--all").out.splitlines()[1:]
    *shown, note = cli("run", "-e", TILTED, qubits, "--exact").out.splitlines()[1:]
    assert [int(row.split()[0]) for row in every] == list(range(2**qubits))
    assert len({len(row.rstrip(" ▏▎▍▌▋▊▉█")) for row in every}) == 1
    likeliest = sorted(float(row.split()[2]) for row in every)[-32:]
    assert sorted(float(row.split()[2]) for row in shown) == likeliest
    assert note == f"{2**qubits - 32:,} more values, {1 - sum(likeliest):.2%} in all; --all shows them"


def test_what_is_unresolved_is_shown(cli):
    assert cli("run", "-e", HALF_ENDLESS, "--exact", "--max-steps", 5000).out.endswith("\nunresolved: 0.5\n")


def test_a_plot_has_bars_in_proportion(cli, folder):
    assert cli("run", "-e", BIASED, "--exact", "--plot", "out.svg").out.startswith("value")
    heights = bars((folder / "out.svg").read_text())
    assert heights["0: 0.75"] == pytest.approx(3 * heights["1: 0.25"], rel=0.01)


def test_a_plot_on_standard_output_stands_alone(cli):
    assert len(bars(cli("run", "-e", UNIFORM, 6, "--exact", "--all", "--plot", "-").out)) == 64


@pytest.mark.parametrize("term", ["skip", "-0.5", "H :: T", "pow 2 500"])
def test_every_type_of_value_has_a_histogram(term):
    counts = iquvm.compile(term).sample(shots=3)
    assert list(bars(counts._repr_svg_()).values()) == [200]
    assert "100.0%" in str(counts)
