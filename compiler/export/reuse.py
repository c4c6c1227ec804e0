"""Resets the qubits that a register takes over from one that has ended."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .decisions import TRUE
from .statements import Boundary, Loop, Reset, Statement, every


def with_resets(statements: Sequence[Statement]) -> list[Statement]:
    """The statements without their boundaries. A functor's scratch is taken to end at 0, and leaves no need of one."""
    return _block(statements, set())


def _block(statements: Sequence[Statement], dirty: set[int]) -> list[Statement]:
    """`dirty` has the qubits that may not be 0 when a register gets them."""
    kept: list[Statement] = []
    for each in statements:
        if isinstance(each, Loop):
            for inner in every(each.body):
                if isinstance(inner, Boundary) and not inner.register.is_scratch:
                    dirty.update(inner.register.qubits)
            kept.append(replace(each, body=_block(each.body, set(dirty))))
        elif not isinstance(each, Boundary):
            kept.append(each)
        elif each.opens:
            qubits, is_scratch = each.register.qubits, each.register.is_scratch
            # The qubits are free whatever was measured, so scratch may clean them for good.
            kept += [Reset(TRUE if is_scratch else each.guard, each.span, qubit) for qubit in qubits if qubit in dirty]
            (dirty.difference_update if is_scratch else dirty.update)(qubits)
    return kept
