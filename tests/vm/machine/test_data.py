"""Tuples and lists in the heap, against Python's own."""

import random

import numpy as np
import pytest

import iquvm
from iquvm.vm import runs
from iquvm.vm.datatypes import data_type
from iquvm.vm.machine.core import layout as at
from iquvm.vm.options import Options
from iquvm.vm.values import value_text

TIERS = pytest.mark.parametrize("jit", ["never", "always"])


def run(text, *arguments, jit="never", **options):
    bytecode = iquvm.compile(text)._bytecode
    return runs.run_once(bytecode, arguments, Options(jit=jit, **options), runs.Host(), 0).value


# Each step makes a list of two others, so that many windows share a row and race for its spare words.
STEPS = """
def main (steps : List (Nat, Nat, Nat, Nat)) =
  cnew lists[6] := {} in
  cnew equal := {} in
  for (what, to, a, b) in steps do (
    val xs = !lists[a % 6] in
    val n = length xs in
    lists[to] :=
      when what == 0 then xs ++ {(b, pow 3 b)}
      else when what == 1 then {(b, 0)} ++ xs
      else when what == 2 then (xs ++ !lists[b % 6])[0..min 300 (n + length !lists[b % 6])]
      else when what == 3 then xs[min n (b % 3)..monus n (b % 2)]
      else when what == 4 and n > 0 then update xs (b % n) (a, a)
      else map (\\x. x) xs;
    equal := !equal ++ {!lists[to] == !lists[b % 6]}
  );
  (tabulate 6 (\\i. !lists[i]), !equal)
"""


def by_python(steps):
    lists, equal = [()] * 6, []
    for what, to, a, b in steps:
        xs, n = lists[a % 6], len(lists[a % 6])
        choices = [(*xs, (b, 3**b)), ((b, 0), *xs), (xs + lists[b % 6])[:300], xs[b % 3 : max(n - b % 2, 0)]]
        choices += [(*xs[: b % n], (a, a), *xs[b % n + 1 :]) if n else xs, xs]
        lists[to] = choices[what]
        equal.append(int(lists[to] == lists[b % 6]))
    return tuple(lists), tuple(equal)


@TIERS
@pytest.mark.parametrize("seed", range(4))
def test_no_list_changes_when_others_are_made_of_it(jit, seed):
    rng = random.Random(seed)
    kinds = [0, 0, 0, 1, 1, 1, 2, 3, 4, 5]
    count = 600 if jit == "never" else 20_000
    steps = [(rng.choice(kinds), rng.randrange(6), rng.randrange(6), rng.randrange(60)) for _ in range(count)]
    assert run(STEPS, steps, jit=jit) == by_python(steps)


@pytest.mark.parametrize(
    "step", ["!xs ++ {i}", "{i} ++ !xs", "when i % 2 then !xs ++ {i} else {i} ++ !xs", "(!xs ++ {i, i})[1..i + 2]"]
)
def test_a_list_grows_at_either_end_in_linear_steps(step):
    text = f"cnew xs := {{}} in for i in 0..200000 do xs := {step}; length !xs"
    assert run(text, jit="always", max_steps=30 * 200_000, max_memory=64 << 20) == 200_000


def test_garbage_is_freed():
    text = "cnew p := (0, {1}) in for i in 0..300000 do p := (i, tabulate 5 (\\k. k + fst !p)); !p"
    assert run(text, jit="always", max_memory=1 << 20) == (299_999, tuple(range(299_998, 300_003)))


@TIERS
def test_data_that_share_their_parts_are_compared_at_the_cost_of_those(jit):
    doubled = "val x = {x, x} in " * 60
    assert run(f"let big x = {doubled} x in (big 1 == big 1, big 1 == big 2)", jit=jit, max_steps=5000) == (1, 0)


def test_a_value_whose_text_would_not_fit_is_refused():
    with pytest.raises(iquvm.LimitError, match="a value needs"):
        run("val x = 1 in " + "val x = {x, x} in " * 60 + "x")


@TIERS
def test_a_zero_has_no_sign(jit):
    text = "def main (z : Real) = ({(-z, 1)} == {(z, 1)}, atan2 (-z) (-1) == atan2 z (-1), {-z})"
    assert value_text(run(text, 0.0, jit=jit), data_type("(Nat, Nat, List Real)")) == "(1, 1, {0.0})"


def test_the_switch_to_compiled_code_keeps_equal_objects_one(monkeypatch):
    program = iquvm.compile(
        "def main n = cnew x := pow 7 n in for i in 0..50 do skip; (!x, {!x}) == (pow 7 n, {pow 7 n})"
    )
    with runs.started(program._bytecode, [90], Options(jit="never"), runs.Host(), 0) as machine:
        machine.advance(20)
        machine.memory._jit = "always"
        machine.memory.expect(0.0)
        assert machine.memory.is_compiled and machine.advance() == at.HALTED
        assert machine.result() == 1


VALUES = [
    ("List Nat", [0, 2**62 - 1, 2**62, 7**99] * 20),
    ("List Int", [-1, -(2**52), 5, 1 - 2**62] * 20),
    ("List Int", [-(2**62), -(2**63), 2**63, -(2**64)]),
    ("List Real", np.linspace(-1, 1, 70)),
    ("List Nat", np.array([2**64 - 1, 3], np.uint64)),
    ("List (Nat, Nat)", np.arange(4000, dtype=np.int32).reshape(-1, 2)),
    ("List (List (Real, Real))", np.arange(24.0).reshape(3, 4, 2)),
    ("List (List Nat)", np.zeros((3, 0), np.int64)),
    ("(List (List Int), (Real, List Nat))", ([[], [-3], [], [4, 2**70]], (0.5, []))),
]


def as_tuples(value):
    return tuple(map(as_tuples, value)) if isinstance(value, list | tuple | np.ndarray) else np.array(value).item()


@TIERS
@pytest.mark.parametrize(("kind", "value"), VALUES)
def test_values_come_back_as_they_went_in_and_their_text_parses_back(kind, value, jit):
    expected = as_tuples(value)
    assert run(f"def main (x : {kind}) = x", value, jit=jit) == expected
    text = value_text(expected, data_type(kind))
    assert run(f"def main (x : {kind}) = x == {text}", value, jit=jit) == 1


@pytest.mark.parametrize(
    "text", ["", "List", "(Nat", "(Nat,)", "Nat Nat", "List qVar", "()", "List " * 101 + "Nat", "(" * 500, "(List"]
)
def test_what_is_no_type_of_data(text):
    assert data_type(text) is None


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize(
    "text",
    ["cnew c := X in r[(c := Id; 0)] <| !c", "cnew p := (X, 0) in val (c, w) = !p in r[(p := (Id, 0); w)] <| c"],
)
def test_a_circuit_is_read_before_its_register_is_evaluated(text, optimise):
    assert iquvm.compile(f"qnew r[1] in ({text}); measure r", optimise=optimise).run().value == 1


def test_lists_of_different_lengths_are_told_apart_at_once():
    text = "cnew x := range 0 2000 in cnew n := 0 in while !x != {} do (n := !n + 1; x := (!x)[1..length !x]); !n"
    assert iquvm.compile(text).run(max_steps=60_000, jit="never").value == 2000
