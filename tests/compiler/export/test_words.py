"""Arithmetic on measured bits agrees with the machine's on every outcome."""

from itertools import product

import pytest

from iquvm.compiler.export.unfolding.primitives import Primitives
from iquvm.compiler.export.unfolding.run import Run
from iquvm.compiler.export.unfolding.values import Varying
from iquvm.vm.primitives.record import Undefined
from iquvm.vm.primitives.table import COMPUTATIONS

BINARY = "eq ne lt le gt ge add sub mul div mod pow min max monus gcd band bor bxor shl shr bit".split()


@pytest.mark.parametrize("op", [*BINARY, "pred", "popcount", "real"])
def test_an_operation_on_every_outcome(op):
    run = Run()
    a, b = run.measure(range(4)), run.measure(range(2))
    numbers = [0, 1, 3, 4, 6, 300]
    shapes = [[a, b], [b, a], [a, a], *([a, n] for n in numbers), *([n, b] for n in numbers)] if op in BINARY else [[a]]
    for operands in shapes:
        expected, run.guard = {}, 0
        for x, y in product(range(16), range(4)):
            outcome = run.logic.pattern({bit: (x | y << 4) >> bit & 1 for bit in range(6)})
            try:
                expected[outcome] = COMPUTATIONS[op].meaning(*({a: x, b: y}.get(each, each) for each in operands))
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
