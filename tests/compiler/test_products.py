"""`pauli` and `controls`."""

import pytest

import iquvm
from iquvm.compiler.widths.readout import measured_parts

from .helpers import codes, marked, refusal, unit_of


@pytest.mark.parametrize(
    ("term", "shown"),
    [
        ('pauli "XIZY"', "Not || Id || Z || PauliY"),
        ('pauli ""', "idle 0"),
        ('print reverse pauli "Z", "a", csize pauli"XX"', "Z a 2"),
        (f'csize pauli "{"XZ" * 10_000}"', "20000"),
        ("let pauli x = x + 1 in pauli 2", "3"),
        ("controls 0 H", "H"),
        ("controls (print 1; 2) (print 2; H)", "1\n2\ncontrol (control H)"),
    ],
    ids=lambda text: text[:40],
)
def test_meaning(cli, term, shown):
    assert cli("run", "-e", term).out.strip() == shown


@pytest.mark.parametrize(
    ("term", "code", "place"),
    [
        ('pauli "XxZ"', "E0180", "x"),
        ("pauli", "E0340", "pauli"),
        ("map pauli {1}", "E0340", "pauli"),
        ('\\pauli. pauli "X"', "E0341", 'pauli "X"'),
        ('def pauli = H def main = pauli "X"', "E0341", 'pauli "X"'),
        ('pauli ("X")', "E0137", '"X"'),
    ],
)
def test_refusals(term, code, place):
    diagnostics = refusal(term).diagnostics
    assert (codes(diagnostics), marked(diagnostics[0])) == ([code], place)


@pytest.mark.parametrize("count", ["pow 2 24", "pow 10 30"])
def test_too_many_controls_are_refused_before_any_is_made(count):
    with pytest.raises(iquvm.LimitError, match="E0606"):
        iquvm.compile(f"controls ({count}) H").run(max_steps=1000)


@pytest.mark.parametrize(
    ("term", "width"),
    [
        ("qnew a[2] in qnew b[3] in measure (a ++ b[1..3])", "4"),
        ('qnew r[csize (rotation 1 (pauli "XIZ"))] in measure r', "3"),
        ("qnew r[csize (controls 2 (circuit 3 (\\s. s[0] <| H)))] in measure r", "5"),
        ('qnew r[2] in measure_pauli (pauli "XX") r', "1"),
    ],
)
def test_the_bits_of_a_measurement(term, width):
    assert measured_parts(unit_of(term)) == (((), width),)


def test_a_product_of_the_wrong_width_is_warned_of():
    (warning,) = unit_of("qnew r[3] in measure_pauli (X || Z) r").warnings
    assert warning.code == "W0406" and warning.message.endswith("has width 3, and the product has width 2")
