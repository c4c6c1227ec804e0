"""No primitive or opcode is declared without the code that it needs."""

import re

import pytest

from iquvm.compiler.core import Const, Prim, Unit
from iquvm.compiler.pipeline import assemble
from iquvm.vm.bytecode import opcodes as op
from iquvm.vm.bytecode.operands import OPERAND_KINDS
from iquvm.vm.bytecode.signature import Signature
from iquvm.vm.bytecode.verifier import verify
from iquvm.vm.machine import slow_paths
from iquvm.vm.primitives.record import Effect
from iquvm.vm.primitives.table import PRIMITIVES
from tests import ROOT

DETAILS = {"begin": "adjoint", "play": 1, "gate": "H", "place": (), "view": (), "print": (), "fail": "why", "part": 0}
DETAILS |= {"channel": "BitFlip", "name": ("h", 0)}


@pytest.mark.parametrize("name", PRIMITIVES)
def test_each_primitive_compiles_to_sound_code(name):
    operands = tuple(Const(1) for kind in PRIMITIVES[name].takes if not kind.endswith("..."))
    operands += (Const(0.5),) * (name == "channel")
    bytecode = assemble(Unit(Prim(name, operands, None, DETAILS.get(name)), Signature((), "Nat"), []), optimise=False)
    verify(bytecode)
    assert len(bytecode.code) > 2


def test_only_what_has_no_effect_is_folded_or_tried_early():
    assert {each.effect for each in PRIMITIVES.values() if each.computation or each.is_quick} == {Effect.NONE}


def test_each_opcode_is_carried_out():
    core = "".join(path.read_text("utf-8") for path in (ROOT / "vm/machine/core").rglob("*.py"))
    cases = set(re.findall(r"opcode == op\.(\w+)", core))
    lacking = [
        each for each in op.OPCODES if not (each.primitive or each.name in cases or each.number in slow_paths.HANDLERS)
    ]
    assert lacking == []
    assert {kind for each in op.OPCODES for kind in each.operands} == OPERAND_KINDS.keys()
