"""Mix-ups of circuits, commands and registers, which only a whole form shows.

They are looked for only in a term that has errors. One message then replaces those, whose hints would each mend a part
and leave the whole wrong.
"""

from __future__ import annotations

from ...vm.diagnostics.errors import Diagnostic, Message
from ...vm.diagnostics.source import Source, Span
from ..syntax import tree
from ..syntax.traversal import is_builtin
from ..syntax.vocabulary import JOIN
from ..types import CIRC, CMD, INT, LIST, NAT, QVAR, REAL, Compound, Function, Type, find, uncurried
from . import messages
from .outlines import as_operand, evident_type, is_register, joined, operands, quoted

_MESSAGES = (
    messages.COMMAND_FOR_CIRCUIT,
    messages.CIRCUIT_FOR_COMMAND,
    messages.VALUE_IN_FUNCTOR,
    messages.UNJOINED_REGISTERS,
    messages.JOIN_IN_ARGUMENT,
    messages.APPLIED_PROCEDURE,
    messages.LOOP_OVER_REGISTER,
    messages.WRONG_SIZE,
    messages.MIXED_ENTRIES,
)
CODES = frozenset(message.code for message in _MESSAGES)


def mixup(node: tree.Node, source: Source, expected: Type) -> Diagnostic | None:
    form = _Form(node, source, find(expected))
    match node:
        case tree.Call(function=tree.Use() as head) if _comes_with_the_language(head):
            return form.builtin(head.name, node.arguments) or form.listed_argument(node)
        case tree.Call():
            return form.listed_argument(node)
        case tree.Chain() if node.precedence == JOIN:
            return form.join(node)
        case tree.Chain() if form.expected is QVAR:
            return form.unjoined(node)
        case tree.Update(operator="<|"):
            return form.unjoined(node.target) or form.application(node)
        case tree.For(stop=None) if is_register(node.first):
            return form.say(messages.LOOP_OVER_REGISTER, node.first, register=form.operand(node.first))
    return None


