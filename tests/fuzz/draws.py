"""Choices read from a fuzzer's bytes, so that a small change to the bytes is a small change to the case."""

from random import Random


class Draws:
    """Once the bytes are used up, every choice is the first."""

    def __init__(self, data):
        self._data = data
        self._used = 0

    def take(self, count):
        self._used += count
        return self._data[self._used - count : self._used]

    def below(self, limit):
        return int.from_bytes(self.take((limit.bit_length() + 7) // 8), "little") % limit

    def pick(self, choices):
        return choices[self.below(len(choices))]

    def rarely(self, one_in):
        return self.below(one_in) == one_in - 1


def seeded(number):
    """The bytes of one case of a seeded run."""
    return Random(number).randbytes(256)
