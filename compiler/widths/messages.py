"""What can be wrong with a program that has a type."""

from ...vm.diagnostics.errors import Message

UNEQUAL_SERIES = Message(
    "W0402",
    "`::` will fail here: the circuit before it has width {left}, and the one after it has width {right}",
    "widen the narrower one with `|| idle k`, or put it on chosen wires with `place`",
)
WRONG_REGISTER = Message(
    "W0403",
    "`<|` will do nothing here: the register has width {left}, and the circuit has width {right}",
    "the widths must be equal; a view such as `r[0, 1]` takes a narrower circuit",
)
WRONG_PLACES = Message(
    "W0404",
    "`place` will fail here: its list has length {left}, and the circuit has width {right}",
    "list one wire for each wire of the circuit",
)
MEASURES_AGAIN = Message(
    "W0405",
    "`{name}` measures again here: a `let` is evaluated at each use",
    "to measure once, write `val {name} = ...` on line {line}; to measure at each use, make it a function",
)
