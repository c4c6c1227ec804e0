"""The values of a program that is run ahead of its measurements.

A value that they do not affect is an int, a float, a circuit, Data, a Cell or a View. Any other is `Varying`.
None is the value of a path that does not come back.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any, Self

from ....vm.circuits.graph import Idle, Node, Series
from ..decisions import FALSE, LEAF, TRUE, Decisions
from .words import Bits, Words, constant


@dataclass(slots=True, eq=False)
class Cell:
    """A variable. `born` orders what a run makes, and the cell exists only where `guard` holds."""

    value: Any
    born: int
    guard: int
    name: str = ""


@dataclass(slots=True, eq=False)
class Array:
    """Measurements may decide its `length`. Each cell starts as `zero`."""

    length: int | Word
    zero: int | float
    born: int
    guard: int
    name: str
    cells: dict[int, Cell] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class View:
    qubits: Sequence[int]
    born: int


@dataclass(frozen=True, slots=True, eq=False)
class Data:
    """A tuple or a list. It compares by identity, since Python takes 1 and 1.0 to be equal."""

    items: tuple[Any, ...]

    @property
    def length(self) -> int:
        return len(self.items)


@dataclass(frozen=True, slots=True)
class Varying:
    """A function of the values of `diagrams`."""

    diagrams: tuple[int, ...]

    def at(self, leaves: list[Any]) -> Any:
        return leaves[0]

    def over(self, diagrams: Sequence[int]) -> Self:
        return replace(self, diagrams=tuple(diagrams))


@dataclass(frozen=True, slots=True)
class Word(Varying):
    """A Nat, or an Int that is never negative, by its bits."""

    def at(self, leaves: list[Any]) -> Any:
        return sum(leaf << place for place, leaf in enumerate(leaves))


@dataclass(frozen=True, slots=True)
class Signed(Varying):
    """An Int, by its two's complement."""

    def at(self, leaves: list[Any]) -> Any:
        return Word(self.diagrams).at(leaves) - (leaves[-1] << len(leaves))


Integer = int | Word | Signed


@dataclass(frozen=True, slots=True)
class Parts(Varying):
    """A tuple or a list: the first `length` of `items`. Each varies on its own, so their cases do not multiply."""

    items: tuple[Any, ...]
    length: int | Word

    def at(self, leaves: list[Any]) -> Any:
        length, *items = _each_at([self.length, *self.items], leaves)
        return Data(tuple(items[:length]))


@dataclass(frozen=True, slots=True)
class Scaled(Varying):
    """A Real that `steps`, each of them affine, make of a Nat's bits."""

    steps: tuple[Callable[[Any], float], ...]

    def of(self, number: int) -> float:
        value: Any = number
        for step in self.steps:
            value = step(value)
        return value

    def at(self, leaves: list[Any]) -> Any:
        return self.of(Word(self.diagrams).at(leaves))


@dataclass(frozen=True, slots=True)
class Product(Varying):
    """A circuit: in series, each of `factors` whose condition holds."""

    factors: tuple[Node, ...]
    width: int

    def at(self, leaves: list[Any]) -> Any:
        circuit: Node = Idle(self.width)
        for factor, present in zip(self.factors, leaves, strict=True):
            if present:
                circuit = Series(circuit, factor) if circuit.size else factor
        return circuit


def as_product(circuit: Node | Product) -> Product:
    return circuit if isinstance(circuit, Product) else Product((TRUE,), (circuit,), circuit.width)


def bits_of(number: int | Word) -> Bits:
    return number.diagrams if isinstance(number, Word) else constant(number)


def word(bits: Bits) -> int | Word:
    length = len(bits)
    while length and bits[length - 1] == FALSE:
        length -= 1
    result = Word(tuple(bits[:length]))
    return result if max(bits, default=FALSE) > TRUE else result.at(list(bits))


def may_be_negative(value: Any) -> bool:
    return isinstance(value, Signed) or (isinstance(value, int) and value < 0)


def complement_of(number: Integer, width: int = 0) -> Bits:
    """The two's complement, in at least `width` bits."""
    if isinstance(number, Signed):
        bits: Bits = number.diagrams
    elif isinstance(number, int) and number < 0:
        bits = [*(TRUE - bit for bit in constant(~number)), TRUE]
    else:
        bits = [*bits_of(number), FALSE]
    return [*bits, *[bits[-1]] * (width - len(bits))]


def integer(bits: Bits) -> Integer:
    """From a two's complement."""
    if bits[-1] == FALSE:
        return word(bits)
    length = len(bits)
    while length > 1 and bits[length - 2] == bits[-1]:
        length -= 1
    result = Signed(tuple(bits[:length]))
    return result if max(bits) > TRUE else result.at(list(bits))


def _complements(left: Integer, right: Integer) -> tuple[Bits, Bits]:
    first, second = complement_of(left), complement_of(right)
    return complement_of(left, len(second)), complement_of(right, len(first))


def data(items: Sequence[Any], length: int | Word | None = None) -> Data | Parts:
    if not isinstance(length, Word):
        items = items[:length]
        length = len(items)
    diagrams = tuple([diagram for each in (length, *items) for diagram in diagrams_of(each)])
    return Parts(diagrams, tuple(items), length) if diagrams else Data(tuple(items))


def _each_at(values: Sequence[Any], leaves: list[Any]) -> list[Any]:
    """`leaves` are those of all the values' diagrams, in order."""
    rest = iter(leaves)
    return [each.at([next(rest) for _ in each.diagrams]) if isinstance(each, Varying) else each for each in values]


