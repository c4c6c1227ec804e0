"""Measuring and resetting under a noise model. Either instruction can stop and go on between any two of its choices.

A measurement has three stages: the model's errors, the collapse, and the misreading of each bit. In the last, the WALK
holds the bits, and MEASURED counts on from the number of qubits.
"""

from __future__ import annotations

from ....jit.dialect import Arrays, inlined, length, portable, random_word, reals, words
from ....states.bits import uniform_of
from .. import layout as at
from ..choices import choose_unseen, conclude, move_on
from ..circuits import refuse
from ..layout import GO_ON, NOTHING, SMALL_BITS, WIRE_BITS, WIRE_MASK
from .circuit_walk import JOINING
from .clusters import in_cluster
from .measurement import collapse, flip_ones, list_measured_bits, word_of_bits
from .model_errors import ERRORS, MEASUREMENT, MISREAD_ONE, MISREAD_ZERO, RESET, begin_quiet, entry_of_qubit
from .walk_tasks import MARGIN, TASK_WORDS, push_task


@portable
def _look_up_all(arrays: Arrays, subject: int) -> int:
    """After this the selected qubits have entries, and the WALK has room for a word and a task for each."""
    count = words(arrays, at.COUNTERS)[at.SELECTED_COUNT]
    if (TASK_WORDS + 1) * count + MARGIN > length(arrays, at.WALK):
        return refuse(arrays, at.NEEDS_WALK, (TASK_WORDS + 1) * count + MARGIN, 0)
    for index in range(count):
        if entry_of_qubit(arrays, subject, words(arrays, at.SELECTED)[index], count) == NOTHING:
            return at.NEEDS_ERRORS
    return GO_ON


@portable
def _apply_errors(arrays: Arrays, subject: int) -> int:
    """Starts the walk over those of the selected qubits and gives AGAIN, unless none is left to apply."""
    counters = words(arrays, at.COUNTERS)
    tasks = words(arrays, at.WALK)
    if counters[at.STAGE] == at.AT_ERRORS:
        return GO_ON
    status = _look_up_all(arrays, subject)
    if status != GO_ON:
        return status
    count = counters[at.SELECTED_COUNT]
    top = foot = count + TASK_WORDS
    for index in range(count - 1, -1, -1):
        qubit = tasks[index] = words(arrays, at.SELECTED)[index]
        errors = words(arrays, at.NOISE)[entry_of_qubit(arrays, subject, qubit, top) + ERRORS]
        if errors != NOTHING:
            top = push_task(tasks, top, errors, index, NOTHING, 0)
    if top == foot:
        return GO_ON
    begin_quiet(arrays, 0, count)
    counters[at.WALK_TOP], counters[at.STAGE] = top, at.AT_ERRORS
    counters[at.WALK_REGISTER], counters[at.WALK_WAY] = counters[at.SELECTED_REGISTER], JOINING
    return at.AGAIN


@portable
def reset_with_errors(arrays: Arrays, ones: int) -> int:
    """The instruction `FLIP`. Flipping renumbers the selected qubits, so it gives AGAIN after that."""
    counters = words(arrays, at.COUNTERS)
    if counters[at.STAGE] == at.AT_START:
        status = flip_ones(arrays, ones)
        if status == GO_ON:
            counters[at.STAGE] = at.AT_MIDDLE
        return at.AGAIN if status == GO_ON else status
    status = _apply_errors(arrays, RESET)
    if status == GO_ON:
        counters[at.STAGE] = at.AT_START
    return status


@inlined
def _is_of_the_sample(arrays: Arrays, qubit: int) -> bool:
    host = in_cluster(words(arrays, at.REGISTERS), qubit) >> WIRE_BITS
    return host == words(arrays, at.COUNTERS)[at.SAMPLED_REGISTER]


@inlined
def _may_be_misread(arrays: Arrays, entry: int) -> bool:
    return reals(arrays, at.NOISE)[entry + MISREAD_ZERO] + reals(arrays, at.NOISE)[entry + MISREAD_ONE] > 0.0


