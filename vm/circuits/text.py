"""A circuit as IQu source text, which parses back to the same circuit."""

from __future__ import annotations

from collections.abc import Iterator
from math import frexp, gcd, pi
from typing import TYPE_CHECKING, NamedTuple

from .channels import UNNAMED, channel_name, kraus_operators
from .graph import (
    Channel,
    Control,
    Copies,
    Idle,
    Node,
    Parallel,
    Place,
    Repeat,
    Reverse,
    Rotation,
    Series,
    Single,
    Table,
)

if TYPE_CHECKING:
    import numpy as np

# How tightly a phrase binds.
_SERIES, _PARALLEL, _APPLICATION, _ATOM = range(4)

# Shared parts are written out in full until that takes both this many characters and this many times the graph.
_PLAIN_LENGTH = 1 << 17
_PLAIN_GROWTH = 32
_WORTH_A_NAME = 48
# Parentheses nest at most this deep before a part is named.
_NESTING = 64
# A look-up shifts one literal, so a table is cut into literals of at most this many bits.
_LITERAL_BITS = 1024


class _Phrase(NamedTuple):
    """`words` alone, before one part, or between two. Parts are positions in a list of phrases."""

    binding: int
    words: str
    parts: tuple[int, ...] = ()

    @property
    def needs(self) -> int:
        """How tightly a part must bind to go without parentheses. Both operators are associative."""
        return self.binding if len(self.parts) == 2 else _ATOM


def circuit_text(node: Node) -> str:
    phrases = _phrases(node)
    names = {index: f"c{number}" for number, index in enumerate(_parts_to_name(phrases))}
    bindings = [f"val {name} = {_write(phrases, index, names)} in " for index, name in names.items()]
    return "".join(bindings) + _write(phrases, len(phrases) - 1, names)


def _phrases(root: Node) -> list[_Phrase]:
    """Each distinct phrase once, after its parts, with `reverse` pushed down to the gates."""
    positions: dict[_Phrase, int] = {}
    found: tuple[dict[Node, int], dict[Node, int]] = ({}, {})
    pending = [(root, False, False)]
    while pending:
        node, inverse, expanded = pending.pop()
        if node in found[inverse]:
            continue
        inner = inverse != isinstance(node, Reverse)
        parts = node.parts[::-1] if inverse and isinstance(node, Series) else node.parts
        if parts and not expanded:
            pending.append((node, inverse, True))
            pending += [(part, inner, False) for part in reversed(parts)]
        elif isinstance(node, Reverse):
            found[inverse][node] = found[inner][parts[0]]
        else:
            phrase = _Phrase(*_words(node, inverse), tuple([found[inner][part] for part in parts]))
            found[inverse][node] = positions.setdefault(phrase, len(positions))
    return list(positions)


def _words(node: Node, inverse: bool) -> tuple[int, str]:
    match node:
        case Series():
            return _SERIES, " :: "
        case Single():
            gate, angles = node.gate.adjoint(node.angles) if inverse else (node.gate, node.angles)
            return _APPLICATION if angles else _ATOM, " ".join([gate.name, *map(_angle, angles)])
        case Rotation():
            return _APPLICATION, f'rotation {_angle(-node.angle if inverse else node.angle)} (pauli "{node.letters}")'
        case Channel() if node.number == UNNAMED:
            operators = kraus_operators(node.form, node.width, node.values)
            return _APPLICATION, f"kraus {_entries(operators, pairs=bool(operators.imag.any()))}"
        case Channel():
            return _APPLICATION, " ".join([channel_name(node), *map(_angle, node.parameters)])
        case Parallel():
            return _PARALLEL, " || "
        case Place():
            return _APPLICATION, f"place^{node.width} [{', '.join(_spans(node.wires)) or '0..0'}] "
        case Control():
            return _APPLICATION, "control "
        case Repeat():
            return _APPLICATION, f"repeat {_natural(node.count)} "
        case Copies():
            return _APPLICATION, f"copies {_natural(node.count)} "
        case Table(kind="unitary" | "prepare"):
            words = f"{node.kind} {_entries(node.values, pairs=bool(node.values.imag.any()))}"
            return _APPLICATION, f"reverse ({words})" if inverse else words
        case Table():
            values = node.values.argsort() if inverse and node.kind == "permutation" else node.values
            outputs = f" {node.outputs}" if node.kind == "oracle" else ""
            return _APPLICATION, f"{node.kind} {node.inputs}{outputs} (\\x. {_lookup(values, whole=True)})"
    assert isinstance(node, Idle)
    return _APPLICATION, f"idle {node.width}"


