"""The loop's entry point, which runs the program once or many times over from one state."""

from __future__ import annotations

from ...jit.dialect import Arrays, length, portable, random_word, words
from . import layout as at
from .loop import run
from .objects import collect

RUN, RESTART, COLLECT = range(3)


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
    state = words(arrays, at.STATE)
    end = _copy_from_image(arrays, 0, at.STATE, at.HISTORY_END)
    end = _copy_from_image(arrays, end, at.STACK, state[at.IMAGE_STACK])
    end = _copy_from_image(arrays, end, at.CELLS, state[at.CELLS_TOP])
    end = _copy_from_image(arrays, end, at.REGISTERS, state[at.REGISTERS_TOP])
    end = _copy_from_image(arrays, end, at.AMPLITUDES, state[at.AMPLITUDES_TOP])
    end = _copy_from_image(arrays, end, at.WALK, state[at.WALK_TOP])
    _copy_from_image(arrays, end, at.PENDING, state[at.PENDING_TOP])
    given = words(arrays, at.INPUTS)[state[at.BATCH_NEXT]]
    register = state[at.SAMPLED_REGISTER]
    if register == at.NOTHING:
        state[at.RANDOM] = random_word(state[at.RANDOM], given)
    else:
        words(arrays, at.REGISTERS)[register + at.KNOWN] = -1
        words(arrays, at.REGISTERS)[register + at.KNOWN_INDEX] = given


@portable
def perform(arrays: Arrays, command: int) -> int:
    """In a batch, HALTED means that its last run has ended."""
    state = words(arrays, at.STATE)
    if command == COLLECT:
        collect(arrays)
        return at.GO_ON
    budget = state[at.FUEL]
    while True:
        if command == RESTART:
            _restart(arrays)
            budget -= length(arrays, at.IMAGE) >> 4
        given = min(budget, state[at.STEP_LIMIT] - state[at.STEPS])
        state[at.FUEL] = given
        status = run(arrays)
        state[at.STEPS] += given - state[at.FUEL]
        budget -= given - state[at.FUEL]
        state[at.FUEL] = budget
        if status == at.OUT_OF_FUEL and state[at.STEPS] >= state[at.STEP_LIMIT]:
            status = at.OUT_OF_STEPS
        index = state[at.BATCH_NEXT]
        if index >= state[at.BATCH_END]:
            return status
        if state[at.SAMPLED_REGISTER] != at.NOTHING and status in (
            at.NEEDS_STATE,
            at.AT_CHOICE,
            at.AT_LARGE_MEASUREMENT,
        ):
            words(arrays, at.RESULTS)[index] = at.NOTHING
        elif status == at.HALTED:
            words(arrays, at.RESULTS)[index] = state[at.DETAIL]
        else:
            return status
        words(arrays, at.OBSERVED)[index] = state[at.SEEN_BITS]
        state[at.BATCH_NEXT] = index + 1
        if index + 1 == state[at.BATCH_END]:
            return at.HALTED
        command = RESTART
