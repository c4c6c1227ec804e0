"""Programs, as Python users see them."""

from __future__ import annotations

import math
import operator
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from numbers import Real
from typing import Any, TypeVar, Unpack

from ..vm import runs
from ..vm.bytecode import iqub
from ..vm.bytecode.program import Bytecode
from ..vm.datatypes import data_type
from ..vm.diagnostics.errors import Diagnostic
from ..vm.jit.routines import Routine
from ..vm.machine.storage.tiers import follow_the_kernels
from ..vm.options import Options
from . import inputs, outputs, settings
from .calls import Argument, Call, Python, bind, check_count
from .messages import NOT_TEXT
from .results import Counts, Distribution, Result
from .settings import RunOptions

T = TypeVar("T", Counts, Distribution)


class ProgramWarning(UserWarning):
    """A warning about an IQu or OpenQASM program. `strict=True` makes it an error, unless it is only advice."""


class _Collector(runs.Host):
    keeps_lines = True

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.warnings: list[Diagnostic] = []

    def print(self, line: str) -> None:
        self.lines.append(line)

    def warn(self, diagnostic: Diagnostic) -> None:
        self.warnings.append(diagnostic)


class Program:
    """A compiled program, from `compile` or `load`. It never changes, so threads and processes may share it.

    Positional arguments go to `main`. Keywords are the options of `iquvm exec`: `method`, `max_bond`, `noise`,
    `stats`, `precision`, `threads`, `max_steps`, `max_memory`, `strict`, `jit` and `distributed`.
    """

    def __init__(self, bytecode: Bytecode, source_file: str = "") -> None:
        self._bytecode = bytecode
        self._source_name = source_file
        self._source_path = os.path.abspath(source_file) if source_file else ""

    @property
    def type(self) -> str:
        """The program's IQu type, such as `Nat -> circ`."""
        return str(self._bytecode.signature)

    def run(self, *arguments: Any, seed: int | None = None, **options: Unpack[RunOptions]) -> Result:
        """Runs once. What the program prints is in the result's `output`."""
        seed = settings.seed_or_fresh("seed", seed)
        with self._prepared(arguments, options) as (call, checked, host):
            result = call.once(checked, host, runs.common_seed(seed, checked))
        result.output.extend(host.lines)
        return result

    def sample(
        self, *arguments: Any, shots: int = 1000, seed: int | None = None, **options: Unpack[RunOptions]
    ) -> Counts:
        """Counts the values of `shots` independent runs."""
        shots = settings.whole_number("shots", shots, 1)
        seed = settings.seed_or_fresh("seed", seed)
        with self._prepared(arguments, options) as (call, checked, host):
            return _finished(*call.sample(checked, host, shots, runs.common_seed(seed, checked)))

    def exact(
        self, *arguments: Any, tolerance: float = settings.DEFAULT_TOLERANCE, **options: Unpack[RunOptions]
    ) -> Distribution:
        """The probability of each value, with at most `tolerance` left unresolved."""
        tolerance = settings.probability("tolerance", tolerance)
        with self._prepared(arguments, options) as (call, checked, host):
            return _finished(*call.exact(checked, host, tolerance))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the bytecode. A failure leaves an older file whole."""
        name = os.fsdecode(path)
        outputs.check_not_among(name, [self._source_path])
        outputs.check_bytecode_name(name)
        outputs.write_file(name, [outputs.bytecode_file(self._bytecode, self._source_name)])

    @contextmanager
    def _prepared(self, arguments: Sequence[Any], given: RunOptions) -> Iterator[tuple[Call, Options, _Collector]]:
        options = settings.make_options(given)
        Routine.is_in_a_lasting_process = True
        host = _Collector()
        signature = self._bytecode.signature
        check_count(signature, len(arguments))
        passed = [_argument(each, kind) for each, (_, kind) in zip(arguments, signature.parameters, strict=True)]
        call, host.warnings = bind(self._bytecode, passed, strict=options.strict, limits=options)
        try:
            yield call, options, host
            # A Python process is likely to run again, so it has its one wait now.
            if options.jit == "auto":
                follow_the_kernels()
        finally:
            _warn(host.warnings, depth=4)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (iqub.dumps(self._bytecode),)

    def __repr__(self) -> str:
        return f"<Program : {self.type}>"


def compile(text: str, *, optimise: bool = True, strict: bool = False, outputs: bool = False) -> Program:
    """Compiles IQu, or OpenQASM that starts with its version line. Imports are relative to the current folder."""
    if not isinstance(text, str):
        raise NOT_TEXT.error(None, given=type(text).__name__)
    program = inputs.with_outputs(inputs.from_string(text, "<string>"), outputs)
    bytecode, found = inputs.to_bytecode(program, optimise=optimise, strict=strict)
    _warn(found, depth=2)
    return Program(bytecode)


def load(
    path: str | os.PathLike[str], *, optimise: bool = True, strict: bool = False, outputs: bool = False
) -> Program:
    """Reads an `.iqu`, `.qasm` or `.iqub` file. With `outputs`, OpenQASM's value is its `output`s."""
    program = inputs.with_outputs(inputs.from_file(os.fsdecode(path)), outputs)
    bytecode, found = inputs.to_bytecode(program, optimise=optimise, strict=strict)
    _warn(found, depth=2)
    return Program(bytecode, program.source.name if isinstance(program, inputs.Text) else "")


def _unpickle(data: bytes) -> Program:
    return Program(iqub.loads(data, "<pickle>"))


def _warn(diagnostics: Iterable[Diagnostic], depth: int) -> None:
    for diagnostic in diagnostics:
        warnings.warn(diagnostic.render("warning"), ProgramWarning, stacklevel=depth + 1)


def _finished(outcomes: T, stopped_by: Any) -> T:
    if stopped_by is not None:
        stopped_by.partial = outcomes
        raise stopped_by
    return outcomes


def _argument(given: Any, kind: str) -> Argument:
    """A lone number or circuit is as its term would be, but that a whole float is a Nat and a number is a pair."""
    if isinstance(given, str):
        return Python(given) if kind == "circ" and inputs.PAULI_PRODUCT.fullmatch(given) else given
    if (type_ := data_type(kind)) and type_.parts:
        return Python(given)
    if isinstance(given, Real):
        if hasattr(given, "__index__"):
            return int(operator.index(given))
        with suppress(OverflowError, TypeError):
            if math.isfinite(real := float(given)) and not (kind in ("Nat", "Int") and real.is_integer()):
                return real

    from .circuit import Circuit

    return given.node if isinstance(given, Circuit) else Python(given)
