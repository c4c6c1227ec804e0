"""The order in which `def`s are checked."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..syntax.tree import Definition, Group


def dependency_order(roots: Iterable[Definition]) -> list[Group]:
    """The unchecked definitions that `roots` reach, in groups that use each other; each follows those that it uses.

    This is the path-based search for strongly connected components, without recursion.
    """
    groups: list[Group] = []
    position: dict[Definition, int] = {}
    grouped: set[Definition] = set()
    ungrouped: list[Definition] = []
    boundaries: list[int] = []
    path: list[tuple[Definition | None, Iterator[Definition]]] = [(None, iter(roots))]
    while path:
        current, successors = path[-1]
        successor = next(successors, None)
        if successor is None:
            path.pop()
            if current and boundaries[-1] == position[current]:
                members = ungrouped[boundaries.pop() :]
                del ungrouped[position[current] :]
                grouped.update(members)
                groups.append(Group(members, recursive=len(members) > 1 or current in _used_by(current)))
        elif successor not in position:
            position[successor] = len(ungrouped)
            boundaries.append(len(ungrouped))
            ungrouped.append(successor)
            path.append((successor, _used_by(successor)))
        elif successor not in grouped:
            while boundaries[-1] > position[successor]:
                boundaries.pop()
    return groups


def _used_by(definition: Definition) -> Iterator[Definition]:
    for use in definition.free:
        if use.binding and use.binding.definition and use.binding.group is None:
            yield use.binding.definition
