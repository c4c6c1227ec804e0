"""A program together with its arguments, ready to run."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..vm import runs
from ..vm.bytecode import opcodes
from ..vm.bytecode.program import Bytecode
from ..vm.bytecode.signature import Signature
from ..vm.circuits.graph import MATRIX_KINDS, Node
from ..vm.datatypes import data_type
from ..vm.diagnostics.errors import Diagnostic, check_strict
from ..vm.diagnostics.source import Source
from ..vm.machine.arguments import Columns, plain_values
from ..vm.options import Options
from ..vm.resources.limits import NAT_BITS
from ..vm.values import value_text
from .inputs import ARGUMENT_SOURCE, Json, Text, from_string
from .messages import ARGUMENT_COUNT, NAMED_ARGUMENT, NEGATIVE_ARGUMENT
from .results import Counts, Distribution, Result, accounts, result_of

if TYPE_CHECKING:
    from ..compiler.core import Unit
    from ..compiler.lowering.holes import Hole
    from .arguments.given import Given


class Python(NamedTuple):
    """A value or function of Python's that is still to be fitted to its parameter."""

    value: Any


Value = int | float | Node
# A `str` is a closed term.
Argument = Value | str | Text | Json | Python

_NAMED = re.compile(r"(\w+) *=(?!=)")
_INTEGER = re.compile(r"-?[0-9]{1,300}")
_WIDTH = re.compile(r"[0-9]{1,300}")
_REAL = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")


class Call(NamedTuple):
    """`arguments` are what the bytecode still takes: terms have been linked into it."""

    bytecode: Bytecode
    arguments: Sequence[runs.Argument]

    def measures(self) -> bool:
        """Whether a seed could matter."""
        uses = self.bytecode.uses
        return uses(*opcodes.RANDOM) or (uses(*opcodes.CHANNEL_MAKERS) and uses(opcodes.APPLY))

    def once(self, options: Options, host: runs.Host, seed: int) -> Result:
        run = runs.run_once(self.bytecode, self.arguments, options, host, seed)
        return result_of(run, options, seed, host.ledger)

    def sample(self, options: Options, host: runs.Host, shots: int, seed: int) -> tuple[Counts, BaseException | None]:
        """The counts, and whatever ended the work early."""
        tally = runs.sample(self.bytecode, self.arguments, options, host, shots, seed)
        counts = Counts(tally, self._signature(), shots, seed)
        counts.fidelity, counts.stats = accounts(host.ledger, options)
        return counts, tally.stopped_by

    def exact(self, options: Options, host: runs.Host, tolerance: float) -> tuple[Distribution, BaseException | None]:
        """The distribution, and whatever ended the work early."""
        tally = runs.exact(self.bytecode, self.arguments, options, host, tolerance)
        distribution = Distribution(tally, self._signature(), options.precision)
        distribution.fidelity, distribution.stats = accounts(host.ledger, options)
        return distribution, tally.stopped_by

    def _signature(self) -> Signature:
        signature = self.bytecode.signature
        if not any("$" in formula for _, formula in signature.measured):
            return signature
        return signature.given(list(map(_plain, self.arguments)))


def _plain(value: Any) -> Any:
    return plain_values(value)[0] if isinstance(value, Columns) else value


def bind(
    bytecode: Bytecode, arguments: Sequence[Argument], *, strict: bool, limits: Options | None = None
) -> tuple[Call, list[Diagnostic]]:
    """Data and plain numerals need no compiler, unless they must decide a type. `limits` hold for reading data."""
    _check_form(bytecode.signature, arguments)
    has_entries = bytecode.uses(opcodes.UNITARY, opcodes.PREPARE, opcodes.KRAUS)
    given, warnings = _given(bytecode.signature, arguments, strict, limits, has_entries)
    kinds = [kind for _, kind in bytecode.signature.parameters]
    values: list[Any] = list(map(_plain_value, arguments, bytecode.signature.parameters))
    types = {place: type_ for place in given if (type_ := data_type(kinds[place]))}
    if all(value is not None or place in types for place, value in enumerate(values)):
        for place, type_ in types.items():
            values[place] = given[place].fitted((), type_)
        return Call(bytecode, values), warnings

    from ..compiler.pipeline import link

    terms, holes, of_terms = _as_terms(arguments, given, strict)
    linked, of_linking = link(bytecode, terms, strict=strict)
    values = [each.fitted(hole.takes, hole.gives) for hole, each in holes.items()]
    return Call(linked, values), warnings + of_terms + of_linking


