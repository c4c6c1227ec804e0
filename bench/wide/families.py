"""OpenQASM 2 programs with the structure and sizes of QASMBench's large families. Angles and inputs are drawn here."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

Lines = Iterator[str]

_RYY = "gate ryy(t) a, b { rx(pi/2) a; rx(pi/2) b; cx a, b; rz(t) b; cx a, b; rx(-pi/2) a; rx(-pi/2) b; }"
# A phase between wires that are further apart than this is written as 0.
_FOURIER_REACH = 47


def _on(gate: str, *wires: int) -> str:
    return f"{gate} {','.join(f'q[{wire}]' for wire in wires)};"


def _each(gate: str, wires: Iterable[int]) -> list[str]:
    return [_on(gate, wire) for wire in wires]


def _turn(gate: str, rng: random.Random, turns: float, *wires: int) -> str:
    return _on(f"{gate}({rng.uniform(0, 2 * math.pi * turns)})", *wires)


def _read(wires: Sequence[int]) -> Lines:
    yield f"creg c[{len(wires)}];"
    yield from (f"measure q[{wire}] -> c[{bit}];" for bit, wire in enumerate(wires))


def _read_all(n: int) -> Lines:
    """As Qiskit's `measure_all` leaves a circuit that had bits already: they stay 0, below the result."""
    yield from (f"creg unused[{n}];", "barrier q;")
    yield from _read(range(n))


