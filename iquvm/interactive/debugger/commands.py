"""The debugger's commands."""

from __future__ import annotations

import heapq
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

from ...api import settings
from ...cli import console, process
from ...cli.tracing import show_transition, source_line
from ...vm.bytecode import opcodes as op
from ...vm.datatypes import data_type
from ...vm.diagnostics.source import Source
from ...vm.diagnostics.wording import visible
from ...vm.inspection.bindings import bindings, view_at
from ...vm.machine.core import layout as at
from ...vm.machine.machine import Machine
from ...vm.values import value_text
from . import views
from .lines import Line, Lines
from .messages import IMPOSSIBLE_OUTCOME, MISUSED_COMMAND, NO_BREAKPOINT, NO_FRAME, UNKNOWN_COMMAND, UNKNOWN_NAME
from .moves import Mover
from .timeline import Timeline

_SHOWN_OUTCOMES = 32


class Command(NamedTuple):
    short: str
    operand: str
    summary: str


COMMANDS = {
    "break": Command("b", "[PLACE]", "stop at a LINE, FILE:LINE or definition; alone, list the breakpoints"),
    "delete": Command("d", "[PLACE]", "remove that breakpoint, or all"),
    "continue": Command("c", "", "run to a breakpoint or the end"),
    "step": Command("s", "[N]", "run to another line, into calls and arguments"),
    "next": Command("n", "[N]", "run to another line, over calls and arguments"),
    "finish": Command("f", "", "run until this call or argument returns"),
    "stepi": Command("si", "[N]", "do one instruction, and show its effect"),
    "back": Command("bk", "[N]", "go back one line"),
    "backi": Command("bi", "[N]", "go back one instruction"),
    "rewind": Command("rw", "", "go back to a breakpoint or the start"),
    "restart": Command("", "", "go to the start, and forget the chosen outcomes"),
    "choose": Command("ch", "[N]", "make the next measurement or draw give N; alone, list its outcomes"),
    "vars": Command("v", "[N]", "show the names in scope, here or in frame #N"),
    "print": Command("p", "NAME", "show one of them"),
    "state": Command("st", "[NAME]", "show the amplitudes of that register, or of all"),
    "stack": Command("bt", "", "show the machine's frames, newest first"),
    "list": Command("l", "", "show the source around here"),
    "code": Command("", "", "show the bytecode around here"),
    "help": Command("h", "", "this text"),
    "quit": Command("q", "", "leave, as Ctrl-D does"),
}
_NAMES = {spelling: name for name, command in COMMANDS.items() for spelling in (name, command.short) if spelling}
_REPEATED = ("step", "next", "stepi", "back", "backi")


