"""Code for the primitive operations."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ...vm.bytecode import opcodes as op
from ...vm.bytecode.operands import FUNCTORS, PACKED_BITS, PACKED_WIRES
from ...vm.circuits.channels import CHANNEL_BY_NAME
from ...vm.circuits.gates import GATE_BY_NAME
from ..core import Const, If, Prim, Term, Var
from .conditions import OPPOSITES, small_number
from .operands import Emitter
from .writer import DROPPED, VALUE, VARIABLE, PlainView, Slot

_BY_NAME = {opcode.name.lower(): number for number, opcode in enumerate(op.OPCODES)}
_COMMUTATIVE = ("add", "mul", "band")
_SWAPPED = {"rgt": "rlt", "rge": "rle", "igt": "ilt", "ige": "ile"}
_LAST_PACKED_WIRE = (1 << PACKED_BITS) - 2

# An opcode and its operands, but for the slot of its result.
Instruction = tuple[int, ...]


def primitive(out: Emitter, term: Prim, target: int) -> None:
    out.at(term.span)
    if command := _COMMANDS.get(term.op):
        command(out, term)
        out.load(0, target)
    elif term.op in OPPOSITES:
        out.term(If(term, Const(0), Const(1)), target)
    elif term.op == "part":
        slot = out.slot_for(target)
        out.emit(op.UNPACK, slot, 1, out.value(term.args[0]), term.detail)
        out.deliver(slot, target)
    elif term.op == "read" and (variable := _variable(out, term.args[0])):
        if target != DROPPED:
            out.deliver(out.fetch(variable, out.slot_for(target)), target)
    else:
        slot = out.slot_for(target)
        opcode, *operands = _EXPRESSIONS.get(term.op, _on_values)(out, term)
        out.at(term.span)
        out.emit(opcode, slot, *operands)
        out.deliver(slot, target)


def _on_values(out: Emitter, term: Prim) -> Instruction:
    if (with_number := _BY_NAME.get(term.op + "_n")) is not None:
        left, right = term.args
        if term.op in _COMMUTATIVE and small_number(left) is not None:
            left, right = right, left
        if (number := small_number(right)) is not None:
            return with_number, out.value(left), number
    slots = out.values(term.args)
    if term.op in _SWAPPED:
        return _BY_NAME[_SWAPPED[term.op]], *reversed(slots)
    return _BY_NAME[term.op], *slots


def _variable(out: Emitter, term: Term) -> Slot | None:
    binding = out.bindings[term.name] if type(term) is Var else None
    return binding if type(binding) is Slot and binding.kind == VARIABLE else None


def _read(out: Emitter, term: Prim) -> Instruction:
    (variable,) = term.args
    if type(variable) is Prim and variable.op == "element":
        return op.GET_ELEMENT, *out.values(variable.args)
    return op.READ, out.value(variable)


def _assign(out: Emitter, term: Prim) -> None:
    value, place = term.args
    variable = _variable(out, place)
    if variable and variable.owner is out.draft:
        out.term(value, variable.number)
    elif variable:
        out.reach(op.SET_OUTER, out.value(value), variable)
    else:
        element = place if type(place) is Prim and place.op == "element" else None
        slots = out.values((value, *element.args) if element else term.args)
        out.at((element or term).span)
        out.emit(op.SET_ELEMENT if element else op.ASSIGN, *slots)


def _run(out: Emitter, operands: Sequence[Term]) -> tuple[int, int]:
    first = out.top
    for operand in operands:
        out.fresh(operand)
    return first, len(operands)


def _bounds(out: Emitter, bounds: Sequence[Term], shape: Sequence[int]) -> None:
    remaining = iter(bounds)
    for count in shape:
        first = out.fresh(next(remaining))
        if count == 2:
            out.emit(op.RANGE, first)
            out.fresh(next(remaining))


def _place(out: Emitter, term: Prim) -> Instruction:
    first = out.fresh(term.args[0])
    _bounds(out, term.args[1:-1], term.detail)
    out.fresh(term.args[-1])
    return op.PLACE, first, len(term.args)


def _packed(bounds: Sequence[Term], shape: Sequence[int]) -> int:
    """The wires operand for a few constant wires, or else 0."""
    numbers = [number for each in bounds if (number := small_number(each)) is not None]
    if len(numbers) < len(bounds) or len(shape) > PACKED_WIRES:
        return 0
    wires: list[int] = []
    for count in shape:
        start = numbers.pop(0)
        wires += range(start, numbers.pop(0) if count == 2 else start + 1)[: PACKED_WIRES + 1]
    if len(wires) > PACKED_WIRES or max(wires, default=0) > _LAST_PACKED_WIRE:
        return 0
    return -sum(wire + 1 << PACKED_BITS * index for index, wire in enumerate(wires))


def _selection(out: Emitter, register: Term) -> tuple[int, int]:
    """A register's slot and a wires operand, so that a view that is used at once is never made."""
    if type(register) is not Prim or register.op != "view":
        return out.value(register), 0
    whole, *bounds = register.args
    shape = register.detail
    if not bounds:
        bounds, shape = [Const(0), Const(0)], (2,)
    if packed := _packed(bounds, shape):
        return out.value(whole), packed
    slot = out.fresh(whole)
    _bounds(out, bounds, shape)
    return slot, len(bounds)


def _meas(out: Emitter, term: Prim) -> Instruction:
    count = out.value(term.args[0], borrow=False)
    return op.MEAS, *_selection(out, term.args[1]), count


