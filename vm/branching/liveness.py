"""Which words of the stack can still matter to a run."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..bytecode import opcodes as op
from ..bytecode.program import Bytecode
from ..machine.core import layout as at
from ..machine.machine import Machine
from ..states.bits import bits_of

# With larger frames or deeper scopes the sets would cost more than they save, so every word counts.
_LARGEST_FRAME = 1 << 12
_DEEPEST_SCOPE = 32

# Slots of environments, each with the number of steps out to its frame.
Outer = frozenset[tuple[int, int]]
_NONE: Outer = frozenset()


class _TooDeep(Exception):
    pass


class Flow(NamedTuple):
    """What one instruction does. `reads` and `keeps` are masks of its own frame's slots."""

    reads: int
    keeps: int
    outer: Outer
    successors: tuple[int, ...]
    rescue: tuple[int, ...]
    code: tuple[int, ...]
    scope: int


class Liveness:
    """Solves for an address, and for all that can follow it, when first asked."""

    def __init__(self, bytecode: Bytecode) -> None:
        self._code = bytecode.code
        self._is_skipped = bytecode.frame_words > _LARGEST_FRAME
        self._live: dict[int, tuple[int, Outer]] = {}
        self._slots: dict[tuple[int, int], list[int]] = {}

    def positions(self, machine: Machine) -> list[int] | slice:
        if not self._is_skipped:
            try:
                return self._live_positions(machine)
            except _TooDeep:
                self._is_skipped = True
        return slice(machine.state[at.FP] + machine.state[at.FRAME_WORDS])

    def _live_positions(self, machine: Machine) -> list[int]:
        state, stack = machine.state, machine.memory.words(at.STACK)
        frame, address, below = state[at.FP], state[at.PC], state[at.FRAME_WORDS]
        found: list[int] = []
        while True:
            slots = self._slots.get((address, below)) or self._frame_slots(address, below)
            found += [frame + slot for slot in slots]
            if outer := self._live[address][1]:
                found += _outer_positions(outer, stack[frame + op.ENVIRONMENT_SLOT], machine)
            below, address = stack[frame] >> at.LINK_SHIFT, stack[frame] & at.LINK_ADDRESS
            if not 0 < below <= frame:
                break
            frame -= below

        # Closures and variables in live slots keep further slots alive.
        seen = set(found)
        pointers = [word for position in found if not 0 <= (word := stack[position]) < at.SLOT]
        pointers += machine.memory.words(at.PENDING)[: state[at.PENDING_TOP]]
        for word in pointers:
            for position in self._reached_by(word, machine):
                if position not in seen:
                    seen.add(position)
                    found.append(position)
                    pointers.append(stack[position])
        return found

    def _reached_by(self, word: int, machine: Machine) -> list[int]:
        if word >> at.CLOSURE_SHIFT == -1:
            outer = self._at((word - at.CLOSURE_BASE) >> at.ENVIRONMENT_BITS)[1]
            return _outer_positions(outer, word & at.ENVIRONMENT_MASK, machine)
        return [word - at.SLOT] if at.SLOT <= word < at.CELL else []

    def _frame_slots(self, address: int, below: int) -> list[int]:
        own = self._at(address)[0] & (1 << min(below, _LARGEST_FRAME)) - 1
        slots = self._slots[address, below] = bits_of(own | (1 << op.FIRST_SLOT) - 1)
        return slots

    def _at(self, address: int) -> tuple[int, Outer]:
        if address not in self._live:
            self._solve(address)
        return self._live[address]

    def _solve(self, start: int) -> None:
        flows: dict[int, Flow] = {}
        users: dict[int, list[int]] = {}
        pending = [start]
        while pending:
            address = pending.pop()
            if address not in flows and address not in self._live:
                flow = flows[address] = _flow(self._code[address].tolist(), address)
                for each in (*flow.successors, *flow.rescue, *flow.code):
                    users.setdefault(each, []).append(address)
                    pending.append(each)
        self._live.update(dict.fromkeys(flows, (0, _NONE)))
        stale = dict.fromkeys(sorted(flows))
        while stale:
            address, _ = stale.popitem()
            live = self._before(flows[address])
            if live != self._live[address]:
                self._live[address] = live
                stale.update(dict.fromkeys(users.get(address, ())))

    def _before(self, flow: Flow) -> tuple[int, Outer]:
        own, outer = flow.reads, flow.outer
        for addresses, kept in ((flow.successors, flow.keeps), (flow.rescue, -1)):
            for address in addresses:
                after, outside = self._live[address]
                own |= after & kept
                outer = outside if outer <= outside else outer | outside
        for address in flow.code:
            reached = [(steps + flow.scope - 2, slot) for steps, slot in self._live[address][1]]
            own |= sum(1 << slot for steps, slot in reached if steps == 0)
            if any(steps > _DEEPEST_SCOPE for steps, _ in reached):
                raise _TooDeep
            outer = outer.union(each for each in reached if each[0] > 0)
        return own, outer


def _outer_positions(outer: Outer, environment: int, machine: Machine) -> list[int]:
    stack = machine.memory.words(at.STACK)
    positions = []
    for steps, slot in sorted(outer):
        frame = environment
        for _ in range(steps - 1):
            frame = stack[frame + op.ENVIRONMENT_SLOT]
        positions.append(frame + slot)
    return positions


def _run_of(first: int, count: int) -> int:
    return (1 << count) - 1 << first


def _operands(row: list[int], *kinds: str) -> Iterator[int]:
    return (operand for kind, operand in zip(op.OPCODES[row[0]].operands, row[1:], strict=False) if kind in kinds)


def _flow(row: list[int], address: int) -> Flow:
    opcode, a, b, c, d, rescue = row
    reads = writes = 0
    outer = _NONE
    for slot in _operands(row, "in", "inout"):
        reads |= 1 << slot
    for slot in _operands(row, "out"):
        writes = 1 << slot
    for first in _operands(row, "first"):
        run = _run_of(first, next(_operands(row, "count")))
        reads, writes = (reads, run) if opcode == op.GRAB else (reads | run, writes)
    for bounds in _operands(row, "wires"):
        reads |= _run_of(b + 1, max(bounds, 0))
    for frame in _operands(row, "frame"):
        writes = -1 << frame
    if opcode in (op.CALL, op.TAIL_CALL):
        reads |= _run_of(a + op.FIRST_SLOT, d)
    if opcode in (op.GET_OUTER, op.ADDRESS):
        reads, outer = (1 << c, outer) if b == 1 else (reads, frozenset({(b - 1, c)}) if b else outer)
    successors = (*_operands(row, "label"), *([] if op.OPCODES[opcode].ends else [address + 1]))
    code = tuple(_operands(row, "code")) if c else ()
    return Flow(reads, ~writes, outer, successors, (rescue,) if rescue else (), code, c)
