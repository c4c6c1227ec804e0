"""All that was done to a cluster, so that another method can do it again. Its events work on a stack of factors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...circuits.graph import Table
from ..factors.factor import Amplitudes, Factor, Wires
from ..factors.steps import NO_STEPS, Mix, Steps

_BYTES_PER_EVENT = 600


class Start(NamedTuple):
    width: int


class Load(NamedTuple):
    width: int
    amplitudes: Amplitudes


class Convert(NamedTuple):
    """Starts from a factor of any method. No history holds this."""

    factor: Factor


class Join(NamedTuple):
    """The top of the stack goes into the factor under it."""


class Extend(NamedTuple):
    more: int


class Drop(NamedTuple):
    wires: Wires


class Take(NamedTuple):
    wires: Wires
    bits: np.ndarray


class Run(NamedTuple):
    steps: Steps
    mix: Mix
    magic: int  # the steps that are no Clifford gates


class RunTable(NamedTuple):
    table: Table
    wires: Wires
    controls: Wires
    inverse: bool


Event = Start | Load | Convert | Join | Extend | Drop | Take | Run | RunTable


class History(NamedTuple):
    """`event` comes after the `earlier` ones, in their order. The rest are totals. Copies of a state share these."""

    earlier: tuple[History, ...]
    event: Event
    size: int
    mix: Mix
    magic: int
    length: int

    @classmethod
    def of(cls, event: Event, *earlier: History) -> History:
        size, mix, magic, length = _BYTES_PER_EVENT, NO_STEPS, 0, 1
        if isinstance(event, Run):
            size, mix, magic = size + event.steps.size, event.mix, event.magic
        elif isinstance(event, Load):
            doublings = (len(event.amplitudes.values) - 1).bit_length()
            size += event.amplitudes.keys.nbytes + event.amplitudes.values.nbytes
            mix, magic = Mix(doublings, doublings, 0), doublings
        for each in earlier:
            size, mix, magic, length = size + each.size, mix.plus(each.mix), magic + each.magic, length + each.length
        return cls(earlier, event, size, mix, magic, length)

    def events(self) -> list[Event]:
        found, waiting = [], [self]
        while waiting:
            last = waiting.pop()
            found.append(last.event)
            waiting += last.earlier
        return found[::-1]
