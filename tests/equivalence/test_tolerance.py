"""A verdict on circuits holds for the whole operator. Distances come from plain NumPy on whole matrices."""

import re
from functools import reduce
from random import Random

import numpy as np
import pytest

from iquvm.equivalence import probing, survey
from iquvm.equivalence.circuits import compare_circuits
from iquvm.equivalence.criteria import Criteria
from iquvm.vm.circuits import graph as c
from iquvm.vm.circuits.gates import GATE_BY_NAME
from iquvm.vm.diagnostics.errors import LimitError
from iquvm.vm.options import Options

from ..compiler.export.random_circuits import matrix, random_circuit

RARE = f"{'control (' * 10}Phase {{}}{')' * 10}"


def gate(name, *angles):
    return c.Single(GATE_BY_NAME[name], angles)


def distance(a, b, phase):
    """The operator norm of the difference, at the best global phase unless `phase`."""
    if not phase:
        values = np.linalg.eigvals(b.conj().T @ a)
        angles = np.angle(values / values[0])
        b = b * values[0] * np.exp(0.5j * (angles.min() + angles.max()))
    return np.linalg.norm(a - b, 2)


def planted(seed, size):
    """Two circuits of several pieces, with a common start and end. Each piece differs in proportion to `size`."""
    random = Random(seed)
    plain, changed = [], []
    for width in random.choice([[1] * 5, [2, 1, 2], [3, 2], [4], [1, 1, 3, 0]]):
        name = random.choice(["Rx", "Rz", "Phase", "CPhase", "Rxx", "GlobalPhase"])
        name = name if GATE_BY_NAME[name].width <= width else "GlobalPhase"
        error = gate(name, size * random.uniform(-1, 1))
        frame, body = (random_circuit(random, width, 2) for _ in range(2))
        placed = c.Place(width, tuple(random.sample(range(width), error.width)), error)
        plain.append(body)
        changed.append(reduce(c.Series, [frame, placed, c.Reverse(frame), body]))
    plain, changed = (
        reduce(c.Parallel, [*each, last]) for each, last in ((plain, c.Idle(1)), (changed, gate("Ry", size)))
    )
    start, end = (random_circuit(random, plain.width, 2) for _ in range(2))
    return [reduce(c.Series, [start, middle, end]) for middle in (changed, plain)]


@pytest.mark.parametrize("randomised", [False, True])
@pytest.mark.parametrize("seed", range(16))
def test_differences_planted_at_the_tolerance(monkeypatch, seed, randomised):
    if randomised:
        monkeypatch.setattr(probing, "WHOLE_MATRIX_WIRES", 0)
    phase, size = seed % 2 == 1, [1e-9, 1e-6, 1e-9, 1e-3, 0.1][seed % 5]
    first, second = planted(seed, size)
    true = distance(matrix(first), matrix(second), phase)
    for ratio in (0.5, 0.99, 1.01, 2):
        try:
            verdict = compare_circuits(first, second, Criteria(phase, true / ratio, seed, Options()))
        except LimitError:
            assert randomised and 0.5 < ratio < 2
            continue
        assert verdict.equal == (ratio < 1)
        if claim := re.search(r"at least (\S+) apart", verdict.lines[-1]):
            assert float(claim[1]) < true * 1.006


