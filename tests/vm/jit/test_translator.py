"""Compiled code gives what Python gives for the same function."""

import math
import random
from itertools import product

import numpy as np
import pytest

from iquvm.vm.jit import dialect
from iquvm.vm.jit.dialect import inlined, portable, record_at, stack_reals
from iquvm.vm.jit.translator.values import Untranslatable

from .support import compiled

PRIMES = (2, 3, 5, 7)
LAYOUT = np.dtype([("count", np.int64), ("grid", np.complex128, (2, 3)), ("small", np.int32)], align=True)
INTS = [0, 1, -1, 2, -2, 7, -7, 8, -8, 63, 2**31, -(2**40) - 1]
REALS = [0.0, -0.0, 0.5, -2.5, 3.5, 1e-3, -1e9]


def division(a, b):
    return (a // b * 1000 + a % b if b else 0) + a // 8 - a % 8 * 3 + a // 6 - a % 6


def bits(a, b):
    return (a << (b & 7)) + (a >> (b & 63)) + (~a & b | a ^ 5) - -a


def short_circuits(a, b):
    return (a or b) + 3 * (a and b and 5) + (not a) + 7 * (a > 0 or b > 0) + (0 <= a < b <= 8) + (a in (1, b, 63))


def choices(a, b):
    return min(a, b, 5) * 3 + max(a, b) + abs(a) + (a if a > b else a < 0) + PRIMES[a & 3] + PRIMES[-1] + int(a == b)


@inlined
def _both(a, b):
    if a < b:
        return False, a
    return a - b, b


def tuples(a, b):
    first, second = _both(a, b)
    a, b = b, a
    pair = a + first, second
    total = 0
    for each in pair:
        if each == 7:
            continue
        total = 3 * total + each
    return total + pair[0] - b


def loops(a, b):
    total = last = 0
    for last in range(a % 9, b % 11):
        if last == 7:
            break
        total += last
    for down in range(a % 5, -3, -2):
        total = 2 * total + down
    for up in range(0, 20, b % 4 + 1):
        total += up
    while True:
        a = a // 2 if a > 0 else 0
        if a & 1:
            continue
        if not a:
            return total * 100 + last


def steps_either_way(a, b):
    total = 0
    for each in range(a % 9, b % 7, b % 5 - 2 or 3):
        total = 3 * total + each
    return total


def large_whole_numbers(a, b):
    large = (1 << 60) + a
    return round(large) - large.real + large.imag + large.conjugate() + min((a, b)) - max(PRIMES)


@pytest.mark.parametrize(
    "function", [division, bits, short_circuits, choices, tuples, loops, steps_either_way, large_whole_numbers]
)
def test_on_ints(function):
    fast = compiled(function, 0, 0)
    assert [fast(*pair) for pair in product(INTS, INTS)] == [function(*pair) for pair in product(INTS, INTS)]


def on_reals(x, y):
    total = 0
    total += round(x) + int(y) + (x < 1) + min(x, y) - max(x, 2) * abs(y) + (x or y) + 1 / 4
    return total + math.sqrt(abs(x)) + math.atan2(x, 2) + math.cos(y) + (x / y if y else -x)


def on_complex_numbers(x, y):
    z, w = complex(x, y), complex(y + 1, 0.25)
    z = z * w / (w + 2j) + 2 * z.conjugate() - w / 4 + 1 / w + -z * x
    return z.real + 2 * z.imag


@pytest.mark.parametrize("function", [on_reals, on_complex_numbers])
def test_on_reals(function):
    fast = compiled(function, 0.0, 0.0)
    for pair in product(REALS, REALS):
        assert fast(*pair) == pytest.approx(function(*pair), rel=1e-14)


def on_arrays(table, flat, flag):
    row, rest = table[1], flat[2:]
    for place in range(len(row)):
        table[0, place] += row[place] * rest[place]
    rest[0] = flag + len(rest) + len(table[0, 1:]) + flat.itemsize


@pytest.mark.parametrize("item", [np.uint8, np.int32, np.int64, np.float32, np.float64, np.complex64, np.complex128])
def test_on_arrays(item):
    expected, found = ([np.arange(6).reshape(2, 3).astype(item), np.arange(30, 35).astype(item)] for _ in range(2))
    if item is not np.uint8:
        expected[1][3] = found[1][3] = -5
    on_arrays(*expected, True)
    assert compiled(on_arrays, *found, True)(*found, True) is None
    assert all(map(np.array_equal, found, expected))


def on_a_record(words, factor):
    record, room = record_at(words, LAYOUT), stack_reals(2)
    room[1] = 0.5
    record.count += 2
    record.small = -record.count
    record.grid[1, 2] = factor * room[1]
    record.grid[0][1] = 1
    return record.small < 0


def test_on_a_record():
    record = np.zeros(1, LAYOUT)
    words = record.view(np.int64)
    assert compiled(on_a_record, words, 0j)(words, 2 + 4j) is True
    assert (record["count"][0], record["small"][0], record["grid"][0].tolist()) == (2, -2, [[0, 1, 0], [0, 0, 1 + 2j]])


def a_random_word(seed, index):
    return dialect.random_word(seed, index)


def test_both_tiers_draw_the_same_words():
    fast, rng = compiled(a_random_word, 0, 0), random.Random(1)
    for seed, index in ((rng.getrandbits(64) - 2**63, rng.randrange(-50, 10**6)) for _ in range(200)):
        assert fast(seed, index) == dialect.random_word(seed, index)


def quotient_plus_remainder(a, b):
    return a // b + a % b


def test_no_division_stops_the_process_and_bad_arguments_are_errors():
    fast = compiled(quotient_plus_remainder, 0, 0)
    assert (fast(5, 0), fast(-(2**63), -1), fast(np.int64(5), -1)) == (0, -(2**63), -5)
    for arguments, error in ((2**64, 1), OverflowError), ((1.5, 1), TypeError), ((1,), IndexError):
        with pytest.raises(error):
            fast(*arguments)


def _unmarked(a):
    return a


def calls_what_is_not_marked(a):
    return _unmarked(a)


def mixes_kinds(a):
    number = a
    number = 0.5
    return number


@portable
def _falls_off_the_end(a):
    if a:
        return 1


def may_give_nothing(a):
    return _falls_off_the_end(a)


def makes_a_list(a):
    return len([a])


def counts_from_the_end(a):
    return stack_reals(2)[-1]


def gives_a_base(a):
    return math.log(a, 2)


def compares_with_more_than_a_word(a):
    return a < 1 << 63


def shifts_out_a_whole_word(a):
    return a >> 64


@pytest.mark.parametrize(
    "function",
    [
        *(calls_what_is_not_marked, mixes_kinds, may_give_nothing, makes_a_list, counts_from_the_end, gives_a_base),
        *(compares_with_more_than_a_word, shifts_out_a_whole_word),
    ],
)
def test_what_leaves_the_dialect_is_refused_with_its_line(function):
    with pytest.raises(Untranslatable) as refusal:
        compiled(function, 0)
    assert f"{__file__}:" in refusal.value.__notes__[0]
