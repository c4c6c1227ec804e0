"""Pictures in text."""

import re
from random import Random

import pytest

import iquvm
from iquvm import Circuit
from iquvm.drawing.diagram import circuit_diagram
from iquvm.drawing.marks import angle_text
from iquvm.drawing.text import draw_text
from iquvm.vm.circuits.flattening import operations

from ..compiler.export.random_circuits import random_circuit


def drawn(term, width=100):
    return "\n" + iquvm.compile(term).run().value.draw(width) + "\n"


def test_gates_controls_and_swaps():
    expected = """
    ┌───┐       ┌────────┐
0 ──┤ H ├─●─×─●─┤ P(π/4) ├──
    └───┘ │ │ │ └───┬────┘
1 ────────┼─×─●─────┼───────
          │         │
2 ────────⊕─────────●───────
"""
    term = "H || idle 2 :: place^3 [0, 2] CNOT :: (SWAP :: CZ) || Id :: place^3 [2, 0] (CPhase (pi / 4))"
    assert drawn(term) == expected


def test_an_oracle_shows_its_inputs_and_outputs():
    expected = """
0 ─────●──────
    ┌──┴───┐
1 ──┤x     ├──
    │  U_f │
2 ──┤y     ├──
    └──────┘
"""
    assert drawn(r"control (oracle 1 1 (\x. x))") == expected


def test_a_box_covers_only_its_own_wires_and_numbers_them_if_they_are_out_of_order():
    lines = drawn(r"place^3 [2, 0] (permutation 2 (\x. 3 - x))").splitlines()
    assert [re.sub("─+", "-", line) for line in lines if line[:1].isdigit()] == [
        "0 -┤x1 x→f(x) ├-",
        "1 -┼-",
        "2 -┤x0 x→f(x) ├-",
    ]


@pytest.mark.parametrize(
    ("term", "shown"),
    [
        ("reverse (S || T || SX)", ["S†", "T†", "√X†"]),
        ("U3 1 (pi / 2) (-pi)", ["U(1, π/2, -π)"]),
        ("GlobalPhase (pi / 2) || H", ["global phase: e^(iθ), θ = π/2"]),
        ("control (GlobalPhase 2)", ["P(2)"]),
        (r"phase_oracle 1 (\x. x) :: phase_oracle 1 (\x. 1) :: phase_oracle 1 (\x. x)", ["(-1)^f", "(-1)^g", "(-1)^f"]),
        ("idle 0", ["no wires"]),
        ("repeat (pow 2 60) Id", ["0 ──"]),
        ("repeat (pow 10 15) CNOT", ["cut: the first 2,000 of 1,000,000,000,000,000 gates are shown"]),
        ("copies 1000 H", ["128 of 1,000 wires are shown", "cut: the first 128 of 1,000 gates"]),
        ("place^1000000 [999999, 5] CNOT", ["5 ──⊕", "999999 ──●", "2 of 1,000,000 wires"]),
    ],
)
def test_what_a_picture_says(term, shown):
    assert re.search(".*".join(map(re.escape, shown)), drawn(term), re.DOTALL)


@pytest.mark.parametrize(
    ("angle", "text"),
    [
        (0.0, "0"),
        (-0.0, "0"),
        (3.141592653589793 * 3 / 4, "3π/4"),
        (3.14159, "3.142"),
        (-3.141592653589793 / 2**20, "-π/2^20"),
    ],
)
def test_angles(angle, text):
    assert angle_text(angle) == text


@pytest.mark.parametrize("width", [40, 61, 100])
def test_folding_keeps_to_the_width_and_loses_no_gate(width):
    text = drawn("qft 7", width)
    assert max(map(len, text.splitlines())) <= width
    assert (text.count(" H "), text.count("P("), text.count("●"), text.count("×")) == (7, 21, 21, 6)
    assert text.count("»") == text.count("«") > 0


def test_in_random_circuits_nothing_overlaps_and_each_wire_has_all_its_gates():
    for seed in range(60):
        node = random_circuit(Random(seed), 1 + seed % 6, 4)
        diagram = circuit_diagram(node)
        counts = [0] * node.width
        for column in diagram.columns:
            spans = [row for marks in column for row in range(marks[0].top, marks[-1].bottom + 1)]
            assert len(spans) == len(set(spans))
            for row in (row for marks in column for mark in marks for row in range(mark.top, mark.bottom + 1)):
                counts[row] += 1
        steps = list(operations(node))
        assert counts == [sum(wire in step.wires + step.controls for step in steps) for wire in range(node.width)]
        text = Circuit(node).draw()
        assert text.count("┌") == text.count("┘") == text.count("┐") == text.count("└")
        assert draw_text(diagram, 80, unicode=False).isascii()


def test_a_rotation_has_its_letters_on_its_wires():
    expected = """
0 ───────●───────
    ┌────┴────┐
1 ──┤X R(π/3) ├──
    └────┬────┘
2 ───────┼───────
    ┌────┴────┐
3 ──┤Y R(π/3) ├──
    └─────────┘
"""
    assert drawn('control (reverse (rotation (-pi / 3) (pauli "XIY")))') == expected
    assert drawn('rotation pi (pauli "I")').endswith("global phase: e^(iθ), θ = -π/2\n")
