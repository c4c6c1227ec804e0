"""The less common parts of version 3."""

import itertools
import math
import random

import numpy as np
import pytest
from scipy.linalg import fractional_matrix_power

import iquvm

from .support import V3, assert_close, certain, program, unit, unitary


def result(type, statements, *arguments):
    """The value of `r`."""
    return certain(f"{V3}output {type} r; {statements}", *arguments, outputs=True)


UINTS = ["const uint i = 1; const uint n = 3;", "uint i; uint n; i = 1; n = 3;"]


@pytest.mark.parametrize("declarations", UINTS)
@pytest.mark.parametrize(
    ("text", "expected"),
    {
        **{"i - n": -2, "-n": -3, "-(i - n)": 2, "(i - n) * 0.5": -1, "2 * (i - n) + 1": -3, "-2 * n": -6, "1 - n": -2},
        **{
            "2.0 ** (i - n)": 0.25,
            "2 ** (n - i)": 4,
            "float(i - n)": -2,
            "abs(sin(-i))": math.sin(1),
            "i - n < 0.5": 1,
        },
        **{"i" + " - n" * 40: -119, "2 ** (n * 21 - i + 1)": 2**63, "uint(2 ** 63 + 4096) - i - 2047": 2**63 + 2048},
        # Elsewhere it wraps.
        **{
            "uint(i - n)": 2**64,
            "i - n < 0": 0,
            "(i - n) / 2": 2**63,
            "(i - n) % 8": 6,
            "uint[64](i) - uint[64](n)": 2**64,
        },
    }.items(),
)
def test_a_difference_of_uints_keeps_its_sign_as_a_float(declarations, text, expected):
    assert result("float", f"{declarations} r = {text};") == expected


@pytest.mark.parametrize("declarations", UINTS)
def test_a_difference_of_uints_keeps_its_sign_as_a_bound(declarations):
    assert (
        result("int", f"{declarations} for int k in [i - n:i - 2] r = 10 * r + k; for uint k in [0:i - 2] r = 0;")
        == -21
    )
    assert result("int", f"{declarations} for int k in [n:-i:i] r = 10 * r + k;") == 321
    assert result("int", f'{declarations} bit[4] c = "0110"; r = c[i - n:i - 2];') == 1
    assert result("uint", f"{declarations} r = i - n;") == 2**64 - 2


def test_a_fourier_transform_on_uints():
    body = "for uint i in [0:n - 1] { h q[i]; for uint j in [i + 1:n - 1] cp(pi * 2.0 ** (i - j)) q[j], q[i]; }"
    found = unitary(f"{V3}const uint n = 3; qubit[n] q; {body} swap q[0], q[2];")
    assert_close(found, np.fft.ifft(np.eye(8), norm="ortho"))


def test_the_remainder_of_floats_is_exact():
    remainder = program(f"{V3}input float a; input float b; output float r; r = a % b;", outputs=True)
    for a, b in [(1.7, 0.1), (-1.7, 0.1), (1.7, -0.1), (1e22, math.tau), (1e308, 1e-300), (6.0, 3.0), (0.3, 1e9)]:
        assert remainder.run(a, b).value == result("float", f"r = mod({a}, {b});") == math.fmod(a, b)


@pytest.mark.parametrize(
    ("statement", "expected"), {"a /= b;": 5, "a /= 2;": 5, "a /= 2.0;": 5, "a /= a;": 1, "a *= 3;": 14}.items()
)
def test_dividing_an_angle_in_place(statement, expected):
    assert result("bit[4]", f"angle[4] a = 5 * pi / 4; angle[4] b = pi / 4; {statement} r = bit[4](a);") == expected


EFFECTS = """
array[int, 2] a = {1, 2}; int n = 1; bit[2] c = "01";
def f(mutable array[int, 2] b) -> int { b[0] = 10; n = 10; return 1; }
def g(int x, int y) -> int { return x + y; }
def high() -> bit[2] { c = "10"; return "00"; }
"""


