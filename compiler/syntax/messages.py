"""What can be wrong with a program's spelling and grammar."""

from ...vm.diagnostics.errors import SEE_HINT, InputError, Message

STRAY_CHARACTER = Message(
    "E0110",
    InputError,
    "{character} has no meaning in IQu",
    hint="remove it, or put it in a comment or a string",
    cause="Outside comments and strings there is a character, such as `$` or `?`, that is in no name, number or "
    "operator.",
    remedy=SEE_HINT,
)
LOOKALIKE = Message(
    "E0111",
    InputError,
    "{character} is not part of IQu",
    hint="write `{meant}`",
    cause="The text has a typographic sign, such as `×` or a curly quote, or another language's operator, such as "
    "`&&` or `**`.",
    remedy="Write the IQu spelling that the hint gives.",
)
INVISIBLE = Message(
    "E0112",
    InputError,
    "there is an invisible character here, {character}",
    hint="remove it; pasted text often has these",
    cause="Outside comments and strings there is a character that does not print, such as a zero-width space or a "
    "control code.",
    remedy="Delete the character at that column, or type the line again.",
)
OPEN_COMMENT = Message(
    "E0113",
    InputError,
    "this comment never ends",
    hint="close it with `*/`",
    cause="A `/*` has no `*/` between it and the end of the file.",
    remedy=SEE_HINT,
)
OPEN_STRING = Message(
    "E0114",
    InputError,
    "this string does not end on its line",
    hint='close it with `"`',
    cause="A string has no closing quote before the end of its line. Strings cannot span lines.",
    remedy='Close it with `"`. Write a quote inside it as `\\"`, and a backslash as `\\\\`.',
)
BAD_NUMBER = Message(
    "E0115",
    InputError,
    "`{text}` is not a number",
    hint="numbers look like `12`, `0b101`, `0xff`, `0.5` and `1e-3`; "
    "a product needs `*`, and no name starts with a digit",
    cause="A word starts with a digit but is not a numeral, as in `2pi` or `0b12`.",
    remedy="Write a numeral such as `12`, `0b101`, `0xff`, `0.5` or `1e-3`. "
    "Write a product with `*`, and start a name with a letter.",
)
REAL_TOO_LARGE = Message(
    "E0116",
    InputError,
    "this number is too large for a `Real`",
    hint="the largest `Real` is about 1.8e308",
    cause="A numeral that is used as a `Real` is above about 1.8e308, the largest 64-bit float.",
    remedy="Scale the number down, or compute with `Nat`s, which may be far larger.",
)
BRACES = Message(
    "E0117",
    InputError,
    "braces make a list, not a block",
    hint="group commands with parentheses: `while c do (a; b)`",
    cause="A block is written with `{` and `}`, as in C or OpenQASM.",
    remedy=SEE_HINT,
)
FOREIGN_COMMENT = Message(
    "E0118",
    InputError,
    "`{mark}` does not start a comment",
    hint="write `// ...` or `/* ... */`",
    cause="A comment starts with another language's mark: `#`, `--`, `%` or `(*`.",
    remedy=SEE_HINT,
)
MISREAD_UTF8 = Message(
    "E0119",
    InputError,
    "`{text}` is `{meant}` after its UTF-8 was misread as Windows-1252",
    hint="write `{meant}`, and save as UTF-8",
    cause="An editor or a shell read the UTF-8 of a symbol such as `λ` as Windows-1252, and saved the resulting "
    "characters.",
    remedy="Type the symbol again, or its ASCII form, and save the file as UTF-8.",
)

