"""The seeded programs that the tests try.

IQUVM_RANDOM_PROGRAMS sets how many of each kind there are, and IQUVM_RANDOM_SEED chooses other ones.
"""

import itertools
import math
import os
from random import Random
from typing import NamedTuple

from .evaluator import derivations
from .generator import KINDS
from .outcomes import NoVerdict
from .terms import Program

COUNT = int(os.environ.get("IQUVM_RANDOM_PROGRAMS", 40))
SEED = int(os.environ.get("IQUVM_RANDOM_SEED", 0))
# There are this many times as many of the kinds that are tiny, or slow.
MULTIPLES = {"interference": 4, "failures": 6, "loops": 2, "data_failures": 6, "draws": 2, "tuples": 3}
MULTIPLES |= {"functor_failures": 2, "register_failures": 2, "meetings": 0.5}


class Trial(NamedTuple):
    program: Program
    seed: int
    derivations: list


def drawn(kind):
    """Endless pairs of a program and a seed for its runs."""
    for number in itertools.count():
        random = Random(f"{kind} {SEED} {number}")
        yield KINDS[kind](random), random.randrange(2**32)


def trials(kind):
    """The first programs on which the evaluator has a verdict."""
    wanted = math.ceil(COUNT * MULTIPLES.get(kind, 1))
    for program, seed in drawn(kind):
        if not wanted:
            return
        try:
            yield Trial(program, seed, derivations(program))
        except NoVerdict:
            continue
        wanted -= 1
