"""Following gates with the errors of the noise model.

Python is asked once about each gate and its wires, and NOISE keeps the answers. That is a hash table: the end of its
entries, the first entry of each bucket or else 0, and the entries.
"""

from __future__ import annotations

from ....bytecode.operands import NO_GATE
from ....jit.dialect import Array, Arrays, inlined, length, portable, words
from .. import layout as at
from .. import objects
from ..circuits import refuse
from ..layout import NOTHING, OBJECT, WIRE_MASK
from .gate_application import IDENTITY_GATE, LINK_COUNT, LINK_NEXT, LINK_QUBIT
from .walk_tasks import CIRCUIT, CONTROLS, ENDS_QUIET, INVERSE, MAP, MARGIN, TASK_WORDS, cover, push_task

BUCKETS = 1 << 12
# An entry. ERRORS is a circuit, NOTHING or OPENED. The two Reals are the chances that a 0 and a 1 are misread.
NEXT_ENTRY, ERRORS, MISREAD_ZERO, MISREAD_ONE, QUESTION_LENGTH, QUESTION = range(6)
OPENED = -2  # the named circuit is no gate to the model, so its own gates get the errors

# A question. Its SUBJECT is a kind of object or one of these two, and after the wires come a rotation's letters.
SUBJECT, WHICH, IS_INVERTED, CONTROL_COUNT, WIRES = range(5)
MEASUREMENT, RESET = -1, -2

_LOW_HALF, _MIXER = (1 << 32) - 1, 0x2545F491


@inlined
def bucket_of(question: Array, first: int, count: int) -> int:
    mixed = 0
    for place in range(first, first + count):
        mixed = (mixed ^ question[place] & _LOW_HALF) * _MIXER >> 11 & _LOW_HALF
    return 1 + (mixed >> 7 & BUCKETS - 1)


@portable
def _entry_for(arrays: Arrays, first: int, count: int) -> int:
    """For the question in these words of the WALK; or NOTHING, and the loop is to stop with NEEDS_ERRORS."""
    table, question = words(arrays, at.NOISE), words(arrays, at.WALK)
    entry = table[bucket_of(question, first, count)]
    while entry:
        if table[entry + QUESTION_LENGTH] == count:
            same = 0
            while same < count and table[entry + QUESTION + same] == question[first + same]:
                same += 1
            if same == count:
                return entry
        entry = table[entry + NEXT_ENTRY]
    refuse(arrays, at.NEEDS_ERRORS, first, count)
    return NOTHING


@portable
def entry_of_qubit(arrays: Arrays, subject: int, qubit: int, free: int) -> int:
    """As `_entry_for`. The WALK has room for the question from `free` on."""
    question = words(arrays, at.WALK)
    question[free + SUBJECT], question[free + WIRES] = subject, qubit & WIRE_MASK
    question[free + WHICH] = question[free + IS_INVERTED] = question[free + CONTROL_COUNT] = 0
    return _entry_for(arrays, free, WIRES + 1)


@inlined
def begin_quiet(arrays: Arrays, start: int, count: int) -> int:
    """As `cover`, for tasks whose gates get no errors."""
    tasks = words(arrays, at.WALK)
    top = cover(tasks, start, count)
    tasks[top - TASK_WORDS + ENDS_QUIET] = 1
    words(arrays, at.COUNTERS)[at.ADDS_ERRORS] = 0
    return top


@inlined
def _list_qubits(tasks: Array, to: int, qubits: int, width: int, link: int, mask: int) -> int:
    """The controls, outermost first, and then the wires. Gives the number of controls."""
    controls = 0 if link == NOTHING else tasks[link + LINK_COUNT]
    while link != NOTHING:
        tasks[to + tasks[link + LINK_COUNT] - 1] = tasks[link + LINK_QUBIT] & mask
        link = tasks[link + LINK_NEXT]
    for wire in range(width):
        tasks[to + controls + wire] = tasks[qubits + wire] & mask
    return controls


@portable
def add_errors(arrays: Arrays, task: int) -> int:
    """Puts its errors after the task on top, which is a leaf or a named circuit. Gives AGAIN if that moved WALK_TOP."""
    heap, tasks = words(arrays, at.HEAP), words(arrays, at.WALK)
    circuit, qubits, link = tasks[task + CIRCUIT], tasks[task + MAP], tasks[task + CONTROLS]
    kind, width, inverse = heap[circuit] & objects.KIND_MASK, heap[circuit + objects.WIDTH], tasks[task + INVERSE]
    which, body, letters = 0, circuit, 0
    if kind == objects.NAMED:
        which, body = heap[circuit + objects.LABEL], heap[circuit + objects.BODY] - OBJECT
    elif kind == objects.ROTATION:
        letters = (heap[circuit] >> objects.LENGTH_SHIFT) - objects.LETTERS
    else:
        which = heap[circuit + (objects.NUMBER if kind == objects.GATE else objects.KEY)]
    if kind == objects.GATE and which == IDENTITY_GATE:
        return at.GO_ON
    errors, count = NOTHING, width if link == NOTHING else width + tasks[link + LINK_COUNT]
    if kind != objects.NAMED or which != NO_GATE:
        free = task + TASK_WORDS
        if free + WIRES + count + letters + MARGIN > length(arrays, at.WALK):
            return refuse(arrays, at.NEEDS_WALK, free + WIRES + count + letters + MARGIN, 0)
        tasks[free + SUBJECT], tasks[free + WHICH], tasks[free + IS_INVERTED] = kind, which, inverse
        tasks[free + CONTROL_COUNT] = _list_qubits(tasks, free + WIRES, qubits, width, link, WIRE_MASK)
        for letter in range(letters):
            tasks[free + WIRES + count + letter] = heap[circuit + objects.LETTERS + letter]
        entry = _entry_for(arrays, free, WIRES + count + letters)
        if entry == NOTHING:
            return at.NEEDS_ERRORS
        errors = words(arrays, at.NOISE)[entry + ERRORS]
    if errors == OPENED or (errors == NOTHING and kind != objects.NAMED):
        return at.GO_ON
    if errors == NOTHING:
        top = begin_quiet(arrays, task, 0)
    else:
        _list_qubits(tasks, task, qubits, width, link, -1)
        top = push_task(tasks, begin_quiet(arrays, task, count), errors, task, NOTHING, 0)
    words(arrays, at.COUNTERS)[at.WALK_TOP] = push_task(tasks, top, body, qubits, link, inverse)
    return at.AGAIN
