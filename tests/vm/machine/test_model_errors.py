"""Where a noise model's errors go. Each test gives the model errors whose effect can be worked out on paper."""

import numpy as np
import pytest

from iquvm.compiler import pipeline
from iquvm.vm import runs
from iquvm.vm.branching.batches import Batch
from iquvm.vm.circuits import graph
from iquvm.vm.circuits.channels import CHANNEL_BY_NAME, named_channel
from iquvm.vm.circuits.gates import GATE_BY_NAME
from iquvm.vm.diagnostics.source import Source
from iquvm.vm.inspection import events
from iquvm.vm.inspection.stepper import Stepper
from iquvm.vm.machine.core import layout as at
from iquvm.vm.machine.host import Host
from iquvm.vm.machine.storage.snapshot import with_bits
from iquvm.vm.noise.model import NoiseModel
from iquvm.vm.options import Options

from ...reference.comparison import assert_plausible

each_tier = pytest.mark.parametrize("jit", ["never", "always"])
each_level = pytest.mark.parametrize("optimise", [True, False])
NOT = graph.Single(GATE_BY_NAME["Not"])


def flip(probability):
    return named_channel(CHANNEL_BY_NAME["BitFlip"], [probability])


class Model(NoiseModel):
    """`gates` has a circuit for each name. `asked` lists the gates that it was asked about."""

    def __init__(self, gates=(), measure=None, reset=None, misread=None):
        self.gates, self.measure, self.reset, self.misread = dict(gates), measure, reset, misread
        self.asked = []

    def names(self, gate):
        return gate in self.gates

    def after_gate(self, gate, qubits):
        self.asked.append(" ".join(map(str, (gate, *qubits))))
        return self.gates.get(gate)

    def before_measurement(self, qubit):
        return self.measure

    def after_reset(self, qubit):
        return self.reset

    def readout(self, qubit):
        return self.misread


class Listener(Host):
    def __init__(self):
        self.codes = []

    def warn(self, diagnostic):
        self.codes.append(diagnostic.code)


def compiled(text, optimise=True):
    return pipeline.translate(Source("<test>", text), qasm=text.startswith("OPENQASM"), optimise=optimise)[0]


def asked(text, model=None, optimise=True, jit="never"):
    model = model or Model()
    runs.run_once(compiled(text, optimise), [], Options(noise=model, jit=jit), Listener(), 1)
    return ", ".join(model.asked)


def table(tally):
    assert tally.stopped_by is None
    return dict(zip(tally.values, tally.weights, strict=True))


def check(text, model, expected, jit="never", optimise=True):
    bytecode, options = compiled(text, optimise), Options(noise=model, jit=jit)
    assert table(runs.exact(bytecode, [], options, Listener(), 1e-12)) == pytest.approx(expected, abs=1e-9)
    assert_plausible(table(runs.sample(bytecode, [], options, Listener(), 2000, 1)), expected)
    assert all(runs.run_once(bytecode, [], options, Listener(), seed).value in expected for seed in range(5))


NAMES = {
    "r <| H || Id || idle 1; r[2, 0] <| CNOT; r[0] <| H": "h 0, cx 2 0",
    "r[1] <| reverse (S :: T :: SX)": "sxdg 1, tdg 1, sdg 1",
    "r[2, 0, 1] <| control (control Z); r[0, 1] <| control Id": "ccz 2 0 1",
    "controlled r[2] (controlled r[0] (r[1] <| Ry 1.0))": "ccry 2 0 1",
    "adjoint (r[0] <| T; r[1] <| H)": "h 1, tdg 0",
    "r[0] <| GlobalPhase 1.0 || Id; r[1] <| control (GlobalPhase 1.0)": "cgphase 1",
    "r <| rotation 1.0 (Z || Id || X); r[0] <| rotation 1.0 Id": "rzx 0 2",
    "r <| control (oracle 1 1 (\\x. x)); r[1] <| unitary {{0.0, 1.0}, {1.0, 0.0}}": "coracle 0 1 2, unitary 1",
    "r[0] <| BitFlip 0.5; val _ = measure_pauli (X || Z || PauliY) r in reset r": "",
    "qnew s[2] in (r[2] ++ s[1]) <| CZ": "cz 2 1",
}


