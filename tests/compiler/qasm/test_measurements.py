"""Measurements are put off and merged, and nothing can tell."""

import random

import numpy as np
import pytest

from iquvm.compiler import core
from iquvm.compiler.terms import subterms

from ...expectations import assert_same_distribution
from .support import V3, distribution, unit


def actions(statements):
    steps = unit(f"{V3}qubit[3] q; bit[2] c; bit d; {statements}").term.steps
    found = [part.op for step in steps for part in subterms(step.term) if isinstance(part, core.Prim)]
    return " ".join(op for op in found if op in ("apply", "measure", "reset"))


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("h q[0]; c[0] = measure q[0]; h q[1]; c[1] = measure q[1]; h q[2];", "apply apply apply measure"),
        ("c[0] = measure q[0]; barrier q; if (d) x q[1]; d = measure q[1];", "apply measure"),
        ("for int i in [0:1] c[i] = measure q[i]; h q[2];", "apply measure"),
        ("c = measure q[0:1]; h q[0]; h q[2];", "measure apply apply measure"),
        ("c[0] = measure q[0]; if (c[0]) x q[1];", "measure apply"),
        ("c[0] = measure q[0]; reset q[0];", "measure reset"),
        ("c[0] = measure q[0]; for int i in [1:2] x q[i];", "measure apply"),
    ],
)
def test_order(statements, expected):
    assert actions(statements) == expected


def random_steps(generator):
    """Each has a kind, two wires, a bit, an angle, and perhaps a bit as its condition."""
    for _ in range(14):
        kind = generator.choice(["ry", "ry", "cx", "measure", "measure", "measure", "reset", "flip"])
        condition = generator.randrange(4) if generator.random() < 0.2 else None
        yield kind, *generator.sample(range(3), 2), generator.randrange(4), generator.uniform(0, 3), condition


def bit_name(bit):
    return f"{'cd'[bit // 2]}[{bit % 2}]"


def as_text(kind, a, b, bit, angle, condition):
    statement = {
        "ry": f"ry({angle}) q[{a}];",
        "cx": f"cx q[{a}], q[{b}];",
        "measure": f"{bit_name(bit)} = measure q[{a}];",
        "reset": f"reset q[{a}];",
        "flip": f"{bit_name(bit)} ^= 1;",
    }[kind]
    return statement if condition is None else f"if ({bit_name(condition)}) {statement}"


def in_order(state, bits, kind, a, b, bit, angle, condition):
    """The branches after one step. States are not normalised."""
    index = np.arange(8)
    on, flipped = index >> a & 1, state[index ^ 1 << a]
    if condition is not None and not bits >> condition & 1:
        return [(state, bits)]
    if kind == "ry":
        return [(np.cos(angle / 2) * state + np.sin(angle / 2) * (2 * on - 1) * flipped, bits)]
    if kind == "cx":
        return [(state[index ^ on << b], bits)]
    if kind == "flip":
        return [(state, bits ^ 1 << bit)]
    if kind == "reset":
        return [(state * (1 - on), bits), (flipped * (1 - on), bits)]
    return [(state * (1 - on), bits & ~(1 << bit)), (state * on, bits | 1 << bit)]


@pytest.mark.parametrize("seed", range(60))
def test_random_programs_agree_with_measuring_in_order(seed):
    steps = [("ry", wire, 0, 0, 1 + wire / 2, None) for wire in range(3)] + list(random_steps(random.Random(seed)))
    branches = [(np.eye(8)[0], 0)]
    for step in steps:
        branches = [after for branch in branches for after in in_order(*branch, *step) if after[0].any()]
    expected = dict.fromkeys(range(16), 0)
    for state, bits in branches:
        expected[bits] += state @ state
    text = f"{V3}qubit[3] q; bit[2] c; bit[2] d;" + "\n".join(as_text(*step) for step in steps)
    assert_same_distribution(distribution(text), expected)
