"""Long runs on the small registers that the machine keeps itself, in double precision whatever the option says."""

import numpy as np
import pytest

import iquvm
from iquvm.compiler.pipeline import translate
from iquvm.vm import runs
from iquvm.vm.diagnostics.source import Source
from iquvm.vm.machine.persistent import Register
from iquvm.vm.options import Options
from iquvm.vm.states.dense.scalar.amplitudes import SMALL_QUBITS

GATES = 10**6
MEASUREMENTS = 10**4
# Each gate may change the norm by a rounding error, and a gate that is repeated errs the same way each time.
DRIFT = GATES * 2.0**-52

TEN_GATES = "(H || Rx 0.3) :: CNOT :: (T || U3 1 2 3) :: Rzz 0.7 :: (SX || Ry 1.1) :: CPhase 0.2 :: Rxx 0.9"


def final_state(body, qubits, precision="double"):
    """The register's amplitudes at the end of `body`, and its value."""
    bytecode, _ = translate(Source("test.iqu", f"\\(r : qVar). {body}"))
    options = Options(precision=precision, jit="always")
    with runs.started(bytecode, [Register(qubits)], options, runs.Host(), 1) as machine:
        machine.advance()
        assert 0 <= machine.probability <= 1
        return machine.registers.resident(0).amplitudes.copy(), machine.result()


@pytest.mark.parametrize(("qubits", "precision"), [(2, "double"), (2, "single"), (SMALL_QUBITS, "double")])
def test_the_norm_survives_a_million_gates(qubits, precision):
    body = f"r <| copies {qubits} H; r[0, {qubits - 1}] <| repeat {GATES // 10} ({TEN_GATES})"
    amplitudes, _ = final_state(body, qubits, precision)
    assert abs(np.vdot(amplitudes, amplitudes) - 1) < DRIFT


@pytest.mark.parametrize("qubits", [3, SMALL_QUBITS])
def test_each_measurement_restores_the_norm(qubits):
    step = f"r[i % {qubits}, (i + 1) % {qubits}] <| repeat {GATES // MEASUREMENTS // 10} ({TEN_GATES})"
    body = f"cnew ones := 0 in for i in 0..{MEASUREMENTS} do ({step}; ones := !ones + measure r[i % {qubits}]); !ones"
    amplitudes, ones = final_state(body, qubits)
    assert abs(np.vdot(amplitudes, amplitudes) - 1) < 1e-14
    assert 0.4 < ones / MEASUREMENTS < 0.6


def test_entangled_qubits_never_disagree():
    there_and_back = f"val c = repeat 5 ({TEN_GATES}) in r[0, 2] <| c :: reverse c"
    toss = f"r[0, 1] <| (Ry (real i) || Id) :: CNOT; {there_and_back}"
    check = "when measure r[0] != measure r[1] or measure r[2] then wrong := !wrong + 1; reset r[0, 1]"
    amplitudes, wrong = final_state(f"cnew wrong := 0 in for i in 0..{MEASUREMENTS} do ({toss}; {check}); !wrong", 3)
    assert wrong == 0 and abs(amplitudes[0]) == pytest.approx(1, abs=1e-14)


def test_the_rounding_of_a_million_gates_is_no_outcome():
    there = f"repeat {GATES // 20} ({TEN_GATES})"
    program = iquvm.compile(f"qnew r[2] in r <| {there} :: reverse ({there}); measure r")
    assert dict(program.exact(tolerance=0, jit="always")) == {0: 1.0}
    assert dict(program.sample(shots=1 << 60, seed=1, jit="always")) == {0: 1 << 60}


def test_a_very_unlikely_outcome_is_kept_and_leaves_a_sound_state():
    program = iquvm.compile("qnew r[2] in r[0] <| Ry 2e-9; val x = measure r[0] in r[1] <| H; 2 * x + measure r[1]")
    assert dict(program.exact(tolerance=0)) == pytest.approx({0: 0.5, 1: 0.5, 2: 5e-19, 3: 5e-19}, rel=1e-9, abs=0)


@pytest.mark.parametrize("angle", ["5e-324", "1e-170", "1.7e308"])
def test_extreme_angles_give_no_nan(angle):
    amplitudes, _ = final_state(f"r <| (U3 {angle} {angle} {angle} || H) :: Rxx {angle}; measure r[0]", 2)
    assert np.vdot(amplitudes, amplitudes) == pytest.approx(1, abs=1e-14)
