"""Each example against theory."""

import cmath
import json
import math
import runpy
import shlex

import numpy as np
import pytest
from scipy.linalg import expm

import iquvm
from tests import ROOT

from .expectations import assert_same_distribution

EXAMPLES = ROOT / "examples"
FILES = sorted(path.relative_to(EXAMPLES).as_posix() for path in EXAMPLES.rglob("*.iqu"))


def example(name):
    return iquvm.load(EXAMPLES / f"{name}.iqu", strict=True)


def assert_gives(name, arguments, expected):
    assert_same_distribution(example(name).exact(*arguments, strict=True), expected)


@pytest.fixture
def using(monkeypatch):
    """A program with its own `main`, and an example's other definitions."""
    monkeypatch.chdir(EXAMPLES)
    return lambda name, main: iquvm.compile(f'import "{name}.iqu"\ndef main {main}', strict=True)


@pytest.mark.parametrize("name", FILES)
def test_example_is_listed_and_its_commands_run_without_warnings(cli, monkeypatch, name):
    assert f"]({name})" in (EXAMPLES / "README.md").read_text("utf-8")
    lines = (EXAMPLES / name).read_text("utf-8").splitlines()
    commands = [shlex.split(line)[2:] for line in lines if line.startswith("//   iquvm ")]
    assert commands
    monkeypatch.chdir(ROOT)
    for words in commands:
        assert f"examples/{name}" in words
        done = cli(*words, "--strict")
        assert done.status == 0 and done.out, done.err


def test_register_101():
    assert_gives("paper/register_101", [], {0b101: 1})


@pytest.mark.parametrize(("number", "line"), [(0, "z0 = 5 and z1 = 0"), (3, "z0 = 0 and z1 = 5")])
def test_conditional_variable(number, line):
    assert example("paper/conditional_variable").run(number).output == [line]


def test_bell():
    assert_gives("paper/bell", [], {0: 0.5, 1: 0.5})
    assert_gives("bell", [], {0b00: 0.5, 0b11: 0.5})


def test_m_par_makes_one_copy_more_than_it_is_told():
    s = np.diag([1, 1j])
    np.testing.assert_allclose(
        example("paper/m_par").run("S", 2).value.unitary(), np.kron(s, np.kron(s, s)), atol=1e-12
    )


@pytest.mark.parametrize("n", [1, 2, 5, 11])
def test_deutsch_jozsa(n):
    for constant in (0, 1):
        assert_gives("paper/deutsch_jozsa", [n, rf"oracle {n} 1 (\a. {constant})"], {0: 1})
    assert_gives("paper/deutsch_jozsa", [n, f"idle {n - 1} || CNOT"], {1: 1})
    balanced = rf"oracle {n} 1 (\a. (5 * a + 3) % {2**n} < {2 ** (n - 1)})"
    assert 0 not in example("paper/deutsch_jozsa").exact(n, balanced)


@pytest.mark.parametrize(("n", "secret"), [(1, 1), (3, 0b110), (4, 0b1011)])
def test_simons_subroutine(n, secret):
    orthogonal = [y for y in range(2**n) if (y & secret).bit_count() % 2 == 0]
    oracle = rf"oracle {n} {n} (\a. min a (bxor a {secret}))"
    assert_gives("paper/simon", [n, oracle], dict.fromkeys(orthogonal, 1 / len(orthogonal)))


def test_teleportation(using):
    assert_gives("teleport", [], {0: 0.75, 1: 0.25})
    there_and_back = using("teleport", "u = qnew r[3] in r[0] <| u; teleport r; r[2] <| reverse u; measure r[2]")
    assert_same_distribution(there_and_back.exact("U3 1.1 0.4 2.3"), {0: 1})


@pytest.mark.parametrize("message", range(4))
def test_superdense_coding(message):
    assert_gives("superdense", [message], {message: 1})


def test_chsh_reaches_tsirelsons_bound():
    assert_gives("chsh", [], {1: math.cos(math.pi / 8) ** 2, 0: math.sin(math.pi / 8) ** 2})


@pytest.mark.parametrize(("n", "secret"), [(1, 0), (4, 0b1101), (12, 0b100110000111)])
def test_bernstein_vazirani(n, secret):
    assert_gives("bernstein_vazirani", [n, secret], {secret: 1})


@pytest.mark.parametrize(("n", "secret"), [(1, 0), (1, 1), (3, 0), (3, 0b100), (4, 0b0111), (6, 0b101101)])
def test_simon_always_finds_the_secret(n, secret):
    assert example("simon").sample(n, secret, shots=20, seed=1) == {secret: 20}


