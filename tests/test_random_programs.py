"""Random programs must mean to the product what they mean to the reference evaluator."""

import pkgutil
from collections import Counter
from itertools import islice

import pytest

import iquvm

from .reference import circuits
from .reference.comparison import assert_plausible, compare
from .reference.evaluator import derivations
from .reference.generator import KINDS
from .reference.outcomes import NoVerdict
from .reference.planted.faults import FAULTS
from .reference.planted.search import caught_by
from .reference.sample import Trial, drawn, trials
from .reference.shrinking import shrink
from .reference.terms import Name, Program, bind, call, form, sequence
from .reference.thresholds import LOWERED
from .reference.vocabulary import EXEMPT, LANGUAGE, words_in


def fault_in(program, run_seed):
    try:
        compare(program, run_seed)
    except NoVerdict:
        return None
    except Exception as error:
        return error


def shrunk(trial, fault):
    return shrink(trial.program, lambda candidate: type(fault_in(candidate, trial.seed)) is fault)


@pytest.mark.parametrize("kind", KINDS)
def test_product_agrees_with_the_reference(kind):
    for trial in trials(kind):
        try:
            compare(*trial)
        except Exception as error:
            small = shrunk(trial, type(error))
            error.add_note(
                f"the program\n{trial.program}shrinks to\n{small}which gives {fault_in(small, trial.seed)!r}"
            )
            raise


@pytest.mark.parametrize("kind", KINDS)
def test_most_programs_end_as_their_kind_means_them_to(kind):
    """Otherwise the test above would pass while it compared next to nothing."""

    def ends_as_meant(program):
        try:
            return any(each.failure for each in derivations(program)) == kind.endswith("failures")
        except NoVerdict:
            return False

    assert sum(ends_as_meant(program) for program, _ in islice(drawn(kind), 20)) >= 12


def test_the_generator_uses_the_whole_language():
    assert EXEMPT.keys() <= LANGUAGE
    missing = LANGUAGE - EXEMPT.keys()
    for batch in islice(zip(*map(drawn, KINDS), strict=True), 400):
        used = set().union(*(words_in(program) for program, _ in batch))
        assert not used & EXEMPT.keys(), "these need no exemption"
        if not (missing := missing - used):
            break
    assert not missing, "teach these to tests/reference/generator/ and to the evaluator"


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_planted_fault_still_applies(fault):
    sound = fault.function.__code__
    with fault.planted():
        assert fault.function.__code__ is not sound
    assert fault.function.__code__ is sound


def test_a_planted_fault_is_caught_only_by_a_program_that_shows_it():
    faults = [fault for fault in FAULTS if fault.name == "times zero is zero"]
    for factor, count in ((0, 1), (2, 0)):
        program = Program(call("*", sequence(form("print", 1), 1), factor))
        assert len(caught_by(Trial(program, 0, derivations(program)), faults)) == count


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