def diagrams_of(value: Any) -> tuple[int, ...]:
    return value.diagrams if isinstance(value, Varying) else ()


class Algebra:
    """Operations on values, varying or not."""

    def __init__(self) -> None:
        self.logic = Decisions()
        self.words = Words(self.logic)

    def truth(self, number: Integer) -> int:
        return self.words.nonzero(number.diagrams) if isinstance(number, Varying) else int(number != 0)

    def has_item(self, whole: Data | Parts, index: int) -> int:
        return self.words.less(constant(index), bits_of(whole.length))

    def equal(self, left: Any, right: Any, care: int) -> int:
        """The condition that two numbers, or tuples or lists of them, are equal; right wherever `care` holds."""
        logic = self.logic
        if isinstance(left, Data | Parts):
            result = self.equal(left.length, right.length, care)
            for index, pair in enumerate(zip(left.items, right.items, strict=False)):
                if (same := self.equal(*pair, care)) != TRUE:
                    result = logic.without(result, logic.without(self.has_item(left, index), same))
            return result
        if not (isinstance(left, Varying) or isinstance(right, Varying)):
            return int(left == right)
        if isinstance(left, Integer):
            pairs = zip(*_complements(left, right), strict=True)
            return logic.negation(self.words.nonzero([logic.differ(*pair) for pair in pairs]))
        return self.truth(self.tabulate(lambda one, other: int(one == other), [left, right], care))

    def given(self, value: Any, care: int) -> Any:
        """The value, simplified for where `care` holds."""
        if care == TRUE or not isinstance(value, Varying):
            return value
        if isinstance(value, Parts):
            return data([self.given(item, care) for item in value.items], self.given(value.length, care))
        diagrams = [self.logic.given(diagram, care) for diagram in value.diagrams]
        if isinstance(value, Word):
            return word(diagrams)
        if isinstance(value, Signed):
            return integer(diagrams)
        if all(diagram in self.logic.values for diagram in diagrams):
            return value.at([self.logic.values[diagram] for diagram in diagrams])
        return value.over(diagrams)

    def merge(self, test: int, yes: Any, no: Any) -> Any:
        if no is None or test == TRUE or (type(yes) is type(no) and yes == no):
            return yes
        if yes is None or test == FALSE:
            return no
        if isinstance(yes, Integer) and isinstance(no, Integer):
            return integer(self.words.choose(test, *_complements(yes, no)))
        if isinstance(yes, int) or isinstance(no, int):  # the zero in an array of other data, which is never read
            return no if isinstance(yes, int) else yes
        if isinstance(yes, Data | Parts):
            items = [self.merge(test, *pair) for pair in zip_longest(yes.items, no.items)]
            return data(items, self.merge(test, yes.length, no.length))
        if isinstance(yes, Node | Product) and isinstance(no, Node | Product) and yes.width == no.width:
            first, second = as_product(yes), as_product(no)
            guards = [self.logic.both(guard, test) for guard in first.diagrams]
            guards += [self.logic.without(guard, test) for guard in second.diagrams]
            return Product(tuple(guards), first.factors + second.factors, first.width)
        return self._from_diagram(self.logic.choose(test, self._diagram(yes), self._diagram(no)))

    def tabulate(self, function: Callable[..., Any], operands: Sequence[Any], care: int) -> Any:
        """`function`, which has no effects, on each combination of values that `care` allows."""
        return self._from_diagram(self._table(function, operands, care))

    def cases(self, operands: Sequence[Any], care: int) -> Iterator[tuple[int, tuple[Any, ...]]]:
        """Each combination of values that `care` allows, with a condition that tells it from the others."""
        for leaf, condition in self.logic.cases(self._table(lambda *values: values, operands, care)).items():
            yield condition, self.logic.values[leaf]

    def _diagram(self, value: Any) -> int:
        return self._table(lambda plain: plain, [value], TRUE) if isinstance(value, Varying) else self.logic.leaf(value)

    def _table(self, function: Callable[..., Any], operands: Sequence[Any], care: int) -> int:
        diagrams = [part for each in operands for part in diagrams_of(each)]
        return self.logic.tabulate(lambda leaves: function(*_each_at(operands, leaves)), diagrams, care)

    def _from_diagram(self, diagram: int) -> Any:
        logic = self.logic
        if logic.nodes[diagram][0] == LEAF:
            return logic.values[diagram]
        leaves = [logic.values[part] for part in logic.parts([diagram]) if part in logic.values]
        if isinstance(leaves[0], int):
            masks = (1 << place for place in range(max(map(int.bit_length, leaves)) + 1))
            return integer([logic.where(diagram, mask.__and__) for mask in masks])
        if isinstance(leaves[0], Data):
            items = [self._item(diagram, index) for index in range(max(leaf.length for leaf in leaves))]
            return data(items, self.tabulate(lambda whole: whole.length, [Varying((diagram,))], TRUE))
        if isinstance(leaves[0], Node) and len({leaf.width for leaf in leaves}) == 1:
            cases = logic.cases(diagram)
            return Product(tuple(cases.values()), tuple(logic.values[leaf] for leaf in cases), leaves[0].width)
        return Varying((diagram,))

    def _item(self, diagram: int, index: int) -> Any:
        care = self.logic.where(diagram, lambda whole: index < whole.length)
        return self.tabulate(lambda whole: whole.items[index], [Varying((diagram,))], care)
