"""Terms for Pauli products, unitary matrices and amplitudes."""

import numpy as np

from ...terms import Value, call, form


def pauli_product(random, width):
    letters = "".join(random.choices(random.choice(["IXYZ", "XYZ", "XYZ", "IZ", "IIX"]), k=width))
    return spelled(random, letters)


def spelled(random, letters):
    width = len(letters)
    if not letters:
        return call("idle", 0)
    cut = random.randint(0, width)
    match random.choice(["text", "text", "text", "gates", "gates", "series", "placed", "reversed"]):
        case "gates" if width == 1:
            return call(random.choice({"I": ["Id"], "X": ["X", "Not"], "Y": ["PauliY"], "Z": ["Z"]}[letters]))
        case "gates":
            return call("||", spelled(random, letters[:cut]), spelled(random, letters[cut:]))
        case "series":
            halves = letters[:cut] + "I" * (width - cut), "I" * cut + letters[cut:]
            return call("::", *(form("pauli", detail=half) for half in halves))
        case "placed" if wires := [wire for wire in random.sample(range(width), width) if letters[wire] != "I"]:
            factors = spelled(random, "".join(letters[wire] for wire in wires))
            return form("place", width, *wires, factors, detail=(1,) * len(wires))
        case "reversed":
            return call("reverse", spelled(random, letters))
    return form("pauli", detail=letters)


def real(number):
    size = abs(float(number))
    literal = Value(size, str(int(size)) if size.is_integer() else None)
    return call("negate", literal) if number < 0 else literal


def entries(vector):
    """Reals or pairs, as the array's type is."""
    return [(real(each.real), real(each.imag)) if np.iscomplexobj(vector) else real(each) for each in vector]


def gaussian(random, *shape):
    parts = np.random.default_rng(random.getrandbits(32)).normal(size=(2, *shape))
    return parts[0] if random.random() < 0.4 else parts[0] + 1j * parts[1]


def unitary(random, width):
    """Dense, diagonal, or a permutation with phases or without."""
    side = 2**width
    numbers = gaussian(random, side, side)
    phases, shuffled = numbers[0] / abs(numbers[0]), np.eye(side)[random.sample(range(side), side)]
    dense = np.linalg.qr(numbers).Q
    matrix = random.choice([dense, dense, dense, np.diag(phases), shuffled * phases, shuffled])
    return call("unitary", [entries(row) for row in matrix])


def preparation(random, width):
    """Some amplitudes are 0, and often the first."""
    vector = np.round(gaussian(random, 2**width) * 3, 1)
    vector[random.sample(range(len(vector)), random.choice([0, len(vector) // 2, len(vector) - 1]))] = 0
    vector[-1] += not vector.any()
    return call("prepare", entries(vector))
