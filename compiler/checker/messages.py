"""What can be wrong with a program's names and types."""

from ...vm.diagnostics.errors import SEE_HINT, WARNING, InputError, Message, UsageError

UNKNOWN_NAME = Message(
    "E0201",
    InputError,
    "`{name}` is not defined",
    hint="bind it with `let`, `val`, `cnew`, `qnew` or `def`",
    cause="The name is not bound here, defined in this file or its imports, or built in. If the standard library "
    "has it, the hint names the module.",
    remedy="Bind it with `let`, `val`, `cnew`, `qnew` or `def`, or import the file that defines it.",
)
MISSPELT_NAME = Message(
    "E0202",
    InputError,
    "`{name}` is not defined",
    hint="did you mean `{meant}`?",
    cause="The name is unknown, but is close to one in scope, or is another language's word for a gate or function.",
    remedy="Use the name that the hint suggests, or define this one. Case matters.",
)
FOREIGN_NAME = Message(
    "E0203",
    InputError,
    "`{name}` is not defined",
    hint="{advice}",
    cause="The name is a word of other languages, such as `true`, `return` or `break`, or is a string in single "
    "quotes.",
    remedy="Write the IQu form that the hint gives.",
)
OUT_OF_SCOPE = Message(
    "E0204",
    InputError,
    "`{name}` is not in scope here",
    hint="the `{name}` of line {line} ends before this place",
    cause="The name was bound earlier, but the body of its binder has ended. "
    "The body of a `for`, `while` or `when` ends at the first `;`.",
    remedy="Put parentheses round all the commands that use the name, or bind it further out.",
)
NEEDS_REC = Message(
    "E0205",
    InputError,
    "`{name}` is not in scope in its own definition",
    hint="write `let rec {name}` to recurse",
    cause="A local definition uses its own name. A plain `let` is not recursive.",
    remedy="Write `let rec`, or make it a `def`.",
)
DEFINED_TWICE = Message(
    "E0206",
    InputError,
    "`{name}` is defined twice",
    hint="the first is at {first}; rename one of them",
    cause="Two `def`s in one file have the same name. There is no overloading, and no definition by cases.",
    remedy="Rename or remove one of them.",
)
AMBIGUOUS_NAME = Message(
    "E0207",
    InputError,
    "`{name}` is imported from both {one} and {other}",
    hint="rename one of them",
    cause="Two imported files define the same name, and this file uses it.",
    remedy="Rename one of them, or hide both with a `def` of that name in this file.",
)
NO_MAIN = Message(
    "E0208",
    InputError,
    "there is no `main` to run",
    hint="add `def main = ...`, or make the file one term",
    cause="The file is empty, or is a library of declarations with none named `main`.",
    remedy=SEE_HINT,
)
IMPORT_FAILED = Message(
    "E0209",
    InputError,
    "cannot import `{path}`: {reason}",
    hint="the path is relative to the importing file",
    cause="The path of an `import` does not lead to a plain file that may be read, and names no module of the "
    "standard library.",
    remedy="Give the path from the importing file's folder, with its suffix, and check the file's permissions.",
)
IMPORT_CYCLE = Message(
    "E0210",
    InputError,
    "imports form a cycle: {cycle}",
    hint="move what the files share to a file of its own",
    cause="A file imports itself, directly or through other files.",
    remedy=SEE_HINT,
)
IMPORT_OF_TERM = Message(
    "E0211",
    InputError,
    "`{path}` is one term, so it defines nothing to import",
    hint="name the term with `def`",
    cause="The imported file is a bare term. An import brings in only `def`s.",
    remedy="Name the term with `def`, or pass the file as an argument with `@FILE`.",
)

