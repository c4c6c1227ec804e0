"""`iquvm equiv` on circuits. Each witness is checked by plain linear algebra."""

import re
from random import Random

import numpy as np
import pytest

import iquvm
from iquvm.equivalence import probing
from iquvm.equivalence.circuits import compare_circuits
from iquvm.equivalence.criteria import Criteria
from iquvm.equivalence.verdict import rounded_up
from iquvm.vm.circuits import graph as c
from iquvm.vm.options import Options

from ..compiler.export.random_circuits import matrix, random_circuit


@pytest.fixture
def equiv(cli):
    return lambda first, second, *flags: cli("equiv", "-e", first, "-e", second, "--seed", 1, *flags)


@pytest.mark.parametrize(
    ("first", "second", "status", "with_phase", "said"),
    [
        ("H :: Z :: H", "X", 0, 0, "global phase included"),
        ("H || T", "H || Id :: Id || T", 0, 0, "the same gates"),
        ("Rz pi", "Z", 0, 1, "θ = -π/2"),
        ("GlobalPhase 1", "idle 0", 0, 1, "θ = 1"),
        ("control (Rz pi)", "CZ", 1, 1, "input: (|00⟩ + |10⟩)/√2"),
        ("CNOT", "place^2 [1, 0] CNOT", 1, 1, "input: |01⟩\nA gives: |01⟩\nB gives: |11⟩"),
        ("H", "CNOT", 1, 1, "1 wire(s) and B has 2"),
        ("Rx 1e-7", "Id", 1, 1, "5e-08 apart"),
        ("Rx 1e-11", "Id", 0, 0, "never more than 8e-12 apart"),
        ("repeat (pow 10 15) H", "repeat (pow 10 15) H", 0, 0, "the same circuit"),
        ("copies 60 (Z :: X)", "copies 60 PauliY", 0, 0, "Every input was checked"),
        ("qft 60 :: place^60 [7] T :: qft 60", "qft 60 :: place^60 [7] S :: qft 60", 1, 1, "opening gates common"),
    ],
)
def test_verdicts(equiv, first, second, status, with_phase, said):
    outcome = equiv(first, second)
    assert outcome.status == status
    assert said in outcome.out
    assert "randomised" not in outcome.out
    assert equiv(first, second, "--phase").status == with_phase


def test_the_tolerance_decides_on_small_differences(equiv):
    assert equiv("Rx 1e-7", "Id", "--tolerance", 1e-6).status == 0
    assert equiv("Rx 1e-11", "Id", "--tolerance", 0).status == 1
    assert equiv("repeat 1000 T", "Id", "--tolerance", 0, "--phase").status == 0


def test_a_wide_verdict_says_how_sure_it_is(equiv):
    outcome = equiv("qft 12 :: reverse (qft 12)", "idle 12")
    assert outcome.status == 0
    assert re.search(r"probably equal.*randomised.*seed 1.*than \de-0[89] apart.*below 1e-12", outcome.out, re.DOTALL)


@pytest.mark.parametrize("around", ["idle 12", "qft 12", "copies 12 H"])
@pytest.mark.parametrize("angle", ["pi", "1e-4", "1e-8"])
def test_a_tiny_difference_on_one_state_of_a_wide_circuit_is_found(equiv, around, angle):
    rare = f"{'control (' * 11}Phase {angle}{')' * 11}"
    assert equiv(f"{around} :: {rare} :: reverse ({around})", "idle 12").status == 1


def test_what_cannot_be_simulated_gets_no_verdict(equiv):
    for first, second in [("qft 60", "reverse (qft 60)"), ("repeat (pow 10 15) H", "Id")]:
        outcome = equiv(first, second)
        assert (outcome.status, outcome.out) == (4, "")


@pytest.mark.parametrize("randomised", [False, True])
def test_random_pairs(monkeypatch, randomised):
    if randomised:
        monkeypatch.setattr(probing, "WHOLE_MATRIX_WIRES", 0)
    differences = 0
    for seed in range(60):
        random = Random(seed)
        width = random.randint(1, 4)
        start, middle, extra, end = (random_circuit(random, width, depth) for depth in (2, 2, 1, 2))
        other = c.Series(middle, c.Series(extra, c.Reverse(extra)) if seed % 3 == 0 else extra)
        first, second = (c.Series(c.Series(start, each), end) for each in (middle, other))
        a, b = matrix(first), matrix(second)
        verdict = compare_circuits(first, second, Criteria(False, 1e-9, seed, Options()))
        assert verdict.equal == np.isclose(abs(np.vdot(a, b)), len(a), rtol=0, atol=1e-11)
        if not verdict.equal:
            differences += 1
            state = np.zeros(len(a))
            state[[int(bits, 2) for bits in re.findall(r"\|([01]+)⟩", verdict.lines[1])]] = 1
            overlap = abs(np.vdot(a @ state, b @ state)) / state.sum()
            claimed = float(re.search(r"at least (\S+)", verdict.lines[-1])[1])
            assert np.sqrt(2 - 2 * overlap) > 0.99 * claimed > 0
    assert differences > 20


def test_a_circuit_equals_its_export(cli, tmp_path):
    term = r"qft 4 :: control (permutation 3 (\x. (x + 3) % 8)) :: Rz 1 || SX || Rxx 2"
    for version in (2, 3):
        (tmp_path / "out.qasm").write_text(iquvm.compile(term).run().value.to_qasm(version))
        assert cli("equiv", tmp_path / "out.qasm", "-e", term, *["--phase"] * (version == 3)).status == 0


@pytest.mark.parametrize(("bound", "text"), [(1e-9, "1e-09"), (1.01e-9, "2e-09"), (9.2e-4, "0.001"), (0, "0")])
def test_a_bound_is_never_rounded_down(bound, text):
    assert rounded_up(bound) == text
