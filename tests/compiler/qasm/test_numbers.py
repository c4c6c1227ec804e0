"""Classical types. Each expression is checked as a constant, which is folded, and on variables, which is not."""

import math
import random
import re

import numpy as np
import pytest

import iquvm
from iquvm.vm.machine import slow_paths

from .support import V2, V3, assert_close, program, underlined, unit, unitary


def printed(declarations, results):
    """The values of (type, expression) pairs."""
    outputs = "".join(f"output {type} r{at}; r{at} = {text};\n" for at, (type, text) in enumerate(results))
    variables = re.sub(r"(\w+) = ", r"\1; \1 = ", declarations)
    runs = [program(V3 + each + outputs).run().output for each in (declarations, variables)]
    assert runs[0] == runs[1]
    numbers = [line.partition("=")[2].replace(" ", "") for line in runs[0]]
    return [int(each) if re.fullmatch(r"-?\d+", each) else float(each) for each in numbers]


ANGLES = "angle[4] a = 7 * (pi / 8); angle[4] b = pi / 8; angle[4] c = 5 * (pi / 4); uint[4] two = 2;"
BITS = 'bit[8] a = "1000_1111"; bit[8] b = "01110000"; uint[6] n = 37;'
INTEGERS = {
    "int a = -7; int b = 2;": {
        **{"a / b": -3, "a % b": -1, "-a / -b": -3, "-a % -b": 1, "mod(a, b)": -1, "a ** b": 49, "a >> 1": -4},
        **{"-b ** 2": -4, "b ** 3 ** b": 512, "b - 3 - 4": -5, "b + 3 * 4": 14, "1 << b + 1": 8, "b ^ 3": 1},
        **{"a < b": 1, "a >= b": 0, "b | 1 == 1": 3, "!a": 0, "~a": 6, "a && b": 1, "0 || !b": 0, "abs(a)": 7},
        **{"uint[4](a)": 9, "int[3](a)": 1, "int[8](uint[8](a))": -7, "a < uint(b)": 0, "pow(b, 5)": 32},
        **{"b == 2 || 1 / (b - 2) == 0": 1, "0x1F + 0b11 + 0o17 + 1_000": 1049, "2 ** 70 / 2 ** 68": 4},
    },
    "uint[4] a = 15; int[4] b = 7;": {
        "a + a": 30,
        "uint[4](a + 1)": 0,
        "int[4](b + b)": -2,
        "-a": -15,
        "a << 2": 12,
        "b - a": -8,
        "~(a & 3 * b)": -6,
        "~(a ^ a)": 15,
        "-int[4](a)": 1,
        "bit[4](a) + bit[4](a)": 14,
    },
    "float x = -2.7; float y = 2.5;": {
        **{"int(x)": -2, "int(y)": 2, "uint[8](x)": 254, "bool(x)": 1, "bool(x - x)": 0, "x < y": 1, "y > 2": 1},
        **{
            "floor(x)": -3,
            "ceiling(x)": -2,
            "floor(y)": 2,
            "ceiling(y)": 3,
            "floor(-2 * y)": -5,
            "(-2 * y) ** 3": -125,
        },
    },
    BITS: {
        **{"a << 1": 0b00011110, "rotl(a, 2)": 0b00111110, "rotr(a, 1)": 0b11000111, "rotl(a, -9)": 0b11000111},
        **{"a | b": 255, "a & b": 0, "~a": 0b01110000, "popcount(n)": 3, "rotl(n, 3)": 44, "int[8](a)": -113},
        **{"int(a)": 143, "a[7]": 1, "a[-2]": 0, "a[4:7]": 8, "a[7:-1:4]": 1, "a[0:2:7]": 3, "a[{7, 6, 0}]": 5},
        **{"a[:3]": 15, "a[6:]": 2, "n[0:2]": 5, "a[4:7][3]": 1, "a[n - 30]": 1, "a[n - 38]": 1, "a[0:1] ++ b": 451},
        **{"a == 143": 1, 'b == "01110000"': 1, "a > b": 1, "a[0] + (a[1] << 1) + a[2]": 4, "a[0:2:7][n - 36]": 1},
    },
    ANGLES: {
        **{f"bit[4]({text})": bits for text, bits in {"a + b": 8, "b - a": 10, "a / two": 3, "two * c": 4}.items()},
        **{f"bit[4]({text})": bits for text, bits in {"-b": 15, "c << 1": 4, "c >> 2": 2, "b + pi": 9}.items()},
        **{"c / b": 10, "a + b == pi": 1, "2 * c < c": 1, "bit[6](angle[6](a))": 28, 'angle[4]("0111") == a': 1},
        **{"bit[3](angle[3](a))": 4, "bit[3](angle[3](b))": 0, "bit[2](angle[2](c))": 2, "bit[2](angle[2](-b))": 0},
    },
    "float x = tau;": {
        f"bit[2](angle[2](x * {turns}))": bits
        for turns, bits in {1: 0, -0.25: 3, 0.125: 0, 0.375: 2, 0.13: 1, 5.5: 2, -0.01: 0, 0.99: 0}.items()
    },
}