_MISMATCH = "expected {expected}, found {found}"
MISMATCH = Message(
    "E0301",
    InputError,
    _MISMATCH,
    cause="A term's type is not the one that its place needs, and no more specific mistake was recognised.",
    remedy="Change the term or its use. "
    "If the marked term looks right, annotate parameters to find where the expected type comes from.",
)
MISSING_READ = Message(
    "E0302",
    InputError,
    _MISMATCH,
    hint="write `!{operand}` for what the variable holds",
    cause="A variable is used where its contents are needed. It is never read implicitly.",
    remedy="Read it with `!`, as in `!x + 1`.",
)
NEEDS_REAL = Message(
    "E0303",
    InputError,
    _MISMATCH,
    hint="convert it with `real {operand}`",
    cause="A `Nat` or `Int` is used where a `Real` is needed, often in an angle. Only numerals convert by themselves.",
    remedy="Convert it with `real`, as in `Rz (pi / real n)`.",
)
NEEDS_FLOOR = Message(
    "E0304",
    InputError,
    _MISMATCH,
    hint="round it down with `floor {operand}`, or convert the `Nat` with `real`",
    cause="A `Real` is used where a `Nat` is needed, or the two are mixed in one operation.",
    remedy="Round it down with `floor`, or convert the other operand with `real`.",
)
Y_AS_GATE = Message(
    "E0305",
    InputError,
    "`Y` is recursion, not a gate",
    hint="the Pauli gate is `PauliY`",
    cause="`Y` is used as a circuit, but it is the fixed-point combinator.",
    remedy="Write `PauliY` for the gate.",
)
MISSING_ARGUMENTS = Message(
    "E0306",
    InputError,
    _MISMATCH,
    hint="`{text}` needs {count} more {arguments}",
    cause="A function stands where its result is needed, as when `Rz` has no angle.",
    remedy="Give it the rest of its arguments. A call that is itself an argument needs parentheses.",
)
UNUSED_VALUE = Message(
    "E0307",
    InputError,
    _MISMATCH,
    hint="to drop the value, write `val _ = {text} in ...`",
    cause="A number stands where a command is needed, as in `measure r; ...`. A value is never dropped silently.",
    remedy="Use the number, or drop it with `val _ = measure r in ...`.",
)
UNAPPLIED_CIRCUIT = Message(
    "E0308",
    InputError,
    _MISMATCH,
    hint="apply the circuit to a register: `r <| {text}`",
    cause="A circuit stands where a command is needed. A circuit is a value, and does nothing until it is applied.",
    remedy="Apply it to a register with `r <| C`. To put circuits in series, write `::` and not `;`.",
)
NEEDS_MEASUREMENT = Message(
    "E0309",
    InputError,
    _MISMATCH,
    hint="`measure {operand}` gives a number, and `dump {operand}` shows the state",
    cause="A register is used where a number is needed, as in a condition or a `print`.",
    remedy="Write `measure r` for an outcome, `rsize r` for its size, or `dump r` to see its amplitudes.",
)
NOT_A_VARIABLE = Message(
    "E0310",
    InputError,
    _MISMATCH,
    hint="only a variable from `cnew` is read with `!` or assigned with `:=`",
    cause="A number is read with `!`, assigned to, or passed where a variable is needed. "
    "Names from `let`, `val` and `for` are not variables.",
    remedy="Drop the `!`, or make a variable with `cnew x := N in M`.",
)
WRONG_UPDATE = Message(
    "E0311",
    InputError,
    _MISMATCH,
    hint="a register takes a circuit, `r <| C`, and a variable a number, `x := N`",
    cause="The left side of `:=` is not a variable, or that of `<|` is not a register. "
    "The operators may be confused, or the sides swapped.",
    remedy="Write `r <| C` for a register, and `x := N` for a variable.",
)
NOT_A_CIRCUIT = Message(
    "E0312",
    InputError,
    _MISMATCH,
    hint="`||` and `::` join circuits; conditions are joined with `or` and `and`",
    cause="A number is an operand of `||` or `::`, which take only circuits.",
    remedy="Join conditions with `or` and `and`, and bits with `bor`.",
)
MISSING_ELSE = Message(
    "E0313",
    InputError,
    "this `when` must give {expected}, but has no `else`",
    hint="add the `else`",
    cause="A `when` with no `else` is a command, but a value is needed from this one.",
    remedy="Add an `else` of the same type. For a circuit, `idle n` is the one that does nothing.",
)
NOT_A_FUNCTION = Message(
    "E0314",
    InputError,
    "`{text}` is {found}, so it takes no argument",
    hint="{advice}",
    cause="A term that is not a function is followed by another, which reads as a call. An example is `H r`.",
    remedy="Put in the missing operator or `;`. A gate is applied with `r <| H`.",
)
TOO_MANY_ARGUMENTS = Message(
    "E0315",
    InputError,
    "`{text}` takes {count} {arguments}, but is given {given}",
    hint="{advice}",
    cause="A call has more arguments than the function's type allows, often because an inner call has no parentheses.",
    remedy="Write `f (g x)` for a nested call, put in a missing operator or `;`, or remove the extra argument.",
)
INFINITE_TYPE = Message(
    "E0316",
    InputError,
    "this would need a type that contains itself",
    hint="recurse with `let rec`, `def` or `Y`",
    cause="A function is applied to itself, as in `x x`, or returns itself. No finite type fits that.",
    remedy="Recurse with `let rec`, `def` or `Y`, and check that each recursive call has all its arguments.",
)
NOT_INDEXED = Message(
    "E0317",
    InputError,
    "expected a register, an array or a list, found {found}",
    hint="a function is called as `f x`",
    cause="Square brackets or `++` meet a term that has no items, such as a number or a circuit.",
    remedy="Call a function as `f x`, take a bit of a number with `bit i x`, and put a circuit on chosen wires "
    "with `place`.",
)
WRONG_LABEL = Message(
    "E0318",
    InputError,
    "`{name}` has {width} {wires}, so its label is `^{width}`",
    hint="correct the label, or drop it",
    cause="The label on a gate, as in `H^2`, is not the gate's width. "
    "A label is only checked, and never repeats the gate.",
    remedy="Correct the label, or drop it. For several of a gate, write `copies n H` or `repeat n H`.",
)
LABEL_ON_NON_GATE = Message(
    "E0319",
    InputError,
    "`{name}` is not a gate, so it takes no label",
    hint="for a power, write `pow {name} {label}`",
    cause="`^` and a numeral follow a name that is not a gate, as in `x^2`.",
    remedy="For a power, write `pow x 2`. Otherwise drop the label.",
)
NOT_GROUND = Message(
    "E0320",
    InputError,
    "expected a ground type, found {found}",
    hint="no function can be the value of `if`, `when`, `;`, `val`, `cnew` or `qnew`; `let` can name one",
    cause="A function is the value of `if`, `when`, `;`, `val`, `cnew` or `qnew`, which give only ground types.",
    remedy="Give it its arguments, name it with `let`, or move the parameter outwards: `\\x. when c then f x else g "
    "x`.",
)
ARRAY_AS_VALUE = Message(
    "E0321",
    InputError,
    _MISMATCH,
    hint="an array is used a cell at a time: `{operand}[i] := 1`, `!{operand}[i]`",
    cause="A whole array is read, assigned or used as a value.",
    remedy="Use one cell at a time, as in `a[i] := 1` and `!a[i]`.",
)
NEGATIVE_ARGUMENT = Message(
    "E0322",
    InputError,
    _MISMATCH,
    hint="`f -x` subtracts; write `{text} (-x)` for a negative argument",
    cause="A function is followed by `-`, as in `Rz -0.5`, which reads as a subtraction.",
    remedy="Put the negative argument in parentheses: `Rz (-0.5)`.",
)
MISSING_SEMICOLON = Message(
    "E0323",
    InputError,
    "expected `;` before this line",
    hint="without one, the line is read as an argument of `{text}`, which is {found}",
    cause="A line break does not end a command, so this line reads as one more argument of the line before.",
    remedy="End the line before with `;`, or join the two with an operator such as `::`.",
)
OPERATOR_IN_ARGUMENT = Message(
    "E0324",
    InputError,
    _MISMATCH,
    hint="a call binds tighter than an operator, so its argument needs parentheses: `Rz (pi / 2)`",
    cause="Arithmetic follows a call that gives a circuit. `Rz pi / 2` reads as `(Rz pi) / 2`.",
    remedy="Put the argument in parentheses: `Rz (pi / 2)`.",
)
CIRCUIT_ARITHMETIC = Message(
    "E0325",
    InputError,
    _MISMATCH,
    hint="circuits are joined in series with `::`, and side by side with `||`",
    cause="A circuit is an operand of `+`, `-`, `*` or `/`, as if it were a matrix.",
    remedy="Join circuits in series with `::`, and side by side with `||`.",
)
BANG_FOR_NOT = Message(
    "E0326",
    InputError,
    _MISMATCH,
    hint="`!` reads a variable; to negate a condition, write `not {operand}`",
    cause="`!` stands before a condition, as a negation would in C. In IQu it reads a variable.",
    remedy="Negate the condition with `not`.",
)
ARROW_FOR_UPDATE = Message(
    "E0327",
    InputError,
    "IQu has no `<-`",
    hint="write `x := N` for a variable, or `r <| C` for a register",
    cause="An update is written with `<-`, which reads as `<` and a minus sign.",
    remedy=SEE_HINT,
)
LABEL_ON_MEASURE = Message(
    "E0328",
    InputError,
    "`measure` takes no label",
    hint="`meas^{label} r` measures the first qubits, and `measure r` all",
    cause="`measure` is given a count, as in `measure^2 r`. Only `meas` takes one.",
    remedy="Write `meas^k r` for the first `k` qubits, or `measure` on a view such as `r[0, 1]`.",
)
ARGUMENT_COUNT = Message(
    "E0330",
    UsageError,
    "the program takes {count} {arguments}, but is given {given}",
    hint="its type is `{type}`",
    cause="The compiler was asked to link a program with the wrong number of arguments. "
    "The commands and the Python API report this earlier, as E1020.",
    remedy="Give one argument for each parameter in the program's type.",
)

