"""A circuit's depth: the longest chain of gates in which each shares a wire with the one before.

A part that is used many times is summed up once, as the longest chain from each of its inputs to each of its outputs.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..diagnostics import faults
from .flattening import Operation
from .graph import Node
from .outline import Outline

DEPTH_STEPS = 1 << 23
_SUMMED_WIRES = 2048
_NUMBERS_PER_STEP = 500


def depth(root: Node) -> int:
    outline = Outline([root], lambda width: max(64, 2 * width))
    return _Chains(outline).longest()


class _Chains:
    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        self._root = outline.roots[0]
        total = outline.totals[self._root]
        self._type = np.int64 if total < 1 << 58 else object
        # So far below zero that no chain makes up for it.
        self._no_chain = -2 * total - 2
        self._steps = 0
        self._summaries: dict[tuple[Node, bool], np.ndarray] = {}

    def longest(self) -> int:
        self._summarise_parts()
        levels: dict[int, int] = {}
        for step in self._inside(self._root, False):
            if step.node.parts:
                wires = step.wires + step.controls
                before = [levels.get(wire, 0) for wire in step.wires]
                before += [max(levels.get(wire, 0) for wire in step.controls)] if step.controls else []
                after = self._through(step, np.array(before, self._type).reshape(-1, 1))[:, 0].tolist()
                levels.update(zip(wires, after + after[-1:] * (len(wires) - len(after)), strict=True))
            elif wires := step.wires + step.controls:
                levels.update(dict.fromkeys(wires, 1 + max(levels.get(wire, 0) for wire in wires)))
        return max(levels.values(), default=0)

    def _inside(self, node: Node, controlled: bool) -> Iterable[Operation]:
        """Every gate touches all of a part's controls, so one wire after its own stands for them."""
        for step in self._outline.inside(node, range(node.width), (node.width,) * controlled):
            self._spend(1)
            yield step

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > DEPTH_STEPS:
            raise faults.TOO_INTRICATE.error(None)

    def _summarise_parts(self) -> None:
        if not self._outline.whole:
            return
        wanted = {(self._root, False)}
        found = []
        for node in reversed(self._outline.totals):
            for controlled in (False, True):
                if (node, controlled) in wanted:
                    found.append((node, controlled))
                    wanted.update(
                        (step.node, bool(step.controls)) for step in self._inside(node, controlled) if step.node.parts
                    )
        for node, controlled in reversed(found[1:]):
            self._summaries[node, controlled] = self._summary(node, controlled)

    def _summary(self, node: Node, controlled: bool) -> np.ndarray:
        """Row `j` has the longest chain from each input to output `j`."""
        size = node.width + controlled
        self._spend(DEPTH_STEPS if size > _SUMMED_WIRES else size * size // 16)
        chains: Any = np.full((size, size), self._no_chain, self._type)
        np.fill_diagonal(chains, 0)
        for step in self._inside(node, controlled):
            wires, controls = list(step.wires), list(step.controls)
            if step.node.parts:
                before = [chains[wires], chains[controls].max(axis=0, keepdims=True)] if controls else [chains[wires]]
                after = self._through(step, np.concatenate(before))
                chains[wires] = after[: len(wires)]
                if controls:
                    chains[controls] = after[-1]
            elif wires or controls:
                chains[wires + controls] = chains[wires + controls].max(axis=0) + 1
        chains[chains < 0] = self._no_chain
        return chains

    def _through(self, step: Operation, before: np.ndarray) -> np.ndarray:
        summary = self._summaries[step.node, bool(step.controls)]
        after = before.copy()
        for output, lengths in enumerate(summary.T if step.inverse else summary):
            inputs = np.flatnonzero(lengths >= 0)
            numbers = len(inputs) * before.shape[1] * (20 if self._type is object else 1)
            self._spend(2 + numbers // _NUMBERS_PER_STEP)
            after[output] = (before[inputs] + lengths[inputs, None]).max(axis=0)
        return after
