"""The memory budget. Tasks have a fixed size and keep their results on disk, so it decides only how many run."""

import logging
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from lmtools.settings import DEFAULT_ORDER, Settings

# Measured peaks, with a margin. An analyser's includes the dictionary, although processes share its pages.
_MAIN = 260 << 20
_ANALYSER = 560 << 20
_TASK, _TASK_PER_ORDER = 160 << 20, 35 << 20
_PER_WORD = 450
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_log = logging.getLogger(__name__)


def _safe_share() -> int:
    """Half of what the machine, or the container, has."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits, default=8 << 30) // 2


def _own_peak() -> int:
    """From Linux's own record, since getrusage also counts the process that started this one. 0 elsewhere."""
    with suppress(OSError, IndexError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) << 10
    return 0


@dataclass
class Budget:
    """`word_types` is the size of the corpus's word list, which stays in memory."""

    settings: Settings
    word_types: int = 0

    def __post_init__(self) -> None:
        self._total = self.settings.memory_bytes or _safe_share()
        self._earlier_peak = _own_peak()

    def _fitting(self, each: int, most: int) -> int:
        return max(1, min(most, (self._total - _MAIN - self.word_types * _PER_WORD) // each))

    def analysers(self, most: int) -> int:
        return self._fitting(_ANALYSER, most)

    def tasks(self, most: int) -> int:
        return self._fitting(_TASK + _TASK_PER_ORDER * (self.settings.order or DEFAULT_ORDER), most)

    def warn_if_passed(self) -> None:
        if self.settings.memory_bytes and (peak := _own_peak()) > max(self._total, self._earlier_peak):
            message = "this took %d MiB, more than --memory; one worker and the word list need that much"
            _log.warning(message, peak >> 20)
