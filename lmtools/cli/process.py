"""The process around a command. Exit status: 0 done, 1 bad input or a failed check, 2 bad usage."""

import atexit
import errno
import gc
import io
import logging
import os
import signal
import sys
from collections.abc import Callable
from typing import NoReturn

from lmtools.errors import LmtoolsError, UsageError


def _describe(error: OSError) -> str:
    message = error.strerror or str(error)
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        message += "; free some space, or move the output or --temp-dir"
    return f"{error.filename}: {message}" if error.filename else message


def _fail(message: object, status: int) -> NoReturn:
    print(f"lmtools: error: {message}", file=sys.stderr)
    sys.exit(status)


def _stop(number: int, _frame: object) -> NoReturn:
    """Leave by an exception, so that temporary files and workers are cleared away. Once is enough."""
    for name in ("SIGINT", "SIGTERM"):
        signal.signal(getattr(signal, name), signal.SIG_IGN)
    _fail("interrupted; no output was replaced by a partial one", 128 + number)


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


def _catch_signals() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)


def run_as_process(command: Callable[[], object]) -> None:
    """Set the process up for a command, run it, and turn a failure into a message and an exit status."""
    _tune_the_interpreter()
    _set_up_streams()
    _catch_signals()
    try:
        command()
    except UsageError as error:
        _fail(error, 2)
    except LmtoolsError as error:
        _fail(error, 1)
    except OSError as error:
        _fail(_describe(error), 1)
    except MemoryError:
        _fail("out of memory; try a lower --memory, or fewer --jobs", 1)
