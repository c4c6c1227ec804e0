"""What was likely meant by a name that is not defined."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable

from ...vm.circuits.gates import GATES
from ...vm.diagnostics.errors import Diagnostic
from ...vm.diagnostics.source import Span
from ...vm.diagnostics.wording import shortened
from .. import std
from ..syntax import messages as syntax_messages
from ..syntax import tree
from ..syntax.vocabulary import KEYWORDS
from . import messages

_RESPELLINGS = {gate.qasm: gate.name for gate in GATES if len(gate.qasm) > 1} | {
    **{"I": "Id", "Hadamard": "H", "CCNOT": "Toffoli", "M_par": "copies", "π": "pi", "log": "ln", "xor": "bxor"},
    **{"len": "length", "size": "rsize", "reduce": "fold", "random": "uniform", "randint": "uniform"},
    **{"depolarizing": "Depolarize", "depolarizing_error": "Depolarize", "two_qubit_depolarizing": "Depolarize2"},
    **{"float": "real", "elif": "else when", "mod": "%", "div": "/", "var": "cnew", "qreg": "qnew"},
}
# Names are resolved before types are known, so the hint has both.
_TWO_MEANINGS = {
    **dict.fromkeys(("Adjoint", "inverse", "inv", "dagger"), "`adjoint M` for a command, or `reverse C` for a circuit"),
    **dict.fromkeys(("ctrl", "Controlled"), "`controlled r M` for a command, or `control C` for a circuit"),
    "Exp": "`rotation (-2 * t) P` for exp(itP) of a Pauli product, or `exp x` for a number",
}
_FOREIGN_NAMES = {
    **dict.fromkeys(("true", "false", "True", "False"), "a condition is a `Nat`: 1 for true and 0 for false"),
    **dict.fromkeys(("lambda", "fun", "fn"), "a function is written `\\x. M`"),
    **dict.fromkeys(("break", "continue"), "a loop ends only by its test; use `while` and a variable"),
    **dict.fromkeys(("begin", "end", "done"), "commands are grouped with parentheses"),
    "return": "a term's value is that of its last part; drop `return`",
    "append": "write `xs ++ {x}`",
    "enumerate": "write `zip (range 0 (length xs)) xs`",
    "_": "it is a wildcard only in a pattern, and cannot be used",
}


def unknown_name(use: tree.Use, file: tree.File, global_names: Iterable[str]) -> Diagnostic:
    from difflib import get_close_matches

    name, span = use.name, Span(file.source, use.start, use.end)
    line_start = file.source.text.rfind("\n", 0, use.start) + 1
    if file.source.text[line_start : use.start].lstrip().startswith("--"):
        start = file.source.text.index("--", line_start)
        return syntax_messages.FOREIGN_COMMENT.at(Span(file.source, start, start + 2), mark="--")
    namesakes = [local for local in file.locals if local.name == name]
    for local in namesakes:
        if local.definition and local.definition.term.start <= use.start < local.definition.term.end:
            return messages.NEEDS_REC.at(span, name=name)
    if ended := [local.span.start for local in namesakes if local.span and local.visible_to <= use.start]:
        return messages.OUT_OF_SCOPE.at(span, name=name, line=file.source.position(ended[-1])[0])
    if name in _FOREIGN_NAMES:
        return messages.FOREIGN_NAME.at(span, name=name, advice=_FOREIGN_NAMES[name])
    if name in _TWO_MEANINGS:
        hint = f"did you mean {_TWO_MEANINGS[name]}?"
        return messages.MISSPELT_NAME.at(span, name=name, meant="")._replace(hint=hint)
    if len(name) > 2 and name[0] == name[-1] == "'":
        return messages.FOREIGN_NAME.at(span, name=shortened(name), advice="a string has double quotes")
    if module := std.home_of(name):
        hint = f'the standard library has it: `import "{module}"`'
        return messages.UNKNOWN_NAME.at(span, name=name)._replace(hint=hint)
    visible = [local.name for local in file.locals if local.visible_from <= use.start < local.visible_to]
    by_folded = {_folded(known): known for known in (*KEYWORDS, *global_names, *visible)}
    # One letter is as near to any other, and `x` is seldom meant for the gate `X`.
    close = get_close_matches(_folded(name)[:100], by_folded, 1, 0.7) if len(name) > 1 or name == "h" else []
    if meant := _RESPELLINGS.get(name) or (close and by_folded[close[0]]):
        return messages.MISSPELT_NAME.at(span, name=shortened(name), meant=meant)
    return messages.UNKNOWN_NAME.at(span, name=shortened(name))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()
