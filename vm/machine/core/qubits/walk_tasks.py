"""The WALK is a stack of tasks.

One with no circuit is a *cover*. It only stands on COUNTER words that the tasks above it use: a map from wires to
qubits, or a link in a list of controls. If it ENDS_QUIET, the gates above it get no errors from the noise model.
"""

from __future__ import annotations

from ....jit.dialect import Array, inlined, portable
from ..layout import NOTHING
from .gate_application import LINK_COUNT, LINK_NEXT, LINK_QUBIT, LINK_WORDS

CIRCUIT, MAP, CONTROLS, INVERSE, COUNTER = range(5)
TASK_WORDS = 5
ENDS_QUIET = INVERSE
# One step of the walk needs this many more words, beside those of a map.
MARGIN = 3 * TASK_WORDS + LINK_WORDS


@inlined
def push_task(tasks: Array, top: int, circuit: int, qubits: int, controls: int, inverse: int) -> int:
    tasks[top + CIRCUIT] = circuit
    tasks[top + MAP] = qubits
    tasks[top + CONTROLS] = controls
    tasks[top + INVERSE] = inverse
    tasks[top + COUNTER] = 0
    return top + TASK_WORDS


@inlined
def cover(tasks: Array, start: int, count: int) -> int:
    """Keeps the `count` words that have been written at `start`, and gives the new top."""
    # What the task does not use is cleared, so that equal walks have equal words.
    push_task(tasks, start + count, NOTHING, 0, 0, 0)
    tasks[start + count + COUNTER] = count
    return start + count + TASK_WORDS


@portable
def push_application(
    tasks: Array, top: int, circuit: int, qubits: Array, first: int, count: int, controls: int, inverse: int
) -> int:
    """The circuit, on `count` qubits of which so many come first as its `controls`. Gives the new top."""
    link, place = NOTHING, top
    for index in range(controls):
        tasks[place + LINK_QUBIT], tasks[place + LINK_NEXT] = qubits[first + index], link
        tasks[place + LINK_COUNT] = index + 1
        link = place
        place += LINK_WORDS
    for index in range(count - controls):
        tasks[place + index] = qubits[first + controls + index]
    return push_task(tasks, cover(tasks, top, place + count - controls - top), circuit, place, link, inverse)
