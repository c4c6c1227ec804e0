"""The values of a program that is run ahead of its measurements.

A value that they do not affect is an int, a float, a circuit, a Cell or a View. Any other is `Varying`.
None is the value of a path that does not come back.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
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
    length: int
    born: int
    guard: int
    name: str
    cells: dict[int, Cell] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class View:
    qubits: Sequence[int]
    born: int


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
    """A Nat, by its bits."""

    def at(self, leaves: list[Any]) -> Any:
        return sum(leaf << place for place, leaf in enumerate(leaves))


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


def diagrams_of(value: Any) -> tuple[int, ...]:
    return value.diagrams if isinstance(value, Varying) else ()


class Algebra:
    """Operations on values, varying or not."""

    def __init__(self) -> None:
        self.logic = Decisions()
        self.words = Words(self.logic)

    def truth(self, number: int | Word) -> int:
        return self.words.nonzero(number.diagrams) if isinstance(number, Word) else int(number != 0)

    def given(self, value: Any, care: int) -> Any:
        """The value, simplified for where `care` holds."""
        if care == TRUE or not isinstance(value, Varying):
            return value
        diagrams = [self.logic.given(diagram, care) for diagram in value.diagrams]
        if isinstance(value, Word):
            return word(diagrams)
        if all(diagram in self.logic.values for diagram in diagrams):
            return value.at([self.logic.values[diagram] for diagram in diagrams])
        return value.over(diagrams)

    def merge(self, test: int, yes: Any, no: Any) -> Any:
        if no is None or test == TRUE or (type(yes) is type(no) and yes == no):
            return yes
        if yes is None or test == FALSE:
            return no
        if isinstance(yes, int | Word):
            return word(self.words.choose(test, bits_of(yes), bits_of(no)))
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
        def at(leaves: list[Any]) -> Any:
            rest = iter(leaves)
            plain = (
                each.at([next(rest) for _ in each.diagrams]) if isinstance(each, Varying) else each for each in operands
            )
            return function(*plain)

        return self.logic.tabulate(at, [part for each in operands for part in diagrams_of(each)], care)

    def _from_diagram(self, diagram: int) -> Any:
        logic = self.logic
        if logic.nodes[diagram][0] == LEAF:
            return logic.values[diagram]
        leaves = [logic.values[part] for part in logic.parts([diagram]) if part in logic.values]
        if isinstance(leaves[0], int):
            masks = (1 << place for place in range(max(leaves).bit_length()))
            return word([logic.where(diagram, mask.__and__) for mask in masks])
        if isinstance(leaves[0], Node) and len({leaf.width for leaf in leaves}) == 1:
            cases = logic.cases(diagram)
            return Product(tuple(cases.values()), tuple(logic.values[leaf] for leaf in cases), leaves[0].width)
        return Varying((diagram,))
