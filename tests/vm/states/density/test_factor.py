import numpy as np
import pytest

from iquvm.vm.circuits.channels import PAULI
from iquvm.vm.circuits.gates import GATE_BY_NAME
from iquvm.vm.circuits.graph import Table
from iquvm.vm.circuits.tables import make_table
from iquvm.vm.resources.blas_threads import one_blas_thread
from iquvm.vm.states.density.blocks import Block
from iquvm.vm.states.density.factor import DensityFactor
from iquvm.vm.states.density.passes import run_pass
from iquvm.vm.states.factors.factor import Amplitudes, Outgrown
from iquvm.vm.states.keys import keys_of, numbers_of
from iquvm.vm.states.simulation import unitary

from ..factors import suite
from ..factors.suite import ROOM, bits_of, random_gates, run_all, steps_of, wires_of
from .reference import Density, Pair, controlled, matrix_of, noisy_steps, pairs, random_unitary

_NEED_AMPLITUDES = suite.wires_come_and_go, suite.amplitudes_go_in_and_come_out


@pytest.mark.parametrize("check", [each for each in suite.CHECKS if each not in _NEED_AMPLITUDES])
def test_the_shared_suite(check, monkeypatch):
    def agrees(pair):
        return np.abs(matrix_of(pair.factor) - np.outer(pair.tensor, pair.tensor.conj())).max() < suite.TOLERANCE

    monkeypatch.setattr(suite.Pair, "agrees", agrees)
    check(suite.subject_of(DensityFactor))


def test_gates_and_channels_act_as_their_kraus_operators():
    for rng, pair in pairs(0, 25):
        assert pair.agrees() and pair.scramble(rng).agrees()
        assert pair.factor.purity() == pytest.approx(np.vdot(pair.plain.matrix, pair.plain.matrix).real)


@pytest.mark.parametrize("jit", ["never", "always"])
def test_a_state_of_many_tiles(jit):
    rng = np.random.default_rng(8)
    pair = Pair(8, jit).scramble(rng, 3).scramble(rng, 30)
    assert pair.agrees() and len(pair.factor.live) == 8
    for controls in [0, 7, 1, 2, 6, 5, 4], [6, 0, 4, 1]:
        assert pair.run([(random_unitary(rng, 2), [3], controls), ("SWAP", [3, 5], controls[:3])]).agrees()
    assert pair.scramble(rng, 8).agrees()


def test_the_kernels_agree_with_numpy_wherever_the_digits_are():
    rng, wires = np.random.default_rng(0), list(range(9))
    contexts = [suite.subject_of(DensityFactor, jit=jit, threads=2).context for jit in ("never", "always")]
    for touched in [8], [7], [0], [7, 8], [8, 6, 5], [4, 8, 6, 7, 5], [3, 0, 1, 2, 4], [0, 7, 2, 6], [8, 1, 0, 2, 3]:
        blocks = []
        for width in range(1, min(len(touched), 4) + 1):
            matrix = rng.normal(size=(4**width,) * 2) * (rng.random((4**width,) * 2) < 1 / width**2)
            blocks.append(Block(tuple(rng.permutation(touched)[:width].tolist()), matrix))
        plain, compiled = results = np.tile(rng.normal(size=4 ** len(wires)), (2, 1))
        for reals, context in zip(results, contexts, strict=True):
            with one_blas_thread():
                run_pass(reals, wires, touched, blocks, context)
        assert np.allclose(plain, compiled, 0, 1e-10)


def _tables(rng, width):
    size = 1 << width
    yield make_table("phase_oracle", width, 0, rng.integers(2, size=size), int)
    yield make_table("permutation", width, 0, rng.permutation(size), int)
    yield make_table(
        "oracle", width // 2, width - width // 2, rng.integers(size >> width // 2, size=1 << width // 2), int
    )
    yield Table("unitary", 0, width, random_unitary(rng, size))
    yield Table("prepare", 0, width, random_unitary(rng, size)[0].copy())


def test_tables_act_as_their_unitaries():
    for rng, pair in pairs(1):
        wires = pair.some_wires(rng)
        targets, controls = np.split(wires, [rng.integers(1, len(wires) + 1)])
        for table in _tables(rng, len(targets)):
            inverse, matrix = bool(rng.integers(2)), unitary(table)
            pair.factor.run_table(table, targets, controls, inverse)
            pair.plain.apply([controlled(matrix.conj().T if inverse else matrix, len(controls))], [*controls, *targets])
            assert pair.agrees()


def test_measuring_and_discarding_shrink_it():
    for rng, pair in pairs(2, 20):
        wires = pair.some_wires(rng)
        expected = pair.plain.marginal(wires)
        keys, probabilities = pair.factor.marginal(wires, 64)
        assert numbers_of(keys).tolist() == np.flatnonzero(expected > 1e-14).tolist()
        assert np.allclose(probabilities, expected[numbers_of(keys)], 0, 1e-13)
        outcome = rng.choice(numbers_of(keys))
        assert pair.factor.take(wires, bits := bits_of(outcome, len(wires)), None) == pytest.approx(expected[outcome])
        pair.plain.take(wires, bits)
        assert pair.agrees() and pair.factor.extent <= 4 ** (pair.factor.width - len(wires))
        pair.scramble(rng).factor.discard(wires := pair.some_wires(rng))
        pair.plain.discard(wires)
        assert pair.agrees() and pair.factor.extent <= 4 ** (pair.factor.width - len(wires))


