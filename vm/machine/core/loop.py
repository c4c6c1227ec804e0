"""The Krivine machine's loop.

The verifier has bounded every operand. What the loop keeps true is that `pc` is an instruction and that a whole
frame fits at `fp`; it checks every address that it reads from a slot before it relies on it.
"""

from __future__ import annotations

from ...bytecode import opcodes as op
from ...bytecode.opcodes import INSTRUCTION_WORDS, RESCUE
from ...bytecode.operands import ENVIRONMENT_SLOT, FIRST_SLOT
from ...jit.dialect import Array, Arrays, copy_words, half_words, inlined, length, portable, reals, words
from ...primitives.fast_paths import product
from . import layout as at
from . import objects
from .arithmetic import take_fast_path
from .choices import draw_lots
from .circuits import build_circuit, name_circuit
from .data import parts
from .data.lists import item_place
from .data.parts import call_part
from .data.reals import run_reals
from .frames import captures, environment
from .heap import allocate, interned_number, object_at, reserve
from .layout import CLOSURE_BASE, CLOSURE_SHIFT, DAMAGED, GO_ON, NOTHING, SLOW, SMALL, SMALL_BITS, UNDEFINED
from .objects import PARTS
from .qubits.paulis import make_rotation
from .qubits.registers import apply, use_register
from .store import cell, use_store


@inlined
def _are_equal(arrays: Arrays, left: int, right: int) -> bool:
    if left & right < SMALL:
        return left == right
    return interned_number(arrays, left) == interned_number(arrays, right)


@inlined
def _copy_parts(target: Array, to: int, source: Array, first: int, count: int) -> None:
    """Most tuples are too short to repay the start of a vectorised loop."""
    if count == 2 or count == 3:
        target[to] = source[first]
        target[to + 1] = source[first + 1]
        target[to + count - 1] = source[first + count - 1]
    else:
        copy_words(target, to, source, first, count)


@portable
def _hand_to_unit(arrays: Arrays) -> int:
    """Reads the instruction again, so that the loop need not keep its operands in registers for it."""
    counters = words(arrays, at.COUNTERS)
    code = half_words(arrays, at.CODE)
    row, fp = counters[at.PC] * INSTRUCTION_WORDS, counters[at.FP]
    opcode, a, b, c, d = code[row], code[row + 1], code[row + 2], code[row + 3], code[row + 4]
    if opcode == op.BREAKPOINT:
        return at.AT_BREAKPOINT
    unit = words(arrays, at.UNITS)[opcode]
    if unit == op.REGISTERS:
        status = at.AGAIN
        while status == at.AGAIN:
            status = use_register(arrays, opcode, fp + a, fp + b, c, d)
        return status
    if opcode == op.ROTATION:
        return make_rotation(arrays, fp + a, fp + b, fp + c)
    if unit == op.CIRCUITS:
        return build_circuit(arrays, opcode, fp + a, b, c, d)
    if unit == op.STORE:
        return use_store(arrays, opcode, a, b, c)
    if unit == op.DATA:
        if opcode != op.HALT or object_at(arrays, words(arrays, at.STACK)[fp + a], objects.DATA) != NOTHING:
            return call_part(arrays, parts.LISTS, parts.INSTRUCTION)
        counters[at.DETAIL] = interned_number(arrays, words(arrays, at.STACK)[fp + a])
        return at.HALTED
    if unit == op.CHOICES:
        return draw_lots(arrays, opcode, fp + a, fp + b)
    return GO_ON if unit == op.OUTPUT and counters[at.MUTED] else SLOW


