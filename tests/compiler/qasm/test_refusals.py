"""Each fault has a code, and the place that is underlined."""

import random
import re

import pytest

import iquvm
from iquvm.compiler.qasm import messages
from iquvm.vm.diagnostics.errors import Message

from .support import V2, V3, refusal, underlined, unit
from .test_programs import PROGRAMS

START = f"{V3}qubit[2] q; qubit[3] r; bit[2] c; int n; n = 1;\n"

# What is underlined stands between « and ».
FAULTS = [
    ("E0801", "cx q[0] «q»[1];", "expected `,` or `;`"),
    ("E0801", "rx(1 +«)» q;", "found `)`"),
    ("E0801", "for int i in [3«]» {}", "[0:3]"),
    ("E0801", "measure q[0] «c»[0];", "`measure q[0] -> c[0];`"),
    ("E0801", "if (n «=» 1) x q;", "`==` compares"),
    ("E0801", "qubit a«[»2];", "`qubit[2] name;`"),
    ("E0801", "int a«,» b;", "of its own"),
    ("E0801", "rx(1) «-»q;", "expected `;`"),
    ("E0801", "#pragma braket unitary([[0, 1],«\n»[1, 0]]) q", "the end of the line"),
    ("E0801", "«}»", "a statement"),
    ("E0802", "h q[0«]»\nh q[1];", "does not end in `;`"),
    ("E0802", "h «q»", "does not end in `;`"),
    ("E0803", "rx(«−»1) q;", "write `-`"),
    ("E0803", "include «“»a.inc”;", 'write `"`'),
    ("E0803", "measure q «→» c;", "write `->`"),
    ("E0803", "h«\u200b» q;", "U+200B zero width space"),
    ("E0803", "h q«；»", "write `;`"),
    ("E0803", "rx(n«²») q;", "superscript two"),
    ("E0803", "«#» a comment", "write `//`"),
    ("E0804", "«/*» open", "comment"),
    ("E0804", "if (n) «{» h q;", "brace"),
    ("E0804", "h q«[»0;", "bracket"),
    ("E0804", 'c = «"01;»', "string"),
    ("E0805", "rx(«2pi») q;", "needs `*`"),
    ("E0805", "rx(«1e999») q;", "below"),
    ("E0806", 'c = «"12"»;', "0s and 1s"),
    ("E0808", "«OPENQASM» 3;", "first statement"),
    ("E0810", "«defcal» x $0 { play(`d0`, ?); }", "`defcal`"),
    ("E0810", '«defcalgrammar» "openpulse";', "`defcalgrammar`"),
    ("E0810", "«cal» { }", "`cal`"),
    ("E0810", "extern f(int) -> int; n = «f(1)»;", "`extern` `f`"),
    ("E0810", "«complex»[float] z;", "`complex`"),
    ("E0810", "rx(«2 im») q;", "complex"),
    ("E0810", "delay[«durationof»({ x q; })] q;", "`durationof`"),
    ("E0810", 'h q; «pragma qiskit.simulator noise model "a"»', "`qiskit simulator noise`"),
    ("E0810", "«#pragma braket squeeze q[0]»", "`braket squeeze q`"),
    ("E0810", "n = «1us / 5dt»;", "depend on the device"),
    ("E0810", "stretch s; n = «s < 5ns»;", "depend on the device"),
    ("E0810", "def f() -> duration { return 1ns; } delay«[f()]» q;", "a call within"),
    ("E0810", "«float[8]» f;", "16, 32 or 64"),
    ("E0811", "qubit «input»;", "reserved"),
    ("E0813", 'include «"absent.inc"»;', "no such file"),
    ("E0815", "if (n) { «qubit a»; }", "inside a block"),
    ("E0815", 'if (n) { «include» "a"; }', "inside a block"),
    ("E0815", "gate g a { «reset a»; }", "in a gate"),
    ("E0815", "gate g a { «measure a»; }", "in a gate"),
    ("E0815", "def f() {} gate g a { «f()»; }", "in a gate"),
    ("E0815", "«array[int, #dim = 1]» a;", "`#dim`"),
    ("E0815", "«break»;", "outside a loop"),
    ("E0815", "«return»;", "outside a subroutine"),
    ("E0820", "h «Q»;", "did you mean `q`?"),
    ("E0820", "{ int k; } n = «k»;", "not declared"),
    ("E0820", "rx(«sine»(1)) q;", "did you mean `sin`?"),
    ("E0821", "«H» q;", "did you mean `h`?"),
    ("E0821", "if (false) «nothing» q;", "no gate"),
    ("E0821", "gate g a { «g» a; }", "cannot use itself"),
    ("E0821", "def f(qubit a) {} «f» q[0];", "inside the parentheses"),
    ("E0822", "bit «q»;", "the first is at test.qasm:3:10"),
    ("E0822", "gate g a, «a» {}", "twice"),
    ("E0822", "gate g a {} gate «g» a {}", "twice"),
    ("E0823", "gate g a { cx a, «q»[0]; }", "cannot use `q`"),
    ("E0823", "gate g a { rx(«n») a; }", "cannot use `n`"),
    ("E0824", "h «c»;", "of type `bit[2]`"),
    ("E0824", "rx(«q») q;", "a register of 2 qubits"),
    ("E0824", "h q[«0.5»];", "an integer"),
    ("E0824", "h q[0, «1»];", "too many"),
    ("E0824", "gate g a { h «a»[0]; }", "a qubit"),
    ("E0824", "def f(qubit[2] a) {} f(«r»);", "expected 2 qubits"),
    ("E0824", "rx(«10ns») q;", "duration"),
    ("E0824", "n = «10ns»;", "duration"),
    ("E0824", "if («1ns») x q;", "duration"),
    ("E0824", "def f(readonly array[int, #dim = 2] a) {} array[int, 2] v; f(«v»);", "#dim = 2"),
    ("E0825", "«cx q[0]»;", "takes 2 qubits, but is given 1"),
    ("E0825", "«rx q»;", "takes 1 angle, but is given 0"),
    ("E0825", "«ctrl(2) @ x q[0], q[1]»;", "takes 3 qubits"),
    ("E0826", "opaque o a; «o» q;", "opaque"),
    ("E0827", "cx q[0], «q[0]»;", "twice"),
    ("E0827", "cx q[1], «q»;", "twice"),
    ("E0827", "cx r, «r[2:-1:0]»;", "twice"),
    ("E0827", "let a = q ++ «q[0]»;", "twice"),
    ("E0828", "cx q, «r»;", "2 and 3"),
    ("E0828", "«measure r -> c»;", "3 qubits and 2 bits"),
    ("E0828", "array[int, 2] a = «{1}»;", "2 and 1"),
    ("E0829", "h q[«2»];", "from 0 to 1"),
    ("E0829", "c[«-3»] = 1;", "index -3"),
    ("E0829", "h q[«0:2»];", "index 2"),
    ("E0830", "h q[«1:0»];", "empty"),
    ("E0830", "for int i in [«0:0:1»] {}", "step of 0"),
    ("E0831", "qubit[«n»] a;", "a size"),
    ("E0831", "let a = q ++ «r[0:n]»;", "joined"),
    ("E0831", "for int i in [0:0] {" * 60 + "int[«n»] k;" + "}" * 60, "a size"),
    ("E0832", "int[«0»] k;", "at least 1"),
    ("E0833", "const int k = 1; «k» = 2;", "assigned"),
    ("E0833", "def f(readonly array[int, 1] a) { «a[0]» = 1; }", "assigned"),
    ("E0834", 'c = «"101"»;', "`bit[3]` cannot be converted to `bit[2]`"),
    ("E0834", "angle a; n = «a»;", "`angle` cannot"),
    ("E0835", "n = «1.5 & 1»;", "`float` and `int`"),
    ("E0836", "c = «4»;", "does not fit"),
    ("E0837", "switch (n) { case 1 {} case 2, «1» {} }", "already"),
    ("E0835", "n = «1ns * 1ns»;", "`duration` and `duration`"),
    ("E0840", "def f() -> int { «return»; }", "returns `int`"),
    ("E0841", "«#pragma braket unitary»([[1, 1], [0, 1]]) q[0]", "not unitary"),
    ("E0841", "«#pragma braket unitary»([[0, 1], [1, 0]]) q", "4 by 4"),
    ("E0801", "#pragma braket unitary([[0, 1], [«x», 0]]) q[0]", "decimal number"),
    ("E0827", "#pragma braket unitary([[0, 1], [1, 0]]) q[0], «q[0]»", "twice"),
    ("E0820", "gate g(a) b { x b; } g(«nothing») q;", "not declared"),
    ("E0805", "gate g(a) b { rx(a) b; } g(«0.5j») q;", "not a number"),
    ("E0503", "rx(«1.5 % 0») q;", "division by zero"),
    ("E0503", "rx(«pi / 0») q;", "division by zero"),
    ("E0504", "rx(«sqrt(-1)») q;", "not a finite"),
]
WHOLE_FILES = [
    ("E0801", "openqasm «2.0»;", "in capitals"),
    ("E0807", "OPENQASM «4.0»;", "versions 2 and 3"),
    ("E0809", f"{V2}«qubit»[2] q;", "OPENQASM 3;"),
    ("E0809", f"{V2}qreg q[2]; «ctrl» @ x q[0], q[1];", "OPENQASM 3;"),
    ("E0821", "OPENQASM 2.0; qreg q[1]; «h» q;", 'include "qelib1.inc"'),
    ("E0839", f"{V3}«qubit q»; x $0;", "physical"),
]