class _Form:
    def __init__(self, node: tree.Node, source: Source, expected: Type) -> None:
        self.node, self.source, self.expected = node, source, expected

    def say(self, message: Message, node: tree.Node | None = None, **fields: str) -> Diagnostic:
        node = node or self.node
        return message.at(Span(self.source, node.start, node.end), **fields)

    def operand(self, node: tree.Node) -> str:
        return as_operand(node, self.source)

    def builtin(self, name: str, arguments: list[tree.Node]) -> Diagnostic | None:
        commands, circuits, registers = (
            [each for each in arguments if evident_type(each) is kind] for kind in (CMD, CIRC, QVAR)
        )
        if name == "reverse" and commands:
            return self.say(messages.COMMAND_FOR_CIRCUIT, name=name, meant=f"adjoint {self.operand(commands[0])}")
        if name in ("control", "controls") and commands:
            controls = self.operand(registers[0]) if registers else "CONTROLS"
            meant = f"controlled {controls} {self.operand(commands[0])}"
            return self.say(messages.COMMAND_FOR_CIRCUIT, name=name, meant=meant)
        if name in ("adjoint", "controlled") and len(circuits) == 1 and not commands:
            meant = self._with_circuit(name, circuits[0], registers)
            remark = ", whose first wire is the control" * meant.startswith("control ")
            return self.say(messages.CIRCUIT_FOR_COMMAND, name=name, meant=meant, remark=remark)
        if name in ("adjoint", "controlled", "within"):
            return self._value_in_functor(name, arguments)
        if name in ("length", "rsize", "csize") and len(arguments) == 1:
            return self._size(name, arguments[0])
        if name in ("prepare", "unitary", "kraus"):
            return self._entries(arguments[0])
        return None

    def _with_circuit(self, name: str, circuit: tree.Node, registers: list[tree.Node]) -> str:
        changed = f"{'reverse' if name == 'adjoint' else 'control'} {self.operand(circuit)}"
        if self.expected is CIRC or (not registers and self.expected is not CMD):
            return changed
        if name == "controlled" and registers and (len(registers) > 1 or registers[0].start < circuit.start):
            targets = joined(registers[1:], self.source) or "TARGET"
            return f"controlled {self.operand(registers[0])} ({targets} <| {quoted(circuit, self.source)})"
        return f"{joined(registers, self.source) or 'r'} <| {changed}"

    def _value_in_functor(self, name: str, arguments: list[tree.Node]) -> Diagnostic | None:
        for position, argument in enumerate(arguments):
            if name == "within" and position == 1 and evident_type(argument) in (NAT, INT, REAL):
                value = quoted(argument, self.source) if isinstance(argument, tree.Call) else self.operand(argument)
                kept = f"cnew kept := 0 in within {self.operand(arguments[0])} (kept := {value})"
                advice = f"keep the value in a variable: `{kept}`, and then read `!kept`"
                if _is_measurement(argument):
                    advice += '\nfor one outcome in another basis, there is `measure_pauli (pauli "X") r`'
                return self.say(messages.VALUE_IN_FUNCTOR, name=name, advice=advice)
            if _is_measurement(argument) and (name, position) != ("controlled", 0):
                advice = f"its gates are changed, so it may not measure; do that before or after the `{name}`"
                return self.say(messages.VALUE_IN_FUNCTOR, argument, name=name, advice=advice)
        return None

    def _size(self, name: str, argument: tree.Node) -> Diagnostic | None:
        type_ = evident_type(argument)
        if type_ is QVAR or type_ is CIRC:
            found, right = ("a register", "rsize") if type_ is QVAR else ("a circuit", "csize")
        elif isinstance(argument, tree.List) or (isinstance(type_, Compound) and type_.kind == LIST):
            found, right = "a list", "length"
        else:
            return None
        meant = f"{right} {self.operand(argument)}"
        return None if name == right else self.say(messages.WRONG_SIZE, name=name, found=found, meant=meant)

    def _entries(self, argument: tree.Node) -> Diagnostic | None:
        entries = [entry for rows in _items(argument) for row in _items(rows) for entry in _items(row)]
        reals = [each for each in entries if isinstance(each, tree.Number | tree.Prefix) or evident_type(each) is REAL]
        if reals and any(isinstance(each, tree.Tuple) for each in entries):
            return self.say(messages.MIXED_ENTRIES, reals[0], meant=f"({quoted(reals[0], self.source)}, 0)")
        return None

    def listed_argument(self, call: tree.Call) -> Diagnostic | None:
        """`add (a, b)` wants its registers apart, and `measure (a, b)` joined."""
        parameters, last = uncurried(evident_type(call.function) or CMD)[0], call.arguments[-1]
        if isinstance(last, tree.Tuple) and any(map(is_register, last.parts)):
            apart = [*call.arguments[:-1], *last.parts]
            if len(apart) == len(parameters):
                error = self.say(messages.TUPLE_FOR_ARGUMENTS, expected=f"{len(apart)} arguments", found="a tuple")
                meant = " ".join(map(self.operand, (call.function, *apart)))
                return error._replace(hint=f"arguments are separated by spaces: `{meant}`")
        if len(parameters) == len(call.arguments):
            for parameter, argument in zip(parameters, call.arguments, strict=True):
                if find(parameter) is QVAR and isinstance(argument, tree.Tuple | tree.List):
                    return self.unjoined(argument, "({})")
        return None

    def unjoined(self, node: tree.Node, template: str = "{}") -> Diagnostic | None:
        match node:
            case tree.Tuple(parts=parts) | tree.List(items=parts):
                pass
            case tree.Chain() if node.precedence != JOIN:
                parts = operands(node)
            case tree.Call():
                parts = [node.function, *node.arguments]
            case _:
                return None
        if len(parts) < 2 or not all(map(is_register, parts)):
            return None
        return self.say(messages.UNJOINED_REGISTERS, node, meant=template.format(joined(parts, self.source)))

    def join(self, chain: tree.Chain) -> Diagnostic | None:
        """`f a ++ b c` reads as `(f a) ++ (b c)`."""
        first, *others = operands(chain)
        if isinstance(first, tree.Measure):
            before, register = [f"meas^{self.operand(first.count)}"], first.register
        elif isinstance(first, tree.Call):
            *before, _ = map(self.operand, (first.function, *first.arguments))
            register = first.arguments[-1]
        else:
            return None
        after = []
        if isinstance(last := others[-1], tree.Call) and is_register(last.function):
            others[-1], after = last.function, list(map(self.operand, last.arguments))
        result = evident_type(first)
        if not (result in (NAT, CMD) or isinstance(result, Function)) or not all(map(is_register, (register, *others))):
            return None
        meant = " ".join([*before, f"({joined([register, *others], self.source)})", *after])
        return self.say(messages.JOIN_IN_ARGUMENT, meant=meant)

    def application(self, update: tree.Update) -> Diagnostic | None:
        parameters, result = uncurried(evident_type(update.value) or CIRC)
        if not is_register(update.target) or result is not CMD or (parameters and find(parameters[-1]) is not QVAR):
            return None
        is_call = isinstance(update.value, tree.Call)
        text = quoted(update.value, self.source) if is_call else self.operand(update.value)
        if not parameters:
            advice = f"a command runs by itself: `{text}`"
        elif len(parameters) == 1:
            advice = f"a procedure takes the register as an argument: `{text} {self.operand(update.target)}`"
        else:
            advice = f"a procedure takes registers as arguments, and `{text}` needs {len(parameters)} more arguments"
        return self.say(messages.APPLIED_PROCEDURE, found="a procedure" if parameters else "a command", advice=advice)


def _comes_with_the_language(use: tree.Use) -> bool:
    span = use.binding and use.binding.span
    return is_builtin(use, use.name) or bool(span and span.source.is_prelude)


def _items(node: tree.Node) -> list[tree.Node]:
    return node.items if isinstance(node, tree.List) else [node]


def _is_measurement(node: tree.Node) -> bool:
    if isinstance(node, tree.Block):
        return _is_measurement(node.result)
    if isinstance(node, tree.Call):
        return is_builtin(node.function, "measure") or is_builtin(node.function, "measure_pauli")
    return isinstance(node, tree.Measure)
