"""Worker processes, for work that holds the GIL, such as MeCab's."""

import gc
import logging
import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from typing import Any, TypeVar

from lmtools.errors import LmtoolsError
from lmtools.runtime.ulimit import fit_into_address_space, open_files_limit, require_address_space

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_MAX_RESTARTS = 2
# The descriptors that the main process and the pool need, and those that each worker adds, with a margin.
_FILES_FOR_THE_POOL, _FILES_PER_WORKER = 18, 2
# The libraries and the dictionary take more than this. With much less, a worker dies as it starts.
_LEAST_ADDRESS_SPACE = 768 << 20
# loky would mistake the dictionary's pages for a memory leak, and restart the worker.
WORKER_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",
}
# Huge pages would make the unused ends of work arrays resident.
WORKER_ENVIRONMENT["NUMPY_MADVISE_HUGEPAGE"] = "0"
_log = logging.getLogger(__name__)


def _start_worker(parent: int) -> None:
    """Set up a worker process: it leaves Ctrl-C to its parent, and exits when the parent does."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    fit_into_address_space()
    gc.set_threshold(200_000)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _terminal_signals_blocked() -> Iterator[None]:
    """Block SIGINT and SIGHUP, which a terminal sends to the whole group. Processes started here inherit that."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGHUP, signal.SIGINT))
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


def _within_open_files(count: int) -> int:
    """`count`, capped at the workers that `ulimit -n` allows. A pool that ran out would fail in its own threads."""
    limit = open_files_limit()
    if limit is None:
        return count
    least = _FILES_FOR_THE_POOL + _FILES_PER_WORKER
    if limit < least:
        raise LmtoolsError(f"`ulimit -n` allows {limit} open files, and workers need {least}; raise it")
    return min(count, (limit - _FILES_FOR_THE_POOL) // _FILES_PER_WORKER)


def may_start_processes() -> bool:
    """Whether this process may have children. Python forbids that in a worker of `multiprocessing.Pool`."""
    return not multiprocessing.current_process().daemon


def _start_pool(count: int) -> Any:
    from loky import ProcessPoolExecutor

    with _terminal_signals_blocked():
        return ProcessPoolExecutor(
            count, initializer=_start_worker, initargs=(os.getpid(),), env=WORKER_ENVIRONMENT
        )


class Processes:
    """A pool of loky's workers. Unlike the standard library's, it works from scripts without a `__main__` guard."""

    def __init__(self, count: int) -> None:
        require_address_space(_LEAST_ADDRESS_SPACE)
        self._count = _within_open_files(count)
        self._restarts = 0
        self._pool = _start_pool(self._count)

    def close(self) -> None:
        self._pool.shutdown(wait=True, kill_workers=True)

    def _restart(self) -> None:
        self._restarts += 1
        if self._restarts > _MAX_RESTARTS:
            raise LmtoolsError("workers keep being killed, perhaps for lack of memory; try fewer --jobs")
        _log.warning("a worker was killed; its work is being done again")
        self.close()
        self._pool = _start_pool(self._count)

    def _submit(self, task: Callable[[_Item], _Result], item: _Item) -> Future[_Result]:
        future: Future[_Result] = Future()
        try:
            with _terminal_signals_blocked():
                future = self._pool.submit(task, item)
        except BrokenExecutor as error:
            future.set_exception(error)
        return future

    def map(self, task: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
        """The task's result for each item, in order. Tasks must be pure, since those of a killed worker are rerun."""
        pending: deque[tuple[_Item, Future[_Result]]] = deque()

        def oldest() -> _Result:
            while isinstance(pending[0][1].exception(), BrokenExecutor):
                self._restart()
                for index, (item, _) in enumerate(list(pending)):
                    pending[index] = item, self._submit(task, item)
            return pending.popleft()[1].result()

        for item in items:
            pending.append((item, self._submit(task, item)))
            if len(pending) > self._count + 1:
                yield oldest()
        while pending:
            yield oldest()
