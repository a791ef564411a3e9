"""Drafts (outputs still being written) and temporary folders, which a later run removes if their process is killed.

Each is locked while it is in use. The system frees the lock however the process ends, so a free lock proves that
the process has ended, in any container and even if its id was reused. Some shared file systems hide one host's locks
from another, so the name also says which host made it, and only that host may remove it.
"""

import hashlib
import os
import platform
import re
import secrets
import shutil
import stat
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import BinaryIO

if sys.platform != "win32":
    import fcntl

_UNIQUE_NAME = r"(?P<host>[0-9a-f]{8})-(?P<boot>[0-9a-f]{8})-[0-9a-f]{12}"
DRAFT_SUFFIX = ".lmtools-partial"
_DRAFT = re.compile(rf"\.{_UNIQUE_NAME}{re.escape(DRAFT_SUFFIX)}")
TEMPORARY_FOLDER = re.compile(rf"lmtools-{_UNIQUE_NAME}")


def _read(path: str) -> str:
    with suppress(OSError):
        return Path(path).read_text(errors="replace")
    return ""


@cache
def _host_and_boot() -> tuple[str, str]:
    """Short hashes of the host and of its boot. Containers differ in the host, but share the boot and its locks."""
    host = platform.node() + _read("/etc/machine-id")
    boot = _read("/proc/sys/kernel/random/boot_id") or host
    host_digest, boot_digest = (hashlib.sha256(os.fsencode(text)).hexdigest() for text in (host, boot))
    return host_digest[:8], boot_digest[:8]


def _unique_name() -> str:
    host, boot = _host_and_boot()
    return f"{host}-{boot}-{secrets.token_hex(6)}"


def _was_made_here(name: re.Match[str], status: os.stat_result) -> bool:
    host, boot = _host_and_boot()
    predates_boot = status.st_mtime < time.time() - time.monotonic()
    return name["boot"] == boot or (name["host"] == host and predates_boot)


def _remove_if_abandoned(path: Path, name: re.Match[str]) -> None:
    """Remove a draft or temporary folder that this user made on this host. Raises OSError if it is in use."""
    status = path.lstat()
    is_expected_kind = stat.S_ISREG if name.re is _DRAFT else stat.S_ISDIR
    if not (is_expected_kind(status.st_mode) and status.st_uid == os.geteuid()):
        return
    if not _was_made_here(name, status):
        return
    descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
        if name.re is _DRAFT:
            path.unlink()
        else:
            shutil.rmtree(path)
    finally:
        os.close(descriptor)


def clear_leftovers(folder: Path) -> None:
    """Remove from a folder the drafts and temporary folders of this user's dead processes on this host."""
    if sys.platform == "win32":
        return
    with suppress(OSError):
        for entry in os.listdir(folder):
            name = _DRAFT.fullmatch(entry) or TEMPORARY_FOLDER.fullmatch(entry)
            if name:
                with suppress(OSError):
                    _remove_if_abandoned(folder / entry, name)


@lru_cache(maxsize=256)
def _clear_once(folder: Path) -> None:
    """`clear_leftovers`, once for each folder. The cache has a file for each shard, too many to list on each write."""
    # What is in a temporary folder goes with it.
    if not any(map(TEMPORARY_FOLDER.fullmatch, folder.parts)):
        clear_leftovers(folder)


def _lock(path: Path, descriptor: int, cleanup: ExitStack) -> bool:
    """Lock a new file or folder until `cleanup` ends. False if another run removed it before the lock was taken."""
    cleanup.callback(os.close, descriptor)
    # Where locks do not work, no other run can take one either, and so none clears anything.
    with suppress(OSError):
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    return path.exists()


@contextmanager
def draft_in(folder: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """A new hidden file, and its open stream. It is removed when the block ends, unless it was renamed."""
    _clear_once(folder)
    while True:
        path = folder / f".{_unique_name()}{DRAFT_SUFFIX}"
        with ExitStack() as cleanup:
            cleanup.callback(path.unlink, missing_ok=True)
            stream = cleanup.enter_context(open(path, "xb"))
            # The duplicate descriptor keeps the lock between closing the stream and renaming the file.
            if sys.platform == "win32" or _lock(path, os.dup(stream.fileno()), cleanup):
                yield path, stream
                return


@contextmanager
def temporary_folder(parent: str | os.PathLike[str] | None = None) -> Iterator[Path]:
    """A new folder for this user alone, which is removed when the block ends. `parent` is made if need be."""
    parent = Path(parent or tempfile.gettempdir())
    parent.mkdir(parents=True, exist_ok=True)
    clear_leftovers(parent)
    while True:
        path = parent.resolve() / f"lmtools-{_unique_name()}"
        with ExitStack() as cleanup:
            # A cluster's tasks may still be writing in it. What stays is cleared by a later run.
            cleanup.callback(shutil.rmtree, path, ignore_errors=True)
            path.mkdir(0o700)
            try:
                is_locked = sys.platform == "win32" or _lock(path, os.open(path, os.O_RDONLY), cleanup)
            except FileNotFoundError:
                is_locked = False
            if is_locked:
                yield path
                return
