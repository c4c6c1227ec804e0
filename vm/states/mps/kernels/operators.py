"""Turning the next steps into one matrix product operator.

An operator is a sum of one or two terms, in each of which a wire has a *piece*. It is one of these:

- a *block*: the product of successive steps on two or three wires;
- a *fan*: blocks that share only a hub, whose bit they leave alone, with a term for each value of that bit;
- a step on more wires: the identity, plus the projectors of its controls times the change that it makes.
"""

from __future__ import annotations

from ....jit.dialect import Array, portable
from ...factors.steps import CONTROL_COUNT, FIRST_CONTROL, KIND, MATRIX_REALS, OTHER, ROW_WORDS, SWAP, TARGET
from ..layout import BASIS, DONE, LEFT, MATRIX, POOL_TOP, SERIAL, STOP, STRAYS, TERMS, WEIGHTS, WORK, Arrays
from .algebra import clear, scale, site_work, split
from .sites import link

Wires = tuple[int, int, int]  # of a block, for bits 0 to 2 of its matrix; -1 where it has none

# `pieces` has a row for each wire: the SERIAL for which it holds, and then these three for each term. A piece is a
# 2×2 matrix in the pool for each pair of a left and a right channel. With 0 of them, it is one that they pass through.
AT, LEFT_CHANNELS, RIGHT_CHANNELS = 1, 2, 3
TERM_WORDS = 3
PIECE_WORDS = 1 + 2 * TERM_WORDS

# Places in the pool. Pieces take at most POOL_PER_WIRE items on average, or for one block POOL_SPARE.
_IDENTITY, _IF_ZERO, _IF_ONE, GATE, _FIRST_BLOCK, _NEXT_BLOCK, _FIRST_PIECE = 0, 4, 8, 12, 16, 80, 144
POOL_PER_WIRE, POOL_SPARE = 32, _FIRST_PIECE + 96
LONGEST_BLOCK = 128
_BLOCK_SIDE = 8
_NOISE_MASS = 1e-29


@portable
def wire_count(rows: Array, step: int) -> int:
    return rows[step * ROW_WORDS + CONTROL_COUNT] + 1 + int(rows[step * ROW_WORDS + KIND] == SWAP)


@portable
def is_relabelling(rows: Array, step: int) -> bool:
    return rows[step * ROW_WORDS + KIND] == SWAP and not rows[step * ROW_WORDS + CONTROL_COUNT]


@portable
def _wire_of(steps: Arrays, step: int, index: int) -> int:
    """Its controls come first."""
    rows, controls, _ = steps
    row = rows[step * ROW_WORDS :]
    if index < row[CONTROL_COUNT]:
        return controls[row[FIRST_CONTROL] + index]
    return row[TARGET] if index == row[CONTROL_COUNT] else row[OTHER]


@portable
def read_gate(matrices: Array, step: int, gate: Array) -> None:
    for item in range(4):
        gate[item] = complex(matrices[step * MATRIX_REALS + 2 * item], matrices[step * MATRIX_REALS + 2 * item + 1])


@portable
def _mask_of(wires: Wires, wire: int) -> int:
    return 1 if wire == wires[0] else 2 if wire == wires[1] else 4 if wire == wires[2] else 0


