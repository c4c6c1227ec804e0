"""Exports run alike in Qiskit, QDK and Cirq, and keep the names of an OpenQASM file."""

import re
from collections import Counter

import pytest
from qiskit import qasm2, qasm3, transpile
from qiskit_aer import AerSimulator

import iquvm
from tests import ROOT

from ...expectations import assert_same_distribution
from ...reference.comparison import assert_plausible

SHOTS = 300
V3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def bit_registers(text):
    found = re.findall(r"^bit\[(\d+)\] (\w+);|^creg (\w+)\[(\d+)\];", text, re.MULTILINE)
    return [(one or other, int(size or length)) for size, one, other, length in found]


def number(bits):
    return sum(int(bit) << at for at, bit in enumerate(bits))


def in_qiskit(text):
    circuit = qasm3.loads(text) if "OPENQASM 3" in text else qasm2.loads(text, strict=True)
    simulator = AerSimulator(seed_simulator=1, max_parallel_threads=1)
    result = simulator.run(transpile(circuit, simulator, optimization_level=0), shots=SHOTS, memory=True).result()
    return [int(each.replace(" ", ""), 2) for each in result.get_memory()]


def in_qdk(text):
    import qdk
    from qdk import openqasm

    qdk.set_quantum_seed(1)
    shots = openqasm.run(text, shots=SHOTS, as_bitstring=True)
    return [number(shot if isinstance(shot, str) else "".join(shot)) for shot in shots]


