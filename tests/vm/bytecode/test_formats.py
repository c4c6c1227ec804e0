import struct
from pathlib import Path

import pytest

import iquvm
from iquvm.vm.bytecode import iqub, opcodes
from iquvm.vm.bytecode.operands import OPERAND_KINDS
from iquvm.vm.bytecode.qubits import Declared
from iquvm.vm.circuits.gates import GATES
from tests import ROOT
from tests.generated import check_up_to_date

FORMATS = Path(__file__).parent / "formats"
PAGE = ROOT / "docs/bytecode.md"


@pytest.mark.parametrize("version", range(1, iqub.VERSION + 1))
def test_every_format_version_still_runs(version):
    path = FORMATS / f"version{version}.iqub"
    assert struct.unpack_from("<I", path.read_bytes(), len(iqub.MAGIC)) == (version,)
    program = iquvm.load(path)
    assert dict(program.exact(10, "X")) == pytest.approx({3: 0.5, 5: 0.5})
    assert program.run(10, "X", seed=1).output == [f"sum {2**70 + 55} 1.5"]
    with pytest.raises(iquvm.RunError, match=r"sample2?.iqu:5:.*\n.*\n.*r\[2\] <\| c :: Rz"):
        program.run(10, "CNOT")


@pytest.mark.parametrize("version", range(1, iqub.VERSION + 1))
def test_released_opcodes_and_gates_keep_their_numbers(version):
    """New ones take the next numbers. Any other change needs a new format version."""
    for suffix, rows in (
        ("opcodes", [[each.name, *each.operands] for each in opcodes.OPCODES]),
        ("gates", [[each.name, str(each.width), str(each.angles)] for each in GATES]),
    ):
        released = [line.split() for line in (FORMATS / f"version{version}.{suffix}").read_text().splitlines()]
        assert rows[: len(released)] == released


@pytest.mark.parametrize("version", range(1, iqub.VERSION + 1))
def test_every_format_version_still_exports(cli, version):
    exported = cli("export", FORMATS / f"version{version}.iqub", 10, "X")
    assert exported.status == 0 and exported.out == cli("export", FORMATS / "sample.iqu", 10, "X").out


def test_the_same_input_gives_the_same_bytes(cli_process, tmp_path):
    for seed in "12":
        done = cli_process(
            "compile", FORMATS / "sample.iqu", "-o", tmp_path / f"{seed}.iqub", env={"PYTHONHASHSEED": seed}
        )
        assert done.status == 0
    assert (tmp_path / "1.iqub").read_bytes() == (tmp_path / "2.iqub").read_bytes()


def test_loading_and_saving_changes_nothing():
    data = iqub.dumps(iquvm.load(FORMATS / "sample.iqu")._bytecode)
    assert iqub.dumps(iqub.loads(data, "sample")) == data


def with_qubits(path, *registers):
    bytecode = iquvm.compile("CNOT")._bytecode
    signature = bytecode.signature._replace(qubits=tuple(Declared(*each) for each in registers))
    path.write_bytes(iqub.dumps(bytecode.with_signature(signature)))
    return path


@pytest.mark.parametrize(
    "registers",
    [
        *([(name, 2)] for name in ("a;x", "", "1", "\ud800", "a\u2028")),
        [("a", 1), ("a", 1)],
        [("$", 1), ("a", 1)],
        [("a", 2, True)],
        [("a", -1)],
        [("a", 1 << 17)],
        *([("$", 2, False, idle)] for idle in ((2,), (-1,), (0, 0))),
        [("a", "2")],
    ],
    ids=ascii,
)
def test_damaged_names_of_qubits_are_refused(cli, tmp_path, registers):
    outcome = cli("export", with_qubits(tmp_path / "a.iqub", *registers))
    assert (outcome.status, outcome.out) == (3, "") and "damaged" in outcome.err


def test_names_that_do_not_fit_the_circuit_are_left_out(cli, tmp_path):
    assert "cx q[0], q[1];" in cli("export", with_qubits(tmp_path / "a.iqub", ("$", 1, False, (0,)))).out


def generated_tables():
    kinds = [f"| `{kind}` | {each.meaning} |" for kind, each in OPERAND_KINDS.items()]
    rows = [
        f"| {number} | `{each.name}` | {', '.join(each.operands)} | {each.meaning.replace('|', chr(92) + '|')} |"
        for number, each in enumerate(opcodes.OPCODES)
    ]
    lines = ["| Operand | Is |", "|---|---|", *kinds, "", "| Number | Opcode | Operands | Does |", "|---:|---|---|---|"]
    return "\n".join(["", "", *lines, *rows, ""])


def test_the_reference_page_is_up_to_date():
    check_up_to_date(PAGE, generated_tables(), after="<!-- generated from vm/bytecode/opcodes.py -->")
