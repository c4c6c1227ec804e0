OPENQASM 2.0;
include "qelib1.inc";
opaque magic(a) q;
gate twist(theta, phi) a, b { U(theta, phi / 2, -pi) a; CX a, b; rz(sin(theta) ^ 2 + ln(2)) b; barrier a, b; }
qreg q[3]; qreg w[3]; creg c[3]; creg d[1];
h q; cx q, w; twist(0.5, 1e-1) q[0], w[2]; u3(1, 2, 3) q[1]; ccx q[0], q[1], w[0];
barrier q; measure q[0] -> d[0];
if (d == 1) x w[1];
reset q[0]; measure w -> c;
