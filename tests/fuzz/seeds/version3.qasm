OPENQASM 3.0;
include "stdgates.inc";
const int n = 3;
qubit[n] q; qubit a; bit[n] c; bit b;
int[8] k = -2; uint[4] u = 5; float[64] f = 1.5 * pi; angle[4] t = pi / 2; bool done = false;
array[int[8], 2, 2] table = {{1, 2}, {3, 4}};
let pair = q[0:1] ++ a;
gate turn(x) p, r { ctrl @ rx(x) p, r; inv @ pow(2) @ s r; negctrl @ gphase(x / 2) p; }
def flip(qubit p, int[8] m) -> bit { if (m < 0) { h p; } return measure p; }
for int i in [0:n - 1] { ry(f / (i + 1)) q[i]; k += table[1, i % 2]; }
for uint j in {1, 2} { turn(t) q[0], q[j]; if (j == 2) continue; }
pow(3) @ x pair[2]; ctrl(2) @ z q[0], q[1], a;
while (!done && u > 0) { b = flip(a, -k); done = bool(b); u -= 1; if (u[0]) { break; } else { reset a; } }
switch (k) { case 1, 2 { x q[{0, 2}]; } default { cx q[-1], a; } }
c[0:1] = measure q[1:2]; c = rotl(c, 1) ^ "010"; t = t * 2 + angle[4](f);
u = popcount(c) << 1 | uint[4](k ** 2) % 3; box { delay[10ns] q; barrier; }
if (int(c) >= 2 || b) U(arccos(0.5), sqrt(f), sizeof(table, 1)) a;
measure a -> b;
