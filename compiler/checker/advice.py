"""Which message fits a type that is wrong: the likeliest slip behind it."""

from __future__ import annotations

from ...vm.circuits.gates import GATE_BY_NAME
from ...vm.diagnostics.errors import Diagnostic, Message
from ...vm.diagnostics.source import Source, Span
from ...vm.diagnostics.wording import plural, shortened
from ..syntax import messages as syntax_messages
from ..syntax import tree
from ..syntax.traversal import is_builtin, is_condition
from ..types import (
    CIRC,
    CMD,
    COMPARABLE,
    DATA,
    ELEMENT,
    ENTRY,
    GROUND,
    INT,
    INTEGER,
    ITEM,
    LIST,
    NAT,
    NUMBER,
    QVAR,
    REAL,
    TUPLE,
    VAR,
    Compound,
    Function,
    Ground,
    Indexed,
    Namer,
    Type,
    Variable,
    find,
    uncurried,
)
from . import messages
from .outlines import as_operand, is_register, joined, quoted

_KINDS = {
    GROUND: "a ground type",
    NUMBER: "a number",
    INTEGER: "`Nat` or `Int`",
    COMPARABLE: "a number, or a tuple or list of numbers",
    DATA: "data",
    ENTRY: "a `Real` or a pair of them",
    ELEMENT: "data, a variable or a register",
    ITEM: "data or a register",
}
_ARITHMETIC = frozenset("+-*/")
_NESTED_CALL = "an argument that is itself a call needs parentheses: `f (g x)`"
_SHOWN_TYPE = 200


def mismatch(node: tree.Node, source: Source, expected: Type, found: Type) -> Diagnostic:
    expected, found = find(expected), find(found)
    text = quoted(node, source)
    if _can_be_updated(found) and (arrow := _arrow_beside(node, source)):
        return messages.ARROW_FOR_UPDATE.at(arrow)
    if bracket := _bracket_for_brace(node, source, expected, found):
        return syntax_messages.LIST.at(bracket)
    missing = len(uncurried(found)[0]) - len(uncurried(expected)[0])
    namer = Namer()
    return _likeliest_slip(node, source, expected, found).at(
        Span(source, node.start, node.end),
        expected=_described(expected, namer),
        found=_described(found, namer),
        text=text,
        operand=text if isinstance(node, tree.Use | tree.Index | tree.Number | tree.Prefix) else f"({text})",
        count=missing,
        arguments=plural(missing, "argument"),
    )


def _arrow_beside(node: tree.Node, source: Source) -> Span | None:
    for at in node.end, node.end + 1, node.start - 2, node.start - 3:
        if at > 0 and source.text.startswith("<-", at):
            return Span(source, at, at + 2)
    return None


def _bracket_for_brace(node: tree.Node, source: Source, expected: Type, found: Type) -> Span | None:
    """In `map f [1, 2]` and `sum[1]`, what was meant as a list indexes the term before it."""
    if not (expected is QVAR or isinstance(expected, Indexed)) or found is CIRC or _is(found, VAR):
        return None
    takes_list = isinstance(found, Function) and _is(find(found.parameter), LIST)
    if source.text.startswith((" [", "[") if takes_list else " [", node.end):
        at = source.text.index("[", node.end)
        return Span(source, at, at + 1)
    return None


