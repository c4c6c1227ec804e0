"""Statements. Most programs run twice: as one that measures, and as one that only builds a circuit."""

import math

import numpy as np
import pytest

import iquvm

from .support import V2, V3, assert_close, certain, distribution, program, unit, unitary

# Each leaves a number in `qubit[6] q`, with q[0] as its least significant bit.
PROGRAMS = {
    "for int i in [0:2] x q[i];": 0b111,
    "for int i in [5:-2:0] x q[i];": 0b101010,
    "for int i in [-2:-1] x q[i];": 0b110000,
    "for int i in [3:2] x q[i + 9];": 0,
    "for uint i in [0:4:7] x q[i];": 0b10001,
    "for i in {4, 1} x q[i];": 0b10010,
    "for float f in {pi / 4, 3 * pi / 4} rx(f) q[0];": 1,
    "int n; n = 2; for int i in [n:-n:-n] { x q[i]; n = 0; }": 0b10101,
    "for int i in [0:2] { x q[i]; i += 5; }": 0b111,
    'int n = 0; for bit b in "0110" { if (b) x q[n]; n += 1; }': 0b110,
    "for int i in [0:10 ** 15] { if (i == 1) continue; if (i == 4) break; x q[i]; }": 0b1101,
    "for int i in [0:1] { for int j in [0:2] { if (j > i) break; x q[3 * i + j]; } x q[5]; }": 0b11001,
    "for int i in [0:2] { if (i == 1) break; for int j in [0:1] { x q[i]; break; } x q[3 + i]; }": 0b1001,
    "for int i in [0:5] { if (i > 0) x q[0:i - 1]; if (i == 3) break; }": 0b101,
    "{ int i; i = 1; } for int i in [1:2] x q[0:i];": 0b100,
    "for int i in [0:99] { if (i == 0) continue; if (i == 3) break; x q[1:i]; }": 0b100,
    "for int i in [1:2] { for int j in [1:i] { const int k = i + j; x q[k]; } }": 0b11100,
    "int i = 0; while (true) { i += 1; if (i == 2) continue; x q[i]; if (i == 4) break; }": 0b11010,
    "array[int, 3] a = {2, 4, 0}; int i = 0; while (i < 3 && a[i] > 0) { x q[a[i]]; i += 1; }": 0b10100,
    "int n; n = 2; if (n == 1) x q[0]; else if (n == 2) x q[1]; else x q[2];": 0b10,
    "int n; n = 2; if (n > 0) if (n > 5) x q[0]; else x q[1];": 0b10,
    "const int n = 6; if (n > 6) x q[n]; else x q[n - 1];": 0b100000,
    "for int i in [-1:2] switch (i) { case -1, 1 { x q[i]; } case 0 { continue; } default { x q[3]; } }": 0b101010,
    "int n = 1; { int n = n + 1; x q[n]; } x q[n];": 0b110,
    "box [10ns] { x[20 dt] q[0]; } duration d = 1us; stretch g; delay[2 * d] q; barrier; barrier q[0], q[1];": 1,
    "\n#pragma anything ; goes\npragma too\n@bind here\nx q[0];": 1,
    "x q[{0, 4}]; cx q[0], q[1:2]; cx q[0:1], q[{3, 5}];": 0b111111,
    "x q; x q[0:1]; cx q[1:2], q[2:3]; swap q[0:1], q[4:5];": 0b111,
    "x q[0]; negctrl @ ctrl @ x q[1], q[0], q[2:3];": 0b1101,
    "let a = q[4:5] ++ q[1]; let b = a[{2, 0}]; x b[0]; for int i in [1:1] x b[i];": 0b10010,
    "int i; i = 1; let a = q[i] ++ q[{i + 2, 5}]; let b = a[1:2]; i = 0; x a[i]; x b;": 0b101010,
    'bit[4] c = "0001"; let a = c[2:3] ++ c[0]; a = "011"; for int i in [0:3] if (c[i]) x q[i];': 0b1100,
    "uint[6] n = 0; n[1:2] = 3; n[5] = 1; n[{0, 1}] ^= 3; for int i in [0:5] pow(n[i]) @ x q[i];": 0b100101,
    "def f(qubit[2] r, qubit t) { x r[1]; cx r[1], t; } f(q[{3, 0}], q[5]); f(q[1:2], q[5]);": 0b101,
    "def f(qubit[3] r) { x r[1:2]; } def g(qubit[4] r) { f(r[3:-1:1]); } g(q[2:5]);": 0b11000,
    "def f(int n) -> int { if (n < 2) return n; return f(n - 1) + f(n - 2); } x q[f(5)];": 0b100000,
    "def f(qubit[6] r, int n) { if (n == 0) return; x r[n]; f(r, n - 2); } f(q, 4);": 0b10100,
    "def f(int n) -> int { n += 1; return n; } int n = 1; n = n + f(n); x q[n];": 0b1000,
    "def f(qubit a) -> float { x a; return -pi; } rx(f(q[0])) q[1];": 0b11,
    "def f(qubit a) -> bool { x a; return true; } bool b; b = b && f(q[0]); b = b || f(q[1]); b = b || f(q[2]);": 2,
    "def f() -> int { for int i in [0:9] while (true) { if (i == 3) return i; break; } } x q[f()]; x q[0];": 0b1001,
    "int i = 0; def f(qubit a) -> bool { x a; i += 1; return i < 3; } while (f(q[i])) x q[5];": 0b111,
    "gate g a, b { for int i in [0:4] { if (i == 3) break; x a; } cx a, b; } g q[2], q[0];": 0b101,
    "array[int[8], 2, 3] a = {{0, 1, 2}, {3, 4, 5}}; x q[a[1, 0]]; x q[a[-1][-1]]; x q[sizeof(a)];": 0b101100,
    "array[int, 2, 3] a = {{0, 1, 2}, {3, 4, 5}}; for int i in a[0:1, 1] x q[i];": 0b10010,
    "array[int, 4] a = {0, 1, 2, 5}; a[1:3] = a[0:2]; x q[a[3]]; a = {a[2], a[0], 0, 0}; x q[a[0]];": 0b110,
    "array[int, 1] a = {4}; array[int, 2] b = {1, 2}; array[int, 3] c = a ++ b; x q[c[0]]; x q[c[2]];": 0b10100,
    "def f(mutable array[float, 2] a) { a[1] = -pi; } array[float, 3] a; f(a[1:2]); rx(a[2]) q[0];": 1,
    "array[uint[4], 2] a; a[1][2] = 1; a[1] += 1; x q[a[1]];": 0b100000,
}


