"""Which words of the stack can still matter to a run."""

from __future__ import annotations

from typing import NamedTuple

from ..bytecode import opcodes as op
from ..bytecode.operands import ENVIRONMENT_SLOT, FIRST_SLOT, OPERAND_KINDS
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
        return slice(machine.counters[at.FP] + machine.counters[at.FRAME_WORDS])

    def _live_positions(self, machine: Machine) -> list[int]:
        counters, stack = machine.counters, machine.memory.words(at.STACK)
        frame, address, below = counters[at.FP], counters[at.PC], counters[at.FRAME_WORDS]
        found: list[int] = []
        while True:
            slots = self._slots.get((address, below)) or self._frame_slots(address, below)
            found += [frame + slot for slot in slots]
            if outer := self._live[address][1]:
                found += _outer_positions(outer, stack[frame + ENVIRONMENT_SLOT], machine)
            below, address = stack[frame] >> at.LINK_SHIFT, stack[frame] & at.LINK_ADDRESS
            if not 0 < below <= frame:
                break
            frame -= below

        # Closures and variables in live slots keep further slots alive.
        seen = set(found)
        pointers = [word for position in found if not 0 <= (word := stack[position]) < at.SLOT]
        pointers += machine.memory.words(at.PENDING)[: counters[at.PENDING_TOP]]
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
        slots = self._slots[address, below] = bits_of(own | (1 << FIRST_SLOT) - 1)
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
            frame = stack[frame + ENVIRONMENT_SLOT]
        positions.append(frame + slot)
    return positions


def _run_of(first: int, count: int) -> int:
    return (1 << count) - 1 << first


def _flow(row: list[int], address: int) -> Flow:
    opcode, rescue = op.OPCODES[row[0]], row[op.RESCUE]
    reads = writes = 0
    outer = _NONE
    successors = [] if opcode.ends else [address + 1]
    code: tuple[int, ...] = ()
    named = dict(zip(opcode.operands, row[1:], strict=False))
    for place, kind in enumerate(opcode.operands, 1):
        operand = row[place]
        match kind:
            case "in" | "inout":
                reads |= 1 << operand
            case "out":
                writes |= 1 << operand
            case "first":
                reads |= _run_of(operand, named["count"])
            case "first_out":
                writes |= _run_of(operand, named["count"])
            case "wires":
                reads |= _run_of(row[place - 1] + 1, max(operand, 0))
            case "frame":
                writes |= -1 << operand
            case "arguments":
                reads |= _run_of(named["frame"] + FIRST_SLOT, operand)
            case "outer" if named["scope"] == 1:
                reads |= 1 << operand
            case "outer":
                outer = frozenset({(named["scope"] - 1, operand)}) if named["scope"] else _NONE
            case "label":
                successors.append(operand)
            case "code":
                code = (operand,) if named["scope"] else ()
            case _:
                assert kind in ("count", "outer_out") or OPERAND_KINDS[kind].role == "other", kind
    return Flow(reads, ~writes, outer, tuple(successors), (rescue,) if rescue else (), code, named.get("scope", 0))
