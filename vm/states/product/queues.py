"""Queues of gates that wait to be run: numbering their wires, and finding a light cone."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...circuits.gates import GATES, Gate
from ...jit.dialect import Array, copy_words, inlined
from ...jit.routines import Routine
from ...options import JitMode
from ..gate_queue import ANGLES, DAMPING, DRAWN_KRAUS, GATE, HEADER_WORDS, QUBITS, GateQueue
from .tier import PASSES

NO_GATES = GateQueue(np.zeros(0, np.int64), 0)

# What the later gates of a light cone, and its measurements, need of a wire.
_NOTHING, _BASIS, _ALL = range(3)
_NANOSECONDS_PER_GATE = 8


def _turned_wires(gate: Gate) -> int:
    """How many last wires it may move out of their basis states. On the others it commutes with Z."""
    matrix = np.array(gate.matrix(*[1.0] * gate.angles))
    return gate.targets * bool(np.count_nonzero(matrix) > np.count_nonzero(matrix.diagonal()))


_TURNED = np.array([_turned_wires(gate) for gate in GATES], np.int64)


@inlined
def _place_among(rising: Array, qubit: int) -> int:
    # Most often they are consecutive.
    place = qubit - rising[0]
    if place < len(rising) and rising[place] == qubit:
        return place
    place, end = 0, len(rising)
    while end - place > 1:
        middle = (place + end) // 2
        if rising[middle] <= qubit:
            place = middle
        else:
            end = middle
    return place


def _renumber(words: Array, rising: Array) -> None:
    end = 0
    while end < len(words):
        first = end + HEADER_WORDS + words[end + ANGLES]
        end = first + words[end + QUBITS]
        for place in range(first, end):
            words[place] = _place_among(rising, words[place])


def _split(words: Array, turned: Array, needs: Array, starts: Array, cone: Array, rest: Array) -> int:
    """Fills both from their ends. Gives the count of the cone's gates, and leaves in `starts[0]` that of its words."""
    count = len(starts) - 1
    starts[0] = 0
    for gate in range(count):
        start = starts[gate]
        starts[gate + 1] = start + HEADER_WORDS + words[start + ANGLES] + words[start + QUBITS]
    in_cone, cone_start, rest_start = 0, len(words), len(words)
    for gate in range(count - 1, -1, -1):
        start, end = starts[gate], starts[gate + 1]
        first = end - words[start + QUBITS]
        number = words[start + GATE]
        first_turned = end - turned[number] if number >= 0 else end if number == DAMPING else first
        # What has been drawn is a postselection, which tells of every wire that is entangled with its own.
        is_needed = number <= DRAWN_KRAUS
        for place in range(first, end):
            is_needed = is_needed or needs[words[place]] > (_BASIS if place < first_turned else _NOTHING)
        if is_needed:
            for place in range(first, end):
                needs[words[place]] = max(needs[words[place]], _BASIS if place < first_turned else _ALL)
            in_cone += 1
            cone_start -= end - start
            copy_words(cone, cone_start, words, start, end - start)
        else:
            rest_start -= end - start
            copy_words(rest, rest_start, words, start, end - start)
    starts[0] = len(words) - cone_start
    return in_cone


def _count_channels(words: Array, counts: Array) -> None:
    """The undrawn and the drawn, and the gates and words before the first undrawn one."""
    end = 0
    while end < len(words):
        number = words[end + GATE]
        end += HEADER_WORDS + words[end + ANGLES] + words[end + QUBITS]
        if DRAWN_KRAUS <= number < 0:
            counts[int(number == DRAWN_KRAUS)] += 1
        if not counts[0]:
            counts[2], counts[3] = counts[2] + 1, end


_RENUMBER, _SPLIT, _COUNT_CHANNELS = (Routine(each, PASSES) for each in (_renumber, _split, _count_channels))


class Channels(NamedTuple):
    undrawn: int
    drawn: int
    gates_before: int  # the first undrawn one
    words_before: int


def channels(gates: GateQueue, jit: JitMode) -> Channels:
    counts = np.zeros(4, np.int64)
    _COUNT_CHANNELS(jit, gates.count * _NANOSECONDS_PER_GATE / 2, gates.words, counts)
    return Channels(*counts.tolist())


def renumbered(gates: GateQueue, rising: np.ndarray, jit: JitMode) -> GateQueue:
    """A copy, with each qubit's place among `rising` for its number."""
    words = gates.words.copy()
    _RENUMBER(jit, gates.count * _NANOSECONDS_PER_GATE, words, rising)
    return GateQueue(words, gates.count)


def joined(queues: list[GateQueue]) -> GateQueue:
    if len(queues) < 2:
        return queues[0] if queues else NO_GATES
    return GateQueue(np.concatenate([queue.words for queue in queues]), sum([queue.count for queue in queues]))


def light_cone(
    gates: GateQueue, width: int, wires: np.ndarray, jit: JitMode, *, is_measured: bool
) -> tuple[GateQueue, GateQueue]:
    """The gates that must come before work on `wires`, and those that can wait until after it.

    A gate can wait if it commutes with the rest of the cone and with that work. A control or a diagonal gate does so
    with a measurement.
    """
    needs, starts = np.zeros(width, np.int64), np.empty(gates.count + 1, np.int64)
    needs[wires] = _BASIS if is_measured else _ALL
    cone, rest = np.empty_like(gates.words), np.empty_like(gates.words)
    count = _SPLIT(jit, 2 * gates.count * _NANOSECONDS_PER_GATE, gates.words, _TURNED, needs, starts, cone, rest)
    if not count:
        return NO_GATES, gates
    length = int(starts[0])
    return GateQueue(cone[-length:], count), GateQueue(rest[length:].copy(), gates.count - count)
