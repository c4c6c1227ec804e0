"""Arithmetic on measured bits agrees with the machine's on every outcome."""

from itertools import product

import pytest

from iquvm.compiler.export.unfolding.primitives import Primitives
from iquvm.compiler.export.unfolding.run import Run
from iquvm.compiler.export.unfolding.values import Signed, Varying
from iquvm.vm.primitives.record import Undefined
from iquvm.vm.primitives.table import COMPUTATIONS

BINARY = "eq ne lt le gt ge add sub mul div mod pow min max monus gcd band bor bxor shl shr bit".split()
SIGNED_BINARY = "eq ne ilt ile igt ige iadd isub imul idiv imod ipow imin imax".split()


@pytest.mark.parametrize(
    ("op", "signed"),
    [(op, False) for op in [*BINARY, "pred", "popcount", "real"]]
    + [(op, True) for op in [*SIGNED_BINARY, "ineg", "iabs", "nat", "ireal"]],
)
def test_an_operation_on_every_outcome(op, signed):
    run = Run()
    a, b = run.measure(range(4)), run.measure(range(2))
    a = Signed(a.diagrams) if signed else a
    numbers = [0, 1, 3, 4, 6, 300, *[-1, -4, -7] * signed]
    shapes = [[a, b], [b, a], [a, a], *([a, n] for n in numbers), *([n, x] for n in numbers for x in (a, b))]
    for operands in shapes if op in BINARY + SIGNED_BINARY else [[a], [b]]:
        expected, run.guard = {}, 0
        for x, y in product(range(16), range(4)):
            outcome = run.logic.pattern({bit: (x | y << 4) >> bit & 1 for bit in range(6)})
            values = {a: x - 16 * (signed and x >= 8), b: y}
            try:
                expected[outcome] = COMPUTATIONS[op].meaning(*(values.get(each, each) for each in operands))
                run.guard = run.logic.either(run.guard, outcome)
            except Undefined:
                pass
        if expected:
            result = Primitives(run).varying(op, None, operands)
            found = {outcome: run.given(result, outcome) for outcome in expected}
            assert not any(isinstance(value, Varying) for value in found.values())
            assert found == expected
        if len(expected) < 64:
            run.guard = 1
            with pytest.raises(Undefined):
                Primitives(run).varying(op, None, operands)
