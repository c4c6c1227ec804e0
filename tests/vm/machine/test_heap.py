"""The collector against a model, with a kind of object that has any length and holds any words."""

import random

import pytest

import iquvm
from iquvm.vm import runs
from iquvm.vm.machine.core import layout as at
from iquvm.vm.machine.core import objects
from iquvm.vm.machine.core.heap import object_at
from iquvm.vm.options import Options

ROW = len(objects.KINDS)


@pytest.fixture
def machine(monkeypatch):
    traced = objects.kind_of("row", "untraced *items...").traced
    monkeypatch.setattr(objects, "FIRST_TRACED", (*objects.FIRST_TRACED, traced.start))
    monkeypatch.setattr(objects, "END_OF_TRACED", (*objects.END_OF_TRACED, traced.stop))
    with runs.started(iquvm.compile("0")._bytecode, [], Options(jit="never"), runs.Host(), 0) as machine:
        yield machine


def make(machine, *fields):
    machine.heap.make_room(objects.FIELDS + len(fields))
    start = machine.counters[at.HEAP_NEXT] + objects.FIELDS
    machine.memory.arrays[at.HEAP][start : start + len(fields)] = fields
    return machine.memory.intern(ROW, objects.FIELDS + len(fields))


def is_alive(machine, handle):
    return object_at(machine.memory.views, handle, objects.ANY) != at.NOTHING


def read(machine, word):
    if word < at.OBJECT or object_at(machine.memory.views, word, objects.BIG_NUMBERS) != at.NOTHING:
        return machine.heap.nat(word)
    assert is_alive(machine, word)
    heap, start = machine.memory.words(at.HEAP), word - at.OBJECT
    return tuple(read(machine, each) for each in heap[start + 3 : start + (heap[start] >> objects.LENGTH_SHIFT)])


@pytest.mark.parametrize("seed", range(3))
def test_what_is_reached_survives_and_equal_objects_are_one(machine, seed):
    rng, roots = random.Random(seed), {}
    for _ in range(1500):
        items = [rng.choice([*roots.items(), (7, (7, 0)), (7, (7, 0))]) for _ in range(rng.choice([0, 1, 2, 3, 90]))]
        items = [(word, value) for word, (value, depth) in items if depth < 2 and (len(items) < 9 or not depth)]
        big = 2**70 + rng.randrange(50)
        items.append((machine.heap.word(big), big))
        machine.heap.pinned = {*roots, items[-1][0]}
        handle = make(machine, 0, *[word for word, _ in items])
        assert make(machine, 0, *[word for word, _ in items]) == handle or not is_alive(machine, handle)
        handle = make(machine, 0, *[word for word, _ in items])
        depth = 1 + max(roots.get(word, (0, 0))[1] for word, _ in items)
        roots[handle] = tuple(value for _, value in items), depth
        if len(roots) > 6:
            del roots[rng.choice(list(roots))]
        assert all(read(machine, word) == value for word, (value, _) in roots.items())
    assert len(machine.memory.arrays[at.HEAP]) <= 8192


def test_only_declared_fields_are_traced(machine):
    traced, untraced = make(machine, 1), make(machine, 2)
    machine.heap.pinned = {make(machine, untraced, traced)}
    machine.heap.make_room(5000)
    assert is_alive(machine, traced) and not is_alive(machine, untraced)


def test_a_field_cannot_pass_for_an_object(machine):
    handle = make(machine, 4 << objects.LENGTH_SHIFT | objects.IDLE, 0, 1, 0)
    assert [offset for offset in range(-2, 8) if is_alive(machine, handle + offset)] == [0]
