"""The choices in how a file is read."""

from __future__ import annotations

from typing import NamedTuple


class Reading(NamedTuple):
    outputs: bool = False  # the value is the `output`s, if there are any
    keep_phase: bool = False  # a file that measures applies its global phases too, though no run can show them
    keep_bits: bool = False  # bits that nothing reads again are not cleared, since a debugger shows them


PLAIN = Reading()
