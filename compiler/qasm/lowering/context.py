"""The state of lowering one program."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from ....vm.diagnostics.errors import Diagnostic
from ....vm.diagnostics.source import Span
from ... import core
from ...core import SKIP, Const, Term, Var
from ...limits import REPORTED_ERRORS
from .. import limits, messages
from ..code import Body, Code, Stage, assign, read
from ..numbers.casts import convert, to_real
from ..numbers.operators import signed_uint
from ..numbers.terms import constant_integer, fail, op
from ..numbers.values import Type, Value
from ..symbols.dialects import undefined_in
from ..symbols.places import Array, Bits, Cell
from ..symbols.scope import Routine, Scope, wrong_kind
from ..symbols.standard import BUILT_IN, LIBRARY, Gate
from ..symbols.wires import Wires
from ..syntax import tree
from .forgetting import Ledger
from .measurements import Waiting

# A register up to this wide is spelled out freely: the work is in proportion to the file.
NARROW = 64


class Context:
    def __init__(
        self, file: tree.File, lower: Callable[[Context, Sequence[tree.Node]], None], keep_phase: bool
    ) -> None:
        self.file = file
        self._lower = lower
        self.wires = Wires(file)
        register = core.Name("q", "qVar") if file.measures else None
        self.top = self.code = Code(Stage(self.wires.width, register, keep_phase=keep_phase))
        self.ledger = Ledger(self.top)
        self.waiting = Waiting(self.top, self.ledger)
        self.scope = Scope()
        self.gates = {name: LIBRARY[file.version][name] for name in BUILT_IN[file.version]}
        self.undefined_gates = undefined_in(file) if file.version == 3 else {}
        self.main = Gate("", 0, 0, None)  # stands for the program, as a user of gates
        self.gate = self.main  # whose body is being lowered
        self.routine: Routine | None = None
        self.in_loop = False
        self.may_unroll = False  # a loop around this place would be unrolled if a constant were missing
        self.widens_bits = False  # registers compute as integers, as in tket's assignments
        self.statement: tree.Node | None = None
        self.qubit_registers: list[tree.Name] = []
        self.bit_registers: list[tuple[str, Cell | Value]] = []
        self.inputs: list[core.Name] = []
        self.outputs: list[tuple[tree.Name, Cell | Value | Array]] = []
        self.warnings: dict[Span | None, Diagnostic] = {each.span: each for each in file.warnings}
        self.expansion = limits.EXPANSION
        self.constants: dict[tree.Node, Const] = {}  # of the file's repeated angles
        self.unrolled: set[tree.For] = set()

    def lower(self, statements: Sequence[tree.Node]) -> None:
        self._lower(self, statements)

    @contextmanager
    def nested(self, stage: Stage | None = None, *, closed: bool = False) -> Iterator[Code]:
        """A new scope and new code. A gate's is `closed`: it sees only constants outside itself."""
        outer, self.code = self.code, Code(stage or self.code.stage)
        try:
            with self.scope.nested(closed=closed):
                yield self.code
        finally:
            self.code = outer

    def body(self, statements: Sequence[tree.Node]) -> Body:
        with self.nested() as code:
            self.lower(statements)
        return code.finish()

    def repeat(self, count: Term, emit: Callable[[Term], None], span: Span) -> None:
        """A loop whose body `emit` lowers once, given the round's number. The body sees to its own `continue`."""
        number = core.Name("", "Nat")
        with self.nested() as inner:
            emit(Var(number))
        body = inner.finish()
        if not (body.builds or body.jumps):
            self.code.do(core.For(number, Const(0), count, body.term, span))
            return
        with self.nested() as whole:
            count, counter = whole.bind(count), whole.variable(Const(0))
            advance = core.Val(number, read(counter)), core.Do(assign(counter, op("add", Var(number), 1)))
            whole.loop(op("lt", read(counter), count), body._replace(term=core.Block(advance, body.term)), span)
            whole.land("break")
        self.code.add(whole.finish())

    def touch(self, wires: Sequence[int] | None) -> None:
        """Announces an action on those wires, or on any."""
        if self.gate is self.main and not self.routine:
            self.waiting.before_wires(wires)

    def use(self, place: Cell | Bits) -> None:
        """Announces that it is read or written."""
        self.waiting.before_use(place)
        if self.routine:
            self.ledger.leave(place)

    def settled(self, value: Value) -> Value:
        """The value as it is now, behind a name."""
        if value.signed:
            return signed_uint(self.code.bind(value.signed, "Int"))._replace(truncated=value.truncated)
        return value._replace(term=self.code.bind(value.term, value.type.ground))

    def require(self, test: Term, complaint: str, span: Span) -> None:
        """The run fails here unless `test` holds."""
        if not constant_integer(test):
            self.code.do(core.If(test, fail(complaint, span), SKIP))

    def spend(self, members: int, span: Span) -> None:
        """Accounts for spelling out the members of a register."""
        if members > NARROW:
            self.expansion -= members
            if self.expansion < 0:
                raise messages.TOO_MUCH_EXPANSION.error(span, limit=limits.EXPANSION)

    def coerce(self, value: Value, target: Type, span: Span) -> Term:
        """Converts where the file has no cast to say so."""
        if target.kind == "duration":
            return value.term if value.type == target else to_real(value, span)
        if value.type.kind == "duration":
            raise wrong_kind(value, f"a value of type `{target}`", span)
        if value.truncated and target.kind in ("float", "angle"):
            self.warn(messages.INTEGER_DIVISION.at(value.truncated))
        if target.kind == "bit" and value.type.exact and (number := value.integer or 0) >> target.width > 0:
            raise messages.DOES_NOT_FIT.error(span, value=messages.brief(number), type=target)
        if target.kind == "bit" and value.length:
            self.require(op("eq", value.length, target.width), "the sizes differ", span)
        return convert(value, target, span).term

    def warn(self, warning: Diagnostic) -> None:
        if len(self.warnings) < REPORTED_ERRORS:
            self.warnings.setdefault(warning.span, warning)

    def require_global(self, what: str, span: Span) -> None:
        if not self.scope.is_global:
            advice = "move it to the top level of the file"
            raise messages.MISPLACED.error(span, what=what, where="inside a block", advice=advice)

    def require_outside_gate(self, what: str, span: Span) -> None:
        if self.gate is not self.main:
            advice = "a gate holds only gates, and loops of them; `def` makes a subroutine, which may hold anything"
            raise messages.MISPLACED.error(span, what=what, where="in a gate", advice=advice)
