"""Between chains and lists of amplitudes: a chain from all of them, and the largest of a chain's."""

from __future__ import annotations

import numpy as np

from ...resources.blas_threads import one_blas_thread
from ..bits import WORD_BITS
from ..dense.scalar.amplitudes import ROUNDING_MASS
from ..factors.factor import Amplitudes, Outgrown
from ..keys import words_for
from ..state import Context
from .chain import Chain, peak_size
from .large_splits import by_panels, truncated
from .layout import NO_MAX_BOND, WIRE

# The search keeps as many prefixes as this many products of items allow, within these limits.
_SEARCH_PRODUCTS = 50_000_000
_FEWEST_PREFIXES, _MOST_PREFIXES = 16, 4096
_PRODUCTS_PER_PREFIX = 100  # what it costs at each site to keep one


@one_blas_thread()
def chain_of(width: int, amplitudes: Amplitudes, context: Context, room: int) -> Chain:
    """From the last wire to the first. Each distinct prefix has a row: its state, in the basis of the sites so far."""
    order = np.lexsort(amplitudes.keys.T)
    keys, rows = amplitudes.keys[order], amplitudes.values[order, None].astype(complex)
    max_bond, tensors, items, kept = context.options.max_bond or NO_MAX_BOND, [], 0, 1.0
    for shift in range(width):
        word, place = divmod(shift, WORD_BITS)
        bits = keys[:, word] >> place & 1
        keys[:, word] ^= bits << place
        is_new = np.append(True, (keys[1:] != keys[:-1]).any(1))
        keys, bond = keys[is_new], rows.shape[1]
        if (size := peak_size(width, 2 * items, 2 * len(keys) * bond)) > room:
            raise Outgrown(min(2 * bond, len(keys)), size)
        matrix = np.zeros((len(keys), 2, bond), complex)
        matrix[np.cumsum(is_new) - 1, bits] = rows
        split = truncated(by_panels(matrix.reshape(len(keys), -1), 0.0, context), max_bond)
        tensors.append(split.basis.reshape(-1, 2, bond))
        rows, items, kept = split.weights, items + split.basis.size, kept * split.kept
        context.poll()
    tensors[-1] = tensors[-1] * (rows[0, 0] / abs(rows[0, 0]))
    chain = Chain.of_tensors(tensors[::-1])
    chain.kept = kept
    chain.move(context, 0)
    return chain


@one_blas_thread()
def largest(chain: Chain, count: int, context: Context) -> tuple[Amplitudes, int | None]:
    """A beam search: at each site it keeps the prefixes with the most mass, which bounds that of their amplitudes."""
    chain.move(context, 0)
    width = len(chain.places)
    affordable = _SEARCH_PRODUCTS // (chain.items + _PRODUCTS_PER_PREFIX * width)
    most = max(count, min(max(affordable, _FEWEST_PREFIXES), _MOST_PREFIXES))
    keys, vectors, logs = np.zeros((1, words_for(width)), np.int64), np.ones((1, 1), complex), np.zeros(1)
    is_whole = True
    for site, wire in enumerate(chain.sites[:, WIRE].tolist()):
        tensor = chain.tensor(site)
        branches = (vectors @ tensor.reshape(len(tensor), -1)).reshape(2 * len(vectors), -1)
        masses = np.square(branches.view(float)).sum(1)
        chosen = np.flatnonzero(masses > ROUNDING_MASS)
        logs = logs[chosen >> 1] + np.log(masses[chosen])
        if len(chosen) > most:
            heaviest = np.argpartition(-logs, most)[:most]
            chosen, logs, is_whole = chosen[heaviest], logs[heaviest], False
        keys, vectors = keys[chosen >> 1], branches[chosen] / np.sqrt(masses[chosen, None])
        word, place = divmod(width - 1 - wire, WORD_BITS)
        keys[:, word] |= (chosen & 1) << place
        context.poll()
    best = np.argsort(-logs, kind="stable")[:count]
    return Amplitudes(keys[best], vectors[best, 0] * np.exp(logs[best] / 2)), len(logs) if is_whole else None
