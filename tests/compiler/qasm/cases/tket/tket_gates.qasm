// expect: {"0": 0.0703353112, "4": 0.2181559934, "2": 0.0222477313, "6": 0.267138099, "1": 0.1091338791, "5": 0.061525267, "3": 0.1895474913, "7": 0.0619162277}
OPENQASM 2.0;
include "hqslib1.inc";

gate v vq0 {
u3(0.5*pi,1.5*pi,0.5*pi) vq0;
}
gate cs csq0,csq1 {
u3(0.0*pi,1.5*pi,0.75*pi) csq0;
cx csq0,csq1;
u3(0.0*pi,1.5*pi,0.25*pi) csq1;
cx csq0,csq1;
u3(0.0*pi,1.5*pi,0.75*pi) csq1;
}
qreg q[3];
v q[0];
h q[2];
ry(0.3*pi) q[0];
ry(0.3*pi) q[2];
ry(0.5*pi) q[0];
ry(0.3*pi) q[0];
rz(3.49*pi) q[0];
ry(0.3*pi) q[0];
Rxxyyzz(0.01*pi,0.72*pi,1.05*pi) q[0],q[1];
ry(0.3*pi) q[0];
csx q[0],q[2];
ry(0.3*pi) q[0];
cs q[0],q[1];
ry(0.3*pi) q[0];
rxx(0.9*pi) q[2],q[0];
RZZ(-0.51*pi) q[1],q[0];
ry(0.3*pi) q[2];
U1q(2.69*pi,0.44*pi) q[0];
ry(0.3*pi) q[1];
ry(0.3*pi) q[0];
ZZ q[0],q[1];
ry(0.3*pi) q[0];
creg c[3];
measure q -> c;
