"""Random programs in which measurements guard loops that change variables.

IQUVM_RANDOM_PROGRAMS sets how many are tried, and IQUVM_RANDOM_SEED chooses other ones.
"""

import os
from random import Random

import iquvm

from ...expectations import assert_same_distribution

COUNT = int(os.environ.get("IQUVM_RANDOM_PROGRAMS", 12))
SEED = int(os.environ.get("IQUVM_RANDOM_SEED", 0))

START = """
def coin angle = qnew k[1] in k <| Ry angle; measure k
def main = qnew r[2] in cnew a := 1 in cnew b := 0 in
"""


def number(random, depth=2):
    if not depth or random.random() < 0.3:
        return random.choice(["!a", "!b", "!a", "!b", "1", "2", "coin 1", "measure r[0]"])
    left, right = number(random, depth - 1), number(random, depth - 1)
    forms = [f"{left} + {right}", f"monus ({left}) ({right})", f"{left} == {right}", f"bxor ({left}) ({right})"]
    return f"({random.choice([*forms, f'{left} < {right}', f'{left} or {right}'])})"


def command(random, depth):
    def inner():
        return f"({command(random, depth - 1)})"

    rarely = "coin 0.5"
    match random.randrange(9 if depth else 3):
        case 0 | 1:
            return f"{random.choice('ab')} := {number(random)} % {random.choice([2, 3, 4])}"
        case 2:
            return f"r[{number(random, 1)} % 2] <| {random.choice(['X', 'H', 'Z'])}"
        case 3:
            return f"when {number(random)} then {inner()} else {inner()}"
        case 4:
            return f"while {random.choice([rarely, f'{number(random, 1)} and {rarely}'])} do {inner()}"
        case 5:
            return f"(cnew go := {number(random, 1)} in while !go do ({inner()}; go := {rarely}))"
        case 6:
            call = f"val next = (n + {number(random, 1)}) % 3 in again next"
            return f"b := (let rec again n = {inner()}; when {rarely} then ({call}) else n in again 0)"
    return f"{inner()}; {inner()}"


def test_random_loops_come_back(cli):
    loops = 0
    for seed in range(SEED, SEED + COUNT):
        random = Random(seed)
        source = f"{START}{command(random, 2)}; {command(random, 2)}; !a + 4 * !b + 16 * measure r"
        status, text, err = cli("export", "-e", source)
        assert status == 0, source + err
        loops += "while" in text
        found, expected = (dict(iquvm.compile(each).exact(tolerance=1e-5)) for each in (text, source))
        try:
            assert_same_distribution(found, expected, 2e-5)
        except AssertionError as error:
            error.add_note(source)
            raise
    assert loops >= COUNT // 3
