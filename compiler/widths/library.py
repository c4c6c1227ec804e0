"""The widths of the built-in functions and the prelude."""

from __future__ import annotations

import operator
from functools import partial

from ...vm.circuits.channels import CHANNELS
from ...vm.circuits.gates import GATE_BY_NAME
from ...vm.diagnostics.source import Span
from ...vm.primitives.table import PRIMITIVES
from .. import types
from ..syntax import tree
from . import messages
from .control import ONE, Control
from .polynomials import newest, variable
from .recursion import Recursion
from .values import NEVER, Amount, Procedure, Rule, Thunk, Value, combined

GATE_WIDTHS = {name: Amount(gate.width) for name, gate in GATE_BY_NAME.items()}
GATE_WIDTHS |= {kind.name: Amount(kind.width) for kind in CHANNELS}

_WIDTH_RULES: dict[str, Rule] = {
    **{name: primitive.width_rule for name, primitive in PRIMITIVES.items() if primitive.width_rule},
    "||": operator.add,
    "++": operator.add,
    "controls": operator.add,
    "qft": lambda width: width,
}


def builtin_value(control: Control, use: tree.Use, span: Span) -> Value:
    assert use.binding is not None
    name = use.name.strip("()")
    if name in ("Y", "fix"):
        (recursive_type,) = (use.instance or {}).values()
        return Procedure(1, partial(_fixed_point, control, len(types.uncurried(recursive_type)[0])))
    arity = len(types.uncurried(use.binding.type)[0])
    return Procedure(arity, partial(_call, control, name, span)) if arity else GATE_WIDTHS.get(name)


def _fixed_point(control: Control, arity: int, arguments: list[Thunk]) -> Value:
    function = control.force(arguments[0])
    return Recursion(control, arity, lambda itself: control.apply(function, [itself])).value()


def _call(control: Control, name: str, span: Span, arguments: list[Thunk]) -> Value:
    later = [partial(control.force, argument) for argument in arguments]
    match name:
        case "if":
            return control.branch(later[0](), later[1], later[2])
        case "and" | "or":
            return control.connective(name, later[0](), later[1])
        case "layer" | "chain":
            count = later[0]()
            each = _for_each(control, count, arguments[1])
            return combined(operator.mul, count, each) if name == "layer" else each
        case "oracle" | "phase_oracle" | "permutation":
            widths = [force() for force in later[:-1]]
            _for_each(control, ONE, arguments[-1])
            return combined(lambda *forms: sum(forms), *widths)
        case "circuit":
            width = later[0]()
            if width is NEVER or control.apply(later[1](), [Thunk(width)]) is NEVER:
                return NEVER
            return width
        case "measure_pauli":
            product, register = later[0](), later[1]()
            control.judge.differ(messages.WRONG_PRODUCT, span, register, product)
            return NEVER if NEVER in (product, register) else None
        case "tabulate":
            _for_each(control, later[0](), arguments[1])
            return None
        case "map" | "filter" | "fold":
            for force in later[1:]:
                force()
            function = later[0]()
            control.when_true(None, lambda: control.apply(function, [Thunk() for _ in later[1:]]))
            return None
    return strict_value(control, name, span, [force() for force in later])


def strict_value(control: Control, name: str, span: Span, values: list[Value]) -> Value:
    """The result of an operator or function that evaluates all its arguments."""
    if name == "::":
        return control.judge.series(span, *values)
    if rule := _WIDTH_RULES.get(name) or control.arithmetic.rules.get(name):
        return combined(rule, *values)
    if NEVER in values:
        return NEVER
    return values[1] if name in ("repeat", "rotation") else GATE_WIDTHS.get(name)


def _for_each(control: Control, count: Value, function: Thunk) -> Value:
    """What `function` gives for each number below `count`, if it is the same for all."""
    index = control.arithmetic.symbol("i")
    result = control.when_true(count, lambda: control.apply(control.force(function), [Thunk(Amount(variable(index)))]))
    return result if isinstance(result, Amount) and newest(result.form) < index.born else None