IF_ON_CONDITION = Message(
    "W0401",
    WARNING,
    "`if` takes its first branch when the test is 0, that is, when this condition is false",
    hint="write `when C then A else B` to take `A` when `C` holds",
    cause="The test of an `if` is a comparison or a logical operation. True is 1, so it takes the second branch.",
    remedy=SEE_HINT,
)
NEEDS_INT = Message(
    "E0331",
    InputError,
    _MISMATCH,
    hint="convert it with `int {operand}`",
    cause="A `Nat` is used where an `Int` is needed, or the two are mixed. Only numerals convert by themselves.",
    remedy="Convert it with `int`, as in `1 - 2 * int (measure q)`.",
)
NEEDS_NAT = Message(
    "E0332",
    InputError,
    _MISMATCH,
    hint="convert it with `nat {operand}`, or convert the `Nat` with `int`",
    cause="An `Int` is used where a `Nat` is needed, as for an index or a condition, or the two are mixed.",
    remedy="Convert one of them with `nat` or `int`. For a condition, compare: `n != 0`.",
)
NEEDS_ROUND = Message(
    "E0333",
    InputError,
    _MISMATCH,
    hint="round it with `round {operand}`, or convert the `Int` with `real`",
    cause="A `Real` is used where an `Int` is needed, or the two are mixed in one operation.",
    remedy="Round it with `round`, or convert the other operand with `real`.",
)
NOT_DATA = Message(
    "E0334",
    InputError,
    _MISMATCH,
    hint="data are numbers, circuits, and tuples and lists of data",
    cause="A register, variable, command or function is put in a tuple, a list or a variable, or is printed.",
    remedy="Keep what stands for it: a wire's number, or a circuit. Several registers are passed as several arguments.",
)
TUPLE_FOR_ARGUMENTS = Message(
    "E0335",
    InputError,
    _MISMATCH,
    hint="arguments are separated by spaces: `f a (b + 1)`",
    cause="A call lists its arguments with commas, as in `f(a, b)`, which passes one tuple.",
    remedy="Separate arguments with spaces, or let the function take a tuple: `def f (a, b) = M`.",
)
PART_OF_TUPLE = Message(
    "E0336",
    InputError,
    _MISMATCH,
    hint="a tuple is taken apart by a pattern: `val (a, b) = {text} in ...`",
    cause="A tuple is indexed or joined like a list. Its parts may have different types.",
    remedy="Use a pattern, or `fst` and `snd` on a pair.",
)
READ_BEFORE_INDEX = Message(
    "E0337",
    InputError,
    _MISMATCH,
    hint="read the variable first: `(!{operand})[i]`",
    cause="A variable that holds a list is indexed. `!a[i]` reads a cell of an array.",
    remedy="Write `(!xs)[i]`. To change an item, write `xs := update !xs i x`, or use an array.",
)
PLUS_FOR_JOIN = Message(
    "E0338",
    InputError,
    _MISMATCH,
    hint="lists are joined with `++`",
    cause="`+` is applied to a list.",
    remedy="Join lists with `++`, or add their items with `map` and `zip`.",
)
PAULI_WITHOUT_LETTERS = Message(
    "E0340",
    InputError,
    "`pauli` needs a string directly after it",
    hint='write `pauli "XIZ"`; to compute a product, join `X`, `PauliY`, `Z` and `Id` with `||` or `layer`',
    cause="The built-in `pauli` stands alone, or before something other than a string. It is no function, since IQu "
    "has no string type.",
    remedy=SEE_HINT,
)
PAULI_HIDDEN = Message(
    "E0341",
    InputError,
    "only the built-in `pauli` takes a string, and here the program's own `pauli` hides it",
    hint="give the program's own another name",
    cause="A string follows the name `pauli` where a definition, parameter or import has that name.",
    remedy=SEE_HINT,
)
COMMAND_FOR_CIRCUIT = Message(
    "E0370",
    InputError,
    "`{name}` takes a circuit, but is given a command",
    hint="for a command, write `{meant}`",
    cause="`reverse`, `control` or `controls` is given a command, such as `r <| C` or the call of a procedure.",
    remedy="Undo a command with `adjoint M`, and control it by the register `r` with `controlled r M`.",
)
CIRCUIT_FOR_COMMAND = Message(
    "E0371",
    InputError,
    "`{name}` takes a command, but is given a circuit",
    hint="write `{meant}`{remark}",
    cause="`adjoint` or `controlled` is given a circuit, such as a gate.",
    remedy="Invert a circuit with `reverse C`, and give it a first wire that controls it with `control C`. "
    "Or make it a command: `r <| C`.",
)
VALUE_IN_FUNCTOR = Message(
    "E0372",
    InputError,
    "`{name}` takes a command, but is given a number",
    hint="{advice}",
    cause="A measurement or another number stands for a command of `within`, `adjoint` or `controlled`, "
    "which give no value.",
    remedy="In the second command of `within`, assign it to a variable. The other commands may not measure.",
)
UNJOINED_REGISTERS = Message(
    "E0373",
    InputError,
    "expected one register, found several",
    hint="registers are joined with `++`: `{meant}`",
    cause="Registers are put in a tuple or a list, side by side, or round an operator such as `+` or `||`.",
    remedy="Join them in one view: `a ++ b <| CNOT`.",
)
JOIN_IN_ARGUMENT = Message(
    "E0374",
    InputError,
    "this joins the result of a call, and not its argument",
    hint="a call binds tighter than `++`, so the argument needs parentheses: `{meant}`",
    cause="`measure a ++ b` reads as `(measure a) ++ b`.",
    remedy="Put the joined registers in parentheses: `measure (a ++ b)`.",
)
APPLIED_PROCEDURE = Message(
    "E0375",
    InputError,
    "`<|` applies a circuit, but is given {found}",
    hint="{advice}",
    cause="The right side of `<|` is a command, or a procedure such as `add_constant 1`.",
    remedy="Call the procedure on the register, as in `add_constant 1 r`. `circuit n p` makes a circuit of one.",
)
LOOP_OVER_REGISTER = Message(
    "E0376",
    InputError,
    "`for` takes a range or a list, but is given a register",
    hint="count its wires with `for i in 0..rsize {register} do`, where `{register}[i]` is one qubit",
    cause="A `for` runs over a register, which is no list of qubits.",
    remedy="Run over the wires' numbers. For one gate on each, write `r <| copies (rsize r) H`.",
)
WRONG_SIZE = Message(
    "E0377",
    InputError,
    "`{name}` does not take {found}",
    hint="write `{meant}`",
    cause="One of `length`, `rsize` and `csize` is used for another.",
    remedy="Use `length` for a list, `rsize` for a register and `csize` for a circuit.",
)
MIXED_ENTRIES = Message(
    "E0378",
    InputError,
    "this entry is a real number, but others are pairs",
    hint="write each as a pair `(re, im)`; this one is `{meant}`",
    cause="The entries of `prepare` or `unitary` are partly `Real`s and partly pairs. A list's items have one type.",
    remedy="If any entry is complex, write each real `x` as `(x, 0)`.",
)
