"""Seeded matrices and states, most of them degenerate in some way."""

from functools import reduce

import numpy as np

H = np.array([[1, 1], [1, -1]]) / np.sqrt(2)


def gaussian(random, *shape):
    return random.normal(size=shape) + 1j * random.normal(size=shape)


def dense(random, size):
    return np.linalg.qr(gaussian(random, size, size)).Q


def phases(random, size):
    return np.exp(1j * random.uniform(-np.pi, np.pi, size))


def product(make, size):
    return reduce(np.kron, [make() for _ in range(size.bit_length() - 1)])


def direct_sum(upper, lower):
    return np.kron(np.diag([1, 0]), upper) + np.kron(np.diag([0, 1]), lower)


def with_spectrum(random, angles):
    basis = dense(random, len(angles))
    return basis * np.exp(1j * angles) @ basis.conj().T


def clustered(random, size, centres):
    """Angles that differ from the centres, and from each other, on every scale down to rounding error."""
    return random.choice(centres, size) + random.normal(size=size) * 10 ** random.uniform(-17, -4, size)


def close_angles(random, size):
    angles = clustered(random, size // 2, [0, np.pi / 4, np.pi / 2])
    cos, sin = np.diag(np.cos(angles)), np.diag(np.sin(angles))
    left, right = (direct_sum(dense(random, size // 2), dense(random, size // 2)) for _ in range(2))
    return left @ np.block([[cos, -sin], [sin, cos]]) @ right


def close_eigenvalues(random, size):
    return direct_sum(np.eye(size // 2), with_spectrum(random, clustered(random, size // 2, [0, 1, -1, np.pi])))


def clifford(random, size):
    matrix, rows = np.eye(size, dtype=complex), np.arange(size)
    for _ in range(20):
        bit, other = 1 << random.integers(size.bit_length() - 1, size=2)
        gate = [H, np.diag([1, 1j])][random.integers(2)]
        matrix = np.kron(np.kron(np.eye(size // bit // 2), gate), np.eye(bit)) @ matrix
        if bit != other:
            matrix = matrix[np.where(rows & bit, rows ^ other, rows)]
    return matrix


def nudged(make):
    def near(random, size):
        return make(random, size) @ with_spectrum(random, random.normal(size=size) * 10 ** random.uniform(-15, -6))

    return near


UNITARIES = {
    "dense": dense,
    "real": lambda random, size: np.linalg.qr(random.normal(size=(size, size))).Q,
    "identity": lambda random, size: np.eye(size),
    "increment": lambda random, size: np.roll(np.eye(size), 1, axis=0),
    "permutation": lambda random, size: random.permutation(np.eye(size)),
    "diagonal": lambda random, size: np.diag(phases(random, size)),
    "signs": lambda random, size: np.diag(random.choice([1, -1], size)),
    "product": lambda random, size: product(lambda: dense(random, 2), size),
    "free last wire": lambda random, size: np.kron(dense(random, size // 2), H),
    "antidiagonal blocks": lambda random, size: direct_sum(np.eye(size // 2), dense(random, size // 2))[::-1],
    "reflection": lambda random, size: np.eye(size) - 2 / size,
    "qft": lambda random, size: np.fft.ifft(np.eye(size), norm="ortho"),
    "clifford": clifford,
    "close angles": close_angles,
    "close eigenvalues": close_eigenvalues,
}
UNITARIES |= {f"near {name}": nudged(UNITARIES[name]) for name in ("identity", "permutation", "clifford", "product")}

STATES = {
    "dense": gaussian,
    "real": lambda random, size: random.normal(size=size),
    "basis": lambda random, size: (np.arange(size) == random.integers(size)) * phases(random, 1),
    "uniform": lambda random, size: np.ones(size),
    "ghz": lambda random, size: np.isin(np.arange(size), [0, size - 1]) * 1.0,
    "w": lambda random, size: (np.bitwise_count(np.arange(size)) == 1) * 1.0,
    "sparse": lambda random, size: gaussian(random, size) * (random.permutation(size) < 3),
    "product": lambda random, size: product(lambda: gaussian(random, 2), size),
    "stabiliser": lambda random, size: clifford(random, size)[:, 0],
    "every scale": lambda random, size: gaussian(random, size) * 10 ** random.uniform(-20, 0, size),
}
