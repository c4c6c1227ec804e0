"""A series of entries, each of which sees the definitions and lasting names of those before it."""

from __future__ import annotations

import os
import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..api import inputs
from ..api.calls import Call
from ..api.results import Counts, Distribution
from ..compiler import core, interactive
from ..compiler.interactive import Declared, Input, Lasting
from ..compiler.pipeline import assemble
from ..compiler.syntax.tree import Binding
from ..vm import runs
from ..vm.datatypes import DataType, applied, content_type, data_type
from ..vm.diagnostics.errors import check_strict
from ..vm.diagnostics.source import Source, Span
from ..vm.inspection.events import trace_run
from ..vm.machine.machine import Argument
from ..vm.machine.persistent import Array, Register, Variable
from ..vm.options import Options
from ..vm.values import Value
from .messages import LASTING_REFERENCE, LOADS_BYTECODE, NEEDS_ARGUMENTS, NOT_A_TERM

if TYPE_CHECKING:
    from ..drawing.diagram import Diagram


class Shown(NamedTuple):
    """What a term gives."""

    value: Value
    type: DataType | None


class Defined(NamedTuple):
    """What an entry that makes names gives: a line with the type of each."""

    text: str
    has_main: bool = False


class Function(NamedTuple):
    """What an entry gives that cannot run for want of arguments."""

    text: str


class Session:
    """An entry that fails or is interrupted changes nothing. `seed` decides every run of the session."""

    def __init__(self, options: Options, new_host: Callable[[], runs.Host], seed: int) -> None:
        self.options = options
        self.reseed(seed)
        self._make_host = new_host
        self._history: list[Declared | Lasting] = []
        self._contents: dict[Lasting, Argument] = {}

    def reseed(self, seed: int) -> None:
        self._seeds = random.Random(seed)
        self._next_seed = seed

    def _new_host(self) -> runs.Host:
        host = self._make_host()
        host.is_of_an_entry = True
        return host

    def _draw_seed(self) -> int:
        """The first is the session's own, so that a first entry gives what `iquvm run` would."""
        seed, self._next_seed = self._next_seed, self._seeds.getrandbits(48)
        return seed

    def names(self) -> list[str]:
        return interactive.known_names(self._history)

    def type_of(self, source: Source, folder: Path | None = None) -> str:
        return interactive.type_of(source, self._history, folder)

    def enter(self, source: Source, folder: Path | None = None) -> Shown | Defined | Function:
        entry = self._elaborate(source, folder)
        if entry.declared is not None:
            mains = entry.declared.names.get("main", ())
            defined = Defined(
                self.type_of(source, folder), any(each.span and each.span.source is source for each in mains)
            )
            self._history.append(entry.declared)
            return defined
        assert entry.unit is not None
        if entry.binder is not None:
            return self._make_lasting(entry.unit, entry.binder, source)
        if self._is_function(entry.unit):
            return Function(f"<function> : {self.type_of(source)}")
        return self._run(_shown(entry.unit, source))

    def defines(self, source: Source) -> bool:
        """Whether the entry makes names, in place of giving a value."""
        entry = interactive.elaborate_input(source, self._history)
        return entry.unit is None or entry.binder is not None

    def load(self, path: str) -> Shown | Defined | Function:
        program = inputs.from_file(os.path.expanduser(path))
        if not isinstance(program, inputs.Text):
            raise LOADS_BYTECODE.error(None, name=path)
        if program.qasm:
            quoted = os.path.basename(path).replace("\\", "\\\\").replace('"', '\\"')
            return self.enter(Source("<input>", f'import "{quoted}"'), program.folder)
        return self.enter(program.source, program.folder)

    def exact(self, source: Source, tolerance: float) -> tuple[Distribution, BaseException | None]:
        return self._call(self._term(source)).exact(self.options, self._new_host(), tolerance)

    def sample(self, source: Source, shots: int) -> tuple[Counts, BaseException | None]:
        return self._call(self._term(source)).sample(self.options, self._new_host(), shots, self._draw_seed())

    def diagram(self, source: Source) -> Diagram:
        from ..drawing.runs import run_diagram

        bytecode, arguments = self._call(self._term(source), optimise=False)
        seed = self._draw_seed()
        events = trace_run(bytecode, arguments, self.options, self._new_host(), seed)
        return run_diagram(events, seed, given=sum(isinstance(each, Register) for each in arguments))

    def _elaborate(self, source: Source, folder: Path | None = None) -> Input:
        entry = interactive.elaborate_input(source, self._history, folder)
        check_strict(entry.warnings, self.options.strict)
        host = self._new_host()
        for warning in entry.warnings:
            host.warn(warning)
        return entry

    def _is_function(self, unit: core.Unit) -> bool:
        return len(unit.signature.parameters) > len(self._contents)

    def _term(self, source: Source) -> core.Unit:
        entry = self._elaborate(source)
        if entry.unit is None or entry.binder is not None:
            raise NOT_A_TERM.error(_whole(source))
        if self._is_function(entry.unit):
            raise NEEDS_ARGUMENTS.error(_whole(source), type=self.type_of(source))
        return entry.unit

    def _call(self, unit: core.Unit, *, optimise: bool = True) -> Call:
        return Call(assemble(unit, optimise=optimise), list(self._contents.values()))

    def _run(self, unit: core.Unit) -> Shown:
        run = runs.run_once(*self._call(unit), self.options, self._new_host(), self._draw_seed())
        return Shown(run.value, data_type(unit.signature.result))

    def _make_lasting(self, unit: core.Unit, binder: Binding, source: Source) -> Defined:
        kind = unit.signature.result
        if kind == "qVar" or content_type(kind):
            raise LASTING_REFERENCE.error(_whole(source), type=kind, name=binder.name)
        with runs.started(*self._call(unit), self.options, self._new_host(), self._draw_seed()) as machine:
            machine.advance()
            made = dict(_lasting(binder, machine.result(), kind))
            if binder.role != "value":
                # Lending takes the memory, so a name that does not fit is refused here, and not at every later entry.
                machine.start(list(made.values()), 0)
            machine.keep_changes()
        for lasting, content in made.items():
            self._forget(lasting.name)
            self._history.append(lasting)
            self._contents[lasting] = content
        return Defined("\n".join(f"{lasting.name} : {lasting.type}" for lasting in made))

    def _forget(self, name: str) -> None:
        """Frees a name that is about to be hidden, unless a later definition might use it."""
        for earlier in reversed(self._history):
            if not isinstance(earlier, Lasting):
                return
            if earlier.name == name:
                self._history.remove(earlier)
                del self._contents[earlier]
                return


