"""A factor as a Clifford tableau, a queue of rotations and 2^k amplitudes. `kernels/layout.py` has the form."""

from __future__ import annotations

from typing import Self

import numpy as np

from ..factors.factor import Amplitudes, Factor, Outgrown, Outlook, Wires
from ..factors.steps import Mix, Steps
from ..state import Context
from . import routines
from .hull import hull_of, steps_onto
from .kernels import layout
from .kernels.layout import CURSOR, DUE_MAGIC, DUE_ROWS, DUE_WORK, MAGIC, MOST_MAGIC, QUEUE, QUEUE_END, WORDS, WORK
from .kernels.queue import DUE, FOUND, JOINT_PASSES, NEEDED
from .outcomes import LEAST_FLOAT, Outcomes
from .rays import Ray, ray_of
from .storage import LEAST_QUEUE_ROWS, Storage, most_magic, new_reals, peak_size, row_words, table_size

# The bound on k misses magic that comes and goes. Once it is above the first of these, rotations are tried for as long
# as k stays within the second, which costs some microseconds each.
_DOUBTFUL_MAGIC, _TRIAL_MAGIC = 16, 12
# More due rows than this are done before the next steps: the first while that is cheap, the second in any case.
_LONG_QUEUE, _LONGEST_QUEUE = 256, 4096
_ENDLESS = 1 << 60
_NO_UNIFORMS = np.empty(0)
_NO_STEPS = Steps(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


class StabiliserFactor(Factor):
    """Its extent bounds the k that any measurement can need, and `run` makes sure that this fits."""

    method = "stabiliser"
    unit = "magic qubits"

    def __init__(self, width: int, context: Context, room: int) -> None:
        super().__init__(width, context, room)
        _check_room(table_size(row_words(width), LEAST_QUEUE_ROWS), 0, room)
        self._storage = Storage.without_wires(row_words(width), context.keeps_phase)
        routines.add_wires(context.options.jit, 20 * width, self._storage.table, width)
        self._counted_ahead = 0  # the part of `work` that is put off
        self._steps = self._rotations = 0
        self._ray: Ray | None = None

    @classmethod
    def from_amplitudes(cls, width: int, amplitudes: Amplitudes, context: Context, room: int) -> Self:
        factor = cls(width, context, room)
        storage = factor._storage
        hull = hull_of(amplitudes.keys, width, most_magic(storage.table.nbytes, room))
        magic, words = len(hull.pivots), storage.words
        _check_room(storage.table.nbytes, magic, room)
        words[CURSOR] = 0
        while factor._apply(steps_onto(hull, width), _ENDLESS, MOST_MAGIC):
            context.poll()
        for bit, column in enumerate(hull.pivots):
            words[layout.COLUMNS + bit] = column
            layout.flip_bit(words, layout.magic_mask(words), column)
        words[MAGIC], words[layout.IS_LEAST], words[layout.IS_STALE] = magic, 0, 1
        storage.reals = new_reals(2 << magic)
        storage.reals[:] = 0
        storage.amplitudes[hull.indices] = amplitudes.values
        storage.perform(context, DUE)
        return factor

    @property
    def size(self) -> int:
        return self._storage.table.nbytes + self._storage.reals.nbytes

    @property
    def extent(self) -> int:
        return self._storage.words[DUE_MAGIC]

    def forecast(self, mix: Mix) -> float:
        words = self._storage.words
        rotation = layout.pass_work(words[DUE_MAGIC]) + 100 + self.width
        return mix.steps * (30 + words[WORDS] + rotation * self._rotations / (self._steps + 1))

    def worst_case(self, steps: Steps) -> Outlook:
        storage = self._storage
        added = routines.count_rows(self.context.options.jit, 10 * steps.length, steps.rows, steps.matrices)
        rows, words = storage.queue_rows + added, storage.words
        magic = min(words[MAGIC] + rows, self.width)
        size = peak_size(table_size(words[WORDS], max(storage.queue_capacity, 2 * rows)), magic)
        rotation = JOINT_PASSES * layout.pass_work(magic) + 10 * self.width + 10 * min(rows, _LONGEST_QUEUE)
        work = steps.length * (80 + 4 * words[WORDS]) + rows * rotation
        return Outlook(work, max(size, self.size)) if magic <= MOST_MAGIC else Outlook(np.inf, np.inf)

    def run(self, steps: Steps, allowance: float, room: int) -> int:
        self._ray = None
        words = self._storage.words
        if words[DUE_ROWS] > (_LONG_QUEUE if words[DUE_MAGIC] <= _DOUBTFUL_MAGIC else _LONGEST_QUEUE):
            self.settle()
        words[CURSOR] = words[WORK] = words[layout.QUEUED] = 0
        most = most_magic(self._storage.table.nbytes, room)
        allowance = int(min(allowance, _ENDLESS))
        status = self._apply(steps, allowance, most)
        if status or words[DUE_MAGIC] > _DOUBTFUL_MAGIC:
            self._finish_run(steps, allowance, room, status)
            words = self._storage.words
        self.work += words[WORK] + max(words[DUE_WORK] - self._counted_ahead, 0)
        self._counted_ahead = max(words[DUE_WORK], self._counted_ahead)
        self._steps += words[CURSOR]
        self._rotations += words[layout.QUEUED]
        return words[CURSOR]

    def _apply(self, steps: Steps, allowance: int, safe_magic: int) -> int:
        storage = self._storage
        time = min(len(steps.rows) * (6 + storage.words[WORDS]), allowance) + 50
        if self.context.keeps_phase:
            time *= 1 + self.width // 4
        return routines.apply_steps(self.context.options.jit, time, storage.table, *steps[:3], allowance, safe_magic)

    def _finish_run(self, steps: Steps, allowance: int, room: int, status: int) -> None:
        """Gives the kernel what it asks for. If k grows too large, it goes back to before the doubtful steps."""
        storage, jit = self._storage, self.context.options.jit
        backup, was_due = None, storage.words[DUE_ROWS]
        size, most = storage.table.nbytes, most_magic(storage.table.nbytes, room)
        while status:
            if status == layout.NEEDS_QUEUE:
                capacity = 2 * storage.queue_capacity
                size = table_size(storage.words[WORDS], capacity)
                most = most_magic(size, room)
            if backup is None and (status == layout.NEEDS_BACKUP or storage.words[MAGIC] + storage.queue_rows > most):
                backup = storage.copy(shares_reals=storage.words[MAGIC] > _TRIAL_MAGIC)
            if most < storage.words[MAGIC]:
                break
            if status == layout.NEEDS_QUEUE:
                storage.resize_table(storage.words[WORDS], capacity)
            self.context.poll()
            status = self._apply(steps, allowance, _ENDLESS if backup else most)
        words = storage.words
        if not status and words[DUE_MAGIC] > min(_DOUBTFUL_MAGIC, most):
            if was_due:
                routines.doubt_marks(jit, storage.sweep_time(), storage.table)
                self._review()
            if words[DUE_MAGIC] > min(_DOUBTFUL_MAGIC, most) and words[MAGIC] < _TRIAL_MAGIC:
                storage.perform(self.context, DUE, min(_TRIAL_MAGIC, most))
        if backup and (status or words[DUE_MAGIC] > most):
            self._storage = backup
            self._review()
            if not backup.words[CURSOR]:
                raise Outgrown(words[DUE_MAGIC], peak_size(size, words[DUE_MAGIC]))

    def _review(self) -> None:
        """Any run of steps ends with one, so it needs no kernel of its own."""
        storage = self._storage
        time = storage.sweep_time() * (1 + storage.queue_rows // 8)
        routines.apply_steps(self.context.options.jit, time, storage.table, *_NO_STEPS[:3], 0, 0)

    def settle(self) -> None:
        if self._storage.words[DUE_ROWS]:
            self._storage.perform(self.context, DUE)
        self._counted_ahead = 0

    def _make_space(self, width: int, queue_rows: int, magic: int, room: int) -> None:
        storage = self._storage
        words, capacity = max(row_words(width), storage.words[WORDS]), max(queue_rows, storage.queue_capacity)
        _check_room(table_size(words, capacity), magic, room)
        if words > storage.words[WORDS] or capacity > storage.queue_capacity:
            storage.resize_table(words, capacity)
        self.width, self._ray = width, None

    def extend(self, count: int, room: int) -> None:
        self._make_space(self.width + count, 0, self.extent, room)
        routines.add_wires(self.context.options.jit, 20 * count, self._storage.table, count)

    def join(self, other: Self, room: int) -> None:
        storage, guest = self._storage, other._storage.copy(shares_reals=True) if other is self else other._storage
        rows = storage.queue_rows + guest.queue_rows
        self._make_space(self.width + other.width, rows, self.extent + other.extent, room)
        reals = new_reals(2 << storage.words[MAGIC] + guest.words[MAGIC])
        shape = len(guest.amplitudes), len(storage.amplitudes)
        product = reals[: 2 * shape[0] * shape[1]].view(np.complex128).reshape(shape)
        np.multiply.outer(guest.amplitudes, storage.amplitudes, out=product)
        storage.reals = reals
        routines.add_guest(self.context.options.jit, 10 * guest.sweep_time(), storage.table, guest.table)
        self._review()
        self._counted_ahead += other._counted_ahead
        self.fidelity *= other.fidelity

    def drop(self, wires: Wires) -> None:
        storage = self._storage
        routines.drop_wires(self.context.options.jit, 2 * len(wires) * storage.sweep_time(), storage.table, wires)
        self.width, self._ray = self.width - len(wires), None
        if 2 * row_words(self.width + 32) <= storage.words[WORDS]:
            storage.resize_table(row_words(self.width), storage.queue_capacity)

    def take(self, wires: Wires, bits: np.ndarray, uniforms: np.ndarray | None) -> float:
        self._ray = None
        storage, context, probability = self._storage, self.context, np.ones(1)
        words, draws = storage.words, _NO_UNIFORMS if uniforms is None else uniforms
        words[CURSOR] = 0
        time = len(wires) * (30 + 2 * self.width) * (1 + context.keeps_phase * 10) + (4 << words[MAGIC])
        jit = context.options.jit
        while status := routines.take_wires(jit, time, storage.table, storage.reals, wires, bits, draws, probability):
            if status == layout.IMPOSSIBLE:
                return 0.0
            if status == layout.NEEDS_ROTATIONS:
                storage.perform(context, NEEDED, is_last=False)
            elif status == layout.NEEDS_PASSES:
                storage.do_ordered_passes(context)
            context.poll()
            time = 2 * self.width + (4 << words[MAGIC])
        if words[layout.IS_STALE] or words[QUEUE_END] > words[QUEUE]:
            storage.perform(context, FOUND)
            self._counted_ahead = min(self._counted_ahead, words[DUE_WORK])
        return probability.item() or LEAST_FLOAT

    def certain(self, wires: Wires) -> np.ndarray:
        bits = np.empty(len(wires), np.int64)
        routines.find_sure_bits(self.context.options.jit, 20 * len(wires), self._storage.table, wires, bits)
        return bits

    def _outcomes(self, wires: Wires) -> Outcomes:
        """Does only the rotations that these wires can see."""
        storage = self._storage
        if storage.words[DUE_ROWS]:
            time = len(wires) * storage.sweep_time()
            routines.mark_seen(self.context.options.jit, time, storage.table, wires, 0, len(wires))
            storage.perform(self.context, NEEDED)
            self._counted_ahead = min(self._counted_ahead, storage.words[DUE_WORK])
        return Outcomes(storage, self.context, wires)

    def _all_outcomes(self) -> Outcomes:
        self.settle()
        return Outcomes(self._storage, self.context, np.arange(self.width))

    def marginal(self, wires: Wires, most: int) -> tuple[np.ndarray, np.ndarray]:
        self._refuse_early(wires, most)
        return self._outcomes(wires).marginal(most)

    def _refuse_early(self, wires: Wires, most: int) -> None:
        """Each column that wakes takes away one coin at most."""
        words = self._storage.words
        if words[DUE_MAGIC] > _TRIAL_MAGIC and words[DUE_ROWS]:
            coins = Outcomes(self._storage, self.context, wires).coins - (words[DUE_MAGIC] - words[MAGIC])
            if coins >= int(most).bit_length():
                raise MemoryError

    def sample(self, wires: Wires, shots: int, random: np.random.Generator) -> np.ndarray:
        return self._outcomes(wires).sample(shots, random)

    def term_count(self) -> int:
        return 1 << min(Outcomes(self._storage, self.context, np.arange(self.width)).coins + self.extent, self.width)

    def amplitudes(self, most: int) -> Amplitudes:
        self._refuse_early(np.arange(self.width), most)
        return self._all_outcomes().amplitudes(most)

    def largest(self, count: int) -> tuple[Amplitudes, int | None]:
        return self._all_outcomes().largest(count)

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        twin._storage = self._storage.copy()
        return twin

    def _as_ray(self) -> Ray:
        """A small one is kept, since a comparison follows a fingerprint."""
        ray = self._ray or ray_of(self._storage, self.context)
        self._ray = ray if len(ray.amplitudes) <= 1 << _TRIAL_MAGIC else None
        return ray

    def fingerprint(self) -> bytes:
        return self._as_ray().fingerprint()

    def same_ray(self, other: Self) -> bool:
        return self._as_ray().equals(other._as_ray())


def _check_room(table_bytes: int, magic: int, room: int) -> None:
    if magic > most_magic(table_bytes, room):
        raise Outgrown(magic, peak_size(table_bytes, magic))