@each_tier
@each_level
@pytest.mark.parametrize("commands", NAMES)
def test_what_the_model_is_asked(commands, optimise, jit):
    assert asked(f"qnew r[3] in ({commands}); 0", None, optimise, jit) == NAMES[commands]


TWICE = {(0, 0): 0.81, (0, 1): 0.09, (1, 0): 0.09, (1, 1): 0.01}
CASES = {
    "gates do not cancel": ("qnew r[1] in r <| X :: X; measure r", Model({"x": flip(0.2)}), {0: 0.68, 1: 0.32}),
    "each repeat": ("qnew r[1] in r <| repeat 3 Z; measure r", Model({"z": flip(0.1)}), {0: 0.756, 1: 0.244}),
    "errors get none": ("qnew r[1] in r <| X; r <| X; r <| X; measure r", Model({"x": NOT}), {0: 1}),
    "errors come after an inverse": (
        "qnew r[1] in r <| reverse (Ry 3.141592653589793); measure r",
        Model({"ry": named_channel(CHANNEL_BY_NAME["AmplitudeDamping"], [0.25])}),
        {0: 0.25, 1: 0.75},
    ),
    "errors are not controlled": (
        "qnew r[3] in r[2, 0] <| control Z; measure r",
        Model({"cz": graph.Parallel(flip(0.25), NOT)}),
        {0b100: 0.75, 0b101: 0.25},
    ),
    "a rotation's padding": (
        "qnew r[3] in r <| rotation 1.0 (Z || Id || Z); measure r",
        Model({"rzz": graph.Parallel(graph.Idle(1), NOT)}),
        {1: 1},
    ),
    "readout spares the qubit": ("qnew r[1] in (measure r, measure r)", Model(misread=(0.1, 0.5)), TWICE),
    "readout by bit": (
        "qnew a[1] in qnew b[1] in a <| X; measure (a ++ b)",
        Model(misread=(0.1, 0.25)),
        {0: 0.225, 1: 0.025, 2: 0.675, 3: 0.075},
    ),
    "readout of a superposition": (
        "qnew r[6] in r[5] <| H; measure r",
        Model(misread=(0.0, 0.5)),
        {0: 0.75, 1: 0.25},
    ),
    "errors before a measurement stay": (
        "qnew r[6] in (measure r[0], measure r[0])",
        Model({"x": NOT}, measure=flip(0.1)),
        {(0, 0): 0.81, (0, 1): 0.09, (1, 0): 0.01, (1, 1): 0.09},
    ),
    "errors before a final measurement": ("qnew r[6] in measure r[0]", Model(measure=flip(0.1)), {0: 0.9, 1: 0.1}),
    "a reset is no measurement": (
        "qnew r[1] in r <| H; reset r; measure r",
        Model({"x": NOT}, measure=NOT, reset=flip(0.25), misread=(0.2, 0.0)),
        {0: 0.2, 1: 0.8},
    ),
    "a Pauli product is misread": ("qnew r[2] in measure_pauli (Z || Z) r", Model(misread=(0.1, 0)), {0: 0.9, 1: 0.1}),
    "a wide misreading": ("qnew r[70] in measure r", Model(misread=(1.0, 0.0)), {2**70 - 1: 1}),
    "resets in two wide states": (
        "qnew a[30] in qnew b[30] in b[0] <| X; reset (a[0] ++ b[0]); measure (a[0..2] ++ b[0])",
        Model(reset=NOT),
        {0b101: 1},
    ),
    "dirty scratch": (
        "qnew r[1] in for i in 0..2 do adjoint (for j in 0..15 do qnew s[1] in (s ++ r) <| CNOT :: CZ); measure r",
        Model({"cz": graph.Parallel(flip(0.01), graph.Idle(1))}),
        {0: (1 + 0.98**30) / 2, 1: (1 - 0.98**30) / 2},
    ),
}


