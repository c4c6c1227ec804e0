"""The loop's fast paths against each primitive's meaning, at the edges of a machine word and of each domain."""

import itertools

import pytest

from iquvm.compiler.core import Const, Lam, Name, Prim, Unit, Var
from iquvm.compiler.pipeline import assemble
from iquvm.vm import runs
from iquvm.vm.bytecode.signature import Signature
from iquvm.vm.diagnostics.errors import Error
from iquvm.vm.options import Options
from iquvm.vm.primitives.record import Failure, Undefined
from iquvm.vm.primitives.table import COMPUTATIONS, PRIMITIVES

NATS = [0, 1, 2, 61, 62, 64, 2**31 - 1, 2**31, 2**32 + 1, 2**61, 2**62 - 1, 2**62, 2**64 + 5]
INTS = [*NATS[::2], 2**62 - 1, *(-each for each in (1, 2, 3, 2**31, 2**52, 2**62 - 1, 2**62, 2**63, 2**64 + 5))]
REALS = [0.0, -0.0, 1.0, -1.0, 0.3, 1.5, -2.5, 709.5, 710.0, 5e-324, 2.0**62, 1e308, -1e308]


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
    signature = Signature((("", "Nat"),) * len(names), PRIMITIVES[operation].gives)
    bytecode = assemble(Unit(Lam(names, term), signature, []), optimise=False)
    return lambda given: outcome(lambda: runs.run_once(bytecode, given, Options(jit=jit), runs.Host(), 0).value)


def cases(operation):
    takes = PRIMITIVES[operation].takes
    return itertools.product(
        *[{"Nat": NATS[:: 2 if len(takes) > 2 else 1], "Int": INTS, "Real": REALS}[kind] for kind in takes]
    )


@pytest.mark.parametrize("operation", COMPUTATIONS)
def test_the_record_tells_the_truth(operation):
    """The optimiser moves whatever is declared not to fail."""
    primitive = PRIMITIVES[operation]
    for operands in cases(operation):
        result = outcome(lambda operands=operands: COMPUTATIONS[operation].meaning(*operands))
        if isinstance(result, str):
            assert primitive.failure is Failure.SOMETIMES or (primitive.failure, operands[-1]) == (Failure.BY_ZERO, 0)
        else:
            assert type(result) is {"Nat": int, "Int": int, "Real": float}[primitive.gives]


@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize("operation", COMPUTATIONS)
def test_on_slots(operation, jit):
    run = check(operation, PRIMITIVES[operation].takes, 0, jit)
    for operands in cases(operation):
        assert run(operands) == outcome(lambda operands=operands: COMPUTATIONS[operation].meaning(*operands)), operands


@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize("operation", ["add", "sub", "mul", "div", "mod", "band", "eq", "ne", "lt", "le", "gt", "ge"])
def test_on_a_number_in_the_code(operation, jit):
    for number in (0, 2, 2**31 - 2, 2**31 - 1, 2**31):
        run = check(operation, [0, number], 1, jit)
        for nat in NATS:
            assert run([nat]) == outcome(lambda pair=(nat, number): COMPUTATIONS[operation].meaning(*pair)), (
                nat,
                number,
            )
