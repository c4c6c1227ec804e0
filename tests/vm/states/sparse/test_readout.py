import subprocess
import sys

import numpy as np
import pytest

from iquvm import LimitError
from iquvm.vm.resources.budget import Budget
from iquvm.vm.states.factors.factor import Amplitudes
from iquvm.vm.states.keys import numbers_of
from iquvm.vm.states.sparse.factor import SparseFactor
from tests.vm.states.factors.suite import ROOM, Pair, random_gates, run_all, steps_of, subject_of, wires_of

from .circuits import TIERS, factor_after, layer, random_layer, terms_of, turn


def wide_state(jit, width=130):
    """Nine wires at random, each with copies across the words of a key."""
    rng = np.random.default_rng(0)
    copies = [("Not", [wire], [wire % 9]) for wire in range(9, width)]
    return factor_after(width, random_layer(rng, range(9)) + copies, jit)


@pytest.mark.parametrize("jit", TIERS)
@pytest.mark.parametrize("shots", [0, 5, 3000])
def test_wide_marginals_and_samples(shots, jit):
    factor, rng = wide_state(jit), np.random.default_rng(1)
    wires, expected = rng.permutation([wire for wire in range(130) if wire % 9 > 3]), {}
    for key, value in terms_of(factor).items():
        outcome = int("".join(f"{key:0130b}"[wire] for wire in wires), 2)
        expected[outcome] = expected.get(outcome, 0) + abs(value) ** 2
    keys, masses = factor.marginal(wires, 32)
    assert dict(zip(numbers_of(keys).tolist(), masses, strict=True)) == pytest.approx(expected)
    samples = numbers_of(factor.sample(wires, shots, rng)).tolist()
    assert len(samples) == shots and set(samples) <= set(expected)
    assert all(
        abs(samples.count(key) - shots * mass) <= 3 + 5 * (shots * mass) ** 0.5 for key, mass in expected.items()
    )


@pytest.mark.parametrize("jit", TIERS)
def test_sure_wires_are_found_and_taken_wherever_the_exception_lies(jit):
    for odd in 1, 63, 64, 200, 255:
        flips = layer("Not", [wire for wire in range(8) if not odd >> wire & 1])
        gates = layer("H", range(8)) + layer("Not", [9]) + flips + [("Not", [8], list(range(8)))]
        factor, bits = factor_after(11, gates, jit), np.zeros(2, np.int64)
        assert factor.certain(wires_of(8, 9, 10, 0)).tolist() == [-1, 1, 0, -1]
        assert factor.take(wires_of(9, 10), bits, np.zeros(2)) == 1 and bits.tolist() == [1, 0]
        assert factor.extent == 256 and factor.certain(wires_of(9)).tolist() == [0]


@pytest.mark.parametrize("jit", TIERS)
def test_rounding_error_is_no_outcome_but_a_product_of_rare_events_is(jit):
    factor = factor_after(3, [(turn("Ry", 2e-12), [0], [])] + layer(turn("Ry", 2e-8), [1, 2]), jit)
    assert sorted(numbers_of(factor.marginal(wires_of(0, 1, 2), 4)[0]).tolist()) == sorted(terms_of(factor))
    assert sorted(terms_of(factor)) == [0, 1, 2, 3] and factor.largest(9)[1] == 4
    bits = np.ones(1, np.int64)
    assert factor.copy().take(wires_of(0), bits, None) == 0
    assert factor.take(wires_of(0), bits, np.array([1 - 2.0**-53])) == 1 and bits[0] == 0


@pytest.mark.parametrize("jit", TIERS)
def test_a_probability_that_underflows_is_not_zero(jit):
    chain = [(turn("Ry", 2e-9), [wire], [wire - 1] if wire else []) for wire in range(20)]
    factor = factor_after(20, chain, jit)
    assert factor.marginal(np.arange(20), 21)[1].min() == 5e-324
    assert factor.take(np.arange(20), np.ones(20, np.int64), None) == 5e-324
    assert terms_of(factor) == {0: pytest.approx(1)}


