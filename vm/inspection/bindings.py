"""A paused machine in the program's own terms."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle, groupby
from typing import NamedTuple

from ..bytecode.operands import ENVIRONMENT_SLOT
from ..bytecode.program import Bytecode, Local, Routine
from ..datatypes import DataType, content_type, data_type
from ..diagnostics.wording import counted, shortened
from ..machine.cluster_traps import register_text
from ..machine.core import layout as at
from ..machine.core import objects
from ..machine.core.data.integers import int_of
from ..machine.core.heap import contents, object_at
from ..machine.machine import Machine
from ..machine.storage.heap import Damaged
from ..values import value_text

_SHOWN_CELLS = 16
_SHOWN_GATES = 40
_SHOWN_CHARACTERS = 60
_SHOWN_DATA = 160


class Binding(NamedTuple):
    """A name in scope, and the position in the stack of its word."""

    local: Local
    position: int


def routine_at(bytecode: Bytecode, address: int) -> Routine | None:
    return next((routine for routine in bytecode.routines if routine.start <= address < routine.end), None)


def bindings(machine: Machine, frame: int, address: int) -> Iterator[Binding]:
    """The names that the code at `address` can reach from `frame`, from the innermost, less those that are hidden."""
    bytecode, seen = machine.bytecode, set()
    for _ in bytecode.routines:
        for local in reversed(bytecode.locals):
            if local.start <= address < local.end and local.name not in seen:
                seen.add(local.name)
                yield Binding(local, frame + local.slot)
        routine = routine_at(bytecode, address)
        outer = machine.memory.words(at.STACK)[frame + ENVIRONMENT_SLOT]
        if routine is None or routine.defined_at < 0 or not 0 <= outer <= frame:
            return
        frame, address = outer, routine.defined_at


def word_at(machine: Machine, position: int) -> int:
    stack = machine.memory.words(at.STACK)
    return stack[position] if position < len(stack) else 0


def view_at(machine: Machine, position: int) -> tuple[int, list[int]] | None:
    """The newest register and the qubits that a word names, if it does."""
    if not at.OBJECT <= word_at(machine, position) < at.SLOT:
        return None
    try:
        qubits = machine.select(position)
    except Damaged:
        return None
    return machine.counters[at.SELECTED_REGISTER], qubits


def _describe_view(machine: Machine, newest: int, qubits: list[int]) -> str:
    parts = []
    for register, run in groupby(qubits, lambda qubit: qubit >> at.WIRE_BITS) if qubits else [(newest, iter(()))]:
        width, wires = machine.registers.width(register), [qubit & at.WIRE_MASK for qubit in run]
        whole = f"a register of {counted(width, 'qubit')}"
        if len(wires) < len(qubits):
            whole = register_text(machine, register)
        parts.append(whole if wires == list(range(width)) else f"wires {wires} of {whole}")
    return " ++ ".join(parts)


def describe(machine: Machine, position: int, kind: str = "") -> str:
    """The word at a position in the stack, as text. `kind` is its type, if known."""
    word = word_at(machine, position)
    if found := view_at(machine, position):
        return _describe_view(machine, *found)
    try:
        return _describe_word(machine, word, kind)
    except (Damaged, IndexError):
        return "?"


def _describe_word(machine: Machine, word: int, kind: str) -> str:
    tag = word & ~at.PAYLOAD
    if word >> at.CLOSURE_SHIFT == -1:
        return _describe_closure(machine.bytecode, (word - at.CLOSURE_BASE) >> at.ENVIRONMENT_BITS)
    if tag in (at.SLOT, at.CELL):
        content = machine.memory.words(at.STACK if tag == at.SLOT else at.CELLS)[word & at.PAYLOAD]
        return f"a variable that holds {_brief(machine, content, content_type(kind), _SHOWN_DATA)}"
    if tag == at.ARRAY:
        cells, type_ = machine.heap.array(word), data_type("Nat" if kind == "array" else kind.removeprefix("array of "))
        shown = [_brief(machine, each, type_, _SHOWN_CHARACTERS) for each in cells[:_SHOWN_CELLS].tolist()]
        return "[" + ", ".join(shown + [f"... {len(cells)} in all"] * (len(cells) > _SHOWN_CELLS)) + "]"
    return "skip" if kind == "cmd" else _brief(machine, word, data_type(kind), _SHOWN_DATA)


def _brief(machine: Machine, word: int, type_: DataType | None, room: int) -> str:
    """Data, in about so many characters. The work does not grow with their size."""
    heap, views = machine.heap, machine.memory.views
    if object_at(views, word, objects.CIRCUITS) != at.NOTHING:
        node = heap.circuit(word)
        if node.size > _SHOWN_GATES:
            return f"a circuit of {node.size} gates on {node.width} wires"
        return shortened(value_text(node), _SHOWN_CHARACTERS)
    if object_at(views, word, objects.RECORDINGS) != at.NOTHING:
        return "recorded gates"
    start = object_at(views, word, objects.TUPLES | objects.LISTS)
    if start == at.NOTHING:
        return shortened(
            value_text(heap.number(word, type_.name if type_ else _likely_number(word))), _SHOWN_CHARACTERS
        )
    words = machine.memory.words(at.HEAP)
    (first, count), shown = contents(words, start), list[str]()
    for place, part in zip(range(first, first + count), cycle(type_.parts if type_ else [None]), strict=False):
        if room <= 0:
            shown.append(f"... {count} in all")
            break
        shown.append(_brief(machine, words[place], part, room - len(", ")))
        room -= len(shown[-1]) + len(", ")
    return ("{%s}" if words[start] & objects.KIND_MASK == objects.LIST else "(%s)") % ", ".join(shown)


def _likely_number(word: int) -> str:
    """With no type to go by, a word that would be an integer of 53 bits or more is likelier to be a Real."""
    return "Int" if word >= at.OBJECT or abs(int_of(word)) < 1 << 53 else "Real"


def _describe_closure(bytecode: Bytecode, address: int) -> str:
    routine = routine_at(bytecode, address)
    if routine is None or routine.name:
        return f"`{routine.name if routine else '?'}`, by name"
    spans = [span for each in range(routine.start, routine.end) if (span := bytecode.span(each))]
    if not spans:
        return f"the code at @{address}, by name"
    return f"the term at {min(spans, key=lambda span: span.start)}, by name"
