"""What a comparison is asked to show."""

from __future__ import annotations

from typing import NamedTuple

from ..vm.options import Options

MISS_CHANCE = 1e-12


class Criteria(NamedTuple):
    """`miss_chance` bounds the probability that random inputs lead to a false verdict of equal."""

    phase: bool
    tolerance: float
    seed: int
    options: Options
    miss_chance: float = MISS_CHANCE

    def passing(self, rounding: float, least: float) -> float:
        """The largest computed distance that shows agreement. A tolerance of 0 asks for it up to rounding.

        `rounding` is generous, so under a tight tolerance it gives way, but only as far as `least`.
        """
        return self.tolerance - max(min(rounding, self.tolerance / 2), least) if self.tolerance else rounding

    def failing(self, rounding: float) -> float:
        """A computed distance above this shows a difference."""
        return self.tolerance + rounding
