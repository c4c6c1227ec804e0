"""What containers leave to the process, read from made-up trees in place of /proc and /sys/fs/cgroup."""

import pytest

from iquvm.vm.resources import system

G = 1 << 30
PYTHONS_SHARE = 400 << 20
UNLIMITED = 9223372036854771712


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Makes a machine with 64 GiB free. `groups` has the files of each folder under the one mount."""

    def make(membership, groups, top="/"):
        controllers = membership.split(":")[1]
        kind = f"cgroup cgroup rw,{controllers}" if controllers else "cgroup2 cgroup2 rw,nsdelegate"
        place = str(tmp_path / "the groups").replace(" ", r"\040")
        files = {
            "proc/meminfo": f"MemTotal: {128 << 20} kB\nMemAvailable: {64 << 20} kB\n",
            "proc/self/cgroup": f"9:name=systemd:/other\n{membership}\n",
            "proc/self/mountinfo": f"1 0 8:1 / / rw - ext4 /dev/a rw\n2 1 0:9 {top} {place} rw shared:4 - {kind}\n",
        }
        files |= {f"the groups/{group}/{name}": text for group in groups for name, text in groups[group].items()}
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n" if isinstance(text, int) else text)

    monkeypatch.setattr(system, "_PROC", str(tmp_path / "proc"))
    monkeypatch.setattr(system, "address_space_left", list)
    return make


def statistics(counts):
    return {"memory.stat": "".join(f"{name} {count}\n" for name, count in counts.items())}


def two(limit, used, **counts):
    return {"memory.max": limit, "memory.current": used, **statistics(counts)}


def one(limit, used, **counts):
    return {"memory.limit_in_bytes": limit, "memory.usage_in_bytes": used, **statistics(counts)}


def swap(limit, used):
    return {"memory.memsw.limit_in_bytes": limit, "memory.memsw.usage_in_bytes": used}


GIB_LEFT = {
    "what is used": (3, "0::/", {"": two(8 * G, 5 * G)}),
    "cached files": (6, "0::/", {"": two(8 * G, 8 * G, active_file=G, inactive_file=4 * G, slab_reclaimable=G)}),
    "tmpfs": (2, "0::/", {"": two(8 * G, 7 * G, file=6 * G, shmem=5 * G, inactive_file=G)}),
    "statistics that lag": (8, "0::/", {"": two(8 * G, G, inactive_file=2 * G)}),
    "no limit": (64, "0::/a", {"a": two("max\n", 5 * G)}),
    "a limit past the machine": (64, "0::/a", {"a": two(100 * G, 5 * G)}),
    "a crowded group above": (2, "0::/a/b", {"a": two(32 * G, 30 * G), "a/b": two(8 * G, G)}),
    "a roomy group above": (7, "0::/a/b", {"a": two(32 * G, 2 * G), "a/b": two(8 * G, G)}),
    "no controller of its own": (3, "0::/a/b", {"a": two(8 * G, 5 * G), "a/b": {}, "c": two(G, G)}),
    "an odd name": (3, "0::/my job:1", {"my job:1": two(8 * G, 5 * G)}),
    "only a limit": (8, "0::/", {"": {"memory.max": 8 * G, "memory.stat": "odd"}}),
    "another namespace": (64, "0::/../a", {"": two(8 * G, 5 * G)}),
    "1: what is used": (3, "4:memory:/a", {"": one(UNLIMITED, 40 * G), "a": one(8 * G, 5 * G)}),
    "1: cached files below": (
        5,
        "4:cpu,memory:/a/b",
        {"a": one(8 * G, 8 * G, inactive_file=G, total_inactive_file=3 * G, total_active_file=2 * G)},
    ),
    "1: tmpfs": (1, "4:memory:/", {"": one(8 * G, 7 * G, total_cache=6 * G, total_inactive_file=0)}),
    "1: swap": (2, "4:memory:/", {"": one(8 * G, 3 * G) | swap(9 * G, 7 * G)}),
    "1: a hidden group above": (3, "4:memory:/", {"": one(UNLIMITED, G, hierarchical_memory_limit=4 * G)}),
    "1: a container": (3, "4:memory:/docker/c", {"": one(8 * G, 5 * G)}, "/docker/c"),
    "1: within a container": (1, "4:memory:/docker/c/a", {"": one(8 * G, G), "a": one(2 * G, G)}, "/docker/c"),
    "1: another controller": (64, "4:cpu:/", {"": one(8 * G, 5 * G)}),
}


@pytest.mark.parametrize("name", GIB_LEFT)
def test_the_memory_that_the_groups_leave(machine, name):
    left, *layout = GIB_LEFT[name]
    machine(*layout)
    assert system.usable_memory() == left * G - PYTHONS_SHARE


def test_a_group_past_its_limit_leaves_nothing(machine):
    machine("0::/", {"": two(G, 2 * G)})
    assert system.usable_memory() == 0


def test_a_register_that_fits_the_limit_but_not_what_is_left_is_refused(machine, cli):
    machine("0::/", {"": two(8 * G, 8 * G - (32 << 20))})
    status, _, err = cli(
        "run", "-e", "qnew r[22] in r <| copies 22 (Ry 1.0); r <| qft 22; measure r", "--method", "dense"
    )
    assert status == 4 and err.startswith("error[E0605]"), err


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/a/b", {"cpu.max": "50000 100000\n"}),
        ("2:cpu,cpuacct:/a/b", {"cpu.cfs_quota_us": 5, "cpu.cfs_period_us": 9}),
    ],
)
def test_a_quota_of_processor_time(machine, membership, files):
    machine(membership, {"a": files})
    assert system.usable_cpus.__wrapped__() == 1
