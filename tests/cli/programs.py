"""Small programs that the tests of the commands, the API and the tools share."""

BELL = "qnew^2 r in r <| H || Id :: CNOT; meas^2 r"
UNIFORM = "def main n = qnew r[n] in r <| copies n H; measure r"
BIASED = "qnew r[1] in r <| Ry (pi / 3); measure r"
WRONG_WIDTH = "def main n = qnew r[n] in r <| X; measure r"
HALF_ENDLESS = "qnew r[1] in r <| H; when measure r then (while 1 do skip); 7"
# The warning tells a test that the run has got as far as its endless branch.
WARNS_THEN_SPINS = """def main n = qnew r[1] in r <| Ry 1;
    when measure r then ((for i in 0..100000 do skip); r <| idle n; while 1 do skip); 7"""
HALF_FAILING = 'qnew r[1] in r <| H; when measure r then fail "unlucky" else 7'
TWO_REGISTERS_QASM = """OPENQASM 2.0;
include "qelib1.inc";
qreg q[3]; creg low[2]; creg high[1];
x q[0]; x q[2];
measure q[0] -> low[0]; measure q[1] -> low[1]; measure q[2] -> high[0];
"""
