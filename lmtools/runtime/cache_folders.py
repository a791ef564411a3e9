"""Where caches go when the install is read-only, or there is no home folder, as in many containers."""

import os
import stat
import tempfile
from contextlib import suppress
from pathlib import Path

PRIVATE_PREFIX = "lmtools-cache-"


def can_write(folder: Path) -> bool:
    """Whether this folder can be written to, or created. The check creates nothing."""
    # Without a home, `~` stays as it is, and would name a folder in the working directory.
    if not folder.is_absolute():
        return False
    existing = next(filter(os.path.lexists, (folder, *folder.parents)), folder)
    return os.path.isdir(existing) and os.access(existing, os.W_OK | os.X_OK)


def home_folder(variable: str, name: str) -> Path:
    """The XDG folder that this environment variable names, or else `name` in the home folder. It may not exist."""
    return Path(os.environ.get(variable) or os.path.expanduser(f"~/{name}"))


def _keeps_others_out(status: os.stat_result) -> bool:
    """Whether the folder with this status stops other users from replacing its entries."""
    is_open_to_group = status.st_mode & stat.S_IWGRP and status.st_gid != os.getegid()
    is_open = status.st_mode & stat.S_IWOTH or is_open_to_group
    is_sticky = status.st_mode & stat.S_ISVTX
    return status.st_uid in (0, os.geteuid()) and bool(is_sticky or not is_open)


def made_private(folder: Path) -> Path | None:
    """Make a folder for this user alone. None if that fails, or if another user could have put files in it."""
    if not can_write(folder):
        return None
    with suppress(OSError):
        folder.mkdir(0o700, parents=True, exist_ok=True)
        if os.name != "posix":
            return folder
        # The folder itself is not followed, since anyone may have left a link under its name.
        real = folder.parent.resolve() / folder.name
        status = real.lstat()
        is_own = stat.S_ISDIR(status.st_mode) and status.st_uid == os.geteuid()
        is_closed = not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
        if is_own and is_closed and all(_keeps_others_out(parent.stat()) for parent in real.parents):
            return real
    return None


def private_temporary_folder() -> Path | None:
    try:
        temporary = tempfile.gettempdir()
    except OSError:
        return None
    user = os.geteuid() if os.name == "posix" else 0
    return made_private(Path(temporary, f"{PRIVATE_PREFIX}{user}"))


def redirect_caches_without_a_home() -> None:
    """If the home folder cannot be written, point the cache and matplotlib elsewhere, for workers too."""
    if not can_write(home_folder("XDG_CACHE_HOME", ".cache") / "lmtools"):
        # Nothing can be made below the null device, so nothing is then cached.
        os.environ["XDG_CACHE_HOME"] = str(private_temporary_folder() or os.devnull)
    if not can_write(home_folder("XDG_CONFIG_HOME", ".config") / "matplotlib"):
        folder = private_temporary_folder()
        if folder:
            os.environ.setdefault("MPLCONFIGDIR", str(folder / "matplotlib"))
