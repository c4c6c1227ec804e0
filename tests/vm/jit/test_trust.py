"""A cache that somebody else could have changed is not loaded."""

import grp
import os
import pwd
import stat
from pathlib import Path

import pytest

from iquvm.vm.jit import trust
from iquvm.vm.jit.kinds import INT
from iquvm.vm.jit.tiers import Tier

from .support import MARK, compiles, unmark

STRANGER = 54321
PLACES = {"file": 0, "folder": 1, "iquvm": 2, "above": 3}


@pytest.fixture
def entry(cache, capsys):
    compiles()
    capsys.readouterr()
    (path,) = cache.glob("*/*.code")
    return path


@pytest.fixture
def pretend(monkeypatch):
    """Gives a file another owner or group, as `stat` tells them. Only root could do it for real."""
    owners = {}

    def altered(real):
        def call(*arguments, **options):
            status = real(*arguments, **options)
            if (status.st_dev, status.st_ino) not in owners:
                return status
            return os.stat_result((*status[:4], *owners[status.st_dev, status.st_ino], *status[6:]))

        return call

    def give(path, user, group=STRANGER):
        status = path.lstat()
        owners[status.st_dev, status.st_ino] = user, group

    for name in "stat", "lstat", "fstat":
        monkeypatch.setattr(os, name, altered(getattr(os, name)))
    return give


def at(entry, place):
    return [entry, *entry.parents][PLACES[place]]


def allow(path, bits):
    path.chmod(path.stat().st_mode | bits)


def is_cached():
    return Tier("test", "a test", "jit/tiers.py").is_cached()


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("reason", ["belongs to another user", "any user can write", "a group of users can write"])
def test_what_others_can_change_is_not_loaded(entry, pretend, capsys, place, reason):
    path = at(entry, place)
    pretend(path, STRANGER if "belongs" in reason else os.geteuid())
    allow(path, stat.S_IWOTH if "any" in reason else stat.S_IWGRP if "group" in reason else 0)
    before = entry.stat().st_ino
    assert is_cached() == (place == "file")
    # A file in a safe folder is replaced. An unsafe folder is left alone.
    assert (compiles(), compiles()) == (True, place != "file")
    assert (entry.stat().st_ino == before) == (place != "file")
    err = capsys.readouterr().err
    (line,) = [line for line in err.splitlines() if "not loaded" in line]
    assert reason in line and str(path) in line
    assert ("later runs reuse it" in err) == (place == "file")


def test_a_sticky_folder_may_lie_above_but_not_hold_the_code(entry):
    at(entry, "above").chmod(0o1777)
    assert not compiles()
    at(entry, "folder").chmod(0o1777)
    assert compiles()


def test_in_a_user_namespace_the_folders_above_may_be_nobodys(entry, pretend):
    for path in Path("/"), at(entry, "above"):
        pretend(path, STRANGER)
    assert not compiles()
    pretend(at(entry, "folder"), STRANGER)
    assert compiles()


def test_a_link_is_followed_and_checked_with_where_it_leads(entry, pretend, tmp_path, monkeypatch):
    sticky, elsewhere = tmp_path / "sticky", tmp_path / "elsewhere"
    for folder in sticky, elsewhere:
        folder.mkdir(0o755)
    sticky.chmod(0o1777)
    at(entry, "iquvm").rename(elsewhere / "code")
    (sticky / "iquvm").symlink_to("../elsewhere/code")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(sticky))
    assert not compiles()
    elsewhere.chmod(0o777)
    assert compiles()
    elsewhere.chmod(0o755)
    pretend(sticky / "iquvm", STRANGER)
    assert compiles()


def test_a_file_that_is_a_link_into_an_unsafe_folder(entry, tmp_path):
    (tmp_path / "open").mkdir(0o755)
    entry.symlink_to(entry.rename(tmp_path / "open" / "code"))
    assert not compiles()
    (tmp_path / "open").chmod(0o777)
    assert compiles()


@pytest.mark.parametrize("make", [os.mkfifo, os.mkdir, lambda path: path.symlink_to(path)])
def test_an_entry_that_is_no_file_only_means_compiling(entry, make):
    entry.unlink()
    make(entry)
    assert compiles()


def test_a_file_that_is_swapped_after_the_check_is_not_read(entry, monkeypatch):
    def swap_and_open(*arguments):
        other.replace(entry)
        return real(*arguments)

    other, real = entry.with_name("other"), os.open
    other.write_text("something else")
    other.chmod(0o666)
    with monkeypatch.context() as patch, pytest.raises(PermissionError):
        patch.setattr(os, "open", swap_and_open)
        trust.read(entry)


@pytest.mark.parametrize("owner", [0, os.geteuid()], ids=["root's", "one's own"])
def test_a_read_only_cache_is_used_as_it_is(entry, pretend, monkeypatch, capsys, owner):
    def read_only(path, flags, *rest, **options):
        if flags & os.O_CREAT:  # root may write whatever the mode says
            raise PermissionError(path)
        return real(path, flags, *rest, **options)

    real, paths = os.open, [at(entry, place) for place in PLACES]
    monkeypatch.setattr(os, "open", read_only)
    for path in paths:
        path.chmod(0o555)
        pretend(path, owner)
    assert is_cached() and not compiles()
    assert capsys.readouterr().err == ""
    assert Tier("test", "more", "jit/tiers.py").compile(unmark, INT, variant="another")(MARK) == 0
    why = f"{entry.parents[1]} is no safe folder to write to; NUMBA_CACHE_DIR chooses another"
    assert capsys.readouterr().err == f"iquvm: compiling more for this CPU; it cannot be kept: {why}\n"
    for path in paths:
        path.chmod(0o755)


def test_what_is_made_under_any_umask_is_safe(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", "new/cache")
    usual = os.umask(0)
    try:
        assert (compiles(), compiles()) == (True, False)
    finally:
        os.umask(usual)
    assert not [path for path in Path().rglob("*") if path.stat().st_mode & 0o022]


@pytest.mark.parametrize(
    ("number", "name", "members", "attributes", "is_private"),
    [
        (700, "ada", [], [], True),
        (700, "ada", ["ada"], [], True),
        (700, "ada", ["bob"], [], False),
        (700, "users", [], [], False),
        (0, "ada", [], [], False),
        (700, "ada", [], ["system.posix_acl_access"], False),
    ],
)
def test_a_group_of_one_may_write(entry, pretend, monkeypatch, number, name, members, attributes, is_private):
    monkeypatch.setattr(pwd, "getpwuid", lambda user: pwd.struct_passwd(("ada", "", user, number, "", "", "")))
    monkeypatch.setattr(grp, "getgrgid", lambda group: grp.struct_group((name, "", group, members)))
    monkeypatch.setattr(os, "listxattr", lambda path: attributes, raising=False)
    allow(entry.parent, stat.S_IWGRP)
    pretend(entry.parent, os.geteuid(), number)
    assert is_cached() == is_private
