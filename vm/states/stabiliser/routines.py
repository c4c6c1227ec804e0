"""The kernels that Python calls."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from ...jit.dialect import STAND_INS
from ...jit.routines import Routine
from ...jit.tiers import Tier
from .kernels import canonical, gates, magic, measurement, outcomes, passes, paulis, queue, wires

_TIER = Tier(
    "stabiliser",
    "the stabiliser kernels",
    "states/stabiliser/kernels/*.py",
    "states/stabiliser/routines.py",
    "states/factors/steps.py",
    "states/bits.py",
    "states/dense/scalar/amplitudes.py",
)


def _on_vectors(name: str) -> Callable[..., None]:
    return getattr(import_module(".kernels.vectors", __package__), name)


STAND_INS[passes.rotate] = partial(_on_vectors, "rotate_vectors")
STAND_INS[paulis.set_product] = partial(_on_vectors, "set_product_of_vectors")

apply_steps = Routine(gates.apply_steps, _TIER)
count_rows = Routine(gates.count_rows, _TIER)
mark_seen = Routine(queue.mark_seen, _TIER)
doubt_marks = Routine(queue.doubt_marks, _TIER)
perform_rotations = Routine(magic.perform_rotations, _TIER)
rotate_tiles = Routine(passes.rotate_tiles, _TIER)
add_masses = Routine(passes.add_masses, _TIER)
pick_indices = Routine(passes.pick_indices, _TIER)
take_wires = Routine(measurement.take_wires, _TIER)
find_sure_bits = Routine(measurement.find_sure_bits, _TIER)
find_coins = Routine(outcomes.find_coins, _TIER)
diagonalise = Routine(outcomes.diagonalise, _TIER)
draw_keys = Routine(outcomes.draw_keys, _TIER)
list_keys = Routine(outcomes.list_keys, _TIER)
find_values = Routine(outcomes.find_values, _TIER)
make_canonical = Routine(canonical.make_canonical, _TIER)
add_wires = Routine(wires.add_wires, _TIER)
add_guest = Routine(wires.add_guest, _TIER)
drop_wires = Routine(wires.drop_wires, _TIER)