def _likeliest_slip(node: tree.Node, source: Source, expected: Type, found: Type) -> Message:
    wants_number, is_number = (any(_admits(each, kind) for kind in (NAT, INT, REAL)) for each in (expected, found))
    following = source.text[node.end : node.end + 80].lstrip()
    preceding = source.text[max(0, node.start - 80) : node.start].rstrip("( \n")
    if found is CIRC and wants_number and following[:1] in _ARITHMETIC and isinstance(node, tree.Call):
        return messages.OPERATOR_IN_ARGUMENT
    if found is CIRC and wants_number and (following[:1] in _ARITHMETIC or preceding[-1:] in _ARITHMETIC):
        return messages.CIRCUIT_ARITHMETIC
    if _is(expected, VAR) and preceding.endswith("!") and is_condition(node):
        return messages.BANG_FOR_NOT
    if expected is CIRC and is_builtin(node, "Y"):
        return messages.Y_AS_GATE
    if isinstance(node, tree.List) and expected is CMD:
        return syntax_messages.BRACES
    if isinstance(node, tree.Tuple) and not _is(expected, TUPLE) and _follows_a_name(node, source):
        return messages.TUPLE_FOR_ARGUMENTS
    if isinstance(expected, Indexed) and not _is(found, VAR):
        return messages.PART_OF_TUPLE if _is(found, TUPLE) else messages.NOT_INDEXED
    if isinstance(found, Function) and not isinstance(expected, Function):
        if isinstance(node, tree.Use) and node.binding and node.binding.role == "array":
            return messages.ARRAY_AS_VALUE
        if isinstance(expected, Variable) and expected.kind == GROUND:
            return messages.NOT_GROUND
        if isinstance(expected, Variable) and expected.kind == DATA and isinstance(node, tree.Lambda):
            return messages.NOT_DATA
        if wants_number and following.startswith("-") and not following[1:2].isspace():
            return messages.NEGATIVE_ARGUMENT
        return messages.MISMATCH if isinstance(node, tree.Lambda) else messages.MISSING_ARGUMENTS
    if isinstance(node, tree.When) and node.otherwise is None and found is CMD:
        return messages.MISSING_ELSE
    if _is(found, VAR) and (
        wants_number or expected is CIRC or _is(expected, LIST | TUPLE) or isinstance(expected, Indexed)
    ):
        is_indexed = following.startswith("[")
        if not following.startswith(("<|", "◁")):
            return messages.READ_BEFORE_INDEX if is_indexed else messages.MISSING_READ
    if isinstance(expected, Variable) and expected.kind == DATA and found is CMD:
        return syntax_messages.BRACES if preceding.endswith("{") else messages.NOT_DATA
    if isinstance(expected, Variable) and expected.kind == DATA and preceding.endswith(("{", ",")):
        return messages.NOT_DATA
    if _is(found, LIST) and wants_number and "+" in (following[:1], preceding[-1:]):
        return messages.PLUS_FOR_JOIN
    if found is QVAR and wants_number:
        return messages.NEEDS_MEASUREMENT
    if (expected is REAL or (isinstance(expected, Variable) and expected.kind == ENTRY)) and is_number:
        return messages.NEEDS_REAL
    if found is REAL and wants_number:
        return messages.NEEDS_ROUND if expected is INT else messages.NEEDS_FLOOR
    if {found, expected} == {NAT, INT}:
        return messages.NEEDS_INT if found is NAT else messages.NEEDS_NAT
    if expected is CMD and (is_number or found is CIRC):
        return messages.UNUSED_VALUE if is_number else messages.UNAPPLIED_CIRCUIT
    if following.startswith((":=", "<|", "◁")) and _can_be_updated(found):
        return messages.WRONG_UPDATE
    if _is(expected, VAR) and (is_number or _is(found, LIST | TUPLE)):
        return messages.NOT_A_VARIABLE
    if expected is CIRC and is_number and following.startswith(("||", "::")):
        return messages.NOT_A_CIRCUIT
    return messages.MISMATCH


