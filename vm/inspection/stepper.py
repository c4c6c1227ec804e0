"""Running a machine a little at a time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..bytecode import opcodes as op
from ..machine.core import layout as at
from ..machine.machine import UNLIMITED, Machine
from ..states.bits import gather, scatter


class Choice(NamedTuple):
    """A measurement that waits for its outcome. `outcomes` maps each possible value to its probability."""

    register: int
    wires: tuple[int, ...]
    outcomes: dict[int, float]


class Stepper:
    """Its methods give HALTED, OUT_OF_STEPS, AT_BREAKPOINT or, if `asking`, AT_CHOICE; never in mid-instruction."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._breakpoints: set[int] = set()

    def set_breakpoints(self, addresses: Iterable[int]) -> None:
        self._patch(self._breakpoints, stop=False)
        self._breakpoints = set(addresses)
        self._patch(self._breakpoints, stop=True)

    def _patch(self, addresses: Iterable[int], *, stop: bool) -> None:
        code, original = self._machine.memory.words(at.CODE), self._machine.bytecode.code
        for address in addresses:
            code[address * op.INSTRUCTION_WORDS] = op.BREAKPOINT if stop else int(original[address, 0])

    def step(self, *, asking: bool = False) -> int:
        """Does one instruction, even one that has a breakpoint."""
        machine = self._machine
        lifted = self._breakpoints & {machine.state[at.PC]}
        self._patch(lifted, stop=False)
        try:
            return self._finish_walk(machine.advance(1, asking=asking))
        finally:
            self._patch(lifted, stop=True)

    def run(self, steps: int = UNLIMITED, *, asking: bool = False) -> int:
        """Goes on, past a breakpoint at hand, for `steps` steps and to the end of the instruction then begun."""
        machine = self._machine
        last = machine.state[at.STEPS] + steps
        status = self.step(asking=asking)
        if status == at.OUT_OF_STEPS and machine.state[at.STEPS] < last:
            status = self._finish_walk(machine.advance(last - machine.state[at.STEPS], asking=asking))
        return status

    def _finish_walk(self, status: int) -> int:
        machine = self._machine
        if machine.state[at.WALK_TOP]:
            after = {machine.state[at.PC] + 1} - self._breakpoints
            self._patch(after, stop=True)
            try:
                machine.advance()
            finally:
                self._patch(after, stop=False)
        return status

    def choice(self) -> Choice:
        """At AT_CHOICE."""
        machine = self._machine
        register, wires = machine.selected()
        indices, probabilities = machine.choices(register, machine.state[at.DETAIL])
        values = gather(np.array(indices), self._bits(register, wires)).tolist()
        return Choice(register, wires, dict(sorted(zip(values, probabilities, strict=True))))

    def choose(self, choice: Choice, value: int) -> None:
        """Makes the waiting measurement give `value`, which is one of its outcomes."""
        bits = self._bits(choice.register, choice.wires)
        (index,) = scatter(np.array([value]), bits).tolist()
        self._machine.choose(choice.register, sum(1 << bit for bit in bits), index, choice.outcomes[value])

    def _bits(self, register: int, wires: tuple[int, ...]) -> list[int]:
        """The bit of a basis index for each bit of the value that these wires give."""
        return [self._machine.qubits(register) - 1 - wire for wire in reversed(wires)]
