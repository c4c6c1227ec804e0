"""One run of a program: the loop's arrays, and everything that the loop asks of Python."""

from __future__ import annotations

import copy
import hashlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ..bytecode import opcodes as op
from ..bytecode.program import Bytecode
from ..circuits.graph import Node
from ..diagnostics import faults
from ..diagnostics.errors import Error, InputError, LimitError, Message, RunError
from ..diagnostics.source import Span
from ..options import Options
from ..resources.budget import Budget
from ..resources.limits import PENDING_ARGUMENTS
from ..states.kets import MOST_ROWS, Terms
from ..values import Value
from . import snapshot, speculation
from .copy_on_write import LargeRegisters, Share
from .core import layout as at
from .core.batch import RUN
from .core.views import select
from .heap import Damaged, Heap
from .host import Host
from .initial import initial_memory
from .memory import Memory
from .persistent import Lasting, TakeBack
from .snapshot import Snapshot
from .traps import HANDLERS

Argument = int | float | Node | Lasting

UNLIMITED = 1 << 62
_FRAMES_SEARCHED = 1 << 16
_PAUSES = (at.HALTED, at.OUT_OF_STEPS, at.AT_BREAKPOINT, at.AT_CHOICE, at.NEEDS_STATE)


class Machine:
    """`poll` is called every few milliseconds, and may raise."""

    memory: Memory
    heap: Heap
    large: LargeRegisters

    def __init__(self, bytecode: Bytecode, options: Options, host: Host) -> None:
        self.bytecode = bytecode
        self.options = options
        self.host = host
        self.budget = Budget(options.max_memory)
        self.poll: Callable[[], None] = lambda: None
        self._warned: set[Span | None] = set()
        self._lent: list[TakeBack] = []
        self._attach(initial_memory(bytecode, self.budget, options.jit))
        self.heap = Heap(self.memory, self._roots)
        words, reals = self.memory.views[at.CONSTANTS]
        for index, constant in enumerate(bytecode.constants):
            if type(constant) is float:
                reals[index] = constant
            else:
                words[index] = self.heap.word(constant)

    def _attach(self, memory: Memory) -> None:
        self.memory = memory
        self.state: Any = memory.words(at.STATE)
        self.large = LargeRegisters(memory, self.options, self.bytecode.optimised, lambda: self.poll())
        self._watch = speculation.Watch()

    def copy(self, budget: Budget | None = None) -> Machine:
        """A machine for another thread, which can restore the snapshots made so far."""
        twin = copy.copy(self)
        twin.budget = budget or self.budget
        twin._attach(self.memory.copy(twin.budget))
        twin.heap = self.heap.copy(twin.memory, twin._roots)
        return twin

    def close(self) -> None:
        """Frees the registers now, without waiting for Python to find the cycles that hold them."""
        self.large.shares = {}
        self.memory.release()

    def _roots(self) -> Iterator[np.ndarray]:
        yield from snapshot.used_parts(self.memory)[1:]
        yield from (self.memory.arrays[which] for which in (at.CONSTANTS, at.CACHES, at.RESULTS))

    def start(self, arguments: Sequence[Argument], seed: int) -> None:
        self.state[at.RANDOM] = int.from_bytes(hashlib.sha256(hex(seed).encode()).digest()[:8], signed=True)
        if len(arguments) > PENDING_ARGUMENTS:
            raise LimitError(faults.TOO_MANY_ARGUMENTS.at(None, limit=PENDING_ARGUMENTS))
        for argument in reversed(arguments):
            if isinstance(argument, Lasting):
                word, take_back = argument.lend(self)
                self._lent.append(take_back)
            else:
                word = self.heap.word(argument)
            self.memory.words(at.PENDING)[self.state[at.PENDING_TOP]] = word
            self.state[at.PENDING_TOP] += 1

    def keep_changes(self) -> None:
        """Makes what the run did to its lasting arguments last."""
        for keep in [take_back() for take_back in self._lent]:
            keep()

    def advance(self, steps: int = UNLIMITED, *, asking: bool = False) -> int:
        """Runs until HALTED, OUT_OF_STEPS, AT_BREAKPOINT or, if `asking`, AT_CHOICE."""
        state, most = self.state, self.options.max_steps or UNLIMITED
        state[at.STEP_LIMIT] = min(most, state[at.STEPS] + steps)
        state[at.ASKING] = asking
        status = self.serve(RUN)
        if status == at.OUT_OF_STEPS and state[at.STEPS] >= most:
            raise self.step_limit()
        return at.AT_CHOICE if status == at.AT_LARGE_MEASUREMENT else status

    def serve(self, command: int, declines: Callable[[int], bool] | None = None) -> int:
        """Runs the loop and does what it asks, until it pauses or asks for something that `declines` picks out."""
        state, memory = self.state, self.memory
        while True:
            state[at.FUEL] = memory.fuel
            status = memory.perform(command)
            command = RUN
            if status in _PAUSES or (status == at.AT_LARGE_MEASUREMENT and state[at.ASKING]):
                return status
            if declines and declines(status):
                return status
            try:
                HANDLERS[status](self)
            except Damaged:
                raise self.damaged() from None
            except (RunError, LimitError) as error:
                self._recover(error)
            except MemoryError:
                self._recover(LimitError(faults.NO_MEMORY.at(None)))
            if state[at.SPECULATION_DEPTH] > 0:
                self._watch.look(self)
            self.poll()

    def _recover(self, error: Error) -> None:
        if rescue := self.instruction()[op.RESCUE]:
            self.state[at.PC] = rescue
            self.state[at.WALK_TOP] = 0
            self.state[at.STEPS] += 1
        elif self.state[at.SPECULATION_DEPTH] > 0:
            speculation.give_up(self)
        else:
            raise self.placed(error) from None

    def step_limit(self) -> Error:
        return self.placed(LimitError(faults.STEP_LIMIT.at(None, limit=self.options.max_steps)))

    def damaged(self) -> Error:
        reason = f"the instruction at @{self.state[at.PC]} is given what it cannot take"
        return InputError(faults.DAMAGED.at(None, name="the bytecode", reason=reason))

    def placed(self, error: Error) -> Error:
        diagnostic = error.diagnostics[0]
        notes = diagnostic.notes
        if count := self.state[at.MEASUREMENTS]:
            shown = range(max(count - at.HISTORY_LENGTH, 0), count)
            outcomes = ", ".join(str(self.state[at.HISTORY + each % at.HISTORY_LENGTH]) for each in shown)
            which = f"the last {len(shown)} of {count} measurements" if shown.start else "the measurements before this"
            notes += (f"{which if count > 1 else 'the measurement before this'} gave {outcomes}",)
        return type(error)(diagnostic._replace(span=self.span(), notes=notes))

    def frames(self) -> Iterator[tuple[int, int]]:
        """Each frame and the address that it is at, from the newest."""
        stack, frame, address = self.memory.words(at.STACK), self.state[at.FP], self.state[at.PC]
        while 0 < address < len(self.bytecode.code):
            yield frame, address
            distance, address = stack[frame] >> at.LINK_SHIFT, (stack[frame] & at.LINK_ADDRESS) - 1
            if not 0 < distance <= frame:
                return
            frame -= distance

    def span(self) -> Span | None:
        """The place at hand in the user's own text."""
        spans = (
            self.bytecode.span(address) for _, (_, address) in zip(range(_FRAMES_SEARCHED), self.frames(), strict=False)
        )
        users = (span for span in spans if span and not span.source.is_prelude)
        return next(users, self.bytecode.span(self.state[at.PC]))

    def warn(self, message: Message, **fields: object) -> None:
        span = self.span()
        if self.options.strict:
            raise RunError(message.at(span, **fields))
        self.memory.words(at.WARNED)[self.state[at.PC]] = 1
        if span not in self._warned:
            self._warned.add(span)
            self.host.warn(message.at(span, **fields))

    def instruction(self) -> list[int]:
        return self.bytecode.code[self.state[at.PC]].tolist()

    def slot(self, number: int) -> int:
        return self.memory.words(at.STACK)[self.state[at.FP] + number]

    def nat(self, number: int) -> int:
        return self.heap.nat(self.slot(number))

    def set_slot(self, number: int, value: int | float | Node) -> None:
        self.heap.tidy()
        self.memory.words(at.STACK)[self.state[at.FP] + number] = self.heap.word(value)

    def result(self, word: int | None = None) -> Value:
        """The value of a word of the program's type; by default, of the word with which it halted."""
        word, kind = self.state[at.DETAIL] if word is None else word, self.bytecode.signature.result
        if kind == "Nat" and word >= at.BIG:
            # Whoever asks will keep it, so it goes on counting against the memory limit.
            self.heap.pinned.add(word)
        try:
            return self.heap.value(word, kind)
        except Damaged:
            raise self.damaged() from None

    @property
    def probability(self) -> float:
        return self.memory.views[at.STATE][1][at.PROBABILITY]

    def snapshot(self) -> Snapshot:
        self.large.flush()
        saved = snapshot.save(self.memory, self.large.shares)
        self.heap.pin(saved.words[at.HISTORY_END :])
        return saved

    def restore(self, saved: Snapshot) -> None:
        self.large.shares = snapshot.load(self.memory, saved)

    def choices(self, register: int, mask: int) -> tuple[list[int], list[float]]:
        """At a choice: its rising outcomes, as the measured bits of a basis index, and their probabilities."""
        if register in self.large.shares:
            indices, probabilities = self.large.to_read(register).marginal(mask)
            return indices.tolist(), probabilities.tolist()
        masses = self.memory.views[at.MASSES][1]
        outcomes = [0]
        while outcome := (outcomes[-1] - mask) & mask:
            outcomes.append(outcome)
        outcomes = [outcome for outcome in outcomes if masses[outcome]]
        total = sum(masses[outcome] for outcome in outcomes)
        return outcomes, [masses[outcome] / total for outcome in outcomes]

    def choose(self, register: int, mask: int, outcome: int, probability: float = 1.0) -> None:
        """Decides the choice at hand. For a large register, `mask` may have bits that are about to be measured too."""
        if register in self.large.shares:
            self.large.flush()
            self.large.choose(register, mask, outcome)
            self.memory.views[at.STATE][1][at.PROBABILITY] *= probability
        else:
            self.state[at.CHOICE] = outcome

    def add_register(self, qubits: int, share: Share | None = None) -> int:
        state, memory = self.state, self.memory
        register, base = state[at.REGISTERS_TOP], state[at.AMPLITUDES_TOP]
        memory.grow(at.REGISTERS, register + at.REGISTER_WORDS, "a register")
        if share:
            self.large.adopt(register, share)
            fields = qubits, at.NOTHING, 0, 0
        elif qubits > at.SMALL_QUBITS:
            self.large.create(register, qubits)
            fields = qubits, at.NOTHING, (1 << qubits) - 1, 0
        else:
            state[at.AMPLITUDES_TOP] = self._add_amplitudes(base, 2 << qubits)
            fields = qubits, base, 0, 0
        memory.arrays[at.REGISTERS][register : register + at.REGISTER_WORDS] = fields
        state[at.REGISTERS_TOP] = register + at.REGISTER_WORDS
        return register

    def _add_amplitudes(self, base: int, count: int) -> int:
        self.memory.grow(at.AMPLITUDES, base + count, "a register")
        self.memory.arrays[at.AMPLITUDES][base : base + count] = 0
        self.memory.views[at.AMPLITUDES][1][base] = 1.0
        return base + count

    def small_amplitudes(self, register: int) -> np.ndarray:
        qubits, base = self.memory.words(at.REGISTERS)[register : register + at.KNOWN]
        return self.memory.arrays[at.AMPLITUDES][base : base + (2 << qubits)].view(np.complex128)

    def selection(self, position: int, bounds: int = 0) -> tuple[int, tuple[int, ...]]:
        """The register and wires that the word at a position in the stack, and a wires operand, choose."""
        if select(self.memory.views, position, bounds) != at.GO_ON:
            raise Damaged
        return self.selected()

    def selected(self) -> tuple[int, tuple[int, ...]]:
        """The register and wires that the loop last worked on."""
        register = self.state[at.SELECTED_REGISTER]
        last = self.qubits(register) - 1
        return register, tuple(last - bit for bit in self.memory.words(at.WIRES)[: self.state[at.SELECTED_WIRES]])

    def qubits(self, register: int) -> int:
        return self.memory.words(at.REGISTERS)[register + at.QUBITS]

    def terms(self, register: int) -> Terms:
        qubits = self.qubits(register)
        if register in self.large.shares:
            indices, amplitudes, present = self.large.to_read(register).largest(MOST_ROWS)
        else:
            amplitudes = self.small_amplitudes(register)
            masses = np.abs(amplitudes) ** 2
            present = int(np.count_nonzero(masses > at.NOISE))
            indices = np.sort(np.argsort(-masses.astype(np.float32), kind="stable")[: min(present, MOST_ROWS)])
            amplitudes = amplitudes[indices]
        return Terms(qubits, list(zip(indices.tolist(), amplitudes.tolist(), strict=True)), present)
