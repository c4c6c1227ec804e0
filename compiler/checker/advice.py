"""Which message fits a name that is unknown or a type that is wrong: the likeliest slip behind it."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable

from ...vm.errors import Diagnostic, Message
from ...vm.gates import GATES
from ...vm.source import Source, Span
from ..report import shortened
from ..syntax import tree
from ..syntax.traversal import is_builtin
from ..syntax.vocabulary import KEYWORDS
from . import messages
from .types import (
    CIRC,
    CMD,
    CVAR,
    ELEMENT,
    GROUND,
    NAT,
    NUMBER,
    PRINTABLE,
    QVAR,
    REAL,
    Function,
    Ground,
    Indexed,
    Namer,
    Type,
    Variable,
    find,
    uncurried,
)

_RESPELLINGS = {gate.qasm: gate.name for gate in GATES if len(gate.qasm) > 1} | {
    **{"I": "Id", "Hadamard": "H", "CCNOT": "Toffoli", "M_par": "copies", "π": "pi", "log": "ln", "xor": "bxor"},
    **dict.fromkeys(("adjoint", "Adjoint", "inverse", "inv", "dagger"), "reverse"),
    **dict.fromkeys(("ctrl", "controlled", "Controlled"), "control"),
    **dict.fromkeys(("len", "length", "size"), "rsize"),
    **{"float": "real", "int": "floor", "elif": "else when", "mod": "%", "div": "/", "var": "cnew", "qreg": "qnew"},
}
_FOREIGN_NAMES = {
    **dict.fromkeys(("true", "false", "True", "False"), "a condition is a `Nat`: 1 for true and 0 for false"),
    **dict.fromkeys(("lambda", "fun", "fn"), "a function is written `\\x. M`"),
    **dict.fromkeys(("break", "continue"), "a loop ends only by its test; use `while` and a variable"),
    **dict.fromkeys(("begin", "end", "done"), "commands are grouped with parentheses"),
    "return": "a term's value is that of its last part; drop `return`",
    "tan": "write `sin x / cos x`",
}
_KINDS = {
    GROUND: "a ground type",
    NUMBER: "a number",
    PRINTABLE: "`Nat`, `Real` or `circ`",
    ELEMENT: "`cVar` or `qVar`",
}
_SHOWN_TYPE = 200


def counted(count: int, noun: str) -> str:
    return noun + "s" * (count != 1)


def unknown_name(use: tree.Use, file: tree.File, global_names: Iterable[str]) -> Diagnostic:
    from difflib import get_close_matches

    name, span = use.name, Span(file.source, use.start, use.end)
    namesakes = [local for local in file.locals if local.name == name]
    for local in namesakes:
        if local.definition and local.definition.term.start <= use.start < local.definition.term.end:
            return messages.NEEDS_REC.at(span, name=name)
    if ended := [local.span.start for local in namesakes if local.span and local.visible_to <= use.start]:
        return messages.OUT_OF_SCOPE.at(span, name=name, line=file.source.position(ended[-1])[0])
    if name in _FOREIGN_NAMES:
        return messages.FOREIGN_NAME.at(span, name=name, advice=_FOREIGN_NAMES[name])
    if len(name) > 2 and name[0] == name[-1] == "'":
        return messages.FOREIGN_NAME.at(span, name=shortened(name), advice="a string has double quotes")
    visible = [local.name for local in file.locals if local.visible_from <= use.start < local.visible_to]
    by_folded = {_folded(known): known for known in (*KEYWORDS, *global_names, *visible)}
    # One letter is as near to any other, and `x` is seldom meant for the gate `X`.
    close = get_close_matches(_folded(name)[:100], by_folded, 1, 0.7) if len(name) > 1 or name == "h" else []
    if meant := _RESPELLINGS.get(name) or (close and by_folded[close[0]]):
        return messages.MISSPELT_NAME.at(span, name=shortened(name), meant=meant)
    return messages.UNKNOWN_NAME.at(span, name=shortened(name))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def mismatch(node: tree.Node, source: Source, expected: Type, found: Type) -> Diagnostic:
    expected, found = find(expected), find(found)
    text = _quoted(node, source)
    missing = len(uncurried(found)[0]) - len(uncurried(expected)[0])
    namer = Namer()
    return _likeliest_slip(node, source, expected, found).at(
        Span(source, node.start, node.end),
        expected=_described(expected, namer),
        found=_described(found, namer),
        text=text,
        operand=text if isinstance(node, tree.Use | tree.Index | tree.Number | tree.Prefix) else f"({text})",
        count=missing,
        arguments=counted(missing, "argument"),
    )


def _likeliest_slip(node: tree.Node, source: Source, expected: Type, found: Type) -> Message:
    wants_number = _admits(expected, NAT) or _admits(expected, REAL)
    is_number = _admits(found, NAT) or _admits(found, REAL)
    following = source.text[node.end : node.end + 80].lstrip()
    if expected is CIRC and is_builtin(node, "Y"):
        return messages.Y_AS_GATE
    if isinstance(expected, Indexed):
        return messages.NOT_INDEXED
    if isinstance(found, Function) and not isinstance(expected, Function):
        if isinstance(node, tree.Use) and node.binding and node.binding.role == "array":
            return messages.ARRAY_AS_VALUE
        if isinstance(expected, Variable) and expected.kind == GROUND:
            return messages.NOT_GROUND
        if wants_number and following.startswith("-") and not following[1:2].isspace():
            return messages.NEGATIVE_ARGUMENT
        return messages.MISMATCH if isinstance(node, tree.Lambda) else messages.MISSING_ARGUMENTS
    if isinstance(node, tree.When):
        return messages.MISSING_ELSE
    if found is CVAR and wants_number:
        return messages.MISSING_READ
    if found is QVAR and wants_number:
        return messages.NEEDS_MEASUREMENT
    if (found is NAT and expected is REAL) or (found is REAL and expected is NAT):
        return messages.NEEDS_REAL if found is NAT else messages.NEEDS_FLOOR
    if expected is CMD and (is_number or found is CIRC):
        return messages.UNUSED_VALUE if is_number else messages.UNAPPLIED_CIRCUIT
    if following.startswith((":=", "<|", "◁")) and found in (CVAR, QVAR, CIRC):
        return messages.WRONG_UPDATE
    if expected is CVAR and is_number:
        return messages.NOT_A_VARIABLE
    if expected is CIRC and is_number and following.startswith(("||", "::")):
        return messages.NOT_A_CIRCUIT
    return messages.MISMATCH


def surplus_argument(call: tree.Call, taken: int, source: Source, result: Type) -> Diagnostic:
    """The function of `call` gives `result`, which is no function, after `taken` arguments."""
    surplus = call.arguments[taken]
    before = call.arguments[taken - 1] if taken else call.function
    result = find(result)
    if "\n" in source.text[before.end : surplus.start] or result is CMD:
        advice = "is a `;` missing before this?"
    elif result is CIRC:
        advice = "circuits are joined with `::` or `||`, and applied with `r <| C`"
    elif result is QVAR:
        advice = "a register takes a circuit with `r <| C`, and `r[i]` is one of its qubits"
    elif taken:
        advice = "an argument that is itself a call needs parentheses: `f (g x)`"
    else:
        advice = "is an operator or a `;` missing before this?"
    return (messages.TOO_MANY_ARGUMENTS if taken else messages.NOT_A_FUNCTION).at(
        Span(source, surplus.start, surplus.end),
        text=_quoted(call.function, source),
        found=("a " if isinstance(result, Ground) else "") + _described(result, Namer()),
        count=taken,
        arguments=counted(taken, "argument"),
        given=len(call.arguments),
        advice=advice,
    )


def _admits(type_: Type, ground: Ground) -> bool:
    return type_ is ground or (isinstance(type_, Variable) and bool(type_.kind & ground.kind))


def _quoted(node: tree.Node, source: Source) -> str:
    return shortened(source.text[node.start : node.end])


def _described(type_: Type, namer: Namer) -> str:
    if isinstance(type_, Variable) and type_.kind in _KINDS:
        return _KINDS[type_.kind]
    if isinstance(type_, Indexed):
        return "a register or an array"
    text = namer.text(type_)
    return f"`{text[:_SHOWN_TYPE]}{'...' * (len(text) > _SHOWN_TYPE)}`"
