"""One run of a program as it stands: the loop's arrays, with what Python holds for them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..bytecode import opcodes as op
from ..bytecode.program import Bytecode
from ..circuits.graph import Node
from ..datatypes import DataType, data_type
from ..diagnostics import faults
from ..diagnostics.errors import Error, Message, RunError
from ..diagnostics.source import Span
from ..diagnostics.wording import brief_text, plural
from ..options import Options
from ..resources.budget import Budget
from ..states.ledger import Ledger
from ..states.methods import method_for
from ..states.state import Context, Method
from ..values import Value
from .arguments import Columns, PythonFunction
from .choices import Choice, Decision, Paused
from .core import layout as at
from .core.choices import choose, choose_unseen
from .core.qubits.views import select
from .host import Host
from .storage import snapshot
from .storage.data_objects import read_data, write_data
from .storage.heap import Damaged, Heap
from .storage.initial_memory import initial_memory
from .storage.memory import Memory
from .storage.registers import Registers
from .storage.snapshot import Snapshot

if TYPE_CHECKING:
    from .model_table import ModelTable

_FRAMES_SEARCHED = 1 << 16


class Execution:
    """All of a machine but its driver. `poll` is called every few milliseconds, and may raise.

    It `is_watched` if anything but its own program may look at its amplitudes.
    """

    memory: Memory
    heap: Heap
    registers: Registers

    def __init__(self, bytecode: Bytecode, options: Options, host: Host, *, is_watched: bool = True) -> None:
        self.bytecode = bytecode
        self.options = options
        self.host = host
        self.budget = Budget(options.max_memory)
        self.ledger = Ledger()
        self._is_watched = is_watched
        self.poll: Callable[[], None] = lambda: None
        self.functions: list[PythonFunction] = []
        self._warned: set[Span | None] = set()
        self.counted: list[Any] = []  # under `stats`, its counters and those of its copies
        # Arguments can make it so too, as the run starts.
        self.is_noisy = options.noise is not None or bytecode.uses(*op.CHANNEL_MAKERS)
        self._attach(initial_memory(bytecode, self.budget, options.jit), method_for(options, is_noisy=self.is_noisy))
        self.noise: ModelTable | None = None
        if options.noise is not None:
            from . import model_table

            self.noise = model_table.ModelTable(options.noise, bytecode, self.memory)
        self.heap = Heap(self.memory, self._roots)
        reals, whole_numbers = bytecode.constants_by_kind
        self.memory.arrays[at.CONSTANTS][:] = reals
        words = self.memory.words(at.CONSTANTS)
        for index, number in whole_numbers:
            words[index] = self.heap.word(number)

    def _attach(self, memory: Memory, method: Method) -> None:
        self.memory = memory
        self.counters: Any = memory.words(at.COUNTERS)
        if self.options.stats:
            self.counted.append(self.counters)
        showing = self._is_watched or self.bytecode.uses(op.DUMP), self._is_watched
        context = Context(
            self.options, self.budget, self.bytecode.optimised, lambda: self.poll(), self.ledger, *showing
        )
        self.registers = Registers(memory, method, context)

    def notice_channels(self) -> None:
        """Among the arguments, before any register is made."""
        if self.heap.has_loaded_a_channel and not self.is_noisy:
            self.is_noisy = True
            self.registers.use(method_for(self.options, is_noisy=True))

    def take_accounts(self, other: Execution) -> None:
        """The other has made this run in its place."""
        self.ledger, self.counted, self.noise = other.ledger, other.counted, other.noise

    def _roots(self) -> Iterator[np.ndarray]:
        yield from snapshot.used_parts(self.memory)
        yield from (self.memory.arrays[which] for which in (at.CONSTANTS, at.CACHES, at.RESULTS))

    def step_limit(self) -> Error:
        return self.placed(faults.STEP_LIMIT.error(None, limit=self.options.max_steps))

    def damaged(self) -> Error:
        reason = f"the instruction at @{self.counters[at.PC]} is given what it cannot take"
        return faults.DAMAGED.error(None, name="the bytecode", reason=reason)

    def placed(self, error: Error) -> Error:
        diagnostic = error.diagnostics[0]
        notes = diagnostic.notes
        if count := self.counters[at.CHOICES]:
            shown = range(max(count - at.HISTORY_LENGTH, 0), count)
            outcomes = ", ".join(
                brief_text(self.heap.nat(self.counters[at.HISTORY + each % at.HISTORY_LENGTH])) for each in shown
            )
            noun = plural(count, "random choice" if self.bytecode.uses(*op.RANDOM_CHOICES) else "measurement")
            which = f"the last {len(shown)} of {count} {noun}" if shown.start else f"the {noun} before this"
            notes += (f"{which} gave {outcomes}",)
        return type(error)(diagnostic._replace(span=self.span(), notes=notes))

    def frames(self) -> Iterator[tuple[int, int]]:
        """Each frame and the address that it is at, from the newest."""
        stack, frame, address = self.memory.words(at.STACK), self.counters[at.FP], self.counters[at.PC]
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
        users = (span for span in spans if span and not span.source.is_shipped)
        return next(users, self.bytecode.span(self.counters[at.PC]))

    def warn(self, message: Message, **fields: object) -> None:
        span = self.span()
        if self.options.strict:
            raise RunError(message.at(span, **fields))
        self.memory.words(at.WARNED)[self.counters[at.PC]] = 1
        if span not in self._warned:
            self._warned.add(span)
            self.host.warn(message.at(span, **fields))

    def instruction(self) -> list[int]:
        return self.bytecode.code[self.counters[at.PC]].tolist()

    def slot(self, number: int) -> int:
        return self.memory.words(at.STACK)[self.counters[at.FP] + number]

    def nat(self, number: int) -> int:
        return self.heap.nat(self.slot(number))

    def set_slot(self, number: int, value: int | float | Node) -> None:
        self.memory.words(at.STACK)[self.counters[at.FP] + number] = self.heap.word(value)

    def word(self, value: Any, type_: DataType | None) -> int:
        """The word of a value that fits its type. A tuple or list needs that type, and may be `Columns` of one row."""
        if type_ is None or not type_.parts:
            return self.heap.word(value)
        return int(write_data(self.heap, self.memory, value if isinstance(value, Columns) else [value], type_)[0])

    def value(self, word: int, type_: DataType | None) -> Value:
        """None for what is not data."""
        return read_data(self.heap, self.memory, word, type_) if type_ else None

    def result(self, word: int | None = None) -> Value:
        """The value of a word of the program's type; by default, of the word with which it halted."""
        word, kind = self.counters[at.DETAIL] if word is None else word, self.bytecode.signature.result
        if kind == "Nat" and 0 <= word < at.SMALL:
            return word
        if word >= at.OBJECT and kind != "circ":
            # Whoever asks will keep it, so it goes on counting against the memory limit.
            self.heap.pinned.add(word)
        try:
            return self.value(word, data_type(kind))
        except Damaged:
            raise self.damaged() from None

    @property
    def probability(self) -> float:
        return self.memory.views[at.COUNTERS][1][at.PROBABILITY]

    def snapshot(self) -> Snapshot:
        self.registers.flush()
        saved = snapshot.save(self.memory, self.registers.shares)
        self.heap.pin(saved.words[at.FUNCTOR :])
        return saved

    def restore(self, saved: Snapshot) -> None:
        self.registers.shares = snapshot.load(self.memory, saved)

    def select(self, position: int, bounds: int = 0) -> list[int]:
        """The qubits that the word at a position in the stack, and a wires operand, choose; as a view numbers them."""
        if select(self.memory.views, position, bounds) != at.GO_ON:
            raise Damaged
        return self.memory.words(at.SELECTED)[: self.counters[at.SELECTED_COUNT]].tolist()

    def selected_qubits(self) -> list[int]:
        """Those that the loop is measuring or resetting, as their clusters number them."""
        first = self.counters[at.SELECTED_FIRST]
        return self.memory.words(at.SELECTED)[first : first + self.counters[at.SELECTED_COUNT]].tolist()

    def misreadings(self, host: int) -> np.ndarray:
        """For each qubit of a cluster, the probabilities that a 0 is reported as 1, and a 1 as 0."""
        chances = np.zeros((self.registers.field(host, at.HELD), 2))
        for member in self.registers.members(host):
            for wire, qubit in enumerate(self.registers.own_qubits(member)):
                chances[qubit & at.WIRE_MASK] = self.noise.misreading(wire) if self.noise else 0
        return chances

    @property
    def is_at_a_reading(self) -> bool:
        """Whether the choice at hand is the collapse of a measurement that the model's errors go with."""
        return self.counters[at.STAGE] == at.AT_MIDDLE

    def name_of(self, register: int) -> str:
        """As the program has it, or else empty."""
        born = self.registers.field(register, at.BORN)
        if born < 0:
            return "".join(name for name, _ in self.bytecode.signature.parameters[-1 - born : -born])
        return self.bytecode.register_names.get(born, "")

    def choose(self, weights: Sequence[float], *, is_seen: bool = True) -> int:
        """For a slow path: one of the outcomes, by weight. If the machine is asking, the slow path is done again."""
        views = self.memory.views
        self.memory.grow(at.WEIGHTS, len(weights), "a choice")
        self.memory.arrays[at.WEIGHTS].view(np.float64)[: len(weights)] = weights
        outcome = choose(views, len(weights), at.NOTHING) if is_seen else choose_unseen(views, len(weights))
        if outcome == at.NOTHING:
            raise Paused(at.AT_CHOICE)
        return outcome

    def choice_at(self, status: int) -> Choice:
        if status == at.AT_MEASUREMENT:
            return Choice(self.counters[at.SELECTED_REGISTER], tuple(sorted(self.selected_qubits())), None)
        weights = self.memory.views[at.WEIGHTS][1][: self.counters[at.DETAIL]].tolist()
        total = sum(weights)
        outcomes = [outcome for outcome, weight in enumerate(weights) if weight]
        table = outcomes, [weights[outcome] / total for outcome in outcomes]
        if (register := self.counters[at.MORE_DETAIL]) == at.NOTHING:
            return Choice(None, (), table)
        return Choice(register, tuple(sorted(self.selected_qubits())), table)

    def decide(self, decision: Decision, probability: float = 1.0) -> None:
        """Settles the choice at hand. The loop itself counts the probability of an outcome that it has weighed."""
        if decision.unravelling:
            cone, pattern = decision.unravelling
            with self.registers.changing(cone.qubits[0] >> at.WIRE_BITS, ()) as state:
                state.unravel(cone, pattern)
        if decision.register is not None:
            self.registers.decide(decision.register, decision.qubits, decision.outcome)
            self.memory.views[at.COUNTERS][1][at.PROBABILITY] *= probability
        elif not decision.unravelling:
            self.counters[at.CHOICE] = decision.outcome
