"""Process set-up, signals and error messages. Exit status: 0 done, 1 bad input or a failed check, 2 bad usage."""

import atexit
import errno
import gc
import io
import logging
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

from lmtools.errors import LmtoolsError, UsageError
from lmtools.runtime.allocator import keep_freed_memory
from lmtools.runtime.cache_folders import redirect_caches_without_a_home
from lmtools.runtime.ulimit import address_space_limit, fit_into_address_space, open_files_limit, own_peak

_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
# These flags load no large library, so they need no memory set-up.
_HELP_FLAGS = frozenset(("-h", "--help", "--version"))
# Mapping the dictionary or a library can fail while memory use is still this far below `ulimit -v`.
_LARGEST_MAPPING = 512 << 20
_FEW_OPEN_FILES = 64


def _describe(error: OSError) -> str:
    message = error.strerror or str(error)
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        message += "; free some space, or move the output or --temp-dir"
    return f"{error.filename}: {message}" if error.filename else message


def _fail(message: object, status: int) -> NoReturn:
    with suppress(OSError):
        print(f"lmtools: error: {message}", file=sys.stderr)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            # The terminal is gone. Python would try again as it exits, and change the status.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)


class _Stopped(BaseException):
    """Raised on a signal to stop, so that unwinding the stack removes temporary files and ends workers."""


class _Signals:
    """Raises `_Stopped` on the first SIGINT, SIGTERM or SIGHUP. `received` is that signal's number, or 0."""

    def __init__(self) -> None:
        self.received = 0
        self._is_stopping = False
        for number in _STOP_SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._stop)
        sys.unraisablehook = self._stop_again_if_swallowed

    def _stop(self, number: int, _frame: object) -> None:
        if not self._is_stopping:
            self._is_stopping = True
            self.received = number
            raise _Stopped

    def _stop_again_if_swallowed(self, unraisable: Any) -> None:
        """Send the signal again if Python dropped `_Stopped`, as it does in a finaliser or a compiler callback."""
        if unraisable.exc_type is _Stopped:
            threading.Timer(0.05, os.kill, (os.getpid(), self.received)).start()
            self._is_stopping = False
        else:
            sys.__unraisablehook__(unraisable)


def _tune_the_interpreter() -> None:
    # Our own workers use the cores, and BLAS's threads would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Word types are many small objects without cycles, which the collector would keep walking through.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # A thread that comes back from a compiled loop should not wait long for Python's lock.
    sys.setswitchinterval(0.0005)


def _set_up_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    warnings = logging.StreamHandler()
    warnings.setFormatter(logging.Formatter("lmtools: warning: %(message)s"))
    logging.getLogger("lmtools").addHandler(warnings)


def _resource_limit_message(error: Exception) -> str | None:
    """A message that names the memory or open-file limit that probably caused the error, or None.

    A library that meets a limit seldom says so. It just fails to load, or to start a thread.
    """
    code = error.errno if isinstance(error, OSError) else None
    if code not in (None, errno.ENOMEM, errno.EAGAIN, errno.EMFILE):
        return None
    files = open_files_limit()
    too_few_files = (
        f"too many open files for the {files} that `ulimit -n` allows; raise it, or use fewer --jobs"
    )
    if code == errno.EMFILE:
        return too_few_files
    memory = address_space_limit()
    is_memory_error = isinstance(error, MemoryError) or code == errno.ENOMEM
    if memory and (is_memory_error or own_peak("VmPeak") + _LARGEST_MAPPING > memory):
        return f"out of memory in the {memory >> 20:,} MiB that `ulimit -v` allows; raise it, or use fewer --jobs"
    if is_memory_error:
        return "out of memory; try a lower --memory, or fewer --jobs"
    return too_few_files if files and files < _FEW_OPEN_FILES else None


def _report(error: Exception) -> NoReturn:
    """Exit with a message. An error that the user cannot mend is a bug, and keeps its traceback."""
    if isinstance(error, LmtoolsError):
        _fail(error, 2 if isinstance(error, UsageError) else 1)
    limit = _resource_limit_message(error)
    if limit:
        _fail(limit, 1)
    if isinstance(error, OSError):
        _fail(_describe(error), 1)
    raise error


def run_as_process(command: Callable[[], object]) -> None:
    """Set the process up for a command, run it, and turn a failure into a message and an exit status."""
    _tune_the_interpreter()
    _set_up_streams()
    redirect_caches_without_a_home()
    signals = _Signals()
    try:
        if _HELP_FLAGS.isdisjoint(sys.argv):
            if not address_space_limit():
                keep_freed_memory()
            fit_into_address_space()
        command()
    except BaseException as error:
        # After a signal, clean-up may raise another error, as a progress bar does without its terminal.
        if signals.received:
            _fail("interrupted; no output was replaced by a partial one", 128 + signals.received)
        if isinstance(error, Exception):
            _report(error)
        raise
