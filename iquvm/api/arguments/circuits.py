"""Circuits, Pauli products and terms as a `circ`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ...vm.bytecode import opcodes
from ...vm.bytecode.signature import Signature
from ...vm.circuits.graph import Node
from ...vm.circuits.synthesis.paulis import pauli_circuit
from ...vm.datatypes import DataType
from ...vm.diagnostics.errors import Diagnostic, Error, check_strict
from ...vm.options import Options
from ...vm.runs import Host, run_once
from ..circuit import Circuit
from ..inputs import ARGUMENT_SOURCE, PAULI_PRODUCT, from_string
from .misfits import Misfit

_CIRC = DataType("circ")


def fit_circuits(values: Iterable[Any], options: Options, warnings: list[Diagnostic]) -> list[Node]:
    values = list(values)
    rows: dict[str, int] = {}
    for row, value in enumerate(values):
        if isinstance(value, str):
            rows.setdefault(value, row)
        elif not isinstance(value, Circuit):
            raise Misfit(row, value, _CIRC)
    nodes = {text: pauli_circuit(text) for text in rows if PAULI_PRODUCT.fullmatch(text)}
    if terms := [(row, text) for text, row in rows.items() if text not in nodes]:
        nodes.update(zip([text for _, text in terms], _evaluated(terms, options, warnings), strict=True))
    return [nodes[value] if isinstance(value, str) else value.node for value in values]


def _evaluated(terms: Sequence[tuple[int, str]], options: Options, warnings: list[Diagnostic]) -> Sequence[Node]:
    """All in one run, since starting one costs more than most terms do. Halving finds the one that is at fault."""
    failure = None
    try:
        if (nodes := _in_one_run([text for _, text in terms], options, warnings)) is not None:
            return nodes
    except Error as error:
        failure = error
    if len(terms) == 1:
        raise Misfit(*terms[0], _CIRC, "which measures or makes a random choice", failure)
    half = len(terms) // 2
    return [*_evaluated(terms[:half], options, warnings), *_evaluated(terms[half:], options, warnings)]


def _in_one_run(texts: Sequence[str], options: Options, warnings: list[Diagnostic]) -> Any:
    """None if chance could decide them: all shots and branches will share these values."""
    from ...compiler.core import Prim, Unit
    from ...compiler.frontend import elaborate_arguments
    from ...compiler.pipeline import assemble

    sources = [from_string(text, f"{ARGUMENT_SOURCE}>").source for text in texts]
    terms, _, found = elaborate_arguments(Signature((("", "circ"),) * len(texts), "cmd"), sources)
    check_strict(found, options.strict)
    bytecode = assemble(Unit(Prim("list", tuple(terms)), Signature((), "List circ"), []))
    if bytecode.uses(*opcodes.RANDOM):
        return None
    nodes = run_once(bytecode, (), options._replace(distributed=False), Host(), 0).value
    warnings += found
    return nodes
