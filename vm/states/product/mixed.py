"""Clusters that are held by density. No other method can take one over, so there is no race."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...diagnostics.errors import Error
from ...resources.system import format_bytes
from ..density.factor import DensityFactor
from ..factors.factor import Factor, Outgrown, Wires
from ..ledger import ASKED_FOR
from ..state import Context
from . import messages
from .candidates import DENSE, DENSITY
from .cluster import FREE, Cluster
from .history import Run, RunTable
from .race import TooLong

# What amplitudes in single precision may leave of a probability where they cancel.
_SINGLE_ERROR = 1e-11


def as_density(factor: Factor, room: int) -> DensityFactor:
    """Itself, if it is one. A cluster that fits has few enough amplitudes to list, whatever its method."""
    if isinstance(factor, DensityFactor):
        return factor
    density = DensityFactor.from_amplitudes(factor.width, factor.amplitudes(1 << 62), factor.context, room)
    density.fidelity = factor.fidelity
    if factor.method == DENSE.method and factor.context.options.precision == "single":
        density.rounding = _SINGLE_ERROR
    return density


def joined(
    clusters: list[Cluster],
    wires: Wires,
    events: Sequence[Run | RunTable],
    context: Context,
    limit: float = math.inf,
) -> tuple[Cluster, float]:
    """As a `Race`: one cluster with these `wires`, after the events, and the work. The clusters are used up."""
    budget, qubits = context.budget, int(np.count_nonzero(wires != FREE))
    steps = sum([event.mix.steps for event in events if isinstance(event, Run)])
    if (work := DensityFactor.work_for(qubits, steps)) > limit:
        raise TooLong
    first = clusters[0].factor if clusters else None
    held = first.size if isinstance(first, DensityFactor) else 0
    size = DensityFactor.bytes_for(qubits)
    if size == math.inf or (held < 8 << 2 * qubits and not budget.make_room(int(size) - held)):
        raise _refusal(qubits, size, held, context)
    try:
        factor = as_density(first, int(size)) if first else DensityFactor(0, context, 0)
        for cluster in clusters[1:]:
            factor.join(as_density(cluster.factor, int(size)), int(size))
        factor.extend(len(wires) - factor.width, 0)
        reason = ASKED_FOR if context.options.method == DENSITY.method else DENSITY.merit
        cluster = clusters[0] if held else Cluster(factor, wires, None, reason)
        cluster.wires = wires
        for event in events:
            cluster.recount()
            if isinstance(event, RunTable):
                factor.run_table(*event)
                continue
            done = factor.run(event.steps, math.inf, int(size))
            while done < event.mix.steps:
                context.poll()
                done += factor.run(event.steps.part(done), math.inf, int(size))
    except (MemoryError, Outgrown):
        raise _refusal(qubits, size, held, context) from None
    return cluster, work


def _refusal(qubits: int, size: float, held: int, context: Context) -> Error:
    needed = format_bytes(int(size)) if size < math.inf else f"over 2^{2 * qubits + 3} bytes"
    free = format_bytes(max(context.budget.limit - context.budget.used + held, 0))
    advice = messages.ADVICE[DENSITY.method] if context.options.method == DENSITY.method else messages.TRY_SHOTS
    return messages.DENSITY_TOO_LARGE.error(None, qubits=qubits, needed=needed, free=free, advice=advice)
