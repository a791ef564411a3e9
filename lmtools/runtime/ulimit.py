"""The limits that `ulimit` sets on this process."""

import ctypes
import sys
from contextlib import suppress
from pathlib import Path

# Below this, numpy's and LLVM's libraries end the process as they load, with an obscure message or none.
_LEAST_ADDRESS_SPACE = 512 << 20
# glibc's number for that setting of `mallopt`.
_M_ARENA_MAX = -8


def _soft_limit(name: str) -> int | None:
    if sys.platform == "win32":
        return None
    import resource

    limit, _ = resource.getrlimit(getattr(resource, name))
    return None if limit == resource.RLIM_INFINITY else limit


def address_space_limit() -> int | None:
    """The limit of `ulimit -v`, in bytes, or None."""
    return _soft_limit("RLIMIT_AS")


def open_files_limit() -> int | None:
    """The limit of `ulimit -n`, or None."""
    return _soft_limit("RLIMIT_NOFILE")


def require_address_space(least: int) -> None:
    limit = address_space_limit()
    if limit is not None and limit < least:
        raise MemoryError(f"`ulimit -v` allows {limit >> 20} MiB, and at least {least >> 20} are needed")


def fit_into_address_space() -> None:
    """Under `ulimit -v`, make running out of memory an error, not a crash. Raises MemoryError if it is too low."""
    if address_space_limit() is None:
        return
    require_address_space(_LEAST_ADDRESS_SPACE)
    # glibc reserves 64 MiB for each thread, and all of it counts against the limit.
    with suppress(OSError, AttributeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    # OpenBLAS exits or hangs if it cannot map its buffers, so numpy's and scipy's copies both map them now.
    import numpy as np
    from scipy.linalg import blas

    square = np.ones((256, 256))
    blas.dgemm(1, square, square @ square)


def own_peak(measure: str) -> int:
    """This process's "VmHWM" or "VmPeak" in bytes, or 0 outside Linux. getrusage would include the parent's peak."""
    with suppress(OSError, IndexError):
        status = Path("/proc/self/status").read_text()
        kibibytes = status.split(f"{measure}:")[1].split()[0]
        return int(kibibytes) << 10
    return 0
