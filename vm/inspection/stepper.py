"""Running a machine a little at a time."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..bytecode import opcodes as op
from ..machine.core import layout as at
from ..machine.machine import UNLIMITED, Machine
from ..states.bits import gather, scatter

_BYTES_OF_AN_OUTCOME = 200


class Stepper:
    """Its methods give HALTED, OUT_OF_STEPS, AT_BREAKPOINT or, if `asking`, AT_CHOICE; never in mid-instruction."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._breakpoints: set[int] = set()
        self._is_chosen = False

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
        lifted = self._breakpoints & {machine.counters[at.PC]}
        self._patch(lifted, stop=False)
        try:
            if machine.noise and (asking or self._is_chosen) and machine.instruction()[0] in op.MEASUREMENTS:
                return self._ask_for_collapse()
            return self._finish_walk(machine.advance(1, asking=asking))
        finally:
            self._is_chosen = False
            self._patch(lifted, stop=True)

    def _ask_for_collapse(self) -> int:
        """The model's errors before a measurement are drawn. One whose outcome is asked for is not misread."""
        machine, counters = self._machine, self._machine.counters
        address, counters[at.STOPS_AT_READINGS] = counters[at.PC], 1
        try:
            while machine.bytecode.code[address + 1, 0] != op.FLIP and not machine.is_at_a_reading:
                machine.advance(1)
        finally:
            counters[at.STOPS_AT_READINGS] = 0
        while (status := machine.advance(1, asking=True)) == at.AT_CHOICE and counters[at.STAGE] == at.AT_READOUT:
            counters[at.CHOICE] = 0
        return status

    def run(self, steps: int = UNLIMITED, *, asking: bool = False) -> int:
        """Goes on, past a breakpoint at hand, for `steps` steps and to the end of the instruction then begun."""
        machine = self._machine
        last = machine.counters[at.STEPS] + steps
        status = self.step(asking=asking)
        if status == at.OUT_OF_STEPS and machine.counters[at.STEPS] < last:
            status = self._finish_walk(machine.advance(last - machine.counters[at.STEPS], asking=asking))
        return status

    def _finish_walk(self, status: int) -> int:
        machine = self._machine
        if machine.counters[at.WALK_TOP]:
            after = {machine.counters[at.PC] + 1} - self._breakpoints
            self._patch(after, stop=True)
            try:
                machine.advance()
            finally:
                self._patch(after, stop=False)
        return status

    def outcomes(self) -> dict[int, float]:
        """At a choice that has several: each value that it can give, with its probability."""
        choice = self._machine.choice()
        if choice.register is None and choice.weights:
            return dict(zip(*choice.weights, strict=True))
        if (clusters := self._spanned()) is not None:
            return self._joint_outcomes(clusters)
        if choice.weights is None:
            assert choice.register is not None
            outcomes, probabilities = self._machine.registers.to_read(choice.register).marginal(choice.qubits)
        else:
            outcomes, probabilities = map(np.array, choice.weights)
        return dict(sorted(zip(gather(outcomes, self._places()).tolist(), probabilities.tolist(), strict=True)))

    def choose(self, value: int) -> None:
        """Makes the waiting choice give `value`, which is one of its outcomes."""
        choice, outcome, self._is_chosen = self._machine.choice(), value, True
        if choice.register is not None and (clusters := self._spanned()) is not None:
            for host, bits in clusters.items():
                with self._machine.registers.changing(host, ()) as state:
                    own = int(gather(np.array([value], object), list(bits.values())[::-1])[0])
                    self._machine.memory.views[at.COUNTERS][1][at.PROBABILITY] *= state.collapse(list(bits), own)
            return
        if choice.register is not None:
            outcome = sum([(value >> bit & 1) << place for bit, place in enumerate(self._places())])
        self._machine.decide(choice.decision(outcome), self.outcomes()[value])

    def _spanned(self) -> dict[int, dict[int, int]] | None:
        """For a measurement of several clusters: by host, the bit of the value that each of its rising qubits gives."""
        counters = self._machine.counters
        count = counters[at.SELECTED_FIRST] + counters[at.SELECTED_COUNT] + counters[at.SELECTED_LATER]
        if count == counters[at.SELECTED_COUNT]:
            return None
        clusters: dict[int, dict[int, int]] = {}
        for qubit, bit in sorted(zip(self._machine.memory.words(at.SELECTED), reversed(range(count)), strict=False)):
            clusters.setdefault(qubit >> at.WIRE_BITS, {})[qubit] = bit
        return clusters

    def _joint_outcomes(self, clusters: dict[int, dict[int, int]]) -> dict[int, float]:
        joint = {0: 1.0}
        for host, bits in clusters.items():
            outcomes, probabilities = self._machine.registers.to_read(host).marginal(list(bits))
            own = list(zip(scatter(outcomes, list(bits.values())[::-1]).tolist(), probabilities.tolist(), strict=True))
            with self._machine.budget.room_for(len(joint) * len(own) * _BYTES_OF_AN_OUTCOME, what="a list of outcomes"):
                joint = {value | more: weight * factor for value, weight in joint.items() for more, factor in own}
        return dict(sorted(joint.items()))

    def _places(self) -> list[int]:
        """The bit of an outcome for each bit of the measurement's value."""
        qubits = self._machine.selected_qubits()
        places = {qubit: place for place, qubit in enumerate(sorted(qubits, reverse=True))}
        return [places[qubit] for qubit in reversed(qubits)]
