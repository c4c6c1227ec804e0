"""Weighted choices: the one source of randomness in a run, and so the one place where runs part ways."""

from __future__ import annotations

from ...bytecode import opcodes as op
from ...jit.dialect import Arrays, inlined, portable, random_word, reals, words
from ...states.bits import uniform_of
from . import layout as at
from .layout import NOTHING


@inlined
def draw(arrays: Arrays) -> int:
    """The random word for the choice at hand. It depends on the seed and the choice's number alone."""
    counters = words(arrays, at.COUNTERS)
    return random_word(counters[at.RANDOM], counters[at.CHOICES])


@inlined
def is_drawn(arrays: Arrays) -> bool:
    """Whether the choice at hand is left to `draw`."""
    counters = words(arrays, at.COUNTERS)
    return counters[at.ASKING] == 0 and counters[at.CHOICE] == NOTHING


@inlined
def choose(arrays: Arrays, count: int, measured: int) -> int:
    """One of `count` outcomes, by their WEIGHTS. NOTHING means that the loop is to stop AT_CHOICE."""
    counters = words(arrays, at.COUNTERS)
    weights = reals(arrays, at.WEIGHTS)
    total = 0.0
    possible = last = 0
    for outcome in range(count):
        if weights[outcome] > 0.0:
            total += weights[outcome]
            possible += 1
            last = outcome
    chosen = last
    if possible > 1:
        chosen = counters[at.CHOICE]
        if not (0 <= chosen < count and weights[chosen] > 0.0):
            if counters[at.ASKING]:
                counters[at.DETAIL], counters[at.MORE_DETAIL] = count, measured
                return NOTHING
            left = uniform_of(draw(arrays)) * total
            chosen = 0
            while chosen != last and left >= weights[chosen]:
                left -= weights[chosen]
                chosen += 1
        reals(arrays, at.COUNTERS)[at.PROBABILITY] *= weights[chosen] / total
    counters[at.CHOICE] = NOTHING
    return chosen


@inlined
def move_on(arrays: Arrays) -> None:
    """After a choice that has no number of its own, so that the next one draws afresh."""
    counters = words(arrays, at.COUNTERS)
    counters[at.RANDOM] = random_word(counters[at.RANDOM], -2 - counters[at.CHOICES])


@portable
def choose_unseen(arrays: Arrays, count: int) -> int:
    """As `choose`, for an outcome that the program never learns, and that so is no part of the run's probability."""
    probability = words(arrays, at.COUNTERS)[at.PROBABILITY]
    outcome = choose(arrays, count, NOTHING)
    if outcome != NOTHING:
        words(arrays, at.COUNTERS)[at.PROBABILITY] = probability
        move_on(arrays)
    return outcome


@inlined
def conclude(arrays: Arrays, out: int, value: int) -> None:
    """Ends the choice at hand, which gives the word `value`."""
    counters = words(arrays, at.COUNTERS)
    words(arrays, at.STACK)[out] = value
    counters[at.HISTORY + counters[at.CHOICES] % at.HISTORY_LENGTH] = value
    counters[at.CHOICES] += 1
    counters[at.WRAPPED_COUNT], counters[at.MEASURED] = NOTHING, 0


@portable
def draw_lots(arrays: Arrays, opcode: int, out: int, operand: int) -> int:
    """The choices that involve no register."""
    counters = words(arrays, at.COUNTERS)
    weights = reals(arrays, at.WEIGHTS)
    if opcode == op.CHANCE:
        probability = reals(arrays, at.STACK)[operand]
        if not 0.0 <= probability <= 1.0:
            return at.UNDEFINED
        weights[0], weights[1] = 1.0 - probability, probability
        outcome = choose(arrays, 2, NOTHING)
    elif opcode == op.PICK:
        count = words(arrays, at.STACK)[operand]
        if not 0 < count <= op.MOST_PICKED:
            return at.UNDEFINED
        if counters[at.ASKING] or counters[at.CHOICE] != NOTHING:
            for each in range(count):
                weights[each] = 1.0
            outcome = choose(arrays, count, NOTHING)
        else:
            outcome = draw(arrays) % count
            reals(arrays, at.COUNTERS)[at.PROBABILITY] /= count
    else:
        return at.SLOW
    if outcome == NOTHING:
        return at.AT_CHOICE
    conclude(arrays, out, outcome)
    return at.GO_ON