def _apply(out: Emitter, term: Prim) -> None:
    if _apply_plainly(out, *term.args):
        return
    operands = out.value(term.args[0], borrow=False), *_selection(out, term.args[1])
    out.at(term.span)
    out.emit(op.APPLY, *operands)


def _apply_plainly(out: Emitter, gate: Term, view: Term) -> bool:
    """The same code by a short cut, for nearly every line of a large file: a gate at constant angles and wires."""
    label = None
    if type(gate) is Prim and gate.op == "name":
        label, (gate,) = gate.detail, gate.args
    if not (type(gate) is Prim and gate.op == "gate" and type(view) is Prim and view.op == "view"):
        return False
    if view not in out.plain_views:
        out.plain_views[view] = _plain_view(view)
    if not (plain := out.plain_views[view]):
        return False
    name, packed, wires = plain
    register, slot = out.bindings[name], out.top
    if not (type(register) is Slot and register.owner is out.draft and register.kind == VALUE):
        return False
    angles = [each.value for each in gate.args if type(each) is Const] if gate.args else ()
    if len(angles) < len(gate.args) or gate.span:
        return False
    for place, angle in enumerate(angles, slot):
        out.load(angle, place)
    rows, rescue, span = out.rows, out.rescue, out.span
    rows.append([op.GATE, slot, slot, len(angles), GATE_BY_NAME[gate.detail].number, rescue, span])
    if label:
        rows.append([op.NAME, slot, slot, *_label(out, *label), rescue, span])
    if packed:
        rows.append([op.APPLY, slot, register.number, packed, 0, rescue, span])
        return True
    rows.append([op.MOVE, slot + 1, register.number, 0, 0, rescue, span])
    for place, wire in enumerate(wires, slot + 2):
        rows.append([op.NUMBER, place, wire, 0, 0, rescue, span])
    rows.append([op.APPLY, slot, slot + 1, len(wires), 0, rescue, span])
    return True


def _label(out: Emitter, name: str, naming: int) -> tuple[int, int]:
    return out.assembler.name(name), naming


def _plain_view(view: Prim) -> PlainView | None:
    whole, *bounds = view.args
    wires = [number for each in bounds if (number := small_number(each)) is not None]
    if type(whole) is not Var or whole.span or not 0 < len(wires) == len(bounds) == len(view.detail):
        return None
    return whole.name, _packed(bounds, view.detail) if max(wires) <= _LAST_PACKED_WIRE else 0, wires


def _reset(out: Emitter, term: Prim) -> None:
    selection = _selection(out, term.args[0])
    out.at(term.span)
    out.emit(op.MEASURE, out.top, *selection)
    out.emit(op.FLIP, out.top, *selection)


def _measure_pauli(out: Emitter, term: Prim) -> Instruction:
    product, register = (out.value(operand, borrow=False) for operand in term.args)
    turn, wire = out.reserve(), out.reserve()
    out.at(term.span)
    out.emit(op.PAULI_BASIS, turn, 2, product, register)
    out.emit(op.APPLY, turn, register, 0)
    out.emit(op.MEASURE, wire, wire, 0)
    out.emit(op.REVERSE, turn, turn)
    out.emit(op.APPLY, turn, register, 0)
    return op.MOVE, wire


def _play(out: Emitter, term: Prim) -> None:
    recording = out.value(term.args[0])
    out.at(term.span)
    out.emit(op.PLAY, recording, term.detail)


def _print(out: Emitter, term: Prim) -> None:
    run = _run(out, term.args)
    out.at(term.span)
    out.emit(op.PRINT, *run, out.assembler.text(tuple(term.detail)))


def _dump(out: Emitter, term: Prim) -> None:
    slot = out.value(term.args[0])
    out.at(term.span)
    out.emit(op.DUMP, slot)


_EXPRESSIONS: dict[str, Callable[[Emitter, Prim], Instruction]] = {
    "read": _read,
    "gate": lambda out, term: (op.GATE, *_run(out, term.args), GATE_BY_NAME[term.detail].number),
    "channel": lambda out, term: (op.CHANNEL, *_run(out, term.args), CHANNEL_BY_NAME[term.detail].number),
    "name": lambda out, term: (op.NAME, out.value(term.args[0]), *_label(out, *term.detail)),
    "tuple": lambda out, term: (op.TUPLE, *_run(out, term.args)),
    "list": lambda out, term: (op.LIST, *_run(out, term.args)),
    "call_python": lambda out, term: (op.CALL_PYTHON, out.fresh(term.args[0]), *_run(out, term.args[1:])),
    "place": _place,
    "view": lambda out, term: (op.VIEW, *_selection(out, term)),
    "rsize": lambda out, term: (op.RSIZE, *_selection(out, term.args[0])),
    "measure": lambda out, term: (op.MEASURE, *_selection(out, term.args[0])),
    "meas": _meas,
    "measure_pauli": _measure_pauli,
    "begin": lambda out, term: (op.BEGIN, out.value(term.args[0]), FUNCTORS.index(term.detail)),
}

_COMMANDS: dict[str, Callable[[Emitter, Prim], None]] = {
    "assign": _assign,
    "apply": _apply,
    "reset": _reset,
    "play": _play,
    "print": _print,
    "dump": _dump,
    "fail": lambda out, term: out.emit(op.FAIL, out.assembler.text((("text", term.detail),))),
}