@pytest.mark.parametrize(("n", "wanted", "rounds"), [(2, 0, 1), (4, 11, 3), (8, 42, 12)])
def test_grover(n, wanted, rounds):
    hit = math.sin((2 * rounds + 1) * math.asin(2 ** (-n / 2))) ** 2
    assert_gives("grover", [n, wanted], {x: hit if x == wanted else (1 - hit) / (2**n - 1) for x in range(2**n)})


@pytest.mark.parametrize(("n", "total", "rounds"), [(1, 2, 1), (2, 3, 1), (3, 0, 6), (3, 9, 2), (4, 27, 6)])
def test_grover_finds_two_numbers_with_a_sum(n, total, rounds):
    pairs = [(a, b) for a in range(2**n) for b in range(2**n)]
    right = sum(a + b == total for a, b in pairs)
    hit = math.sin((2 * rounds + 1) * math.asin(math.sqrt(right / 4**n))) ** 2
    expected = {(a, b): hit / right if a + b == total else (1 - hit) / (4**n - right) for a, b in pairs}
    assert_gives("grover_sum", [n, total], expected)


@pytest.mark.parametrize(("n", "field", "time"), [(1, 0.5, 1.0), (2, -1.3, 0.8), (6, 0.7, 2.0)])
def test_the_ising_chain_evolves_by_its_hamiltonian(n, field, time):
    states = np.arange(2**n)
    unlike_neighbours = np.bitwise_count((states ^ states >> 1) % 2 ** (n - 1)).astype(int)
    one_flip_apart = np.bitwise_count(states[:, None] ^ states) == 1
    hamiltonian = np.diag(2 * unlike_neighbours - (n - 1)) - field * one_flip_apart
    expected = np.bincount(np.bitwise_count(states), abs(expm(-1j * time * hamiltonian)[:, 0]) ** 2)
    found = example("ising").exact(n, field, time, 200, strict=True)
    assert_same_distribution(found, dict(enumerate(expected)), tolerance=1e-4)


@pytest.mark.parametrize("name", ["phase_estimation", "iterative_phase_estimation"])
@pytest.mark.parametrize(("n", "phase"), [(1, 0.5), (3, 0.375), (5, 0.3), (4, 0.99)])
def test_phase_estimation(name, n, phase):
    size = 2**n

    def probability(estimate):
        return abs(sum(cmath.exp(2j * math.pi * k * (phase - estimate)) for k in range(size)) / size) ** 2

    assert_gives(name, [n, phase], {y / size: probability(y / size) for y in range(size)})


def test_qaoa_on_a_cubic_graph_without_triangles():
    edges, gamma, beta = json.loads((EXAMPLES / "petersen.json").read_text("utf-8")), 0.6155, math.pi / 8
    cuts = example("qaoa").exact(edges, [(gamma, beta)], strict=True)
    share = (1 + math.sin(4 * beta) * math.sin(gamma) * math.cos(gamma) ** 2) / 2
    assert sum(cut * p for cut, p in cuts.items()) == pytest.approx(15 * share) == pytest.approx(10.39, abs=0.005)
    assert max(cuts) == 12


def test_qaoa_with_several_rounds():
    edges, rounds = np.array([(0, 1), (1, 2), (2, 0), (2, 3)]), np.array([(0.4, 0.7), (0.9, 0.2)])
    cuts = np.array([sum((split >> a ^ split >> b) & 1 for a, b in edges) for split in range(16)])
    distance = np.array([[(x ^ y).bit_count() for x in range(16)] for y in range(16)])
    state = np.full(16, 0.25)
    for gamma, beta in rounds:
        mixer = math.cos(beta) ** (4 - distance) * (-1j * math.sin(beta)) ** distance
        state = mixer @ (np.exp(-1j * gamma * cuts) * state)
    assert_gives("qaoa", [edges, rounds], dict(enumerate(np.bincount(cuts, abs(state) ** 2))))


def test_repeat_until_success(using):
    assert_gives("repeat_until_success", [], {0: 1 / 3, 1: 2 / 3})
    first_attempt = using("repeat_until_success", "= qnew q[1] in attempt q * 2 + measure q")
    assert_same_distribution(first_attempt.exact(), {0b00: 1 / 4, 0b10: 1 / 4, 0b11: 1 / 2})


