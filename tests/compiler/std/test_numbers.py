"""Each procedure on numbers against its classical meaning."""

from itertools import product
from math import gcd

import numpy as np
import pytest

import iquvm

# Gives the cases that went wrong. Under `controlled` and `adjoint`, scratch that is left dirty ends the run.
CHECK = r"""
import "std"

def main (cases : List (Nat, Nat, (Nat, Nat, Nat), List Nat)) =
  cnew wrong := {} in
  for (k, m, (na, nb, nc), table) in cases do (
    val width = na + nb + nc in
    let meaning = permutation width (\x. table[x]) in
    let trial name finds = qnew a[na] in qnew b[nb] in qnew c[nc] in
      when finds (a ++ b ++ c) (CALL) then wrong := !wrong ++ {(name, k, m, width)}
    in
    for x in 0..pow 2 width do trial x (\r call. xor_constant x r; call; measure r != table[x]);

    // Every input has its own amplitude, and the control shows the global phase.
    let spread = layer (1 + width) (\i. U3 (1.1 + 0.13 * real i) (sqrt (real (2 + i))) 0) in
    trial 1000 (\r call. qnew switch[1] in
      switch ++ r <| spread;
      controlled switch call;
      switch ++ r <| reverse (spread :: control meaning);
      measure (switch ++ r));
    trial 1001 (\r call. qnew switch[1] in
      switch ++ r <| spread :: control meaning;
      adjoint (controlled switch call);
      switch ++ r <| reverse spread;
      measure (switch ++ r))
  );
  !wrong
"""

WIDTHS = range(4)
PAIRS = [(0, 0, (n, n, 0)) for n in WIDTHS]
FLAGGED_PAIRS = [(0, 0, (n, n, 1)) for n in WIDTHS]
CONSTANTS = [(k, 0, (n, 0, 0)) for n in range(5) for k in range(2**n)]
MODULI = [(m, n) for n in WIDTHS for m in range(1, 2**n + 1)]
TABLE = [2, 0, 3, 1, 3, 2, 0, 1]

# The call, its cases (k, m, widths), and what the registers hold after it. Each value is cut to its register.
PROCEDURES = [
    ("xor_constant k a", CONSTANTS, lambda k, m, a, b, c: (a ^ k, b, c)),
    (
        "controlled_on k a (c <| X)",
        [(k, 0, (n, 0, 1)) for n in WIDTHS for k in range(2**n)],
        lambda k, m, a, b, c: (a, b, c ^ (a == k)),
    ),
    (
        f"lookup {{{str(TABLE)[1:-1]}}}[0..k] a b",
        [(k, 0, (n, 2, 0)) for n in WIDTHS for k in range(2**n + 1)],
        lambda k, m, a, b, c: (a, b ^ (TABLE[a] if a < k else 0), c),
    ),
    ("add a b", [*PAIRS, (0, 0, (4, 4, 0))], lambda k, m, a, b, c: (a, a + b, c)),
    ("fourier_add a b", PAIRS, lambda k, m, a, b, c: (a, a + b, c)),
    ("adjoint (add a b)", PAIRS, lambda k, m, a, b, c: (a, b - a, c)),
    (
        "add_with_carry a b c",
        [(0, 2**n, (n, n, 1)) for n in WIDTHS],
        lambda k, m, a, b, c: (a, a + b, c ^ (a + b >= m)),
    ),
    ("add_constant k a", CONSTANTS, lambda k, m, a, b, c: (a + k, b, c)),
    ("fourier_add_constant k a", CONSTANTS, lambda k, m, a, b, c: (a + k, b, c)),
    ("less_than a b c", FLAGGED_PAIRS, lambda k, m, a, b, c: (a, b, c ^ (a < b))),
    (
        "less_than_constant k a c",
        [(k, 0, (n, 0, 1)) for n in WIDTHS for k in range(2**n + 1)],
        lambda k, m, a, b, c: (a, b, c ^ (a < k)),
    ),
    (
        "add_mod m a b",
        [(0, m, (n, n, 0)) for m, n in MODULI],
        lambda k, m, a, b, c: (a, (a + b) % m if max(a, b) < m else b, c),
    ),
    (
        "add_constant_mod k m a",
        [(k, m, (n, 0, 0)) for m, n in MODULI for k in range(m + 2)],
        lambda k, m, a, b, c: ((a + k) % m if a < m else a, b, c),
    ),
    (
        "add_product_mod k m a b",
        [(k, m, (2, n, 0)) for m, n in MODULI for k in range(m + 1)],
        lambda k, m, a, b, c: (a, (b + k * a) % m if b < m else b, c),
    ),
    (
        "multiply_mod k m a",
        [(k, m, (n, 0, 0)) for m, n in MODULI for k in range(m + 3) if gcd(k, m) == 1],
        lambda k, m, a, b, c: (k * a % m if a < m else a, b, c),
    ),
]


def table_of(meaning, k, m, widths):
    sizes = [2**width for width in widths]
    results = (meaning(k, m, *held) for held in product(*map(range, sizes)))
    return [int(np.ravel_multi_index(each, sizes, mode="wrap")) for each in results]


def check(call, cases, meaning):
    program = iquvm.compile(CHECK.replace("CALL", call), strict=True)
    return program.run([(*case, table_of(meaning, *case)) for case in cases], seed=1, strict=True)


@pytest.mark.parametrize(("call", "cases", "meaning"), PROCEDURES, ids=[each[0].split()[0] for each in PROCEDURES])
def test_every_small_input_alone_and_in_superposition(call, cases, meaning):
    run = check(call, cases, meaning)
    assert not run.value
    assert run.probability == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("slip", ["a[0] <| Z", "a[0..0] <| GlobalPhase 0.01", "a[0] ++ b[0] <| CNOT"])
def test_the_check_sees_a_slip(slip):
    run = check(f"add a b; {slip}", PAIRS[2:3], lambda k, m, a, b, c: (a, a + b, c))
    assert run.value or run.probability < 1 - 1e-6


def circuit(width, procedure):
    return iquvm.compile(f'import "std"\ndef main = circuit {width} ({procedure})', strict=True).run().value


@pytest.mark.parametrize(("n", "k"), [(n, k) for n in range(3) for k in range(2**n)])
def test_mark(n, k):
    signs = [-1 if x == k else 1 for x in range(2**n)]
    np.testing.assert_allclose(circuit(n, f"mark {k}").unitary(), np.diag(signs), atol=1e-12)


N = 40
ALTERNATING = 2**N // 3


@pytest.mark.parametrize(
    ("call", "most"),
    [
        ("add a b", 7 * N),
        ("add_with_carry a b c", 7 * N),
        ("less_than a b c", 9 * N),
        (f"add_constant {ALTERNATING} a", (N + 1) ** 2 / 4),
        (f"add_constant {2**N - 1} a", N),
        ("fourier_add a b", 3 * N * (N + 1) / 2),
        (f"fourier_add_constant {ALTERNATING} a", N * (N + 2)),
        (f"less_than_constant {ALTERNATING} a c", 2 * N + N / 2),
        ("lookup (range 0 8) a[0..3] b", 14 + 12),
    ],
)
def test_these_need_no_scratch_and_few_gates(call, most):
    made = circuit(2 * N + 1, rf"\r. let a = r[0..{N}] in let b = r[{N}..{2 * N}] in let c = r[{2 * N}] in {call}")
    assert 0 < sum(made.gate_counts().values()) <= most