def _compare_halves(n: int) -> Lines:
    """The swap test, between its Hadamards."""
    return (_on("cswap", 0, wire, wire + n // 2) for wire in range(1, n // 2 + 1))


def adder(n: int, rng: random.Random) -> Lines:
    """A chain of four-bit ripple adders, with a carry that runs through them all."""
    bits = n // 9 * 4
    yield from _each("x", [*range(1, bits + 1), 2 * bits])
    for block in range(bits // 4):
        carry, own = 2 * bits + block, range(4 * block, 4 * block + 4)
        columns = [(below, a + bits, a) for below, a in pairwise([carry, *own])]
        for below, b, a in columns:
            yield from (_on("cx", a, b), _on("cx", a, below), _on("ccx", below, b, a))
        yield _on("cx", own[-1], carry + 1)
        for below, b, a in reversed(columns):
            yield from (_on("ccx", below, b, a), _on("cx", a, below), _on("cx", below, b))
    yield from _read_all(n)


def bv(n: int, rng: random.Random) -> Lines:
    """Bernstein and Vazirani's algorithm."""
    query = range(n - 1)
    yield from (*_each("h", query), _on("x", n - 1), _on("h", n - 1), "barrier q;")
    yield from (_on("cx", wire, n - 1) for wire in query if rng.random() < 0.5)
    yield from ("barrier q;", *_each("h", query), *_read(query))


def cat(n: int, rng: random.Random) -> Lines:
    yield _on("h", 0)
    yield from (_on("cx", *pair) for pair in pairwise(range(n)))
    yield from _read_all(n)


def cc(n: int, rng: random.Random) -> Lines:
    """The search for a counterfeit coin, which goes on only if the number of coins on the scales is even."""
    coins, scales = range(n - 1), n - 1
    even, odd = "if(c==0) ", f"if(c=={1 << scales}) "
    yield from (f"creg c[{n}];", *_each("h", coins))
    yield from (_on("cx", coin, scales) for coin in coins)
    yield f"measure q[{scales}] -> c[{scales}];"
    yield from (_on(even + "x", scales), _on(even + "h", scales), *_each(odd + "h", coins))
    yield from ("barrier q;", _on(even + "cx", rng.choice(coins), scales), "barrier q;", *_each(even + "h", coins))
    yield from (f"measure q[{coin}] -> c[{coin}];" for coin in coins)


def dnn(n: int, rng: random.Random) -> Lines:
    """Three layers of a neural network, and a swap test against a product state."""
    network, data = range(1, n // 2 + 1), range(n // 2 + 1, n)
    yield from (_RYY, _on("h", 0))
    yield from (_turn(gate, rng, 1, wire) for wire in network for gate in ("ry", "rz"))
    for layer in ("ryy", "rzz"), ("cry", "crz"):
        yield from (_turn(gate, rng, 1, *pair) for pair in pairwise(network) for gate in layer)
    yield from (_turn(gate, rng, 1, wire) for wire in data for gate in ("ry", "rz"))
    yield from (*_compare_halves(n), _on("h", 0), *_read_all(n))


def ising(n: int, rng: random.Random) -> Lines:
    """One Trotter step of a chain, with no transverse field."""
    yield from _each("h", range(n))
    for left in [*range(0, n - 1, 2), *range(1, n - 1, 2)]:
        angle, link = rng.uniform(-2, 2), _on("cx", left, left + 1)
        yield from (_on(f"rz({angle})", left), *_each(f"rz({-angle})", [left + 1] * 2))
        yield from (link, _on(f"rz({angle})", left + 1), link)
    yield from (_on(gate, wire) for wire in range(n) for gate in ("h", "rz(0)") * 2)
    yield from _read_all(n)


def knn(n: int, rng: random.Random) -> Lines:
    """The overlap of two unrelated product states."""
    yield from (_turn("ry", rng, 0.5, wire) for wire in range(1, n))
    yield from (_on("h", 0), *_compare_halves(n), _on("h", 0), *_read([0]))


def multiplier(n: int, rng: random.Random) -> Lines:
    """Long multiplication. Each column has three wires: its carry, a bit of a partial product, and one of the total."""
    bits = n // 5
    columns = range(0, 3 * bits, 3)
    addition = []
    for c in columns[:-1]:
        addition += [_on("ccx", c + 1, c + 2, c + 3), _on("cx", c + 1, c + 2), _on("ccx", c, c + 2, c + 3)]
    addition += [_on("cx", columns[-1] + 1, columns[-1] + 2), _on("cx", columns[-1], columns[-1] + 2)]
    for c in reversed(columns[:-1]):
        addition += [_on("ccx", c, c + 2, c + 3), _on("cx", c + 1, c + 2), _on("ccx", c + 1, c + 2, c + 3)]
        addition += [_on("cx", c + 1, c + 2), _on("cx", c, c + 2)]
    yield from _each("x", [wire for wire in range(3 * bits, n) if rng.random() < 0.25])
    for row in range(bits):
        product = [_on("ccx", 4 * bits + row, 3 * bits + k, c + 1) for k, c in enumerate(columns[row:])]
        yield from (*product, *addition, *product)
    yield from _read([c + 2 for c in columns])


def qft(n: int, rng: random.Random) -> Lines:
    """Of |0…0⟩, with each controlled phase spelt out."""
    for high in range(n):
        for low in range(high):
            half = f"pi/{2 << high - low}" if high - low <= _FOURIER_REACH else "0"
            link = _on("cx", high, low)
            yield from (_on(f"u1({half})", high), link, _on(f"u1(-{half})", low), link, _on(f"u1({half})", low))
        yield _on("h", high)
    yield from _read_all(n)


def qugan(n: int, rng: random.Random) -> Lines:
    """A swap test of two entangled chains, of which one is then measured."""
    halves = range(1, n // 2 + 1), range(n // 2 + 1, n)
    yield _RYY
    yield from (_turn("ry", rng, 0.5, wire) for wire in range(1, n))
    yield from (_turn(gate, rng, 0.5, *pair) for half in halves for pair in pairwise(half) for gate in ("ryy", "cry"))
    yield from (_on("h", 0), *_compare_halves(n), _on("h", 0), *_read(halves[1]))


def square_root(n: int, rng: random.Random) -> Lines:
    """Grover's search for the root of x among the polynomials over GF(2), modulo x^bits + x + 1."""
    bits = n // 3
    root, square, found, scratch = range(bits), range(bits, 2 * bits), 2 * bits, range(2 * bits + 1, n)

    def where_all_ones(wires: range, action: str) -> list[str]:
        partners = [wires[0], *wires[2:]]
        ladder = [_on("ccx", *step) for step in zip([wires[1], *scratch], partners, scratch, strict=False)]
        return [*_each("reset", scratch), *ladder, action, *reversed(ladder)]

    powers = [(k, [2 * k] if 2 * k < bits else [2 * k - bits, 2 * k - bits + 1]) for k in root]
    squaring = [_on("cx", k, square[power]) for k, terms in powers for power in terms]
    zeros, negation = _each("x", [square[0], *square[2:]]), _on("z", scratch[-1])
    yield from _each("h", root)
    for _ in range(int(math.pi / 4 * 2 ** (bits / 2))):
        yield from (*squaring, *zeros, *where_all_ones(square, negation), *zeros, *squaring)
        yield from (*_each("h", root), *_each("x", root), *where_all_ones(root, negation))
        yield from (*_each("x", root), *_each("h", root))
    yield from (*squaring, *zeros, *where_all_ones(square, _on("cx", scratch[-1], found)), *zeros)
    yield from _read(range(found + 1))


def swap_test(n: int, rng: random.Random) -> Lines:
    """The overlap of two product states that are alike."""
    for wire in range(1, n // 2 + 1):
        angle = rng.uniform(-2 * math.pi, 2 * math.pi)
        yield from (_on(f"rx({angle})", wire), _on(f"rx({angle + rng.uniform(-0.75, 0.75)})", wire + n // 2))
    yield from (_on("h", 0), *_compare_halves(n), _on("h", 0), *_read([0]))


def wstate(n: int, rng: random.Random) -> Lines:
    yield _on("x", n - 1)
    for wire in reversed(range(n - 1)):
        angle = math.acos((wire + 2) ** -0.5)
        yield from (_on(f"ry({-angle})", wire), _on("cz", wire + 1, wire), _on(f"ry({angle})", wire))
    yield from (_on("cx", wire, wire + 1) for wire in reversed(range(n - 1)))
    yield from _read_all(n)


FAMILIES: dict[str, tuple[Callable[[int, random.Random], Lines], tuple[int, ...]]] = {
    "adder": (adder, (28, 64, 118, 433)),
    "bv": (bv, (30, 70, 140, 280)),
    "cat": (cat, (35, 65, 130, 260)),
    "cc": (cc, (32, 64, 151, 301)),
    "dnn": (dnn, (33, 51)),
    "ghz": (cat, (40, 78, 127, 255)),
    "ising": (ising, (34, 42, 66, 98, 420)),
    "knn": (knn, (31, 41, 67, 129, 341)),
    "multiplier": (multiplier, (45, 75, 350, 400)),
    "qft": (qft, (29, 63, 160, 320)),
    "qugan": (qugan, (39, 71, 111, 395)),
    "square_root": (square_root, (45,)),
    "swap_test": (swap_test, (41, 83, 115, 361)),
    "wstate": (wstate, (36, 76, 118, 380)),
}


def text_of(family: str, qubits: int, seed: int) -> str:
    lines = FAMILIES[family][0](qubits, random.Random(seed))
    return "\n".join(["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{qubits}];", *lines, ""])
