"""The driver of steps."""

from __future__ import annotations

from typing import Any

from ....jit.dialect import Array, inlined, leading_zeros, portable
from ...factors.steps import CONTROL_COUNT, FIRST_CONTROL, ROW_WORDS
from . import layout
from .bulk import TILE_WORDS
from .grouping import clear_slots, find_groups, key_words, most_groups, scatter, set_aside, slots_for, table_words
from .layout import COST, COUNT, DONE, GROUPS, HASHED, LAYER_WIRES, NEXT, OTHER_WIRES, STOP, WIDTH, WORK
from .passes import charged
from .planning import CONSTANT, IDLE, PAIRED, SCATTERED, STRAIGHT, plan
from .reshaping import clear_values, keep_columns, keeping_cost, prune, spread_columns
from .straight import run_straight
from .turning import turn_controlled, turn_layer
from .words import words_of

# Whatever their count, a step costs about as much as so many more terms would.
STRAIGHT_OVERHEAD, BRANCHING_OVERHEAD = 1024, 64
_CACHED_SLOTS = 1 << 19


@inlined
def _spread(workers: Any, head: Array, columns: Array, lists: Array, groups: int) -> None:
    head[COUNT] = groups << head[LAYER_WIRES]
    order = charged(workers, head, head[WIDTH] * (16 + words_of(head[COUNT])) // 4)
    spread_columns(order, head, columns, lists, groups, 0, head[WIDTH])


@portable
def _pair_up(
    workers: Any, head: Array, columns: Array, values: Array, marks: Array, lists: Array, table: Array, aside: Array
) -> bool:
    """Orders the terms, and adds some that are 0, so that the layer's wires pair them. It may find that too dear."""
    count, slots = head[COUNT], slots_for(most_groups(head))
    each = 4 + key_words(head[OTHER_WIRES]) + 2 * max(leading_zeros(_CACHED_SLOTS) - leading_zeros(slots), 0)
    head[GROUPS] = head[HASHED] = 0
    clear_slots(charged(workers, head, slots // 8), head, table, 0, slots)
    find_groups((workers, count * each), head, columns, lists, marks, table, 0, words_of(count))
    head[WORK] += head[HASHED] * each
    groups = head[GROUPS]
    if groups > most_groups(head):
        return False
    total = groups << head[LAYER_WIRES]
    set_aside(charged(workers, head, count // 2), head, values, aside, 0, count)
    clear_values(charged(workers, head, total // 3), values, 0, 0, total)
    scatter(charged(workers, head, count), head, values, table, aside, 0, count)
    keep_columns(charged(workers, head, keeping_cost(head)), head, columns, marks, 0, head[WIDTH])
    for place in range(head[LAYER_WIRES]):
        layout.distances_in(lists)[lists[place]] = groups << place
    _spread(workers, head, columns, lists, groups)
    return True


@inlined
def _lacks_room(head: Array, values: Array, table: Array) -> bool:
    """For a layer whose wires do not pair the terms yet. If so, it says what it wants."""
    terms, words = 2 * head[COUNT], 0
    if head[NEXT] == SCATTERED:
        terms = min(terms, 1 << min(head[LAYER_WIRES] + head[OTHER_WIRES], 62))
        words = table_words(head[COUNT], head[OTHER_WIRES])
    if terms <= len(values) >> 1 and words <= len(table):
        return False
    head[layout.WANTED_TERMS], head[layout.WANTED_TABLE] = terms, words
    return True


def advance(
    workers: Any,
    head: Array,
    columns: Array,
    values: Array,
    marks: Array,
    lists: Array,
    layer: Array,
    table: Array,
    aside: Array,
    rows: Array,
    controls: Array,
    matrices: Array,
    last_work: int,
    pause: int,
    most_terms: int,
) -> bool:
    """Applies steps from DONE on, until WORK has reached `pause` or COUNT has passed its limit.

    A straight run is cut short only at `last_work`, so that pauses change nothing. Says whether it stopped for memory.
    """
    most_wires = layout.MOST_LAYER_WIRES
    while head[DONE] * ROW_WORDS < len(rows):
        count, work, row = head[COUNT], head[WORK], head[DONE] * ROW_WORDS
        most_wires = min(most_wires, 64 - leading_zeros(count))
        order = workers, 100 + head[WIDTH] * words_of(count) // 8
        plan(order, head, columns, lists, layer, rows, controls, matrices, last_work - work, most_wires, 0, 1)
        steps, order = head[STOP] - head[DONE], charged(workers, head, head[COST])
        if head[NEXT] == STRAIGHT:
            tiles = (words_of(count) - 1) // TILE_WORDS + 1
            run_straight(order, head, columns, values, marks, rows, controls, matrices, 0, tiles)
            head[layout.STRAIGHT_WORK] += head[COST]
            head[layout.STRAIGHT_TERMS] += steps * (count + STRAIGHT_OVERHEAD)
        elif head[NEXT] != IDLE:
            if head[NEXT] != PAIRED and _lacks_room(head, values, table):
                head[WORK] = work
                return True
            if head[NEXT] == CONSTANT:
                clear_values(charged(workers, head, count), values, count, 0, count)
                _spread(workers, head, columns, lists, count)
            elif head[NEXT] == SCATTERED and not _pair_up(workers, head, columns, values, marks, lists, table, aside):
                head[layout.BRANCHING_WORK] += head[WORK] - work
                most_wires = head[LAYER_WIRES] // 2
                continue
            if rows[row + CONTROL_COUNT]:
                start, length = rows[row + FIRST_CONTROL], rows[row + CONTROL_COUNT]
                order, words = charged(workers, head, head[COUNT] >> min(length - 1, 4)), words_of(head[COUNT])
                turn_controlled(order, head, columns, values, marks, lists, layer, controls, start, length, 0, words)
            else:
                turn_layer(workers, head, columns, values, lists, layer)
            prune(workers, head, columns, values, marks)
            head[layout.ROUNDED] += steps
            head[layout.BRANCHING_WORK] += head[WORK] - work
            head[layout.BRANCHING_TERMS] += head[LAYER_WIRES] * (count + BRANCHING_OVERHEAD)
        head[DONE], most_wires = head[STOP], layout.MOST_LAYER_WIRES
        if head[WORK] >= pause or head[COUNT] > most_terms:
            break
    return False
