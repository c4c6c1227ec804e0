"""The outcomes of many shots of a noisy light cone, by frames where those apply, and otherwise by a tree."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...jit.dialect import Array, inlined
from ...jit.routines import Routine
from ...resources.system import usable_cpus
from ..dense.factor import DenseFactor
from ..dense.state import ALWAYS_WHOLE_QUBITS
from ..dense.tier import KERNELS
from ..factors.factor import Wires
from ..gate_queue import ANGLES, HEADER_WORDS, QUBITS, GateQueue
from ..keys import words_for
from ..product import queues, readout
from ..product.product import Product
from ..product.sieve import LONE
from .carriers import Carrier, InProduct, InVector
from .frames import Frames
from .sites import Faults, Sites
from .tier import NOISE
from .tree import Tree

_NANOSECONDS_PER_RECORD = 10
_PLAIN_SECONDS_PER_GATE = 2e-5
# Below this width Python's share of the work is so large that threads would only take turns.
_THREADED_FROM_QUBITS = 15
_VECTORS_PER_THREAD = 4
# What a product is made from, the amplitudes that are loaded, and a copy.
_VECTORS_AT_LEAST = 8


@inlined
def _root(parents: Array, wire: int) -> int:
    while parents[wire] != wire:
        parents[wire] = parents[parents[wire]]
        wire = parents[wire]
    return wire


def _connect(words: Array, parents: Array, labels: Array, lengths: Array) -> None:
    """Leaves in `parents` one wire of each wire's part, and in `labels` that of each record, or else -1."""
    end = 0
    for record in range(len(labels)):
        first = end + HEADER_WORDS + words[end + ANGLES]
        lengths[record] = first + words[end + QUBITS] - end
        end += lengths[record]
        labels[record] = words[first] if end > first else -1
        for place in range(first + 1, end):
            parents[_root(parents, words[place])] = _root(parents, words[first])
    for wire in range(len(parents)):
        parents[wire] = _root(parents, wire)
    for record in range(len(labels)):
        if labels[record] >= 0:
            labels[record] = parents[labels[record]]


_CONNECT = Routine(_connect, NOISE)


def _grouped(labels: np.ndarray) -> dict[int, np.ndarray]:
    order = labels.argsort(kind="stable")
    values, firsts = np.unique(labels[order], return_index=True)
    return dict(zip(values.tolist(), np.split(order, firsts[1:]), strict=False))


class Sampler:
    """Of `wires`, after the queue of `sites` has run on `product`, which stays as it is."""

    def __init__(self, product: Product, sites: Sites, wires: Wires) -> None:
        self._product = product
        self._sites = sites
        self._wires = wires
        self._jit = product.context.options.jit

    def sample(self, faults: Faults, random: np.random.Generator) -> np.ndarray:
        """A key for each shot."""
        if self._frames or not self._sites.count:
            keys = self._faultless.sample(self._wires, faults.total, random)[random.permutation(faults.total)]
            return keys ^ self._frames.flips(faults, self._wires) if self._frames else keys
        if not self._parts:
            return self._by_tree(faults, random)
        keys, labels = np.zeros((faults.total, words_for(len(self._wires))), np.int64), self._parts[0]
        theirs = _grouped(labels[faults.sites])
        for label, sampler, sites, places in self._parts[1]:
            own = faults.where(theirs.get(label, sites[:0]))
            part = sampler.sample(own._replace(sites=sites.searchsorted(own.sites)), random)
            keys |= readout.placed(part, places.tolist(), len(self._wires))
        return keys

    @cached_property
    def _frames(self) -> Frames | None:
        if not (self._sites.count and self._sites.are_pauli):
            return None
        frames = Frames(self._sites.gates, len(self._product.owners), self._jit)
        return frames if frames.apply else None

    @cached_property
    def _faultless(self) -> Carrier:
        self._sites.follow(state := InProduct(self._product.copy()), ())
        return state

    @cached_property
    def _parts(self) -> tuple[np.ndarray, list[tuple[int, Sampler, np.ndarray, np.ndarray]]] | None:
        """Wires that nothing connects are sampled apart, since a fault in one part leaves the others' work shared.

        Gives each site's label; and for each part its label, its sampler, its sites and its places among the wires.
        """
        product, gates = self._product, self._sites.gates
        parents, (labels, lengths) = np.arange(len(product.owners)), np.empty((2, gates.count), np.int64)
        for owner, wires in _grouped(product.owners).items():
            parents[wires] = wires if owner == LONE else wires[0]
        _CONNECT(self._jit, gates.count * _NANOSECONDS_PER_RECORD, gates.words, parents, labels, lengths)
        if (parents == parents[0]).all():
            return None
        of_words = np.repeat(labels, lengths)
        of_sites = of_words[self._sites.starts]
        # All that have no site make one part.
        parents[~np.isin(parents, of_sites)] = -1
        labels, of_words = (np.where(each < 0, -2, parents[each]) for each in (labels, of_words))
        return of_sites, list(self._split(parents, *map(_grouped, (labels, of_words, of_sites))))

    def _split(
        self, parents: np.ndarray, *groups: dict[int, np.ndarray]
    ) -> Iterator[tuple[int, Sampler, np.ndarray, np.ndarray]]:
        members = _grouped(parents)
        for label, places in _grouped(parents[self._wires]).items():
            records, words, sites = (group.get(label, places[:0]) for group in groups)
            wires = members[label]
            gates = queues.renumbered(GateQueue(self._sites.gates.words[words], len(records)), wires, self._jit)
            measured = wires.searchsorted(self._wires[places])
            yield label, Sampler(self._product.part(wires), Sites(gates, self._jit), measured), sites, places

    def _by_tree(self, faults: Faults, random: np.random.Generator) -> np.ndarray:
        product, context = self._product, self._product.context
        options, width, threads = context.options, len(product.owners), 1
        root: Carrier = InProduct(product)
        if options.method in ("auto", "dense") and width <= ALWAYS_WHOLE_QUBITS:
            size = int(DenseFactor.bytes_for(width, context))
            if context.budget.make_room(_VECTORS_AT_LEAST * size):
                seconds = (len(faults.sites) + 1) * self._sites.gates.count * _PLAIN_SECONDS_PER_GATE / 8
                if KERNELS.pays(options.jit, seconds) and width >= _THREADED_FROM_QUBITS:
                    room = (context.budget.limit - context.budget.used) // (_VECTORS_PER_THREAD * size)
                    threads = min(options.threads or usable_cpus(), room)
                root = InVector(product)
        return Tree(self._sites, root, self._wires, context).sample(faults, random, threads)
