"""The short cuts for the lines of a large file give what the long way does."""

import pytest

import iquvm
from iquvm.compiler.codegen import primitives
from iquvm.compiler.pipeline import translate
from iquvm.compiler.qasm.syntax.plain_calls import PlainCalls
from iquvm.vm.diagnostics.source import Source

HEAD = 'OPENQASM 3; include "stdgates.inc"; qubit[100] q; bit[2] c; '
LINES = [
    "rx(pi/4) q[0]; rx(pi/4) q[99]; cx q[62], q[63]; cx q[1],q[62]; ccx q[70], q[0], q[1]; u3(-pi, 0.5, 3*pi/4) q[2];",
    "rx(pi/4) q[0]; rx(pi/4) q[0]; const float pi = 1.0; rx(pi/4) q[0]; rx(pi/4) q[0];",
    "rx(1/2) q[0]; rx(1/2) q[0]; rx((pi)) q[1]; x() q[0]; cx q[0], q[1],; x q[0][0];",
    "rx(1/2) q[0]; rx(1/2) q[0]; rx((pi)) q[1]; x() q[0]; cx q[0], q[1],;",
    "rx(pi) q[0]; rx(pi) q[100];",
    "rx(pi pi) q[0];",
    "rx(pi/) q[0];",
    "rx(1e999) q[0];",
    "cx q[0] q[1];",
    "rx(pi, pi) q[0];",
]


def outcome(source):
    try:
        code, warnings = translate(Source("<string>", source), qasm=True, optimise=False)
    except iquvm.Error as error:
        return str(error)
    return code.code.tolist(), code.places.tolist(), code.constants, [each.render("warning") for each in warnings]


@pytest.mark.parametrize("lines", LINES)
def test_the_code_and_the_messages_are_the_same(lines, monkeypatch):
    source = HEAD + lines + " c = measure q[0:1];"
    short = outcome(source)
    monkeypatch.setattr(PlainCalls, "call", lambda self: None)
    monkeypatch.setattr(primitives, "_apply_plainly", lambda *given: False)
    assert outcome(source) == short