@pytest.mark.parametrize(("rounds", "p"), [(1, 0.2), (3, 0.0), (20, 0.05)])
def test_repetition_code(rounds, p):
    slip = 3 * p**2 - 2 * p**3
    spoilt = (1 - (1 - 2 * slip) ** rounds) / 2
    assert_gives("repetition_code", [rounds, p], {0: 1 - spoilt, 1: spoilt})


def most_flip(qubits, p):
    return sum(math.comb(qubits, k) * p**k * (1 - p) ** (qubits - k) for k in range(qubits // 2 + 1, qubits + 1))


@pytest.mark.parametrize(("qubits", "p"), [(1, 0.2), (3, 0.0), (5, 0.1)])
def test_a_code_loses_its_bit_if_most_qubits_flip(qubits, p):
    assert_gives("code_threshold", [qubits, p], {0: 1 - most_flip(qubits, p), 1: most_flip(qubits, p)})


def test_the_plot_of_the_threshold(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.setattr("sys.argv", ["code_threshold.py", str(tmp_path / "plot.svg")])
    axes = runpy.run_path(str(EXAMPLES / "code_threshold.py"))["axes"]
    for qubits, line in zip((1, 3, 5, 7), axes.lines, strict=True):
        assert list(line.get_ydata()) == pytest.approx([most_flip(qubits, p) for p in line.get_xdata()], rel=1e-6)
    assert "<svg" in (tmp_path / "plot.svg").read_text("utf-8")


@pytest.mark.parametrize(("smaller", "larger"), [(3, 5), (3, 7), (5, 7), (11, 13)])
def test_shor_factors_by_finding_an_order(smaller, larger):
    n, shor = smaller * larger, example("shor")
    for seed in range(3):
        run = shor.run(n, seed=seed)
        assert run.value == smaller and run.output[-1] == f"{n} = {smaller} * {larger}"
        base, order, modulus = (int(word) for word in run.output[-2].replace("is 1", "").split() if word.isdigit())
        assert modulus == n and pow(base, order, n) == 1 and order % 2 == 0


def test_shor_is_right_about_every_small_number():
    shor = example("shor")
    for n in [*range(2, 50), 121, 125, 3**40, 2**61 - 1, 2**70]:
        is_prime = n == 2**61 - 1 or all(n % k for k in range(2, min(n, 50)))
        found = shor.run(n, seed=n).value
        assert n % found == 0 and found**2 <= n and (found == 1) == is_prime, n
    for n in (0, 1):
        with pytest.raises(iquvm.RunError, match="at least 2"):
            shor.run(n)


@pytest.mark.parametrize(("smaller", "larger"), [(3, 5), (3, 7), (53, 61)])
def test_shor_by_gates_factors_by_finding_an_order(smaller, larger):
    n = smaller * larger
    run = example("shor_by_gates").run(n, seed=1, stats=True)
    assert run.value == (smaller, larger) and (n < 100 or run.stats["sparse"]["size"] < 4 * n)
    base, order = (int(word) for word in run.output[-1].split() if word.isdigit())
    assert pow(base, order, n) == 1 and pow(base, order // 2, n) != 1


@pytest.mark.parametrize("n", [0, 1, 2, 13, 14, 27, 225])
def test_shor_by_gates_refuses_what_needs_no_qubits(n):
    with pytest.raises(iquvm.RunError, match="must be odd"):
        example("shor_by_gates").run(n)


def test_gates_give_the_same_phases_as_a_table(using):
    by_gates, by_table = (using(name, "= measure_phase 2 7").exact() for name in ("shor_by_gates", "shor"))
    assert_same_distribution(by_gates, dict(by_table))


def test_shors_primality_test_sees_through_pseudoprimes(using):
    is_prime = using("shor", "= is_prime")
    assert [is_prime.run(n).value for n in (561, 2047, 3215031751, 65537)] == [0, 0, 0, 1]


def test_shors_phases_are_multiples_of_one_over_the_order(using):
    assert_same_distribution(using("shor", "= measure_phase 7 15").exact(), dict.fromkeys([0, 64, 128, 192], 0.25))


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("superdense", [4]),
        ("grover", [3, 8]),
        ("grover_sum", [3, 15]),
        ("simon", [2, 4]),
        ("bernstein_vazirani", [2, 4]),
    ],
)
def test_numbers_that_do_not_fit_are_refused(name, arguments):
    with pytest.raises(iquvm.RunError, match="bits"):
        example(name).run(*arguments)
