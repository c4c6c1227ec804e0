"""Which runs take density, which take pure states, and that either gives the same."""

import warnings
from random import Random

import pytest

import iquvm
from iquvm.vm.branching.mixed import flips

from ....reference.comparison import assert_plausible
from .programs import RandomProgram, ghz, repetition_code
from .test_exact import SHORT_FORM, assert_close


def layers(width):
    layer = f"r <| copies {width} (Ry 0.7 :: Depolarize 0.02); for i in 0..{width - 1} do r[i, i + 1] <| CNOT"
    return f"qnew r[{width}] in for l in 0..4 do ({layer}); "


@pytest.mark.parametrize("width", [13, 100])
def test_a_few_faults_on_a_wide_state_are_forks(width):
    faults = f"r[1] <| BitFlip 0.1; r[5] <| BitFlip 0.2; r[{width - 1}] <| BitFlip 0.3; r <| copies {width} T; "
    found = iquvm.compile(ghz(width) + faults + "r[0] <| Rx 0.0; measure r").exact(stats=True)
    assert len(found) == 16
    assert (found[0], found[1], found[2**width - 1]) == pytest.approx((0.252, 0.108, 0.252))
    assert "density" not in found.stats


@pytest.mark.parametrize("channel", ["Depolarize 0.01", "AmplitudeDamping 0.1"])
def test_many_faults_on_a_wide_state_are_refused(channel):
    with pytest.raises(iquvm.LimitError, match=r"(?s)E0630.*--shots"):
        iquvm.compile(ghz(40) + f"r <| copies 40 ({channel}); measure r").exact()


def test_density_keeps_to_the_memory_that_it_may_have():
    program = iquvm.compile(layers(9) + "measure r")
    with pytest.raises(iquvm.LimitError, match="a density matrix of 9 qubits"):
        program.exact(max_memory=1 << 20)
    counts = program.sample(shots=3000, seed=1, max_memory=2 << 20, stats=True)
    assert sum(counts.values()) == 3000
    assert "density" not in counts.stats


def test_pauli_faults_before_clifford_gates_need_no_density():
    found = iquvm.compile(ghz(200) + "bxor (measure r[0]) (measure r[199])").exact(noise="gate2=0.003", stats=True)
    assert found[1] == pytest.approx((1 - (1 - 2 * 0.003 * 8 / 15) ** 199) / 2)
    assert "density" not in found.stats


@pytest.mark.parametrize("seed", range(6))
def test_flipped_bits_agree_with_density(seed, monkeypatch):
    monkeypatch.setattr(flips, "_QUICK_DENSITY", 0)
    random = Random(seed)
    narrow = "H", "S", "X", "PauliChannel 0.1 0.02 0.05", "PhaseDamping 0.3", "BitFlip 0.0", "BitFlip 1.0"
    gates = [
        f"r[{one}, {two}] <| "
        + random.choice(["CNOT", "CZ", "CY", "SWAP", "Depolarize2 0.1"])
        + f"; r[{one}] <| {random.choice(narrow)}"
        for one, two in (random.sample(range(5), 2) for _ in range(14))
    ]
    program = iquvm.compile(f"qnew r[5] in r <| copies 5 (U3 0.5 0.4 0.3); {'; '.join(gates)}; measure r[3, 0, 4]")
    found = program.exact(stats=True)
    assert "density" not in found.stats
    assert_close(found, dict(program.exact(method="density")), 1e-12)


@pytest.mark.parametrize(
    ("source", "shots", "by_density"),
    [
        (layers(6) + "measure r", 100_000, True),
        (layers(11) + "measure r", 20, False),
        (layers(16) + "measure r[0]", 20, False),
        (repetition_code(3, 10), 1_000_000, True),
        (repetition_code(5, 10), 10, False),
    ],
)
def test_the_choice_for_shots(source, shots, by_density):
    counts = iquvm.compile(source).sample(shots=shots, seed=3, stats=True)
    assert ("density" in counts.stats) == by_density
    assert ("suit trajectories better" in str(counts.stats)) != by_density
    assert sum(counts.values()) == shots


@pytest.mark.parametrize("seed", [10, 13, 19])
@pytest.mark.parametrize("shots", [40, 100_000])
def test_shots_by_density_are_plausible_and_repeat(seed, shots):
    program = RandomProgram(Random(seed), has_model=seed % 2)
    options = {"shots": shots, "seed": 5, "method": "density", "noise": SHORT_FORM if seed % 2 else None}
    compiled = iquvm.compile(program.source)
    counts = dict(compiled.sample(threads=1, **options))
    assert_plausible(counts, program.distribution)
    assert counts == dict(compiled.sample(threads=2, **options))


def test_one_run_by_density_has_the_probability_of_its_outcome():
    result = iquvm.compile("qnew q[1] in q <| BitFlip 0.3; measure q").run(seed=1, method="density")
    assert result.probability == pytest.approx([0.7, 0.3][result.value])


@pytest.mark.parametrize("method", ["auto", "density"])
@pytest.mark.parametrize("rare", ["(1 / 0)", "((cnew n := 1 in while !n do skip); 0)", "(r <| H; 0)"])
def test_what_no_shot_comes_to_has_no_effect(rare, method):
    source = layers(3) + f"qnew q[1] in q <| BitFlip 1e-11; when measure q then {rare} else 7"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        program = iquvm.compile(source)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert dict(program.sample(shots=5000, seed=1, method=method)) == {7: 5000}


@pytest.mark.parametrize("method", ["auto", "density"])
def test_a_shot_that_fails_fails_the_run(method):
    with pytest.raises(iquvm.RunError, match="by zero"):
        iquvm.compile(layers(3) + "1 / measure r").sample(shots=5000, seed=1, method=method)


def test_the_pilot_shows_a_python_function_no_impossible_outcome():
    seen = []
    source = "def main (f : Nat -> Nat) = qnew q[9] in q[8] <| BitFlip 0.5; f (measure q)"
    iquvm.compile(source).sample(lambda value: seen.append(value) or value, shots=100, seed=1)
    assert set(seen) == {0, 1}
