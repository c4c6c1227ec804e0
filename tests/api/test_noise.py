"""The option `noise`, in each of its forms and places."""

import json
import subprocess
import sys

import pytest

import iquvm

from ..expectations import assert_same_distribution

FLIP = "qnew q[1] in q <| X; measure q"
ALWAYS_BACK = {"type": "qerror", "operations": ["x"], "instructions": [[{"name": "x", "qubits": [0]}]]}
MODEL = {"errors": [{**ALWAYS_BACK, "probabilities": [1]}]}


@pytest.fixture
def model_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "model.json").write_text(json.dumps(MODEL, indent=1))
    return path


@pytest.mark.parametrize("noise", ["gate1=0.3,readout=0.1", "readout = 0.1, gate1=.3", {"gate1": 0.3, "readout": 0.1}])
def test_the_short_form(noise):
    assert_same_distribution(iquvm.compile(FLIP).exact(noise=noise), {0: 0.26, 1: 0.74})


def test_the_short_form_on_wider_gates():
    two, three = (iquvm.compile(f"qnew r[{n}] in r <| {gate}; measure r") for n, gate in ((2, "CNOT"), (3, "Toffoli")))
    assert_same_distribution(two.exact(noise="gate2=0.15"), {0: 0.88, 1: 0.04, 2: 0.04, 3: 0.04})
    each = {value: 0.1 ** value.bit_count() * 0.9 ** (3 - value.bit_count()) for value in range(8)}
    assert_same_distribution(three.exact(noise="gate1=0.5,gate2=0.15"), each)


@pytest.mark.parametrize(
    ("noise", "complaint"),
    [
        ("0.1", "'0.1' is neither a rate with its name nor a file"),
        ("", "'' is neither"),
        ("gate3=0.1", "there is no rate 'gate3'"),
        ("gate1=0.1,gate1=0.2", "gate1 is given twice"),
        ("gate1=1%", "gate1 must be a probability from 0 to 1, not '1%'"),
        ("gate1=0,1", "'1' is neither"),
        ("readout=nan", "not nan"),
        ({"gate2": -0.1}, "not -0.1"),
        ({"gate2": True}, "not True"),
        (0.1, "a value of type float is no noise model"),
        ("missing.json", "cannot read missing.json"),
    ],
)
def test_a_wrong_option_is_refused(noise, complaint):
    with pytest.raises(iquvm.UsageError) as refusal:
        iquvm.compile(FLIP).run(noise=noise)
    assert complaint in str(refusal.value)


def test_a_model_as_a_dict_or_a_file(model_file):
    model_file.with_name("rates=1").write_text('{"readout": 1}', encoding="utf-16")
    for noise in MODEL, model_file, "model.json", "rates=1":
        assert iquvm.compile(FLIP).run(noise=noise).value == 0


def test_each_command_takes_it(cli, model_file):
    noise = "--noise", model_file
    iquvm.compile(FLIP).save("a.iqub")
    assert cli("run", "-e", FLIP, *noise).out == cli("exec", "a.iqub", *noise).out == "0\n"
    assert cli("repl", *noise, stdin=FLIP).out.startswith("0")
    assert cli("debug", "-e", FLIP, *noise, stdin="continue").out != cli("debug", "-e", FLIP, stdin="continue").out
    assert cli("draw", "-e", FLIP, *noise).out != cli("draw", "-e", FLIP).out
    assert "--noise" in cli("equiv", "a.iqub", "a.iqub", *noise).err


def test_the_model_is_not_overwritten(cli, model_file):
    assert "E1013" in cli("draw", "-e", FLIP, "--noise", "model.json", "-o", "model.json").err
    assert json.loads(model_file.read_text()) == MODEL


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [('"name": "x"', '"name": "y2"', "11:15"), ("    1\n", "    0.5\n", "18:21"), ('"errors":', '"errors"', "2:11")],
)
def test_a_bad_file_is_refused_at_its_line(cli, model_file, old, new, place):
    model_file.write_text(model_file.read_text().replace(old, new))
    done = cli("run", "-e", FLIP, "--noise", "model.json")
    assert done.status == 3 and f"model.json:{place}" in done.err


def test_only_a_model_loads_its_reader_and_none_loads_qiskit(model_file):
    script = f"""if True:
        import sys, iquvm
        program = iquvm.compile({FLIP!r})
        program.run()
        assert not [name for name in sys.modules if name.startswith(("iquvm.vm.noise.", "iquvm.api.noise"))]
        program.run(noise="model.json")
        assert "iquvm.vm.noise.aer" in sys.modules and "qiskit" not in sys.modules"""
    subprocess.run([sys.executable, "-c", script], check=True)