@pytest.mark.parametrize(
    ("statements", "expected"),
    {
        **{
            f"r = {text};": 2
            for text in ("a[0] + f(a)", "n + f(a)", "g(n, f(a))", "n * 1 + (0 + f(a))", "2 * pow(n, f(a))")
        },
        **{"r = f(a) + a[0];": 11, "n += f(a); r = n;": 2, "r = c ++ high();": 1, "r = n == f(a);": 1},
        "array[int, 2] b = {n, f(a)}; r = b[0];": 1,
        "for int k in [n:f(a)] r += 1;": 1,
        "if (n == f(a)) r = 7;": 7,
        "def h() -> int { return n + f(a); } r = h();": 2,
        "while (n == f(a)) r += 1;": 1,
        "switch (n + f(a)) { case 2 { r = 5; } }": 5,
    }.items(),
)
def test_operands_are_evaluated_from_left_to_right(statements, expected):
    assert result("int", EFFECTS + statements) == expected


def test_an_angle_is_read_before_a_call_among_the_qubits():
    assert certain(f"{V3}{EFFECTS} qubit[2] q; rx(n * pi) q[f(a)]; c = measure q;") == 2


GATES = "gate g(t) a, b { ry(t) a; cx a, b; rz(0.4) b; }"


@pytest.mark.parametrize("exponent", [0.5, -0.3, 2.25, -2.0, 0.0])
def test_real_powers_are_principal(exponent):
    expected = fractional_matrix_power(unitary(f"{V3}{GATES} qubit[2] q; g(1) q[1], q[0];"), exponent)
    assert_close(unitary(f"{V3}{GATES} qubit[2] q; pow({exponent}) @ g(1) q[1], q[0];"), expected)
    by_input = f"{V3}{GATES} gate k(e) a, b {{ pow(e) @ g(1) a, b; }} input float e; qubit[2] q; k(e) q[1], q[0];"
    assert_close(unitary(by_input, exponent), expected)


@pytest.mark.parametrize(
    ("power", "same"),
    {
        **{"pow(0.5) @ z q[0]": "s q[0]", "pow(0.5) @ x q[0]": "sx q[0]", "pow(0.5) @ p(-pi) q[0]": "s q[0]"},
        **{"inv @ pow(0.5) @ z q[0]": "sdg q[0]", "pow(0.5) @ inv @ z q[0]": "s q[0]"},
        **{"pow(0.5) @ pow(2) @ z q[0]": "id q[0]", "pow(2) @ pow(0.5) @ z q[0]": "z q[0]"},
        **{"pow(0.5) @ ctrl @ x q[1], q[0]": "csx q[1], q[0]", "pow(0.25) @ gphase(4)": "gphase((4 - tau) / 4)"},
        "pow(angle[2](pi / 2)) @ rx(1) q": "rx(pi / 2) q",
    }.items(),
)
def test_the_last_modifier_acts_first(power, same):
    assert_close(unitary(f"{V3}qubit[2] q; {power};"), unitary(f"{V3}qubit[2] q; {same};"))


def test_a_root_needs_a_matrix_but_a_whole_power_does_not():
    wires = ", ".join(f"q{wire}" for wire in range(11))
    declared = "".join(f"qubit q{wire};" for wire in range(11))
    wide = program(f"{V3}input float e; gate g {wires} {{ x q0; }} {declared} pow(e) @ g {wires};")
    assert wide.run(3.0).value.gate_counts() == {"Not": 3}
    with pytest.raises(iquvm.LimitError, match="11 wires"):
        wide.run(0.5)


def test_a_root_shows_a_disputed_phase():
    assert [each.code for each in unit(f"{V3}qubit q; pow(0.5) @ U(1, 2, 3) q;").warnings] == ["W0861"]