@portable
def _find_block(steps: Arrays, start: int) -> tuple[int, Wires]:
    """Where it stops, and its wires. A third wire is taken only by a step on three, or if that saves a split."""
    rows = steps[0]
    wires, pair_stop, stop = (-1, -1, -1), start, start
    pairs, last_mask = 0, 0
    for step in range(start, min(start + LONGEST_BLOCK, len(rows) // ROW_WORDS)):
        count = wire_count(rows, step)
        if count == 1:
            continue
        if is_relabelling(rows, step):
            break
        grown, mask = wires, 0
        for index in range(count):
            wire = _wire_of(steps, step, index)
            if not _mask_of(grown, wire):
                a, b, c = grown
                grown = (wire, b, c) if a < 0 else (a, wire, c) if b < 0 else (a, b, wire) if c < 0 else grown
            mask |= _mask_of(grown, wire) or 8
        if mask >= 8:
            break
        pairs += 3 if count == 3 else int(mask != last_mask)
        wires, stop, last_mask = grown, step + 1, mask
        if wires[2] < 0:
            pair_stop = stop
    return (stop, wires) if pairs >= 3 else (pair_stop, (wires[0], wires[1], -1))


@portable
def _claim(head: Array, pieces: Array, wire: int) -> None:
    if pieces[wire, 0] != head[SERIAL]:
        for column in range(1, PIECE_WORDS):
            pieces[wire, column] = 0
        pieces[wire, 0] = head[SERIAL]


@portable
def _multiply_block(
    chain: Arrays, scratch: Arrays, steps: Arrays, start: int, stop: int, wires: Wires, block: Array
) -> None:
    """Steps on one other wire are strays, which are listed to be applied afterwards."""
    head, sums = chain[0], chain[1]
    _, pool, pieces, strays = scratch
    rows, gate, side = steps[0], pool[GATE:], 4 if wires[2] < 0 else 8
    clear(block, _BLOCK_SIDE * side)
    for row in range(side):
        block[row * _BLOCK_SIDE + row] = 1
    for step in range(start, stop):
        target = _mask_of(wires, rows[step * ROW_WORDS + TARGET])
        if not target:
            _claim(head, pieces, rows[step * ROW_WORDS + TARGET])
            strays[head[STRAYS]] = step
            head[STRAYS] += 1
            continue
        controls, other = 0, 0
        for index in range(rows[step * ROW_WORDS + CONTROL_COUNT]):
            controls |= _mask_of(wires, _wire_of(steps, step, index))
        read_gate(steps[2], step, gate)
        a, b, c, d = gate[0], gate[1], gate[2], gate[3]
        if rows[step * ROW_WORDS + KIND] == SWAP:
            other = _mask_of(wires, rows[step * ROW_WORDS + OTHER])
            a, b, c, d = 0j, 1 + 0j, 1 + 0j, 0j
        for row in range(side):
            if row & (controls | other | target) == controls | other:
                low, high = block[row * _BLOCK_SIDE :], block[(row ^ other ^ target) * _BLOCK_SIDE :]
                for column in range(side):
                    zero, one = low[column], high[column]
                    low[column], high[column] = a * zero + b * one, c * zero + d * one
    sums[WORK] += 100 + (stop - start) * 8 * side


@portable
def _keeps_bit(block: Array, wires: Wires, mask: int) -> bool:
    side, mass = 4 if wires[2] < 0 else 8, 0.0
    for row in range(side):
        for column in range(side):
            if (row ^ column) & mask:
                item = block[row * _BLOCK_SIDE + column]
                mass += item.real * item.real + item.imag * item.imag
    return mass <= _NOISE_MASS


@portable
def _by_site(places: Array, wires: Wires, hub: int) -> Wires:
    """Those that are not the hub, from left to right."""
    a, b, c = wires
    a, b, c = (b, c, -1) if a == hub else (a, c, -1) if b == hub else (a, b, -1) if c == hub else (a, b, c)
    if b >= 0 and places[b] < places[a]:
        a, b = b, a
    if c >= 0 and places[c] < places[b]:
        a, b, c = (c, a, b) if places[c] < places[a] else (a, c, b)
    return a, b, c


@portable
def _make_pieces(chain: Arrays, scratch: Arrays, block: Array, wires: Wires, hub: int, term: int) -> None:
    """Splits a block, or with a hub the part of it where the hub's bit is `term`."""
    head, sums, places = chain[0], chain[1], chain[3]
    regions, pool, pieces, _ = scratch
    wire, second, third = _by_site(places, wires, hub)
    count = 1 + int(second >= 0) + int(third >= 0)
    fixed, matrix = _mask_of(wires, hub) * term if hub >= 0 else 0, regions[MATRIX]
    for item in range(1 << 2 * count):
        row, column = fixed, fixed
        for index in range(count):
            mask = _mask_of(wires, wire if index == 0 else second if index == 1 else third)
            bits = item >> 2 * (count - 1 - index)
            row, column = row | mask * (bits >> 1 & 1), column | mask * (bits & 1)
        matrix[item] = block[row * _BLOCK_SIDE + column]
    left = 1
    for later in range(count - 1, -1, -1):
        right, stride, weights, columns = 1, 1, matrix, 1 << 2 * later
        if later:
            right = split(regions, 4 * left, columns, _NOISE_MASS, 0.0)[0]
            stride, weights = min(4 * left, columns), regions[WEIGHTS]
        _claim(head, pieces, wire)
        piece, at = pieces[wire, term * TERM_WORDS :], head[POOL_TOP]
        piece[AT], piece[LEFT_CHANNELS], piece[RIGHT_CHANNELS] = at, left * int(count > 1), right
        for row in range(4 * left):
            for channel in range(right):
                pool[at + (row // 4 * right + channel) * 4 + row % 4] = weights[row * stride + channel]
        head[POOL_TOP] += 4 * left * right
        scale(matrix, regions[BASIS], right * columns if later else 0, 1.0)
        wire, second, left = second, third, right
    sums[WORK] += 30 + (20 << 2 * count)


@portable
def _begin(chain: Arrays, pool: Array, terms: int) -> None:
    head = chain[0]
    head[SERIAL] += 1
    head[POOL_TOP], head[STRAYS], head[TERMS] = _FIRST_PIECE, 0, terms
    clear(pool, GATE)
    pool[_IDENTITY] = pool[_IDENTITY + 3] = pool[_IF_ZERO] = pool[_IF_ONE + 3] = 1


@portable
def _widened(places: Array, span: tuple[int, int], wire: int) -> tuple[int, int]:
    """A span is its first and its last wire, since sites shift as wires are linked."""
    low, high = span
    if wire < 0:
        return span
    return wire if places[wire] < places[low] else low, wire if places[wire] > places[high] else high


@portable
def _link_all(chain: Arrays, regions: Array, wires: Wires) -> bool:
    a, b, c = wires
    return link(chain, regions, a) and link(chain, regions, b) and (c < 0 or link(chain, regions, c))


@portable
def _plain_swap(block: Array, minus: float) -> None:
    """The matrix of a swap, less so many times the identity."""
    clear(block, 4 * _BLOCK_SIDE)
    for row in range(4):
        block[row * _BLOCK_SIDE + (row >> 1 | row << 1 & 2)] = 1
        block[row * _BLOCK_SIDE + row] -= minus


@portable
def swap_operator(chain: Arrays, scratch: Arrays, one: int, other: int) -> None:
    block = scratch[1][_FIRST_BLOCK:]
    _begin(chain, scratch[1], 1)
    _plain_swap(block, 0.0)
    _make_pieces(chain, scratch, block, (one, other, -1), -2, 0)


@portable
def _wide_operator(chain: Arrays, scratch: Arrays, steps: Arrays, step: int) -> tuple[int, int]:
    head, places = chain[0], chain[3]
    regions, pool, pieces, _ = scratch
    row, block = steps[0][step * ROW_WORDS :], pool[_FIRST_BLOCK:]
    _begin(chain, pool, 2)
    span = row[TARGET], row[TARGET]
    for index in range(wire_count(steps[0], step) - 1, -1, -1):
        wire = _wire_of(steps, step, index)
        if not link(chain, regions, wire) or not link(chain, regions, row[TARGET]):
            return -1, -1
        span = _widened(places, span, wire)
        _claim(head, pieces, wire)
        pieces[wire, TERM_WORDS + AT] = _IF_ONE
    if row[KIND] == SWAP:
        _plain_swap(block, 1.0)
        _make_pieces(chain, scratch, block, (row[TARGET], row[OTHER], -1), -2, 1)
    else:
        read_gate(steps[2], step, block)
        block[0], block[3] = block[0] - 1, block[3] - 1
        pieces[row[TARGET], TERM_WORDS + AT] = _FIRST_BLOCK
    head[STOP] = step + 1
    return span


@portable
def _shared_wire(head: Array, pieces: Array, wires: Wires) -> int:
    """The only one of them that the operator has so far, or else -1."""
    shared, count = -1, 0
    for wire in wires:
        if wire >= 0 and pieces[wire, 0] == head[SERIAL]:
            shared, count = wire, count + 1
    return shared if count == 1 else -1


@portable
def next_operator(chain: Arrays, scratch: Arrays, steps: Arrays, allowance: float) -> tuple[int, int]:
    """Of the steps from DONE to a STOP that it sets. Gives its span, or -1 if there is no room to link its wires.

    With an `allowance` below 0 it makes no fan.
    """
    head, sites, places = chain[0], chain[2], chain[3]
    regions, pool, pieces, strays = scratch
    start, first, block = head[DONE], pool[_FIRST_BLOCK:], pool[_NEXT_BLOCK:]
    if wire_count(steps[0], start) > 3:
        return _wide_operator(chain, scratch, steps, start)
    stop, first_wires = _find_block(steps, start)
    if not _link_all(chain, regions, first_wires):
        return -1, -1
    _begin(chain, pool, 1)
    _multiply_block(chain, scratch, steps, start, stop, first_wires, first)
    span = first_wires[0], first_wires[0]
    for wire in first_wires:
        if wire >= 0:
            _claim(head, pieces, wire)
            span = _widened(places, span, wire)
    # A fan may always go twice as far as its first block, or else slices would cross the same sites over and over.
    hub, sure_reach, paired = -2, 2 * (places[span[1]] - places[span[0]]), (-1, -1)
    while allowance >= 0 and head[STRAYS] + LONGEST_BLOCK <= len(strays):
        later, wires = _find_block(steps, stop)
        shared = _shared_wire(head, pieces, wires)
        if shared < 0 or (shared != hub if hub >= 0 else not _mask_of(first_wires, shared)):
            break
        if hub < 0 and not _keeps_bit(first, first_wires, _mask_of(first_wires, shared)):
            break
        if not _link_all(chain, regions, wires):
            return -1, -1
        near, far, _ = _by_site(places, wires, shared)
        grown = _widened(places, _widened(places, span, near), far)
        reach = places[grown[1]] - places[grown[0]]
        if hub < 0:
            is_beyond = (shared == span[0] and grown[1] == span[1]) or (shared == span[1] and grown[0] == span[0])
            if is_beyond and grown[0] != shared != grown[1] and abs(places[near] - places[shared]) <= 2:
                break  # the next link of a chain, with no site to share
            one, other, _ = _by_site(places, first_wires, shared)
            paired = (one, other) if other >= 0 else paired
        bond = 2.0 * sites[places[near], LEFT]
        if reach > sure_reach and 2 * reach * site_work(bond, bond) > allowance:
            break
        # The channels of one pair of wires cannot pass through another.
        if far >= 0 and paired[0] >= 0 and places[near] < places[paired[1]] and places[far] > places[paired[0]]:
            break
        stray_count = head[STRAYS]
        _multiply_block(chain, scratch, steps, stop, later, wires, block)
        if not _keeps_bit(block, wires, _mask_of(wires, shared)):
            head[STRAYS] = stray_count
            break
        for term in range(2):
            if hub < 0:
                _make_pieces(chain, scratch, first, first_wires, shared, term)
            _make_pieces(chain, scratch, block, wires, shared, term)
        if far >= 0:
            paired = _widened(places, _widened(places, paired, near), far) if paired[0] >= 0 else (near, far)
        hub, span, stop = shared, grown, later
    if hub < 0:
        _make_pieces(chain, scratch, first, first_wires, hub, 0)
    else:
        head[TERMS], pieces[hub, AT], pieces[hub, TERM_WORDS + AT] = 2, _IF_ZERO, _IF_ONE
    head[STOP] = stop
    return span


@portable
def piece_of(head: Array, pieces: Array, wire: int, term: int) -> tuple[int, int, int]:
    """Where it is in the pool, and its left and right channels."""
    if pieces[wire, 0] != head[SERIAL]:
        return _IDENTITY, 0, 0
    piece = pieces[wire, term * TERM_WORDS :]
    return piece[AT], piece[LEFT_CHANNELS], piece[RIGHT_CHANNELS]