@portable
def run(arrays: Arrays) -> int:
    """Runs until something needs Python, and says what."""
    counters = words(arrays, at.COUNTERS)
    code = half_words(arrays, at.CODE)
    stack = words(arrays, at.STACK)
    real = reals(arrays, at.STACK)
    cells = words(arrays, at.CELLS)
    pending = words(arrays, at.PENDING)
    instructions = length(arrays, at.WARNED)
    last_frame = length(arrays, at.STACK) - counters[at.FRAME_WORDS]
    pc = counters[at.PC]
    fp = counters[at.FP]
    fuel = counters[at.FUEL]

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
            left = stack[fp + b]
            if 0 <= left < SMALL - c:
                stack[fp + a] = left + c
                continue
        elif opcode == op.ADD:
            left = stack[fp + b]
            right = stack[fp + c]
            if (left | right) >> SMALL_BITS == 0 and left + right < SMALL:
                stack[fp + a] = left + right
                continue
        elif opcode == op.SUB_N:
            left = stack[fp + b]
            if c <= left < SMALL:
                stack[fp + a] = left - c
                continue
            status = UNDEFINED if left < c else SLOW
        elif opcode == op.NEXT:
            counter = stack[fp + a]
            if counter < SMALL - 1:
                stack[fp + a] = counter + 1
                if counter + 1 < stack[fp + b]:
                    pc = c
                continue

        # A handle is above every small Nat.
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
            link = stack[fp]
            if 0 <= link >> at.LINK_SHIFT <= fp and link & at.LINK_ADDRESS < instructions:
                stack[fp] = stack[fp + a]
                fp -= link >> at.LINK_SHIFT
                pc = link & at.LINK_ADDRESS
                continue
            status = DAMAGED
        elif opcode == op.CALL:
            outer = environment(stack, fp, c)
            if fp + a <= last_frame:
                fp += a
                stack[fp] = a << at.LINK_SHIFT | pc
                stack[fp + ENVIRONMENT_SLOT] = outer
                pc = b
                continue
            status = at.NEEDS_STACK
        elif opcode == op.TAIL_CALL:
            outer = environment(stack, fp, c)
            slot = fp + FIRST_SLOT
            end = slot + code[row + 4]
            is_captured = c == 1 or captures(stack, slot + a, end + a, fp)
            if not (is_captured or captures(pending, 0, counters[at.PENDING_TOP], fp)):
                while slot < end:
                    stack[slot] = stack[slot + a]
                    slot += 1
                stack[fp + ENVIRONMENT_SLOT] = outer
                pc = b
                continue
            if fp + a <= last_frame:
                fp += a
                stack[fp] = a << at.LINK_SHIFT | pc
                stack[fp + ENVIRONMENT_SLOT] = outer
                pc = b
                continue
            status = at.NEEDS_STACK
        elif opcode == op.GET_OUTER:
            outer = environment(stack, fp, b)
            if outer >= 0:
                stack[fp + a] = stack[outer + c]
                continue
            status = DAMAGED
        elif opcode == op.SET_OUTER:
            outer = environment(stack, fp, b)
            if outer >= 0:
                stack[outer + c] = stack[fp + a]
                continue
            status = DAMAGED
        elif opcode == op.CONSTANT:
            stack[fp + a] = words(arrays, at.CONSTANTS)[b]
            continue
        elif opcode == op.PUSH:
            top = counters[at.PENDING_TOP]
            if top < length(arrays, at.PENDING):
                pending[top] = stack[fp + a]
                counters[at.PENDING_TOP] = top + 1
                continue
            status = at.TOO_MANY_ARGUMENTS
        elif opcode == op.GRAB:
            top = counters[at.PENDING_TOP]
            if b <= top:
                taken = 0
                while taken < b:
                    stack[fp + a + taken] = pending[top - 1 - taken]
                    taken += 1
                counters[at.PENDING_TOP] = top - b
                continue
            status = DAMAGED
        elif opcode == op.CLOSURE:
            outer = environment(stack, fp, c)
            if outer >= 0:
                stack[fp + a] = CLOSURE_BASE + (b << at.ENVIRONMENT_BITS) + outer
                continue
            status = DAMAGED

        elif opcode == op.JUMP_CLOSURE:
            if stack[fp + a] >> CLOSURE_SHIFT == -1:
                pc = b
            continue
        elif opcode == op.JUMP_EQ:
            if _are_equal(arrays, stack[fp + a], stack[fp + b]):
                pc = c
            continue
        elif opcode == op.JUMP_NE:
            if not _are_equal(arrays, stack[fp + a], stack[fp + b]):
                pc = c
            continue
        elif opcode == op.JUMP_LT:
            left = stack[fp + a]
            right = stack[fp + b]
            if left & right < SMALL:
                if left < right:
                    pc = c
                continue
        elif opcode == op.JUMP_GE:
            left = stack[fp + a]
            right = stack[fp + b]
            if left & right < SMALL:
                if left >= right:
                    pc = c
                continue

        elif opcode == op.SUB:
            left = stack[fp + b]
            right = stack[fp + c]
            if 0 <= right <= left < SMALL:
                stack[fp + a] = left - right
                continue
            status = UNDEFINED if left < SMALL else SLOW
        elif opcode == op.PRED:
            number = stack[fp + b]
            if 0 < number < SMALL:
                stack[fp + a] = number - 1
                continue
            status = UNDEFINED if number == 0 else SLOW
        elif opcode == op.MUL:
            result = product(stack[fp + b], stack[fp + c])
            if result >= 0:
                stack[fp + a] = result
                continue
        elif opcode == op.MUL_N:
            result = product(stack[fp + b], c)
            if result >= 0:
                stack[fp + a] = result
                continue
        elif opcode == op.MOD_N:
            dividend = stack[fp + b]
            if 0 <= dividend < SMALL and c > 0:
                stack[fp + a] = dividend % c
                continue
        elif opcode == op.DIV_N:
            dividend = stack[fp + b]
            if 0 <= dividend < SMALL and c > 0:
                stack[fp + a] = dividend // c
                continue
        elif opcode == op.MOD:
            dividend = stack[fp + b]
            divisor = stack[fp + c]
            if 0 <= dividend < SMALL and divisor > 0:
                stack[fp + a] = dividend % divisor
                continue
            status = UNDEFINED if divisor == 0 else SLOW
        elif opcode == op.DIV:
            dividend = stack[fp + b]
            divisor = stack[fp + c]
            if 0 <= dividend < SMALL and divisor > 0:
                stack[fp + a] = dividend // divisor
                continue
            status = UNDEFINED if divisor == 0 else SLOW
        elif opcode == op.BAND_N:
            bits = stack[fp + b]
            if bits < SMALL:
                stack[fp + a] = bits & c
                continue

        elif opcode == op.KEPT:
            kept = words(arrays, at.CACHES)[b]
            if kept != NOTHING:
                stack[fp + a] = kept
                pc = c
            continue
        elif opcode == op.APPLY:
            counters[at.PC] = pc - 1
            counters[at.FUEL] = fuel
            status = apply(arrays, stack[fp + a], fp + b, c)
            fuel = counters[at.FUEL]
            if status == GO_ON:
                continue
        elif opcode == op.NAME:
            if not counters[at.HAS_MODEL]:
                stack[fp + a] = stack[fp + b]
                continue
            status = name_circuit(arrays, fp + a, fp + b, c, code[row + 4])
            if status == GO_ON:
                continue
        elif opcode == op.GET_ELEMENT:
            place = cell(counters, cells, stack[fp + b], stack[fp + c])
            if place >= 0:
                stack[fp + a] = cells[place]
                continue
            status = at.INDEX_PAST_END
        elif opcode == op.SET_ELEMENT:
            place = cell(counters, cells, stack[fp + b], stack[fp + c])
            if place >= 0:
                cells[place] = stack[fp + a]
                continue
            status = at.INDEX_PAST_END
        elif opcode == op.ITEM:
            place = item_place(arrays, stack[fp + b], stack[fp + c])
            if place != NOTHING:
                stack[fp + a] = words(arrays, at.HEAP)[place]
                continue
            status = UNDEFINED
        elif opcode == op.LENGTH:
            start = object_at(arrays, stack[fp + b], objects.LISTS)
            if start != NOTHING:
                stack[fp + a] = words(arrays, at.HEAP)[start + objects.LENGTH]
                continue
            status = DAMAGED
        elif opcode == op.TUPLE:
            new = reserve(arrays, PARTS + c)
            if new != NOTHING:
                heap = words(arrays, at.HEAP)
                _copy_parts(heap, new + PARTS, stack, fp + b, c)
                stack[fp + a] = allocate(arrays, objects.TUPLE, PARTS + c)
                continue
            status = at.NEEDS_HEAP
        elif opcode == op.UNPACK:
            heap = words(arrays, at.HEAP)
            start = object_at(arrays, stack[fp + c], objects.TUPLES)
            place = start + PARTS + code[row + 4]
            if start != NOTHING and place + b <= start + (heap[start] >> objects.LENGTH_SHIFT):
                _copy_parts(stack, fp + a, heap, place, b)
                continue
            status = DAMAGED
        elif opcode == op.REAL:
            number = stack[fp + b]
            if number < SMALL:
                real[fp + a] = float(number)
                continue

        # The tests above become one jump table. Any other form of test would split it, so those come last.
        elif opcode == op.RADD or opcode == op.RSUB or opcode == op.RMUL or opcode == op.RDIV:
            more = run_reals(arrays, pc - 1, fp, fuel + 1) - 1
            if more >= 0:
                pc += more
                fuel -= more
                continue
        elif opcode == op.ENTER or opcode == op.TAIL_ENTER:
            closure = stack[fp + b]
            if closure >> CLOSURE_SHIFT != -1:
                stack[fp + a] = closure
                continue
            outer = closure & at.ENVIRONMENT_MASK
            address = (closure - CLOSURE_BASE) >> at.ENVIRONMENT_BITS
            if address >= instructions:
                status = DAMAGED
            elif fp + a > last_frame:
                status = at.NEEDS_STACK
            else:
                if opcode == op.ENTER or outer == fp or captures(pending, 0, counters[at.PENDING_TOP], fp):
                    fp += a
                    stack[fp] = a << at.LINK_SHIFT | pc
                stack[fp + ENVIRONMENT_SLOT] = outer
                pc = address
                continue
        elif opcode != op.BREAKPOINT and words(arrays, at.UNITS)[opcode] == op.ARITHMETIC:
            if take_fast_path(code, (pc - 1) * INSTRUCTION_WORDS, stack, real, fp):
                continue
        else:
            counters[at.PC] = pc - 1
            counters[at.FP] = fp
            counters[at.FUEL] = fuel
            status = _hand_to_unit(arrays)
            fuel = counters[at.FUEL]
            if status == GO_ON:
                pc = counters[at.PC] + 1
                continue

        rescue = code[(pc - 1) * INSTRUCTION_WORDS + RESCUE] if status == UNDEFINED else 0
        if rescue:
            pc = rescue
        else:
            pc -= 1
            fuel += 1
            break

    counters[at.PC] = pc
    counters[at.FP] = fp
    counters[at.FUEL] = fuel
    return status
