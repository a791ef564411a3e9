"""The memory budget. Tasks have a fixed size and keep their results on disk, so it decides only how many run."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lmtools.runtime.allocator import return_freed_memory
from lmtools.runtime.ulimit import address_space_limit, own_peak

# Measured peaks, with a margin: of the main process, and of an ordinary task.
MAIN_BYTES = 290 << 20
TASK_BYTES = 130 << 20
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_log = logging.getLogger(__name__)


def _default_limit() -> int:
    """Half of the memory that the machine, the container or `ulimit -v` allows, in bytes."""
    address_space = address_space_limit()
    limits = [address_space] if address_space else []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits, default=8 << 30) // 2


class Budget:
    """`limit` is --memory, in bytes. A stage may raise `held_bytes` (the main process's use) and `task_bytes`."""

    def __init__(self, limit: int | None) -> None:
        self._limit = limit
        self._total = limit or _default_limit()
        self._earlier_peak = own_peak("VmHWM")
        self.held_bytes = MAIN_BYTES
        self.task_bytes = TASK_BYTES

    def workers(self, bytes_each: int, most: int) -> int:
        """How many workers of this size fit beside what the main process holds; at least one."""
        fitting = (self._total - self.held_bytes) // bytes_each
        return max(1, min(most, fitting))

    def make_room(self) -> None:
        """Under --memory, return freed memory to the system. The next stage's threads could not reuse it."""
        if self._limit:
            return_freed_memory()

    @contextmanager
    def reserving(self, more_bytes: int) -> Iterator[None]:
        self.held_bytes += more_bytes
        try:
            yield
        finally:
            self.held_bytes -= more_bytes

    def warn_if_exceeded(self) -> None:
        peak = own_peak("VmHWM")
        if self._limit and peak > max(self._limit, self._earlier_peak):
            message = (
                "this took %d MiB, more than --memory; one worker, the vocabulary, "
                "or the lower orders of a model that gets terms or a background need that much"
            )
            _log.warning(message, peak >> 20)