def in_cirq(text):
    import cirq
    from cirq.contrib.qasm_import import circuit_from_qasm

    circuit = cirq.Circuit(
        cirq.decompose(circuit_from_qasm(text), keep=lambda each: "Circuit" not in type(each).__name__)
    )
    records = cirq.Simulator(seed=1).run(circuit, repetitions=SHOTS // 3).records
    keys = [f"{name}_{at}" for name, size in bit_registers(text) for at in range(size)]
    return [number(records[key][shot, -1, 0] if key in records else 0 for key in keys) for shot in range(SHOTS // 3)]


def around(circuit, wires):
    """The turns make relative phases show in the counts."""
    return f"qnew r[{wires}] in r <| copies {wires} (Ry 1.9) :: {circuit} :: copies {wires} (Ry (-1.9)); measure r"


GATES = {
    **{
        f"{axis} by {angle}": around(f"control ({axis} ({angle}))", 2)
        for axis in ("Rx", "Ry", "Rz")
        for angle in (-1, 7)
    },
    "two controls": around("control (control (Rz (-1) :: Rx 7 :: Ry (-9)))", 3),
    "phases": around("control (control (control (Phase (-1) :: Z))) :: (CPhase (-0.3) || CPhase 7)", 4),
    "general": around("control (U3 (-1) (-2) 8) :: (U3 (-1) 2 3 || SXdg) :: control (Id || GlobalPhase (-1))", 2),
    "pairs": around("control (Rxx (-1) :: Rzz (-0.5) :: SWAP) :: (control H || SX)", 3),
    "repeated": around("control (repeat 40 (Rx (-0.01) :: Rz (-0.02)))", 2),
    "oracle": around(r"phase_oracle 4 (\x. x != 5) :: permutation 4 (\x. (x + 1) % 16)", 4),
}
TWO = "qnew r[3] in r <| Ry 1 || Ry 2 || Id; val m = meas^2 r in "
FEEDBACK = {
    "teleport": (ROOT / "examples/teleport.iqu").read_text(),
    "else": "qnew r[2] in r[0] <| Ry 1; when measure r[0] then r[1] <| Rx (-1) :: H else r[1] <| X; measure r[1]",
    "each bit": TWO + "when bit 0 m then r[2] <| Ry (-1); when bit 1 m then r[2] <| X; measure r[2]",
    "tested and returned": TWO + "when bit 1 m then r[2] <| X; m + 4 * measure r[2]",
    "all ones": TWO + "when m == 3 then r[2] <| X; measure r[2]",
    "affine angle": TWO + "r[2] <| Ry (0.3 - real m); measure r[2]",
}
# Cirq has no nested tests or loops, and QDK compares the bits of a register in reverse.
NESTED = {
    "number": TWO + "when m == 2 then r[2] <| X else r[2] <| Ry 0.3; measure r",
    "loop": "qnew r[3] in while (reset r; r <| H || H || H; measure r != 1) do skip; measure r",
}
PROGRAMS = GATES | FEEDBACK | NESTED
CASES = [
    *(
        (name, version, peer)
        for name in GATES | FEEDBACK
        for version in (2, 3)
        for peer in (in_qiskit, in_qdk, in_cirq)
    ),
    *((name, 3, peer) for name in NESTED for peer in (in_qiskit, in_qdk)),
    ("number", 2, in_cirq),
]


@pytest.fixture
def export(cli):
    def run(text, version=3):
        outcome = cli("export", "-e", text, "--to", f"qasm{version}")
        assert outcome.status == 0, outcome.err
        return outcome.out

    return run


@pytest.mark.parametrize(("name", "version", "peer"), CASES)
def test_peers_agree(export, name, version, peer):
    assert_plausible(Counter(peer(export(PROGRAMS[name], version))), iquvm.compile(PROGRAMS[name]).exact())


def test_cirq_reads_a_global_phase():
    from cirq.contrib.qasm_import import circuit_from_qasm

    circuit = iquvm.compile("GlobalPhase 1 || U3 1 2 3").run().value
    assert circuit_from_qasm(circuit.to_qasm()).unitary() == pytest.approx(circuit.unitary())


def assert_same_program(text, original):
    assert_same_distribution(iquvm.compile(text).exact(), iquvm.compile(original).exact())


def test_physical_qubits_keep_their_numbers(export):
    routed = (
        f"{V3}bit[2] meas; ry(1) $11; cx $11, $100; meas[0] = measure $100; if (meas[0]) x $11; meas[1] = measure $11;"
    )
    assert export(routed).partition("bit[2] meas;\n")[2].split("\n")[:-1] == [
        *("ry(1.0) $11;", "cx $11, $100;", "meas[0] = measure $100;", "if (meas[0]) x $11;", "meas[1] = measure $11;")
    ]
    assert "qreg q[101];" in (old := export(routed, 2)) and "cx q[11], q[100];" in old
    assert_same_program(old, routed)
    assert export(f"{V3}cx $5, $2; gphase(1);") == f"{V3}cx $5, $2;\ngphase(1.0);\n"


def test_the_qubit_that_sets_bits_is_a_new_one(export):
    loop = "bit[2] n; bit b; b = 1; while (b && n < 3 || b) {{ h {0}; b = measure {0}; n[0] ^= b; }}"
    for text, new in (
        (V3 + loop.format("$0"), "reset $1;"),
        (f"{V3}qubit ancilla; {loop.format('ancilla')}", "ancilla_[0]"),
    ):
        assert new in export(text)
        assert_same_program(export(text), text)


@pytest.mark.parametrize(
    ("version", "qubits", "bits"),
    [(3, ["Data", "s_", "wide"], ["m", "c0", "größe"]), (2, ["r_Data", "s_", "wide"], ["m", "c0", "gr__e"])],
)
def test_registers_keep_their_names_where_the_version_allows(export, version, qubits, bits):
    text = f"""{V3}qubit[2] Data; qubit[1] s; qubit[50] wide; bit[2] m; bit c0; bit größe;
    h Data; m = measure Data; if (m == 3) x s; if (measure s[0]) x wide[41];
    c0 = measure s[0]; größe = measure wide[41];"""
    exported = export(text, version)
    circuit = qasm3.loads(exported) if version == 3 else qasm2.loads(exported, strict=True)
    assert [each.size for each in circuit.qregs] == [2, 1, 50] and "x wide[41];" in exported
    assert re.findall(r"^(?:qubit\S* |qreg )(\w+)", exported, re.MULTILINE) == qubits
    assert [name for name, _ in bit_registers(exported)][:3] == bits
    assert_same_program(exported, text)


def test_bytecode_of_a_circuit_keeps_the_names(cli, tmp_path):
    cli("compile", "-", "-o", tmp_path / "a.iqub", stdin=f"{V3}qubit a; qubit[2] part1; pow(99) @ cx a, part1[1];")
    exported = cli("export", tmp_path / "a.iqub").out
    assert "qubit a;\nqubit[2] part1;" in exported and qasm3.loads(exported).num_qubits == 3
