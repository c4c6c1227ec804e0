"""The CPUs and memory that this process may really use, containers included."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from functools import cache

_PROC = "/proc"
_ASSUMED_MEMORY = 8 << 30
# Version 1 of cgroups writes "no limit" as a number just under 2 ** 63.
_NO_LIMIT = 1 << 62
# A group's limit and the use that counts against it, in version 2, version 1, and version 1 with swap.
_LIMITS_AND_USES = (
    ("memory.max", "memory.current"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes"),
    ("memory.memsw.limit_in_bytes", "memory.memsw.usage_in_bytes"),
)


def _text(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""


def _words(path: str) -> list[str]:
    return _text(path).split()


def _numbers(*paths: str) -> list[int]:
    return [int(word) for path in paths for word in _words(path) if word.isdigit()]


def _cgroup_mounts(controller: str) -> Iterator[tuple[str, ...]]:
    """The group that each mount shows at its top, and where it is. Version 2 is the controller ""."""
    for line in _text(f"{_PROC}/self/mountinfo").splitlines():
        mount, found, rest = line.partition(" - cgroup " if controller else " - cgroup2 ")
        if found and (not controller or controller in rest.rpartition(" ")[2].split(",")):
            yield tuple(path.replace(r"\040", " ").replace(r"\134", "\\") for path in mount.split(" ")[3:5])


def _cgroup_folders(controller: str) -> Iterator[str]:
    """This process's group, then those above it that can be seen: the tightest of their limits holds."""
    for line in _text(f"{_PROC}/self/cgroup").splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and controller not in controllers.split(","):
            continue
        for top, folder in _cgroup_mounts(controller if controllers else ""):
            above, own = ([part for part in path.split("/") if part] for path in (top, group))
            if own[: len(above)] == above and ".." not in own:
                for depth in range(len(own), len(above) - 1, -1):
                    yield os.path.join(folder, *own[len(above) : depth])


def _memory_statistics(folder: str) -> dict[str, int]:
    words = _words(f"{folder}/memory.stat")
    return {name: int(count) for name, count in zip(words[::2], words[1::2], strict=False) if count.isdigit()}


def _left_under(limit: int, folder: str, use: str) -> int:
    """The kernel drops a group's cached files before it kills. `file` and `cache` also count tmpfs, which stays."""
    counts = _memory_statistics(folder)
    # In version 1, only a total includes the groups below.
    names = "active_file", "inactive_file", "slab_reclaimable"
    reclaimable = sum(counts.get(f"total_{name}", counts.get(name, 0)) for name in names)
    return limit - max(sum(_numbers(f"{folder}/{use}")) - reclaimable, 0)


def _cgroup_memory_left() -> Iterator[int]:
    folders = list(_cgroup_folders("memory"))
    for folder in folders:
        for limit_file, use in _LIMITS_AND_USES:
            for limit in _numbers(f"{folder}/{limit_file}"):
                if limit < _NO_LIMIT:
                    yield _left_under(limit, folder, use)
    # Version 1 also tells the limits of groups that a container hides, though not what their other members use.
    for own in [folder for folder in folders if os.path.exists(f"{folder}/memory.usage_in_bytes")][:1]:
        if (limit := _memory_statistics(own).get("hierarchical_memory_limit", _NO_LIMIT)) < _NO_LIMIT:
            yield _left_under(limit, own, "memory.usage_in_bytes")


@cache
def usable_cpus() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for folder in _cgroup_folders("cpu"):
        share = _numbers(f"{folder}/cpu.max", f"{folder}/cpu.cfs_quota_us", f"{folder}/cpu.cfs_period_us")
        if len(share) == 2 and share[1]:
            count = min(count, max(1, math.ceil(share[0] / share[1])))
    return count


def _physical_memory() -> int:
    words = _words(f"{_PROC}/meminfo")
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
    mapped = sum(_numbers(f"{_PROC}/self/statm")[:1]) * resource.getpagesize()
    return [] if cap == resource.RLIM_INFINITY else [cap - mapped]


def usable_memory() -> int:
    """Bytes for program data, leaving the interpreter and the compiler their share."""
    cap = max(min([_physical_memory(), *address_space_left(), *_cgroup_memory_left()]), 0)
    return cap - min(cap // 2, 400 << 20)


def format_bytes(count: int) -> str:
    units = ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")
    power = min(max(count.bit_length() - 1, 0) // 10, len(units) - 1)
    return f"{count / 1024**power:.4g} {units[power]}"
