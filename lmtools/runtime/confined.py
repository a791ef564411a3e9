"""Running a parser in a process of its own, with a cap on its memory and its processor time.

A small file can make a parser take any amount of either, or crash it. The process is a plain subprocess that takes
pickled tasks on its standard input, because a worker of `multiprocessing.Pool` may not start a pool of its own.
"""

import atexit
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

from lmtools.runtime.processes import WORKER_ENVIRONMENT

_Result = TypeVar("_Result")

MAX_BYTES = 1 << 30
_IDLE_SECONDS = 2
_SERVE = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class LimitExceeded(Exception):
    """The task ran out of memory or time, or crashed its process."""


def _capped(task: Callable[[], _Result], seconds: float) -> _Result:
    if sys.platform == "win32":
        return task()
    import resource

    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_BYTES, MAX_BYTES))
    # SIGPROF ends the process, even inside a C library.
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        return task()
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def _answer(tasks: IO[bytes]) -> bytes:
    try:
        return pickle.dumps((_capped(*pickle.load(tasks)), None))
    except Exception as error:
        return pickle.dumps((None, error))


def serve() -> None:
    """The subprocess's main loop: answer each task with (result, error) until the parent closes the pipe."""
    answers = os.fdopen(os.dup(1), "wb")
    # What a library prints must not mix with the answers.
    os.dup2(2, 1)
    gc.set_threshold(200_000)
    with open(0, "rb") as tasks:
        while tasks.peek(1):
            answers.write(_answer(tasks))
            answers.flush()
            # A parser's trees are freed only by the collector, which does not know their size.
            gc.collect()


class _Confinement:
    """The subprocess. It starts with the first task, and stops after `_IDLE_SECONDS` without one to free memory."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._process: subprocess.Popen[bytes] | None = None
        self._idle: threading.Timer | None = None

    def _pipes(self) -> tuple[IO[bytes], IO[bytes]]:
        if self._process is None:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _SERVE, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                # A library's crash output would only hide our message, which names the file.
                stderr=subprocess.DEVNULL,
                env=os.environ | WORKER_ENVIRONMENT,
                # Ctrl-C is the parent's to handle.
                start_new_session=True,
            )
        return cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)

    def stop(self) -> None:
        with self._lock:
            process, self._process = self._process, None
            if process:
                process.kill()
                with suppress(OSError), process:
                    pass

    def run(self, task: Callable[[], object], seconds: float) -> tuple[Any, Exception | None]:
        with self._lock:
            if self._idle:
                self._idle.cancel()
            tasks, answers = self._pipes()
            try:
                pickle.dump((task, seconds), tasks)
                tasks.flush()
                answer: tuple[Any, Exception | None] = pickle.load(answers)
                if isinstance(answer[1], MemoryError):
                    raise answer[1]
            except BaseException as error:
                self.stop()
                if isinstance(error, EOFError | BrokenPipeError | MemoryError | pickle.UnpicklingError):
                    raise LimitExceeded from None
                raise
            self._idle = threading.Timer(_IDLE_SECONDS, self.stop)
            self._idle.daemon = True
            self._idle.start()
            return answer

    def forget(self) -> None:
        """Reset in a forked child, where the subprocess is the parent's and the lock's holder may no longer exist."""
        if self._process:
            # Close the child's copy of the pipe, so that the subprocess sees end of file when the parent exits.
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._pipes()[0].fileno())
            self._process.returncode = 0
        self._lock, self._process, self._idle = threading.RLock(), None, None


_CONFINEMENT = _Confinement()
atexit.register(_CONFINEMENT.stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_CONFINEMENT.forget)


def confined(task: Callable[[], _Result], seconds: float) -> _Result:
    """Run the task under the memory and time limits, and return its result. Task, result and errors must pickle."""
    result, error = _CONFINEMENT.run(task, seconds)
    if error:
        raise error
    return cast(_Result, result)
