"""The Krivine machine's loop.

The verifier has bounded every operand. What the loop keeps true is that `pc` is an instruction and that a whole
frame fits at `fp`; it checks every address that it reads from a slot before it relies on it.
"""

from __future__ import annotations

from ...bytecode import opcodes as op
from ...bytecode.opcodes import ENVIRONMENT_SLOT, FIRST_SLOT, INSTRUCTION_WORDS, RESCUE
from ...jit.dialect import Arrays, half_words, length, portable, reals, words
from . import layout as at
from .arithmetic import natural_function, product, real_function
from .circuits import build_circuit
from .frames import captures, environment
from .layout import CLOSURE_BASE, CLOSURE_SHIFT, DAMAGED, GO_ON, SLOW, SMALL, SMALL_BITS, UNDEFINED
from .registers import apply, use_register
from .store import cell, use_store

_INFINITY = float("inf")


@portable
def run(arrays: Arrays) -> int:
    """Runs until something needs Python, and says what."""
    state = words(arrays, at.STATE)
    code = half_words(arrays, at.CODE)
    stack = words(arrays, at.STACK)
    real = reals(arrays, at.STACK)
    cells = words(arrays, at.CELLS)
    pending = words(arrays, at.PENDING)
    instructions = length(arrays, at.WARNED)
    last_frame = length(arrays, at.STACK) - state[at.FRAME_WORDS]
    pc = state[at.PC]
    fp = state[at.FP]
    fuel = state[at.FUEL]

    # Each instruction either continues or falls through with its reason for stopping.
    while True:
        if fuel <= 0:
            status = at.OUT_OF_FUEL
            break
        fuel -= 1
        row = pc * INSTRUCTION_WORDS
        opcode = code[row]
        a = code[row + 1]
        b = code[row + 2]
        c = code[row + 3]
        pc += 1
        status = SLOW

        if opcode == op.MOVE:
            stack[fp + a] = stack[fp + b]
            continue
        elif opcode == op.NUMBER:
            stack[fp + a] = b
            continue
        elif opcode == op.ADD_N:
            x = stack[fp + b]
            if 0 <= x < SMALL - c:
                stack[fp + a] = x + c
                continue
        elif opcode == op.ADD:
            x = stack[fp + b]
            y = stack[fp + c]
            if (x | y) >> SMALL_BITS == 0 and x + y < SMALL:
                stack[fp + a] = x + y
                continue
        elif opcode == op.SUB_N:
            x = stack[fp + b]
            if c <= x < SMALL:
                stack[fp + a] = x - c
                continue
            status = UNDEFINED if x < c else SLOW
        elif opcode == op.NEXT:
            x = stack[fp + a]
            if x < SMALL - 1:
                stack[fp + a] = x + 1
                if x + 1 < stack[fp + b]:
                    pc = c
                continue

        # Equal big Nats share a handle, and a handle is above every small Nat.
        elif opcode == op.JUMP_EQ_N:
            if stack[fp + a] == b:
                pc = c
            continue
        elif opcode == op.JUMP_NE_N:
            if stack[fp + a] != b:
                pc = c
            continue
        elif opcode == op.JUMP_LT_N:
            if stack[fp + a] < b:
                pc = c
            continue
        elif opcode == op.JUMP_GE_N:
            if stack[fp + a] >= b:
                pc = c
            continue
        elif opcode == op.JUMP:
            pc = a
            continue

        elif opcode == op.RETURN:
            x = stack[fp]
            if 0 <= x >> at.LINK_SHIFT <= fp and x & at.LINK_ADDRESS < instructions:
                stack[fp] = stack[fp + a]
                fp -= x >> at.LINK_SHIFT
                pc = x & at.LINK_ADDRESS
                continue
            status = DAMAGED
        elif opcode == op.CALL:
            x = environment(stack, fp, c)
            if fp + a <= last_frame:
                fp += a
                stack[fp] = a << at.LINK_SHIFT | pc
                stack[fp + ENVIRONMENT_SLOT] = x
                pc = b
                continue
            status = at.NEEDS_STACK
        elif opcode == op.TAIL_CALL:
            x = environment(stack, fp, c)
            y = fp + FIRST_SLOT
            end = y + code[row + 4]
            if not (c == 1 or captures(stack, y + a, end + a, fp) or captures(pending, 0, state[at.PENDING_TOP], fp)):
                while y < end:
                    stack[y] = stack[y + a]
                    y += 1
                stack[fp + ENVIRONMENT_SLOT] = x
                pc = b
                continue
            if fp + a <= last_frame:
                fp += a
                stack[fp] = a << at.LINK_SHIFT | pc
                stack[fp + ENVIRONMENT_SLOT] = x
                pc = b
                continue
            status = at.NEEDS_STACK
        elif opcode == op.GET_OUTER:
            x = environment(stack, fp, b)
            if x >= 0:
                stack[fp + a] = stack[x + c]
                continue
            status = DAMAGED
        elif opcode == op.SET_OUTER:
            x = environment(stack, fp, b)
            if x >= 0:
                stack[x + c] = stack[fp + a]
                continue
            status = DAMAGED
        elif opcode == op.CONSTANT:
            stack[fp + a] = words(arrays, at.CONSTANTS)[b]
            continue
        elif opcode == op.PUSH:
            x = state[at.PENDING_TOP]
            if x < length(arrays, at.PENDING):
                pending[x] = stack[fp + a]
                state[at.PENDING_TOP] = x + 1
                continue
            status = at.TOO_MANY_ARGUMENTS
        elif opcode == op.GRAB:
            x = state[at.PENDING_TOP]
            if b <= x:
                y = 0
                while y < b:
                    stack[fp + a + y] = pending[x - 1 - y]
                    y += 1
                state[at.PENDING_TOP] = x - b
                continue
            status = DAMAGED
        elif opcode == op.CLOSURE:
            x = environment(stack, fp, c)
            if x >= 0:
                stack[fp + a] = CLOSURE_BASE + (b << at.ENVIRONMENT_BITS) + x
                continue
            status = DAMAGED

        elif opcode == op.JUMP_CLOSURE:
            if stack[fp + a] >> CLOSURE_SHIFT == -1:
                pc = b
            continue
        elif opcode == op.JUMP_EQ:
            if stack[fp + a] == stack[fp + b]:
                pc = c
            continue
        elif opcode == op.JUMP_NE:
            if stack[fp + a] != stack[fp + b]:
                pc = c
            continue
        elif opcode == op.JUMP_LT:
            x = stack[fp + a]
            y = stack[fp + b]
            if x & y < SMALL:
                if x < y:
                    pc = c
                continue
        elif opcode == op.JUMP_GE:
            x = stack[fp + a]
            y = stack[fp + b]
            if x & y < SMALL:
                if x >= y:
                    pc = c
                continue

        elif opcode == op.SUB:
            x = stack[fp + b]
            y = stack[fp + c]
            if 0 <= y <= x < SMALL:
                stack[fp + a] = x - y
                continue
            status = UNDEFINED if x < SMALL else SLOW
        elif opcode == op.PRED:
            x = stack[fp + b]
            if 0 < x < SMALL:
                stack[fp + a] = x - 1
                continue
            status = UNDEFINED if x == 0 else SLOW
        elif opcode == op.MUL:
            x = product(stack[fp + b], stack[fp + c])
            if x >= 0:
                stack[fp + a] = x
                continue
        elif opcode == op.MUL_N:
            x = product(stack[fp + b], c)
            if x >= 0:
                stack[fp + a] = x
                continue
        elif opcode == op.MOD_N:
            x = stack[fp + b]
            if 0 <= x < SMALL and c > 0:
                stack[fp + a] = x % c
                continue
        elif opcode == op.DIV_N:
            x = stack[fp + b]
            if 0 <= x < SMALL and c > 0:
                stack[fp + a] = x // c
                continue
        elif opcode == op.MOD:
            x = stack[fp + b]
            y = stack[fp + c]
            if 0 <= x < SMALL and y > 0:
                stack[fp + a] = x % y
                continue
            status = UNDEFINED if y == 0 else SLOW
        elif opcode == op.DIV:
            x = stack[fp + b]
            y = stack[fp + c]
            if 0 <= x < SMALL and y > 0:
                stack[fp + a] = x // y
                continue
            status = UNDEFINED if y == 0 else SLOW
        elif opcode == op.BAND_N:
            x = stack[fp + b]
            if x < SMALL:
                stack[fp + a] = x & c
                continue

        elif opcode == op.KEPT:
            x = words(arrays, at.CACHES)[b]
            if x != at.NOTHING:
                stack[fp + a] = x
                pc = c
            continue
        elif opcode == op.APPLY:
            state[at.PC] = pc - 1
            state[at.FUEL] = fuel
            status = apply(arrays, stack[fp + a], fp + b, c)
            fuel = state[at.FUEL]
            if status == GO_ON:
                continue
        elif opcode == op.GET_ELEMENT:
            x = cell(state, cells, stack[fp + b], stack[fp + c])
            if x >= 0:
                stack[fp + a] = cells[x]
                continue
            status = at.INDEX_PAST_END
        elif opcode == op.SET_ELEMENT:
            x = cell(state, cells, stack[fp + b], stack[fp + c])
            if x >= 0:
                cells[x] = stack[fp + a]
                continue
            status = at.INDEX_PAST_END
        elif opcode == op.RADD:
            r = real[fp + b] + real[fp + c]
            if abs(r) < _INFINITY:
                real[fp + a] = r
                continue
        elif opcode == op.RSUB:
            r = real[fp + b] - real[fp + c]
            if abs(r) < _INFINITY:
                real[fp + a] = r
                continue
        elif opcode == op.RMUL:
            r = real[fp + b] * real[fp + c]
            if abs(r) < _INFINITY:
                real[fp + a] = r
                continue
        elif opcode == op.REAL:
            x = stack[fp + b]
            if x < SMALL:
                real[fp + a] = float(x)
                continue

        # The tests above become one jump table. Any other form of test would split it, so those come last.
        elif opcode == op.ENTER or opcode == op.TAIL_ENTER:
            x = stack[fp + b]
            if x >> CLOSURE_SHIFT != -1:
                stack[fp + a] = x
                continue
            y = x & at.ENVIRONMENT_MASK
            x = (x - CLOSURE_BASE) >> at.ENVIRONMENT_BITS
            if x >= instructions:
                status = DAMAGED
            elif fp + a > last_frame:
                status = at.NEEDS_STACK
            else:
                if opcode == op.ENTER or y == fp or captures(pending, 0, state[at.PENDING_TOP], fp):
                    fp += a
                    stack[fp] = a << at.LINK_SHIFT | pc
                stack[fp + ENVIRONMENT_SLOT] = y
                pc = x
                continue
        elif op.BAND <= opcode <= op.POWMOD:
            y = 0 if opcode == op.POPCOUNT else stack[fp + c]
            x = natural_function(opcode, stack[fp + b], y, stack[fp + code[row + 4]] if opcode == op.POWMOD else 0)
            if x >= 0:
                stack[fp + a] = x
                continue
        elif op.RDIV <= opcode < op.GATE:
            y = b if opcode == op.RNEG or opcode > op.RLE else c
            if real_function(stack, real, opcode, fp + a, fp + b, fp + y):
                continue
        else:
            state[at.PC] = pc - 1
            state[at.FP] = fp
            state[at.FUEL] = fuel
            if opcode < op.GATE:
                status = use_store(arrays, opcode, a, b, c)
            elif opcode < op.NEW_REGISTER:
                status = build_circuit(arrays, opcode, fp + a, b, c, code[row + 4])
            elif opcode < op.PRINT:
                status = use_register(arrays, opcode, fp + a, fp + b, c, code[row + 4])
            elif opcode <= op.DUMP and state[at.MUTED]:
                status = GO_ON
            fuel = state[at.FUEL]
            if status == GO_ON:
                pc = state[at.PC] + 1
                continue

        if status == UNDEFINED and code[row + RESCUE]:
            pc = code[row + RESCUE]
        else:
            pc -= 1
            fuel += 1
            break

    state[at.PC] = pc
    state[at.FP] = fp
    state[at.FUEL] = fuel
    return status
