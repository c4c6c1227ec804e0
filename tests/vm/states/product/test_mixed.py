import tracemalloc

import numpy as np
import pytest

import iquvm
from iquvm.vm.circuits.channels import PAULI
from iquvm.vm.circuits.tables import make_table
from iquvm.vm.diagnostics.errors import LimitError
from iquvm.vm.options import Options
from iquvm.vm.resources.budget import Budget
from iquvm.vm.states.gate_queue import KRAUS_CHANNEL, PAULI_CHANNEL, GateQueue, QueuedChannel
from iquvm.vm.states.kets import ket_lines
from iquvm.vm.states.ledger import Ledger
from iquvm.vm.states.methods import method_for
from iquvm.vm.states.state import DEFERS, Context

from ..density.reference import Density, controlled, random_channel
from .helpers import gate, methods_of, tame_gates


def mixed_state(width, memory=1 << 30, method="auto"):
    options = Options(jit="never", method=method)
    chosen = method_for(options, is_noisy=True).for_mixed_states().for_exact_runs().for_one_process()
    assert chosen.with_channels == DEFERS and chosen.resident_qubits == 0
    return chosen.create(range(width), Context(options, Budget(memory), True, lambda: None, Ledger(), True))


def flip(qubit, chance=0.25):
    return QueuedChannel(PAULI_CHANNEL, [1 - chance, chance, 0, 0], [qubit])


def chain(qubits):
    return [gate("H", qubits[0]), *[gate("CNOT", *pair) for pair in zip(qubits, qubits[1:], strict=False)]]


def scramble(rng, state, plain, count):
    for use in tame_gates(rng, range(plain.width), count):
        state.apply(GateQueue.of([use]))
        matrix = np.array(use.gate.matrix(*use.angles), complex)
        plain.apply([controlled(matrix, len(use.controls) + use.gate.controls)], [*use.controls, *use.qubits])
        if rng.random() < 0.15:
            qubits = rng.permutation(plain.width)[: rng.integers(1, 3)].tolist()
            form, values, operators = random_channel(rng, len(qubits))
            state.apply(
                GateQueue.of([QueuedChannel(PAULI_CHANNEL if form == PAULI else KRAUS_CHANNEL, values, qubits)])
            )
            plain.apply(operators, qubits)


@pytest.mark.parametrize("method", ["auto", "density", "dense", "stabiliser", "sparse", "mps"])
def test_gates_channels_tables_measurements_and_discards_agree_with_kraus_operators(method):
    rng = np.random.default_rng(len(method))
    for _ in range(8):
        state, plain = mixed_state(5, method=method), Density(5)
        for _ in range(8):
            scramble(rng, state, plain, 5)
            qubits = sorted(rng.permutation(5)[: rng.integers(1, 4)].tolist())
            twin, before = state.copy(), plain.marginal(range(5))
            match rng.integers(3):
                case 0:
                    outcome, probability = state.measure(qubits, int(rng.integers(1 << 62)))
                    assert probability == pytest.approx(plain.marginal(qubits)[outcome])
                    plain.apply([np.diag(np.eye(1 << len(qubits))[outcome]) / np.sqrt(probability)], qubits)
                case 1:
                    assert state.discard(qubits)
                    plain.discard(qubits)
                case 2:
                    images = rng.permutation(1 << len(qubits))
                    state.apply_table(make_table("permutation", len(qubits), 0, images, int), qubits, [], False)
                    plain.apply([np.eye(len(images))[:, images]], qubits)
            for each, expected in (state, plain.marginal(range(5))), (twin, before):
                outcomes, probabilities = each.marginal(range(5))
                assert outcomes.tolist() == np.flatnonzero(expected > 1e-13).tolist()
                assert np.allclose(probabilities, expected[outcomes], 0, 1e-12)


def test_only_what_a_channel_touches_is_mixed():
    state = mixed_state(300)
    state.apply(GateQueue.of([*chain(range(100)), *chain(range(100, 103)), *map(flip, range(102, 300))]))
    state.settle()
    assert methods_of(state).count("density") == 198 == len(methods_of(state)) - 1
    assert state.product.context.ledger.methods["density"].extent == 64
    assert state.marginal([0, 99, 299])[1].tolist() == pytest.approx([0.375, 0.125] * 2)


def test_a_wide_pure_cluster_declines_to_lose_a_part():
    state = mixed_state(40)
    state.apply(GateQueue.of(chain(range(40))))
    assert not state.discard([3]) and state.marginal([3, 39])[0].tolist() == [0, 3]
    assert state.discard(range(40)) and state.sure_outcome(range(40)) == 0


@pytest.mark.parametrize("width", [11, 20, 200])
def test_what_cannot_fit_is_refused_before_memory_is_taken(width):
    state = mixed_state(width, 30 << 20)
    state.apply(GateQueue.of([flip(0), *chain(range(width))]))
    state.settle()
    assert state.marginal([1])[1].tolist() == pytest.approx([0.5, 0.5])
    tracemalloc.start()
    with pytest.raises(LimitError, match=f"a density matrix of {width} qubits needs") as refusal:
        state.marginal(range(width))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 << 20 and "--shots" in refusal.value.diagnostics[0].hint


def test_a_mixed_state_shows_probabilities_and_its_purity():
    state = mixed_state(3)
    state.apply(GateQueue.of([flip(0), gate("H", 2)]))
    assert list(ket_lines(state.largest(2))) == [
        "basis  probability",
        "|000⟩       0.3750",
        "|001⟩       0.3750",
        "and 2 more, of probability 0.2500 in all",
        "a density matrix, of purity 0.6250",
    ]


def test_the_method_runs_a_program():
    program = iquvm.compile("qnew r[2] in r[0] <| H; r <| CNOT; r[1] <| AmplitudeDamping 0.3; measure r")
    found = program.exact(method="density")
    assert dict(found) == pytest.approx({0: 0.5, 2: 0.15, 3: 0.35})
