"""The compiled arithmetic on big numbers, against Python's own."""

import math
import operator
import random

import pytest

import iquvm
from iquvm.vm import runs
from iquvm.vm.machine import slow_paths
from iquvm.vm.machine.core.data import parts
from iquvm.vm.machine.storage import tiers
from iquvm.vm.options import Options

from ...fuzz.checked import checked_arrays

SIGNED = {
    "a + b": operator.add,
    "a - b": operator.sub,
    "a * b": operator.mul,
    "a / b": operator.floordiv,
    "a % b": operator.mod,
    "a < b": operator.lt,
    "a <= b": operator.le,
    "a == b": operator.eq,
}
NATURAL = {
    **SIGNED,
    "a >= b": operator.ge,
    "band a b": operator.and_,
    "bor a b": operator.or_,
    "bxor a b": operator.xor,
    "shl a (b % 200)": lambda a, b: a << b % 200,
    "shr a (b % 400)": lambda a, b: a >> b % 400,
    "a * 1000003 + 7": lambda a, b: a * 1000003 + 7,
    "band a 255 + a / 3 + a % 10": lambda a, b: (a & 255) + a // 3 + a % 10,
}
# The limbs on which carries run on, and on which long division has to correct its guess.
LIMBS = (0, 1, 2, 2**32, 2**62 - 1, 2**62, 2**63 - 1, 2**63, 2**63 + 1, 2**64 - 2**32, 2**64 - 2, 2**64 - 1)


def pairs(text, kind, count):
    drawn = random.Random(text)

    def number():
        limbs = [drawn.choice([*LIMBS, *[drawn.getrandbits(64)] * 4]) for _ in range(drawn.choice([1, 1, 2, 2, 3, 5]))]
        return sum(limb << 64 * place for place, limb in enumerate(limbs)) * drawn.choice(
            [1, -1 if kind == "Int" else 1]
        )

    found = [(number(), number()) for _ in range(count)]
    found += [(a * b + near, b) for a, b in found[: count // 4] for near in (0, 1)] + [(a, a) for a, _ in found[:20]]
    if (text, kind) == ("a - b", "Nat"):
        return [(max(pair), min(pair)) for pair in found]
    return [(a, b) for a, b in found if b or text not in ("a / b", "a % b")]


@pytest.fixture(params=["compiled", "with checked bounds"])
def tier(request, monkeypatch):
    """The options and the number of cases. In both, nothing is left to Python."""
    monkeypatch.setattr(slow_paths, "_compute", lambda machine, row: pytest.fail(f"Python was left {row}"))
    if request.param == "compiled":
        tiers.link(parts.BIG_NUMBERS)
        yield Options(jit="always"), 2000
        return
    monkeypatch.setattr(
        "iquvm.vm.machine.core.batch.call_part", lambda arrays, part, request: parts.function_of(part)(arrays, request)
    )
    with checked_arrays():
        yield Options(jit="never"), 100


@pytest.mark.parametrize(("kind", "text"), [("Nat", text) for text in NATURAL] + [("Int", text) for text in SIGNED])
def test_an_operation(tier, kind, text):
    options, count = tier
    given = pairs(text, kind, count)
    program = iquvm.compile(f"def main (xs : List ({kind}, {kind})) = map (\\(a, b). {text}) xs")
    found = runs.run_once(program._bytecode, [given], options, runs.Host(), 0).value
    assert found == tuple(int(NATURAL[text](a, b)) for a, b in given)


def test_negation_and_abs(tier):
    options, count = tier
    given = [a for a, _ in pairs("a + b", "Int", count)]
    program = iquvm.compile(r"def main (xs : List Int) = map (\a. (-a, abs a)) xs")
    found = runs.run_once(program._bytecode, [given], options, runs.Host(), 0).value
    assert found == tuple((-a, abs(a)) for a in given)


@pytest.mark.parametrize("jit", ["never", "always"])
def test_each_tier_takes_the_same_steps_and_fails_alike(jit):
    program = iquvm.compile("def main n = cnew x := pow 2 70 in for i in 0..n do x := !x * 3 % pow 7 30; pow 2 69 - !x")
    with pytest.raises(iquvm.RunError, match="is negative"):
        program.run(5, jit=jit)
    least = next(steps for steps in range(1, 200) if fails_by(program, steps, "never") is iquvm.RunError)
    assert [fails_by(program, steps, jit) for steps in (least - 1, least)] == [iquvm.LimitError, iquvm.RunError]


def fails_by(program, steps, jit):
    with pytest.raises(iquvm.Error) as caught:
        program.run(5, jit=jit, max_steps=steps)
    return caught.type


def test_equal_numbers_that_were_made_apart_are_one_value():
    """Compiled code interns a big number only once something compares it."""
    tiers.link(parts.BIG_NUMBERS)
    source = """def coin = qnew q[1] in q <| H; measure q
      def main n = val big = pow 2 n in cnew x := big in
        for i in 0..40 do when coin then x := !x + 3 - 2 else x := !x + big - big;
        (!x, {!x + 1 - 1} == {!x}, !x * 2 == !x + !x, !x * 2 != !x + !x + 1)"""
    program = iquvm.compile(source)
    expected = {(2**70 + heads, 1, 1, 1): math.comb(40, heads) / 2**40 for heads in range(41)}
    assert dict(program.exact(70, jit="always", max_steps=5000, tolerance=0)) == pytest.approx(expected)
    shots = iquvm.compile("def main n = pow 2 n * (1 + uniform 2) + 0 * uniform 200 * uniform 200")
    assert set(shots.sample(70, shots=500, seed=1, jit="always")) == {2**70, 2**71}
