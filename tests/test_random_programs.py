"""Random programs must mean to the product what they mean to the reference evaluator.

IQUVM_RANDOM_PROGRAMS sets how many of each kind are tried, and IQUVM_RANDOM_SEED chooses other ones.
"""

import os
import pkgutil
from collections import Counter
from random import Random

import pytest
from hypothesis import HealthCheck, Phase, given, reject, seed, settings
from hypothesis import strategies as st

import iquvm

from .reference import circuits
from .reference.comparison import assert_plausible, compare
from .reference.evaluator import derivations
from .reference.generator import KINDS
from .reference.outcomes import NoVerdict
from .reference.shrinking import shrink
from .reference.terms import Name, Program, bind, call, form, sequence
from .reference.thresholds import LOWERED

COUNT = int(os.environ.get("IQUVM_RANDOM_PROGRAMS", 40))
SEED = int(os.environ.get("IQUVM_RANDOM_SEED", 0))


def fault_in(program, run_seed):
    try:
        compare(program, run_seed)
    except NoVerdict:
        return None
    except Exception as error:
        return error


@pytest.mark.parametrize("kind", KINDS)
def test_product_agrees_with_the_reference(kind):
    @seed(SEED)
    @settings(
        max_examples=COUNT, phases=[Phase.generate], database=None, deadline=None, suppress_health_check=HealthCheck
    )
    @given(st.randoms(use_true_random=True))
    def check(random):
        program, run_seed = KINDS[kind](random), random.randrange(2**32)
        try:
            compare(program, run_seed)
        except NoVerdict:
            reject()
        except Exception as error:
            fault = type(error)
            small = shrink(program, lambda candidate: type(fault_in(candidate, run_seed)) is fault)
            error.add_note(f"the program shrinks to\n{small}which gives {fault_in(small, run_seed)!r}")
            raise

    check()


@pytest.mark.parametrize("kind", KINDS)
def test_most_programs_run_to_a_value(kind):
    """Otherwise the test above would pass while it compared next to nothing."""

    def gives_values(number):
        try:
            return not any(each.failure for each in derivations(KINDS[kind](Random(number))))
        except NoVerdict:
            return False

    assert sum(map(gives_values, range(20))) >= 12


@pytest.mark.parametrize(
    ("matrix", "term"),
    [
        (-circuits.H, call("reverse", "H")),
        (
            circuits.rotation(circuits.Y)(1.5708),
            bind("qnew", Name("q"), 1, sequence(form("<|", Name("q"), "H"), call("measure", Name("q")))),
        ),
    ],
    ids=["global phase", "probability"],
)
def test_a_small_disagreement_is_found_and_shrunk(monkeypatch, matrix, term):
    program = Program(sequence(form("print", 1), bind("val", Name("unused"), 2, term)))
    assert fault_in(program, 0) is None
    monkeypatch.setitem(circuits.FIXED_GATES, "H", circuits.gate(matrix))
    assert isinstance(fault_in(program, 0), AssertionError)
    assert shrink(program, lambda candidate: fault_in(candidate, 0) is not None).main == term


@pytest.mark.parametrize("name", LOWERED)
def test_lowered_threshold_is_one_of_the_products(name):
    assert pkgutil.resolve_name(f"iquvm.{name}") > LOWERED[name]


def test_a_biased_coin_is_implausible():
    assert_plausible({0: 1530, 1: 1470}, {0: 0.5, 1: 0.5})
    with pytest.raises(AssertionError):
        assert_plausible({0: 1680, 1: 1320}, {0: 0.5, 1: 0.5})


@pytest.mark.parametrize(("width", "jit"), [(3, "never"), (3, "always"), (11, "auto")])
@pytest.mark.parametrize(("shots", "samples"), [(2, 150), (1000, 1)])
def test_shots_match_exact_when_nearly_each_takes_its_own_path(width, jit, shots, samples):
    """These paths are too many for the evaluator. Neighbouring seeds are pooled, so they must be unrelated too."""
    program = iquvm.compile(f"""
        qnew r[{width}] in cnew ones := 0 in
        for i in 0..12 do (
          r[i % 3, (i + 1) % 3] <| Ry 1.3 || Id :: CNOT;
          when measure r[i % 3] then ones := !ones + 1;
          reset r[(i + 1) % 3]
        );
        !ones""")
    counts = Counter()
    for number in range(samples):
        counts.update(program.sample(shots=shots, seed=number, jit=jit))
    assert_plausible(counts, program.exact(jit=jit))