@pytest.mark.parametrize(("code", "marked", "words"), [(c, START + t, w) for c, t, w in FAULTS] + WHOLE_FILES)
def test_fault(code, marked, words):
    found = refusal(re.sub("[«»]", "", marked))
    assert (found.code, found.span.start, found.span.end) == (code, marked.index("«"), marked.index("»") - 1)
    assert words in found.render()


@pytest.mark.parametrize("text", ["", " \n", "// only a comment"])
def test_an_empty_file(text):
    assert refusal(text).code == "E0812"


def doubling(levels):
    return "gate g0(t) a { rx(t) a; }" + "".join(
        f"gate g{n + 1}(t) a {{ g{n}(t + 1) a; g{n}(2 * t) a; }}" for n in range(levels)
    )


LIMITS = {
    "parentheses": ("E0851", "rx(" + "(" * 20_000),
    "signs": ("E0851", "rx(" + "-" * 20_000),
    "powers": ("E0851", "n = " + "1 ** " * 20_000),
    "blocks": ("E0851", "{" * 20_000),
    "indices": ("E0851", "h q" + "[0:1]" * 20_000),
    "qubits": ("E0850", "qubit[10 ** 12] a;"),
    "physical qubit": ("E0850", "x $" + "9" * 5000 + ";"),
    "bits": ("E0850", "bit[10 ** 12] a;"),
    "literal": ("E0850", "n = " + "9" * 30_000 + ";"),
    "power": ("E0850", "n = 9 ** 9 ** 99;"),
    "shift": ("E0850", "n = 1 << 10 ** 15;"),
    "array": ("E0850", "array[int, 10 ** 6, 10 ** 6] a;"),
    "controls": ("E0850", "ctrl(10 ** 12) @ x q;"),
    "gate": ("E0854", doubling(100)),
    "slices": ("E0855", "qubit[65000] a; let b = a[1:];" + "let c = b;".join("{}") * 100),
}


@pytest.mark.parametrize(("code", "text"), LIMITS.values(), ids=LIMITS)
def test_limit(code, text):
    found = refusal(START + text, iquvm.LimitError)
    assert found.code == code
    assert underlined(found)


def test_codes_are_unique():
    codes = [each.code for each in vars(messages).values() if isinstance(each, Message)]
    assert len(codes) == len(set(codes)) > 30


def test_mangled_programs_compile_or_are_refused():
    generator = random.Random(1)
    samples = [re.findall(r"\w+|\S", text) for text in PROGRAMS]
    words = [word for sample in samples for word in sample]
    refused = 0
    for _ in range(600):
        tokens = list(generator.choice(samples))
        at = generator.randrange(len(tokens))
        tokens[at : at + generator.randrange(2)] = generator.sample(words, generator.randrange(2))
        try:
            unit(f"{V3}qubit[6] q; {' '.join(tokens)}")
        except iquvm.Error as error:
            assert error.diagnostics[0].span
            refused += 1
    assert 0 < refused < 600
