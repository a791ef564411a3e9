"""The memory budget. Tasks have a fixed size and keep their results on disk, so it decides only how many run."""

import logging
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from lmtools.settings import DEFAULT_ORDER, Settings

# Measured peaks, with a margin. An analyser's includes the dictionary, although processes share its pages.
_MAIN = 290 << 20
_ANALYSER = 560 << 20
_TASK, _TASK_PER_HIGH_ORDER, _FACTOR_FOR_TAILS = 130 << 20, 35 << 20, 1.6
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
    settings: Settings

    def __post_init__(self) -> None:
        self._total = self.settings.memory_bytes or _safe_share()
        self._earlier_peak, self._held, self._task = _own_peak(), _MAIN, _TASK

    def plan_counting(self, word_types: int, is_certain: bool, with_tails: bool) -> None:
        """The word list stays in memory. Gaps that are not certain multiply the n-grams of a task."""
        self._held = _MAIN + word_types * _PER_WORD
        uncertain = _TASK + _TASK_PER_HIGH_ORDER * max((self.settings.order or DEFAULT_ORDER) - 3, 0)
        self._task = _TASK if is_certain else int(uncertain * (_FACTOR_FOR_TAILS if with_tails else 1))

    def _fitting(self, each: int, most: int) -> int:
        return max(1, min(most, (self._total - self._held) // each))

    def analysers(self, most: int) -> int:
        return self._fitting(_ANALYSER, most)

    def tasks(self, most: int) -> int:
        return self._fitting(self._task, most)

    def warn_if_passed(self) -> None:
        if self.settings.memory_bytes and (peak := _own_peak()) > max(self._total, self._earlier_peak):
            message = "this took %d MiB, more than --memory; one worker and the word list need that much"
            _log.warning(message, peak >> 20)