def _parts_to_name(phrases: list[_Phrase]) -> list[int]:
    uses = [0] * len(phrases)
    lengths: list[int] = []
    allowed = max(_PLAIN_LENGTH, _PLAIN_GROWTH * sum(len(phrase.words) for phrase in phrases))
    for phrase in phrases:
        length = len(phrase.words)
        for part in phrase.parts:
            uses[part] += 1
            length += lengths[part]
        lengths.append(min(length, allowed))
    share = lengths[-1] == allowed

    named: dict[int, None] = {}
    nestings: list[int] = []
    for index, phrase in enumerate(phrases[:-1]):
        length, nesting, needs = len(phrase.words), 0, phrase.needs
        for part in phrase.parts:
            if part not in named:
                length += lengths[part]
                nesting = max(nesting, nestings[part] + (phrases[part].binding < needs))
        lengths[index] = min(length, _WORTH_A_NAME)
        nestings.append(nesting)
        if nesting >= _NESTING or (share and uses[index] > 1 and length >= _WORTH_A_NAME):
            named[index] = None
    return list(named)


def _write(phrases: list[_Phrase], root: int, names: dict[int, str]) -> str:
    pieces: list[str] = []
    pending: list[int | str] = [root]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            pieces.append(item)
            continue
        phrase = phrases[item]
        if len(phrase.parts) < 2:
            pieces.append(phrase.words)
        for position, part in enumerate(reversed(phrase.parts)):
            if position:
                pending.append(phrase.words)
            if part in names:
                pending.append(names[part])
            elif phrases[part].binding < phrase.needs:
                pending += (")", part, "(")
            else:
                pending.append(part)
    return "".join(pieces)


def _natural(number: int) -> str:
    # Python refuses to write very long numbers in decimal.
    return str(number) if number < 1 << 64 else hex(number)


def pi_fraction(angle: float, tolerance: float = 0.0) -> tuple[int, int] | None:
    """A small `n` and `d`, in lowest terms, for which `n*pi/d` is the positive `angle`, within a relative tolerance."""
    if 1e-12 < angle < 64:
        # Denominators are a power of two times a divisor of 45; the numerator has at most 16 bits in those terms.
        scale = 1 << 16 - frexp(angle / pi * 45)[1]
        numerator, denominator = round(angle / pi * 45 * scale), 45 * scale
        common = gcd(numerator, denominator)
        numerator, denominator = numerator // common, denominator // common
        if numerator < 1024 and abs(numerator * pi / denominator - angle) <= tolerance * angle:
            return numerator, denominator
    return None


def _angle(angle: float) -> str:
    text = real_text(angle)
    return f"({text})" if text[0] == "-" or "*" in text or "/" in text else text


def real_text(number: float) -> str:
    """An expression for exactly `number` that IQu and both versions of OpenQASM read alike."""
    sign, size = "-" * (number < 0), abs(number)
    if fraction := pi_fraction(size):
        numerator, denominator = fraction
        return sign + f"{numerator}*" * (numerator > 1) + "pi" + f"/{denominator}" * (denominator > 1)
    digits, _, exponent = repr(float(size)).partition("e")
    return sign + digits + ".0" * ("." not in digits) + (exponent and f"e{int(exponent)}")


def _spans(wires: tuple[int, ...]) -> Iterator[str]:
    start = 0
    for end in range(1, len(wires) + 1):
        if end == len(wires) or wires[end] != wires[end - 1] + 1:
            run = wires[start:end]
            yield from [f"{run[0]}..{run[-1] + 1}"] if len(run) > 3 else map(str, run)
            start = end


def _entries(values: np.ndarray, pairs: bool) -> str:
    if values.ndim > 1:
        items = [_entries(row, pairs) for row in values]
    else:
        items = [f"({each.real!r}, {each.imag!r})" if pairs else repr(each.real) for each in values.tolist()]
    return "{" + ", ".join(items) + "}"


def _lookup(values: np.ndarray, whole: bool = False) -> str:
    """A term that gives `values[x % len(values)]`: tests on the high bits of `x`, then a field of one literal."""
    count, largest = len(values), int(values.max())
    if largest == values.min():
        return str(largest)
    bits, half = largest.bit_length(), count // 2
    if count * bits > _LITERAL_BITS:
        low, high = _lookup(values[:half]), _lookup(values[half:])
        if low == high:
            return low
        branches = (text if text.isdigit() else f"({text})" for text in (low, high))
        return f"if (bit {half.bit_length() - 1} x) {' '.join(branches)}"
    packed = sum(int(value) << bits * index for index, value in enumerate(values.tolist()))
    position = "x" if whole else f"(x % {count})"
    if bits == 1:
        return f"bit {position} {packed:#b}" if count <= 16 else f"bit {position} {packed:#x}"
    return f"shr {packed:#x} ({bits} * {position}) % {1 << bits}"
