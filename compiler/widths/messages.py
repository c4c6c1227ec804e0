"""What can be wrong with a program that has a type."""

from ...vm.diagnostics.errors import SEE_HINT, WARNING, Message

UNEQUAL_SERIES = Message(
    "W0402",
    WARNING,
    "`::` will fail here: the circuit before it has width {left}, and the one after it has width {right}",
    hint="widen the narrower one with `|| idle k`, or put it on chosen wires with `place`",
    cause="The width checker found that two circuits in series differ in width whenever this place runs. "
    "A run would stop with E0510.",
    remedy=SEE_HINT,
)
WRONG_REGISTER = Message(
    "W0403",
    WARNING,
    "`<|` will do nothing here: the register has width {left}, and the circuit has width {right}",
    hint="the widths must be equal; a view such as `r[0, 1]` takes a narrower circuit",
    cause="The width checker found that the register and the circuit differ in width whenever this place runs. "
    "A run would skip the circuit, with W0520.",
    remedy="Apply the circuit to a view of its width, such as `r[0, 1]`, or widen it with `|| idle k`.",
)
WRONG_PLACES = Message(
    "W0404",
    WARNING,
    "`place` will fail here: its list has length {left}, and the circuit has width {right}",
    hint="list one wire for each wire of the circuit",
    cause="The width checker found that the list of a `place` is never as long as its circuit is wide. "
    "A run would stop with E0513.",
    remedy=SEE_HINT,
)
MEASURES_AGAIN = Message(
    "W0405",
    WARNING,
    "`{name}` {verb}s again here: a `let` is evaluated at each use",
    hint="to {verb} once, write `val {name} = ...` on line {line}; to {verb} at each use, make it a function",
    cause="A `let` whose term measures, or draws with `chance` or `uniform`, is used twice, other than in opposite "
    "branches. Each use does so afresh, so the outcomes may differ.",
    remedy="For one outcome, bind it with `val`. For a new one at each use, make it a function.",
)
WRONG_PRODUCT = Message(
    "W0406",
    WARNING,
    "`measure_pauli` will fail here: the register has width {left}, and the product has width {right}",
    hint="the product needs a gate or `Id` for each wire; a view such as `r[0, 1]` takes a narrower one",
    cause="The width checker found that the register and the Pauli product differ in width whenever this place runs.",
    remedy=SEE_HINT,
)
