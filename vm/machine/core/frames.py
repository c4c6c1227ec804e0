"""Questions about frames."""

from __future__ import annotations

from ...bytecode.operands import ENVIRONMENT_SLOT
from ...jit.dialect import Array, portable
from . import layout as at
from .layout import CLOSURE_SHIFT, PAYLOAD, SMALL_BITS


@portable
def environment(stack: Array, fp: int, scope: int) -> int:
    """The frame that a scope operand names, along the static links; or a negative number if they are broken."""
    frame = fp if scope else 0
    while scope > 1 and frame >= 0:
        outer = stack[frame + ENVIRONMENT_SLOT]
        frame = outer if outer <= frame else -1
        scope -= 1
    return frame


@portable
def captures(values: Array, start: int, end: int, fp: int) -> bool:
    """Whether any of these words is a closure over the frame at `fp`, or one of its variables."""
    while start < end:
        word = values[start]
        if word >> SMALL_BITS:
            if word >> CLOSURE_SHIFT == -1 and word & at.ENVIRONMENT_MASK == fp:
                return True
            if at.SLOT + fp <= word <= at.SLOT + PAYLOAD:
                return True
        start += 1
    return False
