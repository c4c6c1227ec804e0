"""Making and ending registers, and the clusters into which gates join them.

A register that ends only leaves its qubits *dead* in its cluster. They are measured and forgotten when a gate next
comes to that cluster, so nothing is spent on those that end with the program.
"""

from __future__ import annotations

import math

from ....jit.dialect import Array, Arrays, inlined, length, portable, reals, words
from ....states.dense.scalar.amplitudes import weigh
from .. import layout as at
from ..choices import choose_unseen
from ..circuits import refuse
from ..layout import (
    GO_ON,
    HELD,
    HOST,
    IS_RESIDENT,
    NOTHING,
    OFFSET,
    REGISTER_WORDS,
    SLOW,
    WIRE_BITS,
    WIRE_MASK,
)


@inlined
def host_of(registers: Array, qubit: int) -> int:
    return registers[(qubit >> WIRE_BITS) + HOST]


@inlined
def in_cluster(registers: Array, qubit: int) -> int:
    """The number by which its cluster's state knows it."""
    register = qubit >> WIRE_BITS
    return (registers[register + HOST] << WIRE_BITS) + registers[register + at.START] + (qubit & WIRE_MASK)


@inlined
def selects_one_alone(arrays: Arrays) -> bool:
    """Whether the selected qubits are of one register, which is a cluster by itself."""
    registers, register = words(arrays, at.REGISTERS), words(arrays, at.COUNTERS)[at.SELECTED_REGISTER]
    is_one = register == words(arrays, at.COUNTERS)[at.SELECTED_OLDEST]
    return is_one and registers[register + HELD] == registers[register + at.WIDTH]


@inlined
def for_python(arrays: Arrays, status: int, detail: int, more_detail: int) -> int:
    """Asks for work on a state, which a run that has only a basis index for one cannot have."""
    is_sampled = words(arrays, at.COUNTERS)[at.SAMPLED_REGISTER] != NOTHING
    return at.NEEDS_STATE if is_sampled else refuse(arrays, status, detail, more_detail)


@inlined
def live_qubits(arrays: Arrays) -> int:
    registers, newest = words(arrays, at.REGISTERS), words(arrays, at.COUNTERS)[at.REGISTERS_TOP] - REGISTER_WORDS
    return registers[newest + at.BELOW] + registers[newest + at.WIDTH] if newest >= 0 else 0


@portable
def push_register(arrays: Arrays, width: int, born: int, size: int) -> int:
    """Adds one that has no state yet, if there is room for `size` words of that."""
    counters = words(arrays, at.COUNTERS)
    registers = words(arrays, at.REGISTERS)
    register, below = counters[at.REGISTERS_TOP], live_qubits(arrays)
    if (
        register + REGISTER_WORDS > length(arrays, at.REGISTERS)
        or counters[at.CONTENTS_TOP] + size > length(arrays, at.CONTENTS)
        or below + width > length(arrays, at.STAMPS)
    ):
        return refuse(arrays, at.NEEDS_ROOM, width, size)
    registers[register + at.WIDTH], registers[register + at.BELOW], registers[register + at.BORN] = width, below, born
    registers[register + HOST] = registers[register + HELD] = NOTHING
    registers[register + at.START] = registers[register + at.DEAD] = 0
    registers[register + OFFSET], registers[register + IS_RESIDENT] = counters[at.CONTENTS_TOP], 1
    counters[at.REGISTERS_TOP] = register + REGISTER_WORDS
    return GO_ON


@portable
def new_resident(arrays: Arrays, width: int, born: int) -> int:
    counters = words(arrays, at.COUNTERS)
    amplitudes = reals(arrays, at.CONTENTS)
    register, base, size = counters[at.REGISTERS_TOP], counters[at.CONTENTS_TOP], 2 << width
    status = push_register(arrays, width, born, size)
    if status == GO_ON:
        for place in range(base, base + size):
            amplitudes[place] = 0.0
        amplitudes[base] = 1.0
        words(arrays, at.REGISTERS)[register + HOST], words(arrays, at.REGISTERS)[register + HELD] = register, width
        counters[at.CONTENTS_TOP] = base + size
        counters[at.WIDEST_RESIDENT] = max(counters[at.WIDEST_RESIDENT], width)
        counters[at.FUEL] -= size >> 4
    return status