def test_wires_come_and_go():
    for rng, pair in pairs(3):
        guest = Pair(2).scramble(rng)
        pair.factor.extend(1, ROOM)
        pair.factor.join(guest.factor, ROOM)
        pair.plain.join(Density(1))
        pair.plain.join(guest.plain)
        assert pair.agrees() and guest.agrees()
        wires = np.sort(pair.some_wires(rng)[:2])
        pair.factor.discard(wires)
        pair.factor.drop(wires)
        pair.plain.discard(wires)
        pair.plain.tensor = pair.plain.tensor[
            tuple(0 if w in wires else slice(None) for w in range(pair.plain.width)) * 2
        ]
        assert pair.agrees() and pair.scramble(rng, 5).agrees()


@pytest.mark.parametrize("width", [1, 2, 3, 5, 9])
def test_mixing_puts_the_other_in_order(width):
    rng = np.random.default_rng(width)
    for counts in [(1, 12), (12, 1), (2, 2), (12, 12)][: 1 if width > 5 else 4]:
        one, other = (Pair(width).scramble(rng, count) for count in counts)
        order = rng.permutation(width)
        one.factor.mix(other.factor, 0.3, order)
        one.plain.tensor = 0.7 * one.plain.tensor + 0.3 * other.plain.tensor.transpose([*order, *order + width])
        assert one.agrees() and other.agrees()


@pytest.mark.parametrize("width", [1, 4, 9])
def test_amplitudes_go_in(width):
    rng = np.random.default_rng(width)
    vector = np.kron(rng.normal(size=2 << width).view(complex), [1, 0])
    vector /= np.linalg.norm(vector)
    present = rng.permutation(np.flatnonzero(vector))
    amplitudes = Amplitudes(keys_of(present, width + 1), vector[present])
    factor = DensityFactor.from_amplitudes(width + 1, amplitudes, Pair(1).factor.context, ROOM)
    assert factor.extent == 4**width and np.allclose(matrix_of(factor), np.outer(vector, vector.conj()), 0, 1e-14)


def test_idle_wires_cost_nothing_and_growth_is_refused_before_it_starts():
    factor = DensityFactor(100, Pair(1).factor.context, ROOM)
    run_all(factor, steps_of([("H", [99], []), ("Not", [0], [99])]))
    with pytest.raises(Outgrown):
        factor.run(steps_of([("H", [wire], []) for wire in range(40)]), np.inf, ROOM)
    keys, probabilities = factor.marginal(np.arange(100), 2)
    assert factor.size == 128 and numbers_of(keys).tolist() == [0, 1 << 99 | 1] and probabilities.tolist() == [0.5] * 2


def _mirrored(gates):
    matrices = [np.array(GATE_BY_NAME[each].matrix()) if isinstance(each, str) else each for each, _, _ in gates]
    back = [
        (gate[0] if len(gate[1]) > 1 else matrix.conj().T, *gate[1:])
        for gate, matrix in zip(gates, matrices, strict=True)
    ]
    return gates + back[::-1]


def _flip(chance, wire):
    return PAULI, [1 - chance, chance, 0, 0], None, [wire]


@pytest.mark.parametrize("count", [3, 30, 300])
def test_cancellation_gives_no_outcome_but_a_rare_fault_does(count):
    rng = np.random.default_rng(count)
    for width in 1, 2, 3, 5:
        factor, wires = Pair(width).factor, np.arange(width)
        run_all(factor, steps_of(_mirrored(random_gates(rng, width, count, 0.9))))
        assert [each.tolist() for each in factor.marginal(wires, 1)] == [[[0]], [1]]
        assert factor.copy().take(wires[:1], np.ones(1, np.int64), None) == 0
        run_all(factor, noisy_steps([_flip(1e-11, width - 1)]))
        keys, probabilities = factor.marginal(wires, 2)
        assert keys.tolist() == [[0], [1]] and probabilities[1] == pytest.approx(1e-11, 1e-2, 0)


@pytest.mark.parametrize("chance", [1e-3, 1e-8, 1e-12])
def test_a_rare_outcome_does_not_magnify_rounding_into_another(chance):
    rng = np.random.default_rng(5)
    for _ in range(10):
        factor = Pair(3).factor
        run_all(factor, noisy_steps([_flip(chance, 0), ("Not", [1], [0]), *_mirrored(random_gates(rng, 3, 20, 0.9))]))
        assert factor.take(wires_of(0), np.ones(1, np.int64), None) == pytest.approx(chance, 1e-2, 0)
        assert factor.marginal(wires_of(1, 2), 1)[0].tolist() == [[2]]


def test_many_measurements_do_not_blur_what_is_likely():
    factor = Pair(2).factor
    for _ in range(200):
        run_all(factor, noisy_steps([_flip(0.01, 0)]))
        factor.take(wires_of(0), np.ones(1, np.int64), None)
    run_all(factor, noisy_steps([_flip(1e-9, 1)]))
    assert factor.marginal(wires_of(1), 2)[1][1] == pytest.approx(1e-9, 1e-5, 0)


def test_rounds_of_measuring_and_mixing_do_not_blur_what_is_rare():
    factor = Pair(2).factor
    for _ in range(100):
        run_all(factor, noisy_steps([_flip(0.1, 0)]))
        twin = factor.copy()
        factor.take(wires_of(0), np.zeros(1, np.int64), None)
        factor.mix(twin, twin.take(wires_of(0), np.ones(1, np.int64), None))
    run_all(factor, noisy_steps([_flip(1e-12, 1)]))
    assert factor.marginal(wires_of(1), 2)[1][1] == pytest.approx(1e-12, 1e-3, 0)


def test_long_runs_go_in_slices():
    rng = np.random.default_rng(1)
    assert Pair(2).run(random_gates(rng, 2, 2200)).agrees()
    assert Pair(4).scramble(rng).run([(random_unitary(rng, 2), [3], [0, 1, 2]) for _ in range(12)]).agrees()