@pytest.mark.parametrize(("text", "expected"), PROGRAMS.items(), ids=range(len(PROGRAMS)))
def test_program(text, expected):
    assert certain(f"{V3}qubit[6] q; bit[6] result; {text} result = measure q;") % 64 == expected
    state = program(f"{V3}qubit[6] q; {text}").run().value.statevector()
    assert abs(state[int(f"{expected:06b}"[::-1], 2)]) == pytest.approx(1)


@pytest.mark.parametrize("ending", ["end;", "for int i in [0:3] if (i == 1) end;", "def f() { end; } f();"])
def test_end(ending):
    assert certain(f"{V3}qubit[2] q; bit[2] c; x q; c[0] = measure q[0]; {ending} c[1] = measure q[1];") == 1
    assert_close(unitary(f"{V3}qubit q; x q; {ending} x q; gphase(1);"), [[0, 1], [1, 0]])


def test_a_loop_on_measurements():
    text = f"{V3}qubit q; bit[2] n; while (n < 3) {{ reset q; h q; if (measure q) break; n += 1; }}"
    assert distribution(text) == pytest.approx({0: 1 / 2, 1: 1 / 4, 2: 1 / 8, 3: 1 / 8})


def test_the_result_is_the_top_level_bits_with_the_first_lowest():
    text = f'{V3}bit a = 1; const bit k = 1; bit[0] z; qubit q; creg b[3]; {{ bit t = 1; }} bit[2] c = "10"; reset q;'
    assert unit(text).signature.bit_registers == (("a", 1), ("b", 3), ("c", 2))
    assert certain(text) == 0b10_000_1


@pytest.mark.parametrize(
    ("statements", "type"),
    [("", "circ"), ("creg c[1]; barrier q;", "circ"), ("reset q;", "Nat"), ("measure q;", "Nat")],
)
def test_type(statements, type):
    assert program(f"{V3}qubit q; {statements}").type == type


def test_inputs_are_parameters_in_order():
    text = f"{V3}input angle a; input uint[2] n; input float f; qubit q; pow(n) @ ry(a + f) q; bit c = measure q;"
    assert unit(text).signature.parameters == (("a", "Real"), ("n", "Nat"), ("f", "Real"))
    assert distribution(text, 0.5, 3, -0.25)[1] == pytest.approx(math.sin(0.375) ** 2)
    with pytest.raises(iquvm.RunError, match=r"does not fit in `uint\[2\]`"):
        program(text).run(0.5, 4, 0.0)


def test_physical_qubits_keep_their_numbers_only_in_a_circuit():
    assert np.argmax(abs(program(f"{V3}x $2; cx $2, $0;").run().value.statevector())) == 0b101
    assert certain(f"{V3}bit[2] c; delay[5dt] $7; x $126; cx $126, $90; x $126; c[1] = measure $90;") == 2


def test_wide_registers():
    circuit = program(f"{V2}qreg a[1000]; qreg b[1000]; h a; cx a, b;").run().value
    assert (circuit.wires, sum(circuit.gate_counts().values()), circuit.depth()) == (2000, 2000, 2)


def test_version_2_has_fewer_reserved_words():
    text = f"{V2}opaque unused(a) b; gate ctrl(angle) in {{ rx(angle) in; }} qreg input[1]; creg end[1];"
    assert certain(f"{text} ctrl(pi) input; measure input -> end;") == 1


def test_a_file_without_a_header_is_version_2_if_it_includes_qelib1():
    assert certain('include "qelib1.inc"; qreg q[1]; creg c[1]; rx(1/2 * 2^1 * pi) q; measure q -> c;') == 1


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("if (c == 4) x q; measure q -> c;", 0),
        ("x q; if (c == 0) measure q -> c;", 3),
        ("x q; measure q[0] -> c[1]; if (c == 2) reset q; measure q -> c;", 0),
        ("x q; if (c == 1) reset q; measure q -> c;", 3),
        (f"creg w[80]; x q[0]; measure q[0] -> w[79]; if (w == {2**79}) x q; measure q -> c;", 2**81 + 2),
    ],
)
def test_a_condition_is_tested_once_on_the_whole_register(statements, expected):
    assert certain(f"{V2}qreg q[2]; creg c[2]; {statements}") == expected
