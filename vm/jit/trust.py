"""The cache's files, used only where nobody but this user and root can change them: to load one is to run it.

A path is checked from the root down. Each step is then out of others' reach before the next is taken, so what was
checked is what gets opened. A refusal is an `OSError`, and its reason is told once on standard error.
"""

from __future__ import annotations

import errno
import os
import stat
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Literal, NoReturn

from .notices import say

_HAS_OWNERS = hasattr(os, "geteuid")
_MOST_LINKS = 40
# Whatever the umask allows, nobody else may write to what is made here.
_FOLDER_MODE = 0o755

_told: set[str] = set()


def safe_folder(folder: Path, *, make: bool = False) -> Path:
    """`folder` without symbolic links."""
    if not _HAS_OWNERS:
        if make:
            folder.mkdir(parents=True, exist_ok=True)
        return folder
    folder = _resolved(folder, make)
    # The sticky bit does not stop others from adding files.
    _check(folder, folder.lstat())
    return folder


def read(path: Path) -> bytes:
    if not _HAS_OWNERS:
        return path.read_bytes()
    path = _resolved(safe_folder(path.parent) / path.name, make=False)
    # To open a pipe would block.
    with open(path, "rb", opener=lambda name, flags: os.open(name, flags | os.O_NOFOLLOW | os.O_NONBLOCK)) as file:
        status = os.fstat(file.fileno())
        _check(path, status)
        return file.read() if stat.S_ISREG(status.st_mode) else b""


def create(path: Path, how: Literal["ab", "xb"], mode: int) -> BinaryIO:
    """Makes the folders too."""
    path = safe_folder(path.parent, make=True) / path.name
    return open(path, how, opener=lambda name, flags: os.open(name, flags | getattr(os, "O_NOFOLLOW", 0), mode))


def _resolved(path: Path, make: bool) -> Path:
    """Follows links as the system would, and checks each link and each folder on the way."""
    pending = list(reversed(path.absolute().parts))
    reached, links = Path("/"), 0
    # In a user namespace root's folders, such as /home, show under another number.
    owners = 0, os.geteuid(), reached.lstat().st_uid
    while pending:
        name = pending.pop()
        step = reached.parent if name == ".." else reached / name
        if make and not os.path.lexists(step):
            with suppress(FileExistsError):
                step.mkdir(_FOLDER_MODE)
        status = step.lstat()
        _check_owner(step, status, owners)
        if stat.S_ISLNK(status.st_mode):
            if (links := links + 1) > _MOST_LINKS:
                raise OSError(errno.ELOOP, os.strerror(errno.ELOOP), str(path))
            pending += reversed(step.readlink().parts)
            continue
        # In a sticky folder, such as /tmp, others cannot move or replace what is not theirs.
        if not (stat.S_ISDIR(status.st_mode) and status.st_mode & stat.S_ISVTX):
            _check_writers(step, status)
        reached = step
    return reached


def _check(path: Path, status: os.stat_result) -> None:
    _check_owner(path, status, (0, os.geteuid()))
    _check_writers(path, status)


def _check_owner(path: Path, status: os.stat_result, owners: tuple[int, ...]) -> None:
    if status.st_uid not in owners:
        _refuse(f"{path} belongs to another user")


def _check_writers(path: Path, status: os.stat_result) -> None:
    if status.st_mode & stat.S_IWOTH:
        _refuse(f"any user can write to {path}")
    if status.st_mode & stat.S_IWGRP and (not _is_private_group(status.st_gid) or _has_access_list(path)):
        _refuse(f"a group of users can write to {path}")


def _is_private_group(number: int) -> bool:
    """Many systems give each user a group of the same name, and a umask that lets it write."""
    import grp
    import pwd

    try:
        user, group = pwd.getpwuid(os.geteuid()), grp.getgrgid(number)
    except KeyError:
        return False
    # Containers put arbitrary users in root's group.
    return 0 != number == user.pw_gid and {group.gr_name, *group.gr_mem} == {user.pw_name}


def _has_access_list(path: Path) -> bool:
    """With one, the group's bits stand for everybody whom it names."""
    try:
        return hasattr(os, "listxattr") and "system.posix_acl_access" in os.listxattr(path)
    except OSError as error:
        return error.errno != errno.ENOTSUP


def _refuse(reason: str) -> NoReturn:
    if reason not in _told:
        _told.add(reason)
        advice = "NUMBA_CACHE_DIR chooses another folder"
        say(f"iquvm: cached machine code is not loaded, because {reason}; {advice}\n")
    raise PermissionError(reason)