@inlined
def pop_register(arrays: Arrays) -> None:
    counters = words(arrays, at.COUNTERS)
    register = counters[at.REGISTERS_TOP] = counters[at.REGISTERS_TOP] - REGISTER_WORDS
    counters[at.CONTENTS_TOP] = words(arrays, at.REGISTERS)[register + OFFSET]


@portable
def resize(arrays: Arrays, register: int, size: int) -> None:
    """Gives a register so many words of CONTENTS, where there is room. Those of newer registers move."""
    counters = words(arrays, at.COUNTERS)
    registers = words(arrays, at.REGISTERS)
    contents = words(arrays, at.CONTENTS)
    following, top = register + REGISTER_WORDS, counters[at.CONTENTS_TOP]
    end = registers[following + OFFSET] if following < counters[at.REGISTERS_TOP] else top
    shift = registers[register + OFFSET] + size - end
    for step in range(top - end):
        place = end + step if shift < 0 else top - 1 - step
        contents[place + shift] = contents[place]
    for newer in range(following, counters[at.REGISTERS_TOP], REGISTER_WORDS):
        registers[newer + OFFSET] += shift
    counters[at.CONTENTS_TOP] = top + shift


@portable
def merge(arrays: Arrays, first: int, second: int) -> None:
    """Makes one cluster of two, with the qubits of `second` last. The newer host gives up its words."""
    registers = words(arrays, at.REGISTERS)
    host, guest, before = min(first, second), max(first, second), registers[first + HELD]
    for member in range(host, words(arrays, at.COUNTERS)[at.REGISTERS_TOP], REGISTER_WORDS):
        if registers[member + HOST] == second:
            registers[member + at.START] += before
        if registers[member + HOST] == guest:
            registers[member + HOST] = host
    registers[host + HELD] += registers[guest + HELD]
    registers[host + at.DEAD] += registers[guest + at.DEAD]
    registers[guest + HELD], registers[guest + at.DEAD], registers[guest + IS_RESIDENT] = NOTHING, 0, 1
    resize(arrays, guest, 0)


@portable
def join(arrays: Arrays, one: int, other: int) -> int:
    counters = words(arrays, at.COUNTERS)
    registers = words(arrays, at.REGISTERS)
    amplitudes = reals(arrays, at.CONTENTS)
    host, guest = min(one, other), max(one, other)
    count = registers[host + HELD] + registers[guest + HELD]
    if count > counters[at.RESIDENT_QUBITS] or not registers[host + IS_RESIDENT] & registers[guest + IS_RESIDENT]:
        return for_python(arrays, at.AT_JOIN, host, guest)
    if counters[at.CONTENTS_TOP] + (2 << count) > length(arrays, at.CONTENTS):
        return refuse(arrays, at.NEEDS_ROOM, 0, 2 << count)
    resize(arrays, host, 2 << count)
    base, factors, size = registers[host + OFFSET], registers[guest + OFFSET], 2 << registers[guest + HELD]
    # From the end, so that no amplitude is overwritten before it is read.
    for index in range((1 << registers[host + HELD]) - 1, -1, -1):
        xr, xi = amplitudes[base + 2 * index], amplitudes[base + 2 * index + 1]
        for part in range(0, size, 2):
            yr, yi = amplitudes[factors + part], amplitudes[factors + part + 1]
            amplitudes[base + index * size + part] = xr * yr - xi * yi
            amplitudes[base + index * size + part + 1] = xr * yi + xi * yr
    merge(arrays, host, guest)
    counters[at.WIDEST_RESIDENT] = max(counters[at.WIDEST_RESIDENT], count)
    counters[at.FUEL] -= 1 << count >> 2
    return GO_ON


@portable
def cut_out(arrays: Arrays, host: int, start: int, count: int) -> None:
    """The cluster's state has lost these dead qubits."""
    registers = words(arrays, at.REGISTERS)
    for member in range(host, words(arrays, at.COUNTERS)[at.REGISTERS_TOP], REGISTER_WORDS):
        if registers[member + HOST] == host and registers[member + at.START] > start:
            registers[member + at.START] -= count
    registers[host + HELD] -= count
    registers[host + at.DEAD] -= count


