"""A run, saved so that it can go on from there any number of times."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...resources.budget import Claim
from ..core import layout as at
from .copy_on_write import Share
from .memory import Memory

# After the counters and the stack come these arrays, each as far as its counter says.
PARTS = (
    (at.CELLS, at.CELLS_TOP),
    (at.REGISTERS, at.REGISTERS_TOP),
    (at.CONTENTS, at.CONTENTS_TOP),
    (at.WALK, at.WALK_TOP),
    (at.PENDING, at.PENDING_TOP),
)
_BYTES_OF_THE_OBJECTS = 400


class Snapshot(NamedTuple):
    """Its handles are those of the machine that made it, or of a later copy of that machine."""

    words: np.ndarray
    stack_words: int
    shares: dict[int, Share]
    claim: Claim


def used_parts(memory: Memory) -> list[np.ndarray]:
    counters, arrays = memory.words(at.COUNTERS), memory.arrays
    parts = [arrays[at.COUNTERS][: at.HISTORY_END], arrays[at.STACK][: counters[at.FP] + counters[at.FRAME_WORDS]]]
    return parts + [arrays[which][: counters[top]] for which, top in PARTS if counters[top]]


def save(memory: Memory, shares: dict[int, Share]) -> Snapshot:
    parts = used_parts(memory)
    size = 8 * sum(map(len, parts)) + _BYTES_OF_THE_OBJECTS
    with memory.budget.room_for(size, what="a saved state"):
        words = np.concatenate(parts)
    return Snapshot(words, len(parts[1]), _shared(shares), Claim(memory.budget, size))


def load(memory: Memory, snapshot: Snapshot) -> dict[int, Share]:
    words, counters, arrays = snapshot.words, memory.words(at.COUNTERS), memory.arrays
    arrays[at.COUNTERS][: at.HISTORY_END] = words[: at.HISTORY_END]
    counters[at.QUEUE_TOP] = counters[at.QUEUED_GATES] = 0
    start = at.HISTORY_END + snapshot.stack_words
    arrays[at.STACK][: snapshot.stack_words] = words[at.HISTORY_END : start]
    for which, top in PARTS:
        if count := counters[top]:
            arrays[which][:count] = words[start : start + count]
            start += count
    return _shared(snapshot.shares)


def with_bits(snapshot: Snapshot, host: int, bits: np.ndarray) -> np.ndarray:
    """A copy of its words, in which a cluster's contents start with a word for each of its qubits."""
    words = snapshot.words.copy()
    start = words[at.HISTORY_END + snapshot.stack_words + words[at.CELLS_TOP] + host + at.OFFSET]
    contents_of(snapshot._replace(words=words))[start : start + len(bits)] = bits
    return words


def contents_of(snapshot: Snapshot) -> np.ndarray:
    """A view of its CONTENTS."""
    words = snapshot.words
    start = at.HISTORY_END + snapshot.stack_words + int(words[at.CELLS_TOP] + words[at.REGISTERS_TOP])
    return words[start : start + words[at.CONTENTS_TOP]]


def _shared(shares: dict[int, Share]) -> dict[int, Share]:
    return {register: share.another() for register, share in shares.items()}
