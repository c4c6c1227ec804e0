"""The part of the loop that only noisy runs need."""

from __future__ import annotations

from ....bytecode import opcodes as op
from ....bytecode.opcodes import INSTRUCTION_WORDS
from ....jit.dialect import Arrays, half_words, portable, words
from .. import layout as at
from .. import objects
from ..data.parts import INSTRUCTION
from .channels import apply_channel
from .model_errors import add_errors
from .readout import measure_with_errors, reset_with_errors
from .walk_tasks import CIRCUIT, MAP


@portable
def use_noise(arrays: Arrays, task: int) -> int:
    """Goes on with the measurement or reset at PC, or else with this task of the walk."""
    counters = words(arrays, at.COUNTERS)
    if task == INSTRUCTION:
        code, row = half_words(arrays, at.CODE), counters[at.PC] * INSTRUCTION_WORDS
        slot = counters[at.FP] + code[row + 1]
        if code[row] == op.FLIP:
            return reset_with_errors(arrays, words(arrays, at.STACK)[slot])
        return measure_with_errors(arrays, slot)
    circuit = words(arrays, at.WALK)[task + CIRCUIT]
    if words(arrays, at.HEAP)[circuit] & objects.KIND_MASK == objects.CHANNEL:
        return apply_channel(arrays, circuit, words(arrays, at.WALK)[task + MAP])
    return add_errors(arrays, task)
