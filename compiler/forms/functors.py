"""The functors: constructs that run a command once, forwards, and change only its gates.

Each puts the command between `begin` and `end`. There `controlled` adds its controls to each gate, and the others
record the gates in place of applying them.
"""

from __future__ import annotations

from ..core import SKIP, Prim, Term, Var
from .data import Steps


def _bracket(block: Steps, functor: str, operand: Term, command: Term) -> Var:
    block.do(Prim("begin", (operand,), block.span, functor))
    block.do(command)
    return block.val(block.prim("end"))


def _play(block: Steps, recording: Var, *, backwards: bool) -> Prim:
    return Prim("play", (recording,), block.span, int(backwards))


def adjoint(block: Steps, type_: str, command: Term) -> Term:
    return block.giving(_play(block, _bracket(block, "adjoint", SKIP, command), backwards=True))


def within(block: Steps, type_: str, outer: Term, inner: Term) -> Term:
    recording = _bracket(block, "within", SKIP, outer)
    block.do(_play(block, recording, backwards=False))
    block.do(inner)
    return block.giving(_play(block, recording, backwards=True))


def controlled(block: Steps, type_: str, controls: Term, command: Term) -> Term:
    _bracket(block, "controlled", controls, command)
    return block.giving(SKIP)


def circuit(block: Steps, type_: str, width: Term, procedure: Term) -> Term:
    block.do(block.call(procedure, block.val(Prim("begin", (width,), block.span, "circuit"))))
    return block.giving(block.prim("end"))
