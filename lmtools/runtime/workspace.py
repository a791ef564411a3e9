"""What one command works with: a temporary folder and workers, both gone when it ends."""

from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import TypeVar

from lmtools.runtime.budget import Budget
from lmtools.runtime.cluster import Cluster
from lmtools.runtime.leftovers import temporary_folder
from lmtools.runtime.processes import Processes, may_start_processes
from lmtools.runtime.progress import track
from lmtools.runtime.sources import PathLike
from lmtools.runtime.spill import Spilled
from lmtools.runtime.tasks import available_cores, in_order, limited_cores

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Resources:
    """What a command may use. `memory` is in bytes, and `scheduler` is the address of a dask scheduler."""

    jobs: int = field(default_factory=available_cores)
    memory: int | None = None
    temp_dir: PathLike | None = None
    scheduler: str | None = None


def _with_progress(results: Iterator[_Result], items: Iterable[object], label: str) -> Iterator[_Result]:
    total = len(items) if isinstance(items, Sized) else None
    return track(results, label, total)


class Workspace(ExitStack):
    """A command's folder, workers and budget. Each `map` keeps the items' order; an empty label shows no progress."""

    def __init__(self, resources: Resources) -> None:
        super().__init__()
        self.jobs = resources.jobs
        self.budget = Budget(resources.memory)
        self._processes: Processes | None = None
        self._cluster: Cluster | None = None
        self._folder_numbers = count()
        self._root = self.enter_context(temporary_folder(resources.temp_dir))
        if resources.scheduler:
            self._connect(resources.scheduler)
        # A spare thread uses a core while another waits for the disk or the GIL. It is added only when --jobs
        # is every core, since it would otherwise use one core more than was asked for.
        self._thread_count = self.jobs + (self.jobs == available_cores() > 1)
        self.enter_context(limited_cores(self.jobs))
        self._threads = ThreadPoolExecutor(self._thread_count)
        self.callback(self._threads.shutdown, cancel_futures=True)
        self._remover = ThreadPoolExecutor(1)
        self.callback(self._remover.shutdown, cancel_futures=True)
        self.callback(self.release_processes)
        self.on_success(self.budget.warn_if_exceeded)

    def _connect(self, scheduler: str) -> None:
        try:
            self._cluster = Cluster(scheduler, self._root)
        except BaseException:
            self.close()
            raise
        self.callback(self._cluster.close)

    def on_success(self, action: Callable[[], object]) -> None:
        def finish(failure: object, *_: object) -> None:
            if failure is None:
                action()

        self.push(finish)

    def release_processes(self) -> None:
        """Stop the worker processes, so that later stages have their memory."""
        if self._processes is not None:
            self._processes.close()
        self._processes = None

    def new_folder(self) -> Path:
        folder = self._root / str(next(self._folder_numbers))
        folder.mkdir()
        return folder

    def discard(self, files: Iterable[Spilled]) -> None:
        """Remove temporary files while the work goes on. That takes seconds, nearly all waiting for the disk."""
        for file in set(files):
            self._remover.submit(file.remove)

    def map_here(
        self, task: Callable[[_Item], _Result], items: Iterable[_Item], label: str
    ) -> Iterator[_Result]:
        """Run tasks in threads of this process, for array work on data in memory."""
        fitting = self.budget.workers(self.budget.task_bytes, self._thread_count)
        # If all threads fit in memory, tasks may also queue. Otherwise the window limits how many run.
        window = 2 * fitting if fitting == self._thread_count else fitting
        results = in_order(lambda item: self._threads.submit(task, item), items, window)
        return _with_progress(results, items, label)

    def map(self, task: Callable[[_Item], _Result], items: Iterable[_Item], label: str) -> Iterator[_Result]:
        """Run tasks on the cluster if there is one, and else in threads, for array work on files."""
        if self._cluster:
            return _with_progress(self._cluster.map(task, items), items, label)
        return self.map_here(task, items, label)

    def map_in_processes(
        self, task: Callable[[_Item], _Result], items: Iterable[_Item], label: str, *, bytes_each: int
    ) -> Iterator[_Result]:
        """Run tasks that hold the GIL in processes. Even one helps, since its memory is freed when it ends."""
        if self._cluster or not may_start_processes():
            return self.map(task, items, label)
        if self._processes is None:
            self.budget.make_room()
            self._processes = Processes(self.budget.workers(bytes_each, self.jobs))
        return _with_progress(self._processes.map(task, items), items, label)