EXPECTED = Message(
    "E0120",
    InputError,
    "expected {expected}, found {found}",
    cause="The grammar does not allow this token here, and no more specific mistake was recognised.",
    remedy="Look for something missing or extra just before the mark, and compare with the "
    "[grammar](language.md#grammar).",
)
UNCLOSED = Message(
    "E0121",
    InputError,
    "this `{opener}` is never closed",
    hint="add `{closer}` before {found}",
    cause="The term ends, or the other kind of bracket closes, while a `(`, `[` or `{` is still open.",
    remedy="Add the closing bracket, or remove the opening one.",
)
UNOPENED = Message(
    "E0122",
    InputError,
    "this `{closer}` closes nothing",
    hint="remove it, or add the bracket that it should close",
    cause="A `)` or `]` comes when no bracket is open.",
    remedy=SEE_HINT,
)
MISSING_WORD = Message(
    "E0123",
    InputError,
    "expected {expected}, found {found}",
    hint="the form is `{form}`",
    cause="A form such as `let`, `for` or `when` lacks one of its parts, or has them in the wrong order.",
    remedy="Complete the form as the hint shows it.",
)
RESERVED = Message(
    "E0124",
    InputError,
    "`{word}` is a reserved word, so it cannot be a name",
    hint="choose another name",
    cause="A [reserved word](language.md#words), such as `in` or `val`, stands where a definition, variable or "
    "parameter is named.",
    remedy=SEE_HINT,
)
UNKNOWN_TYPE = Message(
    "E0125",
    InputError,
    "there is no type `{name}`",
    hint="the types are {types}, and functions such as `Nat -> circ`",
    cause="An annotation names an unknown type. A program cannot define types or write type variables.",
    remedy="Use `Nat`, `Real`, `cVar`, `qVar`, `circ`, `cmd` or a function type, or drop the annotation and let it "
    "be inferred.",
)
IF_THEN = Message(
    "E0126",
    InputError,
    "`if` is a function, and takes no `{word}`",
    hint="write `when C then A else B`; the paper's `if M L R` gives `L` when `M` is 0",
    cause="`if` is written as a statement, with `then`, `else`, `do`, a colon or a brace. "
    "In IQu it is a function of three arguments.",
    remedy=SEE_HINT,
)
EQUALS_FOR_ASSIGN = Message(
    "E0127",
    InputError,
    "`=` does not assign",
    hint="write `:=` to store in a variable, or `==` to compare",
    cause="A single `=` stands where a variable is assigned or given its first value, or where two numbers are "
    "compared.",
    remedy=SEE_HINT,
)
EQUALS_FOR_COMPARE = Message(
    "E0128",
    InputError,
    "`=` does not compare",
    hint="write `==`",
    cause="The condition of a `when` or `while` has a single `=`, which only defines names.",
    remedy=SEE_HINT,
)
COMPOUND_ASSIGN = Message(
    "E0129",
    InputError,
    "IQu has no `{text}`",
    hint="write `{target} := !{target} {operator} {amount}`",
    cause="A variable is updated with an operator such as `+=` or `++`.",
    remedy="Read it and assign it: `x := !x + 1`.",
)
CHAINED_COMPARISON = Message(
    "E0130",
    InputError,
    "comparisons do not chain",
    hint="write `a < b and b < c`",
    cause="The result of one comparison is the operand of another, as in `a < b < c`.",
    remedy=SEE_HINT,
)
COMMA_IN_CALL = Message(
    "E0131",
    InputError,
    "a comma cannot stand here",
    hint="arguments are separated by spaces, as in `f a (b + 1)`, and a tuple is in parentheses, as in `(a, b)`",
    cause="A comma stands outside any tuple, list or `print`.",
    remedy=SEE_HINT,
)
NEEDS_PARENTHESES = Message(
    "E0132",
    InputError,
    "`{word}` cannot stand here without parentheses",
    hint="write `({word} ...)`",
    cause="A form such as `\\x. M`, `when`, `let` or `not` is used directly as an argument or an operand.",
    remedy="Put the whole form in parentheses: `layer n (\\i. H)`.",
)
STRAY_ELSE = Message(
    "E0133",
    InputError,
    "this `else` belongs to no `when`",
    hint="a `;` ends the `when`; write `when C then (A; B) else D`, with no `;` before `else`",
    cause="No `when` is open at this `else`. Usually a `;` in or after the `then` branch has ended it.",
    remedy="Put a branch of several commands in parentheses, with no `;` before `else`: `when C then (A; B) else D`.",
)
MISSING_SEMICOLON = Message(
    "E0134",
    InputError,
    "expected `;` before {found}",
    hint="commands in sequence are separated by `;`",
    cause="A line starts a new command, and the one before has no `;`. A line break does not separate commands.",
    remedy="End the command before it with `;`.",
)
MIXED_FILE = Message(
    "E0135",
    InputError,
    "a file is either one term or a list of `def`s and `import`s",
    hint="put the term in `def main = ...`",
    cause="A file has both declarations and a term that belongs to none of them.",
    remedy=SEE_HINT,
)
LOCAL_DEF = Message(
    "E0136",
    InputError,
    "a `def` stands only at the top of a file",
    hint="inside a term, write `let f x = ... in ...`",
    cause="A `def` stands inside a term.",
    remedy=SEE_HINT,
)
STRING_AS_VALUE = Message(
    "E0137",
    InputError,
    "a string is not a value",
    hint='it follows only `print`, `fail`, `import` or `pauli`, without parentheses: `print "x is", x`',
    cause="A string is used as an argument or an operand, or is put in parentheses. IQu has no string type.",
    remedy='Put it directly after `print`, `fail`, `import` or `pauli`: `print "x is", x`.',
)
BARE_POINT = Message(
    "E0138",
    InputError,
    "a `Real` has digits on both sides of its point",
    hint="write `{meant}`",
    cause="A numeral starts or ends with its point, as in `.5` or `2.`.",
    remedy="Add a zero: `0.5`, `2.0`.",
)
CARET_FOR_POWER = Message(
    "E0139",
    InputError,
    "`^` is not an operator",
    hint="write `pow a b` for a power, or `bxor a b` for exclusive or",
    cause="`^` stands between two terms. It only attaches a label or a count, as in `CNOT^2` and `meas^k`.",
    remedy=SEE_HINT,
)
OPENQASM_AS_IQU = Message(
    "E0140",
    InputError,
    "this is OpenQASM, not IQu",
    hint="give the file a name that ends in `.qasm`",
    cause="Text that is being read as IQu starts like OpenQASM.",
    remedy="Give the file a name that ends in `.qasm`. "
    "Text with no file name needs a first line such as `OPENQASM 3;`.",
)
MISSING_IN = Message(
    "E0141",
    InputError,
    "this `{word}` has no `in`",
    hint="the form is `{form}`",
    cause="A `let`, `val`, `cnew` or `qnew` is not followed by `in` and the term in which its name holds.",
    remedy="Write `in`, not `;` or a line break, after the binding: `qnew r[2] in measure r`.",
)
UNFINISHED = Message(
    "E0142",
    InputError,
    "expected a term after `{word}`, found {found}",
    cause="The input or the definition ends after an operator or a keyword that needs a term.",
    remedy="Finish the term, or remove the last token.",
)
ELSE_IF = Message(
    "E0143",
    InputError,
    "IQu has no `{word}`",
    hint="write `else when`",
    cause="A chain of conditions is written with `elif` or `elsif`.",
    remedy=SEE_HINT,
)
FOREIGN_LAMBDA = Message(
    "E0144",
    InputError,
    "`{word}` does not start a function",
    hint="write `\\x. M`, or `def f x = M`",
    cause="A function starts with `fun`, `fn`, `lambda` or `function`, as in another language.",
    remedy=SEE_HINT,
)
PARAMETER_LIST = Message(
    "E0145",
    InputError,
    "a parameter does not stand alone in parentheses",
    hint="write `def f x y = M`; parentheses give a type, as in `(x : Nat)`, or take a tuple, as in `(x, y)`",
    cause="Parameters are written as `(x)` or `(x y)`. Parentheses there only give a type or take a tuple apart.",
    remedy="Separate the parameters with spaces: `def f x y = M`.",
)
EMPTY_PARENTHESES = Message(
    "E0146",
    InputError,
    "there is nothing between these parentheses",
    hint="a `def` with no parameters is used by its name alone; `skip` does nothing",
    cause="`()` is used as a value, an empty call or an empty list of parameters. IQu has no unit value.",
    remedy="Define and use a `def` with no parameters by its name alone. "
    "For a command that does nothing, write `skip`.",
)
MISSING_DEF = Message(
    "E0147",
    InputError,
    "`=` alone does not define `{name}`",
    hint="start the line with `def`, or write `let {name} ... = M in N`; a variable is `cnew {name} := N in M`",
    cause="The input starts with `x = ...` or `f x = ...`, with no keyword before it.",
    remedy="Start the line with `def`, or write `let x = M in N`. For a variable, write `cnew x := N in M`.",
)
MISSPELT_TYPE = Message(
    "E0148",
    InputError,
    "there is no type `{name}`",
    hint="write `{meant}`",
    cause="An annotation has another language's type, such as `int` or `qubit`, or an IQu type in the wrong case.",
    remedy="Write the type that the hint gives.",
)
ANNOTATED_TERM = Message(
    "E0149",
    InputError,
    "a term takes no type annotation",
    hint="annotate a name: `let x : Nat = M in N` or `\\(x : Nat). M`",
    cause="A term is annotated as `(M : Nat)`. Only names and the results of definitions take types.",
    remedy=SEE_HINT,
)
FOREIGN_RANGE = Message(
    "E0160",
    InputError,
    "a range is written `A..B`, with both ends",
    hint="it runs from `A` up to, not including, `B`: `r[1..rsize r]`",
    cause="A range is written as another language's slice, such as `r[1:3]`, `r[1..]` or `0..=n`.",
    remedy="Write both ends, as in `r[1..rsize r]`. The upper end is left out of the range.",
)
PRINT_WITHOUT_COMMA = Message(
    "E0161",
    InputError,
    "expected `,` between the items of `print`",
    hint='write `print "x is", x`',
    cause="In a `print`, a string stands beside another item with only a space or a `+` between them.",
    remedy=SEE_HINT,
)
LIST = Message(
    "E0162",
    InputError,
    "a list is written in braces",
    hint="write `{{1, 2, 3}}`; square brackets only index, as in `xs[0]` and `r[2, 0]`",
    cause="A term starts with `[`. Square brackets only index a register, array or list, or give the wires of `place`.",
    remedy="Write a list as `{1, 2, 3}`.",
)
KET = Message(
    "E0163",
    InputError,
    "a state is not written as a ket",
    hint="`qnew r[N] in M` starts at all zeros; gates take it from there",
    cause="The text has Dirac notation, such as `|0>`. A state is not a value in IQu.",
    remedy="Make a register with `qnew r[N] in M`, which starts at all zeros, and prepare the state with gates.",
)
COMMA_BETWEEN_WIRES = Message(
    "E0164",
    InputError,
    "a comma cannot stand here",
    hint="list the wires in one view, and apply a gate to that: `r[0, 1] <| CNOT`",
    cause="Qubits are listed with commas between them, as in OpenQASM's `cx q[0], q[1]`.",
    remedy=SEE_HINT,
)
LONE_COLON = Message(
    "E0165",
    InputError,
    "`:` cannot stand here",
    hint="`::` joins circuits in series, `:=` assigns and `;` separates commands",
    cause="A single `:` follows a complete term. It belongs only in a type annotation.",
    remedy="Write `::` to join circuits in series, `:=` to assign, or `;` to separate commands.",
)
BARS_FOR_OR = Message(
    "E0166",
    InputError,
    "`||` puts circuits side by side",
    hint="conditions are joined with `or`",
    cause="`||` stands between two comparisons, as a logical or would in C.",
    remedy="Write `a < b or c < d`.",
)
TYPE_OF_NON_DATA = Message(
    "E0167",
    InputError,
    "only data can be in a tuple, a list or a variable",
    hint="data are `Nat`, `Int`, `Real`, `circ`, and tuples and lists of data",
    cause="A written type has a function, a register, a variable or a command inside a tuple, `List` or `Var`.",
    remedy="Pass such things as separate parameters. `List Nat -> Nat` needs no parentheses.",
)
NAME_TWICE_IN_PATTERN = Message(
    "E0168",
    InputError,
    "`{name}` stands twice in this pattern",
    hint="`_` stands for a part that is not needed",
    cause="A pattern names the parts of a tuple, and does not compare them.",
    remedy="Give each part its own name, or write `_`.",
)
NOT_A_PAULI_LETTER = Message(
    "E0180",
    InputError,
    "the letter for wire {wire} is none of `I`, `X`, `Y` and `Z`",
    hint='write one capital for each wire, with nothing between them: `pauli "XIZ"`',
    cause="The string after `pauli` has a character that names no Pauli matrix.",
    remedy=SEE_HINT,
)