SUMS = """
def total(readonly array[int, #dim = 1] a) -> int {
  if (sizeof(a) == 0) return 0;
  if (sizeof(a) == 1) return a[-1];
  return a[0] + total(a[1:]);
}
def shape(readonly array[int, #dim = 2] a) -> int { int s; for int d in [0:1] s = 10 * s + sizeof(a, d); return s; }
def column(readonly array[int, #dim = 2] a, int k) -> int { return total(a[:, k]); }
def twice(mutable array[int, #dim = 1] a) { for int i in [0:sizeof(a) - 1] a[i] *= 2; }
def copy(mutable array[int, #dim = 1] a, readonly array[int, #dim = 1] b) { a = b; }
def pair(readonly array[int, 2] a) -> int { return 10 * a[0] + a[1]; }
array[int, 2, 3] m = {{1, 2, 3}, {4, 5, 6}}; array[int, 0] none = {}; array[int, 2, 0] flat = {{}, {}};
int one; one = 1;
"""


@pytest.mark.parametrize(
    ("statements", "expected"),
    {
        **{"r = total(m[1]);": 15, "r = shape(m);": 23, "r = column(m, -1);": 9, "r = total(none);": 0},
        **{"twice(m[0]); twice(none); r = total(m[0]);": 12, "r = shape(flat);": 20, "r = total(m[0, 0:one]);": 3},
        **{
            "copy(m[0], m[1, 2:-1:0]); r = pair(m[0, 0:one]);": 65,
            "array[int, 5] j = m[0, 0:one] ++ m[1]; r = total(j);": 18,
        },
        **{"m[0, one:] = {7, 8}; r = total(m[0]);": 16, "for int k in m[1, :one] r += k; for int k in none r = 0;": 9},
    }.items(),
)
def test_arrays_of_any_size(statements, expected):
    assert result("int", SUMS + statements) == expected


def test_a_slice_at_run_time_is_the_constant_one():
    """Or it fails, where that is refused."""
    text = V3 + 'bit[5] c = "01101"; output uint r; output uint w; bit[5] d; {} r = c[a:s:b]; d[a:s:b] = r; w = d;'
    varying = program(
        text.format("input float x; input float y; input float z; int a = x; int s = y; int b = z;"), outputs=True
    )
    cases = list(itertools.product(range(-6, 6), (-2, -1, 0, 1, 3), range(-6, 6)))
    outcomes = set()
    for case in random.Random(1).sample(cases, 80):
        try:
            constants = "const int a = {}; const int s = {}; const int b = {};".format(*case)
            expected = program(text.format(constants), optimise=False, outputs=True).run().value
        except iquvm.InputError:
            with pytest.raises(iquvm.RunError):
                varying.run(*map(float, case))
        else:
            assert varying.run(*map(float, case)).value == expected
            outcomes.add(expected)
    assert len(outcomes) > 8


@pytest.mark.parametrize(
    ("statements", "expected"),
    {
        "x q[0:n]; c = measure q;": 0b00111,
        "x q[n:]; reset q[n + 1:]; c = measure q;": 0b00100,
        "x q[0]; cx q[0], q[n:-1]; c = measure q;": 0b11101,
        "x q[0]; cx q[0:n - 1], q[n + 1:]; c = measure q;": 0b01001,
        "x q[1]; cx q[0:1], q[n + 1:]; c = measure q;": 0b10010,
        "let a = q[n:]; x a[-1]; x a[0:1][0]; barrier a; c = measure q;": 0b10100,
        "x q; c[1:n] = measure q[0:n - 1];": 0b00110,
        "x q; c[0:2] = measure q[n:];": 0b00111,
        "x q; c[n:] = measure q[0:2]; measure q[:n];": 0b11100,
        "def f(qubit[3] a) { x a[2]; } f(q[n:-1:0]); c = measure q;": 0b00001,
        'c[n:n + 1] = "01"; c[2 * n - 4:2 * (n - 1) - 1] = ~c[n:n + 1];': 0b00110,
        "let a = q[n - 1:n] ++ q[4]; x a; c = measure q;": 0b10110,
        "c = 6; for bit b in c[1:n] c[4] ^= b; for bit b in c[0:n - 1] c[3] ^= b;": 0b01110,
        "for int k in [0:1] x q[k:n]; c = measure q;": 0b00001,
    }.items(),
)
def test_slices_with_bounds_at_run_time(statements, expected):
    assert certain(f"{V3}input uint n; qubit[5] q; bit[5] c; reset q; {statements}", 2) == expected


