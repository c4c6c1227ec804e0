"""Writes terms as IQu source, with few parentheses, so that the product's parser is tested too."""

import shlex

from .data import printed
from .terms import Binder, Constant, Defined, Form, Name, Value, spine

TERM, STATEMENT, SIMPLE, OR, AND, NOT, COMPARISON, SERIES = range(8)
PARALLEL, JOIN, SUM, PRODUCT, NEGATION, CALL, READ, ATOM = range(8, 16)

INFIX = {
    "or": OR,
    "and": AND,
    **dict.fromkeys(["==", "!=", "<", "<=", ">", ">="], COMPARISON),
    "::": SERIES,
    "||": PARALLEL,
    "++": JOIN,
    **dict.fromkeys("+-", SUM),
    **dict.fromkeys("*/%", PRODUCT),
}


def source_of(program):
    if not program.defs and not program.arguments:
        return text(program.main) + "\n"
    header = [f"// args: {shlex.join(map(printed, program.arguments))}"] if program.arguments else []
    defs = [f"def {equation(name, term)}" for name, term in [*program.defs, ("main", program.main)]]
    return "\n".join(header + defs) + "\n"


def text(term, least=TERM):
    level, written = spell(term)
    return written if level >= least else f"({written})"


def pattern(names):
    return names if isinstance(names, str) else f"({', '.join(map(pattern, names))})"


def listed(terms):
    """A `print` would take the comma after it, so all but the last are in parentheses if they have one."""
    texts = [text(term) for term in terms]
    return ", ".join([f"({each})" if "print" in each else each for each in texts[:-1]] + texts[-1:])


def parameters(term):
    """The binders of the lambdas that start `term`, and its body. A lambda's spelling is its annotation."""
    names, binders = [], []
    while isinstance(term, Binder) and term.kind == "lambda" and term.bound.isdisjoint(names):
        names += term.bound
        binders.append(f"({pattern(term.name)} : {term.spelling})" if term.spelling else pattern(term.name))
        term = term.body
    return binders, term


def equation(name, term):
    binders, body = parameters(term)
    return f"{' '.join([name, *binders])} = {text(body)}"


def spans(bounds, counts):
    bounds = iter(bounds)
    return "[" + ", ".join("..".join(text(next(bounds), OR) for _ in range(count)) for count in counts) + "]"


def spell(term):
    """How tightly the term's text binds, and that text."""
    match term:
        case Value(str(words)):
            return ATOM, f'"{words}"'
        case Value(number, spelling):
            return ATOM, spelling or repr(number)
        case Constant(name) if name in INFIX:
            return ATOM, f"({name})"
        case Constant(name) | Name(name) | Defined(name):
            return ATOM, name
        case Binder("lambda"):
            binders, body = parameters(term)
            return TERM, f"\\{' '.join(binders)}. {text(body)}"
        case Binder("for", name, over, body):
            over = "..".join(text(each, OR) for each in over)
            return STATEMENT, f"for {pattern(name)} in {over} do {text(body, STATEMENT)}"
        case Binder("array", name, (length, first), body):
            return TERM, f"cnew {name}[{text(length)}] := {text(first, OR)} in {text(body)}"
        case Binder(kind, name, (part,), body, spelling):
            return TERM, f"{declaration(kind, name, part, spelling)} in {text(body)}"
        case Form("call"):
            return spell_call(*spine(term))
        case Form(";", (first, second)):
            return TERM, f"{text(first, STATEMENT)}; {text(second)}"
        case Form("while", (test, body)):
            return STATEMENT, f"while {text(test)} do {text(body, STATEMENT)}"
        case Form("when", (test, then, otherwise)):
            ending = "" if otherwise == Constant("skip") else f" else {text(otherwise, STATEMENT)}"
            return STATEMENT, f"when {text(test)} then {text(then, SIMPLE)}{ending}"
        case Form(":=" | "<|" as sign, (left, right)):
            return SIMPLE, f"{text(left, OR)} {sign} {text(right, OR)}"
        case Form("print", items):
            return SIMPLE, "print " + ", ".join(text(item, OR) for item in items)
        case Form("fail", (), why):
            return SIMPLE, f'fail "{why}"'
        case Form("pauli", (), letters):
            return ATOM, f'pauli "{letters}"'
        case Form("meas", (count, register)):
            return CALL, f"meas^{text(count, ATOM)} {text(register, READ)}"
        case Form("place", (width, *bounds, circuit), counts):
            return CALL, f"place^{text(width, ATOM)} {spans(bounds, counts)} {text(circuit, READ)}"
        case Form("!", (variable,)):
            return READ, f"!{text(variable, READ)}"
        case Form("view", (register, *bounds), counts):
            nested = isinstance(register, Form) and register.kind == "view"
            return READ, text(register, READ if nested else ATOM) + spans(bounds, counts)
        case Form("tuple", parts):
            return ATOM, f"({listed(parts)})"
        case Form("list", items):
            return ATOM, f"{{{listed(items)}}}"
        case Form("item" | "slice", (items, *bounds)):
            nested = isinstance(items, Form) and items.kind in ("item", "slice")
            return READ, text(items, READ if nested else ATOM) + spans(bounds, [len(bounds)])
        case Form("sum", parts):
            return spell_call(Constant("sum"), parts)
        case Form("index", (Form("call", (array, index)),)):
            return READ, f"{text(array, ATOM)}[{text(index, OR)}]"
    raise TypeError(f"no notation for {term}")


def spell_call(function, arguments):
    match function, arguments:
        case Constant(name), [left, right] if name in INFIX:
            level = INFIX[name]
            return level, f"{text(left, level + (level == COMPARISON))} {name} {text(right, level + 1)}"
        case Constant("not"), [operand]:
            return NOT, f"not {text(operand, NOT)}"
        case Constant("negate"), [operand]:
            return NEGATION, f"-{text(operand, NEGATION)}"
    return CALL, " ".join(text(part, READ) for part in [function, *arguments])


def declaration(kind, name, part, spelling):
    match kind, spelling, spine(part):
        case "let", "rec", (Constant("Y"), [Binder("lambda", itself, (), body)]) if itself == name:
            return f"let rec {equation(name, body)}"
        case "let", None | "rec", _:
            return f"let {equation(name, part)}"
        case "let", annotation, _:
            return f"let {name} : {annotation} = {text(part)}"
        case "val", _, _:
            return f"val {pattern(name)} = {text(part)}"
        case "cnew" | "qnew", "paper", _:
            return f"{kind}^{text(part, ATOM)} {name}"
        case "cnew", _, _:
            return f"cnew {name} := {text(part, OR)}"
    return f"{'cnew' if kind == 'array' else 'qnew'} {name}[{text(part)}]"
