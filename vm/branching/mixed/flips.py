"""Outcomes with no density matrix: where only Clifford gates follow Pauli faults, a fault just flips some bits."""

from __future__ import annotations

import numpy as np

from ...states.gate_queue import ANGLES, HEADER_WORDS
from ...states.product import queues, readout
from ...states.product.state import ProductState
from ...states.state import Qubits
from ...states.trajectories.frames import Frames
from ...states.trajectories.sites import Faults, Sites

_QUICK_DENSITY, _MOST_BITS = 9, 20
_MOST_ENTRIES_IN_ALL = 1 << 31
_TABLES = 4


def marginal(state: ProductState, qubits: Qubits, most: int) -> tuple[np.ndarray, np.ndarray]:
    """As `state.marginal`."""
    context = state.product.context
    is_wide = len(state.qubits) > _QUICK_DENSITY and context.options.method != "density"
    if is_wide and 0 < len(qubits) <= _MOST_BITS and context.budget.fits(8 * _TABLES << len(qubits)):
        if (table := _by_flips(state, state.wires(qubits))) is not None:
            (outcomes,) = table.nonzero()
            if len(outcomes) > most:
                raise MemoryError("too many outcomes")
            return outcomes, table[outcomes]
    return state.marginal(qubits, most)


def _by_flips(state: ProductState, wires: np.ndarray) -> np.ndarray | None:
    context, width = state.product.context, len(state.qubits)
    cone, _ = queues.light_cone(state.waiting, width, wires, context.options.jit, is_measured=True)
    sites = Sites(cone, context.options.jit)
    if not (sites.count and sites.are_pauli and (frames := Frames(cone, width, context.options.jit)).apply):
        return None
    spreads = _spreads(sites, frames, wires)
    if sum(map(len, spreads)) << len(wires) > _MOST_ENTRIES_IN_ALL:
        return None
    faultless = state.product.copy()
    faultless.run(sites.between(-1, sites.end))
    table = np.zeros(1 << len(wires))
    outcomes, probabilities = readout.marginal(faultless, wires, len(table))
    table[outcomes] = probabilities
    indices = np.arange(len(table))
    for spread in spreads:
        context.poll()
        table = sum([chance * table[indices ^ flip] for flip, chance in spread.items()], np.zeros(len(table)))
    return table


def _spreads(sites: Sites, frames: Frames, wires: np.ndarray) -> list[dict[int, float]]:
    """For each site that can flip any: the sets of bits that it flips, with their chances."""
    words = sites.gates.words
    reals = words.view(np.float64)
    chances = [reals[start + HEADER_WORDS :][: words[start + ANGLES]].tolist() for start in sites.starts.tolist()]
    faults = [(site, pick) for site, own in enumerate(chances) for pick, chance in enumerate(own[1:]) if chance]
    places, picks = np.array(faults, np.int64).reshape(-1, 2).T.copy()
    each_alone = Faults(len(faults), np.arange(len(faults)), places, picks, np.zeros(len(faults)))
    flips = frames.flips(each_alone, wires)[:, 0].tolist() if faults else []
    spreads = [{0: own[0]} for own in chances]
    for (site, pick), flip in zip(faults, flips, strict=True):
        spreads[site][flip] = spreads[site].get(flip, 0.0) + chances[site][pick + 1]
    return [spread for spread in spreads if len(spread) > 1]
