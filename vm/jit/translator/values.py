"""The text of one LLVM function as it is written, and the values that it computes."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from ..kinds import BOOL, COMPLEX, INT, NONE, REAL, STATIC, Kind, Scalar, Tuple

VARIABLE = object()


class Untranslatable(Exception):
    """The source has left the dialect."""


class Value(NamedTuple):
    """`parts` are registers or literals. `constant` is the Python object, if that is known."""

    kind: Kind
    parts: Sequence[str]
    constant: Any = VARIABLE

    @property
    def is_constant(self) -> bool:
        return self.constant is not VARIABLE

    @property
    def only(self) -> str:
        (part,) = self.parts
        return part

    @property
    def operands(self) -> list[str]:
        return [f"{type_} {part}" for type_, part in zip(self.kind.parts, self.parts, strict=True)]

    def items(self) -> list[Value]:
        if self.is_constant and isinstance(self.constant, tuple):
            return list(map(constant, self.constant))
        if not isinstance(self.kind, Tuple):
            raise Untranslatable("this is no tuple")
        parts = iter(self.parts)
        return [Value(item, [next(parts) for _ in item.parts]) for item in self.kind.items]


def _real(number: float) -> str:
    return "0x" + struct.pack(">d", number).hex().upper()


def constant(value: Any) -> Value:
    if isinstance(value, bool):
        return Value(BOOL, [str(value).lower()], value)
    if isinstance(value, int):
        return Value(INT, [str((value + (1 << 63)) % (1 << 64) - (1 << 63))], value)
    if isinstance(value, float):
        return Value(REAL, [_real(value)], value)
    if isinstance(value, complex):
        return Value(COMPLEX, [_real(value.real), _real(value.imag)], value)
    return Value(NONE if value is None else STATIC, [], value)


def tuple_of(items: Sequence[Value]) -> Value:
    return Value(Tuple(tuple([item.kind for item in items])), [part for item in items for part in item.parts])


def wider(one: Kind, other: Kind) -> Kind:
    if one == other:
        return one
    if isinstance(one, Scalar) and isinstance(other, Scalar) and min(one.rank, other.rank) >= 0:
        return one if one.rank > other.rank else other
    if isinstance(one, Tuple) and isinstance(other, Tuple) and len(one.items) == len(other.items):
        return Tuple(tuple(map(wider, one.items, other.items)))
    raise Untranslatable(f"{one} and {other} do not mix")


class Surroundings(Protocol):
    """The module that a function is written into. See `module.Module`."""

    checks_bounds: bool
    failed: str
    current: Any

    def declare(self, declaration: str) -> None: ...

    def table(self, numbers: tuple[int, ...]) -> str: ...

    def call(self, code: Code, function: Any, arguments: Sequence[Value]) -> Value: ...


class Code:
    """Instructions go to the end of `block`. One that nothing jumps to is never started."""

    def __init__(self, module: Surroundings) -> None:
        self.module = module
        self.blocks: dict[str, list[str]] = {"entry": [], "start": []}
        self.block: str | None = "start"
        self._reached: set[str] = set()
        self._count = 0
        self.failure = self.label()

    def emit(self, instruction: str) -> None:
        assert self.block is not None
        self.blocks[self.block].append(instruction)

    def compute(self, instruction: str) -> str:
        self._count += 1
        self.emit(f"%v{self._count} = {instruction}")
        return f"%v{self._count}"

    def local(self, type_: str) -> str:
        """A pointer to room in the frame."""
        block, self.block = self.block, "entry"
        pointer = self.compute(f"alloca {type_}")
        self.block = block
        return pointer

    def label(self) -> str:
        self._count += 1
        return f"b{self._count}"

    def start(self, label: str) -> bool:
        self.block = label if label in self._reached else None
        if self.block:
            self.blocks[label] = []
        return self.block is not None

    def end(self, instruction: str, *targets: str) -> None:
        if self.block is not None:
            self.emit(instruction)
            self._reached.update(targets)
            self.block = None

    def jump(self, label: str) -> None:
        self.end(f"br label %{label}", label)

    def branch(self, test: str, yes: str, no: str) -> None:
        self.end(f"br i1 {test}, label %{yes}, label %{no}", yes, no)

    def check_index(self, index: Value, length: Value) -> None:
        if self.module.checks_bounds:
            self.fail_if(self.compute(f"icmp uge i64 {index.only}, {length.only}"))

    def fail_if(self, test: str) -> None:
        sound = self.label()
        self.branch(test, self.failure, sound)
        self.start(sound)

    def text(self) -> str:
        self.blocks["entry"].append("br label %start")
        return "".join([f"{label}:\n" + "\n".join(lines) + "\n" for label, lines in self.blocks.items()])

    def widened(self, value: Value, kind: Kind) -> Value:
        if value.kind == kind:
            return value
        if isinstance(kind, Tuple):
            return tuple_of([self.widened(*pair) for pair in zip(value.items(), kind.items, strict=True)])
        if wider(value.kind, kind) != kind:
            raise Untranslatable(f"{value.kind} is given for {kind}")
        if value.is_constant:
            return constant({INT: int, REAL: float, COMPLEX: complex}[kind](value.constant))  # type: ignore[index]
        if kind == COMPLEX:
            return Value(COMPLEX, [self.widened(value, REAL).only, "0.0"])
        how = "zext" if kind == INT else "uitofp" if value.kind == BOOL else "sitofp"
        return Value(kind, [self.compute(f"{how} {value.operands[0]} to {kind.parts[0]}")])

    def truth(self, value: Value) -> Value:
        if value.is_constant:
            return constant(bool(value.constant))
        if value.kind == BOOL:
            return value
        if value.kind not in (INT, REAL):
            raise Untranslatable(f"{value.kind} is no condition")
        test = f"icmp ne i64 {value.only}, 0" if value.kind == INT else f"fcmp une double {value.only}, 0.0"
        return Value(BOOL, [self.compute(test)])

    def select(self, test: Value, yes: Value, no: Value) -> Value:
        kind = wider(yes.kind, no.kind)
        pairs = zip(self.widened(yes, kind).operands, self.widened(no, kind).operands, strict=True)
        return Value(kind, [self.compute(f"select i1 {test.only}, {one}, {other}") for one, other in pairs])

    def meet(self, ends: list[tuple[str, Value]]) -> Value:
        """Goes on from these open blocks, with the value of the one that was taken."""
        kind, label, arrivals = ends[0][1].kind, self.label(), []
        for _, value in ends:
            kind = wider(kind, value.kind)
        for block, value in ends:
            self.block = block
            arrivals.append([f"[{part}, %{block}]" for part in self.widened(value, kind).parts])
            self.jump(label)
        self.start(label)
        columns = zip(kind.parts, *arrivals, strict=True)
        return Value(kind, [self.compute(f"phi {type_} {', '.join(sources)}") for type_, *sources in columns])