def _lasting(binder: Binding, value: Any, kind: str) -> Iterator[tuple[Lasting, Argument]]:
    """The names that an open binder makes of its term's value, with their contents."""
    type_ = data_type(kind)
    if type_ is None:
        yield Lasting(binder.name, kind), 0
    elif binder.parts:
        for part, member, member_type in zip(binder.parts, value, type_.parts, strict=True):
            if part.name != "_":
                yield from _lasting(part, member, str(member_type))
    elif binder.role == "register":
        yield Lasting(binder.name, "qVar"), Register(value)
    elif binder.role == "array":
        content = type_.parts[1]
        yield Lasting(binder.name, f"Nat -> {applied('Var', str(content))}"), Array(value[0], value[1], content)
    elif binder.role == "variable":
        yield Lasting(binder.name, applied("Var", kind)), Variable(value, type_)
    else:
        yield Lasting(binder.name, kind), value


def _whole(source: Source) -> Span:
    return Span(source, 0, len(source.text))


def _shown(unit: core.Unit, source: Source) -> core.Unit:
    """A register shows its amplitudes and a variable what it holds."""
    content = content_type(unit.signature.result)
    shown = ("read", str(content)) if content else ("dump", "cmd") if unit.signature.result == "qVar" else None
    if shown is None or not isinstance(unit.term, core.Lam):
        return unit
    term = core.Lam(unit.term.params, core.Prim(shown[0], (unit.term.body,), _whole(source)))
    return replace(unit, term=term, signature=unit.signature._replace(result=shown[1]))