@pytest.mark.parametrize("jit", TIERS)
def test_a_ray_does_not_depend_on_the_order_of_its_terms(jit):
    factor = wide_state(jit)
    keys, values = factor.amplitudes(512)
    order = np.random.default_rng(2).permutation(512)
    twin = SparseFactor.from_amplitudes(130, Amplitudes(keys[order], 1j * values[order]), factor.context, ROOM)
    assert factor.same_ray(twin) and factor.fingerprint() == twin.fingerprint()
    for gate in ("Z", [3], []), ("Not", [0], [1]), ("Not", [129], []):
        run_all(other := twin.copy(), steps_of([gate]))
        assert not factor.same_ray(other) and factor.fingerprint() != other.fingerprint()


def test_rays_differ_by_a_faint_amplitude():
    one, other = (factor_after(1, layer(turn("Ry", angle), [0])) for angle in (2e-9, 2.001e-9))
    assert not one.same_ray(other)


@pytest.mark.parametrize("jit", TIERS)
@pytest.mark.parametrize("widths", [(7, 3), (2, 8), (7, 7)])
def test_joins_across_words(widths, jit):
    rng, subject = np.random.default_rng(5), subject_of(SparseFactor, jit=jit)
    one, other = (
        Pair.new(subject, width).run([(turn("Ry", 1), [0], [])] + [("H", [at], [at // 3]) for at in range(1, width)])
        for width in widths
    )
    one.factor.join(other.factor, ROOM)
    one.tensor = np.multiply.outer(one.tensor, other.tensor)
    assert one.agrees() and one.run(random_gates(rng, sum(widths), 10)).agrees()


def test_memory_is_given_back_after_a_measurement():
    factor = factor_after(16, layer("H", range(16)))
    before = factor.size
    factor.take(np.arange(12), np.zeros(12, np.int64), None)
    assert factor.size < before / 100 and terms_of(factor) == pytest.approx(dict.fromkeys(range(16), 0.25))


def test_plain_python_needs_no_numba():
    code = (
        "import sys; from tests.vm.states.sparse.circuits import *;"
        "assert len(terms_of(factor_after(3, layer('H', [0, 1]), 'never'))) == 4 and 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=__file__.rsplit("tests", 1)[0])


@pytest.mark.parametrize("count", [20_000, 270_001])
def test_few_samples_of_many_terms_are_the_first_of_many(count):
    rng, context = np.random.default_rng(6), subject_of(SparseFactor, jit="always").context
    values = rng.random(count) ** 8 * np.exp(1j * rng.random(count))
    values[-1] = np.linalg.norm(values) / 2
    amplitudes = Amplitudes(rng.permutation(count)[:, None], values / np.linalg.norm(values))
    factor = SparseFactor.from_amplitudes(19, amplitudes, context, ROOM)
    few, many = (factor.sample(np.arange(19), shots, np.random.default_rng(7)) for shots in (50, 5000))
    assert few.tolist() == many[:50].tolist() and amplitudes.keys[-1] in few


def test_reading_many_terms_takes_little_memory_or_is_refused():
    factor, wires = factor_after(21, layer(turn("Ry", 1), range(21))), np.arange(21)
    factor.context = factor.context._replace(budget=Budget(1 << 20))
    keys, masses = factor.marginal(wires_of(20), 2)
    assert keys.tolist() == [[0], [1]] and abs(masses[0] - np.cos(0.5) ** 2) < 1e-14
    assert len(factor.sample(wires, 10, np.random.default_rng(0))) == 10
    with pytest.raises(MemoryError):
        factor.marginal(wires, 1000)
    for reading in lambda: factor.marginal(wires, 1 << 21), lambda: factor.largest(1), lambda: factor.same_ray(factor):
        with pytest.raises(LimitError, match="reading a sparse state needs"):
            reading()
