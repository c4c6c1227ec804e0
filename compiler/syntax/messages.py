"""What can be wrong with a program's spelling and grammar."""

from ...vm.diagnostics.errors import Message

STRAY_CHARACTER = Message("E0110", "{character} has no meaning in IQu", "remove it, or put it in a comment or a string")
LOOKALIKE = Message("E0111", "{character} is not part of IQu", "write `{meant}`")
INVISIBLE = Message(
    "E0112", "there is an invisible character here, {character}", "remove it; pasted text often has these"
)
OPEN_COMMENT = Message("E0113", "this comment never ends", "close it with `*/`")
OPEN_STRING = Message("E0114", "this string does not end on its line", 'close it with `"`')
BAD_NUMBER = Message(
    "E0115",
    "`{text}` is not a number",
    "numbers look like `12`, `0b101`, `0xff`, `0.5` and `1e-3`; a product needs `*`, and no name starts with a digit",
)
REAL_TOO_LARGE = Message("E0116", "this number is too large for a `Real`", "the largest `Real` is about 1.8e308")
BRACES = Message("E0117", "IQu has no braces", "group commands with parentheses: `while c do (a; b)`")
FOREIGN_COMMENT = Message("E0118", "`{mark}` does not start a comment", "write `// ...` or `/* ... */`")
MISREAD_UTF8 = Message(
    "E0119", "`{text}` is `{meant}` after its UTF-8 was misread as Windows-1252", "write `{meant}`, and save as UTF-8"
)

EXPECTED = Message("E0120", "expected {expected}, found {found}")
UNCLOSED = Message("E0121", "this `{opener}` is never closed", "add `{closer}` before {found}")
UNOPENED = Message("E0122", "this `{closer}` closes nothing", "remove it, or add the bracket that it should close")
MISSING_WORD = Message("E0123", "expected {expected}, found {found}", "the form is `{form}`")
RESERVED = Message("E0124", "`{word}` is a reserved word, so it cannot be a name", "choose another name")
UNKNOWN_TYPE = Message(
    "E0125", "there is no type `{name}`", "the types are {types}, and functions such as `Nat -> circ`"
)
IF_THEN = Message(
    "E0126",
    "`if` is a function, and takes no `{word}`",
    "write `when C then A else B`; the paper's `if M L R` gives `L` when `M` is 0",
)
EQUALS_FOR_ASSIGN = Message("E0127", "`=` does not assign", "write `:=` to store in a variable, or `==` to compare")
EQUALS_FOR_COMPARE = Message("E0128", "`=` does not compare", "write `==`")
COMPOUND_ASSIGN = Message("E0129", "IQu has no `{text}`", "write `{target} := !{target} {operator} {amount}`")
CHAINED_COMPARISON = Message("E0130", "comparisons do not chain", "write `a < b and b < c`")
COMMA_IN_CALL = Message("E0131", "a comma cannot stand here", "arguments are separated by spaces: `f a (b + 1)`")
NEEDS_PARENTHESES = Message("E0132", "`{word}` cannot stand here without parentheses", "write `({word} ...)`")
STRAY_ELSE = Message(
    "E0133",
    "this `else` belongs to no `when`",
    "a `;` ends the `when`; write `when C then (A; B) else D`, with no `;` before `else`",
)
MISSING_SEMICOLON = Message("E0134", "expected `;` before {found}", "commands in sequence are separated by `;`")
MIXED_FILE = Message(
    "E0135", "a file is either one term or a list of `def`s and `import`s", "put the term in `def main = ...`"
)
LOCAL_DEF = Message("E0136", "a `def` stands only at the top of a file", "inside a term, write `let f x = ... in ...`")
STRING_AS_VALUE = Message(
    "E0137",
    "a string is not a value",
    'it follows only `print`, `fail` or `import`, without parentheses: `print "x is", x`',
)
BARE_POINT = Message("E0138", "a `Real` has digits on both sides of its point", "write `{meant}`")
CARET_FOR_POWER = Message(
    "E0139", "`^` is not an operator", "write `pow a b` for a power, or `bxor a b` for exclusive or"
)
OPENQASM_AS_IQU = Message("E0140", "this is OpenQASM, not IQu", "give the file a name that ends in `.qasm`")
MISSING_IN = Message("E0141", "this `{word}` has no `in`", "the form is `{form}`")
UNFINISHED = Message("E0142", "expected a term after `{word}`, found {found}")
ELSE_IF = Message("E0143", "IQu has no `{word}`", "write `else when`")
FOREIGN_LAMBDA = Message("E0144", "`{word}` does not start a function", "write `\\x. M`, or `def f x = M`")
PARAMETER_LIST = Message(
    "E0145",
    "parameters are not listed in parentheses",
    "write `def f x y = M`; parentheses give a type, as in `def f (x : Nat) = M`",
)
EMPTY_PARENTHESES = Message(
    "E0146",
    "there is nothing between these parentheses",
    "a `def` with no parameters is used by its name alone; `skip` does nothing",
)
MISSING_DEF = Message(
    "E0147",
    "`=` alone does not define `{name}`",
    "start the line with `def`, or write `let {name} ... = M in N`; a variable is `cnew {name} := N in M`",
)
MISSPELT_TYPE = Message("E0148", "there is no type `{name}`", "write `{meant}`")
ANNOTATED_TERM = Message(
    "E0149", "a term takes no type annotation", "annotate a name: `let x : Nat = M in N` or `\\(x : Nat). M`"
)
FOREIGN_RANGE = Message(
    "E0160", "a range is written `A..B`, with both ends", "it runs from `A` up to, not including, `B`: `r[1..rsize r]`"
)
PRINT_WITHOUT_COMMA = Message("E0161", "expected `,` between the items of `print`", 'write `print "x is", x`')
LIST = Message(
    "E0162", "IQu has no lists", "`cnew a[N] in M` makes an array, and `r[2, 0]` chooses wires of a register"
)
KET = Message(
    "E0163", "a state is not written as a ket", "`qnew r[N] in M` starts at all zeros; gates take it from there"
)
COMMA_BETWEEN_WIRES = Message(
    "E0164", "a comma cannot stand here", "list the wires in one view, and apply a gate to that: `r[0, 1] <| CNOT`"
)
LONE_COLON = Message(
    "E0165", "`:` cannot stand here", "`::` joins circuits in series, `:=` assigns and `;` separates commands"
)
BARS_FOR_OR = Message("E0166", "`||` puts circuits side by side", "conditions are joined with `or`")
