"""Running a parser in a process of its own, with a cap on its memory and its processor time.

A small file can make a parser take any amount of either, or crash it.
"""

import atexit
import faulthandler
import gc
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from lmtools.runtime.processes import start_pool

_Result = TypeVar("_Result")

MAX_BYTES = 1 << 30
_IDLE_SECONDS = 2
_in_use = threading.Lock()


class CapPassed(Exception):
    """The task ran out of memory or time, or crashed its process."""


def _capped(task: Callable[[], _Result], seconds: float) -> _Result:
    # A library's last words would only hide the message that names the file.
    faulthandler.disable()
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    # Earlier tasks' trees are freed only by the collector, which does not know their size.
    gc.collect()
    if sys.platform == "win32":
        return task()
    import resource

    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_BYTES, MAX_BYTES))
    # Its signal ends the process, even inside a library.
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        return task()
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


@cache
def _pool() -> Any:
    pool = start_pool(1, timeout=_IDLE_SECONDS)
    atexit.register(pool.shutdown)
    return pool


def confined(task: Callable[[], _Result], seconds: float) -> _Result:
    """The task's result. It must be one that pickle can send."""
    with _in_use:
        try:
            result: _Result = _pool().submit(_capped, task, seconds).result()
        except BaseException as error:
            _pool().shutdown(kill_workers=True)
            _pool.cache_clear()
            if isinstance(error, BrokenExecutor | MemoryError):
                raise CapPassed from None
            raise
    return result
