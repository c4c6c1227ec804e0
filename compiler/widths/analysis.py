"""What the rest of the compiler asks of the width checker."""

from __future__ import annotations

from collections.abc import Sequence

from ...vm.diagnostics.errors import Diagnostic
from .. import types
from ..checker.program import Program
from ..syntax import traversal
from ..syntax.tree import Binding, Definition
from .interpreter import Interpreter
from .remeasuring import CHOOSING, repeated_measurements
from .values import Amount, Thunk, Value


def find_mistakes(program: Program, roots: Sequence[Definition], given: Sequence[Binding] = ()) -> list[Diagnostic]:
    """Definitions with errors are passed over. Widths are judged in what `roots` may run, for any arguments."""
    spelt = program.spellings
    warnings = repeated_measurements(program.groups) if "let" in spelt and spelt & CHOOSING else []
    if spelt & {"::", "<|", "◁", "place", "measure_pauli"}:
        interpreter = _interpreter(program, given)
        for root in roots:
            _result(interpreter, root.binding, interpreter.look_up(root.binding, None))
        warnings += interpreter.judge.warnings.values()
    return warnings


def width_of(
    program: Program, binding: Binding, within: Definition | None = None, given: Sequence[Binding] = ()
) -> str | None:
    """The width of the circuit or register that `binding` is or gives. A local name lies `within` a `def`."""
    if types.uncurried(binding.type)[1] not in (types.CIRC, types.QVAR):
        return None
    interpreter = _interpreter(program, given, binding)
    top = within.binding if within else binding
    results = [_result(interpreter, top, interpreter.look_up(top, None))]
    if top is not binding:
        results = [_result(interpreter, binding, thunk) for thunk in list(interpreter.seen)]
    texts = {str(result.form) if isinstance(result, Amount) else None for result in results}
    return texts.pop() if len(texts) == 1 else None


def _interpreter(program: Program, given: Sequence[Binding], watched: Binding | None = None) -> Interpreter:
    interpreter = Interpreter(program.characters, watched)
    interpreter.definitions = {binding: Thunk(interpreter.unknown(binding)) for binding in given}
    return interpreter


def _result(interpreter: Interpreter, binding: Binding, thunk: Thunk) -> Value:
    """What `binding` gives for arguments of which nothing is known."""
    written = traversal.parameters(binding.definition.term) if binding.definition else []
    arguments = []
    for position, type_ in enumerate(types.uncurried(binding.type)[0]):
        parameter = Binding(written[position].name if position < len(written) else f"arg{position + 1}", "parameter")
        parameter.type = type_
        arguments.append(Thunk(interpreter.unknown(parameter), given=True))
    return interpreter.apply(interpreter.force(thunk), arguments)
