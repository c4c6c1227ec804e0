"""The CPUs and memory that this process may really use, containers included."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from functools import cache

_CGROUPS = "/sys/fs/cgroup"
_ASSUMED_MEMORY = 8 << 30


def _words(path: str) -> list[str]:
    try:
        with open(path, encoding="ascii", errors="replace") as file:
            return file.read().split()
    except OSError:
        return []


def _numbers(*paths: str) -> list[int]:
    return [int(word) for path in paths for word in _words(path) if word.isdigit()]


def _cgroup_folders(controller: str) -> Iterator[str]:
    """This process's group and those above it, in version 1 or 2: the tightest of their limits holds."""
    for entry in _words("/proc/self/cgroup"):
        _, _, rest = entry.partition(":")
        controllers, _, path = rest.partition(":")
        if not controllers or controller in controllers.split(","):
            parts = [part for part in path.split("/") if part]
            for depth in range(len(parts) + 1):
                yield os.path.join(_CGROUPS, controller if controllers else "", *parts[:depth])


@cache
def usable_cpus() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for folder in _cgroup_folders("cpu"):
        share = _numbers(f"{folder}/cpu.max", f"{folder}/cpu.cfs_quota_us", f"{folder}/cpu.cfs_period_us")
        if len(share) == 2 and share[1]:
            count = min(count, max(1, math.ceil(share[0] / share[1])))
    return count


def _physical_memory() -> int:
    words = _words("/proc/meminfo")
    if "MemAvailable:" in words:
        return int(words[words.index("MemAvailable:") + 1]) * 1024
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return _ASSUMED_MEMORY


def address_space_left() -> list[int]:
    try:
        import resource
    except ImportError:
        return []
    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    mapped = sum(_numbers("/proc/self/statm")[:1]) * resource.getpagesize()
    return [] if cap == resource.RLIM_INFINITY else [cap - mapped]


def usable_memory() -> int:
    """Bytes for program data, leaving the interpreter and the compiler their share."""
    caps = [_physical_memory(), *address_space_left()]
    for folder in _cgroup_folders("memory"):
        caps += _numbers(f"{folder}/memory.max", f"{folder}/memory.limit_in_bytes")
    cap = max(min(caps), 0)
    return cap - min(cap // 2, 400 << 20)


def format_bytes(count: int) -> str:
    units = ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")
    power = min(max(count.bit_length() - 1, 0) // 10, len(units) - 1)
    return f"{count / 1024**power:.4g} {units[power]}"
