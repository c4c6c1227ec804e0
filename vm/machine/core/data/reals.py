"""A stretch of arithmetic on Reals. It has a loop of its own, which is small enough to stay in registers."""

from __future__ import annotations

import math

from ....bytecode import opcodes as op
from ....bytecode.opcodes import INSTRUCTION_WORDS
from ....jit.dialect import Arrays, half_words, portable, reals
from .. import layout as at

_INFINITY = float("inf")


@portable
def run_reals(arrays: Arrays, pc: int, fp: int, most: int) -> int:
    """Does up to `most` instructions from `pc` on, and gives their number. It stops before one that would fail."""
    code = half_words(arrays, at.CODE)
    real = reals(arrays, at.STACK)
    row, done = pc * INSTRUCTION_WORDS, 0
    # The last result is at hand, some cycles before it could be read back from its slot.
    result, out = 0.0, at.NOTHING
    while done < most:
        opcode = code[row]
        first, second = fp + code[row + 2], fp + code[row + 3]
        if op.RADD <= opcode <= op.RDIV:
            left = result if first == out else real[first]
            right = result if second == out else real[second]
            if opcode == op.RMUL:
                result = left * right
            elif opcode < op.RMUL:
                result = left + right if opcode == op.RADD else left - right
            elif right != 0:
                result = left / right
            else:
                break
        elif opcode == op.SQRT:
            left = result if first == out else real[first]
            if not left >= 0:
                break
            result = math.sqrt(left)
        elif opcode == op.CONSTANT:
            result = reals(arrays, at.CONSTANTS)[code[row + 2]]
        else:
            break
        if not abs(result) < _INFINITY:
            break
        out = fp + code[row + 1]
        real[out] = result
        row, done = row + INSTRUCTION_WORDS, done + 1
    return done