@each_tier
@pytest.mark.parametrize("name", CASES)
def test_distributions(name, jit):
    check(*CASES[name], jit)


HEAD = 'OPENQASM 3; include "stdgates.inc"; qubit[3] q; bit[3] c; '
DEFINED = "gate inner(t) a { U(t, 1, 2) a; gphase(t); } gate outer a, b { inner(1) b; cx a, b; } gate empty a { } "
QASM_NAMES = {
    "u1(1) q[0]; u2(1, 2) q[1]; u3(1, 2, 3) q[2]; U(1, 2, 3) q[0]; p(1) q[0]": "u1 0, u2 1, u3 2, U 0, p 0",
    "id q[1]; gphase(1); barrier q; delay[1ns] q; CX q[0], q[1]": "id 1, cx 0 1",
    "ecr q[2], q[0]; cry(1) q[0], q[1]; rzx(1) q[1], q[2]": "ecr 2 0, cry 0 1, rzx 1 2",
    "cu(1, 2, 3, 4) q[0], q[1]": "cu 0 1",
    "id q; rccx q[2], q[1], q[0]": "id 0, id 1, id 2, rccx 2 1 0",
    "inv @ s q[0]; inv @ cs q[0], q[1]; inv @ u2(1, 2) q[2]": "sdg 0, csdg 0 1, u2 2",
    "ctrl @ U(1, 2, 3) q[1], q[0]; negctrl @ ctrl @ u2(1, 2) q[2], q[0], q[1]": "cU 1 0, ccu2 2 0 1",
    "pow(2) @ u1(1) q[0]; pow(0.5) @ x q[1]; ctrl @ gphase(1) q[2]": "u1 0, unitary 1, cgphase 2",
    DEFINED + "outer q[2], q[0]; ctrl @ inner(2) q[0], q[1]; empty q[0]": "U 0, cx 2 0, cU 0 1",
    "def f(qubit a) { u1(1) a; } for int i in [1:2] { f(q[i]); }": "u1 1, u1 2",
}


@each_level
@pytest.mark.parametrize("statements", QASM_NAMES)
def test_openqasm_gates_keep_their_names(statements, optimise):
    assert asked(f"{HEAD}{statements}; c = measure q;", None, optimise) == QASM_NAMES[statements]


@each_tier
@pytest.mark.parametrize(
    ("name", "expected"),
    [("outer", "outer 2 0"), ("inner", "inner 0, cx 2 0"), ("empty", "U 0, cx 2 0, empty 1")],
)
def test_a_definition_that_the_model_names_is_one_gate(name, expected, jit):
    text = f"{HEAD}{DEFINED} inv @ inv @ outer q[2], q[0]; empty q[1]; c = measure q;"
    assert asked(text, Model({name: None}), jit=jit) == expected


def test_openqasm_qubits_keep_their_numbers():
    assert asked("OPENQASM 3; bit c; cx $90, $7; c = measure $7;") == "cx 90 7"
    assert asked("OPENQASM 3; qubit[40] a; qubit b; bit c; cx b, a[30]; c = measure b;") == "cx 40 30"


@each_level
@pytest.mark.parametrize(
    ("statements", "model", "expected"),
    [
        ("c[0] = measure q[0]; c[1] = measure q[0]", Model(misread=(0.1, 0)), {0: 0.81, 1: 0.09, 2: 0.09, 3: 0.01}),
        ("c = measure q; c = measure q; c[1] = measure q[1]", Model(measure=NOT), {0b010: 1}),
        ("c[0] = measure q[0]; c[1] = measure q[0]; c[1] = measure q[1]", Model(measure=NOT), {0b011: 1}),
        ("reset q; reset q[0]; id q[1]; c = measure q", Model({"id": NOT}, reset=NOT), {0b101: 1}),
    ],
)
def test_openqasm_merges_no_readings(statements, model, expected, optimise):
    check(f"{HEAD}{statements};", model, expected, optimise=optimise)


