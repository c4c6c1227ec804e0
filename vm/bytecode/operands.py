"""The kinds of operand. The verifier, the disassembler and the liveness analysis know an instruction by these."""

from __future__ import annotations

from typing import Literal, NamedTuple

from ..circuits.channels import CHANNELS
from ..circuits.gates import GATES
from ..resources.limits import FRAME_SLOTS, SCOPE_DEPTH

# A frame holds its return link, its environment (the static link), and then arguments and locals.
ENVIRONMENT_SLOT = 1
FIRST_SLOT = 2

# Packed wires are six bits each, the first lowest, and each is one more than its wire.
PACKED_WIRES = 5
PACKED_BITS = 6

# The constructs that change the gates of a command.
FUNCTORS = ("adjoint", "within", "controlled", "circuit")
ADJOINT, WITHIN, CONTROLLED, CIRCUIT = range(len(FUNCTORS))

# What a named circuit is to a noise model. Unless it is one gate, the gates of a definition get errors.
NAMINGS = ("no gate", "one gate", "definition")
NO_GATE, ONE_GATE, DEFINITION = range(len(NAMINGS))


class OperandKind(NamedTuple):
    """An operand is at least `low`, and below `high` or the length of the program's table of that name."""

    role: Literal["slot", "count", "other"]
    low: int
    high: int | str
    meaning: str


def _slot(meaning: str, low: int = 0) -> OperandKind:
    return OperandKind("slot", low, FRAME_SLOTS, meaning)


OPERAND_KINDS = {
    "out": _slot("a slot that is written"),
    "in": _slot("a slot that is read"),
    "inout": _slot("a slot that is read and written"),
    "frame": _slot("the slot at which a new frame starts, and where its result arrives", FIRST_SLOT),
    "first": _slot("the first of a run of slots that are read"),
    "first_out": _slot("the first of a run of slots that are written"),
    "count": OperandKind("count", 0, FRAME_SLOTS, "how many slots the run has"),
    "arguments": OperandKind("count", 0, FRAME_SLOTS, "how many arguments are in the new frame already"),
    "wires": OperandKind(
        "count",
        1 - (1 << PACKED_BITS * PACKED_WIRES),
        FRAME_SLOTS,
        "how many slots after the register hold a view's bounds; if negative, constant wires, packed",
    ),
    "number": OperandKind("other", 0, 1 << 31, "a Nat below 2^31"),
    "constant": OperandKind("other", 0, "constants", "an index into the constants"),
    "cache": OperandKind("other", 0, "caches", "an index into the kept values"),
    "text": OperandKind("other", 0, "texts", "an index into the texts"),
    "gate": OperandKind("other", 0, len(GATES), "a gate's number"),
    "channel": OperandKind("other", 0, len(CHANNELS), "a named channel's number"),
    "functor": OperandKind("other", 0, len(FUNCTORS), "which of " + ", ".join(f"`{name}`" for name in FUNCTORS)),
    "naming": OperandKind(
        "other", 0, len(NAMINGS), "0 for a circuit without errors, 1 for one gate, 2 for one gate if the model names it"
    ),
    "label": OperandKind("other", 0, "code", "an address to jump to"),
    "code": OperandKind("other", 0, "code", "the address of a function or argument"),
    "scope": OperandKind(
        "other",
        0,
        SCOPE_DEPTH,
        "an environment: 0 for none, 1 for this frame, 2 for this frame's environment, and so on",
    ),
    "outer": _slot("a slot of that environment, which is or may be read"),
    "outer_out": _slot("a slot of that environment, which is written"),
}
