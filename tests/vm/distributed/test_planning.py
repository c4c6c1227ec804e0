"""The choices that need no MPI: the stages of a circuit, and each rank's part of its host."""

import numpy as np
import pytest

from iquvm.vm.distributed import planner
from iquvm.vm.distributed.hosts import Seat, divided
from iquvm.vm.options import Options

from ..states.dense.circuits import HADAMARD, NOT, after_gates, gate, packed, random_gates, rz, zero_state

GIB = 1 << 30


def far_bits(gates, qubits, far, is_blank=False):
    _, read = planner.read_gates(qubits, *packed(gates))
    return [stage.far for stage in planner.stages(read, qubits, far, is_blank=is_blank)]


@pytest.mark.parametrize("seed", range(20))
def test_stages_do_what_the_gates_do_and_mix_no_far_bit(seed):
    rng, qubits, far = np.random.default_rng(seed), 7, 0b1110000
    gates = random_gates(rng, qubits, 400 if seed % 5 == 0 else 50)
    names, read = planner.read_gates(qubits, *packed(gates))
    assert sorted(names) == list(range(qubits))
    staged = []
    for stage in planner.stages(read, qubits, far, is_blank=bool(seed % 2)):
        assert stage.far.bit_count() == 3 and not any(each.needs & stage.far for each in stage.gates)
        staged += [(each[:4], np.reshape(each.matrix, (2, 2))) for each in stage.gates]
    assert np.abs(after_gates(zero_state(qubits), staged) - after_gates(zero_state(qubits), gates)).max() < 1e-12


def test_several_bits_are_exchanged_at_once():
    layers = [gate(HADAMARD, bit) for _ in range(5) for bit in range(10)]
    assert far_bits(layers, 10, 0b1110000000) == [0b1110000000, 0b0001110000]


def test_a_blank_register_starts_with_its_idle_bits_far():
    assert far_bits([gate(HADAMARD, bit) for bit in range(2, 6)], 6, 0b110000, is_blank=True) == [0b11]


def test_controls_flips_and_rzz_leave_the_far_bits_alone():
    gates = [gate(HADAMARD, 0, 3), gate(NOT, 3), gate(NOT, 3, 0), gate(rz(1), 3), gate(NOT, 3, 0), gate(rz(2), 3, 1)]
    assert far_bits(gates, 4, 0b1000) == [0b1000]


def test_ranks_of_one_host_divide_it_and_all_take_the_least_memory():
    crowded, alone = Seat("a", frozenset(range(8)), 8, 64 * GIB), Seat("b", frozenset(range(8)), 8, 64 * GIB)
    found = [divided(Options(), [crowded, crowded, crowded, alone], rank) for rank in range(4)]
    assert [each.threads for each in found] == [2, 2, 2, 8]
    assert len({each.max_memory for each in found}) == 1 and 21 * GIB < found[0].max_memory < 64 * GIB / 3


def test_ranks_bound_to_their_own_cores_keep_them_and_options_stand():
    seats = [Seat("a", frozenset(range(4 * rank, 4 * rank + 4)), 4, GIB) for rank in range(2)]
    assert divided(Options(), seats, 1).threads == 4
    assert divided(Options(threads=9, max_memory=5), seats, 1) == Options(threads=9, max_memory=5)