@pytest.mark.parametrize(("declarations", "expected"), INTEGERS.items(), ids=range(len(INTEGERS)))
def test_whole_results(declarations, expected):
    assert dict(zip(expected, printed(declarations, [("int", text) for text in expected]), strict=True)) == expected


def test_real_results():
    expected = {
        **{f"{name}(x)": getattr(math, name)(0.3) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
        **{f"arc{name}(x)": getattr(math, f"a{name}")(0.3) for name in ("sin", "cos", "tan")},
        **{"n / 2": -1, "n / 2.0": -1.5, "2 ** -2": 0.25, "x ** n": 0.3**-3, "mod(n, 2.5)": -0.5, "true + x": 1.3},
        **{"τ - π + ℇ": math.pi + math.e, "a": 1.5 * math.pi, "cos(a * 2)": -1, "1.e1 + .5 + 2E-1": 10.7},
    }
    found = printed("float x = 0.3; int n = -3; angle a = -pi / 2;", [("float", text) for text in expected])
    assert found == pytest.approx(list(expected.values()), abs=1e-14)


@pytest.mark.parametrize("narrow", [np.float16, np.float32])
def test_narrow_floats_round_as_ieee_does(narrow):
    generator, info = random.Random(1), np.finfo(narrow)
    ties = [sign * (1 + odd * float(info.eps) / 2) for odd in (1, 3, 5) for sign in (1, -1)]
    tiny = [float(info.smallest_subnormal) * each for each in (0.4, 0.5, 1.5, -2.5, 100.3)]
    values = [*ties, *tiny, float(info.max), *(generator.uniform(-9, 9) for _ in range(20))]
    declarations = "".join(f"float x{at} = {value!r};" for at, value in enumerate(values))
    found = printed(declarations, [(f"float[{info.bits}]", f"x{at}") for at in range(len(values))])
    assert found == [float(narrow(value)) for value in values]


@pytest.mark.parametrize(("test", "warns"), [("int[2](c) == 2", 1), ("int[2](c) == 1", 0), ("uint[2](c) == 2", 0)])
def test_a_signed_cast_that_can_never_match_warns(test, warns):
    warnings = unit(f"{V3}bit[2] c; if ({test}) {{}}").warnings
    assert [(each.code, underlined(each)) for each in warnings] == [("W0862", test)] * warns


def wrapped(number, signed, width):
    number %= 1 << width
    return number - (1 << width) if signed and number >> (width - 1) else number


def c_result(operator, a, b, left, right):
    if operator in ("<<", ">>"):
        return wrapped(a << b if operator == "<<" else a >> b, *left)
    if operator not in "&|^":
        left, right = ((True, 64) if width < 64 else (signed, width) for signed, width in (left, right))
    common = max(left, right, key=lambda type: (type[1], not type[0]))
    a, b = wrapped(a, *common), wrapped(b, *common)
    if operator in "/%":
        quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
        return wrapped(quotient if operator == "/" else a - quotient * b, *common)
    result = eval(f"a {operator} b")
    return result if isinstance(result, bool) else wrapped(result, *common)


@pytest.mark.parametrize("seed", range(4))
def test_random_integer_operations_follow_c(seed):
    generator = random.Random(seed)
    declarations, results, expected = "", [], []
    for at, operator in enumerate("+ - * / % & | ^ < <= > >= == != << >>".split() * 4):
        types = [(generator.random() < 0.6, generator.choice((3, 8, 32, 60, 61, 63, 64, 70))) for _ in range(2)]
        a, b = (
            wrapped(generator.choice((1, 3, -1, -2, 1 << (width - 1), generator.getrandbits(width) | 1)), signed, width)
            for signed, width in types
        )
        if operator in ("<<", ">>"):
            b, types[1] = generator.choice((0, 1, 5, 64, 100)), (False, 8)
        for name, number, (signed, width) in zip("ab", (a, b), types, strict=True):
            declarations += f"{'int' if signed else 'uint'}[{width}] {name}{at} = {number};"
        results.append(("int[80]", f"a{at} {operator} b{at}"))
        expected.append(c_result(operator, a, b, *types))
    assert printed(declarations, results) == expected


@pytest.mark.parametrize(
    ("spelling", "angle"),
    [
        *{"1/2": 0.5, "2^3^2/100": 5.12, "-2^2": -4, "2^-1": 0.5, "1-2-3": -4, "8/4/2": 1, "- -1": 1}.items(),
        *{"1e0": 1, "1.E+0": 1, "00.5": 0.5, "2*-3": -6, "ln(exp(2))": 2, "(-2)^2": 4, "+1": 1, "007": 7}.items(),
        *{"10^20/10^20": 1, "sqrt(4)*tan(pi/4)": 2, "pi/36893488147419103232*2^65": math.pi}.items(),
    ],
)
def test_version_2_has_only_real_arithmetic(spelling, angle):
    assert_close(unitary(f"{V2}qreg q[1]; u1({spelling}) q[0];"), np.diag([1, np.exp(1j * angle)]))


@pytest.mark.parametrize(
    ("statement", "division"),
    [
        ("rx(1/2) q;", "1/2"),
        ("rx(1/2 * pi) q;", "1/2"),
        ("for int i in [0:3] rx(-(i/4)) q;", "(i/4)"),
        ("pow(1/2) @ z q;", "1/2"),
        ("float f = 1/3;", "1/3"),
        *((each, None) for each in ("rx(pi * 1/2) q;", "rx(4/2) q;", "int n = 1/2;", "rx(float(1/2)) q;")),
    ],
)
def test_integer_division_that_becomes_real_warns(statement, division):
    warnings = unit(f"{V3}qubit q; {statement}").warnings
    assert [(each.code, underlined(each)) for each in warnings] == ([("W0860", division)] if division else [])


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("n = 1 / (n + 3);", "division by zero"),
        ("n = 2 ** n;", "exponent is negative"),
        ("n = 2 << n;", "shift is negative"),
        ("bit[2] c; c[n] = 1;", "out of range for a size of 2"),
        ("qubit[3] q; x q[-n];", "out of range for a size of 3"),
        ("qubit[3] q; cx q[n], q[0];", "twice"),
        ("array[int, 2, 3] a; a[0, -n] = 1;", "out of range for a size of 3"),
        ("output float[16] f; f = n * 1e5;", "too large for `float.16.`"),
        ("for int i in [0:n + 3:1] {}", "step of 0"),
        ("def f(int k) -> int { if (k > 0) return 1; } n = f(n);", "without returning"),
    ],
)
def test_faults_at_run_time_have_their_place(statement, message):
    with pytest.raises(iquvm.RunError, match=message) as caught:
        program(f"{V3}int n; n = -3;\n{statement}").run()
    assert str(caught.value.diagnostics[0].span).startswith("test.qasm:4:")


