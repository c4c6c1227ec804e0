"""A width that the checker claims for a random recursive function is the one that running it gives."""

from itertools import product
from random import Random

import iquvm
from iquvm.compiler.interactive import type_of
from iquvm.vm.diagnostics.source import Source

STOPS = ["k == 0", "k < 1", "not k", "k == 1", "k <= 1", "k == n", "k > n", "k % 2 == 0", "k == 0 or n == 0"]
NUMBERS = ["k", "n", "1", "2", "(k - 1)", "(k - 1)", "(k + 1)", "(k / 2)", "(n + k)", "(monus k 2)", "(2 * n)"]
LEAVES = ["H", "CNOT", "(idle n)", "(idle k)", "(idle {n})", "(copies {n} CNOT)"]
STEPS = ["({c} || {f})", "({f} || {c})", "(control {f})", "{f}", "({c} :: {f})", "({f} || {f})", "(if {n} {c} {f})"]


def function(chance):
    def leaf():
        return chance.choice(LEAVES).format(n=chance.choice(NUMBERS))

    call = f"(f {chance.choice(['n', 'n', '(n + 1)', 'k'])} {chance.choice(['(k - 1)'] * 9 + NUMBERS)})"
    step = chance.choice(STEPS).format(c=leaf(), f=call, n=chance.choice(NUMBERS))
    return f"def f (n k : Nat) = when {chance.choice(STOPS)} then {leaf()} else {step}"


def test_claimed_widths_are_true():
    chance = Random(0)
    compared = 0
    for _ in range(300):
        definition = function(chance)
        if claim := type_of(Source("", definition)).partition("// width ")[2]:
            # Naturals have no negatives, so the claim's differences go to the other side.
            added, *subtracted = claim.replace("(k - 1)", "(pred k)").lstrip().split(" - ")
            total = " + ".join(["csize (f n k)", *subtracted])
            program = iquvm.compile(f"{definition}\ndef main n k = {total} == {added or 0}")
            for n, k in product(range(3), range(5)):
                try:
                    assert program.run(n, k, max_steps=2000, jit="never").value == 1, (definition, claim, n, k)
                    compared += 1
                except iquvm.Error:
                    pass
    assert compared > 300
