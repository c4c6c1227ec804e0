"""Python's functions as arguments."""

import math
from dataclasses import replace

import numpy as np
import pytest

import iquvm
from iquvm.api.calls import Python, bind
from iquvm.vm.bytecode import iqub, opcodes
from iquvm.vm.options import Options
from iquvm.vm.runs import Host, run_once

TWICE = "def main f x = f (f x) + 0"


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize(
    ("text", "arguments", "expected"),
    [
        (TWICE, [lambda n: n * n, 2**40], 2**160),
        (TWICE, [lambda n: n > 2, "1 + 2"], 0),
        ("def main f = fold f 0.0 {1, 2, 3}", [lambda total, n: total + n / 2], 3.0),
        ("def main (f : (Nat, Int) -> List Real) = f (2, -1)", [lambda pair: np.full(*pair)], (-1.0, -1.0)),
        ("def main (f : List Nat -> (Real, Real)) = f {1, 2}", [lambda xs: complex(*xs)], (1.0, 2.0)),
        ("def main f g = csize (f (g 3)) + csize (g 1)", [lambda c: "X" * 2 * c.wires, lambda n: f"qft {n}"], 7),
        ("def main f x = f x", [len, [0.5, 1.5]], 2),
        ("def main f g x = f (g x)", ["sqrt", math.fabs, -4], 2.0),
        ("def main f = sum (map sum (tabulate 300 f))", [range], sum(sum(range(n)) for n in range(300))),
    ],
)
def test_calls(text, arguments, expected, optimise):
    assert iquvm.compile(text, optimise=optimise).run(*arguments).value == expected


@pytest.mark.parametrize("jit", ["never", "always"])
def test_in_an_oracle_and_on_outcomes(jit):
    program = iquvm.compile(
        "def main f g = qnew r[3] in r <| copies 2 H || Id :: oracle 2 1 f; g (measure r[0..2]) (measure r[2]) + 0"
    )
    functions = (lambda x: x == 2), (lambda x, y: 10 * y + x)
    assert program.exact(*functions, jit=jit) == {0: 0.25, 1: 0.25, 3: 0.25, 12: 0.25}
    assert set(program.sample(*functions, shots=200, seed=1, jit=jit)) == {0, 1, 3, 12}


@pytest.mark.parametrize("way", ["run", "sample", "exact"])
def test_an_exception_is_the_cause_of_a_run_error(way):
    program = iquvm.compile("def main f =\n  1 + f (uniform 3 * 0)")
    with pytest.raises(iquvm.RunError, match=r"`f\(0\)`: ZeroDivisionError: .*\n.*<string>:2:") as caught:
        getattr(program, way)(lambda n: 1 // n)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_an_interrupt_passes_through():
    def interrupted(n):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        iquvm.compile(TWICE).run(interrupted, 1)


def test_a_call_that_is_not_needed_cannot_fail():
    assert iquvm.compile(r"def main f = (\x. when 1 then 5 else x) (f 0)").run(lambda n: 1 // n).value == 5


def test_its_result_is_checked():
    with pytest.raises(iquvm.RunError, match=r"`f\(2\)`: `result\[1\]` must have type `Nat`, not -2"):
        iquvm.compile("def main f = sum (f 2)").run(lambda n: [n, -n])
    with pytest.raises(iquvm.RunError, match="`result`: .*`nonsense`"):
        iquvm.compile("def main f = csize (f 2)").run(lambda n: "nonsense")


@pytest.mark.parametrize("kind", ["Nat", "qVar -> Nat", "Nat -> cmd", "(Nat -> Nat) -> Nat", "Nat -> cVar"])
def test_it_is_refused_where_it_cannot_work(kind):
    with pytest.raises(iquvm.UsageError, match="`f` has type .* cannot take a Python function"):
        iquvm.compile(f"def main (f : {kind}) = 1").run(abs)


def test_bytecode_cannot_call_what_it_was_not_given():
    call, _ = bind(iquvm.compile(TWICE)._bytecode, [Python(abs), 3], strict=False)
    (address,) = np.flatnonzero(call.bytecode.code[:, 0] == opcodes.CALL_PYTHON)

    def run(arguments, count):
        code = call.bytecode.code.copy()
        code[address, 4] = count
        bytecode = iqub.loads(iqub.dumps(replace(call.bytecode, code=code)), "linked.iqub")
        return run_once(bytecode, arguments, Options(), Host(), 0).value

    assert run(call.arguments, 1) == 3
    for arguments, count in ([0], 1), (call.arguments, 2), (call.arguments, -1):
        with pytest.raises(iquvm.InputError, match="damaged"):
            run(arguments, count)