def surplus_argument(call: tree.Call, taken: int, source: Source, result: Type) -> Diagnostic:
    """The function of `call` gives `result`, which is no function, after `taken` arguments."""
    surplus = call.arguments[taken]
    before = call.arguments[taken - 1] if taken else call.function
    result = find(result)
    wires = [
        part for each in call.arguments[taken:] for part in (each.parts if isinstance(each, tree.Tuple) else [each])
    ]
    message = messages.TOO_MANY_ARGUMENTS if taken else messages.NOT_A_FUNCTION
    if "\n" in source.text[before.end : surplus.start]:
        message, advice = messages.MISSING_SEMICOLON, ""
    elif taken and isinstance(_known_type(before), Function) and not _takes_function(call.function, taken - 1):
        advice = _NESTED_CALL
    elif taken == 1 and result in (NAT, CMD) and all(map(is_register, call.arguments)):
        advice = f"join the registers: `{quoted(call.function, source)} ({joined(call.arguments, source)})`"
    elif result is CMD:
        advice = "is a `;` missing before this?"
    elif result is CIRC and all(map(is_register, wires)) and not _is_narrower(call.function, len(wires)):
        circuit = " ".join(as_operand(each, source) for each in (call.function, *call.arguments[:taken]))
        advice = f"to apply it, write `{joined(wires, source)} <| {circuit}`"
    elif result is CIRC:
        advice = "circuits are joined with `::` or `||`, and applied with `r <| C`"
    elif result is QVAR:
        advice = "a register takes a circuit with `r <| C`, and `r[i]` is one of its qubits"
    elif taken:
        advice = _NESTED_CALL
    else:
        advice = "is an operator or a `;` missing before this?"
    return message.at(
        Span(source, surplus.start, surplus.end),
        text=quoted(call.function, source) + " ..." * (taken > 0 and not advice),
        found=("a " if isinstance(result, Ground | Compound) else "") + _described(result, Namer()),
        count=taken,
        arguments=plural(taken, "argument"),
        given=len(call.arguments),
        advice=advice,
    )


def as_argument(diagnostic: Diagnostic, call: tree.Call, position: int) -> Diagnostic:
    """Says what asked for the expected type, if the error is a bare mismatch of a whole argument."""
    argument, function = call.arguments[position], _known_type(call.function)
    if diagnostic.hint or not diagnostic.span or diagnostic.span[1:] != (argument.start, argument.end) or not function:
        return diagnostic
    name = quoted(call.function, diagnostic.span.source)
    note = f"this is argument {position + 1} of `{name}`, which has the type {_described(function, Namer())}"
    return diagnostic._replace(notes=(note,))


def _known_type(node: tree.Node) -> Type | None:
    return find(node.binding.type) if isinstance(node, tree.Use) and node.binding else None


def _is_narrower(function: tree.Node, wires: int) -> bool:
    gate = GATE_BY_NAME.get(function.name) if isinstance(function, tree.Use) else None
    return gate is not None and is_builtin(function, gate.name) and gate.width < wires


def _takes_function(function: tree.Node, position: int) -> bool:
    parameters = uncurried(_known_type(function) or CMD)[0]
    return position < len(parameters) and isinstance(find(parameters[position]), Function)


def _is(type_: Type, kinds: int) -> bool:
    return isinstance(type_, Compound) and bool(type_.kind & kinds)


def _can_be_updated(type_: Type) -> bool:
    """A circuit is here for `C <| r`, which is the wrong way round."""
    return type_ in (QVAR, CIRC) or _is(type_, VAR)


def _follows_a_name(node: tree.Node, source: Source) -> bool:
    return source.text[max(0, node.start - 2) : node.start].rstrip(" ")[-1:].isalnum()


def _admits(type_: Type, ground: Ground) -> bool:
    return type_ is ground or (isinstance(type_, Variable) and bool(type_.kind & ground.kind))


def _is_unknown(type_: Type) -> bool:
    return isinstance(known := find(type_), Variable) and known.kind == DATA


def _described(type_: Type, namer: Namer) -> str:
    if isinstance(type_, Variable) and type_.kind in _KINDS:
        return _KINDS[type_.kind]
    if isinstance(type_, Indexed):
        return "a register, an array or a list"
    if isinstance(type_, Compound) and type_.kind == LIST and _is_unknown(type_.parts[0]):
        return "a list"
    if isinstance(type_, Compound) and type_.kind not in (TUPLE, LIST) and isinstance(find(type_.parts[0]), Variable):
        return "a variable"
    return f"`{shortened(namer.text(type_), _SHOWN_TYPE)}`"
