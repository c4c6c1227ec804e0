"""The harness: that its circuits compute what they claim, and that it notices a wrong answer."""

import random

import numpy as np
import pytest

from bench.agreement import follows
from bench.noise import simulators
from bench.noise.case import Case
from bench.report import Table, fill_page
from bench.statevector import contest
from bench.statevector.algorithms import grover, shor
from bench.statevector.simulators import Iquvm, statevector


def test_grover_finds_one_number():
    assert np.abs(statevector(8, grover(8, random.Random(1)))).max() ** 2 > 0.99


def test_shor_finds_order_four_and_cleans_up():
    masses = np.abs(statevector(13, shor(13, random.Random(1))).reshape(8, 16, 64)) ** 2
    assert sorted(masses[:, :, 0].sum(1)) == pytest.approx([0] * 4 + [0.25] * 4, abs=1e-9)


@pytest.mark.parametrize("family", ["scramble", "arith"])
def test_samples_of_another_circuit_are_noticed(family):
    def timing(name, seed):
        simulator = Iquvm(10, contest.CIRCUITS[family](10, random.Random(seed)), 0, 1)
        return contest.Timing(name, family, 10, contest.Setting(0, 1), 1.0, simulator.indices(simulator.run()))

    found = list(contest.disagreements([timing("right", 1), timing("wrong", 2)], 1))
    assert [line.split()[0] for line in found] == ["wrong"]


def test_a_state_with_another_phase_is_noticed():
    simulator = Iquvm(6, contest.CIRCUITS["qft"](6, random.Random(1)), 0, 1)
    right = contest.Timing("Aer", "qft", 6, contest.Setting(0, 1), 1.0, simulator.indices(simulator.run()))
    amplitudes = statevector(6, simulator.gates)
    assert not list(contest.disagreements([right._replace(amplitudes=amplitudes)], 1))
    assert list(contest.disagreements([right._replace(amplitudes=amplitudes * 1j)], 1))


def test_a_table_replaces_only_what_is_between_its_marks(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("a\n<!-- bench: t -->old<!-- end -->\n<!-- bench: u -->kept<!-- end -->")
    fill_page(page, {"t": Table(["x", "y"], [["\\1", 2]])})
    table = "| x   |   y |\n| --- | --: |\n| \\1  |   2 |"
    assert page.read_text() == f"a\n<!-- bench: t -->\n\n{table}\n\n<!-- end -->\n<!-- bench: u -->kept<!-- end -->"


def test_both_simulators_get_the_same_noisy_circuit_and_another_is_noticed(monkeypatch):
    monkeypatch.setattr(simulators, "_RUNS", 1)
    case = Case(4, True, 1)
    _, expected = simulators.aer_exact(case, 1)
    ours = simulators._program(case).exact(noise=case.model())
    assert [ours[value] for value in range(16)] == pytest.approx(expected, abs=1e-8)
    for has_damping in True, False:
        _, shares = simulators.aer_exact(case._replace(has_damping=has_damping), 1)
        assert follows(np.random.default_rng(1).multinomial(200_000, shares), expected) == has_damping
