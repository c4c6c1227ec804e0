"""The loop's fast paths against `arithmetic.OPERATIONS`, at the edges of a machine word and of each domain."""

import itertools

import pytest

from iquvm.compiler.core import Const, Lam, Name, Prim, Unit, Var
from iquvm.compiler.pipeline import assemble
from iquvm.vm import runs
from iquvm.vm.bytecode import opcodes
from iquvm.vm.bytecode.signature import Signature
from iquvm.vm.diagnostics.errors import Error
from iquvm.vm.options import Options
from iquvm.vm.primitives.arithmetic import COMPARISONS, OPERATIONS, Undefined

NATS = [0, 1, 2, 61, 62, 64, 2**31 - 1, 2**31, 2**32 + 1, 2**61, 2**62 - 1, 2**62, 2**64 + 5]
REALS = [0.0, -0.0, 1.0, -1.0, 0.3, -2.5, 709.5, 710.0, 5e-324, 2.0**62, 1e308, -1e308]
GIVE_NATS = {"floor", "real_bits", *("r" + name for name in COMPARISONS)}

ARITY = {each.operation: len(each.operands) - 1 for each in opcodes.OPCODES if each.operation}
ARITY |= {prefix + name: 2 for name in COMPARISONS for prefix in ("", "r")}
TAKE_REALS = {each.operation for each in opcodes.OPCODES[opcodes.RADD :]} | {"rgt", "rge"}


def outcome(compute):
    try:
        return compute()
    except Undefined as undefined:
        return undefined.message.code
    except Error as error:
        return error.diagnostics[0].code


def check(operation, operands, constants, jit):
    """The last `constants` of the operands are in the code, and the others are arguments."""
    names = tuple(Name() for _ in operands[: len(operands) - constants])
    term = Prim(operation, (*map(Var, names), *map(Const, operands[len(names) :])))
    is_real = operation in ("real", "bits_real") or (operation in TAKE_REALS and operation not in GIVE_NATS)
    signature = Signature((("", "Nat"),) * len(names), "Real" if is_real else "Nat")
    bytecode = assemble(Unit(Lam(names, term), signature, []), optimise=False)
    return lambda given: outcome(lambda: runs.run_once(bytecode, given, Options(jit=jit), runs.Host(), 0).value)


def test_every_operation_is_covered():
    assert set(ARITY) == set(OPERATIONS)


@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize("operation", sorted(ARITY))
def test_on_slots(operation, jit):
    values = REALS if operation in TAKE_REALS else NATS[:: 2 if operation == "powmod" else 1]
    run = check(operation, [0] * ARITY[operation], 0, jit)
    for operands in itertools.product(values, repeat=ARITY[operation]):
        assert run(operands) == outcome(lambda operands=operands: OPERATIONS[operation](*operands)), operands


@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize("operation", ["add", "sub", "mul", "div", "mod", "band", *COMPARISONS])
def test_on_a_number_in_the_code(operation, jit):
    for number in (0, 2, 2**31 - 2, 2**31 - 1, 2**31):
        run = check(operation, [0, number], 1, jit)
        for nat in NATS:
            assert run([nat]) == outcome(lambda pair=(nat, number): OPERATIONS[operation](*pair)), (nat, number)
