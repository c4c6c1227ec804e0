"""Adding up the weight that reaches each value."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..machine.core import layout as at
from ..machine.storage.heap import Damaged
from ..resources.budget import Claim
from ..values import Value

if TYPE_CHECKING:
    from ..machine.machine import Machine

# A count of shots, or a probability.
Weight = Any

_FEW = 8
_CHUNKS_KEPT_APART = 64
_BYTES_BESIDE_A_VALUE = 120
_MIXER = 0x5851F42D4C957F2D


class Tally(NamedTuple):
    """Values are distinct and rising, unless they have circuits. `stopped_by` is whatever ended the work early."""

    values: Any
    weights: Any
    unresolved: Weight
    stopped_by: BaseException | None


def grouped(keys: np.ndarray, weights: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct keys, rising; the sum of each one's weights, by default 1 each; and a position of each."""
    order = None
    if (keys[1:] < keys[:-1]).any():
        order = np.argsort(keys)
        keys, weights = keys[order], weights if weights is None else weights[order]
    is_edge = np.ones(len(keys) + 1, np.bool_)
    np.not_equal(keys[1:], keys[:-1], out=is_edge[1:-1])
    (edges,) = is_edge.nonzero()
    starts = edges[:-1]
    if weights is None:
        weights = edges[1:] - starts
    elif len(starts) < len(keys):
        weights = np.add.reduceat(weights, starts)
    return keys[starts] if len(starts) < len(keys) else keys, weights, starts if order is None else order[starts]


def grouped_rows(keys: np.ndarray, weights: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """For each distinct row: the sum of its weights, and a position. Rows of one word come rising."""
    if keys.shape[1] == 1:
        return grouped(keys[:, 0], weights)[1:]
    digests = _digests(keys)
    distinct, sums, firsts = grouped(digests, weights)
    if len(firsts) < len(keys) and (keys.take(firsts.take(distinct.searchsorted(digests)), axis=0) != keys).any():
        _, sums, firsts = grouped(np.unique(keys, axis=0, return_inverse=True)[1].ravel(), weights)
    return sums, firsts


def _digests(keys: np.ndarray) -> np.ndarray:
    return (keys ^ keys >> 31) @ _factors(keys.shape[1])


@lru_cache(16)
def _factors(count: int) -> np.ndarray:
    return np.full(count, _MIXER).cumprod()


def with_big_nats(machine: Machine, words: np.ndarray) -> np.ndarray:
    """Results as they are, or else as Python's own integers if there are big Nats among them."""
    if words.dtype == object or machine.bytecode.signature.result != "Nat" or words.max(initial=0) < at.SMALL:
        return words
    try:
        return machine.heap.nats(words)
    except Damaged:
        raise machine.damaged() from None


class Totals:
    """Many small Nats stay in arrays. Any other value is a key."""

    def __init__(self) -> None:
        self.weight: Weight = 0
        self._by_value: dict[Value, Weight] = {}
        self._chunks: list[tuple[np.ndarray, np.ndarray]] = []
        self._claim: Claim | None = None

    def add(self, value: Value, weight: Weight) -> None:
        self._by_value[value] = self._by_value.get(value, 0) + weight
        self.weight += weight

    def add_words(self, machine: Machine, words: np.ndarray, weights: np.ndarray | None = None) -> None:
        """`words` are results that are still alive in `machine`, or else Nats as objects. By default each weighs 1."""
        if weights is None or words.dtype != object:
            words, weights, _ = grouped(words, weights)
        if len(words) and words.item(-1) >= at.SMALL:
            words = with_big_nats(machine, words)
        if words.dtype == object:
            self._add_nats(machine, words.tolist(), weights.tolist())
        elif len(words) > _FEW and machine.bytecode.signature.result == "Nat" and 0 <= words[0] <= words[-1] < at.SMALL:
            self._add_chunk(words, weights)
        else:
            for word, weight in zip(words.tolist(), weights.tolist(), strict=True):
                self.add(machine.result(word), weight)

    def _add_nats(self, machine: Machine, values: list[int], weights: list[Weight]) -> None:
        found, each = self._by_value, max(values, default=0).bit_length() // 7 + _BYTES_BESIDE_A_VALUE
        before, self._claim = len(found), self._claim or Claim(machine.budget)
        for value, weight in zip(values, weights, strict=True):
            found[value] = found.get(value, 0) + weight
        self.weight += sum(weights)
        machine.budget.room_for((len(found) - before) * each, what=f"a table of {len(found)} outcomes")
        self._claim.add((len(found) - before) * each)

    def _add_chunk(self, values: np.ndarray, weights: np.ndarray) -> None:
        self._chunks.append((values, weights))
        self.weight += weights.sum().item()
        recent = self._chunks[1:]
        if len(recent) > _CHUNKS_KEPT_APART and sum(len(each) for each, _ in recent) > len(self._chunks[0][0]):
            self._chunks = [self._merged()]

    def _merged(self) -> tuple[np.ndarray, np.ndarray]:
        if len(self._chunks) == 1:
            return self._chunks[0]
        return grouped(*map(np.concatenate, zip(*self._chunks, strict=True)))[:2]

    def lightest(self) -> Weight:
        """No value that has weight has less than this."""
        merged = [self._merged()[1]] if self._chunks else []
        weights = np.concatenate([list(self._by_value.values()), *merged])
        return weights[weights > 0].min(initial=1)

    def tally(self, unresolved: Weight, stopped_by: BaseException | None) -> Tally:
        found: dict[Any, Weight] = self._by_value
        if self._chunks and all(value < at.SMALL for value in found):
            if found:
                self._chunks.append((np.array(list(found), np.int64), np.array(list(found.values()))))
            return Tally(*self._merged(), unresolved, stopped_by)
        for values, weights in self._chunks:
            for value, weight in zip(values.tolist(), weights.tolist(), strict=True):
                self.add(value, weight)
        try:
            order = sorted(found)
        except TypeError:  # circuits have no order
            order = list(found)
        return Tally(order, [found[value] for value in order], unresolved, stopped_by)