@pytest.mark.parametrize(
    "statement",
    [
        *("cx q[0:n], q[3:4];", "cx q[0:n], q[n + 1:];", "c = measure q[0:n];", "c[0:n] = measure q;", "c = c[0:n];"),
        *('c[0:n] = "1";', "def f(qubit[2] a) {} f(q[0:n]);", "array[int, 4] a; a[0:n] = {1, 2};"),
    ],
)
def test_the_sizes_of_slices_are_checked_at_run_time(statement):
    with pytest.raises(iquvm.RunError, match=r"sizes differ|members that are needed"):
        program(f"{V3}input uint n; qubit[5] q; bit[5] c; {statement}").run(2)


@pytest.mark.parametrize(
    ("members", "expected"),
    {
        "{0, 3, -2}": [-2, 0, 3],
        "{}": [],
        "[-1:2:4]": [-1, 1, 3],
        "[4:-3:-4]": [-2, 1, 4],
        "[1:0]": [],
        "a": [1, 5],
    }.items(),
)
def test_membership(members, expected):
    loop = f"array[int, 2] a = {{5, 1}}; for int k in [-4:5] if (k + 0 in {members} && true) r[k + 4] = 1;"
    assert result("bit[10]", loop) == sum(1 << each + 4 for each in expected)


@pytest.mark.parametrize(
    ("statements", "expected"),
    {
        "duration d = 1us; d += 2 * 250 ns; d /= 3; r = d / 1ns;": 500,
        "for duration d in {1ms, -2µs} { delay[d + 5dt] q; r += d / 1us; }": 998,
        "def most(duration a, duration b) -> duration { if (a > b) return a; return b; } r = most(3dt, 8dt) / 2dt;": 4,
        "for duration d in [0.1ns:0.1ns:0.3ns] r += 1; for duration d in [3us:-1us:1500ns] r += d / 1us;": 8,
        "array[duration, 2] a = {1s, 2s}; const duration k = 0.5s; r = (a[1] - k) / k;": 3,
        "stretch s; duration d = s * 2 + 1dt - 1ns; const duration k = s; d = k; delay[d] q; r = 1;": 1,
    }.items(),
)
def test_durations(statements, expected):
    assert result("float", f"qubit q; {statements}") == expected


@pytest.mark.parametrize(
    "statements",
    [
        "def f() -> int { x q; return 1; } f() + 1; 2; (c); -1.5; !c; c; q; c == 1; int[8](c); sin(1); pow(2, 3); 1ns;",
        'def f() -> bit[2] { x q; return 1; } f()[0]; true; "01";',
        "extern e(complex[float[64]], creg[2], readonly array[int, #dim = 1]) -> complex; extern k(); x q;",
        "pragma [a] x q;\npragma (b\n#pragma\nx q; pragma x q;\n",
        "@a.b x q;\nif (true) @c 'd\n x q; @e /*\n",
        "inv @x q; pow(2) @x q; pow((1) + 1)\n@x q;",
        "int pragma;\npragma = 1;\npragma [0] = 1; if (pragma) x q;",
        "gate nop a { x a; } nop q;",
        "// pragma\n/* @a\n#pragma braket noise */ x q;",
    ],
)
def test_forms_that_flip_one_qubit(statements):
    assert certain(f"{V3}qubit q; bit c;\n{statements}\nc = measure q;") == 1


def test_a_physical_qubit_may_be_declared():
    assert certain(f"{V3}qubit $0; qubit $4; x $4; bit c = measure $4;") == 1


def test_an_input_array_is_a_list():
    text = f"{V3}input array[int[4], 2, 2] m; input array[angle, 1] a; output float r; r = m[1, 0] * float(a[0]);"
    compiled = program(text, outputs=True)
    assert compiled.type == "List (List Int) -> List Real -> Real"
    assert compiled.run([[1, 2], [-3, 4]], [0.5]).value == pytest.approx(-1.5)
    for rows, complaint in (([[1, 2], [3]], "length of 2"), ([[1, 2], [3, 8]], "does not fit")):
        with pytest.raises(iquvm.RunError, match=complaint):
            compiled.run(rows, [0.5])