def test_signed_and_float_arithmetic_never_needs_python(monkeypatch):
    """Plain Python runs the same loop as numba does, and leaves the same instructions to the slow paths."""
    rounds = """
    output int k; output float x; array[float, 4] a; array[int[8], 2] b; k = -7; x = 0.5;
    def half(int n) -> int { return n / -2; }
    for int i in [-20:3:k + 90] {
      k = (k * -3 - i) % 1000 + (i % 5) ** 3;
      a[k % 4] = x;
      x = floor(a[i % 4]) * 0.5 + float(k) / 7;
      if (k < 0) k = (k >> 1) ^ -i | ~5 & i << 2;
      b[i % 2] -= half(k) + int(x) + abs(k) + k[63] + int(popcount(k));
      k[0] = b[0] < b[1];
    }"""
    compiled = program(V3 + rounds)
    monkeypatch.setattr(slow_paths, "_compute", lambda machine, row: pytest.fail(f"Python was left {row}"))
    assert compiled.run(jit="never").output == ["k = 328", "x = -48.0"]


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("n[7] = 0;", 125),
        ("n[0:3] = 2;", -14),
        ("n = 5; n[-1] = 1;", -123),
        ("n = n[4:7] + n[n];", 16),
        ("n = rotl(n, 2) + popcount(n);", -2),
        ("n = -128; n = abs(n) / 2 + int[8](n / -1) / 4;", -96),
        ("int[1] one = n; n = bool(one) + 10 * one;", -9),
        ("n = n ** 101;", (-3) ** 101 % 256 - 256 * ((-3) ** 101 % 256 > 127)),
        ("int sum = 0; for int i in [2:n:-7] sum = 10 * sum + i; n = sum / 100;", 18),
    ],
)
def test_the_bits_of_a_negative_int(statement, expected):
    for optimise in (True, False):
        assert program(f"{V3}output int[8] n; n = -3; {statement}", optimise).run().output == [f"n = {expected}"]