@pytest.mark.parametrize(
    ("first", "second", "flags", "status"),
    [
        ("copies 16 (Rz 0.0000000019)", "idle 16", [], 1),
        ("copies 16 (Rz 1.24e-10)", "idle 16", [], 0),
        ("copies 16 (Rz 1.26e-10)", "idle 16", [], 1),
        ("copies 3000 (Rx 1e-12)", "idle 3000", [], 1),
        ("copies 40 (Rz 0.5)", "idle 40", ["--tolerance", 0.9], 1),
        # Within one piece, no basis state and no sum of two shows these.
        ("qft 6 :: control (control (control (control (CPhase 3e-9)))) :: reverse (qft 6)", "idle 6", [], 1),
        ("Rx 1.6e-9 :: Rz 1.6e-9", "Id", [], 1),
        # The global phase and the rest are each within the tolerance, but not together.
        ("Rz 1.4e-9 || GlobalPhase 7e-10", "Id", ["--phase"], 1),
        ("Rz 1.4e-9 || GlobalPhase 7e-10", "Id", [], 0),
        ("Phase 1.5e-9", "Id", ["--phase"], 1),
        ("Phase 1.5e-9", "Id", [], 0),
        ("copies 9 (Phase 2e-10)", "idle 9", ["--phase"], 1),
        # Randomised.
        (RARE.format("3e-9"), "idle 11", [], 1),
        (RARE.format("1.2e-9"), "idle 11", [], 0),
        (RARE.format("1.2e-9"), "idle 11", ["--phase"], 1),
        (f"copies 3 ({RARE.format('8e-10')})", "idle 33", [], 1),
        # The allowance for rounding is no part of the tolerance.
        ("repeat 2000 H :: Rz 5e-12", "Id", ["--tolerance", 1e-12], 4),
        ("repeat 2000 H", "Id", ["--tolerance", 1e-12], 0),
        ("Rz 2e-9", "Id", [], 4),
        # Each small turn is lost in rounding, and together they are over the tolerance.
        ("Ry 1.6 :: repeat 4000 (Ry 1e-16)", "Ry 1.6 :: Z :: Z", ["--tolerance", 1e-13], 4),
        # Truly equal.
        ("copies 20000 (H :: Z :: H)", "copies 20000 X", ["--phase"], 0),
        ("copies 2000 (H :: Z :: H)", "copies 2000 X", ["--phase", "--tolerance", 0], 0),
        ("copies 30 (qft 11 :: reverse (qft 11))", "idle 330", ["--phase"], 0),
        ("qft 8 :: reverse (qft 8)", "idle 8", ["--phase", "--tolerance", 0], 0),
        ("qft 13 :: reverse (qft 13)", "idle 13", ["--phase", "--tolerance", 0], 0),
    ],
)
def test_verdicts(cli, first, second, flags, status):
    outcome = cli("equiv", "-e", first, "-e", second, "--seed", 1, *flags)
    assert outcome.status == status
    assert status != 4 or (not outcome.out and "E0942" in outcome.err)


def test_a_spread_difference_has_a_witness(cli):
    outcome = cli("equiv", "-e", "copies 4 (Rz 1.9e-9)", "-e", "idle 4")
    assert "input: (|0000⟩ + |1111⟩)/√2\n" in outcome.out
    assert "at least 3.8e-09 apart" in outcome.out
    outcome = cli("equiv", "-e", "copies 2 (Rx 1.9e-9) || Id", "-e", "idle 3")
    assert "on wires [0], [1]: u has 0.7071|0⟩ + 0.7071|1⟩ and v has 0.7071|0⟩ - 0.7071|1⟩\n" in outcome.out
    assert "at least 1.9e-09 apart" in outcome.out


def test_entries_that_the_kernels_drop_still_count():
    step = c.Series(c.Parallel(c.Idle(1), gate("Rx", 1.8e-15)), gate("CNOT"))
    with pytest.raises(LimitError, match="no verdict"):
        compare_circuits(c.Repeat(2000, step), c.Idle(2), Criteria(False, 1e-12, 0, Options(jit="always")))


def test_a_comparison_is_in_double_precision():
    first, second = gate("Rx", 1.0), gate("Rx", 1.0 + 1e-8)
    criteria = Criteria(False, 1e-9, 0, Options(precision="single"))
    assert not compare_circuits(first, second, criteria).equal
    assert compare_circuits(c.Series(first, first), gate("Rx", 2.0), criteria).equal


def test_the_chance_of_a_miss_is_shared_among_the_pieces(monkeypatch):
    chances = []

    def probe(piece, number, goal, criteria):
        chances.append(criteria.miss_chance)
        return probing.Probe(piece, number, goal, criteria)

    monkeypatch.setattr(probing, "WHOLE_MATRIX_WIRES", 0)
    monkeypatch.setattr(survey, "Probe", probe)
    first = reduce(c.Parallel, [c.Series(gate("Rx", k), gate("Rx", -k)) for k in range(1, 9)])
    assert compare_circuits(first, c.Idle(8), Criteria(False, 1e-9, 0, Options())).equal
    assert sum(chances) == pytest.approx(1e-12, rel=1e-9, abs=0)
