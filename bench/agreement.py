"""Whether two sets of counts could come from one distribution."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

# A suite makes some 10^5 comparisons, and hardly any run of it should fail by chance.
_STANDARD_ERRORS = 5.5


class Frequencies(NamedTuple):
    """Of `shots`, in how many each bit is 1, and in how many it differs from the next."""

    shots: int
    ones: list[int]
    differs: list[int]


def frequencies(counts: Mapping[int, int]) -> Frequencies:
    size = max(counts).bit_length() // 8 + 1
    packed = np.frombuffer(b"".join(value.to_bytes(size, "little") for value in counts), np.uint8)
    bits, weights = np.unpackbits(packed.reshape(-1, size), 1, bitorder="little"), np.array(list(counts.values()))
    return Frequencies(int(weights.sum()), (weights @ bits).tolist(), (weights @ (bits[:, 1:] ^ bits[:, :-1])).tolist())


def agree(one: Frequencies, other: Frequencies) -> bool:
    width = max(len(one.ones), len(other.ones))
    first, second = (
        np.array([part + [0] * (width - len(part)) for part in (each.ones, each.differs)]) for each in (one, other)
    )
    share = (first + second) / (one.shots + other.shots)
    error = np.sqrt(share * (1 - share) * (1 / one.shots + 1 / other.shots))
    return bool((abs(first / one.shots - second / other.shots) <= _STANDARD_ERRORS * error).all())


def follows(counts: Sequence[float], probabilities: Sequence[float]) -> bool:
    """For a few values, each of which is expected often."""
    expected, shares = sum(counts) * np.array(probabilities), np.array(probabilities)
    return bool((abs(counts - expected) <= _STANDARD_ERRORS * np.sqrt(expected * (1 - shares))).all())
