"""A stretch of arithmetic on Reals. It has a loop of its own, which is small enough to stay in registers."""

from __future__ import annotations

import math

from ....bytecode import opcodes as op
from ....bytecode.opcodes import INSTRUCTION_WORDS
from ....jit.dialect import Arrays, half_words, portable, reals, words
from .. import layout as at

_INFINITY = float("inf")


@portable
def run_reals(arrays: Arrays, pc: int, fp: int, most: int) -> int:
    """Does up to `most` instructions from `pc` on, and gives their number. It stops before one that would fail."""
    code = half_words(arrays, at.CODE)
    stack = words(arrays, at.STACK)
    real = reals(arrays, at.STACK)
    row, done = pc * INSTRUCTION_WORDS, 0
    while done < most:
        opcode = code[row]
        out, left, right = fp + code[row + 1], fp + code[row + 2], fp + code[row + 3]
        if opcode == op.RMUL:
            result = real[left] * real[right]
        elif opcode == op.RADD:
            result = real[left] + real[right]
        elif opcode == op.RSUB:
            result = real[left] - real[right]
        elif opcode == op.RDIV and real[right] != 0:
            result = real[left] / real[right]
        elif opcode == op.SQRT and real[left] >= 0:
            result = math.sqrt(real[left])
        elif opcode == op.CONSTANT or opcode == op.MOVE:
            stack[out] = stack[left] if opcode == op.MOVE else words(arrays, at.CONSTANTS)[code[row + 2]]
            row, done = row + INSTRUCTION_WORDS, done + 1
            continue
        else:
            break
        if not abs(result) < _INFINITY:
            break
        real[out] = result
        row, done = row + INSTRUCTION_WORDS, done + 1
    return done
