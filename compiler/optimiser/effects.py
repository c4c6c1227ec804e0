"""What evaluating a term may read, change and depend on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...vm.primitives.record import Effect
from ...vm.primitives.table import PRIMITIVES
from .. import terms
from ..core import Block, Const, Do, For, Lam, Let, Name, New, Prim, Rec, Step, Term, Var

# Binders are numbered as they are met, so of a set of names it is enough to keep the lowest number: the set is
# local to a term just when that number is. A variable that is reached through an argument could be ANY.
ANY, NONE = 0, 1 << 62


class Effects(NamedTuple):
    """`outward` is true of printing and of work on registers. A function's parameters count as having no effects.

    `entered` has the parameters of enclosing functions that the term may evaluate, and the enclosing recursive
    definitions that it may call.
    """

    reads: int = NONE
    writes: int = NONE
    uses: int = NONE
    outward: bool = False
    entered: frozenset[Name] = frozenset()

    def outside(self, level: int) -> Effects:
        """As seen from outside the binder of this number."""
        reads, writes, uses = (NONE if each >= level else each for each in self[:3])
        return Effects(reads, writes, uses, self.outward, self.entered)


NO_EFFECTS = Effects()


def joined(parts: Iterable[Effects]) -> Effects:
    total = NO_EFFECTS
    for part in parts:
        if total is NO_EFFECTS:
            total = part
        elif part is not NO_EFFECTS and part is not total:
            total = Effects(
                min(total.reads, part.reads),
                min(total.writes, part.writes),
                min(total.uses, part.uses),
                total.outward or part.outward,
                total.entered if part.entered <= total.entered else total.entered | part.entered,
            )
    return total


class Analysis:
    """Each binder must be declared before its name is asked about. `of` declares those inside its term."""

    def __init__(self) -> None:
        self.definitions: dict[Name, Term] = {}
        self.values: set[Name] = set()
        self._levels: dict[Name, int] = {}
        self._stores: set[Name] = set()
        self._names: dict[Name, Effects] = {}
        self._recursive: set[Name] = set()
        self._terms: dict[Term, Effects] = {}

    def declare_value(self, name: Name) -> int:
        if name not in self._levels:
            self._levels[name] = len(self._levels) + 1
            self._names[name] = Effects(uses=self._levels[name])
            self.values.add(name)
        return self._levels[name]

    def declare_params(self, params: Sequence[Name]) -> int:
        for name in params:
            if name not in self._levels:
                self._levels[name] = len(self._levels) + 1
                self._names[name] = Effects(uses=self._levels[name], entered=frozenset({name}))
        return self._levels[params[0]]

    def declare(self, step: Step) -> None:
        if isinstance(step, Rec):
            if step.bindings[0][0] not in self.definitions:
                self._declare_recursive(step.bindings)
        elif isinstance(step, Let):
            self.definitions[step.name] = step.term
            self._names[step.name] = self.of(step.term)
        elif not isinstance(step, Do):
            self.declare_value(step.name)
            if isinstance(step, New):
                self._stores.add(step.name)

    def _declare_recursive(self, bindings: Sequence[tuple[Name, Term]]) -> None:
        group = frozenset(name for name, _ in bindings)
        self.definitions.update(bindings)
        self._names.update(dict.fromkeys(group, Effects(entered=frozenset({bindings[0][0]}))))
        whole = joined([self.of(term) for _, term in bindings])
        self._names.update(dict.fromkeys(group, whole._replace(entered=whole.entered - group)))
        self._recursive.add(bindings[0][0])

    def settled(self, effects: Effects) -> Effects:
        """With the effects of recursive definitions filled in, so that only parameters are left `entered`."""
        while called := effects.entered & self._recursive:
            rest = effects._replace(entered=effects.entered - called)
            effects = joined([rest, *(self._names[name] for name in called)])
        return effects

    def of(self, term: Term) -> Effects:
        if type(term) is Const:
            return NO_EFFECTS
        if type(term) is Var:
            return self._names.get(term.name) or Effects(ANY, ANY, ANY, True)
        effects = self._terms.get(term)
        if effects is None:
            effects = self._terms[term] = self._analyse(term)
        return effects

    def _analyse(self, term: Term) -> Effects:
        match term:
            case Prim():
                return joined([*map(self.of, term.args), self._of_operation(term)])
            case Lam():
                level = self.declare_params(term.params)
                body = self.of(term.body).outside(level)
                return body._replace(entered=body.entered.difference(term.params))
            case Block():
                return self.from_each_step(term)[0]
            case For():
                bounds = [self.of(term.start), self.of(term.stop)]
                level = self.declare_value(term.name)
                return joined([*bounds, self.of(term.body).outside(level)])
        return joined([self.of(part) for part in terms.parts(term)])

    def from_each_step(self, block: Block) -> list[Effects]:
        """The effects of the rest of a block, from each step on and from its result."""
        own = []
        for step in block.steps:
            own.append(NO_EFFECTS if isinstance(step, Let | Rec) else self.of(step.term))
            self.declare(step)
        rest = [self.of(block.result)]
        for step, effects in zip(reversed(block.steps), reversed(own), strict=True):
            after = rest[-1] if isinstance(step, Do | Let | Rec) else rest[-1].outside(self._levels[step.name])
            if isinstance(step, New) and step.kind == "register":
                after = after._replace(outward=True)
            rest.append(joined((effects, after)))
        return rest[::-1]

    def _of_operation(self, term: Prim) -> Effects:
        effect = PRIMITIVES[term.op].effect
        if effect is Effect.NONE:
            return NO_EFFECTS
        if effect is Effect.READS:
            return Effects(reads=self._store_level(term.args[-1]))
        if effect is Effect.WRITES:
            return Effects(writes=self._store_level(term.args[-1]))
        return Effects(outward=True)

    def _store_level(self, variable: Term) -> int:
        if type(variable) is Prim and variable.op == "element":
            variable = variable.args[0]
        return self._levels[variable.name] if type(variable) is Var and variable.name in self._stores else ANY
