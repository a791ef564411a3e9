"""Running independent tasks, with results in the order of their inputs."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_LIMIT: ContextVar[int | None] = ContextVar("cores", default=None)


class Mapper(Protocol):
    """A parallel `map`, as `Workspace` provides. `label` names the step in the progress display."""

    def __call__(
        self, task: Callable[[_Item], _Result], items: Iterable[_Item], label: str
    ) -> Iterator[_Result]: ...


def available_cores() -> int:
    """The number of cores that the process may use, or the number that `limited_cores` has set."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return _LIMIT.get() or cores


@contextmanager
def limited_cores(limit: int | None) -> Iterator[None]:
    """Make `available_cores` return `limit` inside the block. None changes nothing."""
    token = _LIMIT.set(limit or _LIMIT.get())
    try:
        yield
    finally:
        _LIMIT.reset(token)


def in_order(
    submit: Callable[[_Item], Future[_Result]], items: Iterable[_Item], window: int
) -> Iterator[_Result]:
    """Submit each item and yield the results in order. At most `window` tasks are pending, which bounds memory."""
    pending: deque[Future[_Result]] = deque()
    try:
        for item in items:
            pending.append(submit(item))
            if len(pending) >= window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def thread_map(
    task: Callable[[_Item], _Result], items: Iterable[_Item], threads: int | None = None
) -> Iterator[_Result]:
    """The task's result for each item, in order, from threads. For numba and numpy work, which releases the GIL."""
    threads = threads or available_cores()
    with ThreadPoolExecutor(threads) as pool:
        yield from in_order(lambda item: pool.submit(task, item), items, 2 * threads)
