"""A program together with its arguments, ready to run."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..vm import runs
from ..vm.bytecode import opcodes
from ..vm.bytecode.program import Bytecode
from ..vm.bytecode.signature import Signature
from ..vm.circuits.graph import Node
from ..vm.diagnostics.errors import Diagnostic
from ..vm.diagnostics.source import Source
from ..vm.options import Options
from ..vm.resources.limits import NAT_BITS
from ..vm.values import value_text
from .inputs import Text, from_string
from .messages import ARGUMENT_COUNT, NEGATIVE_ARGUMENT
from .results import Counts, Distribution, Result, result_of

if TYPE_CHECKING:
    from ..compiler.core import Unit

Value = int | float | Node
Argument = Value | str | Text

# How the name of an argument's source starts.
ARGUMENT_SOURCE = "<argument"

_INTEGER = re.compile(r"-?[0-9]{1,300}")
_REAL = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")


class Call(NamedTuple):
    """`arguments` are what the bytecode still takes: none, once terms have been linked into it."""

    bytecode: Bytecode
    arguments: Sequence[runs.Argument]

    def measures(self) -> bool:
        """Whether a seed could matter."""
        return self.bytecode.uses(opcodes.MEAS, opcodes.MEASURE, opcodes.CHANCE, opcodes.PICK)

    def once(self, options: Options, host: runs.Host, seed: int) -> Result:
        return result_of(runs.run_once(self.bytecode, self.arguments, options, host, seed), options.precision, seed)

    def sample(self, options: Options, host: runs.Host, shots: int, seed: int) -> tuple[Counts, BaseException | None]:
        """The counts, and whatever ended the work early."""
        tally = runs.sample(self.bytecode, self.arguments, options, host, shots, seed)
        return Counts(tally, self.bytecode.signature.given(self.arguments), shots, seed), tally.stopped_by

    def exact(self, options: Options, host: runs.Host, tolerance: float) -> tuple[Distribution, BaseException | None]:
        """The distribution, and whatever ended the work early."""
        tally = runs.exact(self.bytecode, self.arguments, options, host, tolerance)
        return Distribution(tally, self.bytecode.signature.given(self.arguments), options.precision), tally.stopped_by


def bind(bytecode: Bytecode, arguments: Sequence[Argument], *, strict: bool) -> tuple[Call, list[Diagnostic]]:
    """A `str` is a closed term. Values and plain numerals of the right types need no compiler."""
    parameters = bytecode.signature.parameters
    check_count(bytecode.signature, len(arguments))
    values = [_plain_value(argument, kind) for argument, (_, kind) in zip(arguments, parameters, strict=True)]
    if None not in values:
        return Call(bytecode, [value for value in values if value is not None]), []

    from ..compiler.pipeline import link

    terms, warnings = as_terms(arguments, strict=strict)
    linked, more_warnings = link(bytecode, terms, strict=strict)
    return Call(linked, []), warnings + more_warnings


def check_count(signature: Signature, given: int) -> None:
    wanted = len(signature.parameters)
    if given != wanted:
        listed = ", ".join(f"{name} : {kind}" if name else kind for name, kind in signature.parameters)
        hint = f"it takes {listed}" if wanted else "only the parameters of `main` take arguments"
        if given > wanted > 0:
            hint += "; a term with spaces needs quotes"
        count = {0: "no arguments", 1: "1 argument"}.get(wanted, f"{wanted} arguments")
        raise ARGUMENT_COUNT.error(None, wanted=count, given=given or "none", hint=hint)


def _plain_value(argument: Argument, kind: str) -> Value | None:
    if isinstance(argument, str):
        if _INTEGER.fullmatch(argument):
            argument = int(argument)
        elif kind == "Real" and _REAL.fullmatch(argument):
            argument = float(argument)
    if isinstance(argument, int) and kind == "Nat":
        if argument < 0:
            raise NEGATIVE_ARGUMENT.error(None)
        return argument if argument.bit_length() <= NAT_BITS else None
    if isinstance(argument, int | float) and kind == "Real":
        return float(argument) if abs(argument) < 1e308 and math.isfinite(argument) else None
    return argument if isinstance(argument, Node) and kind == "circ" else None


def as_terms(arguments: Sequence[Argument], *, strict: bool) -> tuple[list[Source | Unit], list[Diagnostic]]:
    from ..compiler.pipeline import analyse

    terms: list[Source | Unit] = []
    warnings: list[Diagnostic] = []
    for number, argument in enumerate(arguments, 1):
        if isinstance(argument, Text):
            unit = analyse(argument.source, argument.folder, qasm=argument.qasm, strict=strict)
            terms.append(unit)
            warnings += unit.warnings
        else:
            text = argument if isinstance(argument, str) else value_text(argument)
            terms.append(from_string(text, f"{ARGUMENT_SOURCE} {number}>").source)
    return terms, warnings
