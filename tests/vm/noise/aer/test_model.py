"""Which errors a model gives, and what it refuses."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from qiskit.circuit.library import XGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import noise

import iquvm
from iquvm.vm import runs
from iquvm.vm.noise.aer import model as aer
from iquvm.vm.noise.aer.model import AerModel
from iquvm.vm.options import Options

from ..superoperators import assert_does, shape

FLIP = noise.pauli_error([("X", 0.1), ("I", 0.9)])
DAMPING = noise.amplitude_damping_error(0.3)


def entry(error=FLIP, **fields):
    return {**error.to_dict(), "operations": ["x"], **fields}


def of(*instructions, **fields):
    return entry(instructions=[list(instructions)], probabilities=[1], **fields)


def readout(rows, **fields):
    return {"type": "roerror", "operations": ["measure"], "probabilities": rows, **fields}


def model_of(*errors):
    return AerModel.from_dict({"errors": errors})


@pytest.fixture(scope="module")
def device():
    return noise.NoiseModel.from_backend(GenericBackendV2(3, seed=1))


def test_errors_on_named_qubits_replace_those_on_all():
    nothing = noise.pauli_error([("I", 1)])
    model = model_of(entry(DAMPING, gate_qubits=[[1], [4]]), entry(), entry(nothing, gate_qubits=[[2]]))
    found = [shape(model.after_gate("x", (qubit,))) for qubit in range(5)]
    assert found == [[("pauli", 0)], [(2, 0)], [], [("pauli", 0)], [(2, 0)]]
    assert model.names("x") and not model.names("h") and model.after_gate("h", (1,)) is None


def test_named_qubits_are_in_order():
    model = model_of(entry(FLIP.tensor(DAMPING), operations=["cx"], gate_qubits=[[3, 1]]))
    assert shape(model.after_gate("cx", (3, 1))) == [(2, 0), ("pauli", 1)]
    assert model.after_gate("cx", (1, 3)) is None


def test_errors_in_one_place_act_in_their_order():
    assert_does(model_of(entry(DAMPING), entry(FLIP)).after_gate("x", (0,)), DAMPING.compose(FLIP).to_quantumchannel())
    model = model_of(readout([[1, 0], [0.5, 0.5]]), readout([[0.8, 0.2], [0, 1]]))
    assert model.readout(7) == pytest.approx((0.2, 0.4))


def test_a_narrow_error_is_on_the_first_qubits_and_a_wide_one_is_refused():
    node = model_of(entry(operations=["g"])).after_gate("g", (5, 2, 3))
    assert node.width == 3 and shape(node) == [("pauli", 0)]
    with pytest.raises(iquvm.InputError, match=r"`errors\[0\]` is an error on 2 qubits, but `x` acts on 1"):
        model_of(entry(FLIP.tensor(FLIP))).after_gate("x", (0,))


@pytest.mark.parametrize(("ours", "theirs"), [("U", "u"), ("CX", "cx"), ("phase", "p"), ("ccccx", "mcx"), ("U", "U")])
def test_a_gate_also_goes_by_its_name_in_qiskit(ours, theirs):
    assert model_of(entry(operations=[theirs])).after_gate(ours, (0, 1))


def test_measurements_resets_and_readout():
    model = model_of(
        entry(operations=["measure"]),
        entry(DAMPING, operations=["reset"], gate_qubits=[[1]]),
        readout([[0.9, 0.1], [0.25, 0.75]], gate_qubits=[[2]]),
        readout([[1, 0], [0, 1]], gate_qubits=[[3]]),
        readout(np.array([[0.5, 0.5], [0, 1]])),
    )
    assert shape(model.before_measurement(0)) == [("pauli", 0)]
    assert [shape(model.after_reset(qubit)) for qubit in (0, 1)] == [[], [(2, 0)]]
    assert [model.readout(qubit) for qubit in (1, 2, 3)] == [(0.5, 0), (0.1, 0.25), None]


def test_a_model_is_known_by_what_it_does(device):
    as_json = json.loads(json.dumps(device.to_dict(serializable=True)))
    again = noise.NoiseModel.from_backend(GenericBackendV2(3, seed=1))
    other = noise.NoiseModel.from_backend(GenericBackendV2(3, seed=2))
    first = AerModel.from_object(device)
    copy = pickle.loads(data := pickle.dumps(first))
    assert repr(first) == repr(copy) == repr(AerModel.from_object(again)) != repr(AerModel.from_object(other))
    assert repr(AerModel.from_dict(as_json)) == repr(AerModel.from_dict(device.to_dict()))
    assert b"qiskit" not in data and shape(copy.after_gate("cx", (0, 1))) == [("pauli", 0, 1), (2, 0), (2, 1)]


def test_only_the_errors_that_are_asked_for_are_converted(device, monkeypatch):
    seen, convert = [], aer.converted
    monkeypatch.setattr(aer, "converted", lambda error: seen.append(error) or convert(error))
    model = AerModel.from_object(device)
    assert not seen and model.after_gate("sx", (1,)) and model.after_gate("sx", (1,)) and len(seen) == 1


def test_an_object_with_other_insides_is_read_from_its_dictionary(device):
    class Later:
        to_dict = device.to_dict

    assert repr(AerModel.from_object(Later())) == repr(AerModel.from_dict(device.to_dict()))


def test_a_pass_on_gates_is_refused():
    model = noise.NoiseModel()
    model._custom_noise_passes.append(noise.RelaxationNoisePass([1e-4], [1e-4], op_types=XGate))
    with pytest.raises(iquvm.InputError, match="has the pass RelaxationNoisePass, which is not supported"):
        AerModel.from_object(model)


@pytest.mark.parametrize(
    "text",
    [
        "OPENQASM 3; bit c; delay[100ns] $1; c = measure $0;",
        'OPENQASM 2.0; include "qelib1.inc"; opaque delay(t) q; qreg q[1]; creg c[1]; delay(8) q[0]; measure q -> c;',
    ],
)
def test_delays_are_refused_only_if_the_model_has_noise_for_them(device, text, tmp_path):
    iquvm.compile(text).save(tmp_path / "a.iqub")
    program = iquvm.load(tmp_path / "a.iqub")
    for model in device, {"errors": [entry(operations=["delay"])]}:
        with pytest.raises(iquvm.InputError, match="E1104"):
            program.run(noise=model)
    assert program.run(noise={"errors": [readout([[0, 1], [1, 0]])]}).value == 1


X = {"name": "x", "qubits": [0]}


@pytest.mark.parametrize(
    ("error", "complaint"),
    [
        (3, "`errors[0]` must be an object, not 3"),
        ({}, "`errors[0]` lacks the key 'type'"),
        (entry(type="other"), "`errors[0].type` must be 'qerror' or"),
        (entry(gate_qubit=[[0]]), "has the key 'gate_qubit'"),
        (entry(operations="x"), "`errors[0].operations` must be a list, not 'x'"),
        (entry(operations=[None]), "`errors[0].operations[0]` must be a string, not null"),
        (entry(operations=[]), "names no operation"),
        (entry(gate_qubits=[0]), "`errors[0].gate_qubits[0]` must be a list"),
        (entry(gate_qubits=[[-1]]), "`errors[0].gate_qubits[0][0]` must be the number of a qubit"),
        (entry(gate_qubits=[[1, 1]]), "names a qubit twice"),
        (entry(gate_qubits=[[0]], noise_qubits=[[1]]), "acts on other qubits than its gate's, which is not"),
        (entry(probabilities=[0.5, 0.6]), "must add up to 1, not 1.1"),
        (entry(probabilities=[-0.5, 1.5]), "`errors[0].probabilities[0]` must be a probability"),
        (entry(probabilities=[float("nan"), 10**400]), "must be a probability, not nan"),
        (entry(probabilities=[1]), "one circuit for each of its 1 weights, not 2"),
        (entry(instructions=[[X], X]), "`errors[0].instructions[1]` must be a list"),
        (of({"name": "warp", "qubits": [0]}), "`errors[0].instructions[0][0].name` is the instruction 'warp'"),
        (of({**X, "conditional": 0}), "has a condition"),
        (of({"name": "x"}), "lacks the key 'qubits'"),
        (of({**X, "qubits": [0, 1]}), "must have 1 `qubits`, not 2"),
        (of({**X, "name": "rx"}), "must have 1 `params`, not 0"),
        (of({**X, "name": "rx", "params": ["pi"]}), "params[0]` must be an angle"),
        (of({**X, "name": "pauli", "params": ["XX"]}), "one of the letters IXYZ for each qubit"),
        (of({**X, "name": "unitary", "params": [[[1, 1], [0, 1]]]}), "must be unitary"),
        (of({**X, "name": "unitary", "params": [[[1, 0], [0]]]}), "must be 2 by 2 numbers"),
        (of({**X, "name": "unitary", "params": [[["1", 0], [0, 1]]]}), "must be 2 by 2 numbers"),
        (of({**X, "name": "kraus", "params": [[[1, 0], [0, 0.5]]]}), "must keep the trace"),
        (of({**X, "name": "kraus", "params": []}), "must keep the trace"),
        (of({"name": "pauli", "qubits": [0, 1, 2, 3, 4], "params": ["XXXXX"]}), "acts on 5 qubits together"),
        ({"type": "plerror", "operations": ["x"], "instructions": [[X]], "rates": [-1]}, "a rate of 0 or more"),
        (readout(np.eye(4), gate_qubits=[[0, 1]]), "is a correlated readout error, which is not supported"),
        (readout([[1, 0]]), "must be two rows of two"),
        (readout([[0.9, 0.2], [0.1, 0.8]]), "`errors[0].probabilities[0]` must add up to 1"),
    ],
)
def test_a_bad_error_is_refused_with_its_place(error, complaint):
    with pytest.raises(iquvm.InputError) as refusal:
        model_of(error).after_gate("x", (0,))
    assert complaint in str(refusal.value)


def each_change(value):
    """With any one part replaced by something else."""
    yield from (None, True, -1, 1e308, "", "x", [], {}, [[]], [None])
    if isinstance(value, list):
        yield from ([*value[:at], new, *value[at + 1 :]] for at, old in enumerate(value) for new in each_change(old))
    elif isinstance(value, dict):
        yield from ({**value, key: new} for key, old in value.items() for new in each_change(old))


def test_any_damage_is_harmless_or_refused():
    model = noise.NoiseModel()
    model.add_quantum_error(DAMPING.compose(noise.PauliError(["X", "I"], [0.1, 0.9]).to_quantum_error()), "x", [0])
    model.add_all_qubit_quantum_error(noise.PauliLindbladError(["Z"], [0.1]), "reset")
    model.add_readout_error([[0.9, 0.1], [0.2, 0.8]], [0])
    refused = 0
    for changed in each_change(model.to_dict(serializable=True)):
        try:
            found = AerModel.from_dict(changed)
            found.after_gate("x", (0,)), found.after_reset(0), found.readout(0), repr(found)
        except iquvm.InputError:
            refused += 1
    assert refused > 500


HEAD = 'OPENQASM 3; include "stdgates.inc"; qubit[2] q; bit[2] c;'


def flipping(gate):
    return {"errors": [entry(operations=[gate])]}


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize(
    "gate, statements, arguments, flips",
    [
        ("unitary", "gate unitary_0 a { z a; } unitary_0 q[0];", [], 1),
        ("z", "gate z_2 a { z a; z a; } z_2 q[0];", [], 2),
        ("cu", "ctrl @ U(0, 0, 1) q[0], q[1];", [], 1),
        ("id", "input float n; pow(n) @ id q[0];", [3.0], 3),
        ("g", "input float n; gate g a { s a; } pow(n) @ g q[0];", [-2.0], 2),
        ("g", "input float n; gate g a { s a; } pow(n) @ g q[0]; g q[0];", [0.0], 1),
    ],
)
def test_a_gate_keeps_its_errors_however_it_is_written(gate, statements, arguments, flips, optimise):
    program = iquvm.compile(f"{HEAD} {statements} c = measure q;", optimise=optimise)
    assert program.exact(*arguments, noise=flipping(gate))[1] == pytest.approx((1 - 0.8**flips) / 2)


def test_errors_on_a_gate_that_resets_are_refused():
    program = iquvm.compile("OPENQASM 2.0; qreg q[1]; creg c[1]; gate g a { reset a; } g q[0]; measure q -> c;")
    with pytest.raises(iquvm.Error, match="E0571"):
        program.run(noise=flipping("g"))


def test_delays_in_an_argument_are_refused(cli, tmp_path):
    (circuit := tmp_path / "c.qasm").write_text('OPENQASM 3; include "stdgates.inc"; qubit q; x q; delay[9ns] q;')
    (model := tmp_path / "m.json").write_text(
        json.dumps({"errors": [{**of({"name": "x", "qubits": [0]}), "operations": ["delay"]}]})
    )
    main = "def main c = qnew r[1] in r <| c; measure r"
    assert "E1104" in cli("run", "-e", main, f"@{circuit}", "--noise", str(model)).err


def test_openqasm_in_the_first_format_is_refused():
    bytecode = iquvm.compile(f"{HEAD} c = measure q;")._bytecode
    with pytest.raises(iquvm.Error, match="E0572"):
        runs.run_once(
            replace(bytecode, is_of_an_older_format=True), [], Options(noise=model_of(entry())), runs.Host(), 0
        )


def test_a_model_that_misses_every_gate_is_warned_of():
    model = {"errors": [entry(), readout([[0.9, 0.1], [0.1, 0.9]])]}
    with pytest.warns(iquvm.ProgramWarning, match="W0571.*`h`"):
        iquvm.compile("qnew r[1] in r <| H; measure r").run(noise=model)


def test_a_second_model_is_refused(cli):
    assert cli("run", "-e", "1", "--noise", "gate1=0.1", "--noise", "readout=0.1").status == 2
