"""The loop's entry point, which runs the program once or many times over from one snapshot."""

from __future__ import annotations

from ...jit.dialect import Arrays, length, portable, random_word, words
from . import layout as at
from .data import parts
from .data.parts import call_part
from .heap import collect, intern, interned_number, object_at, rehash
from .loop import run
from .objects import DATA, KIND_MASK, LENGTH_SHIFT, NOISY

RUN, RESTART, COLLECT, INTERN, CANONICAL, REHASH = range(6)


@portable
def _copy_from_image(arrays: Arrays, start: int, which: int, count: int) -> int:
    image = words(arrays, at.IMAGE)
    target = words(arrays, which)
    for index in range(count):
        target[index] = image[start + index]
    return start + count


@portable
def _restart(arrays: Arrays) -> None:
    """Starts the batch's next run. The image is laid out as `Snapshot.words` is."""
    counters = words(arrays, at.COUNTERS)
    end = _copy_from_image(arrays, 0, at.COUNTERS, at.HISTORY_END)
    end = _copy_from_image(arrays, end, at.STACK, counters[at.IMAGE_STACK])
    end = _copy_from_image(arrays, end, at.CELLS, counters[at.CELLS_TOP])
    end = _copy_from_image(arrays, end, at.REGISTERS, counters[at.REGISTERS_TOP])
    end = _copy_from_image(arrays, end, at.CONTENTS, counters[at.CONTENTS_TOP])
    end = _copy_from_image(arrays, end, at.WALK, counters[at.WALK_TOP])
    _copy_from_image(arrays, end, at.PENDING, counters[at.PENDING_TOP])
    inputs = words(arrays, at.INPUTS)
    first = counters[at.BATCH_NEXT] * counters[at.INDEX_WORDS]
    register = counters[at.SAMPLED_REGISTER]
    if register == at.NOTHING:
        counters[at.RANDOM] = random_word(counters[at.RANDOM], inputs[first])
        return
    if counters[at.TAIL_READOUT] == at.SEEDED:
        counters[at.READOUT_SEED] = inputs[first + counters[at.INDEX_WORDS] - 1]
    registers = words(arrays, at.REGISTERS)
    registers[register + at.IS_RESIDENT] = 0
    # The image has 0 for each of its qubits, or NOTHING for one that the index does not give.
    place = registers[register + at.OFFSET] + registers[register + at.HELD]
    while place > registers[register + at.OFFSET]:
        count = min(place - registers[register + at.OFFSET], at.SMALL_BITS)
        known, word = words(arrays, at.CONTENTS), inputs[first]
        for bit in range(count):
            known[place - 1 - bit] |= word >> bit & 1
        place -= count
        first += 1


@portable
def _leaves_a_state(arrays: Arrays) -> bool:
    """Registers that were lent to a run outlast it, and it may have joined them into a state that Python holds."""
    counters = words(arrays, at.COUNTERS)
    for register in range(0, counters[at.REGISTERS_TOP], at.REGISTER_WORDS):
        if not words(arrays, at.REGISTERS)[register + at.IS_RESIDENT]:
            return counters[at.SAMPLED_REGISTER] == at.NOTHING
    return False


@portable
def _serve_heap(arrays: Arrays, command: int) -> int:
    """What Python asks of the heap. INTERN takes the object in the reserved words, and CANONICAL each of the ROOTS."""
    if command == INTERN:
        header = words(arrays, at.HEAP)[words(arrays, at.COUNTERS)[at.HEAP_NEXT]]
        return intern(arrays, header & (KIND_MASK | NOISY), header >> LENGTH_SHIFT)
    if command == CANONICAL:
        for index in range(length(arrays, at.ROOTS)):
            roots = words(arrays, at.ROOTS)
            roots[index] = interned_number(arrays, roots[index])
            if object_at(arrays, roots[index], DATA) != at.NOTHING:
                status = call_part(arrays, parts.LISTS, index)
                if status != at.GO_ON:
                    return status
    elif command == COLLECT:
        collect(arrays)
    else:
        rehash(arrays)
    return at.GO_ON


@portable
def perform(arrays: Arrays, command: int) -> int:
    """In a batch, HALTED means that a run has ended which is its last, or which leaves a state to let go of."""
    counters = words(arrays, at.COUNTERS)
    if command > RESTART:
        return _serve_heap(arrays, command)
    budget = counters[at.FUEL]
    while True:
        if command == RESTART:
            _restart(arrays)
            budget -= length(arrays, at.IMAGE) >> 4
        given = min(budget, counters[at.STEP_LIMIT] - counters[at.STEPS])
        counters[at.FUEL] = given
        status = run(arrays)
        counters[at.STEPS] += given - counters[at.FUEL]
        budget -= given - counters[at.FUEL]
        counters[at.FUEL] = budget
        if status == at.SLOW:
            done = call_part(arrays, parts.BIG_NUMBERS, parts.INSTRUCTION)
            if done == at.GO_ON:
                budget, command = counters[at.FUEL], RUN
                continue
            status = at.SLOW if done == at.UNLINKED else done
        if status == at.OUT_OF_FUEL and counters[at.STEPS] >= counters[at.STEP_LIMIT]:
            status = at.OUT_OF_STEPS
        index = counters[at.BATCH_NEXT]
        if index >= counters[at.BATCH_END]:
            return status
        if counters[at.SAMPLED_REGISTER] != at.NOTHING and status in (
            at.NEEDS_STATE,
            at.AT_CHOICE,
            at.AT_MEASUREMENT,
        ):
            words(arrays, at.RESULTS)[index] = at.NOTHING
        elif status == at.HALTED:
            words(arrays, at.RESULTS)[index] = counters[at.DETAIL]
        else:
            return status
        counters[at.BATCH_NEXT] = index + 1
        if index + 1 == counters[at.BATCH_END] or _leaves_a_state(arrays):
            return at.HALTED
        command = RESTART
