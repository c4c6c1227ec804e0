"""What can be wrong with a program's names and types."""

from ...vm.diagnostics.errors import Message

UNKNOWN_NAME = Message("E0201", "`{name}` is not defined", "bind it with `let`, `val`, `cnew`, `qnew` or `def`")
MISSPELT_NAME = Message("E0202", "`{name}` is not defined", "did you mean `{meant}`?")
FOREIGN_NAME = Message("E0203", "`{name}` is not defined", "{advice}")
OUT_OF_SCOPE = Message("E0204", "`{name}` is not in scope here", "the `{name}` of line {line} ends before this place")
NEEDS_REC = Message("E0205", "`{name}` is not in scope in its own definition", "write `let rec {name}` to recurse")
DEFINED_TWICE = Message("E0206", "`{name}` is defined twice", "the first is at {first}; rename one of them")
AMBIGUOUS_NAME = Message("E0207", "`{name}` is imported from both {one} and {other}", "rename one of them")
NO_MAIN = Message("E0208", "there is no `main` to run", "add `def main = ...`, or make the file one term")
IMPORT_FAILED = Message("E0209", "cannot import `{path}`: {reason}", "the path is relative to the importing file")
IMPORT_CYCLE = Message("E0210", "imports form a cycle: {cycle}", "move what the files share to a file of its own")
IMPORT_OF_TERM = Message("E0211", "`{path}` is one term, so it defines nothing to import", "name the term with `def`")

_MISMATCH = "expected {expected}, found {found}"
MISMATCH = Message("E0301", _MISMATCH)
MISSING_READ = Message("E0302", _MISMATCH, "write `!{operand}` for the number in the variable")
NEEDS_REAL = Message("E0303", _MISMATCH, "convert it with `real {operand}`")
NEEDS_FLOOR = Message("E0304", _MISMATCH, "round it down with `floor {operand}`, or convert the `Nat` with `real`")
Y_AS_GATE = Message("E0305", "`Y` is recursion, not a gate", "the Pauli gate is `PauliY`")
MISSING_ARGUMENTS = Message("E0306", _MISMATCH, "`{text}` needs {count} more {arguments}")
UNUSED_VALUE = Message("E0307", _MISMATCH, "to drop the value, write `val _ = {text} in ...`")
UNAPPLIED_CIRCUIT = Message("E0308", _MISMATCH, "apply the circuit to a register: `r <| {text}`")
NEEDS_MEASUREMENT = Message(
    "E0309", _MISMATCH, "`measure {operand}` gives a number, and `dump {operand}` shows the state"
)
NOT_A_VARIABLE = Message("E0310", _MISMATCH, "only a variable from `cnew` is read with `!` or assigned with `:=`")
WRONG_UPDATE = Message("E0311", _MISMATCH, "a register takes a circuit, `r <| C`, and a variable a number, `x := N`")
NOT_A_CIRCUIT = Message("E0312", _MISMATCH, "`||` and `::` join circuits; conditions are joined with `or` and `and`")
MISSING_ELSE = Message("E0313", "this `when` must give {expected}, but has no `else`", "add the `else`")
NOT_A_FUNCTION = Message("E0314", "`{text}` is {found}, so it takes no argument", "{advice}")
TOO_MANY_ARGUMENTS = Message("E0315", "`{text}` takes {count} {arguments}, but is given {given}", "{advice}")
INFINITE_TYPE = Message("E0316", "this would need a type that contains itself", "recurse with `let rec`, `def` or `Y`")
NOT_INDEXED = Message("E0317", "expected a register or an array, found {found}", "a function is called as `f x`")
WRONG_LABEL = Message(
    "E0318", "`{name}` has {width} {wires}, so its label is `^{width}`", "correct the label, or drop it"
)
LABEL_ON_NON_GATE = Message(
    "E0319", "`{name}` is not a gate, so it takes no label", "for a power, write `pow {name} {label}`"
)
NOT_GROUND = Message(
    "E0320",
    "expected a ground type, found {found}",
    "no function can be the value of `if`, `when`, `;`, `val`, `cnew` or `qnew`; `let` can name one",
)
ARRAY_AS_VALUE = Message("E0321", _MISMATCH, "an array is used a cell at a time: `{operand}[i] := 1`, `!{operand}[i]`")
NEGATIVE_ARGUMENT = Message("E0322", _MISMATCH, "`f -x` subtracts; write `{text} (-x)` for a negative argument")
MISSING_SEMICOLON = Message(
    "E0323",
    "expected `;` before this line",
    "without one, the line is read as an argument of `{text}`, which is {found}",
)
OPERATOR_IN_ARGUMENT = Message(
    "E0324", _MISMATCH, "a call binds tighter than an operator, so its argument needs parentheses: `Rz (pi / 2)`"
)
CIRCUIT_ARITHMETIC = Message("E0325", _MISMATCH, "circuits are joined in series with `::`, and side by side with `||`")
BANG_FOR_NOT = Message("E0326", _MISMATCH, "`!` reads a variable; to negate a condition, write `not {operand}`")
ARROW_FOR_UPDATE = Message("E0327", "IQu has no `<-`", "write `x := N` for a variable, or `r <| C` for a register")
LABEL_ON_MEASURE = Message(
    "E0328", "`measure` takes no label", "`meas^{label} r` measures the first qubits, and `measure r` all"
)
ARGUMENT_COUNT = Message("E0330", "the program takes {count} {arguments}, but is given {given}", "its type is `{type}`")

IF_ON_CONDITION = Message(
    "W0401",
    "`if` takes its first branch when the test is 0, that is, when this condition is false",
    "write `when C then A else B` to take `A` when `C` holds",
)