@pytest.mark.parametrize(("gate", "codes"), [("x", []), ("h", ["W0570"])])
def test_a_model_that_matches_nothing_is_warned_of_once(gate, codes):
    bytecode, options = compiled("qnew r[1] in r <| X; measure r"), Options(noise=Model({gate: NOT}), strict=True)
    for run, rest in ((runs.run_once, [1]), (runs.sample, [50, 1]), (runs.exact, [1e-9])):
        run(bytecode, [], options, host := Listener(), *rest)
        assert host.codes == codes


def tails(text, readout, rows, jit):
    with runs.started(compiled(text), [], Options(noise=Model(misread=(0.3, 0.3)), jit=jit), Host(), 1) as machine:
        assert machine.advance(asking=True) == at.AT_CHOICE
        saved, decision = machine.snapshot(), machine.choice().decision
        batch = Batch(machine, with_bits(saved, 0, np.zeros(2, np.int64)), saved.stack_words, np.array(rows))
        batch.run(sampled=0, readout=readout)
        alone = []
        for outcome, *seed in rows:
            machine.restore(saved)
            machine.decide(decision(outcome >> 1))
            machine.counters[at.READOUT_SEED] = machine.counters[at.RANDOM] = sum(seed)
            machine.advance()
            alone.append(machine.result())
        return batch.results.tolist(), alone


PAIR = "qnew r[2] in r[0] <| H; r <| CNOT; val a = measure r[0] in "


@each_tier
def test_a_tail_draws_the_misreadings_of_its_seed(jit):
    results, alone = tails(PAIR + "4 * a + measure r", at.SEEDED, [[3, seed] for seed in range(300)], jit)
    assert results == alone
    counts = dict(zip(*np.unique(results, return_counts=True), strict=True))
    assert_plausible(counts, {each: 0.7 ** each.bit_count() * 0.3 ** (3 - each.bit_count()) for each in range(8)})


@each_tier
def test_a_tail_takes_each_misread_bit_once(jit):
    rows = [[0], [1], [2], [3]]
    assert tails(PAIR + "2 * a + measure r[1]", at.APPLIED, rows, jit)[0] == [0, 1, 2, 3]
    assert tails(PAIR + "when a then measure r[0] else 5", at.APPLIED, rows, jit)[0] == [5, 5, at.NOTHING, at.NOTHING]


def test_a_trace_has_the_gates_as_written():
    bytecode = compiled("qnew r[2] in r[0] <| H; val _ = measure_pauli (X || X) r in reset r; measure r")
    model = Model({"h": flip(0.5)}, measure=flip(0.5), reset=flip(0.5), misread=(0.5, 0.5))
    noisy, plain = (list(events.trace_run(bytecode, [], Options(noise=each), Host(), 1)) for each in (model, None))
    assert list(map(type, noisy)) == list(map(type, plain))


def test_a_chosen_outcome_follows_the_errors_and_is_not_misread():
    model = Model(measure=graph.Series(flip(1.0), graph.Single(GATE_BY_NAME["Ry"], (1.0,))), misread=(0.99, 0.99))
    with runs.started(compiled("qnew r[1] in measure r"), [], Options(noise=model), Host(), 1) as machine:
        stepper = Stepper(machine)
        while stepper.step(asking=True) != at.AT_CHOICE:
            pass
        assert stepper.outcomes() == pytest.approx({0: np.sin(0.5) ** 2, 1: np.cos(0.5) ** 2})
        stepper.choose(0)
        stepper.run()
        assert machine.result() == 0