@inlined
def _mask_of(registers: Array, member: int) -> int:
    """Its bits in a basis index of its resident cluster."""
    width = registers[member + at.WIDTH]
    return (1 << width) - 1 << registers[registers[member + HOST] + HELD] - registers[member + at.START] - width


@portable
def _keep_only(arrays: Arrays, host: int, mask: int, outcome: int) -> None:
    """Collapses the masked dead qubits of a resident cluster, which WEIGHTS has weighed, and takes them out."""
    registers = words(arrays, at.REGISTERS)
    amplitudes = reals(arrays, at.CONTENTS)
    base, held = registers[host + OFFSET], registers[host + HELD]
    scale = 1.0 / math.sqrt(reals(arrays, at.WEIGHTS)[outcome])
    kept = rest = size = 0
    for _ in range(outcome):
        kept = (kept - mask) & mask
    while rest < 1 << held:
        amplitudes[base + size] = amplitudes[base + 2 * (kept | rest)] * scale
        amplitudes[base + size + 1] = amplitudes[base + 2 * (kept | rest) + 1] * scale
        rest = ((rest | mask) + 1) & ~mask
        size += 2
    for bit in range(held):
        if mask >> bit & 1:
            cut_out(arrays, host, held - 1 - bit, 1)
    resize(arrays, host, size)
    words(arrays, at.COUNTERS)[at.FUEL] -= 1 << held >> 2


@portable
def discard_dead(arrays: Arrays, host: int) -> int:
    registers = words(arrays, at.REGISTERS)
    if not registers[host + IS_RESIDENT]:
        return for_python(arrays, at.AT_DISCARD, host, 0)
    size = 1 << registers[host + HELD]
    mask = size - 1
    for member in range(host, words(arrays, at.COUNTERS)[at.REGISTERS_TOP], REGISTER_WORDS):
        if registers[member + HOST] == host:
            mask ^= _mask_of(registers, member)
    weigh(reals(arrays, at.CONTENTS), registers[host + OFFSET], size, mask, reals(arrays, at.WEIGHTS))
    outcome = choose_unseen(arrays, 1 << registers[host + at.DEAD])
    if outcome == NOTHING:
        return at.AT_CHOICE
    _keep_only(arrays, host, mask, outcome)
    return GO_ON


@portable
def end_register(arrays: Arrays) -> int:
    """Ends the newest one. Python lets go of a state that is not resident."""
    counters = words(arrays, at.COUNTERS)
    registers = words(arrays, at.REGISTERS)
    register = counters[at.REGISTERS_TOP] - REGISTER_WORDS
    host = registers[register + HOST]
    if host == register and not registers[host + IS_RESIDENT] and counters[at.SAMPLED_REGISTER] == NOTHING:
        return SLOW
    if host != NOTHING:
        registers[host + at.DEAD] += registers[register + at.WIDTH]
    pop_register(arrays)
    return GO_ON


@portable
def end_scratch(arrays: Arrays) -> int:
    """Ends the newest register, which must be back at 0. Under a model it need not be, and is left dead."""
    registers = words(arrays, at.REGISTERS)
    masses = reals(arrays, at.WEIGHTS)
    register = words(arrays, at.COUNTERS)[at.REGISTERS_TOP] - REGISTER_WORDS
    host = registers[register + HOST]
    if not registers[host + IS_RESIDENT]:
        return for_python(arrays, at.AT_END_OF_SCRATCH, 0, 0)
    if words(arrays, at.COUNTERS)[at.HAS_MODEL]:
        return end_register(arrays)
    mask = _mask_of(registers, register)
    weigh(reals(arrays, at.CONTENTS), registers[host + OFFSET], 1 << registers[host + HELD], mask, masses)
    dirt = 0.0
    for outcome in range(1, 1 << registers[register + at.WIDTH]):
        dirt += masses[outcome]
    if dirt > reals(arrays, at.COUNTERS)[at.DIRTY_MASS]:
        reals(arrays, at.COUNTERS)[at.DETAIL] = dirt
        return at.DIRTY_SCRATCH
    end_register(arrays)
    if host != register:
        _keep_only(arrays, host, mask, 0)
    return GO_ON
