"""The loop's channels, against density matrices."""

from collections import Counter

import numpy as np
import pytest

import iquvm
from iquvm.vm import runs
from iquvm.vm.circuits import graph
from iquvm.vm.circuits.channels import CHANNEL_BY_NAME, kraus_channel, kraus_operators, named_channel, pauli_channel
from iquvm.vm.circuits.gates import GATE_BY_NAME
from iquvm.vm.machine import execution
from iquvm.vm.machine.host import Host
from iquvm.vm.options import Options
from iquvm.vm.states import gate_queue, state

from ...reference.comparison import assert_plausible
from ..states.sparse_example import DictionaryMethod, DictionaryState

each_tier = pytest.mark.parametrize("jit", ["never", "always"])
WIRES = 4
ALONE = "def main (c : circ) = qnew r[4] in r <| c; measure r"
JOINED = "def main (c : circ) = qnew a[1] in qnew b[3] in (a ++ b) <| c; measure (a ++ b)"


def named(name, *parameters):
    return named_channel(CHANNEL_BY_NAME[name], parameters)


def random_kraus(width, count, seed):
    random, size = np.random.default_rng(seed), 1 << width
    columns, _ = np.linalg.qr(random.normal(size=(count * size, size, 2)) @ [1, 1j])
    return kraus_channel(columns.reshape(count, size, size))


def turn(angle):
    return graph.Single(GATE_BY_NAME["Rx"], (angle,))


def circuit_and_outcomes(steps):
    circuit, density = graph.Idle(WIRES), np.zeros((1 << WIRES,) * 2, complex)
    density[0, 0] = 1
    for node, wires in steps:
        circuit = graph.Series(circuit, graph.Place(WIRES, wires, node))
        is_gate = isinstance(node, graph.Single)
        operators = [node.gate.matrix(*node.angles)] if is_gate else kraus_operators(node.form, node.width, node.values)
        order = np.argsort([*wires, *sorted(set(range(WIRES)) - set(wires))])
        wide = [np.kron(each, np.eye(1 << WIRES - len(wires))).reshape((2,) * 2 * WIRES) for each in operators]
        wide = [each.transpose(*order, *order + WIRES).reshape(density.shape) for each in wide]
        density = sum(each @ density @ each.conj().T for each in wide)
    return circuit, {index: mass for index, mass in enumerate(density.diagonal().real) if mass > 1e-15}


def between_gates(channel, wires):
    before = [(turn(0.5 + wire), (wire,)) for wire in range(WIRES)] + [
        (graph.Single(GATE_BY_NAME["Rxx"], (1.1,)), (0, 2))
    ]
    after = [(turn(0.9), (wire,)) for wire in range(WIRES)]
    return circuit_and_outcomes([*before, (channel, wires), *after, (channel, wires[::-1])])


CHANNELS = {
    "Pauli": (named("PauliChannel", 0.1, 0.2, 0.3), (2,)),
    "Pauli on two": (pauli_channel(np.arange(16) % 5 / 30), (3, 0)),
    "damping": (named("AmplitudeDamping", 0.4), (2,)),
    "Kraus on one": (random_kraus(1, 3, 1), (0,)),
    "Kraus on two": (random_kraus(2, 3, 2), (2, 0)),
    "Kraus on four": (random_kraus(4, 2, 3), (1, 3, 0, 2)),
}


@each_tier
@pytest.mark.parametrize("source", [ALONE, JOINED])
@pytest.mark.parametrize("name", CHANNELS)
def test_a_channel_gives_the_distribution_of_the_density_matrix(name, source, jit):
    circuit, expected = between_gates(*CHANNELS[name])
    program, argument = iquvm.compile(source), iquvm.Circuit(circuit)
    assert dict(program.exact(argument, jit=jit)) == pytest.approx(expected, abs=1e-9)
    assert_plausible(dict(program.sample(argument, shots=5000, seed=1, jit=jit)), expected)


@pytest.mark.parametrize("name", CHANNELS)
def test_single_runs_draw_from_it_alike_in_both_tiers(name):
    circuit, expected = between_gates(*CHANNELS[name])
    bytecode = iquvm.compile(JOINED)._bytecode

    def values(jit, count):
        return [runs.run_once(bytecode, [circuit], Options(jit=jit), Host(), seed).value for seed in range(count)]

    drawn = values("always", 500)
    assert_plausible(Counter(drawn), expected)
    assert values("never", 10) == drawn[:10]


def test_a_fault_is_no_part_of_the_probability():
    program, flips = iquvm.compile(ALONE), iquvm.Circuit(graph.Copies(WIRES, named("BitFlip", 0.5)))
    results = [program.run(flips, seed=seed) for seed in range(5)]
    assert len({each.value for each in results}) > 1
    assert {each.probability for each in results} == {1.0}


def test_equal_states_at_different_places_of_a_circuit_do_not_merge():
    flips = iquvm.Circuit(graph.Parallel(graph.Idle(3), graph.Repeat(5, named("BitFlip", 0.1))))
    assert iquvm.compile(ALONE).exact(flips)[1] == pytest.approx((1 - 0.8**5) / 2)


def test_more_operators_than_a_measurement_has_outcomes():
    damping = kraus_operators(1, 1, named("AmplitudeDamping", 1).values)
    many = kraus_channel(np.repeat(damping, 600, axis=0) / 600**0.5)
    circuit, _ = circuit_and_outcomes([(turn(np.pi), (0,)), (many, (0,))])
    assert iquvm.compile(ALONE).run(iquvm.Circuit(circuit), seed=1).value == 0


def test_a_channel_is_not_controlled():
    program = iquvm.compile("def main (c : circ) = qnew r[2] in controlled r[0] (r[1] <| c); 0")
    with pytest.raises(iquvm.RunError, match="channel"):
        program.run(iquvm.Circuit(named("BitFlip", 0.1)))


@pytest.mark.parametrize(
    ("way", "asking", "kinds"),
    [
        (state.DRAWS, False, [gate_queue.DRAWN_KRAUS]),
        (state.DEFERS_FOR_SHOTS, False, [gate_queue.DRAWN_KRAUS]),
        (state.DEFERS_FOR_SHOTS, True, [gate_queue.PAULI_CHANNEL, gate_queue.KRAUS_CHANNEL]),
        (state.DEFERS, False, [gate_queue.PAULI_CHANNEL, gate_queue.KRAUS_CHANNEL]),
    ],
)
def test_what_a_wide_state_is_sent(monkeypatch, way, asking, kinds):
    sent, told = [], []

    def apply(self, queue):
        words = queue.words.tolist()
        while words:
            sent.append(words[gate_queue.GATE])
            del words[: gate_queue.HEADER_WORDS + words[gate_queue.ANGLES] + words[gate_queue.QUBITS]]

    monkeypatch.setattr(DictionaryState, "apply", apply)
    monkeypatch.setattr(DictionaryMethod, "with_channels", way)
    monkeypatch.setattr(execution, "method_for", lambda _, is_noisy: told.append(is_noisy) or DictionaryMethod())
    circuit = graph.Parallel(named("BitFlip", 0), graph.Parallel(named("AmplitudeDamping", 0.3), graph.Idle(2)))
    with runs.started(iquvm.compile(ALONE)._bytecode, [circuit], Options(), Host(), 1) as machine:
        machine.advance(asking=asking)
        machine.registers.flush()
    assert (sent, told[-1]) == (kinds, True)
