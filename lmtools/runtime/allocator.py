"""Control over when the C library gives freed memory back to the system. Outside Linux, these do nothing."""

import ctypes
import mmap
import sys
from contextlib import suppress
from pathlib import Path

# From glibc's malloc.h.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def keep_freed_memory() -> None:
    """Make malloc reuse the memory of large arrays. Clearing fresh pages would take a tenth of a build."""
    if sys.platform == "linux":
        with suppress(AttributeError):
            ctypes.CDLL(None).mallopt(_MMAP_THRESHOLD, 32 << 20)
            ctypes.CDLL(None).mallopt(_TRIM_THRESHOLD, 64 << 20)


def return_freed_memory() -> None:
    if sys.platform == "linux":
        with suppress(AttributeError):
            ctypes.CDLL(None).malloc_trim(0)


def return_mapped_pages(folder: str) -> None:
    """Free the pages of this folder's files that a library has mapped read-only. They load again on their next use."""
    if sys.platform == "linux":
        with suppress(OSError):
            for line in Path("/proc/self/maps").read_text(errors="replace").splitlines():
                addresses, access = line.split()[:2]
                if folder in line and access == "r--s":
                    start, stop = (int(address, 16) for address in addresses.split("-"))
                    ctypes.CDLL(None).madvise(
                        ctypes.c_void_p(start), ctypes.c_size_t(stop - start), mmap.MADV_DONTNEED
                    )
