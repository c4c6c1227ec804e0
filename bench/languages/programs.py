"""Python has no tail calls, so `tail` and `iteration` are the loops that a Python programmer would write."""

from __future__ import annotations

from collections.abc import Callable

Function = Callable[[int], int]


def fibonacci(n: int) -> int:
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def _ack(m: int, n: int) -> int:
    if m == 0:
        return n + 1
    return _ack(m - 1, 1) if n == 0 else _ack(m - 1, _ack(m, n - 1))


def ackermann(n: int) -> int:
    return _ack(3, n)


def arithmetic(n: int) -> int:
    total = 0
    for i in range(n):
        total = (total + i * i) % 1000003
    return total


def sieve(n: int) -> int:
    crossed, primes = [0] * (n + 1), 0
    for i in range(2, n + 1):
        if crossed[i] == 0:
            primes += 1
            for j in range(i * i, n + 1, i):
                crossed[j] = 1
    return primes


def tail(n: int) -> int:
    total = 0
    while n != 0:
        n, total = n - 1, total + n
    return total


def _twice(f: Function) -> Function:
    return lambda x: f(f(x))


def iteration(n: int) -> int:
    f, x = _twice(lambda x: (3 * x + 1) % 1000003), 1
    for _ in range(n):
        x = f(x)
    return x


def _recurrence(modulus: int, n: int) -> int:
    factor, step, x = modulus // 3 + 2, modulus // 7, 1
    for _ in range(n):
        x = (x * factor + step) % modulus
    return x


def modulo_64(n: int) -> int:
    return _recurrence(2**64, n)


def modulo_255(n: int) -> int:
    return _recurrence(2**255 - 19, n)


def lists(n: int) -> int:
    return sum([3 * x + 1 for x in [i % 1000 for i in range(n)]])