class Debugger:
    """`source` is the file that a bare line number means. With `repeats`, an empty line repeats a step."""

    def __init__(self, machine: Machine, source: Source | None, *, repeats: bool) -> None:
        self._machine = machine
        self._timeline = Timeline(machine)
        self._lines = Lines(machine.bytecode)
        self._mover = Mover(self._timeline, self._lines)
        self._source = source or next((line.source for line in self._lines.of.values()), None)
        self._breakpoints: dict[Line, set[int]] = {}
        self._repeats = repeats
        self._last = ""

    def act(self, entry: str) -> None:
        word, _, operand = " ".join((entry.strip() or self._last).split()).partition(" ")
        if not word:
            return
        if word not in _NAMES:
            raise UNKNOWN_COMMAND.error(None, name=word)
        name = _NAMES[word]
        self._last = f"{name} {operand}" if self._repeats and name in _REPEATED else ""
        wanted = COMMANDS[name].operand
        if not re.fullmatch({"": "", "[N]": "[0-9]{0,18}", "NAME": ".+"}.get(wanted, ".*"), operand):
            raise MISUSED_COMMAND.error(None, usage=f"{name} {wanted}".rstrip())
        action: Callable[[str], None] = getattr(self, f"_{name}")
        action(operand)

    @property
    def _stops(self) -> set[int]:
        return set().union(*self._breakpoints.values())

    @property
    def _library_stop(self) -> Line | None:
        """Only at a breakpoint does the library show its own line, and not the one that called it."""
        address = self._timeline.address
        return self._lines.shipped.get(address) if address in self._stops else None

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Around all that may run the machine or its queue of gates."""
        start = self._timeline.now
        try:
            yield
        except process.Terminated:
            raise
        except KeyboardInterrupt:
            self._timeline.recover(start)
            self._say_place()
            raise

    @contextmanager
    def _moving(self) -> Iterator[None]:
        """Says where the move ended. After an error the machine stays at the instruction that failed."""
        with self._guarded():
            yield
        self._say_place()

    def _say_place(self) -> None:
        if self._timeline.is_over:
            self._machine.advance()
            type_ = data_type(self._machine.bytecode.signature.result)
            result, probability = value_text(self._machine.result(), type_), self._machine.probability
            console.say(f"finished with {result}" + f", probability {probability:.6g}" * (probability < 1))
        else:
            address = self._timeline.address
            span = self._machine.bytecode.span(address) if self._library_stop else self._machine.span()
            console.say("breakpoint at " * (address in self._stops) + (source_line(span) if span else f"@{address}"))

    def _repeat(self, count: str, move: Callable[[], object]) -> None:
        with self._moving():
            for _ in range(settings.whole_number("N", int(count or 1), 1)):
                before = self._timeline.now
                move()
                if self._timeline.now == before:
                    break

    def _break(self, place: str) -> None:
        if not place:
            console.say_all([visible(f"breakpoint at {line}") for line in self._breakpoints] or ["no breakpoints"])
            return
        line, addresses = self._lines.find(place, self._source)
        self._breakpoints.setdefault(line, set()).update(addresses)
        console.say(visible(f"breakpoint set at {line}"))

    def _delete(self, place: str) -> None:
        if not place:
            self._breakpoints.clear()
        elif not self._breakpoints.pop(line := self._lines.find(place, self._source)[0], None):
            raise NO_BREAKPOINT.error(None, line=line)

    def _continue(self, _: str) -> None:
        self._repeat("", lambda: self._timeline.run(self._stops))

    def _step(self, count: str) -> None:
        self._repeat(count, self._mover.step)

    def _next(self, count: str) -> None:
        self._repeat(count, lambda: self._mover.step_over(self._stops))

    def _finish(self, _: str) -> None:
        self._repeat("", lambda: self._mover.step_out(self._stops))

    def _stepi(self, count: str) -> None:
        def step() -> None:
            if not self._timeline.is_over:
                show_transition(self._machine, self._timeline.step, console.say)

        self._repeat(count, step)

    def _back(self, count: str) -> None:
        self._repeat(count, self._mover.step_back)

    def _backi(self, count: str) -> None:
        self._repeat(count, lambda: self._timeline.run_back(range(len(self._machine.bytecode.code))))
        console.say_all(views.code(self._machine, context=0))

    def _rewind(self, _: str) -> None:
        with self._moving():
            if not self._timeline.run_back(self._stops):
                self._mover.to_first_line()

    def _restart(self, _: str) -> None:
        self._timeline.restart()
        self._repeat("", self._mover.to_first_line)

    def _choose(self, value: str) -> None:
        with self._moving():
            if not self._mover.to_choice():
                console.say("there was no measurement left")
                return
            is_draw = self._machine.instruction()[0] in op.RANDOM_CHOICES
            noun, verb = ("draw", "drew") if is_draw else ("measurement", "measured")
            outcomes = self._timeline.outcomes()
            if not value:
                shown = sorted(heapq.nlargest(_SHOWN_OUTCOMES, outcomes, key=outcomes.__getitem__))
                console.say_all(f"{each} has probability {outcomes[each]:.6g}" for each in shown)
                console.say_all([f"and {len(outcomes) - len(shown):,} more"] * (len(outcomes) > len(shown)))
            elif int(value) in outcomes:
                self._timeline.choose(int(value))
                console.say(f"{verb} {int(value)}, which had probability {outcomes[int(value)]:.6g}")
            else:
                raise IMPOSSIBLE_OUTCOME.error(self._machine.span(), choice=noun, value=value)

    def _frame(self, number: int) -> tuple[int, int]:
        for frame in islice(self._machine.frames(), number, number + 1):
            return frame
        if number:
            raise NO_FRAME.error(None, number=number)
        return 0, self._timeline.address

    def _vars(self, number: str) -> None:
        console.say_all(views.variables(self._machine, *self._frame(int(number or 0))) or ["no names are in scope"])

    def _print(self, name: str) -> None:
        for binding in bindings(self._machine, *self._frame(0)):
            if binding.local.name == name.removeprefix("!"):
                console.say(views.variable(self._machine, binding))
                return
        raise UNKNOWN_NAME.error(None, kind="name", name=name)

    def _state(self, name: str) -> None:
        wanted = [register for register in self._machine.registers if name in ("", self._machine.name_of(register))]
        for local, position in bindings(self._machine, *self._frame(0)):
            if local.name == name and (found := view_at(self._machine, position)):
                wanted = sorted({found[0], *(qubit >> at.WIRE_BITS for qubit in found[1])})
        if name and not wanted:
            raise UNKNOWN_NAME.error(None, kind="register", name=name)
        with self._guarded():
            lines = list(views.amplitudes(self._machine, wanted))
        console.say_all(lines or ["no register is live"])

    def _stack(self, _: str) -> None:
        console.say_all(list(views.stack(self._machine)) or ["the stack is empty"])

    def _list(self, _: str) -> None:
        line = self._library_stop or self._mover.line
        console.say_all(views.listing(line, self._breakpoints) if line else ["no source line is at hand"])

    def _code(self, _: str) -> None:
        console.say_all(views.code(self._machine))

    def _help(self, _: str) -> None:
        for name, command in COMMANDS.items():
            console.say(f"  {command.short:<4}{f'{name} {command.operand}':<16}{command.summary}")

    def _quit(self, _: str) -> None:
        raise EOFError