@portable
def _reads_a_misread_bit_again(arrays: Arrays) -> bool:
    counters = words(arrays, at.COUNTERS)
    registers = words(arrays, at.REGISTERS)
    row, count = counters[at.BATCH_NEXT] * counters[at.INDEX_WORDS], counters[at.SELECTED_COUNT]
    for index in range(count):
        qubit = words(arrays, at.SELECTED)[index]
        if _is_of_the_sample(arrays, qubit):
            place = registers[counters[at.SAMPLED_REGISTER] + at.HELD] - 1 - (in_cluster(registers, qubit) & WIRE_MASK)
            if words(arrays, at.OBSERVED)[row + place // SMALL_BITS] >> place % SMALL_BITS & 1:
                if _may_be_misread(arrays, entry_of_qubit(arrays, MEASUREMENT, qubit, count)):
                    return True
    return False


@portable
def _misread(arrays: Arrays) -> int:
    """Flips some of the bits in the WALK."""
    counters = words(arrays, at.COUNTERS)
    bits, weights = words(arrays, at.WALK), reals(arrays, at.WEIGHTS)
    count, seed = counters[at.SELECTED_COUNT], counters[at.READOUT_SEED]
    # No other draw starts from word -1 of a stream, so a shot may have this seed for its other choices too.
    stream = random_word(random_word(seed, -1), counters[at.CHOICES])
    for index in range(counters[at.MEASURED] - count, count):
        qubit = words(arrays, at.SELECTED)[index]
        entry = entry_of_qubit(arrays, MEASUREMENT, qubit, count)
        chance = reals(arrays, at.NOISE)[entry + (MISREAD_ONE if bits[index] else MISREAD_ZERO)]
        if chance == 0.0 or (counters[at.TAIL_READOUT] == at.APPLIED and _is_of_the_sample(arrays, qubit)):
            continue
        if seed != NOTHING:
            bits[index] ^= 1 if uniform_of(random_word(stream, index)) < chance else 0
            continue
        weights[0], weights[1] = 1.0 - chance, chance
        is_flipped = choose_unseen(arrays, 2)
        if is_flipped == NOTHING:
            counters[at.MEASURED] = count + index
            return at.AT_CHOICE
        bits[index] ^= is_flipped
    counters[at.MEASURED] = 2 * count
    return GO_ON


@portable
def measure_with_errors(arrays: Arrays, out: int) -> int:
    """The collapse renumbers the selected qubits, so it gives AGAIN after that."""
    counters = words(arrays, at.COUNTERS)
    count = counters[at.SELECTED_COUNT]
    if counters[at.STAGE] == at.AT_START or counters[at.STAGE] == at.AT_ERRORS:
        status = _apply_errors(arrays, MEASUREMENT)
        if status != GO_ON:
            return status
        counters[at.STAGE] = at.AT_MIDDLE
    else:
        # A snapshot may come to a machine that has not asked yet.
        status = _look_up_all(arrays, MEASUREMENT)
        if status != GO_ON:
            return status
    if counters[at.STAGE] == at.AT_MIDDLE:
        if counters[at.TAIL_READOUT] == at.APPLIED and counters[at.MEASURED] == 0:
            if _reads_a_misread_bit_again(arrays):
                return at.NEEDS_STATE
        if counters[at.STOPS_AT_READINGS]:
            return at.AT_BREAKPOINT
        value = collapse(arrays)
        if value < 0:
            return -value
        if count > SMALL_BITS or counters[at.SELECTED_REGISTER] == NOTHING:
            list_measured_bits(arrays)
        else:
            for index in range(count):
                words(arrays, at.WALK)[index] = value >> count - 1 - index & 1
        move_on(arrays)
        counters[at.STAGE], counters[at.WALK_TOP], counters[at.MEASURED] = at.AT_READOUT, count, count
        counters[at.WALK_REGISTER] = counters[at.WALK_WAY] = 0
        return at.AGAIN
    status = _misread(arrays)
    if status != GO_ON:
        return status
    value = word_of_bits(arrays, count)
    if value == NOTHING:
        return at.NEEDS_HEAP
    counters[at.STAGE], counters[at.WALK_TOP] = at.AT_START, 0
    conclude(arrays, out, value)
    return GO_ON