def applied(unit: Unit, arguments: Sequence[Argument], options: Options) -> Unit:
    """As `bind`, for what reads a program's term: its data are written into it. It takes no Python function.

    A number for a register is the width of one that is made for the call.
    """
    from ..compiler.core import App, Block, Const, Name, New, Prim, Step, Unit, Val, Var
    from ..compiler.frontend import elaborate_arguments
    from ..compiler.terms import subterms

    _check_form(unit.signature, arguments)
    if not arguments:
        return unit
    has_entries = any(isinstance(each, Prim) and each.op in (*MATRIX_KINDS, "kraus") for each in subterms(unit.term))
    given, warnings = _given(unit.signature, arguments, options.strict, options, has_entries)
    sources, holes, of_terms = _as_terms(arguments, given, options.strict)
    parameters = unit.signature.parameters
    widths = {
        place: int(each)
        for place, (each, (_, kind)) in enumerate(zip(arguments, parameters, strict=True))
        if kind == "qVar" and isinstance(each, str) and _WIDTH.fullmatch(each)
    }
    others = [place for place in range(len(parameters)) if place not in widths]
    of_others = unit.signature._replace(parameters=tuple(parameters[place] for place in others))
    terms, result, more = elaborate_arguments(of_others, [sources[place] for place in others])
    check_strict(more, options.strict)
    steps: list[Step] = []
    for place, width in widths.items():
        steps.append(New("register", register := Name(parameters[place][0], "qVar"), Const(width)))
        terms.insert(place, Var(register))
    for hole, each in holes.items():
        value = each.fitted(hole.takes, hole.gives)
        text = value_text(_plain(value), hole.gives)
        signature = Signature((("", str(hole.gives)),), "cmd")
        steps.append(Val(hole.name, *elaborate_arguments(signature, [Source(f"{ARGUMENT_SOURCE}>", text)])[0]))
    call = App(unit.term, tuple(terms))
    return Unit(
        Block(tuple(steps), call) if steps else call,
        unit.signature._replace(parameters=(), result=result),
        list(dict.fromkeys(unit.warnings + warnings + of_terms + more)),
    )


def takes_registers(signature: Signature) -> bool:
    return any(kind == "qVar" for _, kind in signature.parameters)


def check_count(signature: Signature, given: int) -> None:
    wanted = len(signature.parameters)
    if given != wanted:
        listed = ", ".join(f"{name} : {kind}" if name else kind for name, kind in signature.parameters)
        hint = f"it takes {listed}" if wanted else "only the parameters of `main` take arguments"
        if given > wanted > 0:
            hint += "; a term with spaces needs quotes"
        count = {0: "no arguments", 1: "1 argument"}.get(wanted, f"{wanted} arguments")
        raise ARGUMENT_COUNT.error(None, wanted=count, given=given or "none", hint=hint)


def _check_form(signature: Signature, arguments: Sequence[Argument]) -> None:
    """There is one for each parameter, and none is given by name."""
    check_count(signature, len(arguments))
    for argument in arguments:
        if isinstance(argument, str) and (named := _NAMED.match(argument)):
            names = [name for name, _ in signature.parameters]
            if named[1] in names:
                raise NAMED_ARGUMENT.error(None, name=named[1], order=", ".join(names))


def _given(
    signature: Signature, arguments: Sequence[Argument], strict: bool, limits: Options | None, has_entries: bool
) -> tuple[dict[int, Given], list[Diagnostic]]:
    """The arguments that are fitted to their types, by place; and the list that will get the warnings of that."""
    found = {place: each for place, each in enumerate(arguments) if isinstance(each, Json | Python)}
    if not found:
        return {}, []

    from .arguments.fitting import Fitter
    from .arguments.given import Given

    fitter, given = Fitter((limits or Options())._replace(strict=strict), has_entries), {}
    for place, each in found.items():
        value, source = (None, each.source) if isinstance(each, Json) else (each.value, None)
        given[place] = Given(signature.parameters[place][0] or f"arg{place + 1}", value, source, fitter)
    return given, fitter.warnings


def _plain_value(argument: Argument, parameter: tuple[str, str]) -> Value | None:
    name, kind = parameter
    if isinstance(argument, str):
        if _INTEGER.fullmatch(argument):
            argument = int(argument)
        elif kind == "Real" and _REAL.fullmatch(argument):
            argument = float(argument)
    if isinstance(argument, int) and kind in ("Nat", "Int"):
        if argument < 0 and kind == "Nat":
            raise NEGATIVE_ARGUMENT.error(None, name=name or "x")
        return argument if argument.bit_length() <= NAT_BITS else None
    if isinstance(argument, int | float) and kind == "Real":
        return float(argument) if abs(argument) < 1e308 and math.isfinite(argument) else None
    return argument if isinstance(argument, Node) and kind == "circ" else None


def _as_terms(
    arguments: Sequence[Argument], given: dict[int, Given], strict: bool
) -> tuple[list[Source | Unit | Hole], dict[Hole, Given], list[Diagnostic]]:
    from ..compiler.lowering.holes import Hole

    terms: list[Source | Unit | Hole] = []
    holes: dict[Hole, Given] = {}
    warnings: list[Diagnostic] = []
    for place, argument in enumerate(arguments):
        if isinstance(argument, Json | Python):
            terms.append(hole := Hole(given[place].narrow))
            holes[hole] = given[place]
        elif isinstance(argument, Text):
            unit = argument.analyse(strict=strict)
            terms.append(unit)
            warnings += unit.warnings
        else:
            text = argument if isinstance(argument, str) else value_text(argument)
            terms.append(from_string(text, f"{ARGUMENT_SOURCE} {place + 1}>").source)
    return terms, holes, warnings
